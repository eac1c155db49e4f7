/* The planar travelling wave and its ripples, with diffusivity = growth = 1. */
#ifndef FS_WAVE_H
#define FS_WAVE_H

#include "theory/profile.h"

typedef struct {
    double kappa, uf, gamma, speed;
} fs_wave;

/* Checks the parameters and finds the speed. */
fs_status fs_wave_solve(double kappa, double uf, double gamma, fs_wave *wave, fs_error *error);
fs_status fs_wave_omega(const fs_wave *wave, double q, double *omega, fs_error *error);

typedef struct {
    double q_max, omega_max, q_cutoff;
} fs_selection;
fs_status fs_wave_select(const fs_wave *wave, fs_selection *selection, fs_error *error);

/* Free the profile whatever the status. */
fs_status fs_wave_profile(const fs_wave *wave, double q, double omega, fs_profile **created,
                          fs_error *error);

#endif
