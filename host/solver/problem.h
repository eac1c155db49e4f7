/* The equations and the grid that the solver is given. */
#ifndef FS_PROBLEM_H
#define FS_PROBLEM_H

#include "solver/table.h"

#include <math.h>
#include <stdbool.h>
#include <stddef.h>

typedef struct fs_terms fs_terms;         /* model/terms.h */
typedef struct fs_landscape fs_landscape; /* landscape.h */

/* With a typed motility, kappa and the diffusivity include its size, and what is left of it is
 * near 1. With a typed reaction, growth is its largest slope. Where a number varies, this is its
 * typical size at t = 0. */
typedef struct {
    double kappa, diffusivity, growth, capacity;
    fs_terms *terms; /* both NULL unless a term is typed */
    const fs_table *table;
} fs_species;

enum { FS_INSIDE, FS_OUTSIDE, FS_MOST_SPECIES };

typedef struct {
    fs_species species[FS_MOST_SPECIES];
    int count;
    double uf, gamma;
    bool lacks_tension;   /* so that its front may be ill-posed */
    bool seems_ill_posed; /* if each density falls toward the front */
    double smoothing;     /* length of the filter on an ill-posed front's speed; 0 for none */
} fs_model;

static inline bool fs_model_has_motility(const fs_model *model)
{
    return fs_has_motility(model->species->table) ||
           fs_has_motility(model->species[model->count - 1].table);
}

typedef enum { FS_WALL_NO_FLUX, FS_WALL_PERIODIC, FS_WALL_HELD } fs_wall_kind;
typedef enum { FS_LEFT, FS_RIGHT, FS_BOTTOM, FS_TOP, FS_SIDES } fs_side;

typedef struct {
    fs_wall_kind kind;
    double density;
} fs_wall;

typedef struct {
    int cells_x, cells_y;
    double spacing;
    fs_wall walls[FS_SIDES];
} fs_grid;

enum { FS_MOST_UNIFORM = 32 }; /* below it, grading costs more than it saves */

typedef struct {
    fs_model model;
    fs_grid grid;
    fs_landscape *landscape; /* NULL unless something depends on place or time */
    int most_uniform;  /* blocks: a level with more may be coarsened. 0 keeps the grid uniform */
    double max_step;   /* may be infinite */
    bool follows;      /* the grid moves with the front */
    double home;       /* where it keeps the front; NaN for where that starts */
    double first_step; /* of a start that meets the front's condition */
    double imbalance;  /* how far it may miss that: from 0, to 1 for a full jump in the density */
} fs_problem;

static inline bool fs_is_periodic(const fs_grid *grid, fs_side side)
{
    return grid->walls[side].kind == FS_WALL_PERIODIC;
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

/* Whether growth sets the length over which the density varies, sqrt(D / g), within this domain. */
static inline bool fs_growth_sets_length(const fs_grid *grid, const fs_species *species)
{
    return species->diffusivity <=
           species->growth * pow(fmax(fs_grid_width(grid), fs_grid_height(grid)), 2) * (1 + 1e-9);
}

/* That length, or else a share of the domain. */
static inline double fs_species_length(const fs_grid *grid, const fs_species *species)
{
    return fs_growth_sets_length(grid, species)
               ? sqrt(species->diffusivity / species->growth)
               : fmax(fs_grid_width(grid), fs_grid_height(grid)) / 4;
}

static inline double fs_least_diffusivity(const fs_model *model)
{
    return fmin(model->species->diffusivity, model->species[model->count - 1].diffusivity);
}

/* Of the inner species. */
static inline double fs_problem_length(const fs_problem *problem)
{
    return fs_species_length(&problem->grid, problem->model.species);
}

#endif
