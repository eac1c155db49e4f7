/* A sweep's measurements against its longest numeric key, on the theory's curves. */
#include "study/sweep_plot.h"
#include "base/crew.h"
#include "base/text.h"
#include "case/model_plan.h"
#include "draw/plot.h"
#include "io/files.h"
#include "output/labels.h"

typedef struct {
    const char *name; /* in the summary, and of the file */
    const char *label;
} quantity;

enum { SPEED, GROWTH_RATE, AREA, MASS };
static const quantity quantities[] = {{"speed", "front speed"},
                                      {"growth_rate", "growth rate \u03C9"},
                                      {"area", "final area"},
                                      {"mass", "final mass"}};

static const fs_varied *longest_numeric_axis(const fs_sweep_plan *sweep)
{
    const fs_varied *longest = NULL;
    for (const fs_varied *axis = sweep->axes; axis < sweep->axes + sweep->axis_count; ++axis) {
        if (!isnan(fs_varied_number(axis, 0)) &&
            (longest == NULL || axis->values.count > longest->values.count)) {
            longest = axis;
        }
    }
    return longest;
}

/* A key that the theory does not depend on gives a level line. */
static double theory_at(fs_case *settings, const fs_varied *axis, double value, double q,
                        int measured)
{
    fs_plan plan = {0};
    fs_theory theory;
    double result = NAN;
    if (fs_case_set(settings, axis->name, fs_number_text(value).text, NULL) == FS_OK &&
        fs_plan_model(settings, &plan, NULL) == FS_OK &&
        (measured == SPEED || fs_plan_text(&plan, FS_KEY_MODES) == NULL) &&
        fs_theory_of(&plan.problem.model, &theory, NULL) == FS_OK) {
        result = measured == SPEED
                     ? theory.speed
                     : fs_theory_growth_rate(&theory, axis->key == FS_KEY_WAVENUMBER ? value : q);
    }
    fs_plan_free(&plan);
    return result;
}

typedef struct {
    const fs_sweep_plan *sweep;
    const fs_varied *axis;
    const cJSON *const *rows;
    int measured; /* among the usual quantities, or after them */
    quantity shown;
    int threads;
} chart;

enum { MOST_INTERVALS = 200 };

/* Its points are found side by side. */
typedef struct {
    const chart *view;
    const fs_case *settings;
    double wavenumber;
    double values[MOST_INTERVALS + 1], theory[MOST_INTERVALS + 1];
} curve;

static void find_point(void *context, size_t k)
{
    curve *line = context;
    fs_case *settings = NULL;
    line->theory[k] = fs_case_copy(line->settings, &settings, NULL) == FS_OK
                          ? theory_at(settings, line->view->axis, line->values[k], line->wavenumber,
                                      line->view->measured)
                          : NAN;
    fs_case_free(settings);
}

static void add_theory(const chart *view, size_t run, double low, double high, fs_plot *plot)
{
    fs_case *settings = NULL;
    fs_plan plan;
    if (fs_sweep_run_plan(view->sweep, run, &plan, NULL) == FS_OK &&
        fs_sweep_run_case(view->sweep, run, &settings, NULL) == FS_OK) {
        const int intervals = plan.theory.is_plain ? MOST_INTERVALS : 40;
        curve line = {.view = view, .settings = settings, .wavenumber = plan.wavenumber};
        for (int k = 0; k <= intervals; ++k) {
            line.values[k] = low + (high - low) * k / intervals;
        }
        fs_crew_run(&(fs_crew){.spare = view->threads - 1}, find_point, &line,
                    (size_t)intervals + 1);
        for (int k = 0; k <= intervals; ++k) {
            if (!isnan(line.theory[k]) || view->axis->key == FS_KEYS ||
                fs_key_entry_of(view->axis->key)->kind != FS_WHOLE) {
                fs_plot_point(plot, line.values[k], line.theory[k]);
            }
        }
        if (view->sweep->axis_count == 1 && view->axis->key >= FS_KEY_WIDTH &&
            view->axis->key < FS_KEYS) {
            fs_model_title(&plan, plot->title, sizeof plot->title);
        }
    }
    fs_plan_free(&plan);
    fs_case_free(settings);
}

/* The runs that differ from `first` only along the axis. */
static void add_group(const chart *view, size_t first, uint32_t colour, fs_plot *plot)
{
    const fs_varied *axis = view->axis;
    char label[96] = "";
    for (const fs_varied *other = view->sweep->axes;
         other < view->sweep->axes + view->sweep->axis_count; ++other) {
        if (other != axis) {
            fs_append(label, sizeof label, ", %s = %.20s", fs_varied_name(other),
                      fs_varied_value(other, first));
        }
    }
    fs_plot_begin(plot, FS_DOTS, colour, "simulation%s", label);
    double low = axis->key == FS_KEY_WAVENUMBER ? 0 : NAN;
    double high = NAN;
    size_t sound_run = first;
    for (size_t k = 0, run = first; k < axis->values.count; ++k, run += axis->stride) {
        const double value = fs_json_number(view->rows[run], view->shown.name);
        fs_plot_point(plot, fs_varied_number(axis, run), value);
        if (!isnan(value)) {
            low = fmin(low, fs_varied_number(axis, run));
            high = fmax(high, fs_varied_number(axis, run));
            sound_run = run;
        }
    }
    if (!isnan(high) && view->measured < AREA) {
        fs_plot_begin(plot, FS_LINE, colour, "theory%s", label);
        add_theory(view, sound_run, low, high, plot);
    }
}

static bool was_measured(const chart *view)
{
    for (size_t run = 0; run < view->sweep->runs; ++run) {
        if (!isnan(fs_json_number(view->rows[run], view->shown.name))) {
            return true;
        }
    }
    return false;
}

static fs_status draw_chart(const chart *view, fs_error *error)
{
    const fs_varied *axis = view->axis;
    const size_t groups = view->sweep->runs / axis->values.count;
    fs_plot plot = {.x = {.label = fs_varied_name(axis)}, .y = {.label = view->shown.label}};
    fs_format(plot.title, sizeof plot.title, "Sweep over %s", axis->name);
    for (size_t group = 0; group < groups; ++group) {
        const size_t first =
            group / axis->stride * axis->stride * axis->values.count + group % axis->stride;
        add_group(view, first, fs_series_colour(group, groups), &plot);
    }
    return fs_plot_write(
        &plot, fs_plot_path(view->sweep->base, view->sweep->folder, view->shown.name).text, error);
}

fs_status fs_sweep_plot(const fs_sweep_plan *sweep, const cJSON *const *rows, int threads,
                        fs_error *error)
{
    chart view = {sweep, longest_numeric_axis(sweep), rows, SPEED, quantities[SPEED], threads};
    const bool has_waves = was_measured(&view);
    const int usual = FS_LENGTH(quantities);
    for (; view.axis != NULL && view.measured < usual + (int)sweep->base->measure_count;
         ++view.measured) {
        const char *name =
            view.measured < usual ? NULL : sweep->base->measures[view.measured - usual].name;
        view.shown = name == NULL ? quantities[view.measured] : (quantity){name, name};
        if (was_measured(&view) && !(has_waves && view.measured >= AREA && name == NULL)) {
            FS_TRY(draw_chart(&view, error));
        }
    }
    return FS_OK;
}
