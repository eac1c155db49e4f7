#include "output/trend.h"

static fs_line_fit fit_over(double from, double to)
{
    return (fs_line_fit){from, to, 0, 0, NAN, NAN};
}

static void add_to_fit(fs_line_fit *fit, double t, double value)
{
    const double start = fmax(fit->last_t, fit->from);
    const double stop = fmin(t, fit->to);
    if (stop > start && !isnan(fit->last_t)) {
        const double slope = (value - fit->last_value) / (t - fit->last_t);
        const double middle = (start + stop) / 2;
        const double area = (stop - start) * (value + slope * (middle - t));
        fit->integral += area;
        fit->moment +=
            area * (middle - (fit->from + fit->to) / 2) + slope * pow(stop - start, 3) / 12;
    }
    fit->last_t = t;
    fit->last_value = value;
}

double fs_line_slope(const fs_line_fit *fit)
{
    const double slope = 12 * fit->moment / pow(fit->to - fit->from, 3);
    return fit->to > fit->from && isfinite(slope) ? slope : NAN;
}

double fs_line_at(const fs_line_fit *fit, double t)
{
    return fit->integral / (fit->to - fit->from) +
           fs_line_slope(fit) * (t - (fit->from + fit->to) / 2);
}

fs_trend fs_trend_until(const fs_plan *plan, double t)
{
    /* The fits leave out the start, unless that is all there is. */
    const double time = plan->theory.time;
    const double settled = 0.1 * time;
    return (fs_trend){fit_over(t > 2 * settled * (1 + 1e-9) ? settled : 0, t),
                      fit_over(t > settled * (1 + 1e-9) ? settled : t / 10, fmin(t, time)),
                      plan->problem.start, fs_grid_height(&plan->problem.grid),
                      fmin(1e-5 * plan->problem.grid.spacing,
                           1e-3 * fabs(fs_plan_number(plan, FS_KEY_AMPLITUDE)))};
}

void fs_trend_add(fs_trend *trend, const double *row)
{
    add_to_fit(&trend->position, row[FS_SERIES_T] - trend->start,
               row[FS_SERIES_AREA] / trend->height);
    add_to_fit(&trend->log_amplitude, row[FS_SERIES_T] - trend->start,
               row[FS_SERIES_AMPLITUDE] < trend->faintest ? NAN : log(row[FS_SERIES_AMPLITUDE]));
}
