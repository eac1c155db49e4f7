/* What the user's measures need: an integral over the blocks, and a field at a place. */
#include "formula/elementary.h"
#include "grid/blocks.h"
#include "model/equation.h"

#if FS_GENERAL

/* Of a term that has been evaluated. The order is fixed, whatever the work-group size. */
SOLO_KERNEL sum_findings(const int count, const int index, GLOBAL const fs_finding *findings,
                         GLOBAL real *results)
{
    LOCAL real lanes[FS_LANES];
    FOR_EACH_IN_GROUP (lane, FS_LANES) {
        real sum = 0;
        for (int item = lane; item < count; item += FS_LANES) {
            sum += findings[FS_FIRST_SLOT + item].sum;
        }
        lanes[lane] = sum;
    }
    GROUP_BARRIER();
    FOR_EACH_IN_GROUP (leader, 1) {
        real sum = 0;
        for (int lane = 0; lane < FS_LANES; ++lane) {
            sum += lanes[lane];
        }
        results[index] = sum;
    }
}

/* So many nodes round a place, which is in cells of the finest level. */
INLINE window nodes_round(fs_axis axis, fs_axis finest, real place, int count)
{
    const real own = place / cell_size(axis, finest);
    const int first = lesser_int((int)own, cells_of(axis) - 1) - (count / 2 - 1);
    const int within =
        axis.periodic ? first : greater_int(lesser_int(first, axis.nodes - count), 0);
    const window nodes = {own - (real)within, within, count};
    return nodes;
}

INLINE real lagrange_weight(window nodes, int m)
{
    real weight = 1;
    for (int n = 0; n < nodes.count; ++n) {
        weight *= n == m ? 1 : (nodes.place - (real)n) / (real)(m - n);
    }
    return weight;
}

/* NaN unless the level stores all those nodes. */
INLINE real sample_level(const grid_view *grid, const grid_view *finest, GLOBAL const real *array,
                         real x, real y, int count)
{
    const window across = nodes_round(grid->x, finest->x, x, count);
    const window up = nodes_round(grid->y, finest->y, y, count);
    const real first = value_at(grid, array, across.first, up.first);
    real rise = 0;
    for (int k = 0; k < count * count; ++k) {
        const grid_place at = place_of(k, count);
        const int i = across.first + at.column;
        const int j = up.first + at.row;
        rise += is_stored(slot_near(grid, i, j))
                    ? lagrange_weight(across, at.column) * lagrange_weight(up, at.row) *
                          (value_at(grid, array, i, j) - first)
                    : (real)QUIET_NAN;
    }
    return first + rise;
}

/* Gives phi, and then the field: by a cubic on the finest level that has its nodes, but by a line
 * where it ends at the front. */
SOLO_KERNEL probe_field(const fs_equation field, const real x, const real y, const int index,
                        const int top, GLOBAL const fs_mesh *meshes, GLOBAL const int *directory,
                        GLOBAL const real *phi, GLOBAL const real *u, GLOBAL const fs_piece *table,
                        GLOBAL real *results)
{
    FOR_EACH_IN_GROUP (leader, 1) {
        const grid_view finest = view_of(meshes[0], directory);
        const real near = sample_level(&finest, &finest, phi, x, y, 2);
        const real level = is_finite(near) ? near : value_at(&finest, phi, (int)x, (int)y);
        const int count = field.side != FS_EVERYWHERE && fabs(level) < FS_DENSITY_REACH - 1 ? 2 : 4;
        real w = (real)QUIET_NAN;
        for (int depth = 0; depth <= top && !is_finite(w); ++depth) {
            const grid_view grid = view_of(meshes[depth], directory);
            w = sample_level(&grid, &finest, u, x, y, count);
        }
        results[index] = level;
        results[index + 1] = is_finite(w) ? density_of(&field, table, w) : 0;
    }
}

#endif
