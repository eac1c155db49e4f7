/* The potential next to a front where the motility is small. At depth s behind a front with the
 * slope F and the speed V, dW/ds = F + (V / D) (u(W) - u_front). That is not smooth where the
 * motility vanishes, so differences and fits miss it by far more than usual. With pull = V / (D F),
 * the linearised potential  Z = integral of dW / (1 + pull (u - u_front))  is just F s. */
#ifndef FS_FRONT_PROFILE_H
#define FS_FRONT_PROFILE_H

#include "model/equation.h"

typedef struct {
    GLOBAL const fs_piece *table;
    real density, potential; /* on the front */
    real pull;
} front_profile;

/* `speed` is along the field's outward normal, and the slope is dW/dn. */
INLINE real pull_of(const fs_equation *field, GLOBAL const fs_trace *trace, real speed, real slope)
{
    const real peclet = speed * trace->peclet_per_speed;
    const real too_fast =
        ramp(R(0.2), R(0.5), fabs(peclet)); /* V h / D: the grid misses the layer */
    /* Cells: a jump in the motility that lies among the nodes leaves no smooth profile. */
    const real has_jump = ramp(R(0.5), 1, field->jump_rise / (fabs(slope) + TINY_SQUARE));
    const real most_pull = 100; /* per density, where the front has next to no slope */
    return (1 - too_fast) * (1 - has_jump) *
           limited(-peclet * slope / (square(slope) + TINY_SQUARE), most_pull);
}

INLINE front_profile profile_of(GLOBAL const fs_piece *table, real density, real pull)
{
    const real potential = table_potential(table, density);
    const front_profile profile = {table, table_density(table, potential), potential, pull};
    return profile;
}

/* dW/dZ, where W has risen so far from the front. */
INLINE real steepening(const front_profile *profile, real rise)
{
    const real most_excess = 2; /* units of density: beyond these two, Z would have no inverse */
    const real least_steepening = R(0.1);
    const real excess = table_density(profile->table, profile->potential + rise) - profile->density;
    return greater(1 + profile->pull * limited(excess, most_excess), least_steepening);
}

/* Gauss's three-point rule in t, where the rise goes as t^3. */
INLINE real linearised(const front_profile *profile, real rise)
{
    return rise * (R(0.010584721149) / steepening(profile, R(0.0014314988413) * rise) +
                   R(0.33333333333) / steepening(profile, R(0.125) * rise) +
                   R(0.65608194552) / steepening(profile, R(0.69856850116) * rise));
}

/* The inverse, by Newton's method. Several are taken abreast, since each waits on its look-ups. */
INLINE void delinearise(const front_profile *profile, int count, const real *z, real *rises)
{
    for (int m = 0; m < count; ++m) {
        rises[m] = z[m] * steepening(profile, z[m] / 2);
    }
    for (int pass = 0; pass < 2; ++pass) {
        for (int m = 0; m < count; ++m) {
            rises[m] += (z[m] - linearised(profile, rises[m])) * steepening(profile, rises[m]);
        }
    }
}

#endif
