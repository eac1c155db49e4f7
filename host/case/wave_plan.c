#include "case/wave_plan.h"

#include "base/system.h"

#include <stdlib.h>

static double finest_wavenumber(const fs_grid *grid)
{
    const double cells_a_wavelength = 4;
    return 2 * FS_PI / (cells_a_wavelength * grid->spacing) * (1 + 1e-12);
}

static fs_status plan_random_ripples(fs_plan *plan, fs_error *error)
{
    const fs_grid *grid = &plan->problem.grid;
    if (fs_plan_text(plan, FS_KEY_WAVENUMBER) != NULL) {
        fs_warn(&plan->warnings, "initial.wavenumber has no effect when initial.modes is set");
        fs_case_unset(plan->settings, FS_KEY_WAVENUMBER);
    }
    plan->wavenumber = fs_fundamental_wavenumber(grid);
    const double most = floor(finest_wavenumber(grid) / plan->wavenumber);
    if (fs_plan_number(plan, FS_KEY_MODES) > most) {
        return fs_case_refuse(plan->settings, FS_KEY_MODES, error,
                              "this grid resolves at most %g, at four cells a wavelength", most);
    }
    return FS_OK;
}

static fs_status plan_one_ripple(fs_plan *plan, fs_error *error)
{
    const fs_grid *grid = &plan->problem.grid;
    const double asked = fs_plan_number(plan, FS_KEY_WAVENUMBER);
    const bool flat = fs_plan_number(plan, FS_KEY_AMPLITUDE) == 0;
    if (isnan(asked)) {
        return flat ? FS_OK
                    : fs_case_refuse(plan->settings, FS_KEY_WAVENUMBER, error,
                                     "is required with an amplitude, unless initial.modes is set");
    }
    const double unit = fs_fundamental_wavenumber(grid);
    const double count = asked / unit;
    const double typing_error = 1e-4; /* relative: 1.2566 stands for 2*pi/5 */
    const bool fits = fabs(count - round(count)) <= typing_error * count;
    plan->wavenumber = fits ? round(count) * unit : asked;
    if (!fits && !flat) {
        const double below = fmax(floor(count), 1);
        return fs_case_refuse(
            plan->settings, FS_KEY_WAVENUMBER, error,
            "%g does not fit the %s height of %g; the nearest that do are %.9g and %.9g", asked,
            fs_is_periodic(grid, FS_BOTTOM) ? "periodic" : "walled", fs_grid_height(grid),
            below * unit, (below + 1) * unit);
    }
    if (plan->wavenumber > finest_wavenumber(grid) && !flat) {
        return fs_case_refuse(plan->settings, FS_KEY_WAVENUMBER, error,
                              "this grid resolves at most %g, at four cells a wavelength",
                              finest_wavenumber(grid));
    }
    if (fabs(plan->wavenumber - asked) > 1e-7 * asked) {
        fs_warn(&plan->warnings, "initial.wavenumber changed from %.9g to %.9g, to fit the height",
                asked, plan->wavenumber);
    }
    plan->growth_rate = fs_theory_growth_rate(&plan->theory, plan->wavenumber);
    return FS_OK;
}

/* Linear theory gives the front the curvature x'', where it has x'' / (1 + x'^2)^1.5. So with
 * surface tension the density jumps there, by J. The error that this leaves goes as kappa J / D
 * times the steps in sqrt(t), and those are sized by its root: a small jump costs few steps, and
 * less error. */
static double imbalance_of(const fs_plan *plan)
{
    const fs_model *model = &plan->problem.model;
    const double amplitude = fs_plan_number(plan, FS_KEY_AMPLITUDE);
    const int modes =
        fs_plan_text(plan, FS_KEY_MODES) == NULL ? 1 : (int)fs_plan_number(plan, FS_KEY_MODES);
    double slope = 0;
    double curvature = 0;
    for (int k = 1; k <= modes && amplitude != 0; ++k) {
        slope = hypot(slope, amplitude * k * plan->wavenumber);
        curvature = hypot(curvature, amplitude * pow(k * plan->wavenumber, 2));
    }
    const double jump = fabs(model->gamma) * curvature * (1 - pow(1 + slope * slope, -1.5));
    double strength = 0;
    for (int k = 0; k < model->count; ++k) {
        strength += fabs(model->fields[k].kappa) * jump / model->fields[k].diffusivity;
    }
    const double full_strength = 0.1; /* from here on, a wave starts as any other shape does */
    return fmin(sqrt(strength / full_strength), 1);
}

fs_status fs_plan_wave(fs_plan *plan, fs_error *error)
{
    const fs_model *model = &plan->problem.model;
    if (fs_is_periodic(&plan->problem.grid, FS_LEFT)) {
        return fs_case_refuse(plan->settings, FS_KEY_LEFT, error,
                              "a wave travels along x, which cannot be periodic");
    }
    const fs_status found = fs_theory_of(model, &plan->theory, error);
    FS_TRY(found == FS_NO_SOLUTION
               ? fs_case_blame(plan->settings, FS_KEY_KAPPA, FS_BAD_INPUT, error)
               : found);
    double fastest = 0;
    FS_FOR_EACH_FIELD (field, model) {
        fastest = fmax(fastest, sqrt(field->diffusivity * field->growth));
    }
    plan->problem.first_step = 0.02 * plan->problem.grid.spacing / fastest;
    fs_selection selection;
    fs_theory_select(&plan->theory, &selection, NULL);
    plan->q_max = selection.q_max;
    FS_TRY(fs_plan_text(plan, FS_KEY_MODES) != NULL ? plan_random_ripples(plan, error)
                                                    : plan_one_ripple(plan, error));
    plan->problem.imbalance = imbalance_of(plan);
    return FS_OK;
}
