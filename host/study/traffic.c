#include "study/traffic.h"

#include <string.h>

void fs_estimate_traffic(const fs_device *device, fs_census work, double *bytes)
{
    const double real = (double)fs_device_real_size(device);
    const double word = sizeof(float); /* or an int */
#define BYTES(type) (double)FS_ITEM_BYTES(device, (fs_##type##_buffer){NULL})
    const double motion = BYTES(motion);
    const double foot = BYTES(foot);
    const double weights = 2 * word * work.mixed;
    const double band = work.band;
    const double tiles = work.tiles;
    const double points = work.points;
    const double front = points * (sizeof(fs_link) + BYTES(point));
    const double feet = band * (word + foot);
    const double blocks = work.occupied / (32 * FS_TILE);
    const double stretches = 2 * points * (BYTES(stretch) + word);
    const double arcs = points * BYTES(arc);
    const double model[FS_KERNEL_COUNT] = {
        [FS_KERNEL_advect_predict] = band * (2 * real + motion),
        [FS_KERNEL_advect_correct] = band * (3 * real + motion),
        [FS_KERNEL_mark_crossings] = band * real,
        [FS_KERNEL_choose_tiles] = tiles * (1 + 3 * word / 16),
        [FS_KERNEL_sum_chunks] = tiles * 2 * word / 16,
        [FS_KERNEL_number_band] = tiles * word + points * sizeof(fs_link),
        [FS_KERNEL_find_crossings] = front + points * 10 * real,
        [FS_KERNEL_link_crossings] = front + points * 4 * real,
        [FS_KERNEL_measure_curvature] = front + points * 5 * real,
        [FS_KERNEL_prepare_arcs] = front + arcs,
        [FS_KERNEL_apply_tension] = front + points * 3 * real,
        [FS_KERNEL_find_closest_points] = front + arcs + feet + band * 2 * real,
        [FS_KERNEL_assemble_density] =
            work.occupied * (real + 3 * word) + work.mixed * (real + 3 * word),
        [FS_KERNEL_assemble_potential] = work.occupied * (2 * real + 6 * word),
        [FS_KERNEL_tally_typed_terms] = work.occupied * 2 * real,
        [FS_KERNEL_recall_slopes] = front,
        [FS_KERNEL_descend] = work.occupied * 1.25 * word + weights,
        [FS_KERNEL_ascend] = work.occupied * 2.25 * word + weights,
        [FS_KERNEL_solve_small_level] = work.occupied * 2 * word + weights,
        [FS_KERNEL_sweep_level] = work.occupied * 4 * word + weights,
        [FS_KERNEL_smooth] = work.occupied * (2 * real + 5.25 * word) + work.mixed * real + weights,
        [FS_KERNEL_fit_front_speed] = front + points * 4 * (word + foot + real),
        [FS_KERNEL_start_stretches] = front + stretches,
        [FS_KERNEL_join_stretches] = 2 * stretches,
        [FS_KERNEL_finish_filter] = stretches + points * 2 * real,
        [FS_KERNEL_extend_from_front] = front + arcs + feet + band * motion,
        [FS_KERNEL_make_record] = front + blocks * FS_TALLIES * real,
    };
    memcpy(bytes, model, sizeof model);
}
