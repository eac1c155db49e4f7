#include "run/watch.h"

#include "base/text.h"
#include "model/clock.h"
#include "output/trend.h"

#include <float.h>

typedef struct {
    char text[48];
} moment;

static moment moment_of(const fs_plan *plan, const fs_solver_state *state)
{
    moment when;
    fs_format(when.text, sizeof when.text, "at t = %s ",
              fs_clock_text(&plan->problem, state->t, 4).text);
    return when;
}

/* A steady u is a pressure, which may have either sign. */
static void warn_of_negative(fs_watch *watch, fs_plan *plan, const fs_solver_state *state)
{
    if (state->fields->front_least < -1e-9 * plan->problem.model.fields->capacity &&
        !plan->problem.model.fields->is_steady && !watch->warned_negative) {
        watch->warned_negative = true;
        fs_warn(&plan->warnings,
                "at t = %s the density on the front, uf - gamma K, is below 0 (%.3g); it is not "
                "clipped",
                fs_clock_text(&plan->problem, state->t, 4).text, state->fields->front_least);
    }
    const double undershoot = 1e-5; /* of the peak, which the steps' own error may reach */
    for (int row = 0; row < plan->problem.model.count && !watch->warned_negative; ++row) {
        const fs_field *field = &plan->problem.model.fields[row];
        const double peak = plan->problem.model.is_coupled
                                ? fmax(state->fields[row].most, state->fields[row].first_size)
                                : watch->peaks.densities[row];
        if (!field->is_declared && !field->is_steady &&
            state->fields[row].least < -undershoot * peak) {
            watch->warned_negative = true;
            fs_warn(&plan->warnings,
                    "at t = %s the density %s is below 0 (%.3g), and is not clipped; a reaction "
                    "that is negative at 0 takes it there",
                    fs_clock_text(&plan->problem, state->t, 4).text,
                    plan->problem.model.fields[row].name, state->fields[row].least);
        }
    }
}

/* A wall changes the speed by about exp(-sqrt(c^2 + 4 D g) x / D). */
static bool feels_wall(const fs_field *field, double speed, double distance)
{
    return exp(-sqrt(speed * speed + 4 * field->diffusivity * field->growth) * distance /
               field->diffusivity) > 1e-3;
}

static void warn_of_walls(fs_watch *watch, fs_plan *plan, const fs_solver_state *state)
{
    const fs_model *model = &plan->problem.model;
    const double h = plan->problem.grid.spacing;
    const double width = fs_grid_width(&plan->problem.grid);
    const double offset = h * (double)state->shifted_cells;
    bool left = false;
    bool right = false;
    FS_FOR_EACH_FIELD (field, model) {
        left |= field->side == FS_INSIDE &&
                feels_wall(field, plan->theory.speed, state->x_min - offset);
        right |= field->side == FS_OUTSIDE &&
                 feels_wall(field, plan->theory.speed, offset + width - state->x_max);
    }
    const double span = state->x_max - state->x_min;
    if (plan->problem.follows && state->steps > 0 && span > 0.05 * width &&
        (left || right || state->x_max > offset + width - 3 * h) && !watch->warned_width) {
        watch->warned_width = true;
        fs_warn(
            &plan->warnings,
            "at t = %s the front spans %.3g along x, and has outgrown the grid that follows it; "
            "raise domain.width from %.4g to %.3g or more, with initial.position near its middle",
            fs_clock_text(&plan->problem, state->t, 4).text, span, width, width + 2 * span);
    }
    if ((left || right) && !watch->warned_wall) {
        watch->warned_wall = true;
        fs_warn(&plan->warnings,
                "at t = %s the front is at x = %.3g, near enough to the wall at x = %.4g to feel "
                "it; theory is for a front far from walls",
                fs_clock_text(&plan->problem, state->t, 4).text, left ? state->x_min : state->x_max,
                left ? offset : offset + width);
    }
}

/* A jump in the first density moves the front like sqrt(t), so at first no grid resolves it, and a
 * finer one soon does. That is passed over, unless it lasts for half the run. So is a moment's
 * rush, as when a hole closes. */
static void warn_of_speed(fs_watch *watch, fs_plan *plan, const fs_solver_state *state)
{
    const double tolerated_cells = 4;
    const double h = plan->problem.grid.spacing;
    double diffusivity = INFINITY;
    for (int row = 0; row < plan->problem.model.count; ++row) {
        const fs_field *field = &plan->problem.model.fields[row];
        diffusivity = fs_is_held_on_front(field) && !field->is_steady
                          ? fmin(diffusivity, state->fields[row].sizes.front_diffusivity)
                          : diffusivity;
    }
    const double layer = diffusivity / state->mean_speed;
    const double cells = state->mean_speed * state->dt / h;
    watch->travel += cells;
    const bool is_starting = state->mean_speed * state->t < 0.75 * watch->travel * h &&
                             state->t < fs_plan_duration(plan) / 2;
    watch->unresolved_travel += fs_resolves(h, layer) || is_starting ? 0 : cells;
    if (watch->unresolved_travel > tolerated_cells && !watch->warned_layer) {
        watch->warned_layer = true;
        fs_plan_warn_of_layer(plan, moment_of(plan, state).text, "diffusivity/speed", layer);
    }
}

static void warn_of_balance(fs_watch *watch, fs_plan *plan, const fs_solver_state *state)
{
    const double tolerated_share = 0.01;
    if (state->balance.worst > tolerated_share && !watch->warned_balance) {
        watch->warned_balance = true;
        fs_warn(&plan->warnings,
                "at t = %s the balance of mass%s is off by over 1%% of the mass, so results are "
                "not accurate; try domain.spacing = %.3g, or measure the error with converge",
                fs_clock_text(&plan->problem, state->t, 4).text,
                plan->shape == FS_NO_FRONT ? "" : " and area", plan->problem.grid.spacing / 2);
    }
}

static void warn_of_ripple(fs_plan *plan, const fs_solver_state *state)
{
    const fs_trend trend = fs_trend_until(plan, fs_plan_duration(plan));
    if (state->t <= trend.log_amplitude.to && (state->x_max - state->x_min) / 2 < trend.faintest) {
        fs_warn(&plan->warnings,
                "the ripple decays into the solver's own error, so it has no growth_rate; "
                "a time.end of a few times 1/|theory_growth_rate| would measure it");
    }
}

/* A growth that steepens, or a diffusivity that falls, makes a layer thinner than the plan knew.
 * That counts only while the density does have such a layer. */
static void warn_of_thin_layer(fs_watch *watch, fs_plan *plan, const fs_solver *solver)
{
    const double rough_wavenumber = 0.15; /* times h: a wave has about that at two cells a layer */
    const double tolerated_e_folds = 4;
    const fs_solver_state *state = fs_solver_current(solver);
    for (int k = 0; k < plan->problem.model.count; ++k) {
        const fs_field now = fs_present_field(solver, k);
        const double layer = sqrt(now.diffusivity / now.growth);
        const bool is_thin = !now.is_immobile && !fs_resolves(plan->problem.grid.spacing, layer) &&
                             state->pace.cell_wavenumber > rough_wavenumber;
        watch->unresolved_growth += is_thin ? now.growth * state->dt : 0;
        if (is_thin && watch->unresolved_growth > tolerated_e_folds &&
            !fs_has_warned(&plan->warnings, "does not resolve")) {
            fs_plan_warn_of_layer(plan, moment_of(plan, state).text, "sqrt(diffusivity/growth)",
                                  layer);
        }
    }
}

/* A drift w piles a field up in a layer D / w thick. That counts only while a field is so rough. */
static void warn_of_drift(fs_plan *plan, const fs_solver_state *state)
{
    const double rough_wavenumber = 0.7; /* times h */
    const long first_steps = 50;         /* in which a jump at the start is still sharp */
    const double h = plan->problem.grid.spacing;
    for (int k = 0; k < plan->problem.model.count; ++k) {
        const fs_field *field = &plan->problem.model.fields[k];
        const fs_sizes *sizes = &state->fields[k].sizes;
        const double layer = sizes->diffusivity / (sizes->flow * h);
        const bool is_rough = field->is_steady || (state->steps > first_steps &&
                                                   state->pace.cell_wavenumber > rough_wavenumber);
        if (!field->is_immobile && is_rough && layer < h &&
            !fs_has_warned(&plan->warnings, "does not resolve")) {
            char name[2 * FS_NAME_SIZE];
            fs_format(name, sizeof name, "diffusivity/drift of %s", field->name);
            fs_plan_warn_of_layer(plan, moment_of(plan, state).text, name, layer);
        }
    }
}

/* What is lost below about 1e-30 counts once it could have grown to 1e-8. */
static void warn_of_underflow(fs_watch *watch, fs_plan *plan, const fs_solver_state *state)
{
    const double tolerated_e_folds = 50;
    for (int k = 0; !plan->problem.model.is_coupled && k < plan->problem.model.count; ++k) {
        double *e_folds = &watch->lost_growths[k];
        if (*e_folds > 0 || state->fields[k].is_fading) {
            const double faint = 1e-9 * plan->problem.model.fields[k].capacity;
            const double growth = fs_highest_reaction(plan, state, k, faint, state->t) / faint;
            *e_folds = fmax(*e_folds + (isnan(growth) ? 0 : growth * state->dt), DBL_MIN);
        }
        if (*e_folds > tolerated_e_folds && !fs_has_warned(&plan->warnings, "underflow")) {
            fs_warn(
                &plan->warnings,
                "%sthe density %s has underflowed in places, below about 1e-30 of the capacity, "
                "and what was lost could have grown to count; it may spread or recover too slowly",
                moment_of(plan, state).text, plan->problem.model.fields[k].name);
        }
    }
}

static void warn_of_ill_posed(fs_plan *plan, const fs_solver_state *state)
{
    if (!state->is_ill_posed || fs_has_warned(&plan->warnings, "is ill-posed (")) {
        return;
    }
    char remedy[128] = "smoothing is off, so grid noise will grow";
    if (state->smoothing > 0) {
        fs_format(remedy, sizeof remedy,
                  "the front's speed is filtered over a smoothing length of %.4g",
                  state->smoothing);
    }
    fs_warn(&plan->warnings, "%s%s is ill-posed (the shorter a ripple, the faster it grows); %s",
            state->steps > 0 ? moment_of(plan, state).text : "",
            fs_leader_count(&plan->problem.model) == 1
                ? "a receding front with gamma = 0"
                : "without net surface tension, a front whose kappas times slopes sum to below 0",
            remedy);
}

static void warn_of_free_level(fs_plan *plan, const fs_solver_state *state)
{
    for (int k = 0; k < plan->problem.model.count; ++k) {
        if (state->fields[k].is_adrift) {
            fs_warn(&plan->warnings,
                    "%s is steady, and has no unique answer on some ground that is cut off, where "
                    "nothing holds it or takes it up; it stays near its first guess there",
                    plan->problem.model.fields[k].name);
        }
    }
}

void fs_watch_state(fs_watch *watch, fs_plan *plan, const fs_solver *solver)
{
    const fs_solver_state *state = fs_solver_current(solver);
    const fs_model *model = &plan->problem.model;
    warn_of_ill_posed(plan, state);
    if (state->steps == 0 && model->fields->growth > 0 &&
        !(model->is_coupled && model->fields->terms->has_typed_reaction) &&
        state->fields->most > 10.5 * model->fields->capacity) {
        fs_warn(&plan->warnings,
                "the density reaches %.3g, far above the capacity of %.3g; if it is in your own "
                "units, set model.capacity",
                state->fields->most, model->fields->capacity);
    }
    if (state->steps == 0 && plan->problem.follows && isnan(state->home)) {
        fs_warn(&plan->warnings,
                "domain.follow has no effect with shape = %s, unless the start fills the left wall "
                "and leaves the right one vacant",
                fs_plan_text(plan, FS_KEY_SHAPE));
    }
    warn_of_negative(watch, plan, state);
    if (plan->shape == FS_WAVE) {
        warn_of_walls(watch, plan, state);
    }
    if (fs_plan_has_ripple(plan)) {
        warn_of_ripple(plan, state);
    }
    warn_of_speed(watch, plan, state);
    warn_of_balance(watch, plan, state);
    warn_of_thin_layer(watch, plan, solver);
    warn_of_drift(plan, state);
    warn_of_free_level(plan, state);
    warn_of_underflow(watch, plan, state);
    watch->outcome = fs_judge_fate(&watch->peaks, plan, state);
}
