/* The terms of the Fisher-Stefan model. */
#ifndef FS_MODEL_H
#define FS_MODEL_H

#include "portable.h"

/* u_t = diffusivity * laplacian(u) + reaction(u) */
INLINE real reaction(const fs_parameters *p, real u)
{
    return p->growth * u * FMA(-p->crowding, u, R(1.0));
}

/* u = uf - gamma K on the front */
INLINE real density_on_front(const fs_parameters *p, real curvature)
{
    return p->front_density - p->tension * curvature;
}

/* V = -kappa du/dn */
INLINE real speed_of_front(const fs_parameters *p, real normal_slope)
{
    return -p->stefan * normal_slope;
}

#endif
