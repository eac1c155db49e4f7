/* The equations and the grid that the solver is given. */
#ifndef FS_PROBLEM_H
#define FS_PROBLEM_H

#include "base/system.h"
#include "model/table.h"

#include <math.h>

typedef struct fs_terms fs_terms; /* see terms.h */
typedef struct fs_field_terms fs_field_terms;
typedef struct fs_shore fs_shore; /* see solver/shore/shore.h */

enum { FS_NAME_SIZE = 32 };

/* A row of the table of fields. With a typed motility, kappa and the diffusivity include its size,
 * and what is left of it is near 1. With a typed reaction, growth is its largest slope. Where a
 * number varies, this is its typical size at t = 0. A field that is declared has its typical size
 * as its capacity, and one that is immobile borrows a diffusivity for its scales. */
typedef struct {
    char name[FS_NAME_SIZE], section[FS_NAME_SIZE]; /* in formulas and outputs, and of its keys */
    int side;                                       /* FS_INSIDE, FS_OUTSIDE or FS_EVERYWHERE */
    double on_front;                                /* its density there, but for surface tension */
    double kappa, diffusivity, growth, capacity;
    fs_field_terms *terms; /* with the values of its held walls */
    fs_table *table;       /* NULL unless its motility is typed */
    bool is_declared;      /* in [fields]: it is neither u nor v, and feels no surface tension */
    bool is_steady;
    bool is_immobile; /* its diffusivity is 0 */
} fs_field;

enum { FS_MOST_FIELDS = 16 };

/* The first field sets the units and the scales, but otherwise their order does not matter. At
 * least one is inside. */
typedef struct {
    fs_field fields[FS_MOST_FIELDS];
    int count;
    fs_terms *terms; /* which own the fields' terms and tables */
    double gamma;
    bool lacks_front;
    bool
        is_coupled; /* a field is declared, named by another's term, steady, immobile or drifting */
    bool lacks_tension;   /* so that its front may be ill-posed */
    bool seems_ill_posed; /* if each density falls toward the front */
    double smoothing;     /* length of the filter on an ill-posed front's speed; 0 for none */
} fs_model;

/* NOLINTBEGIN(bugprone-macro-parentheses): the first argument is a name to declare. */
#define FS_FOR_EACH_FIELD(field, model)                                                            \
    for (const fs_field *field = (model)->fields; field < (model)->fields + (model)->count; ++field)
/* NOLINTEND(bugprone-macro-parentheses) */

static inline double fs_sign_of(const fs_field *field)
{
    return field->side == FS_OUTSIDE ? -1 : 1;
}

static inline bool fs_lives_at(const fs_field *field, double phi)
{
    return field->side == FS_EVERYWHERE || (phi < 0) == (field->side == FS_INSIDE);
}

/* Whether it diffuses up to the front, and is held there. */
static inline bool fs_is_held_on_front(const fs_field *field)
{
    return field->side != FS_EVERYWHERE && !field->is_immobile;
}

/* Whether its layer behind the front bears on the front's steps. */
static inline bool fs_leads(const fs_field *field)
{
    return fs_is_held_on_front(field) && (!field->is_declared || field->kappa != 0);
}

/* The row of v, or -1. */
static inline int fs_rival_row(const fs_model *model)
{
    return model->count > 1 && model->fields[1].side == FS_OUTSIDE && !model->fields[1].is_declared
               ? 1
               : -1;
}

static inline int fs_leader_count(const fs_model *model)
{
    int count = 0;
    FS_FOR_EACH_FIELD (field, model) {
        count += fs_leads(field);
    }
    return count;
}

/* The row of the first field on that side, or -1. */
static inline int fs_row_on(const fs_model *model, int side)
{
    int row = 0;
    while (row < model->count && model->fields[row].side != side) {
        ++row;
    }
    return row < model->count ? row : -1;
}

static inline bool fs_model_has_motility(const fs_model *model)
{
    bool has_any = false;
    FS_FOR_EACH_FIELD (field, model) {
        has_any = has_any || field->table != NULL;
    }
    return has_any;
}

typedef enum { FS_WALL_NO_FLUX, FS_WALL_PERIODIC, FS_WALL_HELD } fs_wall_kind;
/* After its walls, a field has a condition on obstacles, which may lie anywhere. */
typedef enum {
    FS_LEFT,
    FS_RIGHT,
    FS_BOTTOM,
    FS_TOP,
    FS_SIDES,
    FS_ON_OBSTACLES = FS_SIDES,
    FS_BOUNDARIES
} fs_side;

typedef struct {
    int cells_x, cells_y;
    double spacing;
    fs_wall_kind walls[FS_SIDES];
    bool is_revolved; /* about its bottom wall */
    bool has_obstacles;
} fs_grid;

enum { FS_MOST_UNIFORM = 32 }; /* below it, grading costs more than it saves */

typedef struct {
    fs_model model;
    fs_grid grid;
    const fs_shore *shore; /* borrowed; NULL without obstacles, and until they are traced */
    int most_uniform;  /* blocks: a level with more may be coarsened. 0 keeps the grid uniform */
    double max_step;   /* may be infinite */
    bool follows;      /* the grid moves with the front */
    double home;       /* where it keeps the front; NaN for where that starts */
    double first_step; /* of a start that meets the front's condition */
    double imbalance;  /* how far it may miss that: from 0, to 1 for a full jump in the density */
    double start, end; /* by the user's clock. All other times count from the start */
} fs_problem;

static inline bool fs_is_periodic(const fs_grid *grid, fs_side side)
{
    return grid->walls[side] == FS_WALL_PERIODIC;
}

static inline int fs_grid_nx(const fs_grid *grid)
{
    return grid->cells_x + (fs_is_periodic(grid, FS_LEFT) ? 0 : 1);
}

static inline int fs_grid_ny(const fs_grid *grid)
{
    return grid->cells_y + (fs_is_periodic(grid, FS_BOTTOM) ? 0 : 1);
}

static inline size_t fs_grid_nodes(const fs_grid *grid)
{
    return (size_t)fs_grid_nx(grid) * (size_t)fs_grid_ny(grid);
}

static inline double fs_grid_width(const fs_grid *grid)
{
    return grid->cells_x * grid->spacing;
}

static inline double fs_grid_height(const fs_grid *grid)
{
    return grid->cells_y * grid->spacing;
}

/* These are of the body of revolution, or else of the plane at a unit depth. */
static inline double fs_grid_cross_section(const fs_grid *grid)
{
    return fs_grid_height(grid) * (grid->is_revolved ? FS_PI * fs_grid_height(grid) : 1);
}

static inline double fs_grid_volume(const fs_grid *grid)
{
    return fs_grid_width(grid) * fs_grid_cross_section(grid);
}

/* What the kernels' sums count in. */
static inline double fs_cell_volume(const fs_grid *grid)
{
    return grid->spacing * grid->spacing * (grid->is_revolved ? 2 * FS_PI * grid->spacing : 1);
}

/* Whether growth sets the length over which the density varies, sqrt(D / g), within this domain. */
static inline bool fs_growth_sets_length(const fs_grid *grid, const fs_field *field)
{
    return field->diffusivity <=
           field->growth * pow(fmax(fs_grid_width(grid), fs_grid_height(grid)), 2) * (1 + 1e-9);
}

/* That length, or else a share of the domain. */
static inline double fs_field_length(const fs_grid *grid, const fs_field *field)
{
    return fs_growth_sets_length(grid, field) ? sqrt(field->diffusivity / field->growth)
                                              : fmax(fs_grid_width(grid), fs_grid_height(grid)) / 4;
}

/* Of the first field, and of those that lead. */
static inline double fs_least_diffusivity(const fs_model *model)
{
    double least = model->fields->diffusivity;
    FS_FOR_EACH_FIELD (field, model) {
        least = fs_leads(field) ? fmin(least, field->diffusivity) : least;
    }
    return least;
}

static inline double fs_problem_length(const fs_problem *problem)
{
    return fs_field_length(&problem->grid, problem->model.fields);
}

/* That of a field on the device, and in tables. u and v share one. */
static inline double fs_field_unit(const fs_model *model, const fs_field *field)
{
    return fs_power_of_two((field->is_declared ? field : model->fields)->capacity);
}

#endif
