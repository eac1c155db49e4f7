/* The data beside the fitted run, and each profile. */
#include "fit/findings.h"

#include "base/text.h"
#include "draw/plot.h"
#include "output/labels.h"

#include <stdlib.h>

/* The pictures of each kind are numbered in the order of the targets. */
typedef struct {
    fs_fitting *fit;
    const fs_trial *best;
    const char *folder;
    size_t counts[FS_DATA_KINDS];
} album;

static void name_experiment(const album *book, int experiment, fs_plot *plot)
{
    if (book->fit->targets.experiment_count > 1) {
        fs_append(plot->title, sizeof plot->title, ", in %s",
                  book->fit->targets.experiments[experiment].text);
    }
}

static fs_plot plot_of(const album *book, const fs_probe *probe, const fs_target *target,
                       const char *subject)
{
    const fs_plan *plan = &probe->simulation->plan;
    const fs_grid *grid = &probe->setup->grid;
    const char *length = fs_unit(plan, FS_KEY_LENGTH_UNIT);
    fs_plot plot = {.x = {"x", false, 0, fs_grid_width(grid), length},
                    .y = {"y", false, 0, fs_grid_height(grid), length},
                    .equal_units = true};
    fs_format(plot.title, sizeof plot.title, "%s at t = %.4g%s", subject, target->datum->t,
              fs_unit_in(plan, FS_KEY_TIME_UNIT, " %s").text);
    name_experiment(book, target->experiment, &plot);
    return plot;
}

static fs_status finish_with_front(fs_plot *plot, const fs_probe *probe, uint32_t colour,
                                   const char *path, fs_error *error)
{
    fs_front front = {0};
    fs_status status = fs_solver_read_front(probe->simulation->solver, &front, error);
    fs_plot_begin(plot, FS_LINE, colour, "fitted front");
    fs_plot_front(plot, &front);
    status = status == FS_OK ? fs_plot_write(plot, path, error) : status;
    fs_plot_free(plot);
    free(front.points);
    return status;
}

static fs_status draw_front(const album *book, const fs_probe *probe, const fs_target *target,
                            const char *path, fs_error *error)
{
    const double h = probe->setup->grid.spacing;
    fs_plot plot = plot_of(book, probe, target, "The front");
    fs_plot_begin(&plot, FS_LINE, FS_INK, "observed");
    for (size_t k = 0; k < target->patches.end_count; ++k) {
        if (k % 2 == 0) {
            fs_plot_point(&plot, NAN, NAN);
        }
        fs_plot_point(&plot, h * target->patches.ends[k].x, h * target->patches.ends[k].y);
    }
    return finish_with_front(&plot, probe, FS_FRONT, path, error);
}

/* One over the number of corners that a block of a density has. */
static double share_of(const fs_target *target, size_t block)
{
    return pow(target->patches.items[block].factor * target->patches.gap, 2);
}

/* Of a block's mean density: fitted less observed. */
static double excess_of(const fs_trial *best, const fs_target *target, size_t block)
{
    return share_of(target, block) * best->residuals[target->first + block] /
           target->patches.items[block].factor;
}

/* All the maps of a fit have one scale, of a round step. */
static double step_of_maps(const album *book, int steps)
{
    const fs_targets *targets = &book->fit->targets;
    double largest = 1e-6 * targets->sizes[FS_DENSITY_DATA];
    for (const fs_target *target = targets->items; target < targets->items + targets->count;
         ++target) {
        for (size_t k = 0; target->datum->kind == FS_DENSITY_DATA && k < target->count; ++k) {
            largest = fmax(largest, fabs(excess_of(book->best, target, k)));
        }
    }
    const double digit = pow(10, floor(log10(largest / (steps + 0.5))));
    return digit * ceil(largest / (steps + 0.5) / digit);
}

static fs_status draw_residuals(const album *book, const fs_probe *probe, const fs_target *target,
                                const char *path, fs_error *error)
{
    enum { STEPS = 4 };
    static const uint32_t colours[2 * STEPS + 1] = {
        0x1D4F91, 0x4A85BF, 0x8DB8DC, 0xCBDFEF, 0xF0F0F0, 0xF8DAC6, 0xEEA783, 0xD3654B, 0x9E2226};
    const double h = probe->setup->grid.spacing;
    const double step = step_of_maps(book, STEPS);
    fs_plot plot = plot_of(book, probe, target, "Observed less fitted density");
    for (int level = STEPS; level >= -STEPS; --level) {
        fs_plot_begin(&plot, FS_SOLID, colours[STEPS + level], level == 0 ? "%g" : "%+.3g",
                      level * step);
        for (size_t k = 0; k < target->count; ++k) {
            const fs_vector at = target->patches.items[k].at;
            const bool is_here =
                fmin(fmax(round(-excess_of(book->best, target, k) / step), -STEPS), STEPS) == level;
            for (int corner = 0; is_here && corner <= 4; ++corner) {
                fs_plot_point(
                    &plot,
                    corner == 4
                        ? NAN
                        : h * (at.x - 0.5 + (corner == 1 || corner == 2) * target->patches.gap),
                    h * (at.y - 0.5 + (corner >= 2) * target->patches.gap));
            }
        }
    }
    return finish_with_front(&plot, probe, FS_INK, path, error);
}

static fs_status add_profile(fs_plot *plot, fs_probe *probe, const fs_target *target,
                             uint32_t colour, fs_error *error)
{
    const fs_grid *grid = &probe->setup->grid;
    const double *means = NULL;
    FS_TRY(fs_probe_profile(probe, target, &means, error));
    fs_plot_begin(plot, FS_DOTS, colour, "t = %.4g%s", target->datum->t,
                  fs_unit_in(&probe->simulation->plan, FS_KEY_TIME_UNIT, " %s").text);
    for (size_t k = 0; k < target->count; ++k) {
        fs_plot_point(plot, target->datum[k].x, target->datum[k].value);
    }
    fs_plot_begin(plot, FS_LINE, colour, "%s", "");
    for (int i = 0; i <= grid->cells_x; ++i) {
        fs_plot_point(plot, i * grid->spacing, means[i]);
    }
    return FS_OK;
}

/* The profiles go into their experiment's plot. */
static fs_status draw_targets(album *book, fs_probe *probe, fs_plot *profiles, fs_error *error)
{
    const fs_setup *setup = probe->setup;
    const double last = setup->targets[setup->count - 1].datum->t;
    for (const fs_target *target = setup->targets; target < setup->targets + setup->count;
         ++target) {
        const fs_kind kind = target->datum->kind;
        FS_TRY(fs_trial_advance(book->fit, probe, 0, target->datum->t, error));
        if (kind == FS_MASK_DATA) {
            FS_TRY(draw_front(
                book, probe, target,
                fs_path_in(book->folder, "fit_front_%04zu.png", book->counts[kind]++).text, error));
        } else if (kind == FS_DENSITY_DATA) {
            FS_TRY(draw_residuals(
                book, probe, target,
                fs_path_in(book->folder, "fit_residual_%04zu.png", book->counts[kind]++).text,
                error));
        } else if (kind == FS_PROFILE_DATA) {
            FS_TRY(add_profile(&profiles[target->experiment], probe, target,
                               fs_viridis(last > 0 ? 0.9 * target->datum->t / last : 0), error));
        }
    }
    return FS_OK;
}

static fs_status finish_profiles(album *book, const fs_plan *plan, int experiment, fs_plot *plot,
                                 fs_error *error)
{
    fs_format(plot->title, sizeof plot->title,
              "Observed profiles as dots, and fitted ones as lines");
    name_experiment(book, experiment, plot);
    plot->x = (fs_plot_axis){.label = "x", .unit = fs_unit(plan, FS_KEY_LENGTH_UNIT)};
    plot->y = (fs_plot_axis){.label = "density, averaged over y",
                             .unit = fs_unit(plan, FS_KEY_DENSITY_UNIT)};
    return fs_plot_write(
        plot,
        fs_path_in(book->folder, "fit_profile_%04zu.png", book->counts[FS_PROFILE_DATA]++).text,
        error);
}

static fs_status draw_setup(album *book, const fs_setup *setup, fs_error *error)
{
    bool has_images = false;
    for (size_t k = 0; k < setup->count; ++k) {
        has_images = has_images || !fs_is_series(setup->targets[k].datum->kind);
    }
    if (!has_images) {
        return FS_OK;
    }
    const int experiments = book->fit->targets.experiment_count;
    fs_plot *profiles = calloc((size_t)experiments, sizeof *profiles);
    if (profiles == NULL) {
        return FS_OUT_OF_MEMORY(error);
    }
    fs_probe probe;
    fs_status status = fs_trial_start(book->fit, setup, &book->best->place, book->best->coarseness,
                                      book->fit->device, &probe, error);
    status = status == FS_OK ? draw_targets(book, &probe, profiles, error) : status;
    for (int k = 0; k < experiments; ++k) {
        if (status == FS_OK && profiles[k].curve_count > 0) {
            status = finish_profiles(book, &probe.simulation->plan, k, &profiles[k], error);
        }
        fs_plot_free(&profiles[k]);
    }
    free(profiles);
    fs_probe_free(&probe);
    return status;
}

/* The first time after `t` that has a density; infinite if there is none. */
static double next_density_time(const fs_targets *targets, double t)
{
    double next = INFINITY;
    for (size_t k = 0; k < targets->count; ++k) {
        const fs_datum *datum = targets->items[k].datum;
        next = datum->kind == FS_DENSITY_DATA && datum->t > t ? fmin(next, datum->t) : next;
    }
    return next;
}

/* Returns the largest observed density. */
static double plot_densities(const fs_targets *targets, const fs_trial *best, double t,
                             fs_plot *plot)
{
    double largest = 0;
    for (const fs_target *target = targets->items; target < targets->items + targets->count;
         ++target) {
        for (size_t k = 0;
             target->datum->kind == FS_DENSITY_DATA && target->datum->t == t && k < target->count;
             ++k) {
            const double observed = share_of(target, k) * target->patches.items[k].observed;
            fs_plot_point(plot, observed, observed + excess_of(best, target, k));
            largest = fmax(largest, observed);
        }
    }
    return largest;
}

static fs_status draw_densities(const fs_fitting *fit, const fs_trial *best, const fs_plan *plan,
                                const char *path, fs_error *error)
{
    const fs_targets *targets = &fit->targets;
    const char *unit = fs_unit(plan, FS_KEY_DENSITY_UNIT);
    fs_plot plot = {.title = "The mean density of each block",
                    .x = {.label = "observed", .unit = unit},
                    .y = {.label = "fitted", .unit = unit}};
    double largest = 0;
    double last = 0;
    for (size_t k = 0; k < targets->count; ++k) {
        last = fmax(last, targets->items[k].datum->t);
    }
    double t = next_density_time(targets, -1);
    while (isfinite(t)) {
        fs_plot_begin(&plot, FS_DOTS, fs_viridis(0.9 * t / last), "t = %.3g", t);
        largest = fmax(largest, plot_densities(targets, best, t, &plot));
        t = next_density_time(targets, t);
    }
    fs_plot_begin(&plot, FS_DASHED, FS_INK, "equal");
    fs_plot_point(&plot, 0, 0);
    fs_plot_point(&plot, largest, largest);
    return fs_plot_write(&plot, path, error);
}

/* In the order of z, with the best value between the sides. */
static void plot_profile(fs_plot *plot, const fs_unknown *unknown, double best,
                         const fs_profile_side *sides)
{
    for (double last = -INFINITY; last < INFINITY;) {
        double z = best > last ? best : INFINITY;
        double rise = 0;
        for (const fs_profile_side *side = sides; side < sides + 2; ++side) {
            for (int k = 0; k < side->count; ++k) {
                if (side->points[k].z > last && side->points[k].z < z) {
                    z = side->points[k].z;
                    rise = side->points[k].rise;
                }
            }
        }
        if (z < INFINITY) {
            fs_plot_point(plot, fs_unknown_value(unknown, z), sqrt(rise));
        }
        last = z;
    }
}

static fs_status draw_profile(const fs_unknown *unknown, double best, const fs_profile_side *sides,
                              const char *path, fs_error *error)
{
    double ends[2] = {best, best};
    for (int above = 0; above < 2; ++above) {
        for (int k = 0; k < sides[above].count; ++k) {
            ends[above] = (above ? fmax : fmin)(ends[above], sides[above].points[k].z);
        }
    }
    const double least = fs_unknown_value(unknown, ends[0]);
    const double most = fs_unknown_value(unknown, ends[1]);
    fs_plot plot = {.x = {.label = unknown->name, .logarithmic = least > 0 && most > 10 * least},
                    .y = {.label = "root of the misfit's rise, over its 95% limit"}};
    fs_format(plot.title, sizeof plot.title, "The profile of %s, whose best value is %.5g",
              unknown->name, fs_unknown_value(unknown, best));
    fs_plot_begin(&plot, FS_LINE, FS_FRONT, "profile");
    plot_profile(&plot, unknown, best, sides);
    fs_plot_begin(&plot, FS_DOTS, FS_FRONT, "%s", "");
    plot_profile(&plot, unknown, best, sides);
    fs_plot_begin(&plot, FS_DASHED, FS_INK, "95%% limit");
    fs_plot_point(&plot, least, 1);
    fs_plot_point(&plot, most, 1);
    return fs_plot_write(&plot, path, error);
}

fs_status fs_draw_findings(fs_fitting *fit, const fs_findings *found, const char *folder,
                           fs_error *error)
{
    const fs_targets *targets = &fit->targets;
    album book = {fit, &found->best, folder, {0}};
    for (size_t k = 0; k < targets->setup_count; ++k) {
        FS_TRY(draw_setup(&book, &targets->setups[k], error));
    }
    fs_plan plan;
    fs_status status = fs_trial_plan(fit, targets->setups, &found->best.place, 1, &plan, error);
    if (status == FS_OK && targets->counts[FS_DENSITY_DATA] > 0) {
        status = draw_densities(fit, &found->best, &plan,
                                fs_path_in(folder, "fit_density.png").text, error);
    }
    status = status == FS_OK ? fs_draw_curves(fit, found, &plan, folder, error) : status;
    fs_plan_free(&plan);
    FS_TRY(status);
    for (int k = 0; k < fit->unknowns.count; ++k) {
        if (found->sides[k][0].count + found->sides[k][1].count > 0) {
            FS_TRY(draw_profile(&fit->unknowns.items[k], found->best.place.z[k], found->sides[k],
                                fs_path_in(folder, "profile_%04d.png", k).text, error));
        }
    }
    return FS_OK;
}
