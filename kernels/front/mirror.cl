/* An obstacle's edge is a mirror, as a wall is: the nodes a little way into it take the values at
 * their images. So the front goes on into it at a right angle, and no stencil needs to know. */
#include "grid/interpolation.h"
#include "grid/tiles.h"
#include "multigrid/faces.h"

#if FS_GENERAL

INLINE grid_place place_in_image(const grid_view *grid, GLOBAL const fs_image *image, int m)
{
    const grid_place in_square = place_of(m, FS_IMAGE_SIDE);
    const grid_place at = {wrap(grid->x, image->i + in_square.column),
                           wrap(grid->y, image->j + in_square.row)};
    return at;
}

/* Lines at right angles to a curved edge spread, and a distance between them grows with that. A raw
 * level set may jump, so it keeps the sign that all the nodes have. */
INLINE real level_at_image(const grid_view *grid, GLOBAL const fs_shore_node *shore,
                           GLOBAL const fs_image *image, GLOBAL const fs_shore_node *own,
                           bool is_raw, GLOBAL const real *phi)
{
    real sum = 0;
    real least = HUGE_REAL;
    real most = -HUGE_REAL;
    IN_TURN
    for (int m = 0; m < FS_IMAGE_NODES; ++m) {
        if (image->weights[m] != 0) {
            const grid_place at = place_in_image(grid, image, m);
            const int k = node_at(grid, at.column, at.row);
            const float distance = shore[shore_node_at(grid, at.column, at.row)].distance;
            const float spread = (1 + own->curvature * own->distance) /
                                 greater_float(1 + own->curvature * distance, 0.25F);
            sum = FMA((real)(image->weights[m] * spread), phi[k], sum);
            least = lesser(least, phi[k]);
            most = greater(most, phi[k]);
        }
    }
    const bool is_flat = least >= FS_BAND || most <= -FS_BAND;
    return is_raw    ? (least > 0  ? greater(sum, least)
                        : most < 0 ? lesser(sum, most)
                                   : sum)
           : is_flat ? least
                     : limited(sum, FS_BAND);
}

/* In the band; but everywhere for a raw level set, which has none. Once the front is traced, no
 * node may change sides. */
PATCH_KERNEL mirror_level_set(const fs_mesh mesh, GLOBAL const int *directory, const int is_raw,
                              const int is_traced, const int count, GLOBAL const fs_block *blocks,
                              GLOBAL const int *slots, GLOBAL const fs_shore_node *shore,
                              GLOBAL const fs_image *images, GLOBAL real *phi)
{
    const grid_view grid = view_of(mesh, directory);
    FOR_EACH_PATCH (item, count) {
        const int slot = FS_FIRST_SLOT + item;
        const int content = blocks[slot].content;
        GLOBAL const fs_shore_node *nodes =
            shore + shore_node_at(&grid, blocks[slot].i, blocks[slot].j);
        const bool has_work = is_ashore(content) && (is_raw || (content & FS_NEAR_FRONT) != 0);
        FOR_EACH_IN_GROUP (place, has_work ? FS_BLOCK_NODES : 0) {
            const int k = slot * FS_BLOCK_NODES + place;
            if (nodes[place].image != FS_NONE && (is_raw || slots[tile_of(k)] != FS_NONE)) {
                const real level = level_at_image(&grid, shore, images + nodes[place].image,
                                                  nodes + place, is_raw, phi);
                phi[k] = is_traced && is_occupied(level) != is_occupied(phi[k]) ? phi[k] : level;
            }
        }
    }
}

INLINE fs_node_state plus_share(fs_node_state sum, float weight, fs_node_state node)
{
    const fs_node_state next = {FMA((real)weight, node.u, sum.u),
                                FMA(weight, node.change, sum.change),
                                FMA(weight, node.second_change, sum.second_change), 0};
    return next;
}

/* Its value keeps within the nodes' range. Where the finest level ends the field is level, so any
 * node stands in for those that are not stored, or else the node's `own` state. */
INLINE fs_node_state state_at_image(const grid_view *grid, GLOBAL const fs_image *image,
                                    state_arrays from, fs_node_state own)
{
    fs_node_state sum = {0, 0, 0, 0};
    fs_node_state node = own;
    float missing = 0;
    real least = HUGE_REAL;
    real most = -HUGE_REAL;
    IN_TURN
    for (int m = 0; m < FS_IMAGE_NODES; ++m) {
        const float weight = image->weights[m];
        if (weight == 0) {
            continue;
        }
        const grid_place at = place_in_image(grid, image, m);
        const int k = node_at(grid, at.column, at.row);
        if (is_stored(k / FS_BLOCK_NODES)) {
            node = state_at(from, k);
            sum = plus_share(sum, weight, node);
            least = lesser(least, node.u);
            most = greater(most, node.u);
        } else {
            missing += weight;
        }
    }
    sum = plus_share(sum, missing, node);
    sum.u = lesser(greater(sum.u, lesser(least, node.u)), greater(most, node.u));
    return sum;
}

/* A node whose cell is partly open has an equation of its own, except at the start. A field that
 * obstacles hold takes that value in them. */
PATCH_KERNEL mirror_field(const fs_mesh mesh, GLOBAL const int *directory, const fs_equation field,
                          const int is_start, const int count, GLOBAL const fs_block *blocks,
                          GLOBAL const fs_shore_node *shore, GLOBAL const fs_image *images,
                          GLOBAL const real *phi, GLOBAL const float *faces, GLOBAL real *u,
                          GLOBAL float *change, GLOBAL float *second_change)
{
    const grid_view grid = view_of(mesh, directory);
    const state_arrays from = {u, change, second_change, 0};
    FOR_EACH_PATCH (item, count) {
        const int slot = FS_FIRST_SLOT + item;
        const fs_block block = blocks[slot];
        GLOBAL const fs_shore_node *nodes = shore + shore_node_at(&grid, block.i, block.j);
        const block_faces own =
            faces_of(faces, grid.x, grid.y, field.is_held_ashore ? slot : 0, block.i);
        FOR_EACH_IN_GROUP (place, is_ashore(block.content) ? FS_BLOCK_NODES : 0) {
            const int k = slot * FS_BLOCK_NODES + place;
            const bool is_solved = nodes[place].volume > 0 && !is_start && !field.is_held_ashore;
            if (nodes[place].image == FS_NONE || is_solved || !is_inhabited(field.side, phi[k])) {
                continue;
            }
            fs_node_state state = {0, 0, 0, 0};
            if (field.is_held_ashore) {
                state.u = own.held[place_of_face(own, place & (FS_BLOCK - 1), place / FS_BLOCK)];
            } else {
                state = state_at_image(&grid, images + nodes[place].image, from, state_at(from, k));
            }
            u[k] = state.u;
            change[k] = flushed(state.change);
            second_change[k] = flushed(state.second_change);
        }
    }
}

#endif
