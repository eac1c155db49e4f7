/* The terms of the Fisher-Stefan model. */
#ifndef FS_MODEL_H
#define FS_MODEL_H

#include "portable.h"

#include "pieces.h"

/* The field that is solved for is W, the integral of the motility:
 *     u_t = diffusivity * laplacian(W) + reaction(u). */
INLINE real potential_of(const fs_parameters *p, GLOBAL const fs_piece *table, real u)
{
    return (p->typed & FS_TYPED_MOTILITY) != 0 ? table_potential(table, u) : u;
}

INLINE real density_of(const fs_parameters *p, GLOBAL const fs_piece *table, real w)
{
    return (p->typed & FS_TYPED_MOTILITY) != 0 ? table_density(table, w) : w;
}

/* Unless one is typed. */
INLINE real reaction(const fs_parameters *p, real u)
{
    return p->growth * u * FMA(-p->crowding, u, R(1.0));
}

/* The same, summed over nodes. */
INLINE real summed_reaction(const fs_parameters *p, real sum, real sum_of_squares)
{
    return p->growth * FMA(-p->crowding, sum_of_squares, sum);
}

/* Typed or not, where the potential is w. */
INLINE real reaction_at(const fs_parameters *p, GLOBAL const fs_piece *table, real w)
{
    return p->typed == 0 ? reaction(p, w) : table_reaction(table, w);
}

/* u = uf - gamma K on the front */
INLINE real density_on_front(const fs_parameters *p, real curvature)
{
    return p->front_density - p->tension * curvature;
}

/* A species pushes the front away from itself at -kappa dW/dn. */
INLINE real speed_of_front(const fs_parameters *p, real normal_slope)
{
    return -p->stefan * normal_slope;
}

#endif
