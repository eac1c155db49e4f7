/* Linear theory of a planar front, for any model and in its own units. */
#ifndef FS_THEORY_PLANAR_H
#define FS_THEORY_PLANAR_H

#include "theory/flank.h"
#include "theory/wave.h"

/* It borrows the model's terms. */
typedef struct {
    fs_model model;
    double length, time;           /* sqrt(D / g) and 1 / g of the first field */
    double speed;                  /* NaN where there is no wave */
    double fluxes[FS_MOST_FIELDS]; /* the size of D d du/dn at the front */
    bool is_plain; /* one field with the paper's terms, which has a faster method: */
    fs_wave wave;  /* in units of the length, the time and the capacity */
} fs_theory;

/* FS_NO_SOLUTION, with the reason, where there is no wave; FS_BAD_INPUT where there can be none. */
fs_status fs_theory_of(const fs_model *model, fs_theory *theory, fs_error *error);
fs_flank fs_theory_flank(const fs_theory *theory, int row);
/* Free the profile whatever the status. For a field outside, xi runs against x. */
fs_status fs_theory_profile(const fs_theory *theory, int row, double q, double omega,
                            fs_profile **created, fs_error *error);
/* Short ripples grow like this times q^3 ... */
double fs_cubic_term(const fs_model *model);
/* ... and like this times q. */
double fs_linear_term(const fs_theory *theory);

#endif
