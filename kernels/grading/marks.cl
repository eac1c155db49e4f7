/* Marks the quadrants that need their level, or a finer one. */
#include "grid/blocks.h"
#include "grid/coast.h"
#include "grid/tiles.h"
#include "shared/roughness.h"
#include "walk/patches.h"

/* The finest level's marks begin with these. An obstacle's edge that is not smooth counts as a
 * front does, where a field lives: inside, and with `fills_ground` outside too. */
LIST_KERNEL mark_front(const fs_mesh mesh, GLOBAL const int *directory, const int count,
                       const int fills_ground, const int coast_depth, GLOBAL const fs_coast *coast,
                       GLOBAL const fs_shore_node *shore, GLOBAL const fs_block *blocks,
                       GLOBAL const fs_crossings *crossings, GLOBAL const real *phi,
                       GLOBAL fs_block_marks *marks)
{
    const grid_view grid = view_of(mesh, directory);
    FOR_EACH (item, count) {
        const int slot = FS_FIRST_SLOT + item;
        const fs_block block = blocks[slot];
        const int cell = cell_at(&mesh, block.i, block.j);
        const int pinned = GENERAL(coast_depth > 0) ? coast[cell].pinned : FS_ALL_QUADRANTS;
        bool is_inside = !is_ashore(block.content) && is_occupied(phi[slot * FS_BLOCK_NODES]);
        int found = 0;
        for (int tile = slot * FS_BLOCK_TILES; tile < (slot + 1) * FS_BLOCK_TILES; ++tile) {
            if (crossing_count(crossings + tile) > 0) {
                const fs_tile corner = corner_of(blocks, tile);
                found |= FS_MARK_CROSSED << quadrant_at(corner.i, corner.j);
            }
        }
        for (int k = 0; is_ashore(block.content) && k < FS_BLOCK_NODES; ++k) {
            const int node = slot * FS_BLOCK_NODES + k;
            const int a = k & (FS_BLOCK - 1);
            const int b = k / FS_BLOCK;
            if (block.i + a < mesh.x.nodes && block.j + b < mesh.y.nodes) {
                GLOBAL const fs_shore_node *own =
                    shore + shore_node_at(&grid, block.i, block.j) + k;
                is_inside = is_inside || (own->distance > 0 && is_occupied(phi[node]));
                if (fs_is_at_edge(own->distance, own->image) &&
                    (fills_ground || is_occupied(phi[node]))) {
                    found |= FS_MARK_CROSSED << quadrant_at(a, b) & pinned;
                }
            }
        }
        marks[cell] = (fs_block_marks)(found | (is_inside ? 0 : FS_MARK_OUTSIDE));
    }
}

enum { JUDGED_HALO = 2, JUDGED_SIDE = FS_BLOCK + 2 * JUDGED_HALO };

/* A node that is not to be judged is NaN, which no maximum takes: a ghost, one beyond a held wall,
 * or one in the band of a front at which the field ends. */
INLINE void gather_judged(const grid_view *grid, const int side, const patch *at, bool is_finest,
                          GLOBAL const real *phi, GLOBAL const real *u, LOCAL real *values)
{
    const real sign = sign_of(side);
    FOR_EACH_SPAN (s, grid, at) {
        const bool is_judged = is_stored(s.slot) && !is_beyond_held_wall(grid->x, at->i + s.a) &&
                               !is_beyond_held_wall(grid->y, at->j + s.b);
        if (is_judged && (!is_finest || side == FS_EVERYWHERE)) {
            copy_reals(s, JUDGED_HALO, u, values);
            continue;
        }
        const real depth = is_judged ? FS_BAND : HUGE_REAL;
        const int first = is_judged ? s.node : 0;
        FOR_EACH_IN_SPAN (a, b, s) {
            const real value = u[node_in_span(s, a, b)];
            values[place_in(s, a, b)] =
                sign * phi[first + b * FS_BLOCK + a] > -depth ? QUIET_NAN : value;
        }
    }
    GROUP_BARRIER();
}

/* Nor is one in an obstacle, if coarse levels may hold its edge. */
INLINE void leave_out_solid(const coast_view *coast, fs_block block, const patch *at,
                            LOCAL real *values)
{
    FOR_EACH_IN_BOX (a, b, at->pitch, is_ashore(block.content) && coast->depth > 0 ? at->rows : 0) {
        if (openness_at(coast, block.depth, at->i - JUDGED_HALO + a, at->j - JUDGED_HALO + b) <
            FS_LEAST_OPENNESS) {
            values[b * at->pitch + a] = QUIET_NAN;
        }
    }
    GROUP_BARRIER();
}

typedef struct {
    real difference[2 * FS_BLOCK], size[2 * FS_BLOCK];
} half_columns;

/* A drift, or a diffusivity that names fields, is only of second order on a coarse level. Then a
 * second difference counts as a fourth of the same error would. In the quadrants `beside` an edge,
 * first differences count too. */
INLINE void judge_columns(const patch *at, bool is_second_order, int beside,
                          LOCAL const real *values, LOCAL half_columns *largest)
{
    const int pitch = at->pitch;
    FOR_EACH_STRIP (first, end, upper, FS_BLOCK, 2) {
        LOCAL real *difference = largest->difference + upper * FS_BLOCK;
        LOCAL real *size = largest->size + upper * FS_BLOCK;
        FOR_EACH_ALONG (a, first, end) {
            difference[a] = size[a] = 0;
        }
        for (int b = upper * FS_QUADRANT; b < lesser_int((upper + 1) * FS_QUADRANT, at->height);
             ++b) {
            FOR_EACH_ALONG (a, first, lesser_int(end, at->width)) {
                LOCAL const real *v = values + in_patch(at, a, b);
                const real x = fourth_difference(v[-2], v[-1], v[0], v[1], v[2]);
                const real y =
                    fourth_difference(v[-2 * pitch], v[-pitch], v[0], v[pitch], v[2 * pitch]);
                difference[a] = greater(fabs(x), greater(fabs(y), difference[a]));
                size[a] = greater(fabs(v[0]), size[a]);
            }
            FOR_EACH_ALONG (a, first, GENERAL(is_second_order) ? lesser_int(end, at->width) : 0) {
                LOCAL const real *v = values + in_patch(at, a, b);
                const real x = (v[-1] - v[0]) + (v[1] - v[0]);
                const real y = (v[-pitch] - v[0]) + (v[pitch] - v[0]);
                difference[a] = greater(fabs(x), greater(fabs(y), difference[a]));
            }
            FOR_EACH_ALONG (a, first, GENERAL(beside != 0) ? lesser_int(end, at->width) : 0) {
                LOCAL const real *v = values + in_patch(at, a, b);
                const real weight = (real)(ROUGHNESS_OF_SLOPE * (beside >> quadrant_at(a, b) & 1));
                difference[a] = greater(weight * fabs(v[1] - v[0]),
                                        greater(weight * fabs(v[pitch] - v[0]), difference[a]));
            }
        }
    }
    GROUP_BARRIER();
}

/* A quadrant may have differences of `tolerance` times its size, or times `least_size`. One that is
 * refined is kept, so that the grid loses at most a level at a time. Terms of place add the marks
 * that they have `wanted`, a held wall that varies stays on the finest level, and an edge on the
 * last that may hold it. */
PATCH_KERNEL mark_roughness(const int side, const real tolerance, const real least_size,
                            const int is_second_order, const int is_first, const int has_wanted,
                            const int has_varied_walls, const int count, const int coast_depth,
                            GLOBAL const fs_coast *coast, GLOBAL const fs_shore_node *shore,
                            GLOBAL const float *openness, GLOBAL const fs_mesh *meshes,
                            GLOBAL const int *directory, GLOBAL const fs_block *blocks,
                            GLOBAL const real *phi, GLOBAL const real *u,
                            GLOBAL const fs_block_marks *wanted, GLOBAL fs_block_marks *marks)
{
    LOCAL real values[JUDGED_SIDE * JUDGED_SIDE] ALIGNED;
    LOCAL half_columns largest ALIGNED;
    const coast_view whole = {meshes, directory, shore, openness, coast_depth};
    FOR_EACH_PATCH (item, count) {
        const int slot = FS_FIRST_SLOT + item;
        const fs_block block = blocks[slot];
        const fs_mesh mesh = meshes[block.depth];
        const grid_view grid = view_of(mesh, directory);
        const bool is_finest = block.depth == 0;
        const patch at =
            patch_of_block(&grid, block, JUDGED_HALO,
                           holds(side, block.content) && (is_finest || holds(side, block.leaves)));
        gather_judged(&grid, side, &at, is_finest, phi, u, values);
        leave_out_solid(&whole, block, &at, values);
        const int beside =
            GENERAL(coast_depth > 0) ? coast[cell_at(&mesh, block.i, block.j)].beside : 0;
        judge_columns(&at, is_second_order, beside, values, &largest);
        FOR_EACH_IN_GROUP (leader, 1) {
            const grid_view fine = view_of(meshes[is_finest ? 0 : block.depth - 1], directory);
            int found = is_finest || !is_first ? marks[cell_at(&mesh, block.i, block.j)] : 0;
            const bool holds_wall =
                has_varied_walls && is_finest &&
                (nears_held_wall(mesh.x, block.i) || nears_held_wall(mesh.y, block.j));
            const int of_terms =
                at.width == 0 ? 0
                              : (holds_wall ? FS_ALL_QUADRANTS * FS_MARK_KEEP : 0) |
                                    (block.depth == FS_COAST_DEPTH ? beside * FS_MARK_KEEP : 0) |
                                    (has_wanted ? wanted[cell_at(&mesh, block.i, block.j)] : 0);
            for (int quadrant = 0; quadrant < 4; ++quadrant) {
                const int i = block.i + (quadrant & 1) * FS_QUADRANT;
                const int j = block.j + (quadrant >> 1) * FS_QUADRANT;
                const int below = is_finest ? side % FS_EVERYWHERE : slot_near(&fine, 2 * i, 2 * j);
                real difference = 0;
                real size = least_size;
                for (int m = quadrant * FS_QUADRANT; m < (quadrant + 1) * FS_QUADRANT; ++m) {
                    difference = greater(largest.difference[m], difference);
                    size = greater(largest.size[m], size);
                }
                const int needs = i >= grid.x.nodes || j >= grid.y.nodes ? 0
                                  : is_stored(below)                     ? FS_MARK_KEEP
                                  : is_coarser(side, below)
                                      ? roughness_marks(difference, tolerance * size) |
                                            (of_terms >> quadrant & (FS_MARK_KEEP | FS_MARK_SPLIT))
                                      : 0;
                found |= needs << quadrant;
            }
            marks[cell_at(&mesh, block.i, block.j)] = (fs_block_marks)found;
        }
    }
}
