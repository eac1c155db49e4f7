/* What host and kernels share: constants, the parameter block and the layout of buffers.
 * Lengths in kernels are in cells; speeds, times and densities are in the solver's units, which
 * keep them near 1. */
#ifndef FS_PARAMETERS_H
#define FS_PARAMETERS_H

#ifndef FS_REAL
#define FS_REAL double
#endif

enum {
    FS_BAND = 7,            /* phi is a distance up to this many cells, and constant beyond */
    FS_DENSITY_REACH = 4,   /* the density is fitted and continued within this many cells */
    FS_TILE = 8,            /* front work is done on square tiles of this side */
    FS_TILE_NODES = 64,     /* FS_TILE squared */
    FS_BLOCK_WIDTH = 32,    /* bulk work is classified in blocks this wide and FS_TILE tall */
    FS_ROWS_PER_TALLY = 32, /* rows that one work-item sums */
    FS_LANES = 256,         /* fixed number of partial sums, whatever the work-group size */
    FS_NONE = -1
};

typedef struct {
    int nodes;
    int tiles;
    int periodic;
    int held_low;
    int held_high;
    int drifts; /* multigrid: the finer level has an odd number of cells */
} fs_axis;

/* The reals come first, so that the host can narrow them to single precision in a loop. */
typedef struct {
    FS_REAL front_density;    /* uf */
    FS_REAL tension;          /* gamma / h */
    FS_REAL stefan;           /* kappa / h */
    FS_REAL growth, crowding; /* g and 1 / capacity */
    FS_REAL held_left, held_right, held_bottom, held_top;
    FS_REAL diffusion_time;   /* h^2 / diffusivity */
    FS_REAL peclet_per_speed; /* h / diffusivity */
    FS_REAL step;             /* dt */
    FS_REAL inverse_step;     /* 1 / dt, or 0 at the start */
    FS_REAL step_per_cell;    /* dt / h */
    FS_REAL step_ratio;       /* dt over the step before it */
    FS_REAL filter_length;
    FS_REAL shift;                /* multigrid solves (shift - laplacian) e = r */
    FS_REAL weight_x, weight_y;   /* of a neighbour in a regular row divided by its diagonal */
    FS_REAL spacing;              /* of this level, in cells of the finest */
    FS_REAL relaxation, momentum; /* of a smoothing sweep */
    FS_REAL transfer;             /* finer diagonal over this level's */
    FS_REAL drift_x, drift_y;     /* per node: how far the other level's nodes slip */
    fs_axis x, y;
    fs_axis other_x, other_y; /* the level transferred to or from, or the image sampled */
    int capacity;             /* of the list being built */
    int mode;
} fs_parameters;

enum { FS_PARAMETER_REALS = 25 };

/* Kinds of block, which combine by bitwise or. Vacant blocks are skipped. Regular ones share one
 * stencil, so only mixed ones, at the front or a held wall, load coefficients. */
enum { FS_BLOCK_VACANT = 1, FS_BLOCK_REGULAR = 2, FS_BLOCK_MIXED = 3 };

/* Values of `mode` for the front kernels. */
enum {
    FS_MODE_STEP = 0,
    FS_MODE_LOADED = 1,      /* phi was just loaded, so there is no band and no earlier speed */
    FS_MODE_RAW = 2,         /* ... and it is not a distance yet */
    FS_MODE_FILTER_SPEED = 4 /* filter the speed itself, not its change */
};

/* Entries of the buffer of counters. */
enum { FS_COUNT_TILES, FS_COUNT_POINTS, FS_COUNT_NEEDED_TILES, FS_COUNT_NEEDED_POINTS, FS_COUNTS };

/* A crossing of the front with the grid edge from node (i, j) along `axis` (0 is x). The front
 * runs on to `next` with the population on its left; it ends, with FS_NONE, only on a wall. */
typedef struct {
    int i, j, axis, next, previous;
} fs_link;

typedef struct {
    FS_REAL offset; /* along the edge */
    FS_REAL normal_x, normal_y;
    FS_REAL chord_x, chord_y, length; /* to the next point */
    FS_REAL area; /* occupied in the chord's cell, less what its corners count */
    FS_REAL curvature;
    FS_REAL slope, second, third; /* u - u_front as a cubic in the distance */
    FS_REAL old_speed;
} fs_point;

/* A band node's closest point, `along` the chord that starts at its front point. */
typedef struct {
    FS_REAL distance, along, density, normal_x, normal_y;
} fs_foot;

typedef struct {
    FS_REAL speed, acceleration;
} fs_motion;

enum {
    FS_POINT_REALS = 12,
    FS_FOOT_REALS = 5,
    FS_MOTION_REALS = 2,
    FS_FILTER_REALS = 11, /* scratch of the speed filter, for each point */
    FS_FILTER_INTS = 4
};

/* Sums and extremes over part of a column of nodes. */
enum { FS_TALLY_MASS, FS_TALLY_AREA, FS_TALLY_MIN, FS_TALLY_MAX, FS_TALLY_RESIDUAL, FS_TALLIES };

/* The record that the host reads back after a step. Sums come first, then maxima. */
enum {
    FS_RECORD_MASS,
    FS_RECORD_AREA,
    FS_RECORD_PERIMETER,
    FS_RECORD_SPEED_SUM, /* carries a non-finite speed, which a maximum would drop */
    FS_RECORD_SUMS,
    FS_RECORD_MINUS_U_MIN = FS_RECORD_SUMS,
    FS_RECORD_U_MAX,
    FS_RECORD_MINUS_FRONT_U_MIN,
    FS_RECORD_RESIDUAL,
    FS_RECORD_MINUS_SPEED_MIN,
    FS_RECORD_SPEED_MAX,
    FS_RECORD_SPEED_CHANGE,
    FS_RECORD_MAXIMA_END,
    /* A position is a column and an offset, to keep its digits in single precision. */
    FS_RECORD_MINUS_X_MIN = FS_RECORD_MAXIMA_END,
    FS_RECORD_MINUS_X_MIN_OFFSET,
    FS_RECORD_X_MAX,
    FS_RECORD_X_MAX_OFFSET,
    FS_RECORD_COUNTS,
    FS_RECORD_SIZE = FS_RECORD_COUNTS + FS_COUNTS
};

#endif
