/* Pictures and matrices, from any of the formats that hold them. */
#ifndef FS_IO_RASTER_H
#define FS_IO_RASTER_H

#include "base/warnings.h"
#include "io/files.h"

enum { FS_LARGEST_IMAGE_SIDE = 16384 };

/* One picture of a file that may hold many. */
typedef struct {
    int page;             /* from 1 */
    int channel;          /* from 1, and the page then counts frames; or 0 */
    bool only_if_stacked; /* the channel is meant for stacks that have channels, and no other */
} fs_plane;

typedef struct {
    fs_plane plane;
    bool stored_values; /* never the brightness that a palette or a white zero shows */
    bool size_only;
    fs_warnings *warnings;
} fs_raster_request;

/* The edges of a map, in its own coordinates. All are 0 if it has none. */
typedef struct {
    double west, south, east, north;
} fs_ground;

typedef struct {
    int width, height;
    float *values;   /* top row first; release with free */
    double white;    /* the value of white, or 0 where the format has none */
    double tallness; /* a pixel's height over its width */
    fs_ground ground;
    bool has_colour, is_lossy;
    bool is_partly_clear; /* yet every pixel has a value here */
    bool has_no_data;     /* the file has a mark for pixels without a value, which are NaN here */
} fs_raster;

/* For the readers: checks a stated size, and unless only that is wanted, makes room. */
fs_status fs_raster_allocate(fs_raster *raster, size_t width, size_t height,
                             const fs_raster_request *request, fs_error *error);

/* Which of the `count` channels within a pixel is asked for, from 0; -1 for no one of them. */
fs_status fs_raster_choose_channel(const fs_raster_request *request, size_t count, int *chosen,
                                   fs_error *error);
/* From the pixels in a length across and down. A file that gives none has square pixels. */
void fs_raster_set_resolution(fs_raster *raster, double across, double down);
/* Turns the picture upright, by the orientation of TIFF and Exif, from 1 to 8. */
fs_status fs_raster_orient(fs_raster *raster, int orientation, const fs_raster_request *request,
                           fs_error *error);
/* Lays the picture on a ground, by each pixel's `cover` from 0 to 1. */
void fs_raster_apply_cover(fs_raster *raster, const float *cover, bool is_premultiplied,
                           fs_warnings *warnings);

static inline size_t fs_raster_size(const fs_raster *raster)
{
    return (size_t)raster->width * (size_t)raster->height;
}

/* Rec. 601 luma, which is exact for a grey. */
static inline float fs_luma(double red, double green, double blue)
{
    return (float)((299 * red + 587 * green + 114 * blue) / 1000);
}

typedef struct {
    unsigned char red, green, blue;
} fs_palette_entry;

/* Turns indices into brightness, unless they are labels that the palette only tints. With
 * `two_are_labels`, so are a tinted object and its background. */
void fs_raster_apply_palette(fs_raster *raster, const fs_palette_entry *palette, size_t count,
                             bool two_are_labels, const fs_raster_request *request);

#endif
