/* A case with its defaults filled in and its keys checked against each other. */
#ifndef FS_PLAN_H
#define FS_PLAN_H

#include "case/case.h"
#include "theory/wave.h"

enum { FS_MOST_WARNINGS = 48, FS_WARNING_SIZE = 400 };

typedef struct {
    char texts[FS_MOST_WARNINGS][FS_WARNING_SIZE];
    size_t count;
} fs_warnings;

/* Adds a warning, unless the list has it already. */
void fs_warn(fs_warnings *warnings, const char *format, ...) FS_PRINTF(2);

/* Linear theory in the case's own units. */
typedef struct {
    fs_wave wave; /* in units of the length and the time below */
    double length, time;
    double speed, growth_rate, q_max; /* NaN where there is none */
} fs_theory;

typedef struct {
    fs_case *settings; /* every key that applies, and no other */
    fs_problem problem;
    fs_shape shape;
    fs_theory theory;  /* of a wave */
    double wavenumber; /* of a wave's single ripple, or of its longest random one; else 0 */
    fs_warnings warnings;
} fs_plan;

/* Free the plan whatever the status. */
fs_status fs_plan_create(const fs_case *settings, fs_plan *plan, fs_error *error);
void fs_plan_free(fs_plan *plan);

/* NaN for a key that does not apply, or holds a word. */
double fs_plan_number(const fs_plan *plan, fs_key key);
int fs_plan_word(const fs_plan *plan, fs_key key);
const char *fs_plan_text(const fs_plan *plan, fs_key key);
fs_status fs_plan_set_number(fs_plan *plan, fs_key key, double value, fs_error *error);

/* wave_plan.c */
fs_status fs_theory_of(const fs_model *model, fs_theory *theory, fs_error *error);
/* NaN where there is none. */
double fs_theory_growth_rate(const fs_theory *theory, double q);
/* The least wave number that fits the height. */
double fs_fundamental_wavenumber(const fs_grid *grid);
fs_status fs_plan_wave(fs_plan *plan, fs_error *error);

#endif
