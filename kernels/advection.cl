/* phi_t + F |grad phi| = 0 in the band, by WENO5 and second-order TVD Runge-Kutta, with F
 * extrapolated to the middle of the step. */
#include "tiles.h"
#include "weno.h"

enum { WENO_REACH = 3, WENO_WIDTH = 7 };

INLINE real advected(const fs_parameters *p, const real *row, const real *column, fs_motion motion)
{
    const real speed = motion.speed + motion.acceleration * p->step / 2;
    const real slope = sqrt(upwind_slope_squared(row, speed) + upwind_slope_squared(column, speed));
    return row[WENO_REACH] - p->step_per_cell * speed * slope;
}

KERNEL advect_predict(const fs_parameters p, GLOBAL const int *counts, GLOBAL const int *tiles,
                      GLOBAL const fs_motion *motion, GLOBAL const real *phi, GLOBAL real *stage)
{
    FOR_EACH (entry, band_size(counts)) {
        const band_node node = node_of_band(&p, tiles, entry);
        if (!node.exists) {
            continue;
        }
        real value = phi[node.j * p.x.nodes + node.i];
        if (fabs(value) < FS_BAND) {
            real row[WENO_WIDTH];
            real column[WENO_WIDTH];
            for (int k = 0; k < WENO_WIDTH; ++k) {
                row[k] = value_at(&p, phi, node.i + k - WENO_REACH, node.j);
                column[k] = value_at(&p, phi, node.i, node.j + k - WENO_REACH);
            }
            value = advected(&p, row, column, motion[entry]);
        }
        stage[entry] = value;
    }
}

INLINE real stage_at(const fs_parameters *p, GLOBAL const int *slots, GLOBAL const real *stage,
                     GLOBAL const real *phi, int i, int j)
{
    const int entry = band_entry(p, slots, wrap(p->x, i), wrap(p->y, j));
    return entry == FS_NONE ? value_at(p, phi, i, j) : stage[entry];
}

/* A speck or sliver under a fifth of a cell across is too thin to give a speed, and would stay for
 * ever. `line` runs through the node. */
INLINE bool is_remnant(const real *line)
{
    return line[WENO_REACH] > R(-0.1) &&
           lesser(line[WENO_REACH - 1], line[WENO_REACH + 1]) > R(0.5);
}

KERNEL advect_correct(const fs_parameters p, GLOBAL const int *counts, GLOBAL const int *tiles,
                      GLOBAL const int *slots, GLOBAL const fs_motion *motion,
                      GLOBAL const real *stage, GLOBAL real *phi)
{
    const real kept_reach = R(4.5); /* reinitialisation overwrites the nodes beyond */
    FOR_EACH (entry, band_size(counts)) {
        const band_node node = node_of_band(&p, tiles, entry);
        const int k = node.j * p.x.nodes + node.i;
        if (!node.exists || fabs(phi[k]) >= kept_reach) {
            continue;
        }
        real row[WENO_WIDTH];
        real column[WENO_WIDTH];
        for (int m = 0; m < WENO_WIDTH; ++m) {
            row[m] = stage_at(&p, slots, stage, phi, node.i + m - WENO_REACH, node.j);
            column[m] = stage_at(&p, slots, stage, phi, node.i, node.j + m - WENO_REACH);
        }
        const real next = (phi[k] + advected(&p, row, column, motion[entry])) / 2;
        phi[k] = is_remnant(row) || is_remnant(column) ? fabs(next) : next;
    }
}
