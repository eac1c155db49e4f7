/* The state between a level's nodes. */
#ifndef FS_INTERPOLATION_H
#define FS_INTERPOLATION_H

#include "grid/blocks.h"
#include "grid/history.h"

/* What decays far from the front would become subnormal, which is slow. */
INLINE float flushed(float value)
{
    return fabs(value) < 1e-30F ? 0 : value;
}

INLINE bool stores_window(const grid_view *grid, window x, window y)
{
    const int last_i = x.first + x.count - 1;
    const int last_j = y.first + y.count - 1;
    return is_stored(slot_near(grid, x.first, y.first)) &&
           is_stored(slot_near(grid, last_i, y.first)) &&
           is_stored(slot_near(grid, x.first, last_j)) &&
           is_stored(slot_near(grid, last_i, last_j));
}

INLINE bool keeps_to_block(fs_axis axis, window nodes)
{
    return nodes.first >= 0 && nodes.first + nodes.count <= axis.nodes &&
           (nodes.first & (FS_BLOCK - 1)) + nodes.count <= FS_BLOCK;
}

INLINE fs_node_state plus_rise(fs_node_state sum, real weight, fs_node_state from, fs_node_state to)
{
    const fs_node_state next = {
        FMA(weight, to.u - from.u, sum.u), FMA((float)weight, to.change - from.change, sum.change),
        FMA((float)weight, to.second_change - from.second_change, sum.second_change),
        FMA((float)weight, to.rate - from.rate, sum.rate)};
    return next;
}

INLINE fs_node_state plus_state(fs_node_state a, fs_node_state b)
{
    const fs_node_state sum = {a.u + b.u, flushed(a.change + b.change),
                               flushed(a.second_change + b.second_change), a.rate + b.rate};
    return sum;
}

/* By differences along each axis in turn. So what is constant along one stays so to the last bit,
 * and a flat front stays flat, however unstable it is. */
INLINE fs_node_state interpolated(const grid_view *grid, state_arrays from, window x, window y)
{
    const int corner = node_at(grid, wrap(grid->x, x.first), wrap(grid->y, y.first));
    if (x.count * y.count == 1) {
        return state_at(from, corner);
    }
    const bool in_one_block = keeps_to_block(grid->x, x) && keeps_to_block(grid->y, y);
    const fs_node_state none = {0, 0, 0, 0};
    real up[WINDOW];
    UNROLLED
    for (int b = 1; b < WINDOW; ++b) {
        up[b] = weight_in(y, b);
    }
    fs_node_state first = none;
    fs_node_state across = none;
    IN_TURN
    for (int a = 0; a < x.count; ++a) {
        const int i = in_one_block ? 0 : wrap(grid->x, x.first + a);
        const fs_node_state low =
            state_at(from, in_one_block ? corner + a : node_at(grid, i, wrap(grid->y, y.first)));
        fs_node_state rise = none;
        UNROLLED
        for (int b = 1; b < WINDOW; ++b) {
            if (b < y.count) {
                const int k = in_one_block ? corner + b * FS_BLOCK + a
                                           : node_at(grid, i, wrap(grid->y, y.first + b));
                rise = plus_rise(rise, KEPT(up[b], weight_in(y, b)), low, state_at(from, k));
            }
        }
        const fs_node_state column = plus_state(low, rise);
        first = a == 0 ? column : first;
        across = plus_rise(across, weight_in(x, a), first, column);
    }
    return plus_state(first, across);
}

/* The same for one array. */
INLINE real interpolated_value(const grid_view *grid, GLOBAL const real *array, window x, window y)
{
    real first = 0;
    real across = 0;
    IN_TURN
    for (int a = 0; a < x.count; ++a) {
        const real low = value_at(grid, array, x.first + a, y.first);
        real rise = 0;
        IN_TURN
        for (int b = 1; b < y.count; ++b) {
            rise =
                FMA(weight_in(y, b), value_at(grid, array, x.first + a, y.first + b) - low, rise);
        }
        first = a == 0 ? low + rise : first;
        across = FMA(weight_in(x, a), (low + rise) - first, across);
    }
    return first + across;
}

INLINE real value_from_above(const grid_view *grid, const grid_view *coarse,
                             GLOBAL const real *array, int i, int j)
{
    return interpolated_value(coarse, array, window_above(grid->x, coarse->x, i),
                              window_above(grid->y, coarse->y, j));
}

/* At node (i, j) of a level, from the next coarser one. */
INLINE fs_node_state from_above(const grid_view *grid, const grid_view *coarse, state_arrays from,
                                int i, int j)
{
    return interpolated(coarse, from, window_above(grid->x, coarse->x, i),
                        window_above(grid->y, coarse->y, j));
}

#endif
