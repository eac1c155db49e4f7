/* A species' typed motility and reaction: functions for the theory, and a table for the solver. */
#ifndef FS_MODEL_TERMS_H
#define FS_MODEL_TERMS_H

#include "base/warnings.h"
#include "formula/formula.h"
#include "solver/problem.h"

typedef struct {
    const char *section;             /* of the keys, for messages */
    const char *variable;            /* "u" or "v" */
    const char *motility, *reaction; /* NULL where not typed */
    bool lacks_reaction;             /* in its table, since that depends on place or time */
    const fs_constant *constants;    /* with growth and capacity */
    size_t constant_count;
    double uf;
    double unit; /* of the density in the solver */
} fs_typed;

/* Gives the species its terms and table, and scales its numbers as solver/problem.h says. Refuses
 * terms that are unusable at the front's density, or on the way from there to the capacity. */
fs_status fs_terms_attach(const fs_typed *typed, fs_species *species, fs_warnings *warnings,
                          fs_error *error);
/* Terms are shared by counting their users, within one thread. Both take NULL. */
void fs_terms_share(fs_terms *terms);
void fs_terms_release(fs_terms *terms);

/* Over its size, which the diffusivity and kappa hold. */
double fs_motility(const fs_species *species, double u);
double fs_reaction(const fs_species *species, double u);
double fs_motility_size(const fs_species *species);

#endif
