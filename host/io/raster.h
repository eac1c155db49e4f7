/* Pictures and matrices, from any of the formats that hold them. */
#ifndef FS_IO_RASTER_H
#define FS_IO_RASTER_H

#include "base/warnings.h"
#include "io/files.h"

enum { FS_LARGEST_IMAGE_SIDE = 16384 };

typedef struct {
    int page;           /* of a stack, from 1 */
    bool stored_values; /* never the brightness that a palette or a white zero shows */
    bool size_only;
    fs_warnings *warnings;
} fs_raster_request;

typedef struct {
    int width, height;
    float *values; /* top row first; release with free */
    double white;  /* the value of white, or 0 where the format has none */
    bool has_colour, is_lossy;
} fs_raster;

/* For the readers: checks a stated size, and unless only that is wanted, makes room. */
fs_status fs_raster_allocate(fs_raster *raster, size_t width, size_t height,
                             const fs_raster_request *request, fs_error *error);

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
