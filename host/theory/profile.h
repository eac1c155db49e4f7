/* A wave u0 and a ripple u1, tabulated at xi <= 0:
 *     u0 = capacity - range exp(s),   u1 = u0' (1 - share exp(integral of delta from the front)).
 */
#ifndef FS_THEORY_PROFILE_H
#define FS_THEORY_PROFILE_H

#include "base/error.h"

typedef struct fs_profile fs_profile;

fs_status fs_profile_begin(double capacity, double range, fs_profile **created, fs_error *error);
/* Adds a knot, unless xi has not risen. m is ds/dxi; its own slope may be NaN. False without
 * memory. */
bool fs_profile_add(fs_profile *profile, double xi, double s, double m, double m_slope,
                    double integral, double delta);
/* Gives xi and the integral at the front. */
void fs_profile_end(fs_profile *profile, double xi, double integral, double share);
/* Multiplies lengths and densities. */
void fs_profile_scale(fs_profile *profile, double length, double density);
/* *hint starts at 0, and makes a rising series of calls fast. */
void fs_profile_at(const fs_profile *profile, double xi, size_t *hint, double *u0, double *u1);
void fs_profile_free(fs_profile *profile);

#endif
