/* A model's coefficients and held walls, where any depends on place or time. It is in the user's
 * units, and does not change once it is compiled. */
#ifndef FS_SOLVER_LANDSCAPE_H
#define FS_SOLVER_LANDSCAPE_H

#include "formula/compile.h"
#include "formula/ranges.h"
#include "solver/problem.h"

/* Where a reaction is computed. */
typedef enum {
    FS_STEADY,   /* of u alone: by the law, or from its table */
    FS_SEASONAL, /* logistic at each time: by the law, which follows the time */
    FS_VARIED    /* by a program */
} fs_reaction_kind;

typedef struct {
    fs_node kappa, diffusivity, growth, capacity, rate; /* as the user gave them */
    /* From fs_landscape_measure: */
    fs_reaction_kind kind;
    fs_node kappa_share, diffusivity_share; /* of the species' numbers */
    double least_diffusivity;               /* a share too, at t = 0 */
    /* From fs_landscape_compile: */
    int varies;
    fs_layers layers;
    fs_program of_layer[FS_MOST_LAYERS];
    fs_program rates, slopes; /* these two read the layers */
    fs_program surveyed_rates, on_faces;
    fs_program on_front;
} fs_varied_species;

/* What a term must be. */
typedef struct {
    fs_node value, holds;
    fs_side side; /* of the wall on which it must hold; FS_SIDES for all the domain */
    char key[48];
    const char *rule; /* such as "must be above 0" */
} fs_condition;

enum { FS_MOST_CONDITIONS = 5 * FS_MOST_SPECIES + FS_SIDES + 1 };

struct fs_landscape {
    fs_graph graph;
    int given_count;         /* of its first nodes, which are the user's own */
    fs_node walls[FS_SIDES]; /* 0 where not held */
    fs_varied_species species[FS_MOST_SPECIES];
    fs_condition conditions[FS_MOST_CONDITIONS];
    int condition_count;
    fs_node is_well_posed; /* 0 where that is not asked */
    fs_code code;
    fs_maps *maps;
    atomic_int users;
};

/* The caller then sets the walls and each species' terms, and takes these steps in turn. */
fs_status fs_landscape_create(fs_maps *maps, fs_landscape **created, fs_error *error);
/* Refuses terms that are unusable at t = 0, and gives the problem their typical sizes there. */
fs_status fs_landscape_measure(fs_landscape *landscape, fs_problem *problem,
                               const bool *has_motility, fs_error *error);
/* Of the sum over the species of a weight times the share of kappa: the largest value up to a time,
 * which is sure to be positive if any is; and a refusal of a positive one, now or in the run. */
double fs_largest_weighted_kappa(fs_landscape *landscape, const fs_problem *problem,
                                 const double *weights, double end);
fs_status fs_landscape_limit_kappa(fs_landscape *landscape, const fs_problem *problem,
                                   const double *weights, fs_error *error);
fs_status fs_landscape_compile(fs_landscape *landscape, const fs_problem *problem, fs_error *error);

/* These two take NULL. */
void fs_landscape_share(fs_landscape *landscape);
void fs_landscape_release(fs_landscape *landscape);

/* Site k of a sequence that spreads evenly over the domain, and over a species' densities. */
fs_site fs_sample_site(const fs_grid *grid, const fs_species *species, int k, double t);
/* The nodes, at one time, where the grid has moved by so many cells. */
fs_search fs_search_of(const fs_grid *grid, long shifted_cells, double t);
/* Those on a wall; for FS_SIDES, all. */
fs_search fs_search_along(fs_search search, fs_side side);
/* Of 0 and of samples of a node, on that wall and up to a time. */
double fs_landscape_highest(const fs_problem *problem, fs_node node, fs_side side, double end);
typedef struct {
    char text[48];
} fs_key_text;

/* The key whose formula has that node. */
fs_key_text fs_landscape_key_of(const fs_problem *problem, fs_node part);
/* Refuses the first of the conditions that fails there. But for the walls', it passes over those
 * that depend on any of `passed_over`. */
fs_status fs_landscape_check(const fs_landscape *landscape, fs_search search, int passed_over,
                             fs_error *error);

#endif
