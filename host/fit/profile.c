#include "fit/profile.h"

#include <stdlib.h>

typedef struct {
    double distance;
    double height; /* the root of the rise, which is linear in the distance for a linear model */
    fs_place place;
} station;

typedef struct {
    fs_fitting *fit;
    const fs_profile_request *profile;
    double direction;
    fs_trial trial;
    fs_slopes slopes;
    fs_profile_side *side;
    station inside, before; /* the last two within the interval */
    station outside;        /* the nearest beyond it; its height is NaN if it shows nothing */
} walker;

/* The others go on in a straight line: at first that of the linear model. */
static fs_place predict(const walker *walk, double distance)
{
    const int own = walk->profile->unknown;
    const double *covariance = walk->profile->slopes->covariance[own];
    const station *other = isnan(walk->outside.height) ? &walk->before : &walk->outside;
    const double span = walk->inside.distance - other->distance;
    fs_place place = walk->inside.place;
    for (int k = 0; k < walk->fit->unknowns.count; ++k) {
        const double slope = span != 0 ? (place.z[k] - other->place.z[k]) / span
                                       : walk->direction * covariance[k] / covariance[own];
        place.z[k] += fmin(fmax(slope * (distance - walk->inside.distance), -2), 2);
    }
    const fs_unknown *unknown = &walk->fit->unknowns.items[own];
    const double z = walk->profile->best->place.z[own] + walk->direction * distance;
    place.z[own] = z < unknown->low + 1e-12    ? unknown->low
                   : z > unknown->high - 1e-12 ? unknown->high
                                               : z;
    return place;
}

/* A rise shows nothing if a run failed, or if it may come from another unknown's bound. */
static fs_status visit(walker *walk, station *here, bool *failed, fs_error *error)
{
    fs_fitting *fit = walk->fit;
    const fs_profile_request *profile = walk->profile;
    const double least = fs_misfit(fit, profile->best);
    here->height = NAN;
    here->place = predict(walk, here->distance);
    *failed = fs_trial_run(fit, profile->grid, here->place, &walk->trial, error) != FS_OK;
    if (*failed) {
        here->place = walk->inside.place;
        here->place.z[profile->unknown] = predict(walk, here->distance).z[profile->unknown];
        *failed = fs_trial_run(fit, profile->grid, here->place, &walk->trial, error) != FS_OK;
    }
    if (*failed) {
        return fit->observer.interrupted ? FS_FAILED : FS_OK;
    }
    const fs_descent descent = {profile->grid, profile->unknown, 0.03 * profile->threshold,
                                least + 0.01 * profile->threshold};
    bool converged = false;
    FS_TRY(fs_descend(fit, &descent, &walk->trial, &walk->slopes, &converged, error));
    const double height = sqrt(fmax(fs_misfit(fit, &walk->trial) - least, 0) / profile->threshold);
    here->place = walk->trial.place;
    if (least - fs_misfit(fit, &walk->trial) > walk->side->fall) {
        walk->side->fall = least - fs_misfit(fit, &walk->trial);
        walk->side->lowest = here->place;
    }
    bool is_held = false;
    for (int k = 0; k < fit->unknowns.count; ++k) {
        is_held = is_held || (k != profile->unknown &&
                              fs_unknown_is_held(&fit->unknowns.items[k], here->place.z[k]));
    }
    here->height = is_held && height > 0.9 ? NAN : height;
    return FS_OK;
}

/* Where the line through two stations reaches a height of 1. */
static double crossing(const station *a, const station *b)
{
    return a->distance + (b->distance - a->distance) * (1 - a->height) / (b->height - a->height);
}

/* NaN where the walk should give up. */
static double next_distance(const walker *walk)
{
    const station *inside = &walk->inside;
    const double gap = walk->outside.distance - inside->distance;
    if (!isnan(walk->outside.height)) {
        return fmin(fmax(crossing(inside, &walk->outside), inside->distance + 0.1 * gap),
                    inside->distance + 0.9 * gap);
    }
    const double aim =
        inside->height > walk->before.height ? crossing(&walk->before, inside) : INFINITY;
    if (isfinite(gap)) {
        return gap < 0.3 * walk->outside.distance && aim > walk->outside.distance
                   ? NAN
                   : fmin(aim, inside->distance + gap / 2);
    }
    const double least = 1.05 * inside->distance; /* so that the walk does not creep */
    const double far = 3;                         /* a factor of 20 */
    return inside->distance > far && aim > 3 * inside->distance
               ? NAN
               : fmin(fmax(aim, least), inside->distance + fmin(2 * inside->distance, 1.5));
}

static fs_status walk_out(walker *walk, fs_error *error)
{
    fs_profile_side *side = walk->side;
    const fs_profile_request *profile = walk->profile;
    const fs_unknown *unknown = &walk->fit->unknowns.items[profile->unknown];
    const double start = profile->best->place.z[profile->unknown];
    const double room = walk->direction > 0 ? unknown->high - start : start - unknown->low;
    double distance = fmin(
        sqrt(profile->threshold * profile->slopes->covariance[profile->unknown][profile->unknown]),
        0.7);
    for (int visits = 0;
         visits < FS_MOST_PROFILE_POINTS && !isnan(distance) && walk->inside.distance < room;
         ++visits) {
        station here = {.distance = fmin(distance, room)};
        bool failed = false;
        FS_TRY(visit(walk, &here, &failed, error));
        side->was_blocked = side->was_blocked || failed;
        if (!isnan(here.height)) {
            side->points[side->count].z = start + walk->direction * here.distance;
            side->points[side->count++].rise = here.height * here.height;
        }
        if (fabs(here.height - 1) < 0.1 && here.height > 1.1 * walk->inside.height &&
            crossing(&walk->inside, &here) < room) {
            side->end = start + walk->direction * crossing(&walk->inside, &here);
            return FS_OK;
        }
        if (here.height < 1) {
            walk->before = walk->inside;
            walk->inside = here;
        } else {
            walk->outside = here;
        }
        if (!isnan(walk->outside.height) && walk->inside.distance > 0.95 * walk->outside.distance) {
            break;
        }
        distance = next_distance(walk);
    }
    if (!isnan(walk->outside.height)) {
        side->end = start + walk->direction * crossing(&walk->inside, &walk->outside);
    }
    return FS_OK;
}

fs_status fs_profile_walk(fs_fitting *fit, const fs_profile_request *profile, double direction,
                          fs_profile_side *side, fs_error *error)
{
    const station origin = {0, 0, profile->best->place};
    walker walk = {.fit = fit,
                   .profile = profile,
                   .direction = direction,
                   .side = side,
                   .inside = origin,
                   .before = origin,
                   .outside = {.distance = INFINITY, .height = NAN}};
    *side = (fs_profile_side){.end = NAN};
    walk.slopes.columns =
        calloc(fit->targets.residual_count * (size_t)fit->unknowns.count, sizeof(double));
    fs_status status = walk.slopes.columns == NULL ? FS_OUT_OF_MEMORY(error)
                                                   : fs_trial_create(fit, &walk.trial, error);
    if (status == FS_OK) {
        status = walk_out(&walk, error);
    }
    side->reached = walk.inside.place;
    fs_trial_free(fit, &walk.trial);
    free(walk.slopes.columns);
    return status;
}
