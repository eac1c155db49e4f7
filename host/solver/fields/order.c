/* The order in which a step takes its fields: the steady ones, then all explicit reactions, and
 * then each field's cycles. */
#include "solver/internal.h"

/* Such fields all take their rates at the guess, so that what one gives another gets. */
static bool is_explicit(const fs_solver *solver, const fs_device_field *field)
{
    return field->equation.is_coupled && !field->equation.is_stiff &&
           !fs_model_field(solver, field)->is_steady;
}

static bool is_pointwise(const fs_solver *solver, const fs_device_field *field)
{
    return is_explicit(solver, field) && fs_may_be_pointwise(solver, field);
}

static fs_status advance_pointwise(fs_solver *solver, const fs_device_field *field, fs_step step,
                                   fs_error *error)
{
    const int count = fs_graded_slots(solver, 0).count;
    return LAUNCH(advance_pointwise, fs_items(count), OWN_BLOCKS, OVERLAPS, PHI, STATE(field),
                  FORMULAS, .field = field->equation, .step = step,
                  .program = fs_terms_of(solver, field)->rates, .count = count,
                  .layers = field->layers, .planes = solver->planes, .findings = field->findings,
                  .tallies = field->tallies);
}

/* Each explicit field's rates, or a pointwise one's new value. */
static fs_status react_all(fs_solver *solver, fs_step step, fs_error *error)
{
    FOR_EACH_DEVICE_FIELD (field) {
        FS_TRY(is_pointwise(solver, field)  ? advance_pointwise(solver, field, step, error)
               : is_explicit(solver, field) ? fs_evaluate_rates(solver, field, step, error)
                                            : FS_OK);
    }
    return FS_OK;
}

/* Steady fields that name each other take one cycle at a time, so that each sees the other's. */
static int cycles_of(const fs_solver *solver, const fs_device_field *field, fs_phase phase)
{
    const fs_field *row = fs_model_field(solver, field);
    const int cycles_a_refinement = row->is_steady ? 3 : 2; /* an odd number shows a swing */
    return row->is_immobile && is_explicit(solver, field)        ? phase == FS_STEPPED
           : phase == FS_LOADED || row->terms->coupled.is_looped ? 1
           : phase == FS_STEPPED ? solver->state.fields[field->equation.row].planned_cycles
                                 : cycles_a_refinement;
}

static fs_status solve_rank(fs_solver *solver, int rank, fs_phase phase, fs_step step,
                            int refinement, fs_error *error)
{
    FOR_EACH_DEVICE_FIELD (field) {
        const fs_cycle_place first = {phase, refinement, 0, cycles_of(solver, field, phase)};
        if (fs_terms_of(solver, field)->coupled.solve_rank == rank && first.count > 0) {
            FS_TRY(is_pointwise(solver, field) ? fs_seek_extremes(solver, field, error)
                                               : fs_field_solve(solver, field, step, first, error));
        }
    }
    return FS_OK;
}

fs_status fs_fields_solve_steady(fs_solver *solver, fs_phase phase, fs_step step, int refinement,
                                 fs_error *error)
{
    for (int rank = 0; rank < solver->problem.model.count; ++rank) {
        FS_TRY(solve_rank(solver, rank, phase, step, refinement, error));
    }
    return FS_OK;
}

/* Whether a step's terms are explicit reactions alone, which read the planes at their own nodes. */
static bool are_terms_local(const fs_solver *solver)
{
    const fs_model *model = &solver->problem.model;
    bool are_all = true;
    for (int k = 0; k < model->terms->threshold_count; ++k) {
        are_all = are_all && !model->terms->thresholds[k].is_in_reaction;
    }
    for (int row = 0; row < model->count; ++row) {
        const fs_coupled_terms *coupled = &model->fields[row].terms->coupled;
        are_all = are_all && is_explicit(solver, &solver->fields[row]) && !coupled->has_drift &&
                  !coupled->has_field_factor;
    }
    return are_all;
}

/* Local terms, as a chain. Near the front a plane takes values from other blocks, and is read
 * again later. Without one, nothing else reads the planes. */
static fs_status chain_terms(fs_solver *solver, fs_step step, fs_error *error)
{
    const bool has_edges = !solver->problem.model.lacks_front || solver->problem.grid.has_obstacles;
    FS_TRY(has_edges ? fs_store_planes(solver, step.guess, false, FS_NEAR_BLOCKS, error) : FS_OK);
    fs_device_open_chain(solver->device, has_edges ? NULL : solver->planes.memory);
    fs_status status = fs_store_planes(solver, step.guess, false,
                                       has_edges ? FS_FAR_BLOCKS : FS_ALL_BLOCKS, error);
    status = status == FS_OK ? fs_measure_slopes(solver, step.guess, error) : status;
    status = status == FS_OK ? react_all(solver, step, error) : status;
    fs_device_close_chain(solver->device);
    return status == FS_OK ? fs_fields_on_front(solver, FS_STEPPED, error) : status;
}

static fs_status take_terms(fs_solver *solver, fs_phase phase, fs_step step, int refinement,
                            fs_error *error)
{
    const bool is_first = phase == FS_STEPPED;
    if (is_first && fs_device_gains_by_chains(solver->device) && are_terms_local(solver)) {
        return chain_terms(solver, step, error);
    }
    FS_TRY(fs_couple_fields(solver, phase, is_first ? step.guess : fs_standing(step.guess), error));
    FS_TRY(is_first ? fs_fields_on_front(solver, phase, error) : FS_OK);
    FS_TRY(fs_fields_solve_steady(solver, phase, step, refinement, error));
    return is_first ? react_all(solver, step, error) : FS_OK;
}

fs_status fs_fields_solve(fs_solver *solver, fs_phase phase, fs_step step, int refinement,
                          fs_error *error)
{
    FS_TRY(take_terms(solver, phase, step, refinement, error));
    int most_cycles = 0;
    FOR_EACH_DEVICE_FIELD (field) {
        const int cycles = cycles_of(solver, field, phase);
        most_cycles = cycles > most_cycles ? cycles : most_cycles;
    }
    solver->state.cycles += most_cycles;
    return solve_rank(solver, solver->problem.model.count, phase, step, refinement, error);
}
