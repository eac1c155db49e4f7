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

/* A field's terms, after those of its walls. */
enum {
    FS_TERM_KAPPA = FS_BOUNDARIES,
    FS_TERM_DIFFUSIVITY,
    FS_TERM_GROWTH,
    FS_TERM_CAPACITY,
    FS_TERM_REACTION,
    FS_TERM_MOTILITY,
    FS_TERM_ON_FRONT, /* 0 where that is a number, which the field holds */
    FS_TERM_SPEED,    /* only the first field has one */
    FS_TERM_ATTRACTION,
    FS_TERM_DRIFT_X,
    FS_TERM_DRIFT_Y,
    FS_KEYED_TERMS,
    FS_FLOW_TERMS = FS_KEYED_TERMS - FS_TERM_ATTRACTION
};

enum { FS_MOST_THRESHOLDS = 24 };

/* The graph's variables. The first are the fields, by their rows. */
enum {
    FS_VARIABLE_OCCUPIED = FS_MOST_FIELDS,
    FS_VARIABLE_OWN,   /* a field that has no plane of its own, while it is in the first */
    FS_VARIABLE_FLOOR, /* of each field: 0 if it is never negative, and else minus infinity */
    FS_VARIABLE_CELLS = FS_VARIABLE_FLOOR + FS_MOST_FIELDS, /* each threshold's shift and width */
    FS_VARIABLES = FS_VARIABLE_CELLS + 2 * FS_MOST_THRESHOLDS
};
_Static_assert((int)FS_VARIABLES <= (int)FS_MOST_VARIABLES, "each may have a plane");

/* A comparison that counts by the share of a cell in which it holds (kernels/terms/thresholds.cl).
 */
typedef struct {
    fs_node gap;
    int side; /* on which that has a meaning */
    bool is_in_reaction, is_in_measure;
    fs_program program;
} fs_threshold;

/* What a field of a coupled model has besides. */
typedef struct {
    /* For the host, with the field itself as a variable. */
    fs_node reaction, slope, attraction, diffusivity;
    fs_node source;                                       /* the reaction where the field is 0 */
    bool names_itself, has_own_threshold, has_thresholds; /* its reaction */
    bool has_flow[FS_FLOW_TERMS], has_drift;
    bool has_field_factor,
        names_values;     /* its diffusivity; or else the factor names only `occupied` */
    int mean;             /* of that factor: see kernels/terms/diffusivity.cl */
    bool needs_own_plane; /* for its slopes */
    bool is_looped;       /* it and another steady field name each other */
    int solve_rank;       /* steady fields come first, each after those that it names */
    fs_program rates_and_decays, slopes, field_factor, flows[FS_FLOW_TERMS];
} fs_coupled_terms;

struct fs_field_terms {
    /* From fs_terms_read: */
    fs_node given[FS_KEYED_TERMS];
    bool is_held[FS_BOUNDARIES];
    /* The same, but from fs_terms_measure on with typical numbers for the fields that they name. */
    union {
        struct {
            fs_node walls[FS_BOUNDARIES]; /* 0 where not held */
            fs_node kappa, diffusivity, growth, capacity, reaction, motility, on_front, speed;
            fs_node flows[FS_FLOW_TERMS];
        };
        fs_node keyed[FS_KEYED_TERMS];
    };
    bool has_motility, has_typed_reaction;
    bool is_autonomous; /* the model is not coupled, and the reaction is of u alone */
    /* From fs_terms_measure: */
    fs_node kappa_share, diffusivity_share; /* of the field's numbers */
    double least_diffusivity;               /* a share too, at t = 0 */
    double cell_time;                       /* h^2 / D */
    double held[FS_BOUNDARIES];             /* the highest on each wall, at t = 0 */
    /* From fs_terms_tabulate: */
    fs_formula motility_of_u, reaction_of_u; /* a reaction that is not steady is 0 here */
    double motility_size;
    fs_limit low, high;
    /* From fs_terms_compile: */
    bool has_rates;                          /* or else the reaction is u (linear - crowding u) */
    fs_node linear, crowding;                /* of time alone */
    bool has_varied_kappa, has_varied_walls; /* they depend on place, or on fields */
    bool has_faces;  /* so does its diffusivity, or the domain is revolved, or has obstacles */
    bool is_level;   /* only for those */
    bool faces_move; /* its diffusivity or its flows depend on time */
    fs_layers layers;
    fs_program of_layer[FS_MOST_LAYERS];
    fs_program rates, rates_and_slopes;      /* they read the layers */
    fs_program sampled_rates, sampled_faces; /* by which levels are chosen */
    fs_program on_faces, for_traces, front_law;
    fs_coupled_terms coupled;
};

/* What a term must be. */
typedef struct {
    fs_node value, holds;
    fs_side side; /* of the wall on which it must hold; FS_SIDES for all the domain */
    char key[64];
    const char *rule; /* such as "must be above 0" */
} fs_condition;

enum { FS_MOST_MEASURES = 32 };

/* See measures.h. The graph's variables are the columns, the measures last among them, and then the
 * reductions. */
typedef struct {
    fs_graph graph;
    int count, first_column;
    fs_node roots[FS_MOST_MEASURES];
    int order[FS_MOST_MEASURES]; /* each after those that it names */
    fs_reductions reductions;
    bool name_time;                         /* in the term of an integral */
    fs_node integrands[FS_MOST_REDUCTIONS]; /* their terms; an integral's as a mean over a cell */
    fs_program programs[FS_MOST_REDUCTIONS];
} fs_measures;

struct fs_terms {
    fs_graph graph;
    int given_count; /* of its first nodes, which the user typed */
    int depends;     /* on what any term does */
    fs_field_terms fields[FS_MOST_FIELDS];
    fs_table *tables[FS_MOST_FIELDS];
    fs_condition conditions[FS_KEYED_TERMS * FS_MOST_FIELDS];
    int condition_count;
    fs_node is_well_posed;                 /* 0 where that is not asked */
    fs_constant names[FS_MOST_FIELDS + 1]; /* of the variables that a term may name */
    fs_threshold thresholds[FS_MOST_THRESHOLDS];
    int threshold_count;
    bool has_too_many_thresholds;
    fs_measures measures;
    fs_code code;
    int step_planes; /* the first so many; only measures read the rest */
    fs_maps *maps;
    double start; /* the clock at the graph's time 0 */
    atomic_int users;
};

/* A field's formulas. NULL stands for no held wall, the logistic reaction, a motility of 1, no
 * flow, a number on the front, or no speed. A declared field has no growth or capacity, and its
 * reaction may name the first field's. */
typedef struct {
    const char *walls[FS_BOUNDARIES], *kappa, *diffusivity, *growth, *capacity, *reaction,
        *motility;
    const char *flows[FS_FLOW_TERMS];
    const char *on_front, *speed;
} fs_field_texts;

/* The steps that make a model's terms, in turn. Release them whatever the status. The scope gives
 * the constants, the maps and the centre. */
fs_status fs_terms_read(fs_model *model, const fs_field_texts *texts, fs_scope scope, fs_maps *maps,
                        fs_error *error);
/* That scope, with the names that a term may use. */
fs_scope fs_scope_of_terms(const fs_model *model, fs_scope scope);
/* Refuses terms that are unusable at t = 0, and gives the fields their typical sizes there. */
fs_status fs_terms_measure(fs_problem *problem, fs_error *error);
/* Refuses terms of u that are unusable on the front, or on the way from there to the capacity. */
fs_status fs_terms_tabulate(fs_model *model, fs_warnings *warnings, fs_error *error);
fs_status fs_terms_compile(const fs_problem *problem, fs_error *error);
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

/* With typical numbers for the fields, as on that side of the front. */
fs_node fs_typical(const fs_model *model, fs_node term, int side);

static inline fs_node fs_variable_of(fs_graph *graph, int index)
{
    const bool is_floor = index >= FS_VARIABLE_FLOOR && index < FS_VARIABLE_CELLS;
    return fs_graph_variable(graph, index, is_floor ? FS_OF_HOST : FS_OF_FIELDS);
}

/* Whether its value on the front, or the front's own speed, is a term. */
static inline bool fs_has_front_law(const fs_field *field)
{
    return field->terms->given[FS_TERM_ON_FRONT] != 0 || field->terms->given[FS_TERM_SPEED] != 0;
}

/* Whether the front's speed is one field's push, and nothing else. */
static inline bool fs_moves_front_alone(const fs_model *model)
{
    return fs_leader_count(model) <= 1 && model->fields->terms->given[FS_TERM_SPEED] == 0;
}

/* Whether its diffusivity may be 0 at some place or time. One that moves the front must reach it.
 */
static inline bool fs_may_vanish(const fs_model *model, const fs_field *field)
{
    const bool moves_front = !model->lacks_front && field->terms->given[FS_TERM_KAPPA] != 0;
    return !moves_front && (!field->is_steady || field->is_immobile);
}

typedef struct {
    char text[64];
} fs_key_text;

/* The key of one of a field's terms. */
fs_key_text fs_key_of_field(const fs_field *field, int term);

/* conditions.c */
void fs_list_conditions(const fs_model *model);
/* Refuses the first of the conditions that fails there. But for the walls', it passes over those
 * that depend on any of `passed_over`. */
fs_status fs_check_terms(const fs_terms *terms, fs_search search, int passed_over, fs_error *error);
/* Of the sum over the fields of a weight times the share of kappa: the largest value up to a time,
 * which is sure to be positive if any is; and a refusal of a positive one, now or in the run. */
double fs_largest_weighted_kappa(const fs_problem *problem, const double *weights, double end);
fs_status fs_limit_kappa(const fs_problem *problem, const double *weights, fs_error *error);

/* The key whose formula has that node. */
fs_key_text fs_key_of_term(const fs_model *model, fs_node part);

#endif
