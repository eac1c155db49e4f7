#include "case/plan.h"

#include "base/system.h"
#include "base/text.h"
#include "model/terms.h"

void fs_plan_free(fs_plan *plan)
{
    if (plan->settings == NULL) {
        return;
    }
    fs_case_free(plan->settings);
    fs_terms_release(plan->problem.model.terms);
    fs_maps_release(plan->given_maps);
    fs_maps_release(plan->maps);
    fs_maps_release(plan->obstacle_map);
    plan->settings = NULL;
}

fs_key fs_plan_first_varied(const fs_plan *plan, fs_key end)
{
    fs_key key = 0;
    while (key < end && !fs_plan_varies(plan, key)) {
        ++key;
    }
    return key < end ? key : FS_KEYS;
}

const char *fs_plan_text(const fs_plan *plan, fs_key key)
{
    return plan->settings->settings[key].text;
}

fs_scope fs_plan_scope(const fs_plan *plan, fs_scope scope)
{
    const fs_grid *grid = &plan->problem.grid;
    const double sides[] = {fs_grid_width(grid), fs_grid_height(grid)};
    for (int axis = 0; axis < 2; ++axis) {
        scope.centre[axis] =
            plan->shape == FS_WAVE
                ? sides[axis] / 2
                : fs_plan_number(plan, axis == 0 ? FS_KEY_CENTRE_X : FS_KEY_CENTRE_Y);
        scope.period[axis] =
            fs_is_periodic(grid, axis == 0 ? FS_LEFT : FS_BOTTOM) ? sides[axis] : 0;
    }
    scope.start = plan->problem.start;
    return fs_case_scope(plan->settings, scope);
}

fs_input fs_plan_input(const fs_plan *plan, fs_key key)
{
    return (fs_input){fs_plan_text(plan, key), plan->settings->settings[key].held};
}

double fs_plan_number(const fs_plan *plan, fs_key key)
{
    return fs_plan_text(plan, key) == NULL ? NAN : plan->settings->settings[key].value.number;
}

int fs_plan_word(const fs_plan *plan, fs_key key)
{
    return fs_plan_text(plan, key) == NULL ? -1 : plan->settings->settings[key].value.word;
}

fs_status fs_plan_set_number(fs_plan *plan, fs_key key, double value, fs_error *error)
{
    return fs_case_assign(plan->settings, key, fs_number_text(value).text, "", "", error);
}

double fs_fundamental_wavenumber(const fs_grid *grid)
{
    return (fs_is_periodic(grid, FS_BOTTOM) ? 2 : 1) * FS_PI / fs_grid_height(grid);
}

fs_status fs_plan_copy(const fs_plan *plan, fs_plan *copy, fs_error *error)
{
    *copy = *plan;
    const fs_status status = fs_case_copy(plan->settings, &copy->settings, error);
    if (copy->settings == NULL) {
        return status;
    }
    fs_terms_share(plan->problem.model.terms);
    fs_maps_share(plan->given_maps);
    fs_maps_share(plan->maps);
    fs_maps_share(plan->obstacle_map);
    return status;
}

void fs_plan_warn_of_layer(fs_plan *plan, const char *when, const char *name, double layer)
{
    const double height = fs_grid_height(&plan->problem.grid);
    fs_warn(&plan->warnings,
            "%sthe grid does not resolve the %s, %s = %.3g, so results are not "
            "accurate; domain.spacing = %.3g or less would",
            when, plan->shape == FS_NO_FRONT ? "layers of the density" : "layer behind the front",
            name, layer, height / ceil(5 * height / layer));
}

fs_status fs_plan_default(fs_plan *plan, fs_key key, const char *text, fs_error *error)
{
    return fs_plan_text(plan, key) != NULL || text == NULL
               ? FS_OK
               : fs_case_assign(plan->settings, key, text, "", "", error);
}

double fs_plan_layer(const fs_plan *plan)
{
    double layer = fs_problem_length(&plan->problem);
    FS_FOR_EACH_FIELD (field, &plan->problem.model) {
        layer = fs_leads(field) ? fmin(layer, fs_field_length(&plan->problem.grid, field)) : layer;
    }
    return layer;
}

bool fs_plan_suits_spacing(const fs_plan *plan, double spacing)
{
    const double modes = fmax(fs_plan_number(plan, FS_KEY_MODES), 1);
    const double radius = fs_plan_number(plan, FS_KEY_RADIUS);
    const double wavenumber =
        fmax(plan->wavenumber * modes, fmax(fs_plan_number(plan, FS_KEY_LOBES), modes) / radius);
    const double height = fs_grid_height(&plan->problem.grid);
    return fs_resolves(spacing, fs_plan_layer(plan)) && wavenumber * spacing <= 2 * FS_PI / 12 &&
           fmin(height, fs_grid_width(&plan->problem.grid)) >= 2.999 * spacing;
}
