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
    const size_t count = fs_level_blocks(level);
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
    const double blocks = nodes.occupied / (FS_BLOCK_WIDTH * FS_TILE);
    const double stretches = 2 * points * (FS_STRETCH_REALS * real + word);
    const double arcs = points * FS_ARC_REALS * real;
    const double model[FS_KERNEL_COUNT] = {
        [FS_KERNEL_advect_predict] = band * (2 + FS_MOTION_REALS) * real,
        [FS_KERNEL_advect_correct] = band * (3 + FS_MOTION_REALS) * real,
        [FS_KERNEL_mark_crossings] = band * real,
        [FS_KERNEL_choose_tiles] = tiles * (1 + 3 * word / FS_CHUNK),
        [FS_KERNEL_sum_chunks] = tiles * 2 * word / FS_CHUNK,
        [FS_KERNEL_number_band] = tiles * word + points * sizeof(fs_link),
        [FS_KERNEL_find_crossings] = front + points * 10 * real,
        [FS_KERNEL_link_crossings] = front + points * 4 * real,
        [FS_KERNEL_measure_curvature] = front + points * 5 * real,
        [FS_KERNEL_prepare_arcs] = front + arcs,
        [FS_KERNEL_apply_tension] = front + points * 3 * real,
        [FS_KERNEL_find_closest_points] = front + arcs + feet + band * 2 * real,
        [FS_KERNEL_classify_blocks] = tiles * word,
        [FS_KERNEL_assemble_density] =
            nodes.occupied * (real + 3 * word) + nodes.mixed * (real + 3 * word),
        [FS_KERNEL_assemble_potential] = nodes.occupied * (2 * real + 6 * word),
        [FS_KERNEL_add_inertia] = nodes.occupied * (real + 4 * word),
        [FS_KERNEL_tally_typed_terms] = nodes.occupied * 2 * real,
        [FS_KERNEL_recall_slopes] = front,
        [FS_KERNEL_coarsen_operator] = 5 * blocks + nodes.mixed * 4 * word,
        [FS_KERNEL_descend] = nodes.occupied * 1.25 * word + weights,
        [FS_KERNEL_ascend] = nodes.occupied * 2.25 * word + weights,
        [FS_KERNEL_solve_small_level] = nodes.occupied * 2 * word + weights,
        [FS_KERNEL_sweep_level] = nodes.occupied * 4 * word + weights,
        [FS_KERNEL_smooth] =
            nodes.occupied * (2 * real + 5.25 * word) + nodes.mixed * real + weights,
        [FS_KERNEL_fit_front_speed] = front + points * 4 * (word + (FS_FOOT_REALS + 1) * real),
        [FS_KERNEL_start_stretches] = front + stretches,
        [FS_KERNEL_join_stretches] = 2 * stretches,
        [FS_KERNEL_finish_filter] = stretches + points * 2 * real,
        [FS_KERNEL_extend_from_front] = front + arcs + feet + band * FS_MOTION_REALS * real,
        [FS_KERNEL_make_record] = front + blocks * FS_TALLIES * real,
    };
    for (fs_kernel kernel = 0; kernel < FS_KERNEL_COUNT; ++kernel) {
        bytes[kernel] = model[kernel];
    }
    return FS_OK;
}
