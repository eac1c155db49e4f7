/* The rate at which held walls give mass. */
#ifndef FS_WALL_SUPPLY_H
#define FS_WALL_SUPPLY_H

#include "grid/quadrature.h"
#include "model/equation.h"
#include "multigrid/faces.h"

typedef struct {
    GLOBAL const fs_piece *table;
    GLOBAL const real *u;
    GLOBAL const float *faces;
    GLOBAL const float *change, *second_change;
    fs_step step; /* the last */
} wall_arrays;

/* By BDF2 in the density itself, which stays true where a wall's value jumps. */
INLINE real rise_of_density(const fs_equation *field, wall_arrays from, real held, int k)
{
    const real before = held - (real)from.change[k];
    const real earlier_change =
        from.step.ratio > 0 ? (real)(from.change[k] - from.second_change[k]) / from.step.ratio : 0;
    const real middle = density_of(field, from.table, before);
    const real gain = density_of(field, from.table, held) - middle;
    const real earlier_gain = middle - density_of(field, from.table, before - earlier_change);
    return from.step.inverse * bdf2_difference(&from.step, gain, earlier_gain);
}

/* Of the held node (a, b), on a wall across `axis`. It passes its difference from the density one
 * cell of the finest level inward, and its change counts. Its reaction does not, so that is taken
 * back where the tally had it. */
INLINE real supply_of_node(const fs_equation *field, const grid_view *grid, const block_rule *rule,
                           wall_arrays from, int axis, int a, int b)
{
    const real share = share_at(rule, rule->block.depth > 0, a, b);
    if (share == 0) {
        return 0;
    }
    const int i = rule->block.i + a;
    const int j = rule->block.j + b;
    const int inward = (axis == 0 ? i : j) == 0 ? 1 : -1;
    const real held = value_at(grid, from.u, i, j);
    const window nodes = {1 / (axis == 0 ? rule->cell_x : rule->cell_y), 0, WINDOW};
    real fall = 0;
    for (int m = 1; m < (rule->block.depth > 0 ? WINDOW : 2); ++m) {
        const real weight = rule->block.depth > 0 ? weight_in(nodes, m) : 1;
        fall += weight *
                (held - value_at(grid, from.u, i + (1 - axis) * inward * m, j + axis * inward * m));
    }
    const real length =
        axis == 0 ? weight_of_row(rule, false, b) : weight_of_column(rule, false, a);
    const int k = node_at(grid, i, j);
    const real rise = rise_of_density(field, from, held, k);
    /* The aperture and the volume of the top wall's half cells, over those on a plane. */
    const real top = is_revolved(grid->y) ? (real)j * rule->cell_y : 1;
    const real aperture = is_revolved(grid->y) ? top - R(0.5) : 1;
    const real volume = is_revolved(grid->y) ? top - 2 * axis_volume(1) : 1;
    const real net = open_share(rule, a, b) * (logistic(field, held) - rise) / 2;
    const real own = axis == 0 ? length * net : length * volume * net;
    /* The outer face is the mirror image of the inner. */
    const node_faces around =
        faces_around(grid, field->has_faces, field->is_level, from.faces, i, j);
    fall *= axis == 0
                ? (real)around.east
                : (real)around.north * aperture / apertures_of(grid->y, rule->cell_y, j).north;
    const bool is_corner = is_held(grid->x, i) && is_held(grid->y, j);
    return share * ((is_corner ? volume * net / 4 : length * fall / field->diffusion_time) - own);
}

typedef struct {
    int axis, i, j; /* the axis runs across the wall */
} wall_node;

/* They are counted wall by wall, so a corner may come twice. */
INLINE wall_node held_node(const fs_mesh *grid, int index)
{
    const int on_sides = (grid->x.held_low + grid->x.held_high) * grid->y.nodes;
    const int axis = index >= on_sides;
    const fs_axis across = axis == 0 ? grid->x : grid->y;
    const int length = axis == 0 ? grid->y.nodes : grid->x.nodes;
    const int rest = index - axis * on_sides;
    const int wall = across.held_low && rest < length ? 0 : across.nodes - 1;
    const int along = rest < length ? rest : rest - length;
    const wall_node found = {axis, axis == 0 ? wall : along, axis == 0 ? along : wall};
    return found;
}

#endif
