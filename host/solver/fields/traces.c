/* Each field on the front: its value and its slope there, and its continuation across it. */
#include "solver/internal.h"

#define ARCS .links = solver->front.links, .arcs = solver->front.arcs
#define VALUES TRACES(field), .table = field->table, .u = field->u

static fs_status measure_jumps(fs_solver *solver, const fs_device_field *field, fs_error *error)
{
    return LAUNCH(measure_jumps, fs_items(solver->state.front_points), FINEST, PHI, VALUES,
                  .counts = solver->band.counts, .links = solver->front.links);
}

fs_status fs_fields_on_front(fs_solver *solver, fs_phase phase, fs_error *error)
{
    FOR_EACH_DEVICE_FIELD (field) {
        if (field->equation.side == FS_EVERYWHERE) {
            continue;
        }
        FS_TRY(LAUNCH(find_traces, fs_items(solver->state.front_points), FINEST, FORMULAS, POINTS,
                      TRACES(field), .program = fs_terms_of(solver, field)->for_traces,
                      .law = fs_terms_of(solver, field)->front_law,
                      .is_stepped = phase == FS_STEPPED, .counts = solver->band.counts,
                      .old_slots = solver->band.old_slots, .faces = field->faces,
                      .table = field->table, .band_slopes = field->band_slopes,
                      .planes = solver->planes));
        const fs_field *row = fs_model_field(solver, field);
        FS_TRY(phase == FS_LOADED && !row->is_steady ? measure_jumps(solver, field, error) : FS_OK);
    }
    return FS_OK;
}

fs_status fs_fields_soften_jumps(fs_solver *solver, fs_error *error)
{
    FOR_EACH_DEVICE_FIELD (field) {
        FS_TRY(field->equation.side == FS_EVERYWHERE
                   ? FS_OK
                   : LAUNCH(soften_jumps, fs_items(solver->band_tiles * FS_TILE_NODES), TILES, FEET,
                            ARCS, PHI, VALUES, .moves_front = field == solver->fields,
                            .change = field->change));
    }
    return FS_OK;
}

fs_status fs_fields_fit_slopes(fs_solver *solver, fs_error *error)
{
    const fs_band_buffers *band = &solver->band;
    const int points = solver->state.front_points;
    FOR_EACH_DEVICE_FIELD (field) {
        if (!fs_is_held_on_front(fs_model_field(solver, field))) {
            continue;
        }
        FS_TRY(LAUNCH(measure_excesses, fs_items(solver->capacity.tiles), FINEST, TILES, FEET, ARCS,
                      VALUES, .near = band->near, .faces = field->faces,
                      .excesses = solver->scratch.band_reals));
        FS_TRY(LAUNCH(sum_for_fit, fs_items(FS_FIT_PARTS * points), OWN_FINEST, POINTS,
                      .field = field->equation, SHORE, .counts = band->counts, .slots = band->slots,
                      .near = band->near, .feet = band->feet,
                      .excesses = solver->scratch.band_reals,
                      .fit_sums = solver->scratch.point_reals));
        FS_TRY(LAUNCH(fit_slopes, fs_items(points), TRACES(field), .counts = band->counts,
                      .fit_sums = solver->scratch.point_reals));
    }
    return FS_OK;
}

/* A field that does not diffuse may jump at the front at any time. */
static fs_status await_front(fs_solver *solver, const fs_device_field *field, fs_step step,
                             fs_error *error)
{
    FS_TRY(measure_jumps(solver, field, error));
    return LAUNCH(await_front, fs_items(solver->band_tiles * FS_TILE_NODES), TILES, FEET,
                  TRACES(field), STATE(field), .step = step, .links = solver->front.links,
                  .motion = solver->band.motion);
}

fs_status fs_fields_continue(fs_solver *solver, fs_phase phase, fs_step step, fs_error *error)
{
    FOR_EACH_DEVICE_FIELD (field) {
        if (!fs_is_held_on_front(fs_model_field(solver, field))) {
            FS_TRY(field->equation.side == FS_EVERYWHERE ? FS_OK
                                                         : await_front(solver, field, step, error));
            continue;
        }
        FS_TRY(LAUNCH(continue_field, fs_items(solver->capacity.tiles), TILES, FEET, ARCS, VALUES,
                      .step_ratio = step.ratio, .is_loaded = phase <= FS_LOADED,
                      .is_again = phase == FS_REFINED, .near = solver->band.near,
                      .motion = solver->band.motion, .change = field->change,
                      .second_change = field->second_change, .band_slopes = field->band_slopes));
    }
    return FS_OK;
}
