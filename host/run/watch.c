#include "run/watch.h"

#include "base/text.h"

static void warn_of_front(fs_watch *watch, fs_plan *plan, const fs_solver_state *state)
{
    if (state->front_u_min < -1e-9 * plan->problem.model.capacity && !watch->warned_negative) {
        watch->warned_negative = true;
        fs_warn(&plan->warnings,
                "at t = %.4g the density on the front, uf - gamma K, is below 0 (%.3g); it is not "
                "clipped",
                state->t, state->front_u_min);
    }
    /* The wall changes the speed by about exp(-sqrt(c^2 + 4) x), in the wave's units. */
    const double felt = 1e-3;
    if (plan->shape == FS_WAVE && !watch->warned_wall &&
        exp(-hypot(plan->theory.wave.speed, 2) * state->x_min / plan->theory.length) > felt) {
        watch->warned_wall = true;
        fs_warn(
            &plan->warnings,
            "at t = %.4g the front is at x = %.3g, near enough to the wall at x = 0 to feel it; "
            "theory is for a front far from walls",
            state->t, state->x_min);
    }
}

/* A jump in the first density moves the front like sqrt(t), so at first no grid resolves it, and a
 * finer one soon does. That is passed over, unless it lasts for half the run. So is a moment's
 * rush, as when a hole closes. */
static void warn_of_speed(fs_watch *watch, fs_plan *plan, const fs_solver_state *state)
{
    const double tolerated_cells = 4;
    const double h = plan->problem.grid.spacing;
    const double layer = plan->problem.model.diffusivity / state->mean_speed;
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

/* A crowd that falls to the capacity has not died away. */
static void judge_outcome(fs_watch *watch, const fs_model *model, const fs_solver_state *state)
{
    const double died_away = 1e-5; /* of the peak, in both density and mass */
    const double density = fmax(fabs(state->u_min), fabs(state->u_max));
    watch->peak_density = fmax(watch->peak_density, density);
    watch->peak_mass = fmax(watch->peak_mass, fabs(state->mass));
    const double thriving =
        fmin(watch->peak_density, model->growth > 0 ? model->capacity : INFINITY);
    if (state->front_points == 0) {
        watch->outcome = state->area > 0 ? FS_FILLED : FS_EXTINCT;
    } else if (density <= died_away * thriving &&
               fabs(state->mass) <= died_away * watch->peak_mass) {
        watch->outcome = FS_EXTINCT;
    }
}

void fs_watch_state(fs_watch *watch, fs_plan *plan, const fs_solver_state *state)
{
    const fs_model *model = &plan->problem.model;
    if (state->steps == 0 && model->growth > 0 && state->u_max > 10.5 * model->capacity) {
        fs_warn(&plan->warnings,
                "the density reaches %.3g, far above the capacity of %.3g; if it is in your own "
                "units, set model.capacity",
                state->u_max, model->capacity);
    }
    warn_of_front(watch, plan, state);
    warn_of_speed(watch, plan, state);
    judge_outcome(watch, model, state);
}
