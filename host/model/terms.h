/* The terms of every field, as one graph. They are in the user's units, and do not change once they
 * are compiled. */
#ifndef FS_MODEL_TERMS_H
#define FS_MODEL_TERMS_H

#include "base/warnings.h"
#include "formula/compile.h"
#include "formula/formula.h"
#include "formula/ranges.h"
#include "model/problem.h"

/* Where a typed term of u ceases to be usable, or tables end. Without one it is infinite. */
typedef struct {
    double density;
    char reason[120]; /* such as "model.motility is negative"; "" at a table's end */
} fs_limit;

enum { FS_KEYED_TERMS = FS_SIDES + 6 };

struct fs_field_terms {
    /* From fs_terms_read: */
    union {
        struct {
            fs_node walls[FS_SIDES]; /* 0 where not held */
            fs_node kappa, diffusivity, growth, capacity, reaction, motility;
        };
        fs_node keyed[FS_KEYED_TERMS];
    };
    bool has_motility, has_typed_reaction;
    bool is_steady; /* the reaction is of u alone */
    /* From fs_terms_measure: */
    fs_node kappa_share, diffusivity_share; /* of the field's numbers */
    double least_diffusivity;               /* a share too, at t = 0 */
    double held[FS_SIDES];                  /* the highest on each wall, at t = 0 */
    /* From fs_terms_tabulate: */
    fs_formula motility_of_u, reaction_of_u; /* a reaction that is not steady is 0 here */
    double motility_size;
    fs_limit low, high;
    /* From fs_terms_compile: */
    bool has_rates;           /* or else the reaction is u (linear - crowding u) */
    fs_node linear, crowding; /* of time alone */
    bool has_faces, has_varied_kappa, has_varied_walls; /* they depend on place */
    fs_layers layers;
    fs_program of_layer[FS_MOST_LAYERS];
    fs_program rates, rates_and_slopes; /* they read the layers */
    fs_program sampled_rates, on_faces, on_front;
};

/* What a term must be. */
typedef struct {
    fs_node value, holds;
    fs_side side; /* of the wall on which it must hold; FS_SIDES for all the domain */
    char key[48];
    const char *rule; /* such as "must be above 0" */
} fs_condition;

struct fs_terms {
    fs_graph graph;
    int given_count; /* of its first nodes, which the user typed */
    int depends;     /* on what any term does */
    fs_field_terms fields[FS_MOST_FIELDS];
    fs_table *tables[FS_MOST_FIELDS];
    fs_condition conditions[FS_KEYED_TERMS * FS_MOST_FIELDS];
    int condition_count;
    fs_node is_well_posed; /* 0 where that is not asked */
    fs_code code;
    fs_maps *maps;
    atomic_int users;
};

/* A field's formulas. NULL stands for no held wall, the logistic reaction, or a motility of 1. */
typedef struct {
    const char *walls[FS_SIDES], *kappa, *diffusivity, *growth, *capacity, *reaction, *motility;
} fs_field_texts;

/* The steps that make a model's terms, in turn. Release them whatever the status. The scope gives
 * the constants, the maps and the centre. */
fs_status fs_terms_read(fs_model *model, const fs_field_texts *texts, fs_scope scope, fs_maps *maps,
                        fs_error *error);
/* Refuses terms that are unusable at t = 0, and gives the fields their typical sizes there. */
fs_status fs_terms_measure(fs_problem *problem, fs_error *error);
/* Refuses terms of u that are unusable on the front, or on the way from there to the capacity. */
fs_status fs_terms_tabulate(fs_model *model, fs_warnings *warnings, fs_error *error);
fs_status fs_terms_compile(const fs_model *model, fs_error *error);
/* The terms may be NULL. */
void fs_terms_share(fs_terms *terms);
void fs_terms_release(fs_terms *terms);

/* The motility comes over its size, which the diffusivity and kappa hold. */
double fs_motility(const fs_field *field, double u);
double fs_reaction(const fs_field *field, double u);

/* Site k of a sequence that spreads evenly over the domain, and over a field's densities. */
fs_site fs_sample_site(const fs_grid *grid, const fs_field *field, int k, double t);
/* The nodes, at one time, where the grid has moved by so many cells. */
fs_search fs_search_of(const fs_grid *grid, long shifted_cells, double t);
/* Those on a wall; for FS_SIDES, all. */
fs_search fs_search_along(fs_search search, fs_side side);
/* Of 0 and of samples of a node, on that wall and up to a time. */
double fs_highest(const fs_problem *problem, fs_node node, fs_side side, double end);
/* The size of the slope of a field's reaction, by a chord. */
fs_node fs_slope_of(fs_graph *graph, const fs_field *field);

/* conditions.c */
void fs_list_conditions(const fs_model *model);
/* Refuses the first of the conditions that fails there. But for the walls', it passes over those
 * that depend on any of `passed_over`. */
fs_status fs_check_terms(const fs_terms *terms, fs_search search, int passed_over, fs_error *error);
/* Of the sum over the fields of a weight times the share of kappa: the largest value up to a time,
 * which is sure to be positive if any is; and a refusal of a positive one, now or in the run. */
double fs_largest_weighted_kappa(const fs_problem *problem, const double *weights, double end);
fs_status fs_limit_kappa(const fs_problem *problem, const double *weights, fs_error *error);

typedef struct {
    char text[48];
} fs_key_text;

/* The key whose formula has that node. */
fs_key_text fs_key_of_term(const fs_model *model, fs_node part);

#endif
