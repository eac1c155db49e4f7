#include "study/converge.h"

#include "base/text.h"
#include "case/planner.h"
#include "io/results.h"
#include "solver/device.h"
#include "study/converge_report.h"
#include "study/measure.h"
#include "study/richardson.h"

#include <string.h>

/* The grid's own limit comes long before. */
enum { MOST_LEVELS = 32 };

typedef struct {
    const fs_plan *plan;
    const fs_converge_request *request;
    fs_device *device;
    bool wanted[FS_QUANTITIES];
    int count;
    double spacings[MOST_LEVELS];
    double values[FS_QUANTITIES][MOST_LEVELS];
    fs_measurement finest;
} ladder;

const char *const fs_converge_files[] = {"converge.csv", "converge.png", NULL};

static fs_status choose_quantities(ladder *work, fs_error *error)
{
    const fs_converge_request *request = work->request;
    const size_t count = (size_t)fs_quantity_count(work->plan);
    const char *names[FS_QUANTITIES];
    for (fs_quantity k = 0; k < count; ++k) {
        names[k] = fs_quantity_name(work->plan, k);
        work->wanted[k] = request->count == 0 && fs_is_usual_quantity(work->plan, k);
    }
    for (size_t k = 0; k < request->count; ++k) {
        const char *name = request->quantities[k];
        const int index = fs_word_index(name, names, count);
        if (index < 0) {
            return FS_REFUSE(error, "unknown quantity '%.80s'; %s", name,
                             fs_hint_for(name, names, count).text);
        }
        if (!fs_has_quantity(work->plan, (fs_quantity)index)) {
            return FS_REFUSE(error, "this case has no quantity '%s'", name);
        }
        work->wanted[index] = true;
    }
    return FS_OK;
}

/* The spacings that keep the domain's size are the case's times this, over a whole number. A
 * wave's numbers do not depend on where its vacant ground ends. */
static int common_cells(const fs_plan *plan)
{
    int common = plan->problem.grid.cells_y;
    for (int other = plan->shape == FS_WAVE ? 0 : plan->problem.grid.cells_x; other != 0;) {
        const int rest = common % other;
        common = other;
        other = rest;
    }
    return common;
}

static fs_status climb(ladder *work, double spacing, fs_error *error)
{
    fs_case *settings = NULL;
    fs_plan plan = {0};
    fs_measurement result = {0};
    fs_status status = fs_case_copy(work->plan->settings, &settings, error);
    if (status == FS_OK) {
        status = fs_case_set(settings, "domain.spacing", fs_number_text(spacing).text, error);
    }
    if (status == FS_OK) {
        status = fs_plan_create(settings, &plan, error);
    }
    if (status == FS_OK) {
        status = fs_measure(&plan, work->device, work->request->monitor, work->request->context,
                            &result, error);
    }
    fs_plan_free(&plan);
    fs_case_free(settings);
    if (status != FS_OK) {
        fs_error_prefix(error, "at spacing %g: ", spacing);
        return status;
    }
    work->finest = result;
    work->spacings[work->count] = result.spacing;
    for (fs_quantity k = 0; k < FS_QUANTITIES; ++k) {
        work->values[k][work->count] = result.values[k];
    }
    ++work->count;
    return FS_OK;
}

static fs_status climb_first_three(ladder *work, fs_error *error)
{
    const double spacing = work->plan->problem.grid.spacing;
    const double cells = common_cells(work->plan);
    for (int doubling = -2; work->count < 3; ++doubling) {
        const double share = ldexp(cells, doubling);
        const double fitted = spacing * cells / ceil(share);
        if (doubling < 0 && (share < 1 || !fs_plan_suits_spacing(work->plan, fitted))) {
            continue;
        }
        const fs_status status = climb(work, fitted, error);
        /* A coarse grid may refuse a start that the case's own grid holds. */
        if (status != FS_OK && (status != FS_BAD_INPUT || doubling >= 0)) {
            return status;
        }
    }
    return FS_OK;
}

static double round_off(const ladder *work)
{
    return work->device->backend.is_double ? 1e-9 : 1e-5;
}

/* From the three levels before `end`. */
static fs_estimate estimate_of(const ladder *work, fs_quantity quantity, int end)
{
    const double *values = work->values[quantity] + end - 3;
    /* With a typed motility the error at the front falls unevenly. */
    return fs_richardson(work->spacings + end - 3, values, round_off(work) * fabs(values[2]),
                         fs_model_has_motility(&work->plan->problem.model) ? 1 : 2);
}

static double worst_error(const ladder *work, int end)
{
    double worst = 0;
    for (fs_quantity k = 0; k < FS_QUANTITIES; ++k) {
        if (work->wanted[k]) {
            worst = fmax(worst, estimate_of(work, k, end).error / fabs(work->values[k][end - 1]));
        }
    }
    return worst;
}

static fs_status meet_tolerance(ladder *work, fs_error *error)
{
    const double tolerance = work->request->tolerance;
    while (tolerance > 0 && worst_error(work, work->count) > tolerance) {
        const double worst = worst_error(work, work->count);
        if (tolerance < 2 * round_off(work) || work->count == MOST_LEVELS ||
            (work->count >= 5 && worst > 0.7 * worst_error(work, work->count - 2))) {
            return FS_FAIL(error,
                           "the tolerance %g is out of reach, since %s; the relative error is %.2g",
                           tolerance,
                           tolerance < 2 * round_off(work) ? "round-off is larger"
                                                           : "the error has stopped falling",
                           worst);
        }
        if (climb(work, work->spacings[work->count - 1] / 2, error) != FS_OK) {
            fs_error_prefix(error, "the tolerance %g was not met ", tolerance);
            return FS_FAILED;
        }
    }
    return FS_OK;
}

static void add_quantity(ladder *work, fs_quantity quantity, cJSON *quantities)
{
    const char *name = fs_quantity_name(work->plan, quantity);
    const fs_estimate estimate = estimate_of(work, quantity, work->count);
    cJSON *entry = cJSON_AddObjectToObject(quantities, name);
    cJSON_AddItemToObject(entry, "values",
                          cJSON_CreateDoubleArray(work->values[quantity], work->count));
    cJSON_AddNumberToObject(entry, "order", estimate.order);
    cJSON_AddNumberToObject(entry, "extrapolated", estimate.extrapolated);
    cJSON_AddNumberToObject(entry, "error", estimate.error);
    if (isnan(estimate.order)) {
        fs_warn(&work->finest.warnings, "%s %s", name,
                isnan(estimate.error)
                    ? "has no value on some grid, since the front or its ripple was gone"
                    : "does not converge steadily, so it is not extrapolated, "
                      "and its error is widened");
    }
}

static fs_status report(ladder *work, char **json, fs_error *error)
{
    const fs_converge_request *request = work->request;
    fs_warnings *warnings = &work->finest.warnings;
    cJSON *result = cJSON_CreateObject();
    cJSON_AddItemToObject(result, "spacings", cJSON_CreateDoubleArray(work->spacings, work->count));
    cJSON *quantities = cJSON_AddObjectToObject(result, "quantities");
    for (fs_quantity k = 0; k < FS_QUANTITIES; ++k) {
        if (work->wanted[k]) {
            add_quantity(work, k, quantities);
        }
    }
    if (work->finest.smoothing > 0) {
        fs_warn(warnings, "the filter's length, %.4g on every grid, is a further error",
                work->finest.smoothing);
    }
    if (work->spacings[2] < 0.99 * work->plan->problem.grid.spacing) {
        fs_warn(warnings, "no coarser grid than %.4g holds the case, so the spacings start there",
                work->spacings[0]);
    }
    fs_json_add_warnings(result, warnings);
    for (size_t k = 0; request->monitor != NULL && k < warnings->count; ++k) {
        request->monitor(request->context, 1, 1, warnings->texts[k]);
    }
    fs_status status = FS_OK;
    if (request->folder != NULL) {
        status = fs_results_clear(request->folder, fs_converge_files, error);
        status = status == FS_OK ? fs_converge_write(work->plan, result, request->folder, error)
                                 : status;
    }
    FS_TRY(fs_json_finish(result, json, error));
    return status;
}

fs_status fs_converge_plan(const fs_plan *plan, const fs_converge_request *request,
                           fs_device *device, char **json, fs_error *error)
{
    *json = NULL;
    if (!(request->tolerance >= 0 && request->tolerance < 1)) {
        return FS_REFUSE(error, "the tolerance is relative, from 0 to below 1, not %g",
                         request->tolerance);
    }
    ladder work = {.plan = plan, .request = request, .device = device};
    FS_TRY(choose_quantities(&work, error));
    FS_TRY(climb_first_three(&work, error));
    const fs_status met = meet_tolerance(&work, error);
    FS_TRY(report(&work, json, error));
    return met;
}

fs_status fs_converge(const fs_case *settings, const char *const *quantities, size_t count,
                      double tolerance, fs_device *device, fs_monitor monitor, void *context,
                      char **json, fs_error *error)
{
    *json = NULL;
    const fs_converge_request request = {quantities, count, tolerance, NULL, monitor, context};
    fs_plan plan;
    fs_status status = fs_plan_create(settings, &plan, error);
    if (status == FS_OK) {
        status = fs_converge_plan(&plan, &request, device, json, error);
    }
    fs_plan_free(&plan);
    return status;
}
