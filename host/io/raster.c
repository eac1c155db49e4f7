#include "io/raster.h"

#include <stdlib.h>

fs_status fs_raster_allocate(fs_raster *raster, size_t width, size_t height,
                             const fs_raster_request *request, fs_error *error)
{
    if (width == 0 || height == 0 || width > FS_LARGEST_IMAGE_SIDE ||
        height > FS_LARGEST_IMAGE_SIDE) {
        return FS_REFUSE(error, "the image is %zu x %zu pixels; the limit is %d a side", width,
                         height, FS_LARGEST_IMAGE_SIDE);
    }
    raster->width = (int)width;
    raster->height = (int)height;
    raster->values = request->size_only ? NULL : calloc(width * height, sizeof *raster->values);
    return raster->values == NULL && !request->size_only ? FS_OUT_OF_MEMORY(error) : FS_OK;
}

void fs_raster_apply_palette(fs_raster *raster, const fs_palette_entry *palette, size_t count,
                             bool two_are_labels, const fs_raster_request *request)
{
    enum { MOST = 256 };
    if (request->stored_values || count > MOST) {
        raster->white = 0;
        return;
    }
    bool used[MOST] = {false};
    for (size_t k = 0; k < fs_raster_size(raster); ++k) {
        used[(unsigned char)raster->values[k]] = true;
    }
    float brightness[MOST] = {0};
    size_t colours = 0;
    bool tinted = false;
    bool has_black = false;
    bool first_is_brightest = used[0];
    for (size_t k = 0; k < count; ++k) {
        const fs_palette_entry entry = palette[k];
        brightness[k] = fs_luma(entry.red, entry.green, entry.blue);
        if (used[k]) {
            ++colours;
            tinted = tinted || entry.red != entry.green || entry.green != entry.blue;
            has_black = has_black || brightness[k] == 0;
            first_is_brightest = first_is_brightest && brightness[k] <= brightness[0];
        }
    }
    if (tinted && (colours > 2 || two_are_labels) &&
        (!has_black || (used[0] && brightness[0] == 0))) {
        raster->white = 0;
        return;
    }
    if (first_is_brightest && (tinted || two_are_labels)) {
        fs_warn(request->warnings, "the mask's palette shows index 0 brightest, so that is "
                                   "occupied; if it is the background, set initial.invert");
    }
    raster->white = 255;
    for (size_t k = 0; k < fs_raster_size(raster); ++k) {
        raster->values[k] = brightness[(unsigned char)raster->values[k]];
    }
}
