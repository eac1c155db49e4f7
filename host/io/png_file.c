#include "io/png_file.h"

#include "io/files.h"

#include <libdeflate.h>
#include <png.h>
#include <stdlib.h>
#include <string.h>

/* libpng's error pointer is an fs_error, or NULL. */
static void leave_quietly(png_structp png, png_const_charp message)
{
    fs_error_set(png_get_error_ptr(png), "it is not a readable PNG image (%s)", message);
    png_longjmp(png, 1);
}

static void ignore_warning(png_structp png, png_const_charp message)
{
    (void)png, (void)message;
}

typedef struct {
    fs_bytes rest;
    unsigned char *samples;
} png_source;

static void read_bytes(png_structp png, png_bytep to, size_t count)
{
    fs_bytes *rest = png_get_io_ptr(png);
    if (count > rest->size) {
        png_error(png, "the file ends too soon");
    }
    memcpy(to, rest->bytes, count);
    rest->bytes += count;
    rest->size -= count;
}

static double sample_at(const unsigned char *samples, size_t k, bool is_wide)
{
    return is_wide ? samples[2 * k] * 256 + samples[2 * k + 1] : samples[k];
}

/* Over black. A dark drawing on a transparent ground would then be blank, so it goes over white. */
static void make_grey(const unsigned char *samples, size_t channels, fs_raster *raster,
                      fs_warnings *warnings)
{
    const bool is_wide = raster->white > 255;
    const bool has_alpha = channels % 2 == 0;
    bool any_bright = false;
    bool any_clear = false;
    for (size_t k = 0; k < fs_raster_size(raster); ++k) {
        const double first = sample_at(samples, k * channels, is_wide);
        const double luma = channels < 3
                                ? first
                                : fs_luma(first, sample_at(samples, k * channels + 1, is_wide),
                                          sample_at(samples, k * channels + 2, is_wide));
        const double cover =
            has_alpha ? sample_at(samples, (k + 1) * channels - 1, is_wide) / raster->white : 1;
        raster->values[k] = (float)(luma * cover);
        raster->has_colour = raster->has_colour || luma != first;
        any_bright = any_bright || luma * cover > raster->white / 2;
        any_clear = any_clear || cover < 0.5;
    }
    if (any_clear && !any_bright) {
        fs_warn(warnings,
                "the mask has no bright pixel, so its transparent pixels count as bright");
        for (size_t k = 0; k < fs_raster_size(raster); ++k) {
            raster->values[k] +=
                (float)(raster->white - sample_at(samples, (k + 1) * channels - 1, is_wide));
        }
    }
}

static void apply_palette(png_structp png, png_infop info, const fs_raster_request *request,
                          fs_raster *raster)
{
    png_colorp colours = NULL;
    int count = 0;
    png_get_PLTE(png, info, &colours, &count);
    fs_palette_entry palette[PNG_MAX_PALETTE_LENGTH] = {{0}};
    for (int k = 0; k < count; ++k) {
        palette[k] = (fs_palette_entry){colours[k].red, colours[k].green, colours[k].blue};
    }
    fs_raster_apply_palette(raster, palette, (size_t)count, false, request);
}

/* Samples are taken as stored, without gamma. libpng's simplified reader would apply that, and it
 * garbles interlaced 16-bit images. */
static fs_status decode(png_structp png, png_infop info, png_source *source,
                        const fs_raster_request *request, fs_raster *raster, fs_error *error)
{
    if (setjmp(png_jmpbuf(png)) != 0) {
        return FS_BAD_INPUT;
    }
    png_set_read_fn(png, &source->rest, read_bytes);
    png_read_info(png, info);
    const size_t height = png_get_image_height(png, info);
    FS_TRY(fs_raster_allocate(raster, png_get_image_width(png, info), height, request, error));
    if (request->size_only) {
        return FS_OK;
    }
    const bool indexed = png_get_color_type(png, info) == PNG_COLOR_TYPE_PALETTE &&
                         (request->stored_values || png_get_valid(png, info, PNG_INFO_tRNS) == 0);
    if (indexed || request->stored_values) {
        png_set_packing(png);
    } else {
        png_set_expand(png);
    }
    const int passes = png_set_interlace_handling(png);
    png_read_update_info(png, info);
    raster->white = png_get_bit_depth(png, info) == 16 ? 65535 : 255;
    const size_t row_bytes = png_get_rowbytes(png, info);
    source->samples = calloc(height, row_bytes);
    if (source->samples == NULL) {
        return FS_OUT_OF_MEMORY(error);
    }
    for (size_t row = 0; row < (size_t)passes * height; ++row) {
        png_read_row(png, source->samples + row % height * row_bytes, NULL);
    }
    make_grey(source->samples, png_get_channels(png, info), raster, request->warnings);
    if (indexed) {
        apply_palette(png, info, request, raster);
    }
    return FS_OK;
}

fs_status fs_png_read(const fs_bytes *file, const fs_raster_request *request, fs_raster *raster,
                      fs_error *error)
{
    png_source source = {*file, NULL};
    png_structp png =
        png_create_read_struct(PNG_LIBPNG_VER_STRING, error, leave_quietly, ignore_warning);
    png_infop info = png_create_info_struct(png);
    const fs_status status =
        info == NULL ? FS_OUT_OF_MEMORY(error) : decode(png, info, &source, request, raster, error);
    png_destroy_read_struct(&png, &info, NULL);
    free(source.samples);
    return status;
}

/* Each row less the one above it, which leaves long runs in smooth fields and flat backgrounds. */
static void filter_rows(const uint32_t *pixels, size_t width, size_t height, unsigned char *rows)
{
    for (size_t y = 0; y < height; ++y) {
        const unsigned char *own = (const unsigned char *)(pixels + y * width);
        const unsigned char *above = y == 0 ? own : own - 4 * width;
        *rows++ = y == 0 ? PNG_FILTER_VALUE_NONE : PNG_FILTER_VALUE_UP;
        for (size_t x = 0; x < width; ++x, rows += 3) {
            uint32_t here = 0;
            uint32_t there = 0;
            memcpy(&here, own + 4 * x, sizeof here);
            memcpy(&there, above + 4 * x, sizeof there);
            there = y == 0 ? 0 : there;
            /* Three bytes at once, with no borrow between them. */
            const uint32_t difference =
                ((here | 0x80808080U) - (there & 0x7F7F7F7FU)) ^ ((here ^ ~there) & 0x80808080U);
            const uint32_t in_order = __builtin_bswap32(difference << 8);
            memcpy(rows, &in_order, sizeof in_order);
        }
    }
}

static bool write_chunks(png_structp png, png_infop info, FILE *stream, int width, int height,
                         const unsigned char *packed, size_t size)
{
    if (setjmp(png_jmpbuf(png)) != 0) {
        return false;
    }
    png_init_io(png, stream);
    png_set_IHDR(png, info, (png_uint_32)width, (png_uint_32)height, 8, PNG_COLOR_TYPE_RGB,
                 PNG_INTERLACE_NONE, PNG_COMPRESSION_TYPE_DEFAULT, PNG_FILTER_TYPE_DEFAULT);
    png_write_info(png, info);
    png_write_chunk(png, (png_const_bytep) "IDAT", packed, size);
    png_write_chunk(png, (png_const_bytep) "IEND", NULL, 0);
    return true;
}

/* libdeflate packs the rows, since it is several times faster than libpng's zlib, and a run writes
 * many frames. */
fs_status fs_png_write(const char *path, const uint32_t *pixels, int width, int height,
                       fs_error *error)
{
    fs_output output;
    FS_TRY(fs_output_open(&output, path, error));
    const size_t size = (3 * (size_t)width + 1) * (size_t)height;
    const size_t room = libdeflate_zlib_compress_bound(NULL, size);
    unsigned char *rows = malloc(size + 1 + room);
    struct libdeflate_compressor *packer = libdeflate_alloc_compressor(1);
    png_structp png =
        png_create_write_struct(PNG_LIBPNG_VER_STRING, NULL, leave_quietly, ignore_warning);
    png_infop info = png_create_info_struct(png);
    fs_status status =
        rows == NULL || packer == NULL || info == NULL ? FS_OUT_OF_MEMORY(error) : FS_OK;
    if (status == FS_OK) {
        filter_rows(pixels, (size_t)width, (size_t)height, rows);
        const size_t packed = libdeflate_zlib_compress(packer, rows, size, rows + size + 1, room);
        status = write_chunks(png, info, output.stream, width, height, rows + size + 1, packed)
                     ? FS_OK
                     : fs_fail_on_file("write", path, error);
    }
    png_destroy_write_struct(&png, &info);
    libdeflate_free_compressor(packer);
    free(rows);
    return fs_output_close(&output, status, error);
}
