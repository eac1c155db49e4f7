/* What a field's equation takes from its terms in each step: its reaction, its drift, and a
 * diffusivity that names fields. */
#include "solver/internal.h"

fs_status fs_couple_faces(fs_solver *solver, const fs_device_field *field, fs_error *error)
{
    const fs_coupled_terms *coupled = &fs_terms_of(solver, field)->coupled;
    if (!coupled->has_field_factor) {
        return FS_OK;
    }
    FS_TRY(fs_evaluate_term(solver, coupled->field_factor,
                            (fs_term_use){field, FS_FOUND_FIELD_FACTOR, 0, 1}, error));
    return fs_find_faces(solver, field, error);
}

fs_status fs_measure_slopes(fs_solver *solver, fs_guess guess, fs_error *error)
{
    for (int row = 0; solver->has_slopes && row < solver->problem.model.count; ++row) {
        const fs_device_field *field = &solver->fields[row];
        const fs_coupled_terms *coupled = &fs_terms_of(solver, field)->coupled;
        FS_TRY(coupled->needs_own_plane
                   ? fs_store_field(solver, field, FS_VARIABLE_OWN, guess, guess, error)
                   : FS_OK);
        FS_TRY(fs_evaluate_term(solver, coupled->slopes,
                                (fs_term_use){field, FS_FOUND_SLOPE, FS_NONE, 0}, error));
    }
    return FS_OK;
}

/* A step that is taken up again keeps its thresholds' cells and its faces. */
fs_status fs_couple_fields(fs_solver *solver, fs_phase phase, fs_guess guess, fs_error *error)
{
    if (!solver->problem.model.is_coupled) {
        return FS_OK;
    }
    FS_TRY(fs_store_planes(solver, guess, false, FS_ALL_BLOCKS, error));
    if (phase == FS_REFINED) {
        return FS_OK;
    }
    FS_TRY(fs_measure_cells(solver, false, error));
    FOR_EACH_DEVICE_FIELD (field) {
        FS_TRY(fs_couple_faces(solver, field, error));
    }
    return fs_measure_slopes(solver, guess, error);
}

/* From 0, where diffusion smooths a cell sooner than the drift crosses it, to 1. */
static double upwind_share(const fs_solver *solver, const fs_device_field *field)
{
    const fs_sizes *sizes = &solver->state.fields[field->equation.row].sizes;
    const double peclet =
        sizes->flow * pow(solver->problem.grid.spacing, 2) / sizes->front_diffusivity;
    return field->equation.is_immobile ? 1 : fmin(fmax(peclet - 0.5, 0), 1);
}

/* A steady field has no past to draw on, and a limiter would keep its cycles from settling. */
static fs_status add_drift(fs_solver *solver, const fs_device_field *field, fs_step step,
                           fs_error *error)
{
    const fs_field *row = fs_model_field(solver, field);
    const fs_coupled_terms *coupled = &row->terms->coupled;
    const int count = fs_graded_slots(solver, 0).count;
    step.guess.back = row->is_steady ? 0 : FS_USUAL_BACK;
#define CARGO                                                                                      \
    .field = field->equation, .scales = fs_scales_of(solver, field), .count = count, OVERLAPS,     \
    PHI, .planes = solver->planes
    FS_TRY(
        LAUNCH(store_cargo, fs_items(count), OWN_BLOCKS, CARGO, STATE(field), .step = step,
               .table = field->table,
               .is_signed = row->is_steady || solver->state.fields[field->equation.row].is_signed));
    if (coupled->has_flow[0]) {
        FS_TRY(fs_evaluate_term(solver, coupled->flows[0],
                                (fs_term_use){field, FS_FOUND_ATTRACTION, FS_PLANE_ATTRACTION, 0},
                                error));
    }
    for (int axis = 0; axis < 2; ++axis) {
        const bool has_drift = coupled->has_flow[1 + axis];
        if (has_drift) {
            FS_TRY(fs_evaluate_term(
                solver, coupled->flows[1 + axis],
                (fs_term_use){field, FS_FOUND_DRIFT_X + axis, FS_PLANE_DRIFT, 0}, error));
        }
        if (has_drift || coupled->has_flow[0]) {
            FS_TRY(LAUNCH(add_drift, fs_items(count), OWN_LEVELS, CARGO, SHORE,
                          .upwind = upwind_share(solver, field), .axis = axis,
                          .has_attraction = coupled->has_flow[0], .has_drift = has_drift,
                          .is_limited = !row->is_steady, .rates = field->rates,
                          .findings = field->findings));
        }
    }
    return FS_OK;
}

fs_status fs_evaluate_rates(fs_solver *solver, const fs_device_field *field, fs_step step,
                            fs_error *error)
{
    const fs_field_terms *terms = fs_terms_of(solver, field);
    const fs_equation *equation = &field->equation;
    const int count = terms->has_rates ? fs_graded_slots(solver, 0).count : 0;
    const fs_program program = equation->is_stiff ? terms->coupled.rates_and_decays
                               : solver->has_slopes && !equation->is_coupled
                                   ? terms->rates_and_slopes
                                   : terms->rates;
    /* A pointwise field has no array of rates, and comes here only to be measured. */
    const fs_float_buffer rates =
        fs_may_be_pointwise(solver, field) && !equation->is_stiff ? solver->solve.r : field->rates;
    FS_TRY(LAUNCH(evaluate_reaction, fs_items(count), OWN_BLOCKS, OVERLAPS, PHI, STATE(field),
                  FORMULAS, .field = *equation, .guess = step.guess, .program = program,
                  .count = count, .table = field->table, .layers = field->layers,
                  .planes = solver->planes, .rates = rates, .decays = field->decays,
                  .findings = field->findings));
    return terms->coupled.has_drift ? add_drift(solver, field, step, error) : FS_OK;
}
