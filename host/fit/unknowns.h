/* The free keys, and the coordinates z in which they are sought: the logarithm of a key that is
 * above 0, else asinh(value / scale), which is a logarithm that can pass through 0. */
#ifndef FS_FIT_UNKNOWNS_H
#define FS_FIT_UNKNOWNS_H

#include "case/plan.h"

enum { FS_MOST_UNKNOWNS = 16 };

typedef struct {
    char name[64];
    double scale;       /* 0 for a logarithm */
    double guess;       /* these three are in z */
    double low, high;   /* of the search */
    bool low_is_zero;   /* the key's own limit, which is part of the model */
    double least, most; /* the values at low and high */
} fs_unknown;

typedef struct {
    fs_unknown items[FS_MOST_UNKNOWNS];
    int count;
} fs_unknowns;

typedef struct {
    double z[FS_MOST_UNKNOWNS];
} fs_place;

/* Each text is SECTION.KEY or SECTION.KEY=LOW:HIGH. The plan has the first guesses. */
fs_status fs_unknowns_parse(const char *const *texts, size_t count, const fs_plan *plan,
                            fs_unknowns *unknowns, fs_error *error);
double fs_unknown_value(const fs_unknown *unknown, double z);
/* Whether z is at an end of the search that the model does not set. */
bool fs_unknown_is_held(const fs_unknown *unknown, double z);
fs_place fs_first_guess(const fs_unknowns *unknowns);
fs_place fs_within_bounds(const fs_unknowns *unknowns, fs_place place);
/* Sets the keys in a case. */
fs_status fs_unknowns_apply(const fs_unknowns *unknowns, const fs_place *place, fs_case *settings,
                            fs_error *error);

#endif
