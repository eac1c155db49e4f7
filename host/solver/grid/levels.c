/* The levels of a grid. They serve multigrid, and those up to the top hold the density too. */
#include "solver/internal.h"

#include <limits.h>

static fs_axis make_axis(const fs_grid *grid, fs_side low, int cells, int finer_cells)
{
    const bool periodic = fs_is_periodic(grid, low);
    const int nodes = cells + (periodic ? 0 : 1);
    return (fs_axis){.nodes = nodes,
                     .blocks = fs_divide_up(nodes, FS_BLOCK),
                     .periodic = periodic,
                     .held_low = grid->walls[low] == FS_WALL_HELD,
                     .held_high = grid->walls[low + 1] == FS_WALL_HELD,
                     .drifts = finer_cells % 2};
}

static bool may_coarsen(const fs_solver *solver, int depth)
{
    const int least_cells = 8; /* for the windows of interpolation */
    const fs_level *level = &solver->levels[depth];
    return solver->problem.most_uniform > 0 && depth + 2 < solver->level_count &&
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
        const fs_mesh mesh = {make_axis(grid, FS_LEFT, cells_x, finer_x),
                              make_axis(grid, FS_BOTTOM, cells_y, finer_y), solver->directory_size,
                              solver->directory_rows};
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
    solver->mesh = solver->levels->grid;
    solver->top = 0;
    while (may_coarsen(solver, solver->top)) {
        ++solver->top;
    }
}
