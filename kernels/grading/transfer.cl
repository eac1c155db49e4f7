/* Takes the state from one level to the next, and from one grid to another. */
#include "grid/interpolation.h"
#include "walk/strips.h"

/* Whether a level may begin or end just below node i. A narrow last block is stored with the one
 * before it, so such edges lie too far apart for one window to meet two. */
INLINE bool starts_choice(fs_axis axis, int i)
{
    return (i & (FS_BLOCK - 1)) == 0 && (i == 0 || axis.nodes - i >= FS_QUADRANT);
}

/* On the finer level, at node i of the coarser. It keeps to the blocks that cover that node. */
INLINE window window_below(fs_axis fine, fs_axis coarse, int i)
{
    const int slip = starts_choice(fine, wrap(fine, 2 * i + 2))   ? -1
                     : starts_choice(fine, wrap(fine, 2 * i - 2)) ? 1
                                                                  : 0;
    return coarse.drifts
               ? window_around(fine, 2 * i - 1, 1 - (real)i / (real)cells_of(coarse), slip)
               : window_around(fine, 2 * i, 0, 0);
}

INLINE void store_state(fs_node_state state, int k, GLOBAL real *u, GLOBAL float *change,
                        GLOBAL float *second_change)
{
    u[k] = state.u;
    change[k] = state.change;
    second_change[k] = state.second_change;
}

/* The fringe takes only from leaves, so all levels can go at once. With `is_thorough` every covered
 * node of one level takes its value. */
PATCH_KERNEL inject_state(const int side, const fs_slots slots, const int is_thorough,
                          GLOBAL const fs_mesh *meshes, GLOBAL const int *directory,
                          GLOBAL const fs_block *blocks, GLOBAL const fs_overlap *overlaps,
                          GLOBAL real *u, GLOBAL float *change, GLOBAL float *second_change)
{
    const state_arrays from = {u, change, second_change, 0};
    FOR_EACH_PATCH (item, slots.count) {
        const int slot = slots.first + item;
        const fs_block block = blocks[slot];
        const grid_view grid = view_of(meshes[block.depth], directory);
        const grid_view fine = view_of(meshes[block.depth - 1], directory);
        const bool has_work =
            holds(side, block.content) && (is_thorough || holds(side, block.leaves));
        FOR_EACH_STRIP (first, end, b, lesser_int(FS_BLOCK, grid.x.nodes - block.i),
                        has_work ? lesser_int(FS_BLOCK, grid.y.nodes - block.j) : 0) {
            GLOBAL const fs_roles *row = overlaps[slot].rows + b;
            const unsigned wanted = is_thorough ? ~row->leaves[FS_EVERYWHERE] : row->fringe[side];
            const unsigned nodes = wanted & bits_between(first, end);
            const bool coincide = !grid.x.drifts && !grid.y.drifts;
            FOR_EACH_BIT (a, coincide ? nodes : 0) {
                store_state(state_at(from, node_at(&fine, 2 * (block.i + a), 2 * (block.j + b))),
                            node_in(slot, a, b), u, change, second_change);
            }
            const window up = window_below(fine.y, grid.y, block.j + b);
            FOR_EACH_BIT (a, coincide ? 0 : nodes) {
                store_state(
                    interpolated(&fine, from, window_below(fine.x, grid.x, block.i + a), up),
                    node_in(slot, a, b), u, change, second_change);
            }
        }
    }
}

/* The nodes round each block that its level does not store, from the next level. The finest stencil
 * reads no neighbour's source. */
PATCH_KERNEL find_ghosts(const int side, const int has_rates, const int count,
                         GLOBAL const fs_mesh *meshes, GLOBAL const int *directory,
                         GLOBAL const fs_block *blocks, GLOBAL const real *u,
                         GLOBAL const float *change, GLOBAL const float *second_change,
                         GLOBAL const float *rates, GLOBAL fs_node_state *ghosts)
{
    const state_arrays with_rates = {u, change, second_change, rates};
    const state_arrays from = {u, change, second_change, 0};
    FOR_EACH_PATCH (item, count) {
        const int slot = FS_FIRST_SLOT + item;
        const fs_block block = blocks[slot];
        const grid_view grid = view_of(meshes[block.depth], directory);
        const grid_view coarse = view_of(meshes[block.depth + 1], directory);
        const int width = lesser_int(FS_BLOCK, grid.x.nodes - block.i);
        const int height = lesser_int(FS_BLOCK, grid.y.nodes - block.j);
        const bool has_work = block.has_ghosts && counts_any(side, block);
        FOR_EACH_IN_GROUP (k, has_work ? 2 * (width + 2 + height) : 0) {
            const int along = k >> 1;
            const bool is_row = along < width + 2;
            const int a = is_row ? along - 1 : (k & 1) * (width + 1) - 1;
            const int b = is_row ? (k & 1) * (height + 1) - 1 : along - width - 2;
            const int i = wrap(grid.x, block.i + a);
            const int j = wrap(grid.y, block.j + b);
            if (is_coarser(side, slot_at(&grid, i, j))) {
                ghosts[slot * FS_RING + place_in_ring(a, b, height)] =
                    GENERAL(has_rates) && block.depth > 0
                        ? from_above(&grid, &coarse, with_rates, i, j)
                        : from_above(&grid, &coarse, from, i, j);
            }
        }
    }
}

/* Fills one level of a new grid, which lies `shift` and a `fraction` of its cells to the right:
 * from the old grid where that had this level, and else from the new grid's next one. */
PATCH_KERNEL move_state(const int side, const real fraction, const int shift, const fs_slots slots,
                        GLOBAL const fs_mesh *meshes, GLOBAL const int *directory,
                        GLOBAL const int *old_directory, GLOBAL const fs_block *blocks,
                        GLOBAL const real *old_u, GLOBAL const float *old_change,
                        GLOBAL const float *old_second_change, GLOBAL real *u, GLOBAL float *change,
                        GLOBAL float *second_change)
{
    const state_arrays before = {old_u, old_change, old_second_change, 0};
    const state_arrays after = {u, change, second_change, 0};
    FOR_EACH_PATCH (item, slots.count) {
        const int slot = slots.first + item;
        const fs_block block = blocks[slot];
        const grid_view old = view_of(meshes[block.depth], old_directory);
        const int source = slot_at(&old, block.i, block.j);
        const bool stays = shift == 0 && fraction == 0;
        const bool copies = (stays && !is_coarser(side, source)) ||
                            (!holds(side, block.content) && (block.content & FS_NEAR_FRONT) == 0);
        FOR_EACH_BETWEEN (place, 0, copies ? FS_BLOCK_NODES : 0) {
            const int k = (stays ? source : FS_INSIDE) * FS_BLOCK_NODES + place;
            store_state(state_at(before, k), slot * FS_BLOCK_NODES + place, u, change,
                        second_change);
        }
        FOR_EACH_IN_GROUP (place, copies ? 0 : FS_BLOCK_NODES) {
            const int i = block.i + (place & (FS_BLOCK - 1));
            const int j = block.j + place / FS_BLOCK;
            fs_node_state state = {0, 0, 0, 0};
            if (i < old.x.nodes && j < old.y.nodes) {
                const bool is_within = i + shift >= 0 && i + shift < old.x.nodes - 1;
                window across =
                    window_around(old.x, shifted(old.x, i, shift), is_within ? fraction : 0, 0);
                window up = window_around(old.y, j, 0, 0);
                const bool was_stored = !stays && stores_window(&old, across, up);
                const grid_view from =
                    was_stored ? old : view_of(meshes[block.depth + 1], directory);
                across = was_stored ? across : window_above(old.x, from.x, i);
                up = was_stored ? up : window_above(old.y, from.y, j);
                state = interpolated(&from, was_stored ? before : after, across, up);
            }
            store_state(state, slot * FS_BLOCK_NODES + place, u, change, second_change);
        }
    }
}

/* It also fills the two slots that store nothing. What lies deep in an obstacle is vacant. */
PATCH_KERNEL move_level_set(const fs_mesh mesh, GLOBAL const int *old_directory, const int shift,
                            const int block_count, GLOBAL const fs_block *blocks,
                            GLOBAL const fs_shore_node *shore, GLOBAL const real *old_phi,
                            GLOBAL real *phi)
{
    const grid_view old = view_of(mesh, old_directory);
    FOR_EACH_PATCH (slot, block_count) {
        const fs_block block = blocks[slot];
        const int source = is_stored(slot) ? slot_at(&old, block.i, block.j) : slot;
        const bool stays = shift == 0 || !is_stored(slot);
        FOR_EACH_BETWEEN (place, 0, stays ? FS_BLOCK_NODES : 0) {
            phi[slot * FS_BLOCK_NODES + place] = old_phi[source * FS_BLOCK_NODES + place];
        }
        FOR_EACH_IN_GROUP (place,
                           source == FS_INSIDE && is_ashore(block.content) ? FS_BLOCK_NODES : 0) {
            GLOBAL const fs_shore_node *own = shore + shore_node_at(&old, block.i, block.j) + place;
            phi[slot * FS_BLOCK_NODES + place] =
                fs_is_inland(own->distance, own->image) ? FS_BAND : -FS_BAND;
        }
        FOR_EACH_IN_GROUP (place, stays ? 0 : FS_BLOCK_NODES) {
            const int i = shifted(old.x, block.i + (place & (FS_BLOCK - 1)), shift);
            phi[slot * FS_BLOCK_NODES + place] =
                old_phi[node_at(&old, i, block.j + place / FS_BLOCK)];
        }
    }
}
