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
    const real speed = FMA(step->haste, fabs(midway), midway);
    const real sense = speed > 0 ? 1 : -1;
    const real slope =
        sqrt(upwind_slope_squared(halo.values + k, halo.along_x + k, 1, sense) +
             upwind_slope_squared(halo.values + k, halo.along_y + k, HALO_SIDE, sense));
    return FMA(-step->per_cell * speed, slope, halo.values[k]);
}

INLINE bool has_whole_halo(const fs_mesh *grid, band_node corner)
{
    return corner.i > 0 && corner.j > 0 && corner.i + FS_TILE + WENO_REACH <= grid->x.nodes &&
           corner.j + FS_TILE + WENO_REACH <= grid->y.nodes;
}

TEAM_KERNEL advect_predict(const fs_mesh grid, const fs_step step, GLOBAL const int *counts,
                           GLOBAL const int *tiles, GLOBAL const fs_motion *motion,
                           GLOBAL const real *phi, GLOBAL real *stage)
{
    LOCAL real values[HALO_NODES];
    LOCAL float bends[2 * HALO_NODES];
    const tile_halo halo = {values, bends, bends + HALO_NODES};
    FOR_EACH_GROUP (slot, counts[FS_COUNT_TILES]) {
        const band_node corner = node_of_tile(&grid, tiles[slot], 0);
        if (has_whole_halo(&grid, corner)) {
            GLOBAL const real *first =
                phi + (corner.j - WENO_REACH) * grid.x.nodes + corner.i - WENO_REACH;
            FOR_EACH_IN_BOX (a, b, HALO_SIDE, HALO_SIDE) {
                values[b * HALO_SIDE + a] = first[b * grid.x.nodes + a];
            }
        } else {
            FOR_EACH_IN_GROUP (k, HALO_NODES) {
                const grid_place at = place_of(k, HALO_SIDE);
                values[k] = value_at(&grid, phi, corner.i - WENO_REACH + at.column,
                                     corner.j - WENO_REACH + at.row);
            }
        }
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

/* Nodes of one row of one tile. Outside the band nothing moves. */
INLINE void copy_stage(const fs_mesh *grid, GLOBAL const int *slots, GLOBAL const real *stage,
                       GLOBAL const real *phi, int i, int j, int count, LOCAL real *to)
{
    const int entry = band_entry(grid, slots, i, j);
    GLOBAL const real *from = entry == FS_NONE ? phi + j * grid->x.nodes + i : stage + entry;
    for (int m = 0; m < count; ++m) {
        to[m] = from[m];
    }
}

INLINE void gather_stage(const fs_mesh *grid, band_node corner, GLOBAL const int *slots,
                         GLOBAL const real *stage, GLOBAL const real *phi, LOCAL real *values)
{
    FOR_EACH_IN_GROUP (row, HALO_SIDE) {
        const int j = wrap(grid->y, corner.j - WENO_REACH + row);
        LOCAL real *to = values + row * HALO_SIDE;
        if (has_whole_halo(grid, corner)) {
            copy_stage(grid, slots, stage, phi, corner.i - WENO_REACH, j, WENO_REACH, to);
            copy_stage(grid, slots, stage, phi, corner.i, j, FS_TILE, to + WENO_REACH);
            copy_stage(grid, slots, stage, phi, corner.i + FS_TILE, j, WENO_REACH,
                       to + WENO_REACH + FS_TILE);
            continue;
        }
        for (int a = 0; a < HALO_SIDE; ++a) {
            copy_stage(grid, slots, stage, phi, wrap(grid->x, corner.i - WENO_REACH + a), j, 1,
                       to + a);
        }
    }
}

/* A speck or sliver under a fifth of a cell across is too thin to give a speed, and would stay for
 * ever. `side` is -1 for one of the outer species. */
INLINE bool is_remnant(LOCAL const real *at, real side)
{
    const real most_depth = R(0.1); /* cells, of the node */
    const real least_gap = R(0.5);  /* and from the front to both neighbours on a line */
    return side * at[0] > -most_depth &&
           greater(lesser(side * at[-1], side * at[1]),
                   lesser(side * at[-HALO_SIDE], side * at[HALO_SIDE])) > least_gap;
}

INLINE bool comes_within(const fs_mesh *grid, band_node corner, GLOBAL const real *phi, real reach)
{
    for (int j = corner.j; j < lesser_int(corner.j + FS_TILE, grid->y.nodes); ++j) {
        for (int i = corner.i; i < lesser_int(corner.i + FS_TILE, grid->x.nodes); ++i) {
            if (fabs(phi[j * grid->x.nodes + i]) < reach) {
                return true;
            }
        }
    }
    return false;
}

TEAM_KERNEL advect_correct(const fs_mesh grid, const fs_step step, const int has_outside,
                           GLOBAL const int *counts, GLOBAL const int *tiles,
                           GLOBAL const int *slots, GLOBAL const fs_motion *motion,
                           GLOBAL const real *stage, GLOBAL real *phi)
{
    const real kept_reach = R(4.5); /* cells: reinitialisation overwrites the nodes beyond */
    LOCAL real values[HALO_NODES];
    LOCAL real moved[FS_TILE_NODES];
    LOCAL float bends[2 * HALO_NODES];
    const tile_halo halo = {values, bends, bends + HALO_NODES};
    FOR_EACH_GROUP (slot, counts[FS_COUNT_TILES]) {
        const band_node corner = node_of_tile(&grid, tiles[slot], 0);
        if (MAY_SKIP(!comes_within(&grid, corner, phi, kept_reach))) {
            continue;
        }
        gather_stage(&grid, corner, slots, stage, phi, values);
        take_differences(halo);
        FOR_EACH_IN_BOX (a, b, FS_TILE, FS_TILE) {
            moved[b * FS_TILE + a] = advected(&step, halo, halo_place(a, b),
                                              motion + slot * FS_TILE_NODES + b * FS_TILE + a);
        }
        FOR_EACH_IN_GROUP (place, FS_TILE_NODES) {
            const int a = place & (FS_TILE - 1);
            const int b = (int)((unsigned)place / FS_TILE);
            const int k = (corner.j + b) * grid.x.nodes + corner.i + a;
            if (corner.i + a < grid.x.nodes && corner.j + b < grid.y.nodes &&
                fabs(phi[k]) < kept_reach) {
                const real next = (phi[k] + moved[place]) / 2;
                LOCAL const real *at = values + halo_place(a, b);
                phi[k] = is_remnant(at, 1)                   ? fabs(next)
                         : has_outside && is_remnant(at, -1) ? -fabs(next)
                                                             : next;
            }
        }
        GROUP_BARRIER();
    }
}
