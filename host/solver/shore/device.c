/* The shore on the device. */
#include "solver/internal.h"

/* Whether a field that is level beside an edge stays so until diffusion brings a change, which the
 * grid then sees coming. */
static bool may_stay_level(const fs_field *field)
{
    const fs_field_terms *terms = field->terms;
    return !field->is_steady && !terms->is_held[FS_ON_OBSTACLES] && !terms->coupled.has_drift &&
           !fs_terms_need_levels(terms);
}

fs_status fs_survey_shore(fs_solver *solver, fs_error *error)
{
    const fs_model *model = &solver->problem.model;
    bool may_coarsen = !fs_planes_need_levels(model->terms);
    FS_FOR_EACH_FIELD (field, model) {
        may_coarsen = may_coarsen && may_stay_level(field);
    }
    fs_mesh meshes[FS_MOST_LEVELS];
    for (int depth = 0; depth < solver->level_count; ++depth) {
        meshes[depth] = solver->levels[depth].grid;
    }
    const fs_level_list levels = {meshes, solver->level_count, solver->directory_size};
    return solver->problem.shore == NULL
               ? FS_OK
               : fs_map_coast(solver->problem.shore, levels,
                              may_coarsen ? (int)fmin(solver->top, FS_COAST_DEPTH) : 0,
                              solver->device->pool, &solver->coast, error);
}

fs_status fs_send_shore(fs_solver *solver, fs_error *error)
{
    const fs_shore *shore = solver->problem.shore;
    const fs_coast_map *coast = &solver->coast;
    const fs_shore_buffers *to = &solver->shore;
    const size_t cells = (size_t)solver->directory_size;
    if (shore == NULL) {
        return FS_OK;
    }
    const size_t bytes = cells * sizeof *coast->directory;
    FS_TRY(fs_device_write(solver->device, solver->grid.directory.memory, bytes, bytes,
                           coast->directory, error));
    FS_TRY(fs_device_write(solver->device, solver->grid.old_directory.memory, bytes, bytes,
                           coast->directory, error));
    if (coast->depth > 0) {
        FS_TRY(fs_device_write(solver->device, to->coast.memory, 0, cells * sizeof *coast->cells,
                               coast->cells, error));
        FS_TRY(fs_device_write(solver->device, to->openness.memory, 0,
                               coast->block_count * FS_BLOCK_NODES * sizeof *coast->openness,
                               coast->openness, error));
    }
    FS_TRY(fs_device_write(solver->device, to->nodes.memory, 0,
                           shore->block_count * FS_BLOCK_NODES * sizeof *shore->nodes, shore->nodes,
                           error));
    FS_TRY(fs_device_write(solver->device, to->block_regions.memory, 0,
                           (size_t)(shore->mesh.x.blocks * shore->mesh.y.blocks) * sizeof(int),
                           shore->block_regions, error));
    return fs_device_write(solver->device, to->images.memory, 0,
                           shore->image_count * sizeof *shore->images, shore->images, error);
}

fs_status fs_place_shore(fs_solver *solver, bool is_moved, fs_error *error)
{
    const int count = fs_end_of(solver->levels[solver->level_count - 1].slots);
    return solver->problem.shore == NULL
               ? FS_OK
               : LAUNCH(place_shore, fs_items(count), LEVELS, OVERLAPS, OPENNESS,
                        .sides = fs_fills_ground(&solver->problem.model) ? FS_HOLDS_BOTH
                                                                         : FS_HOLDS_INSIDE,
                        .count = count, .summed = is_moved ? fs_graded_slots(solver, 0).count : 0);
}

fs_status fs_fill_coast(fs_solver *solver, const fs_device_field *field, int depth, bool is_start,
                        fs_error *error)
{
    if (solver->coast.depth == 0 || depth > solver->coast.depth) {
        return FS_OK;
    }
    const int first = solver->levels[depth > 0 ? depth : 1].slots.first;
    const fs_slots slots = {
        first, fs_end_of(solver->levels[depth > 0 ? depth : solver->coast.depth].slots) - first};
    return LAUNCH(fill_coast, fs_items_at(slots.count, 1), LEVELS, OVERLAPS, COAST, STATE(field),
                  .side = field->equation.side, .slots = slots, .is_thorough = depth > 0,
                  .is_start = is_start, OPENNESS);
}

#define MIRROR                                                                                     \
    FINEST, SHORE, PHI, .count = count, .blocks = solver->grid.blocks,                             \
                        .images = solver->shore.images

fs_status fs_mirror_level_set(fs_solver *solver, bool is_raw, bool is_traced, fs_error *error)
{
    const int count = solver->levels->slots.count;
    return solver->problem.shore == NULL
               ? FS_OK
               : LAUNCH(mirror_level_set, fs_items(count), MIRROR, .is_raw = is_raw,
                        .is_traced = is_traced, .slots = solver->band.slots);
}

fs_status fs_mirror_field(fs_solver *solver, const fs_device_field *field, bool is_start,
                          fs_error *error)
{
    const int count = solver->levels->slots.count;
    return solver->problem.shore == NULL
               ? FS_OK
               : LAUNCH(mirror_field, fs_items(count), MIRROR, STATE(field),
                        .field = field->equation, .is_start = is_start, .faces = field->faces);
}
