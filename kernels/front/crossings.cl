/* The front as a linked list of its crossings with grid edges. */
#include "grid/tiles.h"

/* The zero in [0, 1] of  from + t (to - from) - t (1 - t) second_difference / 2,  where from <= 0
 * <= to. */
INLINE real parabola_root(real from, real to, real second_difference)
{
    const real linear = to - from - second_difference / 2;
    const real root = sqrt(greater(square(linear) - 2 * second_difference * from, 0));
    const real top = linear > 0 ? -2 * from : root - linear;
    const real bottom = linear > 0 ? linear + root : second_difference;
    return bottom > 0 ? lesser(top / bottom, 1) : R(0.5);
}

typedef struct {
    real offset, slope;
} edge_zero;

/* The zero between the middle two of four values, by the cubic through them. Next to a kink the
 * flatter side's parabola takes over, which keeps a one-cell sliver at its true width. */
INLINE edge_zero zero_on_edge(const real *values)
{
    const real sense = is_occupied(values[1]) ? 1 : -1;
    const real from = sense * values[1];
    const real to = sense * values[2];
    const real first = sense * values[0] - 2 * from + to;
    const real second = from - 2 * to + sense * values[3];
    /* A third difference, over the slope: a smooth level set has far less. */
    const real kink = ramp(R(0.05), R(0.2), fabs(second - first));
    const real second_from = between(first, minmod(first, second), kink);
    const real second_to = between(second, minmod(first, second), kink);
    real t = R(0.5);
    real second_difference = 0;
    for (int pass = 0; pass < 4; ++pass) {
        second_difference = ((2 - t) * second_from + (1 + t) * second_to) / 3;
        t = parabola_root(from, to, second_difference);
    }
    /* Interpolated central differences, so that two crossings at one node get the same normal. */
    const real central = to - from + between(-first, second, t) / 2;
    const real slope = between(central, to - from + (t - R(0.5)) * second_difference, kink);
    const edge_zero zero = {t, sense * (kink > 0 ? greater(slope, 0) : slope)};
    return zero;
}

INLINE void place_point(const grid_view *grid, GLOBAL const real *phi, fs_link node, int axis,
                        GLOBAL fs_point *point)
{
    const int di = 1 - axis;
    const int dj = axis;
    real values[4];
    for (int m = 0; m < 4; ++m) {
        values[m] = value_at(grid, phi, node.i + (m - 1) * di, node.j + (m - 1) * dj);
    }
    real across[2];
    for (int m = 0; m < 2; ++m) {
        const int i = node.i + m * di;
        const int j = node.j + m * dj;
        across[m] = (value_at(grid, phi, i + dj, j + di) - value_at(grid, phi, i - dj, j - di)) / 2;
    }
    const real steepest = R(1e6); /* times the slope here: a loaded level set may have any scale */
    const real scale =
        greater(greater(fabs(values[2] - values[1]), fabs(across[0] + across[1]) / 2), TINY_SQUARE);
    for (int m = 0; m < 4; ++m) {
        values[m] = limited(values[m] / scale, steepest);
    }
    values[1] = is_occupied(phi[node_at(grid, node.i, node.j)]) ? lesser(values[1], -TINY_SQUARE)
                                                                : values[1];
    const edge_zero zero = zero_on_edge(values);
    const real sideways = limited(between(across[0], across[1], zero.offset) / scale, steepest);
    const real forward = zero.slope + (is_occupied(values[1]) ? TINY_LENGTH : -TINY_LENGTH);
    const real size = sqrt(square(forward) + square(sideways));
    point->offset = zero.offset;
    point->normal_x = (axis == 0 ? forward : sideways) / size;
    point->normal_y = (axis == 0 ? sideways : forward) / size;
}

/* Places the front points, and samples the last step's speed there from the last step's band. */
LIST_KERNEL find_crossings(const fs_mesh mesh, GLOBAL const int *directory, const int is_loaded,
                           GLOBAL const int *counts, GLOBAL const int *old_slots,
                           GLOBAL const real *phi, GLOBAL const fs_motion *motion,
                           GLOBAL const fs_link *links, GLOBAL fs_point *points)
{
    const grid_view grid = view_of(mesh, directory);
    FOR_EACH (n, counts[FS_COUNT_POINTS]) {
        const fs_link node = links[n];
        place_point(&grid, phi, node, links[n].axis, points + n);
        const int from = is_loaded ? FS_NONE : band_entry(&grid, old_slots, node.i, node.j);
        const int to = from == FS_NONE ? FS_NONE : far_entry(&grid, old_slots, links[n]);
        points[n].old_speed =
            to == FS_NONE ? 0 : between(motion[from].speed, motion[to].speed, points[n].offset);
    }
}

/* Corners and sides of a cell are numbered anticlockwise from the lower left and the bottom. */
INLINE int corner_x(int corner)
{
    return (corner + 1) >> 1 & 1;
}

INLINE int corner_y(int corner)
{
    return corner >> 1 & 1;
}

/* Marching squares: joins each point to the next, across the cell ahead of it. */
LIST_KERNEL link_crossings(const fs_mesh mesh, GLOBAL const int *directory,
                           GLOBAL const int *counts, GLOBAL const fs_crossings *crossings,
                           GLOBAL const real *phi, GLOBAL const fs_shore_node *shore,
                           GLOBAL fs_link *links, GLOBAL fs_point *points)
{
    const grid_view grid = view_of(mesh, directory);
    FOR_EACH (n, counts[FS_COUNT_POINTS]) {
        const int axis = links[n].axis;
        const bool starts_occupied = is_occupied(phi[node_at(&grid, links[n].i, links[n].j)]);
        const int entry = axis + (starts_occupied ? 0 : 2);
        const int cell_i = links[n].i - (entry == 1);
        const int cell_j = links[n].j - (entry == 2);
        points[n].chord_x = points[n].chord_y = points[n].length = points[n].span = 0;
        points[n].area = 0;
        if (!has_cell(grid.x, cell_i) || !has_cell(grid.y, cell_j)) {
            continue;
        }
        if (has_obstacles(grid.x) &&
            (shore[shore_node_at(&grid, wrap(grid.x, cell_i), wrap(grid.y, cell_j))].traces &
             FS_TRACES_CELL) == 0) {
            continue;
        }
        real corners[4]; /* from the occupied end of the entry side */
        for (int m = 0; m < 4; ++m) {
            corners[m] =
                value_at(&grid, phi, cell_i + corner_x(entry + m), cell_j + corner_y(entry + m));
        }
        int vacant_corners = is_occupied(corners[2]) ? 1 : (is_occupied(corners[3]) ? 2 : 3);
        if (vacant_corners == 1 && !is_occupied(corners[3]) &&
            !is_occupied((corners[0] + corners[2]) + (corners[1] + corners[3]))) {
            vacant_corners = 3; /* a saddle whose centre is vacant */
        }
        const int exit = (entry + vacant_corners) % 4;
        const int next = point_on_edge(&grid, crossings, wrap(grid.x, cell_i + (exit == 1)),
                                       wrap(grid.y, cell_j + (exit == 2)), exit % 2);
        links[n].next = next;
        links[next].previous = n;

        const real from = points[n].offset;
        const real to = points[next].offset;
        const real chord_x =
            (exit % 2 == 0 ? to : (real)(exit == 1)) - (axis == 0 ? from : (real)(entry == 1));
        const real chord_y =
            (exit % 2 == 1 ? to : (real)(exit == 2)) - (axis == 1 ? from : (real)(entry == 2));
        points[n].chord_x = chord_x;
        points[n].chord_y = chord_y;
        points[n].length = sqrt(square(chord_x) + square(chord_y));
        points[n].span =
            points[n].length * walked_part(shore_of_point(&grid, shore, links + n, from),
                                           shore_of_point(&grid, shore, links + next, to));

        /* The occupied shares of the two sides give the area that the chord cuts off. */
        const real entered = starts_occupied ? from : 1 - from;
        const real left = exit < 2 ? 1 - to : to;
        points[n].area = vacant_corners == 1   ? R(0.25) - (1 - entered) * (1 - left) / 2
                         : vacant_corners == 2 ? (entered + left - 1) / 2
                                               : entered * left / 2 - R(0.25);
    }
}
