/* Linear theory in a model's own units. */
#ifndef FS_THEORY_PLANAR_H
#define FS_THEORY_PLANAR_H

#include "solver/problem.h"
#include "theory/wave.h"

typedef struct {
    fs_wave wave; /* in units of the length and the time below */
    double length, time;
    double speed, growth_rate, q_max; /* NaN where there is none */
} fs_theory;

fs_status fs_theory_of(const fs_model *model, fs_theory *theory, fs_error *error);
/* NaN where there is none. */
double fs_theory_growth_rate(const fs_theory *theory, double q);

#endif
