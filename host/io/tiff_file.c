#include "io/tiff_file.h"

#include "base/text.h"
#include "io/georeference.h"
#include "io/samples.h"
#include "io/stack.h"

#include <math.h>
#include <pthread.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <tiffio.h>

typedef struct {
    const fs_bytes *file;
    toff_t at;
    toff_t offset; /* of every place, to reach a picture that has no directory */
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
                                                : source->offset);
    return source->at - source->offset;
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

#if TIFFLIB_VERSION >= 20221213 /* 4.5 */

static TIFF *open_tiff(tiff_source *source)
{
    TIFFOpenOptions *options = TIFFOpenOptionsAlloc();
    if (options == NULL) {
        fs_format(source->failure, sizeof source->failure, "the host is out of memory");
        return NULL;
    }
    TIFFOpenOptionsSetErrorHandlerExtR(options, on_message, source);
    TIFFOpenOptionsSetWarningHandlerExtR(options, on_message, NULL);
    TIFFOpenOptionsSetMaxSingleMemAlloc(options, (tmsize_t)(2 * source->file->size) + (1 << 28));
    TIFF *tiff = TIFFClientOpenExt("image", "rm", source, read_bytes, read_bytes, seek, leave_open,
                                   size_of, NULL, NULL, options);
    TIFFOpenOptionsFree(options);
    return tiff;
}

static void close_tiff(TIFF *tiff)
{
    if (tiff != NULL) {
        TIFFClose(tiff);
    }
}

#else

/* An older libtiff has one pair of handlers for the process, which a reader borrows in its turn. */
static pthread_mutex_t turn = PTHREAD_MUTEX_INITIALIZER;
static TIFFErrorHandler lent_for_errors, lent_for_warnings;
static _Thread_local tiff_source *being_read;

static void on_error(const char *module, const char *format, va_list arguments)
{
    on_message(NULL, being_read, module, format, arguments);
}

static TIFF *open_tiff(tiff_source *source)
{
    pthread_mutex_lock(&turn);
    being_read = source;
    lent_for_errors = TIFFSetErrorHandler(on_error);
    lent_for_warnings = TIFFSetWarningHandler(NULL);
    return TIFFClientOpen("image", "rm", source, read_bytes, read_bytes, seek, leave_open, size_of,
                          NULL, NULL);
}

/* Also after a failure to open. */
static void close_tiff(TIFF *tiff)
{
    if (tiff != NULL) {
        TIFFClose(tiff);
    }
    TIFFSetErrorHandler(lent_for_errors);
    TIFFSetWarningHandler(lent_for_warnings);
    being_read = NULL;
    pthread_mutex_unlock(&turn);
}

#endif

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

static const char *text_tag(TIFF *tiff, uint32_t tag)
{
    const char *text = NULL;
    return TIFFGetField(tiff, tag, &text) == 1 && text != NULL ? text : "";
}

static double real_tag(TIFF *tiff, uint32_t tag)
{
    float value = 0;
    TIFFGetField(tiff, tag, &value);
    return value;
}

/* A page is cut into pieces, which are strips or tiles. */
typedef struct {
    fs_sample_type type;
    size_t interleaved;              /* samples of a pixel in one piece */
    size_t first, channels;          /* the samples that are wanted: one, or three colours */
    size_t width, height, row_bytes; /* of a piece */
    double no_data;                  /* NaN if there is no such mark */
    float absent;                    /* the value in a piece that the file leaves out */
} tiff_layout;

/* `piece` is NULL for one that is absent. */
static void add_piece(const tiff_layout *layout, const unsigned char *piece, size_t left,
                      size_t top, size_t plane, fs_raster *raster)
{
    const size_t width = (size_t)raster->width;
    const size_t skipped = layout->first % layout->interleaved;
    for (size_t y = 0; y < layout->height && top + y < (size_t)raster->height; ++y) {
        for (size_t x = 0; x < layout->width && left + x < width; ++x) {
            double colour[3] = {0};
            bool is_none = layout->interleaved >= layout->channels;
            for (size_t k = 0;
                 piece != NULL && k < layout->interleaved && plane + k < layout->channels; ++k) {
                colour[plane + k] = fs_sample_at(piece + y * layout->row_bytes, layout->type,
                                                 x * layout->interleaved + skipped + k);
                is_none = is_none && fs_is_no_data(colour[plane + k], layout->no_data,
                                                   layout->type.kind == FS_FLOATING);
            }
            raster->values[(top + y) * width + left + x] +=
                piece == NULL ? layout->absent
                : is_none     ? NAN
                : layout->channels == 1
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
        (double)layout.height * (double)layout.row_bytes > 1e10 ||
        (double)layout.width * (double)layout.height >
            4.0 * (double)fs_raster_size(raster) + (1 << 22)) {
        return FS_REFUSE(error, "its tiles of %zu x %zu pixels do not suit its size", layout.width,
                         layout.height);
    }
    unsigned char *piece = calloc(layout.height, layout.row_bytes);
    fs_status status = piece == NULL ? FS_OUT_OF_MEMORY(error) : FS_OK;
    for (size_t plane = 0; plane < layout.channels; plane += layout.interleaved) {
        const uint16_t sample = (uint16_t)((layout.first + plane) / layout.interleaved);
        for (uint32_t top = 0; top < height; top += (uint32_t)layout.height) {
            const tmsize_t size =
                (tmsize_t)(layout.row_bytes *
                           (tiled || top + layout.height < height ? layout.height : height - top));
            for (uint32_t left = 0; status == FS_OK && left < (size_t)raster->width;
                 left += (uint32_t)layout.width) {
                const uint32_t index = tiled ? TIFFComputeTile(tiff, left, top, 0, sample)
                                             : TIFFComputeStrip(tiff, top, sample);
                int is_damaged = 0;
                const bool is_absent =
                    TIFFGetStrileOffsetWithErr(tiff, index, &is_damaged) == 0 && is_damaged == 0;
                const tmsize_t read =
                    is_absent ? size
                              : (tiled ? TIFFReadEncodedTile : TIFFReadEncodedStrip)(tiff, index,
                                                                                     piece, size);
                status = read == size ? FS_OK : refuse(TIFFClientdata(tiff), error);
                add_piece(&layout, is_absent ? NULL : piece, left, top, plane, raster);
            }
        }
    }
    free(piece);
    return status;
}

static void apply_palette(TIFF *tiff, size_t bits, const fs_raster_request *request,
                          fs_raster *raster)
{
    uint16_t *channels[3] = {NULL};
    fs_palette_entry palette[256];
    if (bits > 8 ||
        TIFFGetField(tiff, TIFFTAG_COLORMAP, &channels[0], &channels[1], &channels[2]) != 1) {
        return;
    }
    const size_t count = (size_t)1 << bits;
    int low_bits = 0; /* some writers store 8-bit colours */
    for (size_t k = 0; k < count; ++k) {
        low_bits = (channels[0][k] | channels[1][k] | channels[2][k]) > 255 ? 8 : low_bits;
    }
    for (size_t k = 0; k < count; ++k) {
        palette[k] = (fs_palette_entry){(unsigned char)(channels[0][k] >> low_bits),
                                        (unsigned char)(channels[1][k] >> low_bits),
                                        (unsigned char)(channels[2][k] >> low_bits)};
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
            from_imagej ||
            (bits == 1 && strncmp(text_tag(tiff, TIFFTAG_SOFTWARE), "tifffile", 8) == 0);
        fs_warn(request->warnings,
                "the mask shows 0 as white, and what it shows %s is occupied; initial.invert swaps "
                "them",
                as_stored ? "dark, its objects," : "bright");
        for (size_t k = 0; !as_stored && k < fs_raster_size(raster); ++k) {
            raster->values[k] = (float)raster->white - raster->values[k];
        }
    }
}

/* The last sample is alpha if the file says so. A fourth colour that it leaves unnamed is too. */
static uint16_t alpha_kind(TIFF *tiff, bool is_rgb, size_t samples)
{
    uint16_t count = 0;
    const uint16_t *kinds = NULL;
    TIFFGetField(tiff, TIFFTAG_EXTRASAMPLES, &count, &kinds);
    return count > 0 && samples > (is_rgb ? 3 : 1) ? kinds[count - 1]
           : is_rgb && samples == 4                ? EXTRASAMPLE_UNASSALPHA
                                                   : EXTRASAMPLE_UNSPECIFIED;
}

/* In a map, what is transparent has no value. */
static void clear_uncovered(fs_raster *raster, const float *cover)
{
    raster->has_no_data = true;
    for (size_t k = 0; k < fs_raster_size(raster); ++k) {
        raster->values[k] = cover[k] > 0 ? raster->values[k] : NAN;
    }
}

static fs_status apply_alpha(TIFF *tiff, tiff_layout layout, bool is_premultiplied,
                             const fs_raster_request *request, fs_raster *raster, fs_error *error)
{
    layout.first = short_tag(tiff, TIFFTAG_SAMPLESPERPIXEL, 1) - 1U;
    layout.channels = 1;
    layout.no_data = NAN;
    layout.absent = 0;
    fs_raster cover;
    FS_TRY(
        fs_raster_allocate(&cover, (size_t)raster->width, (size_t)raster->height, request, error));
    const fs_status status = read_pieces(tiff, layout, &cover, error);
    const int bits = (int)layout.type.bits - (layout.type.kind == FS_SIGNED ? 1 : 0);
    const float opaque = layout.type.kind == FS_FLOATING ? 1 : ldexpf(1, bits) - 1;
    for (size_t k = 0; k < fs_raster_size(&cover); ++k) {
        cover.values[k] = fminf(fmaxf(cover.values[k] / opaque, 0), 1);
    }
    if (raster->ground.east > raster->ground.west) {
        clear_uncovered(raster, cover.values);
    } else {
        fs_raster_apply_cover(raster, cover.values, is_premultiplied, request->warnings);
    }
    free(cover.values);
    return status;
}

static fs_status choose_samples(const fs_raster_request *request, bool is_rgb, size_t channels,
                                tiff_layout *layout, fs_error *error)
{
    fs_raster_request asked = *request;
    asked.plane.only_if_stacked = asked.plane.only_if_stacked && (is_rgb || channels == 1);
    int chosen = -1;
    FS_TRY(fs_raster_choose_channel(&asked, channels, &chosen, error));
    layout->first = chosen < 0 ? 0 : (size_t)chosen;
    layout->channels = is_rgb && chosen < 0 ? 3 : 1;
    if (chosen < 0 && channels > layout->channels) {
        fs_warn(request->warnings,
                "a TIFF has %zu channels, and the first %s used; initial.channel, "
                "maps.NAME.channel or a table's column channel chooses one",
                channels, is_rgb ? "three are" : "is");
    }
    return FS_OK;
}

/* Returns the orientation. A place on the map overrules the other tags. */
static int measure_pixels(TIFF *tiff, const fs_stack *stack, fs_raster *raster,
                          fs_warnings *warnings)
{
    if (stack->pixel_width > 0 && stack->pixel_height > 0) {
        fs_raster_set_resolution(raster, 1 / stack->pixel_width, 1 / stack->pixel_height);
    } else {
        fs_raster_set_resolution(raster, real_tag(tiff, TIFFTAG_XRESOLUTION),
                                 real_tag(tiff, TIFFTAG_YRESOLUTION));
    }
    const int on_map = fs_tiff_place(tiff, raster, warnings);
    return on_map > 0 ? on_map : short_tag(tiff, TIFFTAG_ORIENTATION, 0);
}

/* GDAL may keep the pixels that have a value as a picture of bits, among the next directories. */
static fs_status apply_mask_page(TIFF *tiff, const fs_raster_request *request, fs_raster *raster,
                                 fs_error *error)
{
    uint32_t kind = FILETYPE_REDUCEDIMAGE;
    while ((kind & FILETYPE_REDUCEDIMAGE) != 0 && TIFFReadDirectory(tiff) == 1) {
        kind = long_tag(tiff, TIFFTAG_SUBFILETYPE, 0);
    }
    if (kind != FILETYPE_MASK) {
        return FS_OK;
    }
    const tiff_layout layout = {
        .type = {FS_UNSIGNED, short_tag(tiff, TIFFTAG_BITSPERSAMPLE, 1), false},
        .interleaved = 1,
        .channels = 1,
        .no_data = NAN};
    if (!(raster->ground.east > raster->ground.west) || !fs_sample_type_is_read(layout.type) ||
        long_tag(tiff, TIFFTAG_IMAGEWIDTH, 0) != (uint32_t)raster->width ||
        long_tag(tiff, TIFFTAG_IMAGELENGTH, 0) != (uint32_t)raster->height) {
        fs_warn(request->warnings, "a TIFF's separate mask of transparency is passed over");
        return FS_OK;
    }
    fs_raster cover;
    FS_TRY(
        fs_raster_allocate(&cover, (size_t)raster->width, (size_t)raster->height, request, error));
    const fs_status status = read_pieces(tiff, layout, &cover, error);
    clear_uncovered(raster, cover.values);
    free(cover.values);
    return status;
}

static fs_status read_picture(TIFF *tiff, const fs_stack *stack, const fs_raster_request *request,
                              fs_raster *raster, fs_error *error)
{
    raster->is_lossy = short_tag(tiff, TIFFTAG_COMPRESSION, 0) == COMPRESSION_JPEG;
    uint16_t meaning = short_tag(tiff, TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_MINISBLACK);
    if (meaning == PHOTOMETRIC_YCBCR && raster->is_lossy) {
        TIFFSetField(tiff, TIFFTAG_JPEGCOLORMODE, JPEGCOLORMODE_RGB);
        meaning = PHOTOMETRIC_RGB;
    }
    const bool is_rgb = meaning == PHOTOMETRIC_RGB;
    const uint16_t format = short_tag(tiff, TIFFTAG_SAMPLEFORMAT, SAMPLEFORMAT_UINT);
    const size_t samples = short_tag(tiff, TIFFTAG_SAMPLESPERPIXEL, 1);
    tiff_layout layout = {
        .type = {format == SAMPLEFORMAT_IEEEFP ? FS_FLOATING
                 : format == SAMPLEFORMAT_INT  ? FS_SIGNED
                                               : FS_UNSIGNED,
                 short_tag(tiff, TIFFTAG_BITSPERSAMPLE, 1), false},
        .interleaved =
            short_tag(tiff, TIFFTAG_PLANARCONFIG, 0) == PLANARCONFIG_SEPARATE ? 1 : samples,
        .no_data = NAN};
    if (meaning > PHOTOMETRIC_PALETTE || format > SAMPLEFORMAT_VOID ||
        !fs_sample_type_is_read(layout.type) || samples < (is_rgb ? 3 : 1) ||
        (meaning == PHOTOMETRIC_PALETTE && layout.type.kind != FS_UNSIGNED)) {
        return FS_REFUSE(error,
                         "its %zu channels of %zu bits, or its colour space, are not read; export "
                         "one channel as grey",
                         samples, layout.type.bits);
    }
    const uint16_t alpha = alpha_kind(tiff, is_rgb, samples);
    const bool has_alpha = alpha != EXTRASAMPLE_UNSPECIFIED;
    FS_TRY(choose_samples(request, is_rgb, samples - (has_alpha ? 1 : 0), &layout, error));
    raster->has_colour = layout.channels == 3;
    raster->white = layout.type.kind == FS_UNSIGNED && layout.type.bits <= 16
                        ? ldexp(1, (int)layout.type.bits) - 1
                        : 0;
    FS_TRY(fs_raster_allocate(raster, long_tag(tiff, TIFFTAG_IMAGEWIDTH, 0),
                              long_tag(tiff, TIFFTAG_IMAGELENGTH, 0), request, error));
    const int orientation = measure_pixels(tiff, stack, raster, request->warnings);
    if (!request->size_only) {
        raster->has_no_data = fs_tiff_no_data(tiff, &layout.no_data);
        layout.absent = raster->has_no_data ? NAN : 0;
        fs_tiff_warn_of_scale(tiff, layout.first, request->warnings);
        FS_TRY(read_pieces(tiff, layout, raster, error));
        interpret(tiff, layout.type.bits, stack->from_imagej, request, raster);
        FS_TRY(has_alpha ? apply_alpha(tiff, layout, alpha == EXTRASAMPLE_ASSOCALPHA, request,
                                       raster, error)
                         : FS_OK);
        FS_TRY(apply_mask_page(tiff, request, raster, error));
    }
    return fs_raster_orient(raster, orientation, request, error);
}

/* Goes on to the page of this index, from 0, or past the last. Thumbnails are no pages. Returns
 * the number of pages before it. */
static size_t skip_pages(TIFF *tiff, size_t index)
{
    size_t pages = 0;
    for (int found = TIFFSetDirectory(tiff, 0); found == 1; found = TIFFReadDirectory(tiff)) {
        const uint32_t kind = long_tag(tiff, TIFFTAG_SUBFILETYPE, 0);
        if ((kind & (FILETYPE_MASK | FILETYPE_REDUCEDIMAGE)) == 0 && pages++ == index) {
            return index;
        }
    }
    return pages;
}

static fs_status read_page(TIFF *tiff, const fs_raster_request *request, fs_raster *raster,
                           fs_error *error)
{
    tiff_source *source = TIFFClientdata(tiff);
    const size_t directories = skip_pages(tiff, SIZE_MAX);
    const bool has_pages = directories > 0; /* a lone thumbnail is still a picture */
    skip_pages(tiff, 0);
    const bool may_run_on =
        directories == 1 &&
        short_tag(tiff, TIFFTAG_COMPRESSION, COMPRESSION_NONE) == COMPRESSION_NONE &&
        TIFFIsTiled(tiff) == 0;
    const fs_stack stack = fs_stack_of(text_tag(tiff, TIFFTAG_IMAGEDESCRIPTION),
                                       has_pages ? directories : 1, may_run_on);
    size_t index = 0;
    FS_TRY(fs_stack_choose(&stack, request, &index, error));
    if (index >= directories) {
        uint64_t bytes = 0;
        for (uint32_t strip = 0; strip < TIFFNumberOfStrips(tiff); ++strip) {
            bytes += TIFFGetStrileByteCount(tiff, strip);
        }
        source->offset = index * bytes;
    } else if (skip_pages(tiff, index) != index) {
        return refuse(source, error);
    }
    fs_raster_request within = *request;
    within.plane.channel = stack.channels.count > 1 ? 0 : request->plane.channel;
    return read_picture(tiff, &stack, &within, raster, error);
}

fs_status fs_tiff_read(const fs_bytes *file, const fs_raster_request *request, fs_raster *raster,
                       fs_error *error)
{
    tiff_source source = {.file = file};
    TIFF *tiff = open_tiff(&source);
    const fs_status status =
        tiff == NULL ? refuse(&source, error) : read_page(tiff, request, raster, error);
    close_tiff(tiff);
    return status;
}
