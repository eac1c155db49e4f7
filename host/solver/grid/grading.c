/* Chooses the grid anew as the front and the density move, and takes the state there. A step ends
 * with the choice, so that its size comes with the record, and the next step takes it up. */
#include "solver/internal.h"

/* The levels that are chosen. Each coarser one is small, and all its blocks count as mixed. */
static int chosen_levels(const fs_solver *solver)
{
    const double most_unsorted = 16; /* blocks */
    int count = solver->top + 1;
    while (count < solver->level_count &&
           (double)solver->levels[count].grid.x.blocks * solver->levels[count].grid.y.blocks >
               most_unsorted) {
        ++count;
    }
    return count;
}

/* The band needs a tile beyond those that the front crosses, and a level reaches two. */
bool fs_grid_is_due(const fs_solver *solver)
{
    const double most_travel = FS_TILE - 2; /* cells: a step and a softened jump may follow */
    const long most_steps = 24;
    return chosen_levels(solver) > 1 &&
           (solver->state.grid_travel >= most_travel || solver->state.grid_steps >= most_steps);
}

fs_status fs_grid_count(fs_solver *solver, fs_error *error)
{
    const fs_grid_buffers *grid = &solver->grid;
    FS_TRY(LAUNCH(count_rows, fs_items(solver->directory_rows), .rows = solver->directory_rows,
                  .meshes = grid->meshes, .choices = grid->choices,
                  .row_counts = grid->row_counts));
    return LAUNCH(count_levels, fs_items(solver->level_count), .levels = solver->level_count,
                  .meshes = grid->meshes, .row_counts = grid->row_counts,
                  .records = solver->records);
}

/* A shift of the finest level's cells, in the cells of another level. */
static double shift_at(const fs_solver *solver, int depth, int shift)
{
    return (double)shift * solver->levels[depth].cells_x / solver->levels->cells_x;
}

fs_status fs_grid_choose_from_marks(fs_solver *solver, bool is_new, int shift, fs_error *error)
{
    const fs_grid_buffers *grid = &solver->grid;
    for (int depth = 0; depth < chosen_levels(solver); ++depth) {
        const fs_mesh mesh = solver->levels[depth].grid;
        FS_TRY(LAUNCH(choose_blocks, fs_items_at(mesh.x.blocks * mesh.y.blocks, depth), COAST,
                      .coast_depth = solver->coast.depth, .depth = depth,
                      .is_whole = depth >= solver->top, .is_new = is_new,
                      .shift = (int)lround(shift_at(solver, depth, shift)), .meshes = grid->meshes,
                      .directory = grid->directory, .marks = grid->marks,
                      .choices = grid->choices));
    }
    return fs_grid_count(solver, error);
}

fs_status fs_grid_choose(fs_solver *solver, int shift, fs_error *error)
{
    const fs_grid_buffers *grid = &solver->grid;
    const int finest = solver->levels->slots.count;
    const int graded = fs_graded_slots(solver, 0).count;
    solver->has_chosen = true;
    solver->chosen_shift = shift;
    FS_TRY(LAUNCH(mark_front, fs_items(finest), FINEST, .count = finest, SHORE, COAST,
                  .coast_depth = solver->coast.depth,
                  .fills_ground = fs_fills_ground(&solver->problem.model), .blocks = grid->blocks,
                  .crossings = solver->band.crossings, PHI, .marks = grid->marks));
    for (int row = 0; solver->top > 0 && row < solver->problem.model.count; ++row) {
        fs_device_field *field = &solver->fields[row];
        /* A density that has fallen everywhere may come back, in the shape that it kept. */
        const fs_field_state *state = &solver->state.fields[row];
        const fs_coupled_terms *coupled = &fs_terms_of(solver, field)->coupled;
        const double size = fs_model_field(solver, field)->is_declared
                                ? fs_size_of(state)
                                : fmin(solver->state.balance.first_density, state->most);
        const fs_smoothness allowed = fs_smoothness_of(
            solver, row, fs_table_potential(solver->problem.model.fields[row].table, size));
        FS_TRY(fs_mark_rough_terms(solver, field, error));
        FS_TRY(LAUNCH(mark_roughness, fs_items(graded), OWN_LEVELS, COAST, OPENNESS,
                      .is_second_order = coupled->has_drift || coupled->names_values, PHI,
                      .side = field->equation.side, .tolerance = allowed.tolerance,
                      .least_size = allowed.least_size, .is_first = row == 0,
                      .has_wanted = field->has_wanted,
                      .has_varied_walls = field->equation.wall_length > 1, .count = graded,
                      .u = field->u, .wanted = field->wanted, .marks = grid->marks));
    }
    FS_TRY(solver->top > 0 ? fs_mark_planes(solver, error) : FS_OK);
    return fs_grid_choose_from_marks(solver, shift != 0, shift, error);
}

void fs_grid_note_counts(fs_solver *solver, const double *counts)
{
    for (int depth = 0; depth < solver->level_count; ++depth) {
        solver->levels[depth].chosen = (int)counts[depth];
    }
}

fs_status fs_grid_read_counts(fs_solver *solver, fs_error *error)
{
    double counts[FS_MOST_LEVELS];
    FS_TRY(fs_device_read_reals(solver->device, solver->records, 0, FS_MOST_LEVELS, counts, error));
    fs_grid_note_counts(solver, counts);
    return FS_OK;
}

fs_status fs_grid_adopt(fs_solver *solver, bool is_first, fs_error *error)
{
    fs_grid_buffers *grid = &solver->grid;
    int first = FS_FIRST_SLOT;
    for (fs_level *level = solver->levels; level < solver->levels + solver->level_count; ++level) {
        level->slots = (fs_slots){first, level->chosen};
        first += level->chosen;
    }
    fs_swap(&grid->directory.memory, &grid->old_directory.memory);
    FS_TRY(LAUNCH(number_blocks, fs_items(solver->directory_rows), LEVELS,
                  .rows = solver->directory_rows, .choices = grid->choices,
                  .row_counts = grid->row_counts, .marks = grid->marks));
    fs_swap(&grid->choices.memory, &grid->present_choices.memory);
    const int graded = solver->top > 0 ? fs_graded_slots(solver, 0).count : 0;
    FS_TRY(LAUNCH(assign_roles, fs_items(graded), .count = graded, LEVELS, OVERLAPS));
    return fs_place_shore(solver, is_first || solver->top > 0, error);
}

/* The fringe of all levels at the depth 0, and else all that is covered at that depth. */
static fs_status inject(fs_solver *solver, const fs_device_field *field, int depth, fs_error *error)
{
    const fs_slots slots = depth > 0 ? solver->levels[depth].slots : fs_graded_slots(solver, 1);
    FS_TRY(LAUNCH(inject_state, fs_items_at(slots.count, 1), OWN_LEVELS, OVERLAPS, STATE(field),
                  .side = field->equation.side, .slots = slots, .is_thorough = depth > 0));
    return fs_fill_coast(solver, field, depth, false, error);
}

fs_status fs_grid_inject(fs_solver *solver, const fs_device_field *field, fs_error *error)
{
    return inject(solver, field, 0, error);
}

static fs_status move_field(fs_solver *solver, fs_device_field *field, int shift, fs_error *error)
{
    fs_scratch *scratch = &solver->scratch;
    for (int depth = solver->top; depth >= 0; --depth) {
        const fs_slots slots = solver->levels[depth].slots;
        const double cells = shift_at(solver, depth, shift);
        FS_TRY(LAUNCH(move_state, fs_items_at(slots.count, depth), OWN_LEVELS,
                      .side = field->equation.side, .fraction = cells - floor(cells),
                      .shift = (int)floor(cells), .slots = slots,
                      .old_directory = solver->grid.old_directory, .old_u = field->u,
                      .old_change = field->change, .old_second_change = field->second_change,
                      .u = scratch->reals, .change = scratch->floats[0],
                      .second_change = scratch->floats[1]));
    }
    fs_swap(&field->u.memory, &scratch->reals.memory);
    fs_swap(&field->change.memory, &scratch->floats[0].memory);
    fs_swap(&field->second_change.memory, &scratch->floats[1].memory);
    return fs_grid_inject(solver, field, error);
}

static fs_status regrid(fs_solver *solver, int shift, fs_error *error)
{
    FOR_EACH_DEVICE_FIELD (field) {
        for (int depth = 1; depth <= solver->top; ++depth) {
            FS_TRY(inject(solver, field, depth, error));
        }
    }
    FS_TRY(fs_grid_adopt(solver, false, error));
    solver->state.grid_travel = 0;
    solver->state.grid_steps = 0;
    solver->state.shifted_cells += shift;
    solver->has_shifted = solver->has_shifted || shift != 0;
    if (solver->top == 0 && shift == 0) {
        return FS_OK;
    }
    solver->has_new_blocks = true;
    FOR_EACH_DEVICE_FIELD (field) {
        FS_TRY(move_field(solver, field, shift, error));
    }
    const int finest = fs_end_of(solver->levels->slots);
    FS_TRY(LAUNCH(move_level_set, fs_items(finest), .mesh = solver->mesh,
                  .old_directory = solver->grid.old_directory, .shift = shift,
                  .block_count = finest, SHORE, .blocks = solver->grid.blocks,
                  .old_phi = solver->band.phi, .phi = solver->scratch.reals));
    fs_swap(&solver->band.phi.memory, &solver->scratch.reals.memory);
    FS_TRY(shift == 0 ? FS_OK : fs_move_terms_to(solver, solver->terms_time, error)); /* walls */
    return fs_front_move(solver, shift, error);
}

fs_status fs_solver_make_room(fs_solver *solver, fs_error *error)
{
    const int shift = fs_wanted_shift(solver);
    if (shift != solver->chosen_shift || (fs_grid_is_due(solver) && !solver->has_chosen)) {
        FS_TRY(fs_grid_choose(solver, shift, error));
        FS_TRY(solver->top > 0 ? fs_grid_read_counts(solver, error) : FS_OK);
    }
    return fs_solver_reserve(solver, error);
}

fs_status fs_grid_renew(fs_solver *solver, fs_error *error)
{
    const bool has_chosen = solver->has_chosen;
    const int shift = solver->chosen_shift;
    solver->has_chosen = false;
    solver->chosen_shift = 0;
    return has_chosen ? regrid(solver, shift, error) : FS_OK;
}

fs_status fs_grid_choose_at_once(fs_solver *solver, fs_error *error)
{
    FS_TRY(fs_grid_choose(solver, 0, error));
    FS_TRY(fs_grid_read_counts(solver, error));
    FS_TRY(fs_solver_reserve(solver, error));
    return fs_grid_renew(solver, error);
}
