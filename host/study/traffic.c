#include "study/traffic.h"

#include <string.h>

#define BYTES(type) (double)FS_ITEM_BYTES(device, (fs_##type##_buffer){NULL})

static const double word = sizeof(float); /* or an int */

/* The band is some three tiles wide. Of its nodes, these shares have a foot, and a density there.
 */
static void of_front(const fs_device *device, const fs_census *work, double *bytes)
{
    const double real = BYTES(real);
    const double band = work->tiles * FS_TILE_NODES;
    const double points = work->points;
    const double footed = fmin(band, 2 * (FS_BAND - 0.5) * points);
    const double near = fmin(band, 2 * (FS_DENSITY_REACH - 0.5) * points);
    const double links = points * sizeof(fs_link);
    const double segments = 2 * points * (BYTES(segment) + word);
    const double arcs = points * BYTES(arc);
    const double sums = points * FS_FIT_SUMS * real;
    const double blocks = work->finest_blocks;
    const double model[FS_KERNEL_COUNT] = {
        [FS_KERNEL_advect_predict] = band * (2.25 * real + BYTES(motion)),
        [FS_KERNEL_advect_correct] = band * (2.25 * real + BYTES(motion)) + near * real,
        [FS_KERNEL_mark_crossings] = band * real + work->tiles * 7 * word,
        [FS_KERNEL_choose_tiles] =
            blocks * (FS_BLOCK_TILES + 6 * word + real) + work->tiles * 4 * word,
        [FS_KERNEL_sum_chunks] = blocks * 2 * word,
        [FS_KERNEL_number_band] =
            blocks * (FS_BLOCK_TILES + 3) * word + work->tiles * 8 * word + links,
        [FS_KERNEL_find_crossings] = points * (3 * word + 10 * real),
        [FS_KERNEL_link_crossings] = points * (5 * word + 7 * real),
        [FS_KERNEL_measure_curvature] = points * (3 * word + 9 * real),
        [FS_KERNEL_prepare_arcs] = points * (4 * word + 8 * real) + arcs,
        [FS_KERNEL_average_curvature] = points * (2 * word + 4 * real),
        [FS_KERNEL_find_closest_points] = links + arcs + points * 6 * real +
                                          band * (word + 2 * real) + footed * 2 * real +
                                          near * 2 * real,
        [FS_KERNEL_find_traces] = points * (word + 8 * real),
        [FS_KERNEL_measure_excesses] =
            near / 2 * (word + 3 * real) + points * (3 * word + 4 * real),
        [FS_KERNEL_assemble_cut_rows] = near / 2 * real + points * (6 * real + 9 * word),
        [FS_KERNEL_sum_for_fit] = points * 3 * (word + real) + near / 2 * 4 * real + sums,
        [FS_KERNEL_apply_stefan_law] = points * 5 * real,
        [FS_KERNEL_fit_slopes] = sums + points * 3 * real,
        [FS_KERNEL_start_segments] = points * (2 * word + 3 * real) + segments,
        [FS_KERNEL_join_segments] = 2 * segments,
        [FS_KERNEL_finish_filter] = segments + points * 2 * real,
        [FS_KERNEL_extend_speed] =
            band * (word + BYTES(motion)) + footed * real + points * (3 * word + 5 * real),
        [FS_KERNEL_continue_field] =
            near / 2 * (5 * word + 4 * real) + points * (3 * word + 8 * real),
        [FS_KERNEL_record_blocks] = work->graded_blocks * FS_TALLIES * real,
        [FS_KERNEL_record_front] = points * (3 * word + 15 * real),
    };
    memcpy(bytes, model, sizeof model);
}

/* Kernels that take all the levels at once count for the finest, or for the next. */
void fs_estimate_traffic(const fs_device *device, const fs_census *work, int depth, double *bytes)
{
    of_front(device, work, bytes);
    const double real = BYTES(real);
    const double state = real + 2 * word;
    const fs_node_counts finest = work->nodes[0];
    const fs_node_counts nodes = work->nodes[depth];
    const fs_node_counts above = work->nodes[depth + 1 < FS_MOST_LEVELS ? depth + 1 : depth];
    fs_node_counts coarse = {0, 0, 0};
    for (int k = 1; k < FS_MOST_LEVELS; ++k) {
        coarse.all += work->solved[k].all;
        coarse.mixed += work->solved[k].mixed;
    }
    const double edges = work->ghosted_blocks * FS_BLOCK; /* nodes, at one side a block */
    bytes[FS_KERNEL_find_ghosts] = edges * 4 * state;
    bytes[FS_KERNEL_inject_state] = edges * 3 * state;
    bytes[FS_KERNEL_assemble_rows] = (finest.all + coarse.all) * (state + word) +
                                     finest.mixed * real + (finest.mixed + coarse.mixed) * 5 * word;
    bytes[FS_KERNEL_find_inertia] = (finest.all + coarse.all) * (state + 3 * word);
    bytes[FS_KERNEL_add_inertia] = (finest.all + coarse.all) * (state + 10 * word);
    bytes[FS_KERNEL_correct_profile] = finest.near / 4 * (3 * real + 4 * word);
    bytes[FS_KERNEL_descend] = (nodes.all + 3 * nodes.mixed) * word + nodes.all / 4 * 2 * word +
                               fmin(above.mixed, nodes.all / 2) * 6 * word;
    bytes[FS_KERNEL_ascend] = depth == 0 ? finest.near * 4.25 * word
                                         : nodes.all * 2.25 * word + nodes.mixed * 2 * word +
                                               work->solved[depth].all * 2 * state;
    bytes[FS_KERNEL_smooth] =
        finest.all * (2 * state + 1.25 * word) + finest.mixed * (real + 2 * word);
    bytes[FS_KERNEL_solve_small_level] = nodes.all * 3 * word + nodes.mixed * 2 * word;
    bytes[FS_KERNEL_sweep_level] = nodes.all * 4 * word + nodes.mixed * 2 * word;
    /* What these touch depends on the user's formulas. */
    bytes[FS_KERNEL_evaluate_reaction] = bytes[FS_KERNEL_find_faces] = NAN;
    bytes[FS_KERNEL_tally_history] = finest.all * (state + real) + coarse.all * (state + word);
    bytes[FS_KERNEL_tally_blocks] = coarse.all * (real + word);
}
