/* The data beside the fitted run, and each profile. */
#include "fit/findings.h"

#include "base/text.h"
#include "draw/plot.h"
#include "model/clock.h"
#include "output/labels.h"

#include <stdlib.h>

/* The pictures of each kind are numbered in the order of the targets. */
typedef struct {
    fs_fitting *fit;
    const fs_trial *best;
    const char *folder;
    size_t counts[FS_DATA_KINDS];
} album;

/* Writes the plot with its numbers, whose `columns` name its coordinates, and frees it. */
static fs_status publish(const album *book, fs_plot *plot, const char *name, const char *columns,
                         fs_error *error)
{
    const fs_status status =
        fs_plot_write_numbers(plot, columns, fs_path_in(book->folder, "%s.csv", name).text, error);
    const fs_path path = fs_plot_path(book->fit->targets.setups->settings, book->folder, name);
    const fs_status drawn = fs_plot_write(plot, path.text, status == FS_OK ? error : NULL);
    return status == FS_OK ? drawn : status;
}

static fs_label numbered(const char *stem, size_t number)
{
    fs_label name;
    fs_format(name.text, sizeof name.text, "%s_%04zu", stem, number);
    return name;
}

/* Such as "t = 2 h", or "c, t = 2 h". */
static fs_label label_of(const fs_plan *plan, const fs_datum *datum)
{
    const bool is_of_u = fs_field_of(datum->kind) == 0;
    fs_label label;
    fs_format(label.text, sizeof label.text, "%s%st = %s%s",
              is_of_u ? "" : fs_kind_name(&plan->columns, datum->kind), is_of_u ? "" : ", ",
              fs_clock_text(&plan->problem, datum->t, 4).text,
              fs_unit_in(plan, FS_KEY_TIME_UNIT, " %s").text);
    return label;
}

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
    fs_format(plot.title, sizeof plot.title, "%s at %s", subject,
              label_of(plan, target->datum).text);
    name_experiment(book, target->experiment, &plot);
    return plot;
}

static fs_status finish_with_front(const album *book, fs_plot *plot, const fs_probe *probe,
                                   uint32_t colour, fs_label name, fs_error *error)
{
    fs_front front = {0};
    fs_status status = fs_solver_read_front(probe->simulation->solver, &front, error);
    fs_plot_begin(plot, FS_LINE, colour, "fitted front");
    fs_plot_front(plot, &front);
    status = status == FS_OK ? publish(book, plot, name.text, "x,y", error) : status;
    fs_plot_free(plot);
    free(front.points);
    return status;
}

static fs_status draw_front(album *book, const fs_probe *probe, const fs_target *target,
                            fs_error *error)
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
    return finish_with_front(book, &plot, probe, FS_FRONT,
                             numbered("fit_front", book->counts[FS_MASK_DATA]++), error);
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

/* All the maps of a field have one scale, of a round step. */
static double step_of_maps(const album *book, fs_kind kind, int steps)
{
    const fs_targets *targets = &book->fit->targets;
    double largest = 1e-6 * targets->sizes[kind];
    for (const fs_target *target = targets->items; target < targets->items + targets->count;
         ++target) {
        for (size_t k = 0; target->datum->kind == kind && k < target->count; ++k) {
            largest = fmax(largest, fabs(excess_of(book->best, target, k)));
        }
    }
    const double digit = pow(10, floor(log10(largest / (steps + 0.5))));
    return digit * ceil(largest / (steps + 0.5) / digit);
}

static fs_status draw_residuals(album *book, const fs_probe *probe, const fs_target *target,
                                fs_error *error)
{
    enum { STEPS = 4 };
    static const uint32_t colours[2 * STEPS + 1] = {
        0x1D4F91, 0x4A85BF, 0x8DB8DC, 0xCBDFEF, 0xF0F0F0, 0xF8DAC6, 0xEEA783, 0xD3654B, 0x9E2226};
    const double h = probe->setup->grid.spacing;
    const double step = step_of_maps(book, target->datum->kind, STEPS);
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
    return finish_with_front(book, &plot, probe, FS_INK,
                             numbered("fit_residual", book->counts[FS_DENSITY_DATA]++), error);
}

static fs_status add_profile(fs_plot *plot, fs_probe *probe, const fs_target *target,
                             uint32_t colour, fs_error *error)
{
    const fs_grid *grid = &probe->setup->grid;
    const double *means = NULL;
    int last = 0;
    FS_TRY(fs_probe_profile(probe, target, &means, &last, error));
    const fs_label label = label_of(&probe->simulation->plan, target->datum);
    plot->x.label = target->datum->is_radial ? "r" : "x";
    fs_plot_begin(plot, FS_DOTS, colour, "%s", label.text);
    for (size_t k = 0; k < target->count; ++k) {
        fs_plot_point(plot, target->datum[k].x, target->datum[k].value);
    }
    fs_plot_begin(plot, FS_LINE, colour, "_fitted, %s", label.text);
    for (int i = 0; i <= last; ++i) {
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
        const fs_kind form = fs_form_of(target->datum->kind);
        const uint32_t colour = fs_viridis(last > 0 ? 0.9 * target->datum->t / last : 0);
        FS_TRY(fs_trial_advance(book->fit, probe, 0, target->datum->t, error));
        FS_TRY(form == FS_MASK_DATA      ? draw_front(book, probe, target, error)
               : form == FS_DENSITY_DATA ? draw_residuals(book, probe, target, error)
               : form == FS_PROFILE_DATA
                   ? add_profile(&profiles[target->experiment], probe, target, colour, error)
                   : FS_OK);
    }
    return FS_OK;
}

static fs_status finish_profiles(album *book, const fs_plan *plan, int experiment, fs_plot *plot,
                                 fs_error *error)
{
    fs_format(plot->title, sizeof plot->title,
              "Observed profiles as dots, and fitted ones as lines");
    name_experiment(book, experiment, plot);
    const bool is_radial = *plot->x.label == 'r';
    plot->x.unit = fs_unit(plan, FS_KEY_LENGTH_UNIT);
    plot->y = (fs_plot_axis){.label = is_radial ? "density, averaged round the centre"
                                                : "density, averaged over y",
                             .unit = fs_unit(plan, FS_KEY_DENSITY_UNIT)};
    return publish(book, plot, numbered("fit_profile", book->counts[FS_PROFILE_DATA]++).text,
                   is_radial ? "r,density" : "x,density", error);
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

static fs_status draw_densities(const album *book, const fs_plan *plan, fs_error *error)
{
    const fs_targets *targets = &book->fit->targets;
    const char *unit = fs_unit(plan, FS_KEY_DENSITY_UNIT);
    fs_plot plot = {.title = "The mean density of each block",
                    .x = {.label = "observed", .unit = unit},
                    .y = {.label = "fitted", .unit = unit}};
    double largest = 0;
    for (const fs_target *target = targets->items; target < targets->items + targets->count;
         ++target) {
        if (fs_form_of(target->datum->kind) != FS_DENSITY_DATA) {
            continue;
        }
        fs_plot_begin(&plot, FS_DOTS,
                      fs_viridis(0.9 * fmin(target->datum->t / fs_plan_duration(plan), 1)), "%s%s",
                      target->experiment == 0 ? "" : "_", label_of(plan, target->datum).text);
        for (size_t k = 0; k < target->count; ++k) {
            const double observed = share_of(target, k) * target->patches.items[k].observed;
            fs_plot_point(&plot, observed, observed + excess_of(book->best, target, k));
            largest = fmax(largest, observed);
        }
    }
    if (plot.curve_count == 0) {
        return FS_OK;
    }
    fs_plot_begin(&plot, FS_DASHED, FS_INK, "equal");
    fs_plot_point(&plot, 0, 0);
    fs_plot_point(&plot, largest, largest);
    return publish(book, &plot, "fit_density", "observed,fitted", error);
}

static int by_z(const void *first, const void *second)
{
    const fs_vector *a = first;
    const fs_vector *b = second;
    return (a->x > b->x) - (a->x < b->x);
}

/* The root of the rise is nearly straight between the points, so the line takes it so. */
static fs_status draw_profile(const album *book, int index, const fs_profile_side *sides,
                              fs_error *error)
{
    const int pieces = 8;
    const fs_unknown *unknown = &book->fit->unknowns.items[index];
    fs_vector points[1 + 2 * FS_LENGTH(sides->points)] = {{book->best->place.z[index], 0}};
    size_t count = 1;
    for (int k = 0; k < sides[0].count + sides[1].count; ++k) {
        const fs_profile_point *point =
            k < sides[0].count ? &sides[0].points[k] : &sides[1].points[k - sides[0].count];
        points[count++] = (fs_vector){point->z, sqrt(point->rise)};
    }
    qsort(points, count, sizeof *points, by_z);
    const double least = fs_unknown_value(unknown, points->x);
    const double most = fs_unknown_value(unknown, points[count - 1].x);
    fs_plot plot = {.x = {.label = unknown->name, .logarithmic = least > 0 && most > 10 * least},
                    .y = {"the misfit's rise, over its 95% limit", false, -0.05, 2, NULL}};
    fs_format(plot.title, sizeof plot.title, "The profile of %s, whose best value is %.5g",
              unknown->name, fs_unknown_value(unknown, book->best->place.z[index]));
    fs_plot_begin(&plot, FS_LINE, FS_FRONT, "%s", "");
    for (const fs_vector *from = points; from + 1 < points + count; ++from) {
        for (int k = 0; k <= pieces; ++k) {
            fs_plot_point(&plot,
                          fs_unknown_value(unknown, from->x + (from[1].x - from->x) * k / pieces),
                          pow(from->y + (from[1].y - from->y) * k / pieces, 2));
        }
    }
    fs_plot_begin(&plot, FS_DOTS, FS_FRONT, "profile");
    for (size_t k = 0; k < count; ++k) {
        fs_plot_point(&plot, fs_unknown_value(unknown, points[k].x), pow(points[k].y, 2));
    }
    fs_plot_begin(&plot, FS_DASHED, FS_INK, "95%% limit");
    fs_plot_point(&plot, least, 1);
    fs_plot_point(&plot, most, 1);
    return publish(book, &plot, numbered("profile", (size_t)index).text, "value,rise", error);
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
    status = status == FS_OK ? draw_densities(&book, &plan, error) : status;
    status = status == FS_OK ? fs_draw_curves(fit, found, &plan, folder, error) : status;
    fs_plan_free(&plan);
    FS_TRY(status);
    for (int k = 0; k < fit->unknowns.count; ++k) {
        FS_TRY(found->sides[k][0].count + found->sides[k][1].count > 0
                   ? draw_profile(&book, k, found->sides[k], error)
                   : FS_OK);
    }
    return FS_OK;
}
