/* Where the diffusivity varies with place, each face between two nodes has its own: a share of the
 * equation's. A block stores those of the whole patch that its sweeps reach, so they need no
 * gathering. On a body of revolution a face counts by its aperture over a node's volume, so the two
 * nodes that share it each store their own. Beside an obstacle a face counts by its open share, and
 * sigma and the sources by that of the node's cell, its volume.
 *
 * Rows keep the weights and the units that they would have without faces. With a row's `stiffness`
 * S, which is its true diagonal over that, it then reads
 *     S e - wx (west e_west + east e_east) - wy (south e_south + north e_north) = r. */
#ifndef FS_FACES_H
#define FS_FACES_H

#include "grid/revolution.h"
#include "grid/shore.h"

/* Face k is east, or north, of the patch's place k. One more row lies below the patch. Node k's
 * own resistance, 1 / D, is taken as linear between nodes, so a face has their harmonic mean. */
typedef struct {
    GLOBAL const float *x, *y, *resistances;
    GLOBAL const float *south, *north;              /* as node k counts them */
    GLOBAL const float *volumes, *distances, *held; /* with obstacles; see find_faces */
    bool has_volumes;
    int pitch;
} block_faces;

INLINE size_t first_face(fs_axis y, int slot, int array)
{
    return (size_t)(fs_face_array(y, FS_FACE_ARRAYS) * slot + fs_face_array(y, array)) *
               FS_FACES_AN_AXIS +
           FS_BLOCK + 2 * FS_SWEEPS;
}

/* Of the block with column i. */
INLINE block_faces faces_of(GLOBAL const float *faces, fs_axis x, fs_axis y, int slot, int i)
{
    const int pitch = (lesser_int(FS_BLOCK, x.nodes - (i & -FS_BLOCK)) + 2 * FS_SWEEPS + 1) & ~1;
    GLOBAL const float *along_y = faces + first_face(y, slot, FS_FACES_Y);
    const block_faces block = {
        faces + first_face(y, slot, FS_FACES_X),
        along_y,
        faces + first_face(y, slot, FS_RESISTANCES),
        is_revolved(y) ? faces + first_face(y, slot, FS_FACES_SOUTH) : along_y - pitch,
        is_revolved(y) ? faces + first_face(y, slot, FS_FACES_NORTH) : along_y,
        faces + first_face(y, slot, has_obstacles(y) ? FS_VOLUMES : 0),
        faces + first_face(y, slot, has_obstacles(y) ? FS_SHORE_DISTANCES : 0),
        faces + first_face(y, slot, has_obstacles(y) ? FS_SHORE_VALUES : 0),
        has_obstacles(y),
        pitch};
    return block;
}

INLINE int place_of_face(block_faces block, int a, int b)
{
    return (b + FS_SWEEPS) * block.pitch + a + FS_SWEEPS;
}

typedef struct {
    float west, east, south, north;
    float volume;
} node_faces;

INLINE node_faces faces_at(block_faces block, int k)
{
    const float volume = block.volumes[k];
    const node_faces around = {block.x[k - 1], block.x[k], block.south[k], block.north[k],
                               block.has_volumes ? volume : 1};
    return around;
}

/* Whether a block's faces differ from 1. No other block stores them. */
INLINE bool uses_faces(bool has_faces, bool is_level, int content)
{
    return GENERAL(has_faces) && (!is_level || is_ashore(content));
}

/* The same for the block with node (i, j). */
INLINE bool uses_faces_at(const grid_view *grid, bool has_faces, bool is_level, int i, int j)
{
    return GENERAL(has_faces) && (!is_level || shore_block_at(grid, i, j) != FS_OPEN_BLOCK);
}

/* Of a stored node. They are all 1 where the diffusivity is uniform. */
INLINE node_faces faces_around(const grid_view *grid, bool has_faces, bool is_level,
                               GLOBAL const float *faces, int i, int j)
{
    if (!uses_faces_at(grid, has_faces, is_level, i, j)) {
        const node_faces uniform = {1, 1, 1, 1, 1};
        return uniform;
    }
    const block_faces block = faces_of(faces, grid->x, grid->y, slot_at(grid, i, j), i);
    return faces_at(block, place_of_face(block, i & (FS_BLOCK - 1), j & (FS_BLOCK - 1)));
}

/* At an offset from a stored node, as far as the halo reaches. */
INLINE real resistance_near(const grid_view *grid, GLOBAL const float *faces, int i, int j, real x,
                            real y)
{
    const real reach = (real)FS_SWEEPS - R(0.001);
    const block_faces block = faces_of(faces, grid->x, grid->y, slot_at(grid, i, j), i);
    const real across = limited(x, reach);
    const real up = limited(y, reach);
    GLOBAL const float *low =
        block.resistances + place_of_face(block, (i & (FS_BLOCK - 1)) + (int)floor(across),
                                          (j & (FS_BLOCK - 1)) + (int)floor(up));
    const real right = across - floor(across);
    const real high = up - floor(up);
    return (1 - high) * ((1 - right) * (real)low[0] + right * (real)low[1]) +
           high * ((1 - right) * (real)low[block.pitch] + right * (real)low[block.pitch + 1]);
}

INLINE float stiffness_of(fs_stiffness rule, node_faces around)
{
    const float stiffness =
        FMA(rule.of_x, around.west + around.east,
            FMA(rule.of_y, around.south + around.north, rule.rest * around.volume));
    return greater_float(stiffness, around.volume < 0.25F ? rule.least : (float)TINY_SUM);
}

/* Of a row that has been divided by its stiffness. */
INLINE float faced_defect(LOCAL const float *e, int pitch, node_faces around, float r, float wx,
                          float wy)
{
    return FMA(wx, FMA(around.west, e[-1], around.east * e[1]),
               FMA(wy, FMA(around.south, e[-pitch], around.north * e[pitch]), r - e[0]));
}

#endif
