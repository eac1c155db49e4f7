/* phi_t + F |grad phi| = 0 in the band, by WENO5 and second-order TVD Runge-Kutta, with F
 * extrapolated to the middle of the step. A work-group takes a tile, with its halo. */
#include "front/weno.h"
#include "grid/tiles.h"

enum { WENO_REACH = 3, HALO_SIDE = FS_TILE + 2 * WENO_REACH, HALO_NODES = HALO_SIDE * HALO_SIDE };

typedef struct {
    LOCAL real *values;
    LOCAL float *along_x, *along_y; /* second differences */
} tile_halo;

INLINE int halo_place(int a, int b)
{
    return (b + WENO_REACH) * HALO_SIDE + a + WENO_REACH;
}

INLINE void take_differences(tile_halo halo)
{
    LOCAL const real *v = halo.values;
    GROUP_BARRIER();
    FOR_EACH_BETWEEN (k, HALO_SIDE, HALO_NODES - HALO_SIDE) {
        halo.along_x[k] = (float)((v[k + 1] - v[k]) + (v[k - 1] - v[k]));
        halo.along_y[k] = (float)((v[k + HALO_SIDE] - v[k]) + (v[k - HALO_SIDE] - v[k]));
    }
    GROUP_BARRIER();
}

INLINE real advected(const fs_step *step, tile_halo halo, int k, GLOBAL const fs_motion *motion)
{
    const real midway = FMA(motion->acceleration, step->length / 2, motion->speed);
    const real speed = FMA(step->haste, fabs(midway), midway) + step->creep;
    const real sense = speed > 0 ? 1 : -1;
    const real slope =
        sqrt(upwind_slope_squared(halo.values + k, halo.along_x + k, 1, sense) +
             upwind_slope_squared(halo.values + k, halo.along_y + k, HALO_SIDE, sense));
    return FMA(-step->per_cell * speed, slope, halo.values[k]);
}

/* The nodes of a tile's halo that lie in one tile, in phi or in the band's `stage`. */
INLINE void copy_part(const grid_view *grid, GLOBAL const int *slots, GLOBAL const real *stage,
                      GLOBAL const real *phi, bool is_staged, int i, int j, int columns, int rows,
                      LOCAL real *to)
{
    const int node = node_at(grid, i, j);
    const int slot = is_staged ? slots[tile_of(node)] : FS_NONE;
    const int stride = slot == FS_NONE ? FS_BLOCK : FS_TILE;
    GLOBAL const real *from =
        slot == FS_NONE ? phi + node : stage + slot * FS_TILE_NODES + place_in_tile(i, j);
    for (int b = 0; b < rows; ++b) {
#pragma GCC unroll 8
        for (int a = 0; a < columns; ++a) {
            to[b * HALO_SIDE + a] = from[b * stride + a];
        }
    }
}

/* Outside the band nothing moves, so a staged halo has phi there. A CPU copies whole parts. */
INLINE void gather_halo(const grid_view *grid, fs_tile corner, GLOBAL const int *slots,
                        GLOBAL const real *stage, GLOBAL const real *phi, bool is_staged,
                        LOCAL real *values)
{
    const int i = corner.i;
    if (MAY_SKIP(i > 0 && corner.j > 0 && i + FS_TILE + WENO_REACH <= grid->x.nodes &&
                 corner.j + FS_TILE + WENO_REACH <= grid->y.nodes)) {
        for (int b = -WENO_REACH, rows = WENO_REACH; b <= FS_TILE;
             b += rows, rows = b == 0 ? FS_TILE : WENO_REACH) {
            LOCAL real *to = values + halo_place(0, b);
            const int j = corner.j + b;
            copy_part(grid, slots, stage, phi, is_staged, i - WENO_REACH, j, WENO_REACH, rows,
                      to - WENO_REACH);
            copy_part(grid, slots, stage, phi, is_staged, i, j, FS_TILE, rows, to);
            copy_part(grid, slots, stage, phi, is_staged, i + FS_TILE, j, WENO_REACH, rows,
                      to + FS_TILE);
        }
        return;
    }
    FOR_EACH_IN_GROUP (k, HALO_NODES) {
        const grid_place at = place_of(k, HALO_SIDE);
        copy_part(grid, slots, stage, phi, is_staged, wrap(grid->x, i - WENO_REACH + at.column),
                  wrap(grid->y, corner.j - WENO_REACH + at.row), 1, 1, values + k);
    }
}

TEAM_KERNEL advect_predict(const fs_mesh mesh, GLOBAL const int *directory, const fs_step step,
                           GLOBAL const int *counts, GLOBAL const fs_tile *tiles,
                           GLOBAL const fs_motion *motion, GLOBAL const real *phi,
                           GLOBAL real *stage)
{
    const grid_view grid = view_of(mesh, directory);
    LOCAL real values[HALO_NODES];
    LOCAL float seconds[2 * HALO_NODES];
    const tile_halo halo = {values, seconds, seconds + HALO_NODES};
    FOR_EACH_GROUP (slot, counts[FS_COUNT_TILES]) {
        gather_halo(&grid, tiles[slot], counts, phi, phi, false, values);
        take_differences(halo);
        FOR_EACH_IN_BOX (a, b, FS_TILE, FS_TILE) {
            const int entry = slot * FS_TILE_NODES + b * FS_TILE + a;
            const real value = values[halo_place(a, b)];
            const real moved = advected(&step, halo, halo_place(a, b), motion + entry);
            stage[entry] = fabs(value) < FS_BAND ? moved : value;
        }
        GROUP_BARRIER();
    }
}

/* A speck or sliver under a fifth of a cell across is too thin to give a speed, and would stay for
 * ever. `side` is -1 for one of the ground outside. */
INLINE bool is_remnant(LOCAL const real *at, real side)
{
    const real most_depth = R(0.1); /* cells, of the node */
    const real least_gap = R(0.5);  /* and from the front to both neighbours on a line */
    return side * at[0] > -most_depth &&
           greater(lesser(side * at[-1], side * at[1]),
                   lesser(side * at[-HALO_SIDE], side * at[HALO_SIDE])) > least_gap;
}

/* In a notch of an obstacle a speck's speed is noise, and its neighbours may be mere images. */
INLINE bool is_stranded(LOCAL const real *at)
{
    const real most_depth = R(0.25); /* cells */
    const real side = is_occupied(at[0]) ? 1 : -1;
    return fabs(at[0]) < most_depth &&
           lesser(lesser(side * at[-1], side * at[1]),
                  lesser(side * at[-HALO_SIDE], side * at[HALO_SIDE])) > 0;
}

INLINE bool comes_within(fs_tile corner, GLOBAL const real *phi, real reach)
{
    int is_within = 0;
    for (int b = 0; b < FS_TILE; ++b) {
        for (int a = 0; a < FS_TILE; ++a) {
            is_within |= (int)(fabs(phi[corner.node + b * FS_BLOCK + a]) < reach);
        }
    }
    return is_within != 0;
}

TEAM_KERNEL advect_correct(const fs_mesh mesh, GLOBAL const int *directory, const fs_step step,
                           const int has_outside, GLOBAL const int *counts,
                           GLOBAL const fs_tile *tiles, GLOBAL const int *slots,
                           GLOBAL const fs_motion *motion, GLOBAL const real *stage,
                           GLOBAL const fs_shore_node *shore, GLOBAL real *phi)
{
    const grid_view grid = view_of(mesh, directory);
    const real kept_reach = R(4.5); /* cells: reinitialisation overwrites the nodes beyond */
    LOCAL real values[HALO_NODES];
    LOCAL real moved[FS_TILE_NODES];
    LOCAL float seconds[2 * HALO_NODES];
    const tile_halo halo = {values, seconds, seconds + HALO_NODES};
    FOR_EACH_GROUP (slot, counts[FS_COUNT_TILES]) {
        const fs_tile corner = tiles[slot];
        if (MAY_SKIP(!comes_within(corner, phi, kept_reach))) {
            continue;
        }
        gather_halo(&grid, corner, slots, stage, phi, true, values);
        take_differences(halo);
        FOR_EACH_IN_BOX (a, b, FS_TILE, FS_TILE) {
            moved[b * FS_TILE + a] = advected(&step, halo, halo_place(a, b),
                                              motion + slot * FS_TILE_NODES + b * FS_TILE + a);
        }
        FOR_EACH_IN_GROUP (place, FS_TILE_NODES) {
            const int a = place & (FS_TILE - 1);
            const int b = (int)((unsigned)place / FS_TILE);
            const int k = corner.node + b * FS_BLOCK + a;
            if (corner.i + a < grid.x.nodes && corner.j + b < grid.y.nodes &&
                fabs(phi[k]) < kept_reach) {
                const real next = (phi[k] + moved[place]) / 2;
                LOCAL const real *at = values + halo_place(a, b);
                phi[k] = is_remnant(at, 1)                   ? fabs(next)
                         : has_outside && is_remnant(at, -1) ? -fabs(next)
                                                             : next;
                if (has_obstacles(grid.x) && is_stranded(at) &&
                    shore[shore_node_at(&grid, corner.i + a, corner.j + b)].distance < 2) {
                    phi[k] = is_occupied(at[0]) ? fabs(next) : -fabs(next);
                }
            }
        }
        GROUP_BARRIER();
    }
}
