/* What several kernels take by value. */
#ifndef FS_VALUES_H
#define FS_VALUES_H

#include "shared/layout.h"

typedef struct {
    int nodes, blocks;
    int periodic, held_low, held_high;
    int drifts;    /* the finer level has an odd number of cells */
    int is_radial; /* the domain is turned about its first node (grid/revolution.h) */
    int to_shore;  /* from an entry of the directory to that of the shore's; 0 without obstacles */
} fs_axis;

/* The nodes of the grid, or of a coarser level. */
typedef struct {
    fs_axis x, y;
    int first_cell, first_row; /* of its directory, among those of all the levels */
} fs_mesh;

static inline int fs_held_nodes(const fs_mesh *grid)
{
    return (grid->x.held_low + grid->x.held_high) * grid->y.nodes +
           (grid->y.held_low + grid->y.held_high) * grid->x.nodes;
}

/* Where a block's array of faces lies among those that it has. */
static inline int fs_face_array(fs_axis y, int array)
{
    const int unrevolved = y.is_radial || array <= FS_FACES_SOUTH ? 0 : FS_VOLUMES - FS_FACES_SOUTH;
    return (y.to_shore != 0 || array <= FS_VOLUMES ? array : FS_VOLUMES) - unrevolved;
}

/* Of a node of the shore: whether it lies so far into an obstacle that nothing reads it. */
static inline bool fs_is_inland(float distance, int image)
{
    return distance <= 0 && image == FS_NONE;
}

/* Whether the edge's stencils read it. */
static inline bool fs_is_at_edge(float distance, int image)
{
    return image != FS_NONE || (distance > 0 && distance < 1);
}

/* Of consecutive slots. */
typedef struct {
    int first, count;
} fs_slots;

/* One field's equation, at the present time. */
typedef struct {
    FS_REAL on_front, tension; /* uf and gamma / h */
    FS_REAL stefan;            /* kappa / h */
    FS_REAL growth, crowding;  /* of a logistic reaction; 0 where rates are stored */
    FS_REAL diffusion_time;    /* h^2 / diffusivity */
    FS_REAL peclet_per_speed;  /* h / diffusivity */
    FS_REAL per_speed;         /* 1 over the unit of speed */
    FS_REAL jump_rise;         /* of W, from the front to where the motility jumps; or 0 */
    FS_REAL sigma;             /* of the step's operator (operator/fisher_kpp.cl) */
    FS_REAL least_sigma;       /* sigma over the largest motility and face */
    int side;
    int row, rows;   /* in the table of fields */
    int wall_length; /* of each wall's list of values; 1 if they do not depend on place */
    int is_alone;    /* no other field moves the front */
    int is_coupled, is_immobile;
    int has_rates, has_faces, has_motility, has_front_terms;
    int has_front_law;   /* terms give its value on the front, and a speed */
    int has_resistances; /* its faces may jump from place to place */
    int is_stiff;        /* in this step, its reaction's falling slope is in the diagonal */
    int is_held_ashore;  /* obstacles hold its value, and do not bar it */
    int seals_walls;     /* see multigrid/straddling.h */
    int is_level;        /* its faces are 1, but on the shore */
    int has_diagonal;    /* for a stiff reaction, or a typed motility */
} fs_equation;

/* With FS_GENERAL = 0 nothing is stored for the operator, and a driver has far less to compile. */
#ifndef FS_GENERAL
#define FS_GENERAL 1
#endif
#define GENERAL(has_feature) (FS_GENERAL != 0 && (has_feature))

/* The next iterate is u + step, where step = of_change change + of_second second_change. Its
 * change is  kept change + step,  and its second change  second_kept second_change. */
typedef struct {
    float of_change, of_second, kept, second_kept;
    float second_weight; /* dt du/dt = change + second_weight second_change */
    float back;          /* terms take the guess less this share of its second change */
} fs_guess;

/* A time step. Before the first, all is 0. */
typedef struct {
    FS_REAL length, inverse, per_cell; /* dt, 1 / dt and dt / h */
    FS_REAL ratio;                     /* dt over the step before it */
    FS_REAL haste, creep; /* the front moves at V + haste |V| + creep (balance.c, volume.c) */
    fs_guess guess;
} fs_step;

/* From the kernels' numbers to the user's, which formulas take. */
typedef struct {
    FS_REAL spacing, shift; /* the grid has followed the front by `shift` cells */
    FS_REAL density, per_rate;
    int plane_nodes; /* from one plane to the next (terms/planes.cl) */
} fs_scales;

/* Instructions, and the registers in which they leave their results. */
typedef struct {
    int first, count;
    int takes_place, takes_density;
    int layer_count; /* that each block stores */
    int results[2];
} fs_program;

/* See multigrid/faces.h. */
typedef struct {
    float rest, of_x, of_y;
    float least; /* of a node that an obstacle all but fills */
} fs_stiffness;

/* One multigrid level's operator, sweeps and transfers, in single precision. */
typedef struct {
    float weight_x, weight_y; /* of a neighbour in a regular row divided by its diagonal */
    float freedom_scale;      /* (wx + wy) times this is 1 in a regular row, and 0 where pinned */
    float spacing;            /* in cells of the finest */
    float relaxation[FS_SWEEPS];
    float transfer;         /* the other level's diagonal over this one's */
    float drift_x, drift_y; /* per node: how far the coarser level's nodes slip */
    float unseen;           /* the share of a correction that a nonlinear equation will undo */
    fs_stiffness stiffness;
    int side;                    /* of the front, on which the unknowns lie */
    int has_faces, has_diagonal; /* stored, and not constant */
    int is_level;                /* see fs_equation */
    int spreads_diagonal; /* a coarse node takes the mean round it, so that no sink is missed */
    int is_coarsest;
    int is_polish;   /* only the front's blocks are swept, and they only store their correction */
    int is_polished; /* which they now go on from */
    fs_slots slots;  /* of the level's blocks */
    fs_mesh grid, other; /* this level, and that which it takes values from */
} fs_cycle;

#endif
