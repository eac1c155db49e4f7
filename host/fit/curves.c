/* The fitted curve of each series, with its 95% band, to the end of its case. */
#include "fit/findings.h"

#include "base/text.h"
#include "draw/plot.h"
#include "io/table.h"
#include "output/labels.h"

#include <stdlib.h>

enum { TIMES = 81 };

/* NaN from where the run fails. */
typedef struct {
    double t[TIMES];
    double values[FS_DATA_KINDS][TIMES];
} forecast;

static void make_forecast(fs_fitting *fit, const fs_setup *setup, const fs_place *place,
                          double coarseness, forecast *ahead)
{
    fs_probe probe;
    bool is_sound =
        fs_trial_start(fit, setup, place, coarseness, fit->device, &probe, NULL) == FS_OK;
    const double end = is_sound ? fs_plan_duration(&probe.simulation->plan) : NAN;
    for (int m = 0; m < TIMES; ++m) {
        ahead->t[m] = end * pow(m / (TIMES - 1.0), 1.5); /* a start is quick */
        is_sound = is_sound && fs_trial_advance(fit, &probe, 0, ahead->t[m], NULL) == FS_OK;
        ahead->t[m] += setup->start;
        double row[FS_MOST_COLUMNS];
        is_sound = is_sound && fs_measured_row(&probe.simulation->plan, probe.simulation->solver,
                                               row, NULL) == FS_OK;
        for (fs_kind kind = 0; kind < FS_DATA_KINDS; ++kind) {
            ahead->values[kind][m] =
                is_sound && fs_is_series(kind) ? fs_probe_value(&probe, row, kind) : NAN;
        }
    }
    fs_probe_free(&probe);
}

/* Takes the direction of unknown k out of a covariance, as Cholesky's method does. */
static fs_place take_direction(int count, int k, fs_slopes *spread)
{
    const double size = sqrt(spread->covariance[k][k]);
    fs_place direction = {0};
    for (int a = 0; size > 0 && a < count; ++a) {
        direction.z[a] = spread->covariance[a][k] / size;
    }
    for (int m = 0; m < count * count; ++m) {
        spread->covariance[m / count][m % count] -= direction.z[m / count] * direction.z[m % count];
    }
    return direction;
}

/* The best forecast, and the square of its band's half width, at the largest of the intervals'
 * limits. Each further run moves along an independent direction, so that nothing need cancel where
 * a curve has a corner. The third forecast is scratch. */
static void make_forecasts(fs_fitting *fit, const fs_findings *found, fs_slopes spread,
                           const fs_setup *setup, forecast *forecasts)
{
    const double most_move = 0.03;
    const fs_unknown *unknowns = fit->unknowns.items;
    const int count = found->has_intervals ? fit->unknowns.count : 0;
    make_forecast(fit, setup, &found->best.place, found->best.coarseness, forecasts);
    forecasts[1] = (forecast){0};
    double threshold = 0;
    for (int k = 0; k < count; ++k) {
        threshold = fmax(threshold, found->noise.thresholds[k]);
    }
    for (int k = 0; k < count; ++k) {
        if (!fs_unknown_serves(&unknowns[k], setup->experiment)) {
            continue;
        }
        const fs_place direction = take_direction(count, k, &spread);
        fs_place place = found->best.place;
        double share = sqrt(threshold);
        for (int a = 0; a < count; ++a) {
            share = fmin(share, most_move / fabs(direction.z[a]));
        }
        share *= place.z[k] + most_move < unknowns[k].high ? 1 : -1;
        for (int a = 0; a < count; ++a) {
            place.z[a] =
                fmin(fmax(place.z[a] + share * direction.z[a], unknowns[a].low), unknowns[a].high);
        }
        make_forecast(fit, setup, &place, found->best.coarseness, &forecasts[2]);
        for (int m = 0; share != 0 && m < FS_DATA_KINDS * TIMES; ++m) {
            const double rise =
                forecasts[2].values[m / TIMES][m % TIMES] - forecasts->values[m / TIMES][m % TIMES];
            forecasts[1].values[m / TIMES][m % TIMES] += threshold * pow(rise / share, 2);
        }
    }
}

static bool has_kind(const fs_setup *setup, fs_kind kind)
{
    bool has = false;
    for (size_t k = 0; k < setup->count; ++k) {
        has = has || setup->targets[k].datum->kind == kind;
    }
    return has;
}

/* A plot, and the rows of its table. */
typedef struct {
    fs_plot plot;
    cJSON *rows;
} figure;

static void add_curve(const fs_fitting *fit, const fs_findings *found, const forecast *forecasts,
                      fs_kind kind, const fs_setup *setup, uint32_t colour, figure *shown)
{
    const fs_targets *targets = &fit->targets;
    fs_plot *plot = &shown->plot;
    const bool is_first = plot->curve_count == 0;
    const double *best = forecasts->values[kind];
    double edges[2][TIMES];
    shown->rows = is_first ? cJSON_CreateArray() : shown->rows;
    for (int m = 0; m < TIMES; ++m) {
        const double reach = found->has_intervals ? sqrt(forecasts[1].values[kind][m]) : NAN;
        edges[0][m] = best[m] >= 0 && reach > best[m] ? 0 : best[m] - reach;
        edges[1][m] = best[m] + reach;
        cJSON *row = fs_json_add_row(shown->rows);
        if (targets->setup_count > 1) {
            fs_json_add_text(row, "experiment", targets->experiments[setup->experiment].text);
        }
        cJSON_AddNumberToObject(row, "t", forecasts->t[m]);
        cJSON_AddNumberToObject(row, fs_kind_name(&targets->columns, kind), best[m]);
        cJSON_AddNumberToObject(row, "low", edges[0][m]);
        cJSON_AddNumberToObject(row, "high", edges[1][m]);
    }
    fs_plot_begin(plot, FS_SHADED, colour, "%s",
                  is_first && found->has_intervals ? "95% band" : "");
    for (int k = 0; k < 2 * TIMES; ++k) {
        const int m = k < TIMES ? k : 2 * TIMES - 1 - k;
        if (isfinite(edges[k < TIMES][m])) {
            fs_plot_point(plot, forecasts->t[m], edges[k < TIMES][m]);
        }
    }
    fs_plot_begin(plot, FS_LINE, colour, "%s",
                  !is_first                 ? ""
                  : fit->unknowns.count > 0 ? "fitted"
                                            : "the case");
    for (int m = 0; m < TIMES; ++m) {
        fs_plot_point(plot, forecasts->t[m], best[m]);
    }
}

static uint32_t colour_of(const fs_targets *targets, int experiment)
{
    return targets->experiment_count == 1
               ? FS_INK
               : fs_series_colour((size_t)experiment, (size_t)targets->experiment_count);
}

static fs_status finish_plot(const fs_targets *targets, fs_kind kind, const fs_plan *plan,
                             const char *folder, figure *shown, fs_error *error)
{
    fs_plot *plot = &shown->plot;
    static const char *const formats[] = {"%.0s", "%s", "%s\u00B2", "%s\u00B3"};
    const fs_label unit = fs_unit_in(
        plan, FS_KEY_LENGTH_UNIT, formats[fs_power_of(fs_dimension_of(&targets->columns, kind))]);
    fs_format(plot->title, sizeof plot->title, "The data and the fit");
    plot->x = (fs_plot_axis){.label = "t", .unit = fs_unit(plan, FS_KEY_TIME_UNIT)};
    plot->y = (fs_plot_axis){.label = fs_kind_name(&targets->columns, kind), .unit = unit.text};
    for (int experiment = 0; experiment < targets->experiment_count; ++experiment) {
        fs_plot_begin(plot, FS_DOTS, colour_of(targets, experiment), "%s",
                      targets->experiment_count == 1 ? "observed"
                                                     : targets->experiments[experiment].text);
        for (const fs_setup *setup = targets->setups;
             setup < targets->setups + targets->setup_count; ++setup) {
            for (const fs_target *target = setup->targets; target < setup->targets + setup->count;
                 ++target) {
                if (target->datum->kind == kind && target->experiment == experiment) {
                    fs_plot_point(plot, setup->start + target->datum->t, target->datum->value);
                }
            }
        }
    }
    fs_label name;
    fs_format(name.text, sizeof name.text, "fit_%s", plot->y.label);
    FS_TRY(fs_table_write_csv(fs_path_in(folder, "%s.csv", name.text).text, shown->rows, error));
    return fs_plot_write(plot, fs_plot_path(plan->settings, folder, name.text).text, error);
}

fs_status fs_draw_curves(fs_fitting *fit, const fs_findings *found, const fs_plan *plan,
                         const char *folder, fs_error *error)
{
    const double anchor =
        0.5; /* along a ridge that the data leave open, a linear band means nothing */
    const fs_targets *targets = &fit->targets;
    figure figures[FS_DATA_KINDS] = {0};
    fs_slopes spread = {.columns = found->slopes.columns};
    forecast *forecasts = calloc(3, sizeof *forecasts);
    fs_status status = forecasts == NULL      ? FS_OUT_OF_MEMORY(error)
                       : found->has_intervals ? fs_slopes_invert(fit, 0, anchor, &spread, error)
                                              : FS_OK;
    for (const fs_setup *setup = targets->setups;
         status == FS_OK && setup < targets->setups + targets->setup_count; ++setup) {
        bool is_made = false;
        for (fs_kind kind = 0; kind < FS_DATA_KINDS; ++kind) {
            if (!fs_is_series(kind) || !has_kind(setup, kind)) {
                continue;
            }
            if (!is_made) {
                make_forecasts(fit, found, spread, setup, forecasts);
                is_made = true;
            }
            add_curve(fit, found, forecasts, kind, setup,
                      targets->setup_count == 1 ? FS_FRONT : colour_of(targets, setup->experiment),
                      &figures[kind]);
        }
    }
    for (fs_kind kind = 0; kind < FS_DATA_KINDS; ++kind) {
        status = status == FS_OK && figures[kind].plot.curve_count > 0
                     ? finish_plot(targets, kind, plan, folder, &figures[kind], error)
                     : status;
        fs_plot_free(&figures[kind].plot);
        cJSON_Delete(figures[kind].rows);
    }
    free(forecasts);
    return status;
}
