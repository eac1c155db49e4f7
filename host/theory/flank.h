/* One field' side of a wave, for any terms. With the density as the variable, from the capacity
 * down to uf, a motility that vanishes at the front needs no care. For the flux F = -D d u0', the
 * ripple's ratio N = D (W1'/W1 - W0''/W0'), and P = D f / F:
 *     dF/du = c - d P
 *     dN/du = -[D omega + D^2 q^2 d - N (d (N + 2 P) - c)] / F
 * The outer field sees the speed -c. */
#ifndef FS_THEORY_FLANK_H
#define FS_THEORY_FLANK_H

#include "model/terms.h"
#include "theory/profile.h"

#include <complex.h>

/* glibc hides CMPLX from Clang. */
static inline double complex fs_complex(double real_part, double imaginary_part)
{
    const union {
        double parts[2];
        double complex whole;
    } number = {{real_part, imaginary_part}};
    return number.whole;
}

typedef struct {
    const fs_field *field;
    double uf;
    double speed; /* away from the field */
} fs_flank;

/* -f' at the capacity, which must be above 0. */
double fs_restoring_rate(const fs_field *field, double uf);
/* F at the front; 0 if the wave is too fast to reach it. */
double fs_flank_flux(const fs_flank *flank);
/* N at the front; NaN if a real one passes a pole on the way, as only lesser modes do. */
double complex fs_flank_ratio(const fs_flank *flank, double q, double complex omega);
/* N at q = 0 as a fraction, top / bottom, which has no poles. */
bool fs_flank_fraction(const fs_flank *flank, double omega, double *top, double *bottom);
/* Below this real omega, no ripple decays into the field. */
double fs_flank_lowest_rate(const fs_flank *flank, double q);
/* `tension` is gamma q^2, with the sign of the side. */
fs_status fs_flank_profile(const fs_flank *flank, double q, double omega, double tension,
                           fs_profile **created, fs_error *error);

#endif
