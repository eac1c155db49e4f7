#include "io/png_file.h"

#include "io/files.h"

#include <png.h>
#include <stdlib.h>
#include <zlib.h>

/* Rec. 601 luma, over a black or white background. */
static unsigned char brightness_of(const unsigned char *rgba, unsigned background)
{
    const unsigned luma = (299U * rgba[0] + 587U * rgba[1] + 114U * rgba[2] + 500) / 1000;
    return (unsigned char)((luma * rgba[3] + background * (255U - rgba[3]) + 127) / 255);
}

/* In place. A dark drawing on a transparent ground would be all dark over black. */
static void make_grey(fs_grey_image *image)
{
    const size_t count = (size_t)image->width * (size_t)image->height;
    unsigned char *pixels = image->brightness;
    bool any_bright = false;
    bool any_clear = false;
    for (size_t k = 0; k < count; ++k) {
        any_bright = any_bright || brightness_of(pixels + 4 * k, 0) > 127;
        any_clear = any_clear || pixels[4 * k + 3] < 128;
    }
    image->on_white = any_clear && !any_bright;
    for (size_t k = 0; k < count; ++k) {
        pixels[k] = brightness_of(pixels + 4 * k, image->on_white ? 255 : 0);
    }
}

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

/* Samples are taken as stored, without gamma. libpng's simplified reader would apply that, and it
 * garbles interlaced 16-bit images. */
static fs_status decode(png_structp png, png_infop info, FILE *stream, fs_grey_image *image,
                        fs_error *error)
{
    if (setjmp(png_jmpbuf(png)) != 0) {
        return FS_BAD_INPUT;
    }
    png_init_io(png, stream);
    png_read_info(png, info);
    const size_t width = png_get_image_width(png, info);
    const size_t height = png_get_image_height(png, info);
    if (width > FS_LARGEST_IMAGE_SIDE || height > FS_LARGEST_IMAGE_SIDE) {
        return FS_REFUSE(error, "the image is %zu x %zu pixels; the limit is %d a side", width,
                         height, FS_LARGEST_IMAGE_SIDE);
    }
    png_set_expand(png);
    png_set_scale_16(png);
    png_set_gray_to_rgb(png);
    png_set_add_alpha(png, 255, PNG_FILLER_AFTER);
    const int passes = png_set_interlace_handling(png);
    png_read_update_info(png, info);
    *image = (fs_grey_image){(int)width, (int)height, calloc(width * height, 4), false};
    if (image->brightness == NULL) {
        return FS_OUT_OF_MEMORY(error);
    }
    for (size_t row = 0; row < (size_t)passes * height; ++row) {
        png_read_row(png, image->brightness + row % height * width * 4, NULL);
    }
    make_grey(image);
    return FS_OK;
}

fs_status fs_png_read_grey(const char *path, fs_grey_image *image, fs_error *error)
{
    *image = (fs_grey_image){0};
    FILE *stream = fopen(path, "rb");
    if (stream == NULL) {
        fs_fail_on_file("read", path, error);
        return FS_BAD_INPUT;
    }
    png_structp png =
        png_create_read_struct(PNG_LIBPNG_VER_STRING, error, leave_quietly, ignore_warning);
    png_infop info = png_create_info_struct(png);
    const fs_status status =
        info == NULL ? FS_OUT_OF_MEMORY(error) : decode(png, info, stream, image, error);
    png_destroy_read_struct(&png, &info, NULL);
    fclose(stream);
    if (status != FS_OK) {
        free(image->brightness);
        image->brightness = NULL;
        fs_error_prefix(error, "%s: ", path);
    }
    return status;
}

static bool encode(png_structp png, png_infop info, FILE *stream, const uint32_t *pixels, int width,
                   int height)
{
    if (setjmp(png_jmpbuf(png)) != 0) {
        return false;
    }
    png_init_io(png, stream);
    png_set_IHDR(png, info, (png_uint_32)width, (png_uint_32)height, 8, PNG_COLOR_TYPE_RGB,
                 PNG_INTERLACE_NONE, PNG_COMPRESSION_TYPE_DEFAULT, PNG_FILTER_TYPE_DEFAULT);
    /* Smooth fields and flat backgrounds leave long runs, and a run writes many frames. */
    png_set_filter(png, 0, PNG_FILTER_UP);
    png_set_compression_strategy(png, Z_RLE);
    png_write_info(png, info);
    png_set_bgr(png);
    png_set_filler(png, 0, PNG_FILLER_AFTER);
    for (int row = 0; row < height; ++row) {
        png_write_row(png, (png_const_bytep)(pixels + (size_t)row * (size_t)width));
    }
    png_write_end(png, info);
    return true;
}

fs_status fs_png_write(const char *path, const uint32_t *pixels, int width, int height,
                       fs_error *error)
{
    fs_output output;
    FS_TRY(fs_output_open(&output, path, error));
    png_structp png =
        png_create_write_struct(PNG_LIBPNG_VER_STRING, NULL, leave_quietly, ignore_warning);
    png_infop info = png_create_info_struct(png);
    fs_status status = info == NULL ? FS_OUT_OF_MEMORY(error) : FS_OK;
    if (status == FS_OK && !encode(png, info, output.stream, pixels, width, height)) {
        status = fs_fail_on_file("write", path, error);
    }
    png_destroy_write_struct(&png, &info);
    return fs_output_close(&output, status, error);
}
