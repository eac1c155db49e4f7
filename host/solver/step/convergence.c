/* Takes as many cycles as each field needs. */
#include "model/clock.h"
#include "solver/internal.h"

/* Of the leading field that changes fastest: its growth time, or else about the time so far. */
static double time_scale(const fs_solver *solver)
{
    const fs_grid *grid = &solver->problem.grid;
    double time = INFINITY;
    for (int k = 0; k < solver->problem.model.count; ++k) {
        const fs_field now = fs_present_field(solver, k);
        time = k > 0 && !fs_leads(&now)
                   ? time
                   : fmin(time, fs_growth_sets_length(grid, &now)
                                    ? 1 / now.growth
                                    : pow(2 * sqrt(solver->state.t) +
                                              grid->spacing / sqrt(now.diffusivity),
                                          2));
    }
    return time;
}

/* In single precision the curvature's round-off is about 1e-6 for each million nodes. */
static double round_off(const fs_solver *solver)
{
    const double nodes = (double)fs_grid_nodes(&solver->problem.grid);
    return solver->device->backend.is_double ? 0 : 1e-6 * fmin(fmax(nodes / (1 << 20), 0.3), 5);
}

double fs_steady_tolerance(const fs_solver *solver)
{
    return fmax(1e-7, 3 * round_off(solver)); /* the rates are floats */
}

/* Of the last sweep's change, over the density. The first guess misses by about the step's own
 * error, and one cycle leaves about a tenth of that miss, so more are seldom needed. */
static double solve_tolerance(const fs_solver *solver, fs_step step)
{
    const double usual = 1e-4;        /* of what a step may change */
    const double least = 1e-7;        /* where Newton's method stalls, since W is 0 to round-off */
    const double tiny_grid = 1 << 14; /* nodes: it can afford more, so that a moved case */
    const double thorough = 2e-9;     /* gives the same answer */
    const double nodes = (double)fs_grid_nodes(&solver->problem.grid);
    const double share = step.length * solver->units.time / time_scale(solver);
    const bool is_thorough = nodes < tiny_grid && !fs_model_has_motility(&solver->problem.model) &&
                             fs_least_settled(solver, true) == NULL;
    /* Surface tension feeds back what is left at the front, the more the finer the grid. */
    const double finest_safe = 1.2e-3; /* of the layer */
    const double fineness =
        solver->problem.grid.spacing / fs_problem_length(&solver->problem) / finest_safe;
    const bool feeds_back =
        solver->filter_length > 0 && !fs_model_has_motility(&solver->problem.model);
    const double tightening = feeds_back ? fmax(fmin(pow(fineness, 3), 1), 0.015) : 1;
    return fmax(is_thorough ? thorough : tightening * fmax(usual * share, least),
                round_off(solver));
}

const fs_device_field *fs_least_settled(const fs_solver *solver, bool of_steady)
{
    const fs_device_field *worst = NULL;
    for (const fs_device_field *field = solver->fields;
         field < solver->fields + solver->problem.model.count; ++field) {
        const bool counts = !of_steady || fs_model_field(solver, field)->is_steady;
        worst = counts && (worst == NULL || field->residual > worst->residual) ? field : worst;
    }
    return worst;
}

static fs_status blame_steady(const fs_solver *solver, const fs_device_field *field,
                              const char *fault, fs_error *error)
{
    const fs_field *row = fs_model_field(solver, field);
    fs_error_set(error, "%s.steady: at t = %s, %s %s", row->section,
                 fs_clock_text(&solver->problem, solver->state.t, 6).text, row->name, fault);
    return solver->state.steps == 0 ? FS_BAD_INPUT : FS_FAILED;
}

fs_status fs_check_uniqueness(const fs_solver *solver, fs_error *error)
{
    for (const fs_device_field *field = solver->fields;
         field < solver->fields + solver->problem.model.count; ++field) {
        const fs_field *row = fs_model_field(solver, field);
        const fs_field_state *state = &solver->state.fields[field->equation.row];
        const bool is_fixed = (fs_is_anchored(solver, field) && !row->is_immobile) ||
                              state->sizes.slope > 0 || isnan(state->least);
        if (row->is_steady && !is_fixed) {
            return blame_steady(solver, field,
                                "has no unique answer: no wall or front holds it, and its reaction "
                                "does not change with it. Hold it on a wall, or give it a decay",
                                error);
        }
    }
    return FS_OK;
}

fs_status fs_tell_unsettled(const fs_solver *solver, const fs_device_field *field, fs_error *error)
{
    if (!fs_model_field(solver, field)->is_steady) {
        return FS_FAIL(error, "multigrid did not converge after t = %s (residual %g)",
                       fs_clock_text(&solver->problem, solver->state.t, 6).text, field->residual);
    }
    return blame_steady(
        solver, field,
        "does not settle: it may have no stable answer near its first guess, or a reaction that "
        "jumps where it is level. Try another density, a smooth reaction, or steady = false",
        error);
}

/* Newton's method may jump to and fro across a steady field's answer, as over a threshold. Then its
 * cycles become ever shorter steps in a false time, until they no longer do. One that creeps toward
 * 0, as on ground that is cut off, is at last judged by the size that it had. */
void fs_damp_swings(fs_solver *solver, int pass)
{
    const int creeping = 100;
    const bool is_first = pass == 0;
    FOR_EACH_DEVICE_FIELD (field) {
        if (pass == creeping && fs_model_field(solver, field)->is_steady) {
            field->least_size =
                fs_table_potential(fs_model_field(solver, field)->table,
                                   fs_size_of(&solver->state.fields[field->equation.row]));
        }
        const double mass = solver->state.fields[field->equation.row].mass;
        const double swing = is_first ? 0 : mass - field->settling.mass;
        const double last = is_first ? 0 : field->settling.swing;
        const bool swings_back =
            fs_model_field(solver, field)->is_steady && swing * last < 0 &&
            fabs(swing) > fmax(0.5 * fabs(last), fs_steady_tolerance(solver) * fabs(mass));
        const double damping = field->settling.damping;
        field->settling = (fs_settling){mass, swing,
                                        is_first      ? 0
                                        : swings_back ? 1 + 3 * damping
                                                      : 0.93 * damping};
    }
}

static fs_status solve(fs_solver *solver, fs_phase phase, fs_step step, int refinement,
                       fs_error *error)
{
    FS_TRY(fs_fields_solve(solver, phase, step, refinement, error));
    FS_TRY(fs_find_speed(solver, phase, step, error));
    FS_TRY(fs_tally_histories(solver, error));
    FS_TRY(fs_grid_is_due(solver) ? fs_grid_choose(solver, 0, error) : FS_OK);
    return fs_solver_measure(solver, phase, step, error);
}

static void plan_cycles(fs_solver *solver, double tolerance)
{
    enum { MOST_PLANNED = 8 };
    FOR_EACH_DEVICE_FIELD (field) {
        int *cycles = &solver->state.fields[field->equation.row].planned_cycles;
        const double excess = field->residual / tolerance;
        if (excess > 1 && *cycles < MOST_PLANNED) {
            ++*cycles;
        } else if (*cycles > 1 && excess < 2 * FS_CYCLE_GAIN) {
            --*cycles;
        }
    }
}

/* Cycles are planned from the last step's residual, so that no read interrupts a step. Only when
 * they fall well short is the solve taken up again. */
fs_status fs_solve_step(fs_solver *solver, fs_step step, fs_error *error)
{
    const double most_excess = 10; /* times the tolerance */
    /* At the edge of empty ground Newton's method may creep, and then less must do. */
    const double conceded = 1e-6; /* for each five refinements after the first five */
    const int most_refinements = fs_least_settled(solver, true) != NULL ? 1000 : 100;
    fs_damp_swings(solver, 0);
    FS_TRY(solve(solver, FS_STEPPED, step, 0, error));
    FS_TRY(fs_check_uniqueness(solver, error));
    const double tolerance = solve_tolerance(solver, step);
    plan_cycles(solver, tolerance);
    for (int refinement = 0;
         fs_least_settled(solver, false)->residual >
         fmax(most_excess * tolerance, conceded * fmin((refinement - 5) / 5.0, 19));
         ++refinement) {
        if (refinement == most_refinements) {
            FS_TRY(fs_check_ranges(solver, error));
            return fs_tell_unsettled(solver, fs_least_settled(solver, false), error);
        }
        fs_damp_swings(solver, refinement + 1);
        FS_TRY(solve(solver, FS_REFINED, step, refinement + 1, error));
    }
    return fs_check_ranges(solver, error);
}
