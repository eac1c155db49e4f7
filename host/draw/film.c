#include "draw/film.h"

#include "draw/colours.h"

#include <cairo.h>
#include <gif_lib.h>
#include <limits.h>
#include <stdlib.h>

enum { COLOURS = 256, GREYS = 16, BLENDS = 16, REMEMBERED = 1 << 16, HUNDREDTHS_A_FRAME = 8 };

struct fs_film {
    fs_output output;
    GifFileType *gif;
    GifColorType palette[COLOURS];
    uint32_t remembered[REMEMBERED]; /* a colour, above the index of its nearest */
    GifPixelType row[UINT16_MAX];
};

static GifColorType blend(uint32_t from, uint32_t to, int part, int whole)
{
    GifByteType channels[3];
    for (int k = 0; k < 3; ++k) {
        const int start = (int)(from >> (16 - 8 * k) & 0xFF);
        channels[k] =
            (GifByteType)(start + ((int)(to >> (16 - 8 * k) & 0xFF) - start) * part / whole);
    }
    return (GifColorType){channels[0], channels[1], channels[2]};
}

/* Text, the front's edges, and as many steps of each colour map as are left. */
static void fill_palette(GifColorType *colour, int field_count)
{
    for (int k = 0; k < GREYS; ++k) {
        *colour++ = blend(FS_PAPER, FS_INK, k, GREYS - 1);
    }
    for (int k = 0; k < BLENDS / 2; ++k) {
        *colour++ = blend(FS_VACANT, FS_FRONT, k, BLENDS / 2);
        *colour++ = blend(FS_FRONT, fs_viridis(0.1), k, BLENDS / 2);
    }
    const int steps = (COLOURS - GREYS - BLENDS) / field_count;
    for (int k = 0; k < steps * field_count; ++k) {
        const double share = (double)(k % steps) / (steps - 1);
        *colour++ = blend(k < steps ? fs_viridis(share) : fs_rose(share), 0, 0, 1);
    }
}

static GifPixelType nearest(const fs_film *film, uint32_t colour)
{
    const GifColorType wanted = blend(colour, 0, 0, 1);
    int best = 0;
    for (int k = 0, least = INT_MAX; k < COLOURS; ++k) {
        const int red = film->palette[k].Red - wanted.Red;
        const int green = film->palette[k].Green - wanted.Green;
        const int blue = film->palette[k].Blue - wanted.Blue;
        const int distance = red * red + green * green + blue * blue;
        best = distance < least ? k : best;
        least = distance < least ? distance : least;
    }
    return (GifPixelType)best;
}

static GifPixelType index_of(fs_film *film, uint32_t colour)
{
    uint32_t *entry = &film->remembered[colour * 2654435761U >> 16];
    if (*entry == 0 || *entry >> 8 != colour) {
        *entry = colour << 8 | nearest(film, colour);
    }
    return (GifPixelType)(*entry & 0xFF);
}

/* The stream remembers a failed write until it is closed. */
static int write_bytes(GifFileType *gif, const GifByteType *bytes, int count)
{
    fwrite(bytes, 1, (size_t)count, gif->UserData);
    return count;
}

fs_status fs_film_open(const char *path, int field_count, fs_film **opened, fs_error *error)
{
    fs_film *film = *opened = calloc(1, sizeof *film);
    if (film == NULL) {
        return FS_OUT_OF_MEMORY(error);
    }
    fill_palette(film->palette, field_count);
    FS_TRY(fs_output_open(&film->output, path, error));
    int code = 0;
    film->gif = EGifOpen(film->output.stream, write_bytes, &code);
    return film->gif == NULL ? FS_OUT_OF_MEMORY(error) : FS_OK;
}

static bool put_header(fs_film *film, int width, int height)
{
    static const GifByteType for_ever[] = {1, 0, 0};
    const ColorMapObject map = {.ColorCount = COLOURS, .BitsPerPixel = 8, .Colors = film->palette};
    EGifSetGifVersion(film->gif, true);
    return EGifPutScreenDesc(film->gif, width, height, 8, 0, &map) == GIF_OK &&
           EGifPutExtensionLeader(film->gif, APPLICATION_EXT_FUNC_CODE) == GIF_OK &&
           EGifPutExtensionBlock(film->gif, 11, "NETSCAPE2.0") == GIF_OK &&
           EGifPutExtensionBlock(film->gif, sizeof for_ever, for_ever) == GIF_OK &&
           EGifPutExtensionTrailer(film->gif) == GIF_OK;
}

static bool put_picture(fs_film *film, cairo_surface_t *picture)
{
    static const GifByteType timing[] = {0, HUNDREDTHS_A_FRAME, 0, 0};
    const int width = cairo_image_surface_get_width(picture);
    const int height = cairo_image_surface_get_height(picture);
    bool fine =
        (film->gif->SWidth > 0 || put_header(film, width, height)) && width == film->gif->SWidth &&
        height == film->gif->SHeight &&
        EGifPutExtension(film->gif, GRAPHICS_EXT_FUNC_CODE, sizeof timing, timing) == GIF_OK &&
        EGifPutImageDesc(film->gif, 0, 0, width, height, false, NULL) == GIF_OK;
    const uint32_t *pixel = (const void *)cairo_image_surface_get_data(picture);
    for (int y = 0; fine && y < height; ++y) {
        for (int x = 0; x < width; ++x) {
            film->row[x] = index_of(film, *pixel++ & 0xFFFFFF);
        }
        fine = EGifPutLine(film->gif, film->row, width) == GIF_OK;
    }
    return fine;
}

fs_status fs_film_add(fs_film *film, const char *path, fs_error *error)
{
    cairo_surface_t *picture = cairo_image_surface_create_from_png(path);
    const bool added = cairo_surface_status(picture) == CAIRO_STATUS_SUCCESS &&
                       cairo_image_surface_get_format(picture) == CAIRO_FORMAT_RGB24 &&
                       put_picture(film, picture);
    cairo_surface_destroy(picture);
    return added ? FS_OK : FS_FAIL(error, "%s is damaged, or unlike the film's other frames", path);
}

fs_status fs_film_close(fs_film *film, fs_status status, fs_error *error)
{
    if (film != NULL && film->gif != NULL) {
        int code = 0;
        EGifCloseFile(film->gif, &code);
    }
    if (film != NULL && film->output.stream != NULL) {
        status = fs_output_close(&film->output, status, error);
    }
    free(film);
    return status;
}
