/* What host and kernels share: constants, the parameter block and the layout of buffers.
 * Lengths in kernels are in cells; speeds, times and densities are in the solver's units, which
 * keep them near 1. */
#ifndef FS_PARAMETERS_H
#define FS_PARAMETERS_H

#ifndef FS_REAL
#define FS_REAL double
#endif

enum {
    FS_BAND = 7,          /* phi is a distance up to this many cells, and constant beyond */
    FS_DENSITY_REACH = 4, /* the density is fitted and continued within this many cells */
    FS_TILE = 8,          /* front work is done on square tiles of this side */
    FS_TILE_NODES = 64,   /* FS_TILE squared */
    FS_BLOCK_WIDTH = 32,  /* bulk work is classified in blocks this wide and FS_TILE tall */
    FS_HALO_COLUMNS = 8,  /* that a patch has beyond its own, on both sides together */
    FS_HALO_ROWS = 6,
    FS_CHUNK = 16, /* tiles that one work-item numbers */
    FS_CHUNKS_A_SUM = 64,
    FS_LANES = 32, /* partial sums in a part of the record, whatever the work-group size */
    FS_MOST_PARTS = 128,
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

/* One multigrid level, in single precision. */
typedef struct {
    float weight_x, weight_y; /* of a neighbour in a regular row divided by its diagonal */
    float freedom_scale;      /* (wx + wy) times this is 1 in a regular row, and 0 where pinned */
    float spacing;            /* in cells of the finest */
    float own, others;        /* two sweeps from 0 give  own r + others (neighbours of r) */
    float relaxation[2];      /* of the two sweeps that follow */
    float transfer;           /* this level's diagonal over the coarser one's */
    float drift_x, drift_y;   /* per node: how far the other level's nodes slip */
} fs_cycle;

/* The next iterate is u + step, where step = of_change * change + of_bend * bend. Its change over
 * the time step is  kept * change + step,  and its bend  bend_kept * bend. */
typedef struct {
    float of_change, of_bend, kept, bend_kept;
    float bend_weight; /* dt du/dt = change + bend_weight * bend */
} fs_guess;

/* The reals come first, so that the host can narrow them to single precision in a loop. */
typedef struct {
    FS_REAL front_density;    /* uf */
    FS_REAL tension;          /* gamma / h */
    FS_REAL stefan;           /* kappa / h */
    FS_REAL growth, crowding; /* g and 1 / capacity */
    FS_REAL held_left, held_right, held_bottom, held_top;
    FS_REAL diffusion_time;   /* h^2 / diffusivity */
    FS_REAL peclet_per_speed; /* h / diffusivity */
    FS_REAL jump_rise;        /* of W, from the front to where the motility jumps; or 0 */
    FS_REAL step;             /* dt */
    FS_REAL inverse_step;     /* 1 / dt, or 0 at the start */
    FS_REAL step_per_cell;    /* dt / h */
    FS_REAL step_ratio;       /* dt over the step before it */
    FS_REAL haste;            /* the front moves at V + haste |V| (host/solver/balance.c) */
    FS_REAL filter_length;
    FS_REAL tension_reach;    /* along the front, of the curvature that sets its density */
    FS_REAL shift;            /* multigrid solves (shift - laplacian) e = r */
    FS_REAL time_weight;      /* shift where the motility is 1 */
    FS_REAL inverse_diagonal; /* of a regular row */
    FS_REAL pixel_x, pixel_y; /* of an image, in cells */
    FS_REAL pixel_unit;       /* of the density, in the user's */
    fs_cycle cycle;
    fs_guess guess;
    fs_axis x, y;
    fs_axis other_x, other_y; /* the level transferred to or from, or the image sampled */
    int tile_capacity, point_capacity;
    int outside; /* the species in hand lives where phi > 0 */
    int species_count;
    int typed;
    int padding;
    int count; /* of sweeps, hops or parts */
    int mode;
    int item, items; /* the CPU path's work-item */
} fs_parameters;

enum { FS_PARAMETER_REALS = 25 };

/* Kinds of block, which combine by bitwise or. Vacant blocks are skipped. Regular ones share one
 * stencil, so only mixed ones, at the front or a held wall, load coefficients. */
enum { FS_BLOCK_VACANT = 1, FS_BLOCK_REGULAR = 2, FS_BLOCK_MIXED = 3 };

/* Values of `mode`. */
enum {
    FS_MODE_STEP = 0,
    FS_MODE_LOADED = 1,       /* phi was just loaded, so there is no band and no earlier speed */
    FS_MODE_RAW = 2,          /* ... and it is not a distance yet */
    FS_MODE_AGAIN = 4,        /* the step's density has been refined */
    FS_MODE_FILTER_SPEED = 8, /* filter the speed itself, not its change */
    FS_MODE_COARSE = 16,      /* the level is not the finest */
    FS_MODE_COARSEST = 32
};

/* Entries of the buffer of counters. */
enum { FS_COUNT_TILES, FS_COUNT_POINTS, FS_COUNT_NEEDED_TILES, FS_COUNT_NEEDED_POINTS, FS_COUNTS };

/* A crossing of the front with the grid edge from node (i, j) along `axis` (0 is x). The front
 * runs on to `next` with the population on its left; it ends, with FS_NONE, only on a wall. */
typedef struct {
    int i, j, axis, next, previous;
    int before, after; /* two points beyond either end of the chord; a wall reflects */
} fs_link;

typedef struct {
    FS_REAL offset; /* along the edge */
    FS_REAL normal_x, normal_y;
    FS_REAL chord_x, chord_y, length; /* to the next point */
    FS_REAL area; /* occupied in the chord's cell, less what its corners count */
    FS_REAL curvature;
    FS_REAL old_speed;
} fs_point;

/* A species' potential less the front's, as a cubic in the distance into the vacant side. */
typedef struct {
    FS_REAL slope, second, third;
    FS_REAL old_slope;           /* a step earlier; only with a typed motility */
    FS_REAL jump, jump_strength; /* at the start: J and S of first_jump.cl */
} fs_slope_fit;

/* A typed model is a table of cubic pieces, FS_PIECES_AN_OCTAVE to each octave of either sign. */
enum {
    FS_PIECES_AN_OCTAVE = 32,
    FS_LOWEST_OCTAVE = -48,
    FS_HIGHEST_OCTAVE = 24,
    FS_PIECES_A_SIGN = (FS_HIGHEST_OCTAVE - FS_LOWEST_OCTAVE) * FS_PIECES_AN_OCTAVE + 1,
    FS_PIECE_REALS = 16
};

/* Cubics in t = (x - origin) scale. W is the integral of the motility, or else the density itself.
 */
typedef struct {
    FS_REAL origin, scale;
    FS_REAL reaction[4], density[4]; /* at W = x */
    FS_REAL potential[4];            /* W at the density x */
    FS_REAL reach; /* the share of W by which the density's cubic holds beyond the piece */
    FS_REAL unused;
} fs_piece;

enum { FS_TYPED_REACTION = 1, FS_TYPED_MOTILITY = 2 };

/* The front from a point to the next, as a circular arc. */
typedef struct {
    FS_REAL tangent_x, tangent_y, radius; /* of the chord, and half its length */
    FS_REAL curvature, cosine;
    FS_REAL corner; /* the angle by which it turns from the arc before */
    FS_REAL of_rise, of_rise_before, of_rise_after; /* the bend of a value along it */
} fs_arc;

/* A band node's closest point, `along` the chord that starts at its front point. */
typedef struct {
    FS_REAL distance, along, density, normal_x, normal_y;
} fs_foot;

typedef struct {
    FS_REAL speed, acceleration;
} fs_motion;

enum {
    FS_POINT_REALS = 9,
    FS_FIT_REALS = 6,
    FS_FOOT_REALS = 5,
    FS_MOTION_REALS = 2,
    FS_ARC_REALS = 9,
    FS_STRETCH_REALS = 6
};

/* Sums and extremes of W over a block. The end of a cycle gives the first FS_CYCLE_TALLIES. */
enum {
    FS_TALLY_MASS,
    FS_TALLY_SQUARES,
    FS_TALLY_AREA,
    FS_TALLY_MIN,
    FS_TALLY_MAX,
    FS_TALLY_RESIDUAL, /* the size of the last sweep */
    FS_CYCLE_TALLIES,
    FS_TALLY_REACTION = FS_CYCLE_TALLIES, /* only with typed terms */
    FS_TALLIES
};

/* The host reads back a few parts of this record after a step, and merges them. Sums come first,
 * then maxima. */
enum {
    FS_RECORD_MASS,
    FS_RECORD_AREA,
    FS_RECORD_PERIMETER,
    FS_RECORD_SUPPLY,    /* the rate at which the reaction and held walls give mass */
    FS_RECORD_FLUX,      /* and that at which it comes through the front */
    FS_RECORD_JUMP_SUM,  /* of |S| along the front, at the start (first_jump.cl) */
    FS_RECORD_SPEED_SUM, /* of |V|; it carries a non-finite speed, which a maximum would drop */
    FS_RECORD_SUMS,
    FS_RECORD_MINUS_U_MIN = FS_RECORD_SUMS,
    FS_RECORD_U_MAX,
    FS_RECORD_MINUS_FRONT_U_MIN,
    FS_RECORD_FRONT_U_MAX,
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
