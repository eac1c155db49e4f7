/* The way down a V(0,4) cycle: all but a level's leaves get the weighted mean of the finer one's
 * residual, and in a step's first cycle their rows. A work-group takes a quadrant.
 *
 * A node at distance d < 1 from the front, in its level's cells, gets 1 / d - 1 added to its
 * diagonal. That is exact for a front along the grid, and unlike crossings of grid lines it also
 * sees a hole that falls between them. */
#include "multigrid/faces.h"
#include "multigrid/operator.h"
#include "walk/patches.h"

enum {
    BELOW_HALO = 2,
    BELOW_SIDE = FS_BLOCK + 2 * BELOW_HALO,
    BELOW_NODES = BELOW_SIDE * BELOW_SIDE
};

/* Coarse node (a, b) of the quadrant lies at or just short of this patch's (2a + 1, 2b + 1). */
INLINE patch patch_below(const patch *at)
{
    return patch_of(2 * at->i - 1, 2 * at->j - 1, 2 * at->width, 2 * at->height, BELOW_HALO);
}

/* A group with no such work still passes its barriers. */
INLINE patch only_if(bool is_wanted, patch at)
{
    at.height = is_wanted ? at.height : 0;
    at.rows = is_wanted ? at.rows : 0;
    return at;
}

INLINE void gather_below(const fs_cycle *level, const grid_view *fine, const patch *below,
                         GLOBAL const fs_block *blocks, GLOBAL const float *array,
                         bool is_everywhere, float in_vacant, float in_regular, LOCAL float *values)
{
    FOR_EACH_SPAN (s, fine, below) {
        const int kind = kind_on(level, fine, blocks[s.slot].content, s.i, s.j);
        if (kind == VACANT || (!is_everywhere && kind == REGULAR)) {
            fill_floats(s, BELOW_HALO + 1, kind == VACANT ? in_vacant : in_regular, values);
        } else {
            copy_floats(s, BELOW_HALO + 1, array, values);
        }
    }
}

/* `over` points at the finer node (2i, 2j). */
INLINE float interpolated_clearance(const fs_cycle *level, LOCAL const float *over, int pitch,
                                    int i, int j)
{
    const int west = -level->grid.x.drifts;
    const int south = -level->grid.y.drifts * pitch;
    const float x = level->drift_x * (float)i;
    const float high = FMA(x, over[west] - over[0], over[0]);
    const float low = FMA(x, over[south + west] - over[south], over[south]);
    const bool is_known = (int)(over[0] > -FAR_CLEARANCE) & (int)(over[west] > -FAR_CLEARANCE) &
                          (int)(over[south] > -FAR_CLEARANCE) &
                          (int)(over[south + west] > -FAR_CLEARANCE);
    return is_known ? FMA(level->drift_y * (float)j, low - high, high) : -FAR_CLEARANCE;
}

/* Where the band is narrower than a cell: by way of a neighbour that knows. */
INLINE float clearance_by_detour(const fs_cycle *level, LOCAL const float *over, int pitch, int i,
                                 int j)
{
    float bound = -FAR_CLEARANCE;
    UNROLLED
    for (int m = 0; m < 16; ++m) {
        const int a = (m & 3) - 2;
        const int b = (m >> 2) - 2;
        const float x = fabs((float)a + level->drift_x * (float)i);
        const float y = fabs((float)b + level->drift_y * (float)j);
        /* The way runs along the grid and its diagonals. */
        const float way = FMA(0.5858F, greater_float(x, y), 0.4142F * (x + y));
        const float known = FMA(-way, level->spacing / 2, over[b * pitch + a]);
        bound = greater_float(bound, greater_float(x, y) < 2 ? known : -FAR_CLEARANCE);
    }
    return bound > -FAR_CLEARANCE / 2 ? bound : -FAR_CLEARANCE;
}

/* In the four finer rows under a coarse one. */
INLINE bool knows_any(LOCAL const float *over, int pitch, int first, int end)
{
    int knows = 0;
    IN_TURN
    for (int b = -2; b <= 1; ++b) {
        IN_TURN
        for (int a = first; a < end; ++a) {
            knows |= (int)(over[b * pitch + a] > -FAR_CLEARANCE / 2);
        }
    }
    return knows != 0;
}

INLINE float freedom_at(const fs_cycle *level, float clearance, int i, int j)
{
    const fs_axis x = level->grid.x;
    const float depth = -clearance / level->spacing;
    const float d = depth < 1 ? greater_float(depth, 0) : 1;
    const int on_wall = (x.held_low & (int)(i == 0)) | (x.held_high & (int)(i == x.nodes - 1)) |
                        (int)is_held(level->grid.y, j);
    return on_wall != 0 ? 0 : d / (d + (1 - d) * (level->weight_x + level->weight_y) / 2);
}

typedef struct {
    const fs_cycle *level;
    patch at;
    int first_node;
    GLOBAL const fs_roles *roles; /* of its first row, where there are leaves */
    bool has_leaves;
} coarse_quadrant;

INLINE unsigned covered_row(const coarse_quadrant *part, int b)
{
    return part->has_leaves
               ? ~part->roles[b].leaves[part->level->side] >> (part->at.i & FS_QUADRANT)
               : ~0U;
}

INLINE void coarsen_rows(const coarse_quadrant *part, const patch *below, LOCAL const float *finer,
                         GLOBAL float *clearance, GLOBAL float *wx, GLOBAL float *wy)
{
    const fs_cycle *level = part->level;
    FOR_EACH_STRIP (first, end, b, below->width / 2, below->height / 2) {
        const int row = part->first_node + b * FS_BLOCK;
        const int j = part->at.j + b;
        const unsigned covered = covered_row(part, b);
        LOCAL const float *over = finer + in_patch(below, 1, 2 * b + 1);
        FOR_EACH_ALONG (a, first, end) {
            const float found =
                interpolated_clearance(level, over + 2 * a, below->pitch, part->at.i + a, j);
            clearance[row + a] = either(has_bit(covered, a), found, clearance[row + a]);
        }
        const bool may_detour = !MAY_SKIP(level->spacing <= FS_BAND - 2 ||
                                          !knows_any(over, below->pitch, 2 * first - 2, 2 * end)) &&
                                level->spacing > FS_BAND - 2;
        for (int a = first; may_detour && a < end; ++a) {
            if (has_bit(covered, a) && clearance[row + a] <= -FAR_CLEARANCE) {
                clearance[row + a] =
                    clearance_by_detour(level, over + 2 * a, below->pitch, part->at.i + a, j);
            }
        }
        FOR_EACH_ALONG (a, first, end) {
            const float freedom = freedom_at(level, clearance[row + a], part->at.i + a, j);
            wx[row + a] = either(has_bit(covered, a), freedom * level->weight_x, wx[row + a]);
            wy[row + a] = either(has_bit(covered, a), freedom * level->weight_y, wy[row + a]);
        }
    }
}

INLINE float mean_round(LOCAL const float *over, int pitch)
{
    const float sides = (over[-1] + over[1]) + (over[-pitch] + over[pitch]);
    const float corners =
        (over[-pitch - 1] + over[-pitch + 1]) + (over[pitch - 1] + over[pitch + 1]);
    return FMA(0.25F, *over, FMA(0.125F, sides, 0.0625F * corners));
}

/* A level's constant diagonal is the least of a stored one. This adds the rest. */
INLINE void add_diagonal(const coarse_quadrant *part, const patch *below, LOCAL const float *finer,
                         bool spreads, GLOBAL float *extra_diagonal, GLOBAL float *wx,
                         GLOBAL float *wy)
{
    const fs_cycle *level = part->level;
    const float inverse_diagonal = level->spacing * level->spacing / level->freedom_scale / 2;
    FOR_EACH_STRIP (first, end, b, below->width / 2, below->height / 2) {
        const unsigned covered = covered_row(part, b);
        FOR_EACH_ALONG (a, first, end) {
            const int k = part->first_node + b * FS_BLOCK + a;
            LOCAL const float *over = finer + in_patch(below, 2 * a + 1, 2 * b + 1);
            const float extra = spreads ? mean_round(over, below->pitch) : *over;
            const float kept = 1 / (1 + extra * inverse_diagonal * freedom_of(level, wx[k], wy[k]));
            extra_diagonal[k] = either(has_bit(covered, a), extra, extra_diagonal[k]);
            wx[k] = either(has_bit(covered, a), kept * wx[k], wx[k]);
            wy[k] = either(has_bit(covered, a), kept * wy[k], wy[k]);
        }
    }
}

/* A closed node has no row. The faces to a sealed one stay open, so its neighbours pay for the step
 * by which their correction falls to 0 there. Else a small pocket's cycles would diverge. */
INLINE void close_rows(const coarse_quadrant *part, const patch *below, block_faces faces,
                       GLOBAL float *wx, GLOBAL float *wy)
{
    FOR_EACH_STRIP (first, end, b, below->width / 2, below->height / 2) {
        FOR_EACH_BIT (a, covered_row(part, b) & bits_between(first, end)) {
            const int k = part->first_node + b * FS_BLOCK + a;
            const node_faces around =
                faces_at(faces, place_of_face(faces, (part->at.i & FS_QUADRANT) + a,
                                              (part->at.j & FS_QUADRANT) + b));
            if (around.volume == 0 ||
                around.west + around.east + around.south + around.north == 0) {
                wx[k] = wy[k] = 0;
            }
        }
    }
}

/* Leaves the residual after the sweep of the cut rows. On the shore that takes the finer block's
 * faces, from their place `first` on, so that nothing spills through a wall. */
INLINE void settle_cut_rows(const fs_cycle *level, const patch *at, bool is_barred,
                            block_faces faces, int first, LOCAL const float *wx,
                            LOCAL const float *wy, LOCAL float *r, LOCAL float *e)
{
    const int plain_rows = is_barred ? 0 : at->rows;
    const int barred_rows = is_barred ? at->rows : 0;
    FOR_EACH_BETWEEN (k, 0, at->pitch * plain_rows) {
        e[k] = cut_share(freedom_of(level, wx[k], wy[k])) * r[k];
    }
    FOR_EACH_IN_BOX (a, b, at->pitch, barred_rows) {
        const int k = b * at->pitch + a;
        const node_faces around = faces_at(faces, first + b * faces.pitch + a);
        e[k] = cut_share(freedom_of(level, wx[k], wy[k])) * r[k] /
               stiffness_of(level->stiffness, around);
    }
    GROUP_BARRIER();
    FOR_EACH_BETWEEN (k, at->pitch, at->pitch * (plain_rows - 1)) {
        r[k] = defect(e + k, at->pitch, r[k], wx[k], wy[k]);
    }
    FOR_EACH_IN_BOX (a, b, at->pitch, greater_int(barred_rows - 2, 0)) {
        const int k = (b + 1) * at->pitch + a;
        const node_faces around = faces_at(faces, first + (b + 1) * faces.pitch + a);
        r[k] = FMA(1 - stiffness_of(level->stiffness, around), e[k],
                   faced_defect(e + k, at->pitch, around, r[k], wx[k], wy[k]));
    }
    GROUP_BARRIER();
}

/* Four times the weighted mean of the four fine values around a coarse node. */
INLINE float restricted(float drift, float a, float b, float c, float d)
{
    return FMA(drift, (a - c) + (b - d), FMA(2.0F, c, b + d));
}

/* A row's right-hand side counts by its freedom. */
INLINE void restrict_residual(const coarse_quadrant *part, const patch *below, bool is_mixed,
                              LOCAL const float *finer, LOCAL float *columns, level_rows rows,
                              GLOBAL float *r)
{
    const fs_cycle *level = part->level;
    const int pitch = below->pitch;
    FOR_EACH_IN_BOX (a, b, pitch, part->at.height) {
        LOCAL const float *column = finer + (2 * b + 1) * pitch + a;
        columns[b * pitch + a] = restricted(level->drift_y * (float)(part->at.j + b), column[0],
                                            column[pitch], column[2 * pitch], column[3 * pitch]);
    }
    GROUP_BARRIER();
    FOR_EACH_STRIP (first, end, b, part->at.width, part->at.height) {
        const unsigned covered = covered_row(part, b);
        const int row = part->first_node + b * FS_BLOCK;
        FOR_EACH_ALONG (a, first, end) {
            LOCAL const float *four = columns + b * pitch + 2 * a + 1;
            const float mean = level->transfer / 16 *
                               restricted(level->drift_x * (float)(part->at.i + a), four[0],
                                          four[1], four[2], four[3]);
            r[row + a] = either(has_bit(covered, a), mean, r[row + a]);
        }
        FOR_EACH_ALONG (a, first, is_mixed ? end : 0) {
            const float freedom = freedom_of(level, rows.wx[row + a], rows.wy[row + a]);
            r[row + a] = either(has_bit(covered, a), freedom * r[row + a], r[row + a]);
        }
    }
}

PATCH_KERNEL descend(const fs_cycle level, const fs_cycle finer_level, const int is_first,
                     GLOBAL const int *directory, GLOBAL const fs_block *blocks,
                     GLOBAL const fs_overlap *overlaps, GLOBAL const float *faces,
                     GLOBAL float *clearance, GLOBAL float *extra_diagonal, GLOBAL float *wx,
                     GLOBAL float *wy, GLOBAL float *r)
{
    LOCAL float finer[BELOW_NODES] ALIGNED;
    LOCAL float spare[BELOW_NODES] ALIGNED;
    LOCAL float finer_wx[BELOW_NODES] ALIGNED;
    LOCAL float finer_wy[BELOW_NODES] ALIGNED;
    const grid_view grid = view_of(level.grid, directory);
    const grid_view fine = view_of(level.other, directory);
    const level_rows rows = {blocks, wx, wy, r};
    FOR_EACH_PATCH (item, 4 * level.slots.count) {
        const int slot = level.slots.first + item / 4;
        const fs_block block = blocks[slot];
        const int i = block.i + (item & 1) * FS_QUADRANT;
        const int j = block.j + (item >> 1 & 1) * FS_QUADRANT;
        const int kind = kind_on(&level, &grid, blocks[slot].content, i, j);
        const int child = slot_near(&fine, 2 * i, 2 * j);
        const bool has_work = kind != VACANT && !is_coarser(level.side, child);
        const bool has_leaves = holds(level.side, block.leaves);
        const coarse_quadrant part = {
            &level,
            patch_of(i, j, has_work ? lesser_int(FS_QUADRANT, grid.x.nodes - i) : 0,
                     lesser_int(FS_QUADRANT, grid.y.nodes - j), 0),
            node_in(slot, i, j), overlaps[has_leaves ? slot : 0].rows + (j - block.j), has_leaves};
        const patch below = patch_below(&part.at);
        const patch for_rows = only_if(is_first && kind == MIXED, below);
        const patch for_diagonal = only_if(GENERAL(level.has_diagonal), for_rows);
        gather_below(&level, &fine, &for_rows, blocks, clearance, false, FAR_CLEARANCE,
                     -FAR_CLEARANCE, finer);
        GROUP_BARRIER();
        coarsen_rows(&part, &for_rows, finer, clearance, wx, wy);
        GROUP_BARRIER();
        gather_below(&level, &fine, &for_diagonal, blocks, extra_diagonal, true, 0, 0, finer);
        GROUP_BARRIER();
        level.spreads_diagonal
            ? add_diagonal(&part, &for_diagonal, finer, true, extra_diagonal, wx, wy)
            : add_diagonal(&part, &for_diagonal, finer, false, extra_diagonal, wx, wy);
        GROUP_BARRIER();
        const patch for_shore = only_if(is_ashore(block.content), for_rows);
        close_rows(&part, &for_shore,
                   faces_of(faces, grid.x, grid.y, is_ashore(block.content) ? slot : 0, block.i),
                   wx, wy);
        const bool has_cuts = kind_on(&level, &fine, blocks[child].content, wrap(fine.x, 2 * i),
                                      wrap(fine.y, 2 * j)) == MIXED;
        const patch for_cuts = only_if(has_cuts, below);
        gather_below(&level, &fine, &below, blocks, r, true, 0, 0, finer);
        gather_below(&level, &fine, &for_cuts, blocks, wx, false, 0, finer_level.weight_x,
                     finer_wx);
        gather_below(&level, &fine, &for_cuts, blocks, wy, false, 0, finer_level.weight_y,
                     finer_wy);
        GROUP_BARRIER();
        const bool is_barred = is_ashore(blocks[child].content);
        const block_faces finer_faces =
            faces_of(faces, fine.x, fine.y, is_barred ? child : 0, wrap(fine.x, 2 * i));
        const int first_face_below =
            place_of_face(finer_faces, below.i - BELOW_HALO - blocks[child].i,
                          below.j - BELOW_HALO - blocks[child].j);
        settle_cut_rows(&finer_level, &for_cuts, is_barred, finer_faces, first_face_below, finer_wx,
                        finer_wy, finer, spare);
        restrict_residual(&part, &below, kind == MIXED, finer, spare, rows, r);
    }
}
