/* A level's faces and volumes, from those of the finer one where that is stored. */
#ifndef FS_COARSE_FACES_H
#define FS_COARSE_FACES_H

#include "grid/interpolation.h"
#include "multigrid/straddling.h"

typedef struct {
    const fs_equation *field;
    const grid_view *coarse, *fine;
    GLOBAL const float *faces;
} level_pair;

INLINE int node_below(fs_axis coarse, int i)
{
    return 2 * i - (int)(coarse.drifts && 2 * i > cells_of(coarse));
}

/* A place among a finer block's faces; FS_NONE if that stores none. */
typedef struct {
    block_faces faces;
    int k;
} finer_place;

/* Under the node at an index; or, with an `axis`, under the lower end of the face after it. */
INLINE finer_place place_below(const level_pair *pair, int axis, int index_x, int index_y)
{
    const fs_axis x = pair->coarse->x;
    const fs_axis y = pair->coarse->y;
    const int i = node_below(x, axis == 0 ? lower_end(x, index_x) : wrap(x, index_x));
    const int j = node_below(y, axis == 1 ? lower_end(y, index_y) : wrap(y, index_y));
    const int slot = slot_at(pair->fine, i, j);
    const block_faces faces = faces_of(pair->faces, pair->fine->x, pair->fine->y, slot, i);
    const bool has_any =
        is_stored(slot) && uses_faces_at(pair->fine, true, pair->field->is_level, i, j);
    const finer_place below = {
        faces, has_any ? place_of_face(faces, i & (FS_BLOCK - 1), j & (FS_BLOCK - 1)) : FS_NONE};
    return below;
}

/* A face is the mean of the six below it. A sample could fall beside a narrow channel, and the
 * level would then overcorrect. */
INLINE float coarsened_face(const level_pair *pair, int axis, int index_x, int index_y,
                            float sampled)
{
    const finer_place below = place_below(pair, axis, index_x, index_y);
    if (below.k == FS_NONE) {
        return sampled;
    }
    GLOBAL const float *first = (axis == 0 ? below.faces.x : below.faces.y) + below.k;
    const int along = axis == 0 ? 1 : below.faces.pitch;
    const int across = axis == 0 ? below.faces.pitch : 1;
    return ((first[-across] + first[along - across]) + (first[across] + first[along + across]) +
            2 * (first[0] + first[along])) /
           8;
}

/* Whether the three finer nodes in the middle of a face are all closed. */
INLINE bool crosses_wall(const level_pair *pair, int axis, int index_x, int index_y)
{
    const finer_place below = place_below(pair, axis, index_x, index_y);
    if (below.k == FS_NONE) {
        return false;
    }
    GLOBAL const float *middle =
        below.faces.volumes + below.k + (axis == 0 ? 1 : below.faces.pitch);
    const int across = axis == 0 ? below.faces.pitch : 1;
    return middle[-across] + middle[0] + middle[across] == 0;
}

/* The finer nodes that the transfers join to a coarse one, counted from the one below it. */
INLINE index_range transferred_nodes(fs_axis coarse, int index)
{
    const int i = wrap(coarse, index);
    const int lag = 2 * i - node_below(coarse, i);
    const index_range nodes = {lag - 1 - coarse.drifts, lag + 2};
    return nodes;
}

INLINE bool is_covered(const level_pair *pair, int index_x, int index_y)
{
    const int i = 2 * wrap(pair->coarse->x, index_x);
    const int j = 2 * wrap(pair->coarse->y, index_y);
    const window x = {0, i - 2, 4};
    const window y = {0, j - 2, 4};
    return stores_window(pair->fine, x, y);
}

/* A covered node's volume is the mean by which its residual is, unless it straddles a wall. */
INLINE float coarsened_volume(const level_pair *pair, int index_x, int index_y, float sampled)
{
    const finer_place below = place_below(pair, FS_NONE, index_x, index_y);
    if (below.k == FS_NONE) {
        return sampled;
    }
    float sum = 0;
    for (int b = -1; b <= 1; ++b) {
        GLOBAL const float *row = below.faces.volumes + below.k + b * below.faces.pitch;
        sum += (b == 0 ? 2.0F : 1.0F) * FMA(2.0F, row[0], row[-1] + row[1]);
    }
    if (sum != 16 * sampled && !is_covered(pair, index_x, index_y)) {
        return sampled;
    }
    const bool is_sealed =
        pair->field->seals_walls && sum > 0 && sum < 16 &&
        straddles_wall(below.faces, below.k, transferred_nodes(pair->coarse->x, index_x),
                       transferred_nodes(pair->coarse->y, index_y));
    return is_sealed ? 0 : sum / 16;
}

#endif
