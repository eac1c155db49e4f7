/* A case with its defaults filled in and its keys checked against each other. */
#ifndef FS_PLAN_H
#define FS_PLAN_H

#include "base/warnings.h"
#include "case/columns.h"
#include "io/raster.h"
#include "theory/stability.h"

typedef struct {
    fs_case *settings; /* every key that applies, and no other */
    fs_problem problem;
    fs_maps *given_maps;   /* as their files have them; NULL if the case has none */
    fs_maps *maps;         /* the same, but without gaps in obstacles */
    fs_ground ground;      /* of the first file that has a place on the map */
    fs_maps *obstacle_map; /* the level set of obstacles.file, once that is read */
    fs_shape shape;
    fs_theory theory;          /* of a wave */
    double growth_rate, q_max; /* that it gives; NaN where there is none */
    double wavenumber;         /* of a wave's single ripple, or of its longest random one; else 0 */
    fs_columns columns;
    int panels[FS_MOST_FIELDS],
        panel_count; /* the rows that frames show, in turn; a count of 0 puts all in one picture */
    fs_warnings warnings;
} fs_plan;

void fs_plan_free(fs_plan *plan);

/* NaN for a key that does not apply, or holds a word. */
double fs_plan_number(const fs_plan *plan, fs_key key);
int fs_plan_word(const fs_plan *plan, fs_key key);
const char *fs_plan_text(const fs_plan *plan, fs_key key);
/* `scope` with the constants, the maps and the centre. */
fs_scope fs_plan_scope(const fs_plan *plan, fs_scope scope);
fs_input fs_plan_input(const fs_plan *plan, fs_key key);
static inline bool fs_plan_varies(const fs_plan *plan, fs_key key)
{
    return plan->settings->settings[key].value.varies;
}

/* The first key before `end` that varies; FS_KEYS if none does. */
fs_key fs_plan_first_varied(const fs_plan *plan, fs_key end);

static inline double fs_plan_duration(const fs_plan *plan)
{
    return fs_plan_number(plan, FS_KEY_END) - plan->problem.start;
}

static inline bool fs_plan_says_yes(const fs_plan *plan, fs_key key)
{
    return fs_plan_word(plan, key) % 2 == 1;
}

/* Sets a key that is not set, unless `text` is NULL. */
fs_status fs_plan_default(fs_plan *plan, fs_key key, const char *text, fs_error *error);
fs_status fs_plan_set_number(fs_plan *plan, fs_key key, double value, fs_error *error);

static inline bool fs_plan_has_ripple(const fs_plan *plan)
{
    return plan->shape == FS_WAVE && fs_plan_number(plan, FS_KEY_AMPLITUDE) != 0 &&
           plan->wavenumber > 0;
}

/* The least wave number that fits the height. */
double fs_fundamental_wavenumber(const fs_grid *grid);

/* Free the copy whatever the status. */
fs_status fs_plan_copy(const fs_plan *plan, fs_plan *copy, fs_error *error);

/* With fewer than two cells in the layer behind the front, speeds are off by percents. */
static inline bool fs_resolves(double spacing, double layer)
{
    return spacing <= 0.5 * layer * (1 + 1e-9);
}

/* The thinnest of the leading fields' layers at the front. */
double fs_plan_layer(const fs_plan *plan);

/* Whether a grid resolves the layers at the front, and the start's ripples and radius. */
bool fs_plan_suits_spacing(const fs_plan *plan, double spacing);

/* Names a spacing that would resolve it. */
void fs_plan_warn_of_layer(fs_plan *plan, const char *when, const char *name, double layer);

#endif
