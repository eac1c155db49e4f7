/* What the buffers hold. Lengths in kernels are in cells; speeds, times and densities are in the
 * solver's units, which keep them near 1. In a shared struct the reals come first, so that the host
 * can narrow them to single precision. */
#ifndef FS_LAYOUT_H
#define FS_LAYOUT_H

#if !defined(__OPENCL_VERSION__) && !defined(__OPENCL_C_VERSION__)
#include <stdbool.h>
#include <stdint.h>
typedef uint64_t fs_node_mask; /* one bit for each node of a tile */
#else
typedef ulong fs_node_mask;
#endif

#ifndef FS_REAL
#define FS_REAL double
#endif

enum {
    FS_BAND = 7,          /* phi is a distance up to this many cells, and constant beyond */
    FS_DENSITY_REACH = 4, /* the density is fitted and continued within this many cells */
    FS_TILE = 8,          /* front work is done on square tiles of this side */
    FS_TILE_NODES = 64,   /* FS_TILE squared */
    FS_BLOCK = 32,        /* levels are stored in square blocks of this side, row by row */
    FS_BLOCK_NODES = 1024,
    FS_BLOCK_TILES = 16,
    FS_QUADRANT = 16,           /* of a block: it lies over one block of the finer level */
    FS_RING = 4 * FS_BLOCK + 4, /* nodes round a block */
    FS_SWEEPS = 4,              /* in a cycle, on each level */
    FS_MOST_LEVELS = 16,
    FS_BLOCKS_A_SUM = 64,
    FS_LANES = 32, /* partial sums in a part of the record, whatever the work-group size */
    FS_MOST_PARTS = 128,
    FS_POINT_BITS = 24, /* of a front point's number */
    FS_NONE = -1
};

/* Where a field lives: on one side of the front, or on both. Inside, phi is below 0. */
enum { FS_INSIDE, FS_OUTSIDE, FS_EVERYWHERE };

/* A level's directory gives each block's slot in the arrays. A block that is not stored has one of
 * the first two, by its side of the front. Those hold a constant phi, no band, and no residual. */
enum { FS_FIRST_SLOT = 2 };

/* What a block holds, and whether it is stored. These combine by bitwise or. */
enum {
    FS_HOLDS_INSIDE = 1,
    FS_HOLDS_OUTSIDE = 2,
    FS_HOLDS_BOTH = 3,
    FS_NEAR_FRONT = 4,
    FS_STORED = 8,
    FS_ASHORE = 16 /* in or near an obstacle. Only a stored block's content has this */
};
typedef unsigned char fs_content;

/* What is known of a block before the grid is chosen, with a bit for each quadrant: the front has
 * CROSSED it, it is too rough for the next level (KEEP), or too rough for this one (SPLIT). */
enum { FS_MARK_CROSSED = 1, FS_MARK_KEEP = 16, FS_MARK_SPLIT = 256, FS_MARK_OUTSIDE = 4096 };
enum { FS_ALL_QUADRANTS = 15 };
typedef unsigned short fs_block_marks;
typedef unsigned char fs_tile_marks;
typedef unsigned short fs_shade; /* of a pixel */

typedef struct {
    int i, j, depth; /* its first node, on the level of that depth */
    int content;     /* FS_HOLDS bits, and FS_NEAR_FRONT */
    int has_ghosts;  /* a neighbour is not stored, so the next level stands in for it */
    int leaves;  /* on a coarse level: the sides, as FS_HOLDS bits, that the finer does not cover */
    int is_bare; /* no finer level is near, so each node counts in full */
} fs_block;

/* A row of a coarse block, as a bit for each node, for each place that a field may live. A leaf has
 * its own equation. The fringe takes the finer level's values, for leaves and ghosts to read. */
typedef struct {
    unsigned leaves[3], fringe[3];
} fs_roles;

/* How a coarse block meets the finer level. */
typedef struct {
    fs_roles rows[FS_BLOCK];
    float shares[FS_BLOCK_NODES]; /* of each node's cell, which the finer level leaves to it */
} fs_overlap;

/* A field at a node. The backward differences in time are small, so single precision holds them. */
typedef struct {
    FS_REAL u;
    float change;        /* over the last step */
    float second_change; /* how far that was from a linear extrapolation */
    float rate;          /* of the reaction, where that is stored */
} fs_node_state;

/* A tile of the band: its first node, and where that lies in the arrays. */
typedef struct {
    int i, j, node;
} fs_tile;

/* Where the front crosses the grid's edges within a tile. */
typedef struct {
    fs_node_mask edges[2]; /* from each node, along x and along y */
    int first_point;
} fs_crossings;

/* Entries of the buffer of counters. */
enum { FS_COUNT_TILES, FS_COUNT_POINTS, FS_COUNT_NEEDED_TILES, FS_COUNT_NEEDED_POINTS, FS_COUNTS };

/* A crossing of the front with the grid edge from node (i, j) along `axis` (0 is x). The front
 * runs on to `next` with the population on its left; it ends, with FS_NONE, only on a wall or
 * a little way into an obstacle. */
typedef struct {
    int i, j, axis, next, previous;
    int before, after; /* two points beyond either end of the chord; a wall reflects */
} fs_link;

typedef struct {
    FS_REAL offset; /* along the edge */
    FS_REAL normal_x, normal_y;
    FS_REAL chord_x, chord_y, length; /* to the next point */
    FS_REAL span;           /* the length for a walk, which leaves out what lies in obstacles */
    FS_REAL area;           /* occupied in the chord's cell, less what its corners count */
    FS_REAL curvature;      /* of the level set */
    FS_REAL mean_curvature; /* over a window along the front; only with surface tension */
    FS_REAL old_speed;
    FS_REAL inner_speed; /* the part of V that is due to the fields inside */
} fs_point;

/* A point as the host reads it. */
typedef struct {
    FS_REAL offset;
    int i, edge; /* 2 j + axis */
    int next, previous;
} fs_vertex;

/* The trace of one field at a point of the front. */
typedef struct {
    FS_REAL density, potential;
    FS_REAL sign;                                     /* 1 for a field inside, and -1 outside */
    FS_REAL stefan, diffusion_time, peclet_per_speed; /* as in fs_equation, but at this point */
    FS_REAL reaction;                                 /* where rates are stored */
    FS_REAL slope, second, third; /* of the potential, as a cubic in the distance outward */
    FS_REAL old_slope, pull;      /* only with a typed motility (front_profile.h) */
    FS_REAL own_speed;            /* that the first field's law adds */
    FS_REAL jump;                 /* of the first density (first_jump.cl) */
} fs_trace;

/* The normal equations of a trace's cubic (slope_fit.cl), as sums in several parts. */
enum { FS_FIT_PARTS = 8, FS_FIT_SUMS = 21 };

/* A typed motility is a table of cubic pieces, which divide each octave of either sign. */
enum {
    FS_PIECES_AN_OCTAVE = 32,
    FS_LOWEST_OCTAVE = -48,
    FS_HIGHEST_OCTAVE = 24,
    FS_PIECES_A_SIGN = (FS_HIGHEST_OCTAVE - FS_LOWEST_OCTAVE) * FS_PIECES_AN_OCTAVE + 1
};

/* Cubics in t = (x - origin) scale. The potential W is the integral of the motility. */
typedef struct {
    FS_REAL origin, scale;
    FS_REAL density[4];   /* at W = x */
    FS_REAL potential[4]; /* W at the density x */
    FS_REAL reach;        /* the share of W by which the density's cubic holds beyond the piece */
} fs_piece;

/* A diffusivity that vanishes keeps this share of its usual size, so that no row is empty. */
#define FS_LEAST_DIFFUSIVITY 1e-12F

/* Of a diffusivity's factor on a face: one that only jumps at the front, one that names its own
 * field, and one that names only others. */
enum { FS_MEAN_HARMONIC, FS_MEAN_PLAIN, FS_MEAN_HERONIAN };

/* A block's arrays of faces (multigrid/faces.h), which cover the halo of its sweeps too. */
enum {
    FS_FACES_X,
    FS_FACES_Y,
    FS_RESISTANCES,
    FS_FACES_SOUTH, /* these two only on a body of revolution */
    FS_FACES_NORTH,
    FS_VOLUMES, /* and these three only with obstacles */
    FS_SHORE_DISTANCES,
    FS_SHORE_VALUES,
    FS_FACE_ARRAYS
};
enum { FS_FACES_AN_AXIS = (FS_BLOCK + 2 * FS_SWEEPS) * (FS_BLOCK + 2 * FS_SWEEPS + 1) };

/* The shore is the ground within FS_BAND cells of an obstacle's edge, on either side. Its directory
 * gives each block of the finest level its nodes, or else one of these two. On a coarser level it
 * gives its openness (grid/coast.h), or only tells whether it is open. */
enum { FS_OPEN_BLOCK, FS_SOLID_BLOCK };

/* A smooth edge may lie on the levels up to this one (grading/shore.cl). On a coarser, its error
 * would no longer fall with the spacing. A node that is less open than this has no equation. */
enum { FS_COAST_DEPTH = 3 };
#define FS_LEAST_OPENNESS 0.1F

/* What an entry of the directory knows of the edge. A block in an obstacle is on the same side of
 * the front as its `home`, which has open ground. Far from any it has none, and either serves. */
typedef struct {
    float normal_x, normal_y; /* of the nearest edge, if that is straight; and else 0 */
    float distance;           /* of the block's first node from that line */
    int home;
    int beside, pinned; /* a bit for each quadrant: it is near an edge; one that is not smooth */
} fs_coast;

/* Specks that would give a block more regions than this get no numbers. */
enum { FS_REGIONS_A_BLOCK = 16 };
#define FS_BOUNDLESS_SINK 1e30F /* the sink of a node that fixes its region's level */

/* Over a region's leaves, or those in one block (multigrid/regions.cl). */
typedef struct {
    FS_REAL region, volume, sink, residual;
    FS_REAL unrest;            /* the sum of the residuals' sizes */
    FS_REAL minus_least, most; /* of its values; `most` is huge unless all are at rest */
} fs_region_sum;

typedef struct {
    FS_REAL by;
    FS_REAL level; /* at which it is kept, or NaN */
} fs_region_shift;

/* Where the front may be traced: the cell to a node's north-east, and the node's two edges. */
enum { FS_TRACES_CELL = 1, FS_TRACES_X = 2, FS_TRACES_Y = 4, FS_TRACES_ALL = 7 };

typedef struct {
    float distance;            /* from the edge; below 0 in an obstacle */
    float normal_x, normal_y;  /* out of the obstacle */
    float volume, east, north; /* the open shares of its cell, and of two of that cell's faces */
    int image;                 /* FS_NONE unless it lies a little way into an obstacle */
    int traces;
    float curvature; /* of the edge; above 0 round a pillar, but 0 at a corner */
    float fanning;   /* the divergence of the normal, which is 1 / distance round a corner */
    int region;      /* of the ground that is joined to it; FS_NONE if its cell is closed */
} fs_shore_node;

/* The value at a node's mirror image in the edge, as a sum over a square of open nodes. */
enum { FS_IMAGE_SIDE = 5, FS_IMAGE_NODES = 25 };

typedef struct {
    int i, j; /* the square's first node */
    float weights[FS_IMAGE_NODES];
} fs_image;

/* An operand times a factor, and then a term. Each is one of the numbers, or FS_NONE. */
typedef struct {
    int factor, term, kind;
} fs_linear;

/* A line of a compiled formula (operations.h): register `to` gets the operation on the registers a,
 * b and c. A leaf's operands say where it is stored. Sums and products take b's linear form. */
typedef struct {
    int operation, to, a, b, c;
    fs_linear linear;
} fs_instruction;

/* The first planes (terms/planes.cl) are scratch. A drift needs all four. */
enum { FS_PLANE_ATTRACTION, FS_PLANE_DRIFT, FS_PLANE_CARGO, FS_PLANE_SPARE, FS_DRIFT_PLANES };

/* The blocks that a launch stores in a plane: those near the front, the others, or both. */
enum { FS_NEAR_BLOCKS = 1, FS_FAR_BLOCKS, FS_ALL_BLOCKS };

/* What a term is on a block. If its sum is not finite, it failed at that place and density. */
typedef struct {
    FS_REAL sum, least, most;
    FS_REAL x, y, u;
} fs_finding;

/* A block has one for each of these. Those that a field lacks stay 0. */
enum {
    FS_FOUND_FIELD_FACTOR, /* of the diffusivity: that which names fields */
    FS_FOUND_ATTRACTION,
    FS_FOUND_DRIFT_X,
    FS_FOUND_DRIFT_Y,
    FS_FOUND_REACTION, /* its sum is without the held nodes, and `most` is of its slope's size */
    FS_FOUND_FLOW_X,   /* the sum of what it brings, and the most cells that it crosses in unit time
                        */
    FS_FOUND_FLOW_Y,
    FS_FOUND_SLOPE, /* of a coupled field's reaction, with its sign */
    FS_FOUND_FACES, /* the most, as a share of the equation's diffusivity */
    FS_FINDINGS
};

/* The front from a point to the next, as a circular arc. */
typedef struct {
    FS_REAL tangent_x, tangent_y, radius; /* of the chord, and half its length */
    FS_REAL curvature, cosine;
    FS_REAL both_curvatures; /* with that round the axis, on a body of revolution */
    FS_REAL bend;            /* of the edge, if the front ends here (front/contact.h) */
    FS_REAL corner;          /* the angle by which it turns from the arc before */
    FS_REAL of_rise, of_rise_before, of_rise_after; /* a value's second difference along it */
} fs_arc;

/* A band node's closest point, `along` the chord that starts at its front point. */
typedef struct {
    FS_REAL distance, along, normal_x, normal_y;
} fs_foot;

typedef struct {
    FS_REAL speed, acceleration;
} fs_motion;

/* Of a block, or of several. */
typedef struct {
    int tiles, points;
    int chosen; /* a bit for each of a block's tiles */
} fs_band_count;

/* a + b N + c N^2, where N takes each of the filter's moments to the next, so N^3 = 0. */
typedef struct {
    FS_REAL a, b, c;
} fs_series;

/* A part of the front: the moments at its start are sum + decay (those at its end). */
typedef struct {
    fs_series sum, decay;
} fs_segment;

/* Sums and maxima of a field over a block. Sums count in cells of the finest level. */
enum {
    FS_TALLY_MASS,
    FS_TALLY_SQUARES, /* for a logistic reaction; but see terms/pointwise.cl */
    FS_TALLY_AREA,
    FS_TALLY_VOLUME, /* which on a plane is the area */
    FS_TALLY_NODES,
    FS_TALLY_SUMS,
    FS_TALLY_MINUS_MIN = FS_TALLY_SUMS,
    FS_TALLY_MAX,
    FS_TALLY_RESIDUAL, /* the size of the last sweep */
    FS_TALLIES
};

/* Sums of squares and maxima over a block of the last two steps, over the largest W. */
enum {
    FS_HISTORY_SIZES,
    FS_HISTORY_CHANGES,
    FS_HISTORY_SLOPES, /* of the change, over a cell */
    FS_HISTORY_SECONDS,
    FS_HISTORY_SPARE,                /* so that these are folded as tallies are */
    FS_HISTORY_RISE = FS_TALLY_SUMS, /* the largest change, or 0 */
    FS_HISTORY_FADING,               /* 1 if a nearly level density is about to underflow */
    FS_HISTORIES
};

/* The host reads back a few parts of this record after a step, and merges them. Sums come first,
 * then maxima. Before the parts stand the numbers of blocks last chosen, one for each level. */
enum {
    FS_RECORD_MASS,
    FS_RECORD_AREA,
    FS_RECORD_PERIMETER,
    FS_RECORD_VOLUME,
    FS_RECORD_SURFACE,
    FS_RECORD_NODES,
    FS_RECORD_SUPPLY,       /* the rate at which the reaction and held walls give mass */
    FS_RECORD_FLUX,         /* and that at which it comes through the front */
    FS_RECORD_PUSH,         /* the flux, times kappa / D */
    FS_RECORD_STRENGTH_SUM, /* of kappa / D along the front */
    FS_RECORD_JUMP_SUM,     /* of |S| along the front, at the start (first_jump.cl) */
    FS_RECORD_SPEED_SUM,    /* of |V|; it carries a non-finite speed, which a maximum would drop */
    FS_RECORD_DEVIATION,    /* of V from a given speed, along the front */
    FS_RECORD_DEVIATION_SQUARES,
    FS_RECORD_SPEED_SLOPES, /* the squares of dV/ds */
    FS_RECORD_ILL_LENGTH,   /* of the front on which short ripples grow, at q r */
    FS_RECORD_ILL_SUM,      /* of r there */
    FS_RECORD_SLOPE_SUM,    /* of a coupled field's reaction */
    FS_RECORD_HISTORY,      /* its sums, in their order */
    FS_RECORD_SUMS = FS_RECORD_HISTORY + FS_TALLY_SUMS,
    FS_RECORD_MINUS_U_MIN = FS_RECORD_SUMS,
    FS_RECORD_U_MAX,
    FS_RECORD_MINUS_FRONT_U_MIN,
    FS_RECORD_FRONT_U_MAX,
    FS_RECORD_RESIDUAL,
    FS_RECORD_MINUS_SPEED_MIN,
    FS_RECORD_SPEED_MAX,
    FS_RECORD_SPEED_CHANGE,
    FS_RECORD_RIPPLE_SPEED, /* the largest |r| */
    FS_RECORD_RISE,
    FS_RECORD_FADING,
    FS_RECORD_SLOPE,        /* of a reaction that is stored */
    FS_RECORD_RISING_SLOPE, /* of a coupled field's, with its sign */
    FS_RECORD_FLOW,         /* cells that a drift crosses in unit time */
    FS_RECORD_DIFFUSIVITY,  /* of the faces */
    FS_RECORD_FRONT_STEFAN,
    FS_RECORD_FRONT_DIFFUSION_TIME,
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
