/* Profiles each unknown, and warns where an interval misleads or does not exist. */
#include "fit/findings.h"

#include "base/text.h"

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

/* A side is walked again if a later one found a good fit beyond its end. It all ends early where a
 * profile leads to a better minimum, if `may_move`. */
static fs_status walk_all(fs_fitting *fit, const fs_trial_grid *grid, bool may_move,
                          fs_findings *found, bool *moved, fs_error *error)
{
    const int count = fit->unknowns.count;
    *moved = false;
    for (int turn = 0; turn < 4 * count && !*moved; ++turn) {
        const int k = turn % (2 * count);
        const double direction = k % 2 == 0 ? -1 : 1;
        fs_profile_request profile = {.grid = grid,
                                      .best = &found->best,
                                      .slopes = &found->slopes,
                                      .unknown = k / 2,
                                      .threshold = found->noise.thresholds[k / 2]};
        fs_profile_side *side = &found->sides[k / 2][k % 2];
        const double known = choose_lead(fit, found, direction, &profile);
        const bool is_too_short = known > 1.05 * fabs(side->end - found->best.place.z[k / 2]);
        if (turn > k && !is_too_short) {
            continue;
        }
        fit->stage_end = fmax(0.5 + 0.4 * (k + 1) / (2 * count), fit->done);
        FS_TRY(fs_profile_walk(fit, &profile, direction, side, error));
        if (may_move && side->fall > fmax(0.2 * profile.threshold, 1)) {
            FS_TRY(fs_try_other_minimum(fit, found, side->lowest, moved, error));
        }
    }
    return FS_OK;
}

/* Leaves in `coarse` the offsets that give a coarser grid the best trial's residuals. */
static bool find_offsets(fs_fitting *fit, const fs_trial *best, double factor, fs_trial *coarse)
{
    const fs_trial_grid grid = {fs_coarser_spacing(fit, &best->place, factor), fs_step_limit(best),
                                NULL};
    if (grid.spacing == 0 || fs_trial_run(fit, &grid, best->place, coarse, NULL) != FS_OK) {
        return false;
    }
    for (size_t k = 0; k < fit->targets.residual_count; ++k) {
        coarse->residuals[k] = best->residuals[k] - coarse->residuals[k];
    }
    return true;
}

/* The profiles take most of the runs. They use up to twice the spacing, or four times where that
 * grid's error is below the data's noise. */
static fs_status profile_all(fs_fitting *fit, bool may_move, fs_findings *found, fs_trial *coarse,
                             bool *moved, fs_error *error)
{
    const fs_trial *best = &found->best;
    const bool is_coarse =
        (find_offsets(fit, best, 4, coarse) && fs_misfit(fit, coarse) < fs_misfit(fit, best)) ||
        find_offsets(fit, best, 2, coarse) || find_offsets(fit, best, 1.5, coarse);
    const fs_trial_grid grid = {is_coarse ? coarse->spacing : best->spacing, fs_step_limit(best),
                                is_coarse ? coarse->residuals : NULL};
    return walk_all(fit, &grid, may_move, found, moved, error);
}

/* The unknowns that moved with this one along its open sides, as bits. */
static unsigned partners_of(const fs_fitting *fit, const fs_findings *found, int unknown)
{
    unsigned partners = 0;
    const double *best = found->best.place.z;
    for (const fs_profile_side *side = found->sides[unknown]; side < found->sides[unknown] + 2;
         ++side) {
        for (int k = 0; isnan(side->end) && k < fit->unknowns.count; ++k) {
            const bool is_open = isnan(found->sides[k][0].end) || isnan(found->sides[k][1].end);
            const double moved = fabs(side->reached.z[k] - best[k]);
            partners |= is_open && moved > 0.1 * fabs(side->reached.z[unknown] - best[unknown])
                            ? 1U << k
                            : 0;
        }
    }
    return partners;
}

static void warn_of_ridge(fs_fitting *fit, unsigned members)
{
    char names[FS_WARNING_SIZE] = "";
    for (int k = 0; k < fit->unknowns.count; ++k) {
        if ((members >> k & 1) != 0) {
            fs_append(names, sizeof names, "%s%s",
                      *names == '\0'      ? ""
                      : members >> k == 1 ? " and "
                                          : ", ",
                      fit->unknowns.items[k].name);
        }
    }
    fs_warn(&fit->warnings,
            "the data cannot separate %s: a change in one is made up by the rest; fix one of them, "
            "or add another kind of data",
            names);
}

static void warn_of_open_sides(fs_fitting *fit, const fs_findings *found, int k)
{
    static const char *const obstacles[] = {
        [FS_NO_OBSTACLE] = "the search ends",
        [FS_FAILING_RUNS] = "runs begin to fail",
        [FS_THIN_LAYER] = "the layer behind the front gets too thin for domain.spacing"};
    const fs_unknown *unknown = &fit->unknowns.items[k];
    const unsigned partners = partners_of(fit, found, k) & ~(1U << k);
    if (partners != 0) {
        warn_of_ridge(fit, partners | 1U << k);
    }
    for (int above = 0; above < 2; ++above) {
        const fs_profile_side *side = &found->sides[k][above];
        if (isnan(side->end) && (partners == 0 || side->obstacle == FS_THIN_LAYER)) {
            fs_warn(&fit->warnings,
                    "the data do not bound %s from %s: they fit as far as %.4g, where %s",
                    unknown->name, above ? "above" : "below",
                    fs_unknown_value(unknown, side->reached.z[k]), obstacles[side->obstacle]);
        }
    }
}

static void warn_of_estimates(fs_fitting *fit, const fs_findings *found)
{
    for (int k = 0; k < fit->unknowns.count; ++k) {
        const fs_unknown *unknown = &fit->unknowns.items[k];
        if (fs_unknown_is_held(unknown, found->best.place.z[k])) {
            fs_warn(&fit->warnings,
                    "%s is at its bound, %g, so no interval rests on the data alone; widen the "
                    "bounds, or fix the key",
                    unknown->name, fs_unknown_value(unknown, found->best.place.z[k]));
        }
    }
    for (fs_kind kind = 0; kind < FS_DATA_KINDS; ++kind) {
        const fs_grid *grid = &fit->targets.grid;
        const double poor = kind == FS_MASK_DATA
                                ? 0.05 * fmax(fs_grid_width(grid), fs_grid_height(grid))
                                : 0.3 * fit->targets.sizes[kind];
        if (found->noise.rms[kind] > poor) {
            fs_warn(&fit->warnings,
                    "the fit to '%s' is poor, with an rms of %.3g; check the units, the first "
                    "guess%s and the model",
                    fs_kind_name(kind), found->noise.rms[kind],
                    kind == FS_MASK_DATA ? ", initial.invert" : "");
        }
        if (found->noise.is_assumed[kind]) {
            fs_warn(&fit->warnings, "'%s' has too few values to show its noise, %s",
                    fs_kind_name(kind),
                    isnan(*found->noise.thresholds) ? "so there are no intervals"
                    : kind == FS_MASK_DATA          ? "which is taken as a cell"
                                                    : "which is taken as 5%");
        }
    }
}

/* One run at half the spacing shows how the estimates would move. */
static fs_status check_spacing(fs_fitting *fit, const fs_findings *found, fs_trial *fine,
                               fs_error *error)
{
    const fs_trial *best = &found->best;
    const fs_trial_grid grid = {best->spacing / 2, 0, NULL};
    fs_error cause = {""};
    fit->done = 0.9;
    fit->stage_end = 1;
    if (fs_trial_run(fit, &grid, best->place, fine, &cause) != FS_OK) {
        if (fit->observer.interrupted) {
            return FS_FAIL(error, "%s", cause.message);
        }
        fs_warn(&fit->warnings,
                "the grid's error is not checked, since half the spacing does not run: %s",
                cause.message);
        return FS_OK;
    }
    for (size_t k = 0; k < fit->targets.residual_count; ++k) {
        fine->residuals[k] -= best->residuals[k];
    }
    fs_place move;
    fs_slopes_move(fit, &found->slopes, fine->residuals, &move);
    for (int k = 0; k < fit->unknowns.count; ++k) {
        const fs_unknown *unknown = &fit->unknowns.items[k];
        const double z = best->place.z[k] + move.z[k];
        if (z < found->sides[k][0].end || z > found->sides[k][1].end) {
            fs_warn(&fit->warnings,
                    "halving domain.spacing would move %s from %.5g to about %.5g, outside its "
                    "interval; refine the grid",
                    unknown->name, fs_unknown_value(unknown, best->place.z[k]),
                    fs_unknown_value(unknown, z));
        }
    }
    return FS_OK;
}

void fs_forget_intervals(fs_findings *found)
{
    for (int k = 0; k < FS_MOST_UNKNOWNS; ++k) {
        found->sides[k][0] = found->sides[k][1] = (fs_profile_side){.end = NAN};
    }
}

fs_status fs_find_intervals(fs_fitting *fit, fs_findings *found, fs_error *error)
{
    fs_trial other;
    fs_status status = fs_trial_create(fit, &other, error);
    bool moved = true;
    for (int round = 0; status == FS_OK && moved && !isnan(*found->noise.thresholds); ++round) {
        status = profile_all(fit, round < 2, found, &other, &moved, error);
        if (moved) {
            fs_forget_intervals(found);
        }
    }
    warn_of_estimates(fit, found);
    const bool has_intervals = status == FS_OK && !moved;
    for (int k = 0; has_intervals && k < fit->unknowns.count; ++k) {
        warn_of_open_sides(fit, found, k);
    }
    if (has_intervals) {
        status = check_spacing(fit, found, &other, error);
    }
    fs_trial_free(fit, &other);
    return status;
}
