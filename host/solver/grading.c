/* Chooses the grid anew as the front and the density move, and takes the state there. The choice is
 * made at the end of a step, so that its size comes with the record, and taken up before the next.
 */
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
    const fs_buffers *b = &solver->buffers;
    FS_TRY(LAUNCH(count_rows, fs_items(solver->map_rows), .rows = solver->map_rows,
                  .meshes = b->meshes, .choices = b->choices, .row_counts = b->row_counts));
    return LAUNCH(count_levels, fs_items(solver->level_count), .levels = solver->level_count,
                  .meshes = b->meshes, .row_counts = b->row_counts, .records = b->records);
}

/* A shift of the finest level's cells, in a level's own. */
static double shift_at(const fs_solver *solver, int depth, int shift)
{
    return (double)shift * solver->levels[depth].cells_x / solver->levels->cells_x;
}

fs_status fs_grid_choose_from_marks(fs_solver *solver, bool is_new, int shift, fs_error *error)
{
    const fs_buffers *b = &solver->buffers;
    for (int depth = 0; depth < chosen_levels(solver); ++depth) {
        const fs_mesh grid = solver->levels[depth].grid;
        FS_TRY(LAUNCH(choose_blocks, fs_items_at(grid.x.blocks * grid.y.blocks, depth),
                      .depth = depth, .is_whole = depth >= solver->top, .is_new = is_new,
                      .shift = (int)lround(shift_at(solver, depth, shift)), .meshes = b->meshes,
                      .maps = b->maps, .marks = b->marks, .choices = b->choices));
    }
    return fs_grid_count(solver, error);
}

fs_status fs_grid_choose(fs_solver *solver, int shift, fs_error *error)
{
    const fs_buffers *b = &solver->buffers;
    const int finest = solver->levels->slots.count;
    const int graded = fs_graded_slots(solver, 0).count;
    solver->has_chosen = true;
    solver->chosen_shift = shift;
    FS_TRY(LAUNCH(mark_front, fs_items(finest), .mesh = solver->grid, .count = finest,
                  .blocks = b->blocks, .masks = b->masks, .phi = b->phi, .marks = b->marks));
    for (int species = 0; solver->top > 0 && species < solver->problem.model.count; ++species) {
        const fs_population *own = &solver->species[species];
        /* A density that has fallen everywhere may come back, in the shape that it kept. */
        const double size = fmin(solver->state.balance.first_density,
                                 species == FS_INSIDE ? solver->state.u_max : solver->state.v_max);
        const fs_smoothness allowed = fs_smoothness_of(
            solver, species,
            fs_table_potential(solver->problem.model.species[species].table, size));
        FS_TRY(fs_varied_survey(solver, species, error));
        FS_TRY(LAUNCH(mark_roughness, fs_items(graded), LEVELS, .species = own->law,
                      .tolerance = allowed.tolerance, .least_size = allowed.least_size,
                      .count = graded, .phi = b->phi, .u = own->u, .wanted = own->wanted,
                      .marks = b->marks));
    }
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
    FS_TRY(fs_device_read_reals(solver->device, solver->buffers.records, 0, FS_MOST_LEVELS, counts,
                                error));
    fs_grid_note_counts(solver, counts);
    return FS_OK;
}

fs_status fs_grid_adopt(fs_solver *solver, fs_error *error)
{
    fs_buffers *b = &solver->buffers;
    int first = FS_FIRST_SLOT;
    for (fs_level *level = solver->levels; level < solver->levels + solver->level_count; ++level) {
        level->slots = (fs_slots){first, level->chosen};
        first += level->chosen;
    }
    fs_swap(&b->maps.memory, &b->old_maps.memory);
    FS_TRY(LAUNCH(number_blocks, fs_items(solver->map_rows), LEVELS, .rows = solver->map_rows,
                  .choices = b->choices, .row_counts = b->row_counts, .marks = b->marks));
    fs_swap(&b->choices.memory, &b->grid_choices.memory);
    const int graded = solver->top > 0 ? fs_graded_slots(solver, 0).count : 0;
    return LAUNCH(assign_roles, fs_items(graded), .count = graded, .meshes = b->meshes,
                  .maps = b->maps, .blocks = b->blocks, .roles = b->roles, .shares = b->shares);
}

static fs_status inject(fs_solver *solver, const fs_population *own, fs_slots slots,
                        bool is_thorough, fs_error *error)
{
    const fs_buffers *b = &solver->buffers;
    return LAUNCH(inject_state, fs_items_at(slots.count, 1), LEVELS, .species = own->law,
                  .slots = slots, .is_thorough = is_thorough, .roles = b->roles, .u = own->u,
                  .change = own->change, .bend = own->bend);
}

fs_status fs_grid_inject(fs_solver *solver, const fs_population *own, fs_error *error)
{
    return inject(solver, own, fs_graded_slots(solver, 1), false, error);
}

/* The new state goes to fields that only a solve needs, and changes places with them. */
static fs_status move_species(fs_solver *solver, fs_population *own, int shift, fs_error *error)
{
    fs_buffers *b = &solver->buffers;
    for (int depth = solver->top; depth >= 0; --depth) {
        const fs_slots slots = solver->levels[depth].slots;
        const double cells = shift_at(solver, depth, shift);
        FS_TRY(LAUNCH(move_state, fs_items_at(slots.count, depth), LEVELS, .species = own->law,
                      .fraction = cells - floor(cells), .shift = (int)floor(cells), .slots = slots,
                      .old_maps = b->old_maps, .old_u = own->u, .old_change = own->change,
                      .old_bend = own->bend, .u = b->spare_field, .change = b->wx, .bend = b->wy));
    }
    fs_swap(&own->u.memory, &b->spare_field.memory);
    fs_swap(&own->change.memory, &b->wx.memory);
    fs_swap(&own->bend.memory, &b->wy.memory);
    return fs_grid_inject(solver, own, error);
}

static fs_status regrid(fs_solver *solver, int shift, fs_error *error)
{
    fs_buffers *b = &solver->buffers;
    const int species_count = solver->problem.model.count;
    for (int species = 0; species < species_count; ++species) {
        for (int depth = 1; depth <= solver->top; ++depth) {
            FS_TRY(inject(solver, &solver->species[species], solver->levels[depth].slots, true,
                          error));
        }
    }
    FS_TRY(fs_grid_adopt(solver, error));
    solver->state.grid_travel = 0;
    solver->state.grid_steps = 0;
    solver->state.shifted_cells += shift;
    solver->has_shifted = solver->has_shifted || shift != 0;
    if (solver->top == 0 && shift == 0) {
        return FS_OK;
    }
    solver->has_new_blocks = true;
    for (int species = 0; species < species_count; ++species) {
        FS_TRY(move_species(solver, &solver->species[species], shift, error));
    }
    const int finest = fs_end_of(solver->levels->slots);
    FS_TRY(LAUNCH(move_level_set, fs_items(finest), .mesh = solver->grid, .old_maps = b->old_maps,
                  .shift = shift, .block_count = finest, .blocks = b->blocks, .old_phi = b->phi,
                  .phi = b->spare_field));
    fs_swap(&b->phi.memory, &b->spare_field.memory);
    if (shift != 0 && solver->problem.landscape != NULL) {
        FS_TRY(fs_varied_move_to(solver, solver->terms_time, error)); /* for the walls */
    }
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

/* A place gains one level at a time. */
fs_status fs_grid_settle(fs_solver *solver, fs_error *error)
{
    for (int pass = 0; pass < solver->top; ++pass) {
        FS_TRY(fs_grid_choose(solver, 0, error));
        FS_TRY(fs_grid_read_counts(solver, error));
        FS_TRY(fs_solver_reserve(solver, error));
        FS_TRY(fs_grid_renew(solver, error));
    }
    return FS_OK;
}
