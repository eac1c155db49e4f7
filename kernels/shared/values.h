/* What several kernels take by value. */
#ifndef FS_VALUES_H
#define FS_VALUES_H

#include "shared/layout.h"

typedef struct {
    int nodes, blocks;
    int periodic, held_low, held_high;
    int drifts; /* the finer level has an odd number of cells */
} fs_axis;

/* The nodes of the grid, or of a coarser level. */
typedef struct {
    fs_axis x, y;
    int first_cell, first_row; /* of its map, among those of all the levels */
} fs_mesh;

static inline int fs_held_nodes(const fs_mesh *grid)
{
    return (grid->x.held_low + grid->x.held_high) * grid->y.nodes +
           (grid->y.held_low + grid->y.held_high) * grid->x.nodes;
}

/* Of consecutive slots. */
typedef struct {
    int first, count;
} fs_slots;

/* The equations of one species, at the present time. */
typedef struct {
    FS_REAL front_density;    /* uf */
    FS_REAL tension;          /* gamma / h */
    FS_REAL stefan;           /* kappa / h */
    FS_REAL growth, crowding; /* g and g / capacity */
    FS_REAL held_left, held_right, held_bottom, held_top;
    FS_REAL diffusion_time;   /* h^2 / diffusivity */
    FS_REAL peclet_per_speed; /* h / diffusivity */
    FS_REAL jump_rise;        /* of W, from the front to where the motility jumps; or 0 */
    int outside;              /* it lives where phi > 0 */
    int has_partner;          /* on the other side */
    int typed, varies;
    int wall_length; /* where walls vary: each has this many densities, in the order above */
} fs_law;

/* With FS_GENERAL = 0 no term is typed or varied, and a driver has far less to compile. */
#ifndef FS_GENERAL
#define FS_GENERAL 1
#endif

static inline bool fs_law_is_typed(const fs_law *species)
{
    return FS_GENERAL != 0 && species->typed != 0;
}

/* In any of the FS_VARIED terms. */
static inline bool fs_law_varies(const fs_law *species, int terms)
{
    return FS_GENERAL != 0 && (species->varies & terms) != 0;
}

static inline bool fs_law_has_motility(const fs_law *species)
{
    return FS_GENERAL != 0 && (species->typed & FS_TYPED_MOTILITY) != 0;
}

static inline bool fs_law_has_faces(const fs_law *species)
{
    return fs_law_varies(species, FS_VARIED_DIFFUSIVITY);
}

static inline bool fs_law_has_rates(const fs_law *species)
{
    return fs_law_varies(species, FS_VARIED_REACTION);
}

static inline bool fs_law_varies_on_grid(const fs_law *species)
{
    return fs_law_varies(species, FS_VARIED_REACTION | FS_VARIED_DIFFUSIVITY);
}

/* The next iterate is u + step, where step = of_change * change + of_bend * bend. Its change over
 * the time step is  kept * change + step,  and its bend  bend_kept * bend. */
typedef struct {
    float of_change, of_bend, kept, bend_kept;
    float bend_weight; /* dt du/dt = change + bend_weight * bend */
    float bend_unseen; /* the reaction is taken at the iterate less this share of its bend */
} fs_guess;

/* A time step. Before the first, all is 0. */
typedef struct {
    FS_REAL length, inverse, per_cell; /* dt, 1 / dt and dt / h */
    FS_REAL ratio;                     /* dt over the step before it */
    FS_REAL haste;                     /* the front moves at V + haste |V| (solver/balance.c) */
    fs_guess guess;
} fs_step;

/* From the kernels' numbers to the user's, which formulas take. */
typedef struct {
    FS_REAL spacing, shift; /* the second in cells, by which the grid has followed the front */
    FS_REAL density, per_rate;
} fs_scales;

/* Instructions, and the registers in which they leave their results. */
typedef struct {
    int first, count;
    int takes_place;
    int results[2];
} fs_program;

/* See multigrid/faces.h. */
typedef struct {
    float rest, of_x, of_y;
} fs_stiffness;

/* One multigrid level's operator, sweeps and transfers, in single precision. */
typedef struct {
    float weight_x, weight_y; /* of a neighbour in a regular row divided by its diagonal */
    float freedom_scale;      /* (wx + wy) times this is 1 in a regular row, and 0 where pinned */
    float spacing;            /* in cells of the finest */
    float relaxation[FS_SWEEPS];
    float transfer;         /* the other level's diagonal over this one's */
    float drift_x, drift_y; /* per node: how far the coarser level's nodes slip */
    fs_stiffness stiffness;
    int is_coarsest;
    int is_polish;   /* only the front's blocks are swept, and they only store their correction */
    int is_polished; /* which they now go on from */
    fs_slots slots;  /* of the level's blocks */
    fs_mesh grid, other; /* the level's own, and that which it takes values from */
} fs_cycle;

#endif
