/* The levels of a grid. They serve multigrid, and those up to the top hold the fields too. The
 * grid's own hold a wall where any field does. */
#include "solver/internal.h"

#include <limits.h>

static bool is_held_for_any(const fs_model *model, fs_side side)
{
    bool is_held = false;
    FS_FOR_EACH_FIELD (field, model) {
        is_held = is_held || field->terms->is_held[side];
    }
    return is_held;
}

static fs_axis make_axis(const fs_problem *problem, fs_side low, int cells, int finer_cells)
{
    const bool periodic = fs_is_periodic(&problem->grid, low);
    const int nodes = cells + (periodic ? 0 : 1);
    return (fs_axis){.nodes = nodes,
                     .blocks = fs_divide_up(nodes, FS_BLOCK),
                     .periodic = periodic,
                     .held_low = is_held_for_any(&problem->model, low),
                     .held_high = is_held_for_any(&problem->model, low + 1),
                     .drifts = finer_cells % 2,
                     .is_radial = low == FS_BOTTOM && problem->grid.is_revolved};
}

/* Coupled fields may grow a pattern from a ripple that is yet too faint to count as rough. A level
 * with cells H wide errs on it by (H / L)^4, which must stay under the finest's (h / L)^2. */
static double widest_cells(const fs_problem *problem)
{
    double length = INFINITY;
    FS_FOR_EACH_FIELD (field, &problem->model) {
        const bool counts = problem->model.is_coupled && !field->is_steady && !field->is_immobile;
        length = counts ? fmin(length, fs_field_length(&problem->grid, field)) : length;
    }
    return sqrt(2 * length / problem->grid.spacing);
}

static bool may_coarsen(const fs_solver *solver, int depth)
{
    const int least_cells = 8; /* for the windows of interpolation */
    const fs_level *level = &solver->levels[depth];
    return solver->problem.most_uniform > 0 && (2 << depth) <= widest_cells(&solver->problem) &&
           depth + 2 < solver->level_count &&
           (double)level->grid.x.blocks * level->grid.y.blocks > solver->problem.most_uniform &&
           level[1].cells_x >= least_cells && level[1].cells_y >= least_cells;
}

void fs_lay_out_levels(fs_solver *solver)
{
    const fs_grid *grid = &solver->problem.grid;
    int cells_x = grid->cells_x;
    int cells_y = grid->cells_y;
    int finer_x = 0;
    int finer_y = 0;
    solver->level_count = solver->directory_size = solver->directory_rows = 0;
    do {
        const fs_mesh mesh = {make_axis(&solver->problem, FS_LEFT, cells_x, finer_x),
                              make_axis(&solver->problem, FS_BOTTOM, cells_y, finer_y),
                              solver->directory_size, solver->directory_rows};
        solver->levels[solver->level_count++] =
            (fs_level){.cells_x = cells_x, .cells_y = cells_y, .grid = mesh};
        /* A grid too large to run is laid out too, to be refused. */
        solver->directory_size =
            (int)fmin(solver->directory_size + (double)mesh.x.blocks * mesh.y.blocks, INT_MAX);
        solver->directory_rows += mesh.y.blocks;
        finer_x = cells_x;
        finer_y = cells_y;
        cells_x = fs_divide_up(cells_x, 2);
        cells_y = fs_divide_up(cells_y, 2);
    } while (cells_x >= 2 && cells_y >= 2 && solver->level_count < FS_MOST_LEVELS);
    for (int depth = 0; grid->has_obstacles && depth < solver->level_count; ++depth) {
        fs_mesh *mesh = &solver->levels[depth].grid;
        mesh->x.to_shore = mesh->y.to_shore = solver->directory_size;
    }
    solver->mesh = solver->levels->grid;
    FOR_EACH_DEVICE_FIELD (field) {
        const bool *is_held = fs_terms_of(solver, field)->is_held;
        for (int depth = 0; depth < solver->level_count; ++depth) {
            fs_mesh *mesh = &field->levels[depth];
            *mesh = solver->levels[depth].grid;
            mesh->x.held_low = is_held[FS_LEFT], mesh->x.held_high = is_held[FS_RIGHT];
            mesh->y.held_low = is_held[FS_BOTTOM], mesh->y.held_high = is_held[FS_TOP];
        }
    }
    solver->top = 0;
    while (may_coarsen(solver, solver->top)) {
        ++solver->top;
    }
}
