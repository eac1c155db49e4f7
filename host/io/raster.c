#include "io/raster.h"

#include <math.h>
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
    raster->tallness = 1;
    raster->values = request->size_only ? NULL : calloc(width * height, sizeof *raster->values);
    return raster->values == NULL && !request->size_only ? FS_OUT_OF_MEMORY(error) : FS_OK;
}

fs_status fs_raster_choose_channel(const fs_raster_request *request, size_t count, int *chosen,
                                   fs_error *error)
{
    const int channel = request->plane.only_if_stacked ? 0 : request->plane.channel;
    *chosen = count > 1 ? channel - 1 : -1;
    return (size_t)channel <= count
               ? FS_OK
               : FS_REFUSE(error, "the channel is %d, but it has %zu", channel, count);
}

void fs_raster_set_resolution(fs_raster *raster, double across, double down)
{
    const double rounding = 1e-3; /* as between 72 and 72.009 dots an inch */
    const double tallness = across / down;
    raster->tallness = across > 0 && down > 0 && isnormal(tallness) && fabs(tallness - 1) > rounding
                           ? tallness
                           : 1;
}

fs_status fs_raster_orient(fs_raster *raster, int orientation, const fs_raster_request *request,
                           fs_error *error)
{
    if (orientation < 2 || orientation > 8) {
        return FS_OK;
    }
    const bool swaps_axes = orientation > 4;
    const bool from_right = orientation % 4 >= 2;
    const bool from_bottom = orientation % 4 == 3 || orientation % 4 == 0;
    const fs_raster stored = *raster;
    fs_raster upright = stored;
    FS_TRY(fs_raster_allocate(&upright, (size_t)(swaps_axes ? stored.height : stored.width),
                              (size_t)(swaps_axes ? stored.width : stored.height), request, error));
    upright.tallness = swaps_axes ? 1 / stored.tallness : stored.tallness;
    float *next = upright.values;
    for (long y = 0; next != NULL && y < upright.height; ++y) {
        const long down = from_bottom ? upright.height - 1 - y : y;
        for (long x = 0; x < upright.width; ++x) {
            const long across = from_right ? upright.width - 1 - x : x;
            *next++ = stored.values[swaps_axes ? across * stored.width + down
                                               : down * stored.width + across];
        }
    }
    free(stored.values);
    *raster = upright;
    return FS_OK;
}

/* The ground is black. A dark drawing would then be blank, so that goes on white. */
void fs_raster_apply_cover(fs_raster *raster, const float *cover, bool is_premultiplied,
                           fs_warnings *warnings)
{
    bool any_bright = false;
    bool any_clear = false;
    for (size_t k = 0; k < fs_raster_size(raster); ++k) {
        raster->values[k] *= is_premultiplied ? 1 : cover[k];
        any_bright = any_bright || raster->values[k] > raster->white / 2;
        any_clear = any_clear || cover[k] < 0.5;
    }
    raster->is_partly_clear = any_clear;
    if (any_clear && !any_bright) {
        fs_warn(warnings,
                "the mask has no bright pixel, so its transparent pixels count as bright");
        for (size_t k = 0; k < fs_raster_size(raster); ++k) {
            raster->values[k] += (float)fmax(raster->white, 1) * (1 - cover[k]);
        }
    }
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
        if (!isnan(raster->values[k])) {
            used[(unsigned char)raster->values[k]] = true;
        }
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
        raster->values[k] =
            isnan(raster->values[k]) ? NAN : brightness[(unsigned char)raster->values[k]];
    }
}
