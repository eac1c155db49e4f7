#include "case/field_plan.h"

#include "case/field_keys.h"
#include "model/measures.h"

#include <string.h>

static fs_status declare(fs_plan *plan, int row, fs_error *error)
{
    const int index = row - fs_first_declared_row(plan->settings);
    const fs_key declaration = fs_keys_of_field(plan->settings, row).declaration;
    if (row >= FS_MOST_FIELDS) {
        return fs_case_refuse(plan->settings, declaration, error,
                              "a case may have at most %d fields, with u and v", FS_MOST_FIELDS);
    }
    fs_field *field = &plan->problem.model.fields[row];
    *field = (fs_field){.side = fs_plan_word(plan, declaration), .is_declared = true};
    fs_format(field->name, sizeof field->name, "%s",
              fs_declared_name(plan->settings, (size_t)index));
    memcpy(field->section, field->name, sizeof field->section);
    if (field->side == FS_OUTSIDE && plan->problem.model.lacks_front) {
        return fs_case_refuse(plan->settings, declaration, error,
                              "shape = everywhere leaves no ground outside the front");
    }
    for (fs_own_key own = 0; own < FS_OWN_KEYS; ++own) {
        const fs_key key = fs_key_of_own(index, own);
        FS_TRY(fs_plan_default(plan, key, fs_key_entry_of(key)->fallback, error));
    }
    return FS_OK;
}

fs_status fs_plan_fields(fs_plan *plan, fs_error *error)
{
    fs_model *model = &plan->problem.model;
    const int first_declared = fs_first_declared_row(plan->settings);
    const int count = first_declared + (int)plan->settings->field_count;
    *model = (fs_model){{{"u", "model", .side = FS_INSIDE}, {"v", "outside", .side = FS_OUTSIDE}},
                        .gamma = fs_plan_number(plan, FS_KEY_GAMMA),
                        .lacks_front = fs_plan_word(plan, FS_KEY_SHAPE) == FS_NO_FRONT};
    for (; model->count < count; ++model->count) {
        FS_TRY(model->count < first_declared ? FS_OK : declare(plan, model->count, error));
        const fs_field_keys keys = fs_keys_of_field(plan->settings, model->count);
        fs_field *field = &model->fields[model->count];
        field->on_front =
            fs_plan_varies(plan, keys.on_front) ? 0 : fs_plan_number(plan, keys.on_front);
        field->kappa = fs_plan_number(plan, keys.kappa);
        field->diffusivity = fs_plan_number(plan, keys.diffusivity);
        field->growth = fs_plan_number(plan, keys.growth);
        field->capacity = fs_plan_number(plan, keys.capacity);
        field->is_steady = fs_plan_says_yes(plan, keys.steady);
    }
    return FS_OK;
}

fs_key fs_plan_first_coupling(const fs_plan *plan)
{
    for (int row = 0; row < plan->problem.model.count; ++row) {
        const fs_field_keys keys = fs_keys_of_field(plan->settings, row);
        if (keys.declaration != FS_KEYS) {
            return keys.declaration;
        }
        for (fs_key key = keys.attraction; key < keys.attraction + FS_FLOW_TERMS; ++key) {
            if (fs_plan_number(plan, key) != 0) {
                return key;
            }
        }
        if (fs_plan_says_yes(plan, keys.steady) || fs_plan_number(plan, keys.diffusivity) == 0) {
            return fs_plan_says_yes(plan, keys.steady) ? keys.steady : keys.diffusivity;
        }
    }
    return fs_plan_number(plan, FS_KEY_SPEED) != 0 ? FS_KEY_SPEED : FS_KEYS;
}

static bool has_flow(const fs_field *field)
{
    bool has_any = false;
    for (int k = 0; k < FS_FLOW_TERMS; ++k) {
        has_any = has_any || field->terms->flows[k] != 0;
    }
    return has_any;
}

static fs_status check_walls(const fs_plan *plan, const fs_field *field, fs_key left,
                             fs_error *error)
{
    for (fs_side side = 0; side < FS_SIDES; ++side) {
        const fs_key key = (fs_key)((int)left + (int)side);
        const bool is_seam = fs_is_periodic(&plan->problem.grid, side);
        const char *domains = fs_key_entry_of((fs_key)(FS_KEY_LEFT + side))->name;
        if (is_seam && field->terms->is_held[side]) {
            return fs_case_refuse(plan->settings, key, error,
                                  "%s never meets that wall, since %s is periodic", field->name,
                                  domains);
        }
        if (!is_seam && fs_plan_word(plan, key) == FS_WORD_PERIODIC) {
            return fs_case_refuse(plan->settings, key, error,
                                  "a seam is the whole domain's; set %s = periodic", domains);
        }
        if (field->terms->is_held[side] && field->is_immobile && !has_flow(field)) {
            return fs_case_refuse(plan->settings, key, error,
                                  "%s never meets that wall, since it neither diffuses nor drifts",
                                  field->name);
        }
    }
    return FS_OK;
}

static fs_status check_front_law(const fs_plan *plan, const fs_field *field, fs_key on_front,
                                 fs_error *error)
{
    const fs_model *model = &plan->problem.model;
    const fs_graph *graph = &model->terms->graph;
    for (int row = 0; row < model->count; ++row) {
        const fs_field *other = &model->fields[row];
        if (other->side != FS_EVERYWHERE &&
            fs_graph_names(graph, field->terms->on_front, row, row + 1)) {
            return fs_case_refuse(
                plan->settings, on_front, error,
                "may name only fields that live everywhere, but %s ends at the front", other->name);
        }
        if (!other->is_declared && model->gamma != 0 &&
            fs_graph_names(graph, field->terms->speed, row, row + 1)) {
            return fs_case_refuse(plan->settings, FS_KEY_SPEED, error,
                                  "cannot name %s with surface tension, since the speed would then "
                                  "follow the curvature, and need far shorter steps",
                                  other->name);
        }
    }
    return field->terms->on_front != 0 && field->is_immobile && has_flow(field)
               ? fs_case_refuse(plan->settings, on_front, error,
                                "must be a number for a field that drifts, but does not diffuse")
               : FS_OK;
}

static fs_status check_field(const fs_plan *plan, int row, fs_error *error)
{
    const fs_model *model = &plan->problem.model;
    const fs_field *field = &model->fields[row];
    const fs_field_keys keys = fs_keys_of_field(plan->settings, row);
    const bool has_kappa = field->terms->kappa != 0;
    if (field->side == FS_EVERYWHERE &&
        (has_kappa || field->on_front != 0 || fs_has_front_law(field))) {
        return fs_case_refuse(
            plan->settings, has_kappa ? keys.kappa : keys.on_front, error,
            "%s lives everywhere, so it does not end at the front; declare it inside or outside",
            field->name);
    }
    if (field->is_immobile && has_kappa && !model->lacks_front) {
        return fs_case_refuse(plan->settings, keys.diffusivity, error,
                              "must be above 0, since %s moves the front by the slope of %s",
                              fs_case_key_name(plan->settings, keys.kappa).text, field->name);
    }
    if (field->is_immobile && field->is_steady && has_flow(field)) {
        return fs_case_refuse(plan->settings, keys.diffusivity, error,
                              "must be above 0 for a steady field that drifts");
    }
    if (fs_plan_text(plan, keys.density) == NULL &&
        fs_depends(&model->terms->graph, field->terms->capacity, FS_OF_FIELDS)) {
        return fs_case_refuse(plan->settings, keys.density, error,
                              "is required, since the capacity names a field");
    }
    if (field->is_immobile && field->terms->is_held[FS_ON_OBSTACLES]) {
        return fs_case_refuse(plan->settings, (fs_key)(keys.left + FS_ON_OBSTACLES), error,
                              "cannot hold %s, since it does not diffuse", field->name);
    }
    FS_TRY(check_front_law(plan, field, keys.on_front, error));
    return field->is_declared ? check_walls(plan, field, keys.left, error) : FS_OK;
}

/* 0 for a file, which a resumed run does not have. */
static fs_status size_of_start(const fs_plan *plan, fs_key key, double *size, fs_error *error)
{
    const int samples = 2000;
    *size = 0;
    if (fs_key_takes_path(key, fs_plan_text(plan, key))) {
        return FS_OK;
    }
    const fs_scope scope = fs_plan_scope(plan, FS_PLACE_SCOPE);
    fs_formula start;
    const fs_status status =
        fs_formula_read(fs_plan_text(plan, key), &scope, plan->maps, &start, error);
    double sum = 0;
    for (int k = 0; status == FS_OK && k <= samples; ++k) {
        const fs_site site =
            k < samples ? fs_sample_site(&plan->problem.grid, plan->problem.model.fields, k, 0)
                        : (fs_site){scope.centre[0], scope.centre[1], 0, 0};
        const double value = fs_formula_at(&start, site);
        *size = isfinite(value) ? fmax(*size, value) : *size;
        sum += isfinite(value) ? fabs(value) : 0;
    }
    /* A formula for one side of the front may fall far below 0 on the other. */
    *size = *size > 0 ? *size : sum / samples;
    fs_formula_free(&start);
    return fs_case_blame(plan->settings, key, status, error);
}

fs_status fs_plan_check_fields(fs_plan *plan, fs_error *error)
{
    fs_model *model = &plan->problem.model;
    for (int row = 0; row < model->count; ++row) {
        FS_TRY(check_field(plan, row, error));
        if (model->fields[row].is_declared) {
            FS_TRY(size_of_start(plan, fs_keys_of_field(plan->settings, row).density,
                                 &model->fields[row].capacity, error));
        }
    }
    return FS_OK;
}

fs_status fs_plan_measures(fs_plan *plan, fs_error *error)
{
    const char *texts[FS_MOST_MEASURES];
    const int count = (int)plan->settings->measure_count;
    for (int k = 0; k < count; ++k) {
        texts[k] = fs_plan_text(plan, (fs_key)(FS_KEY_FIRST_MEASURE + k));
    }
    int blamed = 0;
    const fs_status status =
        count == 0 ? FS_OK
                   : fs_measures_read(&plan->problem.model, texts, count,
                                      fs_plan_scope(plan, FS_NUMBER_SCOPE), plan->columns.names,
                                      plan->columns.count, &blamed, error);
    return status == FS_OK ? FS_OK
                           : fs_case_blame(plan->settings, (fs_key)(FS_KEY_FIRST_MEASURE + blamed),
                                           status, error);
}

fs_status fs_plan_panels(fs_plan *plan, fs_error *error)
{
    static const char separators[] = ", \t";
    const int usual = 4;
    const fs_model *model = &plan->problem.model;
    const char *names[FS_MOST_FIELDS];
    for (int row = 0; row < model->count; ++row) {
        names[row] = model->fields[row].name;
        plan->panels[row] = row;
    }
    const char *at = fs_plan_text(plan, FS_KEY_SHOW);
    plan->panel_count = at != NULL || plan->settings->field_count == 0 ? 0
                        : model->count < usual                         ? model->count
                                                                       : usual;
    unsigned shown = 0;
    for (at = at == NULL ? "" : at + strspn(at, separators); *at != '\0';
         at += strspn(at, separators)) {
        char name[2 * FS_NAME_SIZE];
        fs_format(name, sizeof name, "%.*s", (int)strcspn(at, separators), at);
        at += strcspn(at, separators);
        const int row = fs_word_index(name, names, (size_t)model->count);
        if (row < 0 || (shown >> row & 1) != 0) {
            return fs_case_refuse(plan->settings, FS_KEY_SHOW, error,
                                  row < 0 ? "there is no field '%s'; %s" : "'%s' is repeated", name,
                                  fs_hint_for(name, names, (size_t)model->count).text);
        }
        shown |= 1U << row;
        plan->panels[plan->panel_count++] = row;
    }
    return FS_OK;
}
