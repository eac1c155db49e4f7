/* The terms of the Fisher-Stefan model. */
#ifndef FS_MODEL_H
#define FS_MODEL_H

#include "portable/portable.h"

#include "shared/pieces.h"

/* The field that is solved for is W, the integral of the motility:
 *     u_t = diffusivity * laplacian(W) + reaction(u). */
INLINE real potential_of(const fs_law *species, GLOBAL const fs_piece *table, real u)
{
    return fs_law_has_motility(species) ? table_potential(table, u) : u;
}

INLINE real density_of(const fs_law *species, GLOBAL const fs_piece *table, real w)
{
    return fs_law_has_motility(species) ? table_density(table, w) : w;
}

/* Unless one is typed. */
INLINE real reaction(const fs_law *species, real u)
{
    return u * FMA(-species->crowding, u, species->growth);
}

/* The same, summed over nodes. */
INLINE real summed_reaction(const fs_law *species, real sum, real sum_of_squares)
{
    return FMA(-species->crowding, sum_of_squares, species->growth * sum);
}

/* Typed or not, where the potential is w. */
INLINE real reaction_at(const fs_law *species, GLOBAL const fs_piece *table, real w)
{
    return fs_law_is_typed(species) ? table_reaction(table, w) : reaction(species, w);
}

/* The law as it holds at point n of the front. */
INLINE fs_law law_on_front(const fs_law *species, GLOBAL const fs_front_terms *terms, int n)
{
    fs_law local_law = *species;
    if (fs_law_varies(species, FS_VARIED_TERMS)) {
        local_law.stefan *= terms[n].kappa;
        local_law.diffusion_time /= terms[n].diffusivity;
        local_law.peclet_per_speed /= terms[n].diffusivity;
    }
    return local_law;
}

/* u = uf - gamma K on the front */
INLINE real density_on_front(const fs_law *species, real curvature)
{
    return species->front_density - species->tension * curvature;
}

/* A species pushes the front away from itself at -kappa dW/dn. */
INLINE real speed_of_front(const fs_law *species, real normal_slope)
{
    return -species->stefan * normal_slope;
}

#endif
