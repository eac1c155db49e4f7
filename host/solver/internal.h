/* The solver's buffers, and the stages of a step. */
#ifndef FS_SOLVER_INTERNAL_H
#define FS_SOLVER_INTERNAL_H

#include "solver/device.h"
#include "solver/solver.h"

/* storage.c gives each one's length. */
typedef struct {
    fs_real_buffer phi, records, stage, front_density, front_speed, base;
    fs_int_buffer counts, tiles, slots, old_slots, first_points, foot_points, onward, farther;
    fs_block_kind_buffer front_kinds;
    fs_node_mask_buffer masks;
    fs_tile_marks_buffer live;
    fs_band_count_buffer chunks, sums;
    fs_motion_buffer motion;
    fs_foot_buffer feet;
    fs_link_buffer links;
    fs_point_buffer points;
    fs_arc_buffer arcs;
    fs_stretch_buffer stretches, joined;
} fs_buffers;

/* A species on the device. */
typedef struct {
    fs_law law;
    fs_real_buffer u, tallies, band_slopes;
    fs_float_buffer change, bend;
    fs_block_kind_buffer kinds;
    fs_piece_buffer table;
    fs_slope_fit_buffer fits;
} fs_population;

/* Of multigrid. The finest has no `e`, and its kinds are each species' own. */
typedef struct {
    int cells_x, cells_y;
    fs_mesh grid;
    fs_block_kind_buffer kinds;
    fs_float_buffer wx, wy, r, e, spare;
} fs_level;

/* Where the present state came from. */
typedef enum {
    FS_RAW,    /* from the user, so phi is no distance yet */
    FS_LOADED, /* from the host, so there is no band and no earlier speed */
    FS_STEPPED,
    FS_REFINED /* the step's density was solved again */
} fs_phase;

/* The kernels' units, in the user's. They are powers of two, so that converting rounds nothing. */
typedef struct {
    double length, time, density;
} fs_units;

struct fs_solver {
    fs_units units;
    fs_problem problem;
    fs_device *device;
    fs_mesh grid;
    fs_buffers buffers;
    fs_population species[FS_MOST_SPECIES];
    fs_level levels[FS_MOST_LEVELS];
    int level_count, levels_in_use; /* the second, in the last solve */
    int tile_capacity, point_capacity;
    int band_tiles;
    double filter_length; /* in cells, for the present front */
    double residual;      /* of the last solve, as a share of the species' largest value */
    double least_potentials[FS_MOST_SPECIES], most_potentials[FS_MOST_SPECIES];
    double supplies[FS_MOST_SPECIES], fluxes[FS_MOST_SPECIES]; /* see balance.c */
    double jump_strength;                                      /* of the state just loaded */
    bool has_shifted;                                          /* since the last step */
    fs_solver_state state;
};

/* Needs `solver` in scope. */
#define LAUNCH(...) FS_LAUNCH(solver->device, __VA_ARGS__)

static inline int fs_divide_up(int count, int size)
{
    return (count + size - 1) / size;
}

/* These also size up grids that are too large to run. */
static inline size_t fs_level_blocks(const fs_level *level)
{
    return (size_t)fs_divide_up(level->grid.x.nodes, FS_BLOCK_WIDTH) * (size_t)level->grid.y.tiles;
}

static inline size_t fs_level_chunks(const fs_level *level)
{
    return ((size_t)level->grid.x.tiles * (size_t)level->grid.y.tiles + FS_CHUNK - 1) / FS_CHUNK;
}

/* species.c */
fs_law fs_law_of(const fs_solver *solver, int species);
/* Fails, with the term and the density, where a species has left the range of its terms. */
fs_status fs_check_ranges(const fs_solver *solver, fs_error *error);

/* storage.c: grows the band and front buffers so that these counts leave room for a step. */
fs_status fs_solver_reserve(fs_solver *solver, int tiles, int points, fs_error *error);

/* record.c: updates the state from the device's record, in the step's one read. */
fs_status fs_solver_measure(fs_solver *solver, fs_phase phase, fs_error *error);

/* balance.c: at the start, before a step, and after it. */
void fs_open_balance(fs_solver *solver);
double fs_repaying_haste(const fs_solver *solver, double dt);
void fs_keep_balance(fs_solver *solver, const fs_solver_state *before, double step_ratio);

/* step_length.c */
double fs_first_step(const fs_problem *problem);
double fs_time_scale(const fs_problem *problem, const fs_solver_state *state);
double fs_wanted_step(const fs_problem *problem, const fs_solver_state *state);
void fs_lag_speeds(const fs_problem *problem, fs_solver_state *state);
double fs_steps_to_land(const fs_problem *problem, double remaining, double wanted);

/* front.c */
fs_status fs_front_advect(fs_solver *solver, fs_step step, fs_error *error);
fs_status fs_front_list_loaded(fs_solver *solver, fs_phase phase, fs_error *error);
fs_status fs_front_trace(fs_solver *solver, fs_phase phase, fs_error *error);
fs_status fs_front_locate(fs_solver *solver, fs_phase phase, double dt, fs_error *error);
fs_status fs_front_measure_jumps(fs_solver *solver, fs_error *error);
fs_status fs_front_soften_jumps(fs_solver *solver, fs_error *error);

/* speed.c */
double fs_tension_filter(const fs_solver *solver, double dt);
fs_status fs_extend_speed(fs_solver *solver, fs_phase phase, fs_step step, fs_error *error);

/* density.c */
fs_status fs_density_tally(fs_solver *solver, fs_error *error);
/* For each species, cycles from the step's guess, and then from each result. */
fs_status fs_density_solve(fs_solver *solver, fs_phase phase, fs_step step, int cycles,
                           fs_error *error);

/* multigrid.c: one species' equation, (shift - laplacian) e = r. */
typedef struct {
    fs_solver *solver;
    const fs_population *species;
    double shift;
    double time_weight; /* the shift where the motility is 1 */
} fs_solve;

void fs_multigrid_choose_levels(const fs_solve *solve);
double fs_multigrid_diagonal(const fs_solve *solve, int depth); /* of a regular row */
/* Of a level, for transfers with its neighbour `other`. */
fs_cycle fs_multigrid_level(const fs_solve *solve, int depth, int other);
/* For sweeps on the finest level alone. */
fs_cycle fs_multigrid_polish(const fs_solve *solve);
fs_status fs_multigrid_coarsen(const fs_solve *solve, fs_error *error);
/* All of a cycle but the finest level's last sweeps. */
fs_status fs_multigrid_cycle(const fs_solve *solve, fs_error *error);
/* The factor by which a cycle cuts the residual, at best. */
#define FS_CYCLE_GAIN 0.05

#endif
