/* A field obeys  u_t = div(D grad W - u w) + f.  W is the integral of its motility over u, and so
 * is u itself unless a motility is typed. The arrays hold W. */
#ifndef FS_EQUATION_H
#define FS_EQUATION_H

#include "grid/grid.h"
#include "grid/history.h"

#include "shared/pieces.h"

INLINE real potential_of(const fs_equation *field, GLOBAL const fs_piece *table, real u)
{
    return GENERAL(field->has_motility) ? table_potential(table, u) : u;
}

INLINE real density_of(const fs_equation *field, GLOBAL const fs_piece *table, real w)
{
    return GENERAL(field->has_motility) ? table_density(table, w) : w;
}

/* The one reaction that needs no program, and so no pass over the grid of its own. */
INLINE real logistic(const fs_equation *field, real u)
{
    return u * FMA(-field->crowding, u, field->growth);
}

/* The value at which terms are taken. */
INLINE real extrapolated(fs_guess guess, fs_node_state node)
{
    return node.u + (real)(guessed_step(guess, node.change, node.second_change) -
                           guess.back * guess.second_kept * node.second_change);
}

/* W at node (i, j) of a held wall. Walls that depend on place stay on the finest level. */
INLINE real held_value(const fs_equation *field, GLOBAL const real *walls, fs_axis x, fs_axis y,
                       int i, int j)
{
    const int length = field->wall_length;
    const real side = walls[(i == 0 ? 0 : 1) * length + lesser_int(j, length - 1)];
    const real end = walls[(j == 0 ? 2 : 3) * length + lesser_int(i, length - 1)];
    return !is_held(y, j) ? side : (is_held(x, i) ? (side + end) / 2 : end);
}

/* Where the field's trace at point n of the front lies, among those of all the fields. */
INLINE int trace_of(const fs_equation *field, int n)
{
    return n * field->rows + field->row;
}

/* S = kappa J / D, of a first density that jumps by J at the front. */
INLINE real jump_strength(GLOBAL const fs_trace *trace)
{
    return trace->stefan * trace->peclet_per_speed * trace->jump;
}

#endif
