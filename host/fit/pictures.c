/* The data beside the fitted run, and each profile. */
#include "fit/findings.h"

#include "base/text.h"
#include "draw/plot.h"
#include "output/labels.h"

static fs_status draw_front(const fs_fitting *fit, const fs_target *target, const fs_front *front,
                            const fs_plan *plan, const char *path, fs_error *error)
{
    const fs_grid *grid = &fit->targets.grid;
    const char *length = fs_unit(plan, FS_KEY_LENGTH_UNIT);
    fs_plot plot = {.x = {"x", false, 0, fs_grid_width(grid), length},
                    .y = {"y", false, 0, fs_grid_height(grid), length},
                    .equal_units = true};
    fs_format(plot.title, sizeof plot.title, "The front at t = %.4g%s", target->datum->t,
              fs_unit_in(plan, FS_KEY_TIME_UNIT, " %s").text);
    fs_plot_begin(&plot, FS_LINE, FS_INK, "observed");
    for (size_t k = 0; k < target->patches.end_count; ++k) {
        if (k % 2 == 0) {
            fs_plot_point(&plot, NAN, NAN);
        }
        fs_plot_point(&plot, grid->spacing * target->patches.ends[k].x,
                      grid->spacing * target->patches.ends[k].y);
    }
    fs_plot_begin(&plot, FS_LINE, FS_FRONT, "fitted");
    fs_plot_front(&plot, front);
    return fs_plot_write(&plot, path, error);
}

static fs_status draw_series(const fs_fitting *fit, const fs_trial *best, fs_kind kind,
                             const fs_plan *plan, const char *path, fs_error *error)
{
    const fs_targets *targets = &fit->targets;
    fs_plot plot = {.title = "The data and the fit",
                    .x = {.label = "t", .unit = fs_unit(plan, FS_KEY_TIME_UNIT)},
                    .y = {.label = fs_kind_name(kind)}};
    for (int fitted = 0; fitted < 2; ++fitted) {
        fs_plot_begin(&plot, fitted ? FS_LINE : FS_DOTS, fitted ? FS_FRONT : FS_INK,
                      fitted ? "fitted" : "observed");
        for (const fs_target *target = targets->items; target < targets->items + targets->count;
             ++target) {
            if (target->datum->kind == kind) {
                fs_plot_point(&plot, target->datum->t,
                              target->datum->value + fitted * best->residuals[target->first]);
            }
        }
    }
    return fs_plot_write(&plot, path, error);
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
    for (const fs_target *target = targets->items; target < targets->items + targets->count;
         ++target) {
        if (target->datum->kind != FS_DENSITY_DATA) {
            continue;
        }
        fs_plot_begin(
            &plot, FS_DOTS,
            fs_viridis(0.9 * target->datum->t / targets->items[targets->count - 1].datum->t),
            "t = %.3g", target->datum->t);
        for (size_t k = 0; k < target->count; ++k) {
            const fs_patch *patch = &target->patches.items[k];
            const double share = pow(patch->factor * target->patches.gap, 2); /* 1 / members */
            fs_plot_point(
                &plot, share * patch->observed,
                share * (patch->observed + best->residuals[target->first + k] / patch->factor));
            largest = fmax(largest, share * patch->observed);
        }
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

fs_status fs_draw_findings(const fs_fitting *fit, const fs_findings *found, const fs_plan *plan,
                           const char *folder, fs_error *error)
{
    const fs_targets *targets = &fit->targets;
    for (size_t k = 0, masks = 0; k < targets->count; ++k) {
        if (targets->items[k].datum->kind == FS_MASK_DATA) {
            FS_TRY(draw_front(fit, &targets->items[k], &found->best.fronts[k], plan,
                              fs_path_in(folder, "fit_front_%04zu.png", masks++).text, error));
        }
    }
    for (fs_kind kind = FS_DENSITY_DATA; kind < FS_DATA_KINDS; ++kind) {
        const fs_path path = fs_path_in(folder, "fit_%s.png", fs_kind_name(kind));
        if (targets->counts[kind] > 0) {
            FS_TRY(kind == FS_DENSITY_DATA
                       ? draw_densities(fit, &found->best, plan, path.text, error)
                       : draw_series(fit, &found->best, kind, plan, path.text, error));
        }
    }
    for (int k = 0; k < fit->unknowns.count; ++k) {
        if (found->sides[k][0].count + found->sides[k][1].count > 0) {
            FS_TRY(draw_profile(&fit->unknowns.items[k], found->best.place.z[k], found->sides[k],
                                fs_path_in(folder, "profile_%04d.png", k).text, error));
        }
    }
    return FS_OK;
}
