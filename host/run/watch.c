#include "run/watch.h"

#include "base/text.h"
#include "model/terms.h"
#include "output/trend.h"
#include "solver/landscape.h"

static void warn_of_negative(fs_watch *watch, fs_plan *plan, const fs_solver_state *state)
{
    if (state->front_u_min < -1e-9 * plan->problem.model.species->capacity &&
        !watch->warned_negative) {
        watch->warned_negative = true;
        fs_warn(&plan->warnings,
                "at t = %.4g the density on the front, uf - gamma K, is below 0 (%.3g); it is not "
                "clipped",
                state->t, state->front_u_min);
    }
    const double undershoot = 1e-5; /* of the peak, which the steps' own error may reach */
    const bool is_inner = state->u_min < -undershoot * watch->peak_density;
    const bool is_outer =
        plan->problem.model.count > 1 && state->v_min < -undershoot * watch->peak_outside_density;
    if ((is_inner || is_outer) && !watch->warned_negative) {
        watch->warned_negative = true;
        fs_warn(&plan->warnings,
                "at t = %.4g the density %s is below 0 (%.3g), and is not clipped; a reaction that "
                "is negative at 0 takes it there",
                state->t, is_inner ? "u" : "v", is_inner ? state->u_min : state->v_min);
    }
}

/* A wall changes the speed by about exp(-sqrt(c^2 + 4 D g) x / D). */
static bool feels_wall(const fs_species *species, double speed, double distance)
{
    return exp(-sqrt(speed * speed + 4 * species->diffusivity * species->growth) * distance /
               species->diffusivity) > 1e-3;
}

static void warn_of_walls(fs_watch *watch, fs_plan *plan, const fs_solver_state *state)
{
    const fs_model *model = &plan->problem.model;
    const double h = plan->problem.grid.spacing;
    const double width = fs_grid_width(&plan->problem.grid);
    const double offset = h * (double)state->shifted_cells;
    const bool left = feels_wall(model->species, plan->theory.speed, state->x_min - offset);
    const bool right =
        model->count > 1 &&
        feels_wall(&model->species[FS_OUTSIDE], plan->theory.speed, offset + width - state->x_max);
    const double span = state->x_max - state->x_min;
    if (plan->problem.follows && state->steps > 0 && span > 0.05 * width &&
        (left || right || state->x_max > offset + width - 3 * h) && !watch->warned_width) {
        watch->warned_width = true;
        fs_warn(
            &plan->warnings,
            "at t = %.4g the front spans %.3g along x, and has outgrown the grid that follows it; "
            "raise domain.width from %.4g to %.3g or more, with initial.position near its middle",
            state->t, span, width, width + 2 * span);
    }
    if ((left || right) && !watch->warned_wall) {
        watch->warned_wall = true;
        fs_warn(&plan->warnings,
                "at t = %.4g the front is at x = %.3g, near enough to the wall at x = %.4g to feel "
                "it; theory is for a front far from walls",
                state->t, left ? state->x_min : state->x_max, left ? offset : offset + width);
    }
}

/* A jump in the first density moves the front like sqrt(t), so at first no grid resolves it, and a
 * finer one soon does. That is passed over, unless it lasts for half the run. So is a moment's
 * rush, as when a hole closes. */
static void warn_of_speed(fs_watch *watch, fs_plan *plan, const fs_solver_state *state)
{
    const double tolerated_cells = 4;
    const double h = plan->problem.grid.spacing;
    const double diffusivity =
        plan->problem.landscape == NULL
            ? fs_least_diffusivity(&plan->problem.model)
            : fmin(state->sizes->front_diffusivity,
                   state->sizes[plan->problem.model.count - 1].front_diffusivity);
    const double layer = diffusivity / state->mean_speed;
    const double cells = state->mean_speed * state->dt / h;
    watch->travel += cells;
    const bool is_starting = state->mean_speed * state->t < 0.75 * watch->travel * h &&
                             state->t < fs_plan_number(plan, FS_KEY_END) / 2;
    watch->unresolved_travel += fs_resolves(h, layer) || is_starting ? 0 : cells;
    if (watch->unresolved_travel > tolerated_cells && !watch->warned_layer) {
        watch->warned_layer = true;
        char when[48];
        fs_format(when, sizeof when, "at t = %.4g ", state->t);
        fs_plan_warn_of_layer(plan, when, "diffusivity/speed", layer);
    }
}

static void warn_of_balance(fs_watch *watch, fs_plan *plan, const fs_solver_state *state)
{
    const double tolerated_share = 0.01;
    if (state->balance.worst > tolerated_share && !watch->warned_balance) {
        watch->warned_balance = true;
        fs_warn(
            &plan->warnings,
            "at t = %.4g the balance of mass and area is off by over 1%% of the mass, so results "
            "are not accurate; try domain.spacing = %.3g, or measure the error with converge",
            state->t, plan->problem.grid.spacing / 2);
    }
}

static void warn_of_ripple(fs_plan *plan, const fs_solver_state *state)
{
    const fs_trend trend = fs_trend_until(plan, fs_plan_number(plan, FS_KEY_END));
    if (state->t <= trend.log_amplitude.to && (state->x_max - state->x_min) / 2 < trend.faintest) {
        fs_warn(&plan->warnings,
                "the ripple decays into the solver's own error, so it has no growth_rate; "
                "a time.end of a few times 1/|theory_growth_rate| would measure it");
    }
}

/* A crowd that falls to the capacity has not died away. */
static bool has_died_away(const fs_species *species, double density, double mass,
                          double *peak_density, double *peak_mass)
{
    const double share = 1e-5; /* of the peak, in both density and mass */
    *peak_density = fmax(*peak_density, density);
    *peak_mass = fmax(*peak_mass, fabs(mass));
    return density <=
               share * fmin(*peak_density, species->growth > 0 ? species->capacity : INFINITY) &&
           fabs(mass) <= share * *peak_mass;
}

/* Whether a wall or the reaction may yet give a density to empty ground. With a front, a steady
 * wall does not count, since the population may never reach it. */
static bool may_revive(const fs_plan *plan, const fs_solver_state *state)
{
    const fs_problem *problem = &plan->problem;
    const fs_landscape *landscape = problem->landscape;
    const bool is_everywhere = plan->shape == FS_EVERYWHERE;
    const double end = fmax(fs_plan_number(plan, FS_KEY_END), state->t);
    bool is_supplied = is_everywhere && fs_reaction(problem->model.species, 0) > 0;
    for (fs_side side = 0; side < FS_SIDES; ++side) {
        const bool changes =
            landscape != NULL && fs_depends(&landscape->graph, landscape->walls[side], FS_OF_T);
        is_supplied =
            is_supplied ||
            (changes ? fs_landscape_may_supply(problem, landscape->walls[side], state->t, end)
                     : is_everywhere && problem->grid.walls[side].density > 0);
    }
    return is_supplied ||
           (landscape != NULL &&
            fs_landscape_may_supply(problem, landscape->species->rate, state->t, end));
}

static void judge_outcome(fs_watch *watch, const fs_plan *plan, const fs_solver_state *state)
{
    const fs_model *model = &plan->problem.model;
    const bool inner_died =
        has_died_away(model->species, fmax(fabs(state->u_min), fabs(state->u_max)), state->mass,
                      &watch->peak_density, &watch->peak_mass);
    const bool outer_died =
        model->count > 1 &&
        has_died_away(&model->species[FS_OUTSIDE], fmax(fabs(state->v_min), fabs(state->v_max)),
                      state->outside_mass, &watch->peak_outside_density, &watch->peak_outside_mass);
    const bool stops_when_filled =
        plan->shape != FS_EVERYWHERE && fs_plan_word(plan, FS_KEY_WHEN_FILLED) == FS_WORD_STOP;
    const bool has_filled = state->front_points == 0 && stops_when_filled;
    if (state->front_points == 0 && isnan(state->u_max)) {
        watch->outcome =
            stops_when_filled || model->count == 1 || outer_died ? FS_EXTINCT : FS_RUNNING;
    } else if (inner_died && !may_revive(plan, state) && !has_filled) {
        watch->outcome = FS_EXTINCT;
    } else if (has_filled || (outer_died && watch->peak_outside_density > 0 && stops_when_filled)) {
        watch->outcome = FS_FILLED;
    }
}

void fs_watch_state(fs_watch *watch, fs_plan *plan, const fs_solver_state *state)
{
    const fs_model *model = &plan->problem.model;
    if (state->steps == 0 && model->species->growth > 0 &&
        state->u_max > 10.5 * model->species->capacity) {
        fs_warn(&plan->warnings,
                "the density reaches %.3g, far above the capacity of %.3g; if it is in your own "
                "units, set model.capacity",
                state->u_max, model->species->capacity);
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
    judge_outcome(watch, plan, state);
}
