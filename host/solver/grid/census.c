/* Counts what a step works on, for the benchmark. */
#include "solver/transfer/strip.h"

#include <stdlib.h>

static void add_block(fs_node_counts *counts, double nodes, bool is_mixed, bool is_near)
{
    counts->all += nodes;
    counts->mixed += is_mixed ? nodes : 0;
    counts->near += is_near ? nodes : 0;
}

static void count_block(const fs_solver *solver, fs_block block, fs_census *census)
{
    const fs_mesh *grid = &solver->levels[block.depth].grid;
    const double nodes =
        fmin(FS_BLOCK, grid->x.nodes - block.i) * fmin(FS_BLOCK, grid->y.nodes - block.j);
    const bool is_near = (block.content & FS_NEAR_FRONT) != 0;
    const bool is_mixed = is_near || solver->fields->equation.has_motility ||
                          nears_held_wall(grid->x, block.i) || nears_held_wall(grid->y, block.j);
    add_block(&census->nodes[block.depth], nodes, is_mixed, is_near);
    if (block.depth == 0 || (block.leaves >> solver->fields->equation.side & 1) != 0) {
        add_block(&census->solved[block.depth], nodes, is_mixed, is_near);
        census->ghosted_blocks += block.has_ghosts;
    }
}

fs_status fs_solver_census(const fs_solver *solver, fs_census *census, fs_error *error)
{
    *census = (fs_census){.finest_blocks = solver->levels->slots.count,
                          .graded_blocks = fs_graded_slots(solver, 0).count,
                          .tiles = solver->band_tiles,
                          .points = solver->state.front_points};
    const size_t slots = (size_t)fs_end_of(solver->levels[solver->level_count - 1].slots);
    fs_block *blocks = calloc(slots, sizeof *blocks);
    if (blocks == NULL) {
        return FS_OUT_OF_MEMORY(error);
    }
    const fs_status status = fs_device_read(solver->device, solver->grid.blocks.memory, 0,
                                            slots * sizeof *blocks, blocks, error);
    for (size_t slot = FS_FIRST_SLOT; status == FS_OK && slot < slots; ++slot) {
        if ((blocks[slot].content >> solver->fields->equation.side & 1) != 0) {
            count_block(solver, blocks[slot], census);
        }
    }
    free(blocks);
    return status;
}
