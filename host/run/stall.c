#include "run/stall.h"

#include "base/text.h"
#include "case/field_keys.h"
#include "model/clock.h"
#include "model/terms.h"

enum { LAP = 1000, REASON_SIZE = 160 };

/* Steps that only catch up after a jump, or a short one, count for that. */
static fs_step_bound usual_limit(const fs_stall_watch *watch)
{
    const long steps_a_jump = 32;
    if (watch->held[FS_BY_JUMP] * steps_a_jump > LAP) {
        return watch->limits[FS_BY_JUMP];
    }
    fs_step_cause usual = FS_BY_START;
    for (fs_step_cause cause = FS_BY_START; cause < FS_STEP_CAUSES; ++cause) {
        usual = watch->held[cause] > watch->held[usual] ? cause : usual;
    }
    return watch->limits[usual];
}

static void explain(const fs_plan *plan, const fs_solver_state *state, fs_step_bound limit,
                    char *reason)
{
    switch (limit.cause) {
    case FS_BY_MAX_STEP:
        fs_format(reason, REASON_SIZE, "time.max_step holds them");
        break;
    case FS_BY_FRONT:
    case FS_BY_RIPPLE:
        fs_format(reason, REASON_SIZE,
                  "they follow the front, which model.kappa moves at a speed of %.3g",
                  fmax(fmax(state->speed_max, -state->speed_min), state->ripple_speed));
        break;
    case FS_BY_REACTION: {
        const fs_field_keys keys = fs_keys_of_field(plan->settings, limit.which);
        const fs_key key = fs_plan_text(plan, keys.reaction) != NULL ? keys.reaction : keys.growth;
        fs_format(reason, REASON_SIZE, "they follow the reaction, which %s makes steep",
                  fs_case_key_name(plan->settings, key).text);
        break;
    }
    case FS_BY_DRIFT:
        fs_format(reason, REASON_SIZE,
                  "they follow the drift or attraction of %s, at a speed of %.3g",
                  plan->problem.model.fields[limit.which].name,
                  state->fields[limit.which].sizes.flow * plan->problem.grid.spacing);
        break;
    case FS_BY_COUPLING:
        fs_format(
            reason, REASON_SIZE,
            "they follow the fields, whose reactions or attractions tie them closely together");
        break;
    case FS_BY_TERM:
    case FS_BY_JUMP:
        fs_format(reason, REASON_SIZE, "%s %s",
                  fs_key_of_term(&plan->problem.model, limit.which).text,
                  limit.cause == FS_BY_JUMP ? "jumps too often" : "changes too fast");
        break;
    case FS_BY_DENSITY:
        fs_format(
            reason, REASON_SIZE,
            "they follow the density, which its reaction and diffusivity change at a rate of %.3g",
            state->pace.rate);
        break;
    default:
        fs_format(reason, REASON_SIZE,
                  "they follow the layer that the diffusivity sends in from the start");
    }
}

/* Usual steps are no stall, since a far end may mean a run until the population dies or fills the
 * domain. Nor is a front or an edge that rushes across the grid, which takes a few steps a cell. */
fs_status fs_watch_for_stall(fs_stall_watch *watch, fs_plan *plan, const fs_solver_state *state,
                             double end, fs_error *error)
{
    const double many_steps = 3e6;
    const double too_many_steps = 1e8;
    watch->lap_t = watch->lap_steps == 0 ? state->t : watch->lap_t;
    ++watch->held[state->limit.cause];
    watch->limits[state->limit.cause] = state->limit;
    if (watch->lap_steps++ < LAP) {
        return FS_OK;
    }
    const fs_problem *problem = &plan->problem;
    const double h = problem->grid.spacing;
    const double usual_dt =
        h * fmax(h, fs_problem_length(problem)) / problem->model.fields->diffusivity;
    const double dt = (state->t - watch->lap_t) / LAP;
    const double steps_left = (end - state->t) / dt;
    const fs_step_bound limit = usual_limit(watch);
    const bool lengthens =
        limit.cause == FS_BY_START || (watch->last_dt > 0 && dt > 1.5 * watch->last_dt);
    const bool is_stalled = steps_left > too_many_steps && dt < 1e-3 * usual_dt && !lengthens;
    const long stalled_steps = is_stalled ? watch->stalled_steps + LAP : 0;
    *watch = (fs_stall_watch){.last_dt = dt, .stalled_steps = stalled_steps};
    if (!(steps_left > many_steps)) {
        return FS_OK;
    }
    char reason[REASON_SIZE];
    explain(plan, state, limit, reason);
    const double most_rush =
        limit.cause == FS_BY_MAX_STEP ? 0 : 4.0 * (problem->grid.cells_x + problem->grid.cells_y);
    if ((double)stalled_steps > most_rush) {
        return FS_FAIL(error,
                       "the run has stalled at t = %s: its steps are %.2g long, since %s, so t = "
                       "%s is %.2g steps away",
                       fs_clock_text(&plan->problem, state->t, 6).text, dt, reason,
                       fs_clock_text(&plan->problem, end, 6).text, steps_left);
    }
    if (!fs_has_warned(&plan->warnings, "steps away")) {
        fs_warn(
            &plan->warnings,
            "at t = %s the steps are %.2g long, since %s; at that pace t = %s is %.2g steps away",
            fs_clock_text(&plan->problem, state->t, 4).text, dt, reason,
            fs_clock_text(&plan->problem, end, 6).text, steps_left);
    }
    return FS_OK;
}
