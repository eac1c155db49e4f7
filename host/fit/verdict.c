/* Says where a fit misleads, or has no answer. */
#include "fit/findings.h"

#include "base/text.h"
#include "fit/adequacy.h"

#include <stdarg.h>
#include <string.h>

/* Items in a sentence, joined by commas and a last "and". */
typedef struct {
    char text[FS_WARNING_SIZE / 2], last[FS_WARNING_SIZE / 2];
    int count;
} phrase;

static void add(phrase *list, const char *format, ...) FS_PRINTF(2);
static void add(phrase *list, const char *format, ...)
{
    fs_append(list->text, sizeof list->text, "%s%s", list->count > 1 ? ", " : "", list->last);
    va_list arguments;
    va_start(arguments, format);
    fs_format_list(list->last, sizeof list->last, format, arguments);
    va_end(arguments);
    ++list->count;
}

static const char *said(phrase *list)
{
    if (!fs_append(list->text, sizeof list->text, "%s%s", list->count > 1 ? " and " : "",
                   list->last)) {
        memcpy(list->text + sizeof list->text - sizeof "...", "...", sizeof "...");
        fs_repair_utf8(list->text);
    }
    return list->text;
}

static bool is_resolved(const fs_findings *found)
{
    return fs_resolves(1, found->best.layer);
}

bool fs_has_converged(const fs_fitting *fit, const fs_findings *found)
{
    return found->converged && !fit->is_interrupted &&
           (fit->unknowns.count == 0 || is_resolved(found));
}

static bool is_open(const fs_findings *found, int k, int above)
{
    return found->has_intervals && isnan(found->sides[k][above].end);
}

/* Returns whether the grid is at fault. */
static bool warn_of_grid(const fs_fitting *fit, const fs_findings *found, fs_warnings *warnings)
{
    phrase sides = {0};
    phrase moves = {0};
    for (int k = 0; found->has_intervals && k < fit->unknowns.count; ++k) {
        const fs_unknown *unknown = &fit->unknowns.items[k];
        const double z = found->refined.z[k];
        for (int above = 0; above < 2; ++above) {
            if (is_open(found, k, above) && found->sides[k][above].obstacle == FS_THIN_LAYER) {
                add(&sides, "%s %s %.3g", unknown->name, above ? "above" : "below",
                    fs_unknown_value(unknown, found->sides[k][above].reached.z[k]));
            }
        }
        if (z < found->sides[k][0].end || z > found->sides[k][1].end) {
            add(&moves, "%s from %.5g to about %.5g", unknown->name,
                fs_unknown_value(unknown, found->best.place.z[k]), fs_unknown_value(unknown, z));
        }
    }
    char text[2 * FS_WARNING_SIZE] = "";
    if (!is_resolved(found)) {
        fs_append(text, sizeof text,
                  "; at these values the layer behind the front is %.2g cells, too thin for "
                  "domain.spacing",
                  found->best.layer);
    } else if (sides.count > 0) {
        fs_append(text, sizeof text,
                  "; the layer behind the front gets too thin for domain.spacing with %s, so no "
                  "end is found there",
                  said(&sides));
    }
    if (moves.count > 0) {
        fs_append(text, sizeof text, "; halving domain.spacing would move %s, outside the interval",
                  said(&moves));
    }
    if (*text != '\0') {
        fs_warn(warnings, "the grid limits this fit, and not the data, so refine it:%s", text + 1);
    }
    return *text != '\0';
}

static void warn_of_misfit(const fs_fitting *fit, const fs_findings *found, fs_warnings *warnings)
{
    const fs_targets *targets = &fit->targets;
    double side = 0;
    for (size_t k = 0; k < targets->setup_count; ++k) {
        side = fmax(side, fmax(fs_grid_width(&targets->setups[k].grid),
                               fs_grid_height(&targets->setups[k].grid)));
    }
    const bool is_due_to_uf = fs_misses_front_density(fit);
    phrase poor = {0};
    bool of_masks = false;
    for (fs_kind kind = 0; kind < FS_DATA_KINDS; ++kind) {
        const double rms = fs_rms(targets, found->best.residuals, kind, FS_SHARED);
        if (rms > (kind == FS_MASK_DATA ? 0.05 * side : 0.3 * targets->sizes[kind]) &&
            !(is_due_to_uf && kind == FS_DENSITY_DATA)) {
            add(&poor, "'%s' is poor, with an rms of %.3g", fs_kind_name(&targets->columns, kind),
                rms);
            of_masks = of_masks || kind == FS_MASK_DATA;
        }
    }
    if (poor.count > 0) {
        fs_warn(warnings, "the fit to %s; check the units, the first guess%s and the model",
                said(&poor), of_masks ? ", initial.invert" : "");
    }
    if (is_due_to_uf) {
        fs_warn(warnings,
                "the measured density at the front is about %.3g, but model.uf is %g, so no run "
                "can match it there%s; set model.uf near that, or free it",
                targets->front_density, targets->uf,
                fs_trust_in(fit, FS_DENSITY_DATA) < 1 ? ", and the densities count for little"
                                                      : "");
    }
}

static void warn_of_specimens(const fs_fitting *fit, const fs_findings *found,
                              fs_warnings *warnings)
{
    phrase names = {0};
    for (int k = 0; k < found->noise.odd_count; ++k) {
        add(&names, "'%s'", fit->targets.experiments[found->noise.odd[k]].text);
    }
    if (names.count > 0) {
        fs_warn(warnings,
                "the experiment%s %s disagree%s with the rest; check its data and its case, or "
                "give it a key of its own with --each",
                names.count > 1 ? "s" : "", said(&names), names.count > 1 ? "" : "s");
    }
}

static void warn_of_bounds(const fs_fitting *fit, const fs_findings *found, fs_warnings *warnings)
{
    phrase held = {0};
    for (int k = 0; k < fit->unknowns.count; ++k) {
        const fs_unknown *unknown = &fit->unknowns.items[k];
        if (fs_unknown_is_held(unknown, found->best.place.z[k])) {
            add(&held, "%s is at its bound, %g", unknown->name,
                fs_unknown_value(unknown, found->best.place.z[k]));
        }
    }
    if (held.count > 0) {
        fs_warn(warnings,
                "%s, so no interval rests on the data alone; widen the bounds, or fix the key",
                said(&held));
    }
}

/* The other unknowns that moved with this one along its open sides, and are open too. */
static fs_unknown_set partners_of(const fs_fitting *fit, const fs_findings *found, int unknown)
{
    fs_unknown_set partners = 0;
    const double *best = found->best.place.z;
    for (int above = 0; above < 2; ++above) {
        const double *reached = found->sides[unknown][above].reached.z;
        for (int k = 0; is_open(found, unknown, above) && k < fit->unknowns.count; ++k) {
            const bool moves =
                fabs(reached[k] - best[k]) > 0.1 * fabs(reached[unknown] - best[unknown]);
            partners |= k != unknown && moves && (is_open(found, k, 0) || is_open(found, k, 1))
                            ? fs_only(k)
                            : 0;
        }
    }
    return partners;
}

static void warn_of_open_sides(const fs_fitting *fit, const fs_findings *found,
                               fs_warnings *warnings)
{
    fs_unknown_set on_ridge = 0;
    for (int k = 0; k < fit->unknowns.count; ++k) {
        const fs_unknown_set partners = partners_of(fit, found, k);
        on_ridge |= partners == 0 ? 0 : partners | fs_only(k);
    }
    phrase ridge = {0};
    phrase open[2] = {{.count = 0}, {.count = 0}}; /* by whether runs fail there */
    for (int k = 0; k < fit->unknowns.count; ++k) {
        const fs_unknown *unknown = &fit->unknowns.items[k];
        if ((on_ridge & fs_only(k)) != 0) {
            add(&ridge, "%s", unknown->name);
            continue;
        }
        for (int above = 0; above < 2 && !fs_unknown_is_held(unknown, found->best.place.z[k]);
             ++above) {
            const fs_profile_side *side = &found->sides[k][above];
            if (is_open(found, k, above) && side->obstacle != FS_THIN_LAYER) {
                add(&open[side->obstacle == FS_FAILING_RUNS],
                    "do not bound %s from %s (they fit as far as %.4g)", unknown->name,
                    above ? "above" : "below", fs_unknown_value(unknown, side->reached.z[k]));
            }
        }
    }
    if (ridge.count > 0) {
        fs_warn(warnings,
                "the data cannot separate %s: a change in one is made up by the rest; fix one of "
                "them, or add another kind of data",
                said(&ridge));
    }
    for (int fails = 0; fails < 2; ++fails) {
        if (open[fails].count > 0) {
            fs_warn(warnings, "the data %s; there %s", said(&open[fails]),
                    fails ? "runs begin to fail" : "the search ends");
        }
    }
}

static void warn_of_scarcity(const fs_fitting *fit, const fs_findings *found, fs_warnings *warnings)
{
    phrase kinds = {0};
    for (fs_kind kind = 0; kind < FS_DATA_KINDS; ++kind) {
        if (found->noise.is_assumed[kind]) {
            add(&kinds, "'%s'", fs_kind_name(&fit->targets.columns, kind));
        }
    }
    if (kinds.count > 0) {
        fs_warn(warnings, "%s has too few values to show its noise, %s", said(&kinds),
                isnan(*found->noise.thresholds) ? "so there are no intervals"
                                                : "which is taken as 5%, or for a mask as a cell");
    }
}

/* Only images show how a specimen's parts differ, and so how far another might. */
static void warn_of_few_specimens(const fs_fitting *fit, const fs_findings *found,
                                  fs_warnings *warnings)
{
    const int count = fs_specimen_count(&fit->targets);
    bool has_images = false;
    for (fs_kind kind = 0; kind < FS_DATA_KINDS; ++kind) {
        has_images =
            has_images || (fit->targets.counts[kind] > 0 && fs_form_of(kind) <= FS_DENSITY_DATA);
    }
    const bool has_sizes =
        fit->targets.counts[FS_SERIES_AREA] + fit->targets.counts[FS_RADIUS_DATA] > 0;
    if (found->has_intervals && has_sizes && !has_images && count < 3) {
        fs_warn(warnings,
                "the data are of %s, so an interval holds for %s alone; three or more would show "
                "how specimens differ",
                count == 1 ? "one specimen" : "two specimens",
                count == 1 ? "that specimen" : "those specimens");
    }
}

void fs_judge_findings(const fs_fitting *fit, const fs_findings *found, fs_warnings *warnings)
{
    if (fit->is_interrupted) {
        fs_warn(warnings,
                "the fit was interrupted; these are the best values so far, at a spacing of %.4g, "
                "and an interval may be missing for that reason alone",
                fs_spacing_at(fit->targets.setups, found->best.coarseness));
    } else if (!found->converged && is_resolved(found)) {
        fs_warn(warnings, "the search stopped before the misfit had a minimum; try another first "
                          "guess, bounds, or a finer grid");
    }
    const bool is_due_to_grid = warn_of_grid(fit, found, warnings);
    warn_of_misfit(fit, found, warnings);
    warn_of_specimens(fit, found, warnings);
    warn_of_bounds(fit, found, warnings);
    warn_of_open_sides(fit, found, warnings);
    warn_of_scarcity(fit, found, warnings);
    warn_of_few_specimens(fit, found, warnings);
    if (found->has_intervals && *found->unrefined.message != '\0') {
        fs_warn(warnings,
                "the grid's error is not checked, since half the spacing does not run: %s",
                found->unrefined.message);
    }
    for (size_t k = 0; k < found->best.warnings->count; ++k) {
        const char *text = found->best.warnings->texts[k];
        if (!is_due_to_grid || strstr(text, "so results are not accurate") == NULL) {
            fs_warn(warnings, "%s", text);
        }
    }
}
