/* Profiles each unknown, and checks the grid. */
#include "fit/findings.h"

#include <stdlib.h>

/* Leads with the other unknowns' side that goes farthest in this direction, and says how far. */
static double choose_lead(const fs_fitting *fit, const fs_findings *found, double direction,
                          fs_profile_request *profile)
{
    double farthest = 0;
    fs_profile_request led = *profile;
    for (int k = 0; k < 2 * fit->unknowns.count; ++k) {
        led.lead = &found->sides[k / 2][k % 2];
        led.lead_threshold = found->noise.thresholds[k / 2];
        const double distance = fs_profile_lead_distance(&led, direction);
        if (k / 2 != profile->unknown && distance > farthest) {
            farthest = distance;
            *profile = led;
        }
    }
    return farthest;
}

/* Leaves in `other` the offsets that give another grid the best trial's residuals. */
static fs_status find_offsets(fs_fitting *fit, const fs_trial *best, fs_trial_grid grid,
                              fs_trial *other, fs_error *error)
{
    FS_TRY(fs_trial_run(fit, &grid, best->place, other, error));
    for (size_t k = 0; k < fit->targets.residual_count; ++k) {
        other->residuals[k] = best->residuals[k] - other->residuals[k];
    }
    return FS_OK;
}

/* One run at half the spacing shows how the estimates would move. */
static void check_spacing(fs_fitting *fit, fs_findings *found)
{
    fs_trial fine;
    found->refined = found->best.place;
    found->unrefined = (fs_error){""};
    if (fs_trial_create(fit, &fine, &found->unrefined) == FS_OK &&
        find_offsets(fit, &found->best, (fs_trial_grid){.coarseness = 0.5}, &fine,
                     &found->unrefined) == FS_OK) {
        fs_place move;
        fs_slopes_move(fit, &found->slopes, fine.residuals, &move);
        for (int k = 0; k < fit->unknowns.count; ++k) {
            found->refined.z[k] -= move.z[k];
        }
    }
    fs_trial_free(&fine);
}

/* Sides that are walked side by side. Each reads only the leads that were there before. */
typedef struct {
    fs_profile_request profile;
    int index; /* among all the sides */
    fs_profile_side side;
    fs_status status;
    fs_error error;
} walk;

typedef struct {
    fs_fitting *fit;
    fs_findings *found;
    walk *walks;
    size_t checks; /* 1 if the spacing's check goes first, as the longest job */
} walk_round;

static double direction_of(int side)
{
    return side % 2 == 0 ? -1 : 1;
}

static void do_job(void *context, size_t item)
{
    const walk_round *round = context;
    if (item < round->checks) {
        check_spacing(round->fit, round->found);
        return;
    }
    walk *walker = &round->walks[item - round->checks];
    walker->status = fs_profile_walk(round->fit, &walker->profile, direction_of(walker->index),
                                     &walker->side, &walker->error);
}

/* The first unknown's two sides go first, since they may lead the others along a ridge. Then come
 * the rest, and last any side beyond whose end another has found a good fit. */
enum { FIRST_SIDES, OTHER_SIDES, SHORT_SIDES, ROUNDS, FILLING };

static size_t plan_round(const fs_fitting *fit, const fs_trial_grid *grid, const fs_findings *found,
                         int round, walk *walks)
{
    size_t count = 0;
    for (int k = 0; k < 2 * fit->unknowns.count; ++k) {
        fs_profile_request profile = {.grid = grid,
                                      .best = &found->best,
                                      .slopes = &found->slopes,
                                      .unknown = k / 2,
                                      .threshold = found->noise.thresholds[k / 2],
                                      .only_fills = round == FILLING};
        const double known = choose_lead(fit, found, direction_of(k), &profile);
        if (round == FILLING ? !isnan(found->sides[k / 2][k % 2].end)
            : round == SHORT_SIDES
                ? known > 1.05 * fabs(found->sides[k / 2][k % 2].end - found->best.place.z[k / 2])
                : (k >= 2) == (round == OTHER_SIDES)) {
            walks[count].profile = profile;
            walks[count].side = found->sides[k / 2][k % 2];
            walks[count++].index = k;
        }
    }
    return count;
}

/* It all ends early where a profile leads to a better minimum, if `may_move`. */
static fs_status walk_all(fs_fitting *fit, fs_trial_grid grid, bool may_move, walk *walks,
                          fs_findings *found, bool *moved, fs_error *error)
{
    *moved = false;
    for (int round = 0; round < ROUNDS && !*moved; ++round) {
        const size_t count = plan_round(fit, &grid, found, round, walks);
        const size_t checks = round == OTHER_SIDES;
        fit->stage_end =
            fmax(round == FIRST_SIDES ? 0.5 + 0.4 / fit->unknowns.count : 1, fit->done);
        fs_crew_run(&fit->crew, do_job, &(walk_round){fit, found, walks, checks}, checks + count);
        const walk *lowest = NULL;
        for (const walk *walker = walks; walker < walks + count; ++walker) {
            if (walker->status != FS_OK) {
                fs_error_set(error, "%s", walker->error.message);
                return walker->status;
            }
            found->sides[walker->index / 2][walker->index % 2] = walker->side;
            const bool is_lower = walker->side.fall > fmax(0.2 * walker->profile.threshold,
                                                           lowest == NULL ? 1 : lowest->side.fall);
            lowest = is_lower ? walker : lowest;
        }
        FS_TRY(may_move && lowest != NULL
                   ? fs_try_other_minimum(fit, found, lowest->side.lowest, moved, error)
                   : FS_OK);
    }
    return FS_OK;
}

static bool try_coarser(fs_fitting *fit, const fs_trial *best, double coarseness, fs_trial *coarse)
{
    const fs_trial_grid grid = {coarseness, fs_step_limit(best), NULL};
    return fs_suits_coarseness(fit, &best->place, coarseness) &&
           find_offsets(fit, best, grid, coarse, NULL) == FS_OK;
}

/* The profiles take most of the runs. They use up to twice the spacing, or four times where that
 * grid's error is below the data's noise. */
static fs_trial_grid grid_for_profiles(fs_fitting *fit, const fs_trial *best, fs_trial *coarse)
{
    const bool is_coarse =
        (try_coarser(fit, best, 4, coarse) && fs_misfit(fit, coarse) < fs_misfit(fit, best)) ||
        try_coarser(fit, best, 2, coarse) || try_coarser(fit, best, 1.5, coarse);
    return (fs_trial_grid){is_coarse ? coarse->coarseness : 1, fs_step_limit(best),
                           is_coarse ? coarse->residuals : NULL};
}

void fs_forget_intervals(fs_findings *found)
{
    for (int k = 0; k < FS_MOST_UNKNOWNS; ++k) {
        found->sides[k][0].end = found->sides[k][1].end = NAN;
        found->sides[k][0].count = found->sides[k][1].count = 0;
    }
}

static fs_status walk_until_settled(fs_fitting *fit, fs_findings *found, fs_trial *coarse,
                                    walk *walks, fs_error *error)
{
    bool moved = true;
    for (int round = 0; moved && !isnan(*found->noise.thresholds); ++round) {
        FS_TRY(walk_all(fit, grid_for_profiles(fit, &found->best, coarse), round < 2, walks, found,
                        &moved, error));
        if (moved) {
            fs_forget_intervals(found);
        }
    }
    found->has_intervals = !moved && !fit->is_interrupted;
    return fit->is_interrupted ? FS_FAIL(error, "the fit was interrupted") : FS_OK;
}

static void fill_in(fs_fitting *fit, fs_findings *found, fs_trial *coarse, walk *walks)
{
    const fs_trial_grid grid = grid_for_profiles(fit, &found->best, coarse);
    const size_t count = plan_round(fit, &grid, found, FILLING, walks);
    fs_crew_run(&fit->crew, do_job, &(walk_round){fit, found, walks, 0}, count);
    for (const walk *walker = walks; walker < walks + count; ++walker) {
        found->sides[walker->index / 2][walker->index % 2] = walker->side;
    }
}

fs_status fs_find_intervals(fs_fitting *fit, fs_findings *found, fs_error *error)
{
    if (fit->unknowns.count == 0) {
        return FS_OK;
    }
    fs_trial coarse;
    walk *walks = calloc(2 * (size_t)fit->unknowns.count, sizeof *walks);
    fs_status status = fs_trial_create(fit, &coarse, error);
    status = status == FS_OK && walks == NULL ? FS_OUT_OF_MEMORY(error) : status;
    if (status == FS_OK && found->has_intervals) {
        fill_in(fit, found, &coarse, walks);
    } else if (status == FS_OK) {
        status = walk_until_settled(fit, found, &coarse, walks, error);
    }
    free(walks);
    fs_trial_free(&coarse);
    return status;
}
