/* A jump J in the first density moves the front like sqrt(t), which no grid follows. Nodes sample
 * its mass wrongly by up to J h / 2, and the front keeps that error. So the first step begins by
 * turning the jump into a ramp one cell wide, which nodes sum exactly. The front moves by a, which
 * keeps area + sum of +-(kappa / D) mass: a = S_in (1/2 - a) - S_out (1/2 + a),   S = kappa J / D.
 */
#include "along_front.h"
#include "model.h"
#include "tiles.h"

/* J is continued from the edge's occupied node and its deeper neighbours. A feature too thin to
 * have any keeps its jump. */
KERNEL measure_jumps(const fs_parameters p, GLOBAL const int *counts, GLOBAL const fs_link *links,
                     GLOBAL const real *front_density, GLOBAL const real *phi, GLOBAL const real *u,
                     GLOBAL const fs_piece *table, GLOBAL fs_slope_fit *fits)
{
    FOR_EACH (n, counts[FS_COUNT_POINTS]) {
        const fs_link link = links[n];
        const int far = is_inhabited(&p, phi[link.j * p.x.nodes + link.i]) ? 0 : 1;
        const int i = wrap(p.x, link.i + far * (1 - link.axis));
        const int j = wrap(p.y, link.j + far * link.axis);
        const real depth = -side_of(&p) * phi[j * p.x.nodes + i];
        const real own = density_of(&p, table, u[j * p.x.nodes + i]);
        real moment = 0;
        real squares = R(1e-20);
        for (int way = 0; way < 4; ++way) {
            const int k = wrap(p.y, j + (way == 2) - (way == 3)) * p.x.nodes +
                          wrap(p.x, i + (way == 0) - (way == 1));
            const real deeper = greater(-side_of(&p) * phi[k] - depth, 0);
            moment += deeper * (density_of(&p, table, u[k]) - own);
            squares += square(deeper);
        }
        const real excess = own - front_density[n];
        const real jump =
            ramp(R(0.1), R(0.5), squares) * minmod(excess, excess - depth * moment / squares);
        fits[n].jump = jump;
        fits[n].jump_strength = p.stefan * p.peclet_per_speed * jump;
    }
}

/* The inner species comes last, and moves the front. */
KERNEL soften_jumps(const fs_parameters p, GLOBAL const int *counts, GLOBAL const int *tiles,
                    GLOBAL const fs_link *links, GLOBAL const int *foot_points,
                    GLOBAL const fs_foot *feet, GLOBAL const fs_slope_fit *inner,
                    GLOBAL const fs_slope_fit *outer, GLOBAL const fs_piece *table,
                    GLOBAL real *phi, GLOBAL real *u, GLOBAL float *change)
{
    FOR_EACH (entry, band_size(counts)) {
        const int n = foot_points[entry];
        if (n == FS_NONE || fabs(feet[entry].distance) > FS_BAND - 1) {
            continue;
        }
        const int end = end_of_chord(links, n);
        const real t = feet[entry].along;
        const real in = between(inner[n].jump_strength, inner[end].jump_strength, t);
        const real out =
            p.species_count > 1 ? between(outer[n].jump_strength, outer[end].jump_strength, t) : 0;
        /* A front that stands still does better without this, and one that recedes fast would move
         * by cells. */
        const real share = ramp(R(0.001), R(0.004), fabs(in) + fabs(out)) *
                           ramp(R(0.3), R(0.5), 1 + lesser(in, 0) + lesser(out, 0));
        const real move = share * (in - out) / (2 * (1 + share * (in + out)));
        GLOBAL const fs_slope_fit *own = p.outside != 0 ? outer : inner;
        const real jump = between(own[n].jump, own[end].jump, t);
        const real depth = side_of(&p) * (move - feet[entry].distance);
        const band_node node = node_of_band(&p, tiles, entry);
        const int k = node.j * p.x.nodes + node.i;
        change[k] = 0;
        if (share > 0 && depth >= 0 && depth < 1) {
            const real before = is_inhabited(&p, feet[entry].distance) ? density_of(&p, table, u[k])
                                                                       : feet[entry].density + jump;
            u[k] = potential_of(&p, table, before - share * jump * (1 - depth));
        }
        if (p.outside == 0) {
            phi[k] -= move;
        }
    }
}
