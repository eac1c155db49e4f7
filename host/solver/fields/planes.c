/* Stores what terms name, for the kernels to read (kernels/terms/planes.cl). */
#include "solver/internal.h"

#define OPEN_BLOCKS .meshes = solver->grid.open_meshes, .blocks = solver->grid.blocks
#define PLANES .count = fs_graded_slots(solver, 0).count, .planes = solver->planes

static fs_extent graded_blocks(const fs_solver *solver)
{
    return fs_items(fs_graded_slots(solver, 0).count);
}

/* FS_NONE if no program of a step, or of the measures too, reads it. */
static int plane_of(const fs_solver *solver, int variable, bool for_measures)
{
    const fs_terms *terms = solver->problem.model.terms;
    const int plane = terms->code.plane_after[variable] - 1;
    return for_measures || plane < terms->step_planes ? plane : FS_NONE;
}

/* Only slopes are measured from the field's own plane, and not beyond the front. */
static fs_status store_in(fs_solver *solver, const fs_device_field *field, int variable,
                          bool for_measures, int which, fs_guess guess, fs_guess beyond,
                          fs_error *error)
{
    const bool is_as_within =
        (field->equation.is_immobile || solver->state.steps == 0) && variable != FS_VARIABLE_OWN;
    const int plane = plane_of(solver, variable, for_measures);
    guess.back = fs_model_field(solver, field)->is_steady ? 0 : guess.back;
    return plane == FS_NONE
               ? FS_OK
               : LAUNCH(store_field, graded_blocks(solver), LEVELS, PHI, STATE(field), PLANES,
                        .field = field->equation, .guess = guess, .guess_beyond = beyond,
                        .scales = fs_scales_of(solver, field), .plane = plane, .which = which,
                        .is_as_within = is_as_within, .table = field->table);
}

fs_status fs_store_field(fs_solver *solver, const fs_device_field *field, int variable,
                         fs_guess guess, fs_guess beyond, fs_error *error)
{
    return store_in(solver, field, variable, false, FS_ALL_BLOCKS, guess, beyond, error);
}

fs_status fs_evaluate_term(fs_solver *solver, fs_program program, fs_term_use use, fs_error *error)
{
    const fs_device_field *field = use.field != NULL ? use.field : solver->fields;
    return LAUNCH(evaluate_term, graded_blocks(solver), OPEN_BLOCKS, OVERLAPS, PHI, FORMULAS,
                  PLANES, .program = program, .elsewhere = use.elsewhere,
                  .side = use.field != NULL ? field->equation.side : FS_EVERYWHERE,
                  .plane = use.plane, .kind = use.kind,
                  .kinds = use.field != NULL ? FS_FINDINGS : 1,
                  .findings = use.field != NULL ? field->findings : solver->findings);
}

static fs_status store_gap(fs_solver *solver, const fs_threshold *threshold, fs_error *error)
{
    return fs_evaluate_term(solver, threshold->program, (fs_term_use){.elsewhere = NAN}, error);
}

fs_status fs_measure_cells(fs_solver *solver, bool for_measures, fs_error *error)
{
    const fs_terms *terms = solver->problem.model.terms;
    for (int k = 0; k < terms->threshold_count; ++k) {
        const fs_threshold *threshold = &terms->thresholds[k];
        const int shifts = plane_of(solver, FS_VARIABLE_CELLS + 2 * k, true);
        const int widths = plane_of(solver, FS_VARIABLE_CELLS + 2 * k + 1, true);
        if ((for_measures ? threshold->is_in_measure : threshold->is_in_reaction) &&
            shifts != FS_NONE) {
            FS_TRY(store_gap(solver, threshold, error));
            FS_TRY(LAUNCH(measure_cells, graded_blocks(solver), LEVELS, PHI, PLANES,
                          .scales = fs_scales_of(solver, solver->fields), .side = threshold->side,
                          .shift_plane = shifts, .width_plane = widths));
        }
    }
    return FS_OK;
}

fs_status fs_store_planes(fs_solver *solver, fs_guess guess, bool for_measures, int which,
                          fs_error *error)
{
    FOR_EACH_DEVICE_FIELD (field) {
        FS_TRY(store_in(solver, field, fs_row_of(solver, field), for_measures, which, guess, guess,
                        error));
    }
    const int plane = plane_of(solver, FS_VARIABLE_OCCUPIED, for_measures);
    return plane == FS_NONE || which == FS_NEAR_BLOCKS
               ? FS_OK
               : LAUNCH(store_occupancy, graded_blocks(solver), LEVELS, OVERLAPS, PHI, PLANES,
                        .scales = fs_scales_of(solver, solver->fields), .plane = plane);
}

static bool is_rough_measure(const fs_measures *measures, int index)
{
    return measures->programs[index].takes_place;
}

bool fs_planes_need_levels(const fs_terms *terms)
{
    bool need_any = terms->threshold_count > 0;
    for (int k = 0; k < terms->measures.reductions.count; ++k) {
        need_any = need_any || is_rough_measure(&terms->measures, k);
    }
    return need_any;
}

/* The term of an integral that names a place is judged as a field is. */
fs_status fs_mark_planes(fs_solver *solver, fs_error *error)
{
    const fs_terms *terms = solver->problem.model.terms;
    if (!fs_planes_need_levels(terms)) {
        return FS_OK;
    }
    FS_TRY(fs_store_planes(solver, fs_standing((fs_guess){0}), true, FS_ALL_BLOCKS, error));
    FS_TRY(fs_measure_cells(solver, true, error));
    for (int k = 0; k < terms->measures.reductions.count; ++k) {
        if (is_rough_measure(&terms->measures, k)) {
            FS_TRY(fs_evaluate_term(solver, terms->measures.programs[k],
                                    (fs_term_use){.elsewhere = NAN}, error));
            FS_TRY(LAUNCH(mark_roughness, graded_blocks(solver), PHI, OPEN_BLOCKS, COAST, OPENNESS,
                          .directory = solver->grid.directory, .side = FS_EVERYWHERE,
                          .tolerance = fs_smoothness_of(solver, 0, 0).tolerance,
                          .least_size = 1e-30, .count = fs_graded_slots(solver, 0).count,
                          .u = solver->planes, .wanted = solver->grid.marks,
                          .marks = solver->grid.marks));
        }
    }
    for (const fs_threshold *each = terms->thresholds;
         each < terms->thresholds + terms->threshold_count; ++each) {
        FS_TRY(store_gap(solver, each, error));
        FS_TRY(LAUNCH(mark_threshold, graded_blocks(solver), LEVELS, PHI, PLANES,
                      .side = each->side, .marks = solver->grid.marks));
    }
    return FS_OK;
}
