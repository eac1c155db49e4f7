/* What each node of a new grid's coarse blocks is to the finer level.
 *
 * Coarse node I is covered if the finer nodes 2I - 2 to 2I + 1 are stored, and else a leaf. So the
 * levels overlap by two or three finer cells. It is in the fringe if it is covered, but a finer
 * node that is not stored would interpolate from it. Its share is the weight of those among all
 * that would. */
#include "grid/blocks.h"
#include "walk/strips.h"

/* A coarse node's reach along one axis. Each end lies in one of two finer blocks. */
typedef struct {
    int low, high;                 /* a node of each */
    int covered_low, covered_high; /* the ends of the nodes that cover it */
    float share_low;
} reach;

INLINE reach reach_of(fs_axis fine, fs_axis coarse, int node)
{
    const int first = 2 * node - WINDOW;
    reach found = {wrap(fine, first), wrap(fine, first + 2 * WINDOW - 1), wrap(fine, 2 * node - 2),
                   wrap(fine, 2 * node + 1), 1};
    /* A narrow last block is chosen with the one before it, so a seam is the edge that counts. */
    const int to_seam = first < 0 ? -first : fine.nodes - first;
    const int edge =
        fine.periodic && to_seam < 2 * WINDOW ? to_seam : FS_BLOCK - (first & (FS_BLOCK - 1));
    real low = 0;
    real all = 0;
    for (int m = 0; edge < 2 * WINDOW && m < 2 * WINDOW; ++m) {
        const real weight = weight_below(fine, coarse, node, m);
        low += m < edge ? weight : 0;
        all += weight;
    }
    found.share_low = edge < 2 * WINDOW ? (float)(low / all) : 1;
    return found;
}

/* A bit for each side of the front on which one of four finer blocks is not stored. */
INLINE int sides_missing(const grid_view *fine, int left, int right, int low, int high)
{
    int sides = 0;
    for (int m = 0; m < 4; ++m) {
        const int slot = slot_at(fine, (m & 1) == 0 ? left : right, m < 2 ? low : high);
        sides |= is_stored(slot) ? 0 : 1 << slot;
    }
    return sides;
}

INLINE float missing_along(const grid_view *fine, reach x, int j)
{
    const float low = is_stored(slot_at(fine, x.low, j)) ? 0 : 1;
    const float high = is_stored(slot_at(fine, x.high, j)) ? 0 : 1;
    return FMA(x.share_low, low - high, high);
}

/* The sides of those near a square that are not stored, and FS_STORED if any is. */
INLINE int blocks_near(const grid_view *grid, int i, int j, int width, int margin)
{
    const index_range across = range_of(grid->x, i - margin, i + width + margin);
    const index_range up = range_of(grid->y, j - margin, j + width + margin);
    int sides = 0;
    FOR_EACH_SQUARE (x, y, grid, across, up, FS_BLOCK) {
        const int slot = slot_near(grid, x, y);
        sides |= is_stored(slot) ? FS_STORED : FS_HOLDS_INSIDE << slot;
    }
    return sides;
}

PATCH_KERNEL assign_roles(const int count, GLOBAL const fs_mesh *meshes,
                          GLOBAL const int *directory, GLOBAL fs_block *blocks,
                          GLOBAL fs_overlap *overlaps)
{
    LOCAL reach columns[FS_BLOCK];
    FOR_EACH_PATCH (item, count) {
        const int slot = FS_FIRST_SLOT + item;
        const int depth = blocks[slot].depth;
        const int i = blocks[slot].i;
        const int j = blocks[slot].j;
        const grid_view grid = view_of(meshes[depth], directory);
        const grid_view fine = view_of(meshes[greater_int(depth - 1, 0)], directory);
        FOR_EACH_IN_GROUP (leader, 1) {
            const int beside = blocks_near(&grid, i, j, FS_BLOCK, FS_SWEEPS + 1);
            const int below =
                depth > 0 ? blocks_near(&fine, 2 * i, 2 * j, 2 * FS_BLOCK, WINDOW) : 0;
            blocks[slot].has_ghosts = (beside & FS_HOLDS_BOTH) != 0;
            blocks[slot].leaves = below & FS_HOLDS_BOTH;
            blocks[slot].is_bare = (below & FS_STORED) == 0;
        }
        const int width = depth > 0 ? lesser_int(FS_BLOCK, grid.x.nodes - i) : 0;
        FOR_EACH_IN_GROUP (a, width) {
            columns[a] = reach_of(fine.x, grid.x, i + a);
        }
        GROUP_BARRIER();
        FOR_EACH_IN_GROUP (b, depth > 0 ? FS_BLOCK : 0) {
            const reach y = reach_of(fine.y, grid.y, j + b);
            fs_roles row = {{0, 0, 0}, {0, 0, 0}};
            for (int a = 0; j + b < grid.y.nodes && a < width; ++a) {
                const reach x = columns[a];
                const int leaf = sides_missing(&fine, x.covered_low, x.covered_high, y.covered_low,
                                               y.covered_high);
                const int fringe =
                    leaf != 0 ? 0 : sides_missing(&fine, x.low, x.high, y.low, y.high);
                for (int side = 0; side < 2; ++side) {
                    row.leaves[side] |= (unsigned)(leaf >> side & 1) << a;
                    row.fringe[side] |= (unsigned)(fringe >> side & 1) << a;
                }
                const float high = missing_along(&fine, x, y.high);
                overlaps[slot].shares[b * FS_BLOCK + a] =
                    FMA(y.share_low, missing_along(&fine, x, y.low) - high, high);
            }
            row.leaves[FS_EVERYWHERE] = row.leaves[FS_INSIDE] | row.leaves[FS_OUTSIDE];
            row.fringe[FS_EVERYWHERE] = row.fringe[FS_INSIDE] | row.fringe[FS_OUTSIDE];
            overlaps[slot].rows[b] = row;
        }
    }
}
