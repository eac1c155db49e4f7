#include "start/levels.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Of an image's pixels. */
typedef struct {
    double low, high;
    double at_low;
    double between;       /* the extremes, strictly; so are those of each count below */
    double middling;      /* not near either extreme */
    double flat;          /* like three of their four neighbours */
    double sloping;       /* with a neighbour above and one below */
    double edges, cliffs; /* unlike a neighbour; ... which is the background, or far off */
    bool whole_numbers;
} census;

static void count_pixel(const fs_raster *image, int x, int y, census *found)
{
    const float *at = image->values + (size_t)y * (size_t)image->width + x;
    const float around[4] = {at[x > 0 ? -1 : 0], at[x + 1 < image->width ? 1 : 0],
                             at[y > 0 ? -image->width : 0],
                             at[y + 1 < image->height ? image->width : 0]};
    int above = 0;
    int below = 0;
    bool cliff = false;
    for (int k = 0; k < 4; ++k) {
        above += around[k] > *at;
        below += around[k] < *at;
        cliff = cliff || around[k] == found->low || fabsf(around[k] - *at) > 2;
    }
    const double share = (*at - found->low) / (found->high - found->low);
    ++found->between;
    found->middling += share > 0.2 && share < 0.8;
    found->flat += above + below <= 1;
    found->sloping += above > 0 && below > 0;
    found->edges += above + below > 0;
    found->cliffs += cliff;
    found->whole_numbers = found->whole_numbers && *at == floorf(*at);
}

static census take_census(const fs_raster *image)
{
    float low = INFINITY;
    float high = -INFINITY;
    for (const float *at = image->values; at < image->values + fs_raster_size(image); ++at) {
        low = *at < low && isfinite(*at) ? *at : low;
        high = *at > high && isfinite(*at) ? *at : high;
    }
    census found = {.low = low, .high = high, .whole_numbers = true};
    const float *at = image->values;
    for (int y = 0; y < image->height; ++y) {
        for (int x = 0; x < image->width; ++x, ++at) {
            found.at_low += *at == low;
            if (*at > low && *at < high) {
                count_pixel(image, x, y, &found);
            }
        }
    }
    return found;
}

/* Labels are plateaus with sharp rims. A soft edge slopes, a photograph is rough, and the plateaus
 * of a smooth gradient are a step or two apart. */
static bool holds_labels(const fs_raster *image, const census *found)
{
    const bool few_classes = found->high - found->low < 16;
    return !image->is_lossy && (found->whole_numbers || image->has_colour) &&
           found->at_low > 0.002 * (double)fs_raster_size(image) &&
           (few_classes || found->cliffs > 0.5 * found->edges) &&
           ((found->flat > 0.3 * found->between && found->sloping < 0.4 * found->between) ||
            found->sloping < 0.05 * found->between);
}

static double choose_threshold(const fs_raster *image, const census *found, bool has_labels,
                               fs_warnings *warnings)
{
    const double middle = (found->low + found->high) / 2;
    if (found->between == 0) {
        if (found->low != 0 || found->high != image->white) {
            fs_warn(warnings, "the mask has two values: %g is read as occupied, and %g as vacant",
                    found->high, found->low);
        }
        return middle;
    }
    if (has_labels) {
        fs_warn(warnings,
                "the mask is read as labels: all but its background of %g is occupied; "
                "initial.label keeps one",
                found->low);
        return found->low;
    }
    const double grey = image->white / 2;
    if (found->middling < 0.15 * (double)fs_raster_size(image)) {
        const double cut = image->white > 0 && fabs(grey - middle) < (found->high - found->low) / 4
                               ? grey
                               : middle;
        if (cut != grey) {
            fs_warn(warnings,
                    "the mask has two levels with soft edges: values above %g are read as occupied",
                    cut);
        }
        return cut;
    }
    const double cut = image->white > 0 && grey > found->low && grey < found->high ? grey : middle;
    fs_warn(warnings,
            "the image has no two clear levels, so it is cut at %g, between %g and %g; segment it "
            "first, or set initial.threshold",
            cut, found->low, found->high);
    return cut;
}

static fs_status keep_label(const fs_raster *image, double label, bool keeps, bool must_exist,
                            fs_mask *mask, fs_error *error)
{
    bool found = false;
    for (size_t k = 0; k < fs_raster_size(image); ++k) {
        mask->levels[k] = (image->values[k] == label) == keeps ? 255 : 0;
        found = found || image->values[k] == label;
    }
    return found || !must_exist
               ? FS_OK
               : FS_REFUSE(error, "initial.label is %g, but no pixel has that value", label);
}

static bool has_gaps(const fs_raster *image)
{
    size_t k = 0;
    while (k < fs_raster_size(image) && !isnan(image->values[k])) {
        ++k;
    }
    return k < fs_raster_size(image);
}

fs_status fs_mask_of(const fs_raster *image, fs_mask_rule rule, fs_mask *mask,
                     fs_warnings *warnings, fs_error *error)
{
    *mask = (fs_mask){image->width, image->height, malloc(fs_raster_size(image))};
    if (mask->levels == NULL) {
        return FS_OUT_OF_MEMORY(error);
    }
    if (!isnan(rule.label)) {
        return isnan(rule.threshold)
                   ? keep_label(image, rule.label, true, rule.needs_front, mask, error)
                   : FS_REFUSE(error, "set initial.label or initial.threshold, not both");
    }
    if (rule.zero_is_vacant && isnan(rule.threshold)) {
        return keep_label(image, 0, false, false, mask, error);
    }
    const census found = take_census(image);
    const bool is_blank =
        !(found.high > found.low) && found.at_low == (double)fs_raster_size(image);
    if (is_blank && !rule.needs_front) {
        memset(mask->levels, found.low > (isnan(rule.threshold) ? 0 : rule.threshold) ? 255 : 0,
               fs_raster_size(image));
        return FS_OK;
    }
    if (is_blank) {
        return FS_REFUSE(error, "the mask has no front: all of it is %s than mid-grey, at %g",
                         found.low > image->white / 2 ? "brighter" : "darker", found.low);
    }
    if (image->has_no_data && has_gaps(image)) {
        fs_warn(warnings, "the mask's pixels without a value (NoData) count as dark");
    }
    const bool has_labels = found.between == 0 || holds_labels(image, &found);
    const double cut = !isnan(rule.threshold) ? rule.threshold
                       : found.high > found.low
                           ? choose_threshold(image, &found, has_labels, warnings)
                       : image->has_no_data && found.high == 0 ? 0
                                                               : -INFINITY;
    if (rule.needs_front && !isnan(rule.threshold) && !(cut >= found.low && cut < found.high)) {
        return FS_REFUSE(
            error,
            "initial.threshold is %g, but the values run from %g to %g, so the mask has no front",
            cut, found.low, found.high);
    }
    const double reach = fmax(cut - found.low, found.high - cut);
    const double sure = has_labels ? 0 : image->is_lossy ? 0.6 * reach : reach; /* JPEG rings */
    for (size_t k = 0; k < fs_raster_size(image); ++k) {
        const double excess = image->values[k] - cut; /* NaN is vacant */
        const int shade = fabs(excess) < sure ? (int)(127 * fabs(excess) / reach + 0.5) : 127;
        mask->levels[k] = (unsigned char)(excess > 0 ? 128 + shade : 127 - shade);
    }
    return FS_OK;
}
