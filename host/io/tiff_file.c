#include "io/tiff_file.h"

#include "base/text.h"
#include "io/samples.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <tiffio.h>

typedef struct {
    const fs_bytes *file;
    toff_t at;
    char failure[200];
} tiff_source;

static tmsize_t read_bytes(thandle_t handle, void *to, tmsize_t wanted)
{
    tiff_source *source = handle;
    const size_t left = source->at < source->file->size ? source->file->size - source->at : 0;
    const size_t count = (size_t)wanted < left ? (size_t)wanted : left;
    if (count > 0) {
        memcpy(to, source->file->bytes + source->at, count);
    }
    source->at += count;
    return (tmsize_t)count;
}

static toff_t size_of(thandle_t handle)
{
    return ((const tiff_source *)handle)->file->size;
}

static toff_t seek(thandle_t handle, toff_t offset, int whence)
{
    tiff_source *source = handle;
    source->at = offset + (whence == SEEK_CUR   ? source->at
                           : whence == SEEK_END ? size_of(handle)
                                                : 0);
    return source->at;
}

static int leave_open(thandle_t handle)
{
    (void)handle;
    return 0;
}

/* `kept` is the source, for an error; a warning is dropped. */
static int on_message(TIFF *tiff, void *kept, const char *module, const char *format,
                      va_list arguments)
{
    (void)tiff, (void)module;
    tiff_source *source = kept;
    if (source != NULL && source->failure[0] == '\0') {
        fs_format_list(source->failure, sizeof source->failure, format, arguments);
    }
    return 1;
}

static fs_status refuse(const tiff_source *source, fs_error *error)
{
    return FS_REFUSE(error, "it is not a readable TIFF image (%s)",
                     source->failure[0] == '\0' ? "it is damaged" : source->failure);
}

static uint16_t short_tag(TIFF *tiff, uint32_t tag, uint16_t fallback)
{
    TIFFGetField(tiff, tag, &fallback);
    return fallback;
}

static uint32_t long_tag(TIFF *tiff, uint32_t tag, uint32_t fallback)
{
    TIFFGetField(tiff, tag, &fallback);
    return fallback;
}

static bool tag_starts(TIFF *tiff, uint32_t tag, const char *start)
{
    const char *text = NULL;
    return TIFFGetField(tiff, tag, &text) == 1 && text != NULL &&
           strncmp(text, start, strlen(start)) == 0;
}

/* A page is cut into pieces, which are strips or tiles. */
typedef struct {
    fs_sample_type type;
    size_t channels, interleaved;    /* that count, and in a piece */
    size_t width, height, row_bytes; /* of a piece */
} tiff_layout;

static void add_piece(const tiff_layout *layout, const unsigned char *piece, size_t left,
                      size_t top, size_t plane, fs_raster *raster)
{
    const size_t width = (size_t)raster->width;
    for (size_t y = 0; y < layout->height && top + y < (size_t)raster->height; ++y) {
        const unsigned char *row = piece + y * layout->row_bytes;
        for (size_t x = 0; x < layout->width && left + x < width; ++x) {
            double colour[3] = {0};
            for (size_t k = 0; k < layout->interleaved && plane + k < layout->channels; ++k) {
                colour[plane + k] = fs_sample_at(row, layout->type, x * layout->interleaved + k);
            }
            raster->values[(top + y) * width + left + x] +=
                layout->channels == 1
                    ? fs_narrow(colour[0])
                    : fs_narrow(0.299 * colour[0] + 0.587 * colour[1] + 0.114 * colour[2]);
        }
    }
}

static fs_status read_pieces(TIFF *tiff, tiff_layout layout, fs_raster *raster, fs_error *error)
{
    const bool tiled = TIFFIsTiled(tiff) != 0;
    const size_t height = (size_t)raster->height;
    layout.width = tiled ? long_tag(tiff, TIFFTAG_TILEWIDTH, 0) : (size_t)raster->width;
    layout.height =
        tiled ? long_tag(tiff, TIFFTAG_TILELENGTH, 0)
              : (size_t)fmin(long_tag(tiff, TIFFTAG_ROWSPERSTRIP, UINT32_MAX), (double)height);
    layout.row_bytes = (layout.width * layout.interleaved * layout.type.bits + 7) / 8;
    if (layout.width == 0 || layout.height == 0 ||
        (double)layout.width * (double)layout.height >
            4.0 * (double)fs_raster_size(raster) + (1 << 22)) {
        return FS_REFUSE(error, "its tiles of %zu x %zu pixels do not suit its size", layout.width,
                         layout.height);
    }
    unsigned char *piece = calloc(layout.height, layout.row_bytes);
    fs_status status = piece == NULL ? FS_OUT_OF_MEMORY(error) : FS_OK;
    for (size_t plane = 0; plane < layout.channels; plane += layout.interleaved) {
        for (uint32_t top = 0; top < height; top += (uint32_t)layout.height) {
            const tmsize_t size =
                (tmsize_t)(layout.row_bytes *
                           (tiled || top + layout.height < height ? layout.height : height - top));
            for (uint32_t left = 0; status == FS_OK && left < (size_t)raster->width;
                 left += (uint32_t)layout.width) {
                const tmsize_t read =
                    tiled
                        ? TIFFReadEncodedTile(tiff,
                                              TIFFComputeTile(tiff, left, top, 0, (uint16_t)plane),
                                              piece, size)
                        : TIFFReadEncodedStrip(tiff, TIFFComputeStrip(tiff, top, (uint16_t)plane),
                                               piece, size);
                status = read == size ? FS_OK : refuse(TIFFClientdata(tiff), error);
                add_piece(&layout, piece, left, top, plane, raster);
            }
        }
    }
    free(piece);
    return status;
}

static void apply_palette(TIFF *tiff, size_t bits, const fs_raster_request *request,
                          fs_raster *raster)
{
    uint16_t *maps[3] = {NULL};
    fs_palette_entry palette[256];
    if (bits > 8 || TIFFGetField(tiff, TIFFTAG_COLORMAP, &maps[0], &maps[1], &maps[2]) != 1) {
        return;
    }
    const size_t count = (size_t)1 << bits;
    int shift = 0; /* some writers store 8-bit colours */
    for (size_t k = 0; k < count; ++k) {
        shift = (maps[0][k] | maps[1][k] | maps[2][k]) > 255 ? 8 : shift;
    }
    for (size_t k = 0; k < count; ++k) {
        palette[k] = (fs_palette_entry){(unsigned char)(maps[0][k] >> shift),
                                        (unsigned char)(maps[1][k] >> shift),
                                        (unsigned char)(maps[2][k] >> shift)};
    }
    fs_raster_apply_palette(raster, palette, count, true, request);
}

/* ImageJ's colour tables only show the values, and tifffile marks booleans white-is-zero. */
static void interpret(TIFF *tiff, size_t bits, bool from_imagej, const fs_raster_request *request,
                      fs_raster *raster)
{
    const uint16_t meaning = short_tag(tiff, TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_MINISBLACK);
    if (request->stored_values) {
        return;
    }
    if (meaning == PHOTOMETRIC_PALETTE && !from_imagej) {
        apply_palette(tiff, bits, request, raster);
    } else if (meaning == PHOTOMETRIC_MINISWHITE) {
        const bool as_stored =
            from_imagej || (bits == 1 && tag_starts(tiff, TIFFTAG_SOFTWARE, "tifffile"));
        fs_warn(request->warnings,
                "the mask shows 0 as white, and what it shows %s is occupied; initial.invert swaps "
                "them",
                as_stored ? "dark, its objects," : "bright");
        for (size_t k = 0; !as_stored && k < fs_raster_size(raster); ++k) {
            raster->values[k] = (float)raster->white - raster->values[k];
        }
    }
}

static fs_status read_page(TIFF *tiff, const fs_raster_request *request, fs_raster *raster,
                           fs_error *error)
{
    const bool from_imagej = tag_starts(tiff, TIFFTAG_IMAGEDESCRIPTION, "ImageJ");
    const unsigned pages = TIFFNumberOfDirectories(tiff);
    if ((unsigned)request->page > pages) {
        return FS_REFUSE(error, "initial.page is %d, but it has %u", request->page, pages);
    }
    if (TIFFSetDirectory(tiff, (tdir_t)request->page - 1) != 1) {
        return refuse(TIFFClientdata(tiff), error);
    }
    if (pages > 1 && request->page == 1) {
        fs_warn(request->warnings,
                "a TIFF stack has %u pages, and the first is used; initial.page chooses the mask's",
                pages);
    }
    raster->is_lossy = short_tag(tiff, TIFFTAG_COMPRESSION, 0) == COMPRESSION_JPEG;
    uint16_t meaning = short_tag(tiff, TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_MINISBLACK);
    if (meaning == PHOTOMETRIC_YCBCR && raster->is_lossy) {
        TIFFSetField(tiff, TIFFTAG_JPEGCOLORMODE, JPEGCOLORMODE_RGB);
        meaning = PHOTOMETRIC_RGB;
    }
    raster->has_colour = meaning == PHOTOMETRIC_RGB;
    const uint16_t format = short_tag(tiff, TIFFTAG_SAMPLEFORMAT, SAMPLEFORMAT_UINT);
    const size_t samples = short_tag(tiff, TIFFTAG_SAMPLESPERPIXEL, 1);
    const tiff_layout layout = {
        .type = {format == SAMPLEFORMAT_IEEEFP ? FS_FLOATING
                 : format == SAMPLEFORMAT_INT  ? FS_SIGNED
                                               : FS_UNSIGNED,
                 short_tag(tiff, TIFFTAG_BITSPERSAMPLE, 1), false},
        .channels = raster->has_colour ? 3 : 1,
        .interleaved =
            short_tag(tiff, TIFFTAG_PLANARCONFIG, 0) == PLANARCONFIG_SEPARATE ? 1 : samples};
    if (meaning > PHOTOMETRIC_PALETTE || format > SAMPLEFORMAT_VOID ||
        !fs_sample_type_is_read(layout.type) || samples < layout.channels ||
        samples > layout.channels + 1 ||
        (meaning == PHOTOMETRIC_PALETTE && layout.type.kind != FS_UNSIGNED) ||
        short_tag(tiff, TIFFTAG_ORIENTATION, ORIENTATION_TOPLEFT) != ORIENTATION_TOPLEFT) {
        return FS_REFUSE(error,
                         "its %zu channels of %zu bits, its colour space or its orientation are "
                         "not read; export one upright channel as grey",
                         samples, layout.type.bits);
    }
    if (samples == 2) {
        fs_warn(request->warnings, "a TIFF has two channels, and the first is used");
    }
    raster->white = layout.type.kind == FS_UNSIGNED && layout.type.bits <= 16
                        ? ldexp(1, (int)layout.type.bits) - 1
                        : 0;
    FS_TRY(fs_raster_allocate(raster, long_tag(tiff, TIFFTAG_IMAGEWIDTH, 0),
                              long_tag(tiff, TIFFTAG_IMAGELENGTH, 0), request, error));
    if (!request->size_only) {
        FS_TRY(read_pieces(tiff, layout, raster, error));
        interpret(tiff, layout.type.bits, from_imagej, request, raster);
    }
    return FS_OK;
}

fs_status fs_tiff_read(const fs_bytes *file, const fs_raster_request *request, fs_raster *raster,
                       fs_error *error)
{
    tiff_source source = {.file = file};
    TIFFOpenOptions *options = TIFFOpenOptionsAlloc();
    if (options == NULL) {
        return FS_OUT_OF_MEMORY(error);
    }
    TIFFOpenOptionsSetErrorHandlerExtR(options, on_message, &source);
    TIFFOpenOptionsSetWarningHandlerExtR(options, on_message, NULL);
    TIFFOpenOptionsSetMaxSingleMemAlloc(options, (tmsize_t)(2 * file->size) + (1 << 28));
    TIFF *tiff = TIFFClientOpenExt("image", "rm", &source, read_bytes, read_bytes, seek, leave_open,
                                   size_of, NULL, NULL, options);
    TIFFOpenOptionsFree(options);
    if (tiff == NULL) {
        return refuse(&source, error);
    }
    const fs_status status = read_page(tiff, request, raster, error);
    TIFFClose(tiff);
    return status;
}
