#include "solver/traffic.h"

#include "solver/internal.h"

#include <stdlib.h>

typedef struct {
    double occupied, mixed; /* nodes in blocks that are not vacant, and in mixed ones */
} block_census;

static fs_status count_blocks(fs_solver *solver, const fs_level *level, block_census *census,
                              fs_error *error)
{
    const int across = fs_divide_up(level->x.nodes, FS_BLOCK_WIDTH);
    const size_t count = (size_t)fs_level_blocks(level);
    unsigned char *kinds = calloc(count, 1);
    const fs_status status =
        kinds == NULL
            ? FS_OUT_OF_MEMORY(error)
            : fs_device_read(solver->device, level->buffers[FS_KINDS], 0, count, kinds, error);
    for (int block = 0; status == FS_OK && (size_t)block < count; ++block) {
        const int i = block % across * FS_BLOCK_WIDTH;
        const int j = block / across * FS_TILE;
        const double nodes =
            fmin(FS_BLOCK_WIDTH, level->x.nodes - i) * fmin(FS_TILE, level->y.nodes - j);
        census->occupied += kinds[block] != FS_BLOCK_VACANT ? nodes : 0;
        census->mixed += kinds[block] == FS_BLOCK_MIXED ? nodes : 0;
    }
    free(kinds);
    return status;
}

fs_status fs_solver_traffic(fs_solver *solver, int depth, double *bytes, fs_error *error)
{
    block_census nodes = {0, 0};
    if (depth < solver->levels_in_use) {
        FS_TRY(count_blocks(solver, &solver->levels[depth], &nodes, error));
    }
    const double real = (double)fs_device_real_size(solver->device);
    const double word = sizeof(float); /* or an int */
    const double weights = 2 * word * nodes.mixed;
    const double band = (double)solver->band_tiles * FS_TILE_NODES;
    const double tiles = (double)solver->parameters.x.tiles * solver->parameters.y.tiles;
    const double points = solver->state.front_points;
    const double front = points * (sizeof(fs_link) + FS_POINT_REALS * real);
    const double feet = band * (word + FS_FOOT_REALS * real);
    const double tallies =
        (double)fs_grid_nodes(&solver->problem.grid) / FS_ROWS_PER_TALLY * FS_TALLIES * real;
    const double blocks = (double)FS_BLOCK_WIDTH * FS_TILE;
    const double model[FS_KERNEL_COUNT] = {
        [FS_KERNEL_advect_predict] = band * (2 + FS_MOTION_REALS) * real,
        [FS_KERNEL_advect_correct] = band * (3 + FS_MOTION_REALS) * real,
        [FS_KERNEL_mark_crossings] = band * real,
        [FS_KERNEL_number_points] = solver->band_tiles * 6 * word,
        [FS_KERNEL_find_crossings] = front + points * 10 * real,
        [FS_KERNEL_link_crossings] = front + points * 4 * real,
        [FS_KERNEL_measure_curvature] = front + points * 5 * real,
        [FS_KERNEL_choose_tiles] = tiles * (word + 1),
        [FS_KERNEL_number_tiles] = tiles * word,
        [FS_KERNEL_find_closest_points] = front + feet + band * real,
        [FS_KERNEL_reinitialise] = band * (word + 3 * real),
        [FS_KERNEL_classify_blocks] = tiles * word,
        [FS_KERNEL_assemble_density] =
            nodes.occupied * (2 * real + word) + nodes.mixed * (real + 3 * word),
        [FS_KERNEL_coarsen_blocks] = 5 * nodes.occupied / blocks,
        [FS_KERNEL_coarsen_operator] = nodes.mixed * 4 * word,
        [FS_KERNEL_smooth_from_zero] = nodes.occupied * 2 * word + weights,
        [FS_KERNEL_smooth] = nodes.occupied * 3 * word + weights,
        [FS_KERNEL_accelerate] = nodes.occupied * 4 * word + weights,
        [FS_KERNEL_compute_defect] = nodes.occupied * 3 * word + weights,
        [FS_KERNEL_restrict_defect] = nodes.occupied * 5 * word + weights,
        [FS_KERNEL_add_coarse_correction] = nodes.occupied * 2.25 * word + weights,
        [FS_KERNEL_update_density] =
            nodes.occupied * (3 * real + 2 * word) + nodes.mixed * real + weights + tallies,
        [FS_KERNEL_fit_front_speed] = front + points * 4 * (word + (FS_FOOT_REALS + 1) * real),
        [FS_KERNEL_filter_front_speed] =
            front + points * (FS_FILTER_REALS * real + FS_FILTER_INTS * word),
        [FS_KERNEL_extend_from_front] = front + feet + band * FS_MOTION_REALS * real,
        [FS_KERNEL_fold_tallies] = tallies,
        [FS_KERNEL_make_record] = front + (double)solver->parameters.x.nodes * FS_TALLIES * real,
    };
    for (fs_kernel kernel = 0; kernel < FS_KERNEL_COUNT; ++kernel) {
        bytes[kernel] = model[kernel];
    }
    return FS_OK;
}
