/* The edges of the grid's levels, for pictures. */
#include "solver/transfer/strip.h"

#include "base/system.h"

#include <stdlib.h>

typedef struct {
    const fs_solver *solver;
    const unsigned char *layout;
    fs_front *edges;
    size_t capacity;
} tracer;

/* From the corner of block (column, row), up or to the right, as far as the domain goes. */
static fs_status add_edge(tracer *trace, int depth, int column, int row, bool is_upright,
                          fs_error *error)
{
    const fs_level *level = &trace->solver->levels[depth];
    const fs_grid *grid = &trace->solver->problem.grid;
    const double offset = grid->spacing * (double)trace->solver->state.shifted_cells;
    fs_front *edges = trace->edges;
    FS_TRY(fs_reserve(&edges->points, &trace->capacity, edges->count + 2, sizeof *edges->points,
                      error));
    for (int end = 0; end < 2; ++end, ++edges->count) {
        const double i = (column + (is_upright ? 0.0 : end)) * FS_BLOCK;
        const double j = (row + (is_upright ? end : 0.0)) * FS_BLOCK;
        edges->points[edges->count] = (fs_front_point){
            offset + fs_grid_width(grid) * fmin(i / level->cells_x, 1),
            fs_grid_height(grid) * fmin(j / level->cells_y, 1), (int)(edges->count / 2), -1};
    }
    return FS_OK;
}

static fs_status trace_level(tracer *trace, int depth, fs_error *error)
{
    const fs_mesh *grid = &trace->solver->levels[depth].grid;
    for (int row = 0; row < grid->y.blocks; ++row) {
        const unsigned char *choice = trace->layout + cell_at(grid, 0, row * FS_BLOCK);
        for (int column = 0; column < grid->x.blocks; ++column, ++choice) {
            if (column > 0 && ((choice[0] ^ choice[-1]) & FS_STORED) != 0) {
                FS_TRY(add_edge(trace, depth, column, row, true, error));
            }
            if (row > 0 && ((choice[0] ^ choice[-grid->x.blocks]) & FS_STORED) != 0) {
                FS_TRY(add_edge(trace, depth, column, row, false, error));
            }
        }
    }
    return FS_OK;
}

fs_status fs_solver_read_levels(const fs_solver *solver, fs_front *edges, fs_error *error)
{
    *edges = (fs_front){NULL, 0};
    unsigned char *layout = malloc(fs_solver_layout_size(solver));
    tracer trace = {solver, layout, edges, 0};
    fs_status status =
        layout == NULL ? FS_OUT_OF_MEMORY(error) : fs_solver_read_layout(solver, layout, error);
    for (int depth = 0; status == FS_OK && depth < solver->top; ++depth) {
        status = trace_level(&trace, depth, error);
    }
    free(layout);
    return status;
}
