/* What is written once a run stops. */
#include "run/run.h"

#include <stdlib.h>

void fs_json_add_device(cJSON *object, const fs_device *device)
{
    fs_json_add_text(object, "backend", fs_device_property(device, "backend"));
    fs_json_add_text(object, "device", fs_device_property(device, "name"));
    fs_json_add_text(object, "device_type", fs_device_property(device, "type"));
    fs_json_add_text(object, "precision", fs_device_property(device, "precision"));
}

typedef struct {
    fs_wave_fit fit;
    double dominant_wavenumber;
} findings;

static fs_status write_plots(fs_run_state *run, findings *found, fs_error *error)
{
    FS_TRY(fs_series_analyse(run, &found->fit, error));
    if (run->simulation->watch.outcome != FS_BROKEN) {
        FS_TRY(fs_history_note(run, true, error));
    }
    FS_TRY(fs_history_plot(run, error));
    return run->simulation->plan.shape == FS_WAVE
               ? fs_spectrum_write(run, &found->dominant_wavenumber, error)
               : FS_OK;
}

static cJSON *summarise(const fs_run_state *run, const char *outcome, const findings *found)
{
    const fs_plan *plan = &run->simulation->plan;
    const fs_solver_state *state = fs_run_now(run);
    cJSON *summary = cJSON_CreateObject();
    fs_json_add_text(summary, "outcome", outcome);
    cJSON_AddNumberToObject(summary, "t", state->t);
    cJSON_AddNumberToObject(summary, "steps", (double)state->steps);
    fs_json_add_device(summary, run->simulation->device);
    cJSON_AddNumberToObject(summary, "nx", fs_grid_nx(&plan->problem.grid));
    cJSON_AddNumberToObject(summary, "ny", fs_grid_ny(&plan->problem.grid));
    cJSON_AddNumberToObject(summary, "spacing", plan->problem.grid.spacing);
    cJSON_AddNumberToObject(summary, "solve_seconds", run->simulation->solve_seconds);
    cJSON_AddNumberToObject(summary, "area", state->area);
    cJSON_AddNumberToObject(summary, "mass", state->mass);
    if (plan->shape == FS_WAVE) {
        cJSON_AddNumberToObject(summary, "speed", found->fit.speed);
        cJSON_AddNumberToObject(summary, "theory_speed", plan->theory.speed);
        cJSON_AddNumberToObject(summary, "growth_rate", found->fit.growth_rate);
        cJSON_AddNumberToObject(summary, "theory_growth_rate", plan->theory.growth_rate);
        cJSON_AddNumberToObject(summary, "dominant_wavenumber", found->dominant_wavenumber);
        cJSON_AddNumberToObject(summary, "theory_q_max", plan->theory.q_max);
    }
    cJSON *warnings = cJSON_AddArrayToObject(summary, "warnings");
    for (size_t k = 0; warnings != NULL && k < plan->warnings.count; ++k) {
        cJSON_AddItemToArray(warnings, cJSON_CreateString(plan->warnings.texts[k]));
    }
    fs_json_add_text(summary, "version", fs_version());
    return summary;
}

fs_status fs_summary_write(fs_run_state *run, const char *outcome, const char *failure, char **text,
                           fs_error *error)
{
    findings found = {{NAN, NAN}, NAN};
    const fs_status plotted = write_plots(run, &found, error);
    if (failure == NULL) {
        FS_TRY(plotted);
    }
    cJSON *summary = summarise(run, outcome, &found);
    if (failure != NULL) {
        fs_json_add_text(summary, "error", failure);
    }
    char *json = NULL;
    FS_TRY(fs_json_finish(summary, &json, error));
    const fs_status status =
        fs_write_text_file(fs_path_in(run->folder, "summary.json").text, json, error);
    if (status == FS_OK && text != NULL) {
        *text = json;
    } else {
        free(json);
    }
    return status;
}
