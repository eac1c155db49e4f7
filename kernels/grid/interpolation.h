/* The state between a level's nodes. */
#ifndef FS_INTERPOLATION_H
#define FS_INTERPOLATION_H

#include "grid/blocks.h"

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

/* Of differences from one node, so that a constant stays so to the last bit. */
INLINE fs_node_state interpolated(const grid_view *grid, state_fields from, window x, window y)
{
    const int first = node_at(grid, wrap(grid->x, x.first), wrap(grid->y, y.first));
    fs_node_state state = {from.u[first], from.change[first], from.bend[first]};
    if (x.count * y.count == 1) {
        return state;
    }
    const bool in_one_block = keeps_to_block(grid->x, x) && keeps_to_block(grid->y, y);
    real up[WINDOW];
    UNROLLED
    for (int b = 0; b < WINDOW; ++b) {
        up[b] = weight_in(y, b);
    }
    fs_node_state sum = {0, 0, 0};
    IN_TURN
    for (int a = 0; a < x.count; ++a) {
        const int i = in_one_block ? 0 : wrap(grid->x, x.first + a);
        fs_node_state column = {0, 0, 0};
        UNROLLED
        for (int b = 0; b < WINDOW; ++b) {
            if (b < y.count) {
                const real weight = KEPT(up[b], weight_in(y, b));
                const int k = in_one_block ? first + b * FS_BLOCK + a
                                           : node_at(grid, i, wrap(grid->y, y.first + b));
                column.u = FMA(weight, from.u[k] - state.u, column.u);
                column.change = FMA((float)weight, from.change[k], column.change);
                column.bend = FMA((float)weight, from.bend[k], column.bend);
            }
        }
        const real across = weight_in(x, a);
        sum.u = FMA(across, column.u, sum.u);
        sum.change = FMA((float)across, column.change, sum.change);
        sum.bend = FMA((float)across, column.bend, sum.bend);
    }
    state.u += sum.u;
    state.change = flushed(sum.change);
    state.bend = flushed(sum.bend);
    return state;
}

/* At node (i, j) of a level, from the next coarser one. */
INLINE fs_node_state from_above(const grid_view *grid, const grid_view *coarse, state_fields from,
                                int i, int j)
{
    return interpolated(coarse, from, window_above(grid->x, coarse->x, i),
                        window_above(grid->y, coarse->y, j));
}

#endif
