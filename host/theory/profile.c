#include "theory/profile.h"

#include "base/system.h"

#include <math.h>
#include <stdlib.h>

enum { LOG_DEFICIT, SLOPE, DELTA_INTEGRAL, CURVES };

typedef struct {
    double xi;
    double values[CURVES], by_xi[CURVES];
} knot;

struct fs_profile {
    double capacity, range, length, ripple_share;
    knot *knots;
    size_t count, room;
};

fs_status fs_profile_begin(double capacity, double range, fs_profile **created, fs_error *error)
{
    *created = calloc(1, sizeof **created);
    if (*created == NULL) {
        return FS_OUT_OF_MEMORY(error);
    }
    **created = (fs_profile){.capacity = capacity, .range = range, .length = 1};
    return FS_OK;
}

bool fs_profile_add(fs_profile *profile, double xi, double s, double m, double m_slope,
                    double integral, double delta)
{
    if (profile->count > 0 && xi <= profile->knots[profile->count - 1].xi) {
        return true;
    }
    if (fs_reserve(&profile->knots, &profile->room, profile->count + 1, sizeof(knot), NULL) !=
        FS_OK) {
        return false;
    }
    profile->knots[profile->count++] = (knot){xi, {s, m, integral}, {m, m_slope, delta}};
    return true;
}

void fs_profile_end(fs_profile *profile, double xi, double integral, double share)
{
    for (size_t k = 0; k < profile->count; ++k) {
        knot *point = &profile->knots[k];
        const knot *before = k > 0 ? point - 1 : point;
        const knot *after = k + 1 < profile->count ? point + 1 : point;
        if (isnan(point->by_xi[SLOPE])) {
            point->by_xi[SLOPE] =
                (after->values[SLOPE] - before->values[SLOPE]) / (after->xi - before->xi);
        }
    }
    for (size_t k = 0; k < profile->count; ++k) {
        profile->knots[k].xi -= xi;
        profile->knots[k].values[DELTA_INTEGRAL] -= integral;
    }
    profile->ripple_share = share;
}

void fs_profile_scale(fs_profile *profile, double length, double density)
{
    profile->length *= length;
    profile->capacity *= density;
    profile->range *= density;
}

/* Cubic Hermite between knots, and the exponential tail before the first. */
static void interpolate(const fs_profile *profile, double xi, size_t *hint, double *values)
{
    size_t low = profile->knots[*hint].xi <= xi ? *hint : 0;
    while (low + 2 < profile->count && profile->knots[low + 1].xi <= xi) {
        ++low;
    }
    *hint = low;
    const knot *from = &profile->knots[low];
    const knot *to = from + 1;
    const double width = to->xi - from->xi;
    const double t = width > 0 ? (xi - from->xi) / width : 0;
    for (int k = 0; k < CURVES; ++k) {
        const double rise = to->values[k] - from->values[k];
        const double bow =
            (1 - t) * (width * from->by_xi[k] - rise) + t * (rise - width * to->by_xi[k]);
        values[k] = from->values[k] + (t >= 0       ? t * (rise + (1 - t) * bow)
                                       : k == SLOPE ? 0
                                                    : (xi - from->xi) * from->by_xi[k]);
    }
}

void fs_profile_at(const fs_profile *profile, double xi, size_t *hint, double *u0, double *u1)
{
    double values[CURVES];
    interpolate(profile, fmin(xi / profile->length, profile->knots[profile->count - 1].xi), hint,
                values);
    const double deficit = exp(values[LOG_DEFICIT]);
    *u0 = profile->capacity - profile->range * deficit;
    *u1 = profile->range / profile->length * values[SLOPE] *
          (profile->ripple_share * exp(values[LOG_DEFICIT] + values[DELTA_INTEGRAL]) - deficit);
}

void fs_profile_free(fs_profile *profile)
{
    if (profile != NULL) {
        free(profile->knots);
        free(profile);
    }
}
