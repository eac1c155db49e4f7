/* The free keys, and the coordinates z in which they are sought: the logarithm of a key that is
 * above 0, else asinh(value / scale), which is a logarithm that can pass through 0. */
#ifndef FS_FIT_UNKNOWNS_H
#define FS_FIT_UNKNOWNS_H

#include "fit/targets.h"

#include <stdint.h>

enum { FS_MOST_UNKNOWNS = 64, FS_SHARED = -1 };

/* A bit for each. */
typedef uint64_t fs_unknown_set;

static inline fs_unknown_set fs_only(int unknown)
{
    return (fs_unknown_set)1 << unknown;
}

typedef struct {
    char key[64];
    char name[64 + FS_LONGEST_EXPERIMENT + 2]; /* the key, and any experiment in brackets */
    int experiment;                            /* whose own it is, or FS_SHARED */
    double scale;                              /* 0 for a logarithm */
    double guess;                              /* in z, as the bounds are */
    double low, high;                          /* of the search */
    bool low_is_zero;                          /* the key's own limit, which is part of the model */
    double least, most;                        /* the values at low and high */
} fs_unknown;

typedef struct {
    fs_unknown items[FS_MOST_UNKNOWNS];
    int count;
} fs_unknowns;

typedef struct {
    double z[FS_MOST_UNKNOWNS];
} fs_place;

/* A text is SECTION.KEY, or SECTION.KEY[*] for one value an experiment; =LOW:HIGH may follow. */
typedef struct {
    char key[64];
    bool is_each;
    const char *bounds; /* may be NULL */
} fs_free_key;

fs_free_key fs_free_key_of(const char *text);
/* The setups have the first guesses. */
fs_status fs_unknowns_parse(const char *const *texts, size_t count, const fs_targets *targets,
                            fs_unknowns *unknowns, fs_error *error);
double fs_unknown_value(const fs_unknown *unknown, double z);
/* Whether z is at an end of the search that the model does not set. */
bool fs_unknown_is_held(const fs_unknown *unknown, double z);
/* With its guess times a factor, as far as the bounds allow. */
fs_unknown fs_unknown_rescaled(fs_unknown unknown, double factor);
fs_place fs_first_guess(const fs_unknowns *unknowns);
fs_place fs_within_bounds(const fs_unknowns *unknowns, fs_place place);
static inline bool fs_unknown_serves(const fs_unknown *unknown, int experiment)
{
    return unknown->experiment == FS_SHARED || unknown->experiment == experiment;
}

/* Sets the shared keys in a case, and an experiment's own. */
fs_status fs_unknowns_apply(const fs_unknowns *unknowns, const fs_place *place, int experiment,
                            fs_case *settings, fs_error *error);

#endif
