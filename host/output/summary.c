#include "output/summary.h"

#include "device/list.h"
#include "model/clock.h"

#include <stdlib.h>

static cJSON *summarise(const fs_view *view, const fs_verdict *verdict)
{
    const fs_plan *plan = view->plan;
    const fs_solver_state *state = view->now;
    cJSON *summary = cJSON_CreateObject();
    fs_json_add_text(summary, "outcome", verdict->outcome);
    cJSON_AddNumberToObject(summary, "t", fs_clock(&plan->problem, state->t));
    cJSON_AddNumberToObject(summary, "steps", (double)state->steps);
    fs_json_add_device(summary, view->device);
    cJSON_AddNumberToObject(summary, "nx", fs_grid_nx(&plan->problem.grid));
    cJSON_AddNumberToObject(summary, "ny", fs_grid_ny(&plan->problem.grid));
    cJSON_AddNumberToObject(summary, "spacing", plan->problem.grid.spacing);
    cJSON_AddNumberToObject(summary, "nodes_used", state->most_nodes);
    cJSON_AddNumberToObject(summary, "solve_seconds", verdict->solve_seconds);
    cJSON_AddNumberToObject(summary, "area", state->area);
    cJSON_AddNumberToObject(summary, "mass", state->fields->mass);
    if (fs_rival_row(&plan->problem.model) >= 0) {
        cJSON_AddNumberToObject(summary, "outside_mass",
                                state->fields[fs_rival_row(&plan->problem.model)].mass);
    }
    cJSON_AddNumberToObject(summary, "balance", state->balance.worst);
    for (int column = FS_SERIES_COLUMNS; column < plan->columns.count; ++column) {
        cJSON_AddNumberToObject(summary, plan->columns.names[column].name, view->row[column]);
    }
    if (plan->problem.follows) {
        cJSON_AddNumberToObject(summary, "x_offset",
                                plan->problem.grid.spacing * (double)state->shifted_cells);
    }
    const cJSON *found = NULL;
    cJSON_ArrayForEach (found, verdict->findings) {
        cJSON_AddItemToObject(summary, found->string, cJSON_Duplicate(found, true));
    }
    fs_json_add_warnings(summary, &plan->warnings);
    fs_json_add_text(summary, "version", fs_version());
    return summary;
}

fs_status fs_summary_write(const fs_view *view, const fs_verdict *verdict, char **text,
                           fs_error *error)
{
    cJSON *summary = summarise(view, verdict);
    if (verdict->failure != NULL) {
        fs_json_add_text(summary, "error", verdict->failure);
    }
    char *json = NULL;
    FS_TRY(fs_json_finish(summary, &json, error));
    const fs_status status =
        fs_write_text_file(fs_path_in(view->folder, "summary.json").text, json, error);
    if (status == FS_OK && text != NULL) {
        *text = json;
    } else {
        free(json);
    }
    return status;
}
