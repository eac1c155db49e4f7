/* The growth rates of a wave. */
#ifndef FS_THEORY_STABILITY_H
#define FS_THEORY_STABILITY_H

#include "theory/planar.h"

/* The rate with the largest real part. Of a complex pair it gives the upper one. */
fs_status fs_theory_rate(const fs_theory *theory, double q, double complex *omega, fs_error *error);
/* Its real part; NaN where there is none. */
double fs_theory_growth_rate(const fs_theory *theory, double q);
fs_status fs_theory_select(const fs_theory *theory, fs_selection *selection, fs_error *error);
/* The largest rate of a disturbance that is uniform along the front, a translation left out. */
double fs_theory_omega_1d(const fs_theory *theory);

#endif
