#include "io/png_file.h"

#include "io/exif.h"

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
    float *cover;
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

/* Takes one colour, or with -1 the brightness. */
static void make_grey(const png_source *source, size_t samples, int channel, fs_raster *raster)
{
    const bool is_wide = raster->white > 255;
    const unsigned char *all = source->samples;
    for (size_t k = 0, at = 0; k < fs_raster_size(raster); ++k, at += samples) {
        const double sample = sample_at(all, at + (size_t)(channel < 0 ? 0 : channel), is_wide);
        raster->values[k] =
            samples < 3 || channel >= 0
                ? (float)sample
                : fs_luma(sample, sample_at(all, at + 1, is_wide), sample_at(all, at + 2, is_wide));
        raster->has_colour = raster->has_colour || raster->values[k] != sample;
        if (source->cover != NULL) {
            source->cover[k] = (float)(sample_at(all, at + samples - 1, is_wide) / raster->white);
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
static fs_status read_pixels(png_structp png, png_infop info, png_source *source,
                             const fs_raster_request *request, fs_raster *raster, fs_error *error)
{
    const size_t height = (size_t)raster->height;
    const bool is_rgb =
        (png_get_color_type(png, info) & ~PNG_COLOR_MASK_ALPHA) == PNG_COLOR_TYPE_RGB;
    int channel = -1;
    FS_TRY(fs_raster_choose_channel(request, is_rgb ? 3 : 1, &channel, error));
    const bool indexed = png_get_color_type(png, info) == PNG_COLOR_TYPE_PALETTE &&
                         (request->stored_values || png_get_valid(png, info, PNG_INFO_tRNS) == 0);
    raster->is_partly_clear = png_get_valid(png, info, PNG_INFO_tRNS) != 0;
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
    const size_t samples = png_get_channels(png, info);
    const bool has_alpha = samples % 2 == 0;
    source->cover = has_alpha ? calloc(fs_raster_size(raster), sizeof(float)) : NULL;
    if (source->samples == NULL || (has_alpha && source->cover == NULL)) {
        return FS_OUT_OF_MEMORY(error);
    }
    for (size_t row = 0; row < (size_t)passes * height; ++row) {
        png_read_row(png, source->samples + row % height * row_bytes, NULL);
    }
    make_grey(source, samples, channel, raster);
    if (indexed) {
        apply_palette(png, info, request, raster);
    }
    if (has_alpha) {
        fs_raster_apply_cover(raster, source->cover, false, request->warnings);
    }
    return FS_OK;
}

/* It may follow the pixels, where libpng finds it only by decoding them all. */
static fs_bytes exif_chunk(const fs_bytes *file)
{
    enum { SIGNATURE = 8, HEAD = 8, CHECKSUM = 4 };
    for (size_t at = SIGNATURE; at + HEAD <= file->size;) {
        const size_t length = png_get_uint_32(file->bytes + at);
        if (memcmp(file->bytes + at + 4, "eXIf", 4) == 0 && length <= file->size - at - HEAD) {
            return (fs_bytes){file->bytes + at + HEAD, length, false};
        }
        at += HEAD + length + CHECKSUM;
    }
    return (fs_bytes){0};
}

static fs_status decode(png_structp png, png_infop info, png_source *source,
                        const fs_raster_request *request, fs_raster *raster, fs_error *error)
{
    if (setjmp(png_jmpbuf(png)) != 0) {
        return FS_BAD_INPUT;
    }
    png_set_read_fn(png, &source->rest, read_bytes);
    png_read_info(png, info);
    FS_TRY(fs_raster_allocate(raster, png_get_image_width(png, info),
                              png_get_image_height(png, info), request, error));
    png_uint_32 across = 0;
    png_uint_32 down = 0;
    png_get_pHYs(png, info, &across, &down, NULL);
    fs_raster_set_resolution(raster, across, down);
    return request->size_only ? FS_OK : read_pixels(png, info, source, request, raster, error);
}

fs_status fs_png_read(const fs_bytes *file, const fs_raster_request *request, fs_raster *raster,
                      fs_error *error)
{
    png_source source = {.rest = *file};
    png_structp png =
        png_create_read_struct(PNG_LIBPNG_VER_STRING, error, leave_quietly, ignore_warning);
    png_infop info = png_create_info_struct(png);
    const fs_status status =
        info == NULL ? FS_OUT_OF_MEMORY(error) : decode(png, info, &source, request, raster, error);
    png_destroy_read_struct(&png, &info, NULL);
    free(source.samples);
    free(source.cover);
    FS_TRY(status);
    return fs_raster_orient(raster, fs_exif_orientation(exif_chunk(file)), request, error);
}
