#include "fit/profile.h"

#include <stdlib.h>
#include <string.h>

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
    const int profiled = walk->profile->unknown;
    const double *covariance = walk->profile->slopes->covariance[profiled];
    const station *other = isnan(walk->outside.height) ? &walk->before : &walk->outside;
    const double span = walk->inside.distance - other->distance;
    fs_place place = walk->inside.place;
    for (int k = 0; k < walk->fit->unknowns.count; ++k) {
        const double slope = span != 0 ? (place.z[k] - other->place.z[k]) / span
                                       : walk->direction * covariance[k] / covariance[profiled];
        place.z[k] += fmin(fmax(slope * (distance - walk->inside.distance), -2), 2);
    }
    const fs_unknown *unknown = &walk->fit->unknowns.items[profiled];
    const double z = walk->profile->best->place.z[profiled] + walk->direction * distance;
    place.z[profiled] = z < unknown->low + 1e-12    ? unknown->low
                        : z > unknown->high - 1e-12 ? unknown->high
                                                    : z;
    return place;
}

/* Where the case's grid does not resolve the layer, the misfit shows that grid's error. A best fit
 * that is near the limit, or past it, is still given some room. */
static bool has_left_the_grid(walker *walk)
{
    const double layer = walk->trial.layer;
    const bool is_thin = !fs_resolves(1, layer) && layer < 0.7 * walk->profile->best->layer;
    walk->side->obstacle = is_thin ? FS_THIN_LAYER : walk->side->obstacle;
    return is_thin;
}

/* A rise shows nothing if a run failed, if the grid is too coarse for the values, or if it may come
 * from another unknown's bound. */
static fs_status visit(walker *walk, station *here, fs_error *error)
{
    fs_fitting *fit = walk->fit;
    const fs_profile_request *profile = walk->profile;
    const double least = fs_misfit(fit, profile->best);
    here->height = NAN;
    here->place = predict(walk, here->distance);
    bool failed = fs_trial_run(fit, profile->grid, here->place, &walk->trial, error) != FS_OK;
    if (failed || has_left_the_grid(walk)) {
        here->place = walk->inside.place;
        here->place.z[profile->unknown] = predict(walk, here->distance).z[profile->unknown];
        failed = fs_trial_run(fit, profile->grid, here->place, &walk->trial, error) != FS_OK;
    }
    if (failed) {
        walk->side->obstacle = FS_FAILING_RUNS;
        return fit->is_interrupted ? FS_FAILED : FS_OK;
    }
    if (has_left_the_grid(walk)) {
        return FS_OK;
    }
    const fs_descent descent = {profile->grid, profile->unknown, 0.03 * profile->threshold,
                                least + 0.01 * profile->threshold, false};
    bool converged = false;
    FS_TRY(fs_descend(fit, &descent, &walk->trial, &walk->slopes, &converged, error));
    const double height = sqrt(fmax(fs_misfit(fit, &walk->trial) - least, 0) / profile->threshold);
    here->place = walk->trial.place;
    if (has_left_the_grid(walk)) {
        return FS_OK;
    }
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

/* The lead's places were refitted for another unknown, so their heights are upper bounds. */
static station lead_station(const fs_profile_request *profile, double direction, int k)
{
    const fs_profile_point *point = &profile->lead->points[k];
    const int profiled = profile->unknown;
    return (station){direction * (point->place.z[profiled] - profile->best->place.z[profiled]),
                     sqrt(point->rise * profile->lead_threshold / profile->threshold),
                     point->place};
}

double fs_profile_lead_distance(const fs_profile_request *profile, double direction)
{
    double farthest = 0;
    for (int k = 0; profile->lead != NULL && k < profile->lead->count; ++k) {
        const station known = lead_station(profile, direction, k);
        farthest = known.height < 1 ? fmax(farthest, known.distance) : farthest;
    }
    return farthest;
}

/* Keys that the data hardly separate share a ridge, which need not be walked again. */
static void follow_lead(walker *walk)
{
    for (int k = 0; k < walk->profile->lead->count; ++k) {
        const station known = lead_station(walk->profile, walk->direction, k);
        if (known.height < 1 && known.distance > 1.1 * walk->inside.distance) {
            walk->before = walk->inside;
            walk->inside = known;
        }
    }
}

static void record(walker *walk, const station *here)
{
    const double start = walk->profile->best->place.z[walk->profile->unknown];
    walk->side->points[walk->side->count++] = (fs_profile_point){
        start + walk->direction * here->distance, here->height * here->height, here->place};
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
    if (fs_profile_lead_distance(profile, walk->direction) > distance) {
        follow_lead(walk);
        distance = next_distance(walk);
    }
    for (int visits = 0;
         visits < FS_MOST_PROFILE_POINTS && !isnan(distance) && walk->inside.distance < room;
         ++visits) {
        station here = {.distance = fmin(distance, room)};
        FS_TRY(visit(walk, &here, error));
        if (!isnan(here.height)) {
            record(walk, &here);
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
        if (!isnan(walk->outside.height) && walk->inside.distance > 0.85 * walk->outside.distance) {
            break;
        }
        distance = next_distance(walk);
    }
    if (!isnan(walk->outside.height)) {
        side->end = start + walk->direction * crossing(&walk->inside, &walk->outside);
    }
    return FS_OK;
}

static fs_status fill_in(walker *walk, fs_error *error)
{
    static const double shares[FS_FILLING_POINTS] = {0.25, 0.5, 0.75,
                                                     1.25}; /* of the way to the end */
    const fs_unknown *unknown = &walk->fit->unknowns.items[walk->profile->unknown];
    const double end = walk->side->end - walk->profile->best->place.z[walk->profile->unknown];
    for (int k = 0; k < FS_FILLING_POINTS; ++k) {
        const double z = walk->side->end + (shares[k] - 1) * end;
        station here = {shares[k] * fabs(end), NAN, walk->inside.place};
        FS_TRY(z > unknown->low && z < unknown->high ? visit(walk, &here, error) : FS_OK);
        if (!isnan(here.height)) {
            record(walk, &here);
            walk->before = walk->inside;
            walk->inside = here;
        }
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
    *side = profile->only_fills ? *side : (fs_profile_side){.end = NAN};
    const size_t slopes = fit->targets.residual_count * (size_t)fit->unknowns.count;
    walk.slopes.columns = calloc(slopes, sizeof(double));
    fs_status status = walk.slopes.columns == NULL ? FS_OUT_OF_MEMORY(error)
                                                   : fs_trial_create(fit, &walk.trial, error);
    if (status == FS_OK) {
        memcpy(walk.slopes.columns, profile->slopes->columns, slopes * sizeof(double));
        status = (profile->only_fills ? fill_in : walk_out)(&walk, error);
    }
    if (side->count == 0 && walk.inside.distance > 0) {
        record(&walk, &walk.inside); /* the lead's, so that the plot has this side */
    }
    side->reached = walk.inside.place;
    fs_trial_free(&walk.trial);
    free(walk.slopes.columns);
    return status;
}
