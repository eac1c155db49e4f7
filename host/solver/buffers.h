/* The device's buffers, by their owners. storage.c gives each one's length. */
#ifndef FS_SOLVER_BUFFERS_H
#define FS_SOLVER_BUFFERS_H

#include "solver/device.h"

typedef struct {
    fs_mesh_buffer meshes;
    fs_mesh_buffer open_meshes; /* as if every wall were held, for what has no mirror image */
    fs_int_buffer directory, old_directory, row_counts;
    fs_block_marks_buffer marks;
    fs_content_buffer choices, present_choices; /* the next grid's, and this one's */
    fs_block_buffer blocks;
    fs_overlap_buffer overlaps;
} fs_grid_buffers;

/* With obstacles. */
typedef struct {
    fs_shore_node_buffer nodes;
    fs_image_buffer images;
    fs_coast_buffer coast;
    fs_float_buffer openness;
    fs_int_buffer block_regions;
    fs_region_sum_buffer region_sums;
    fs_region_shift_buffer region_shifts;
} fs_shore_buffers;

/* The level set, and the tiles near its zero. */
typedef struct {
    fs_real_buffer phi;
    fs_int_buffer counts, slots, old_slots, foot_points;
    fs_tile_buffer tiles;
    fs_crossings_buffer crossings;
    fs_node_mask_buffer near;
    fs_tile_marks_buffer live;
    fs_band_count_buffer block_counts, sums;
    fs_motion_buffer motion;
    fs_foot_buffer feet;
} fs_band_buffers;

/* Lists along the front. */
typedef struct {
    fs_link_buffer links;
    fs_point_buffer points;
    fs_arc_buffer arcs;
    fs_trace_buffer traces; /* of all the fields */
    fs_real_buffer speed, base;
    fs_segment_buffer segments[2]; /* which the filter joins in turn */
    fs_int_buffer onward[2];
} fs_front_buffers;

/* The rows of the field that is being solved. Their weights are in the scratch. */
typedef struct {
    fs_float_buffer r, e, clearance, last_level;
    fs_float_buffer net_rates, diagonals, inertia; /* with a stored diagonal */
    fs_node_state_buffer ghosts;
} fs_solve_buffers;

/* Nothing here outlasts a stage of the step. An array that moves to another grid is written here,
 * and then changes places with the scratch. */
typedef struct {
    fs_real_buffer reals, band_reals, point_reals;
    fs_float_buffer floats[2];
    fs_motion_buffer motion;
} fs_scratch;

/* Of a steady field within one solve: its last mass, that mass's last change, and the sigma that
 * damps its swings, over its lowest mode. */
typedef struct {
    double mass, swing, damping;
} fs_settling;

/* A field on the device, and what its last record said beyond fs_field_state. */
typedef struct {
    fs_equation equation;
    double unit;                    /* of its values; a power of two, in the user's */
    fs_mesh levels[FS_MOST_LEVELS]; /* with its own held walls */
    fs_mesh_buffer meshes;          /* the same */
    fs_real_buffer u, tallies, histories, band_slopes, walls, layers;
    fs_float_buffer change, second_change, rates, decays, faces;
    fs_piece_buffer table;
    fs_finding_buffer findings;
    fs_block_marks_buffer wanted; /* by its terms of place */
    bool has_wanted;              /* that has been filled */
    double least_potential, most_potential;
    double residual;     /* of its last solve, as a share of its largest value */
    double ballast;      /* the part of its sigma that only steadies the cycles */
    double region_shift; /* the largest that its last cycle called for, in its unit */
    double least_size;   /* against which its residual counts, in this step */
    double supply, flux, pushed_flux, mean_push; /* see balance.c */
    double history[FS_HISTORIES];
    fs_settling settling;
    double slowness; /* about how many cycles like the last a damped field still has to go */
} fs_device_field;

#endif
