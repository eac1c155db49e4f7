/* A jump J in the first density moves the front like sqrt(t), which no grid follows. Nodes sample
 * its mass wrongly by up to J h / 2, and the front keeps that error. So the first step begins by
 * turning the jump into a ramp one cell wide, which nodes sum exactly. The front moves by a, which
 * keeps area + sum of +-(kappa / D) mass: a = S_in (1/2 - a) - S_out (1/2 + a),   S = kappa J / D.
 */
#include "front/along_front.h"
#include "grid/tiles.h"

/* J is continued from the edge's occupied node and its deeper neighbours. A feature too thin to
 * have any keeps its jump. */
LIST_KERNEL measure_jumps(const fs_mesh mesh, GLOBAL const int *directory, const fs_equation field,
                          GLOBAL const int *counts, GLOBAL const fs_link *links,
                          GLOBAL const real *phi, GLOBAL const real *u,
                          GLOBAL const fs_piece *table, GLOBAL fs_trace *traces)
{
    const grid_view grid = view_of(mesh, directory);
    FOR_EACH (n, counts[FS_COUNT_POINTS]) {
        const fs_link link = links[n];
        const int far = is_inhabited(field.side, phi[node_at(&grid, link.i, link.j)]) ? 0 : 1;
        const int i = wrap(grid.x, link.i + far * (1 - link.axis));
        const int j = wrap(grid.y, link.j + far * link.axis);
        const real depth = -sign_of(field.side) * phi[node_at(&grid, i, j)];
        const real density = density_of(&field, table, u[node_at(&grid, i, j)]);
        real moment = 0;
        real squares = TINY_SUM;
        for (int way = 0; way < 4; ++way) {
            const int k = node_at(&grid, wrap(grid.x, i + (way == 0) - (way == 1)),
                                  wrap(grid.y, j + (way == 2) - (way == 3)));
            const real deeper = greater(-sign_of(field.side) * phi[k] - depth, 0);
            moment += deeper * (density_of(&field, table, u[k]) - density);
            squares += square(deeper);
        }
        const real excess = density - traces[trace_of(&field, n)].density;
        const real is_thick = ramp(R(0.1), R(0.5), squares); /* cells squared: 1 at a flat front */
        traces[trace_of(&field, n)].jump =
            is_thick * minmod(excess, excess - depth * moment / squares);
    }
}

/* One field's launch moves the front too. */
LIST_KERNEL soften_jumps(const fs_equation field, const int moves_front, GLOBAL const int *counts,
                         GLOBAL const fs_tile *tiles, GLOBAL const fs_link *links,
                         GLOBAL const fs_arc *arcs, GLOBAL const int *foot_points,
                         GLOBAL const fs_foot *feet, GLOBAL const fs_trace *traces,
                         GLOBAL const fs_piece *table, GLOBAL real *phi, GLOBAL real *u,
                         GLOBAL float *change)
{
    FOR_EACH (entry, band_size(counts)) {
        const int n = foot_points[entry];
        if (n == FS_NONE || fabs(feet[entry].distance) > FS_BAND - 1) {
            continue;
        }
        const int end = end_of_chord(links, n);
        const real t = feet[entry].along;
        real in = 0;
        real out = 0;
        for (int row = 0; row < field.rows; ++row) {
            GLOBAL const fs_trace *trace = traces + n * field.rows + row;
            const real strength =
                between(jump_strength(trace), jump_strength(traces + end * field.rows + row), t);
            in += trace->sign > 0 ? strength : 0;
            out += trace->sign < 0 ? strength : 0;
        }
        /* In S. A still front does better without this, and near -1 one would move by cells. */
        const real moves = ramp(R(0.001), R(0.004), fabs(in) + fabs(out));
        const real is_mild = ramp(R(0.3), R(0.5), 1 + lesser(in, 0) + lesser(out, 0));
        const real share = moves * is_mild;
        const real move = share * (in - out) / (2 * (1 + share * (in + out)));
        const real jump =
            between(traces[trace_of(&field, n)].jump, traces[trace_of(&field, end)].jump, t);
        const real depth = sign_of(field.side) * (move - feet[entry].distance);
        const int k = node_of_band(tiles, entry).node;
        change[k] = 0;
        if (share > 0 && depth >= 0 && depth < 1) {
            const real on_front = density_along(&field, links, arcs, traces, n, t);
            const real before = is_inhabited(field.side, feet[entry].distance)
                                    ? density_of(&field, table, u[k])
                                    : on_front + jump;
            /* A neighbour's jump must not take a node past the front's density. */
            const real drop = minmod(share * jump * (1 - depth), before - on_front);
            u[k] = potential_of(&field, table, before - drop);
        }
        if (moves_front) {
            phi[k] -= move;
        }
    }
}
