/* The solver's buffers, and the stages of a step. */
#ifndef FS_SOLVER_INTERNAL_H
#define FS_SOLVER_INTERNAL_H

#include "solver/device.h"
#include "solver/solver.h"

/* Grouped by what their size depends on: the grid, the band's tiles, the front's points. */
typedef enum {
    FS_PHI,
    FS_FRONT_KINDS,
    FS_TILES,
    FS_SLOTS,
    FS_OLD_SLOTS,
    FS_MASKS,
    FS_LIVE,
    FS_FIRST_POINTS,
    FS_COUNTERS,
    FS_CHUNKS,
    FS_CHUNK_SUMS,
    FS_RECORDS,
    FS_MOTION,
    FS_STAGE,
    FS_FOOT_POINTS,
    FS_FEET,
    FS_LINKS,
    FS_POINTS,
    FS_FRONT_DENSITY,
    FS_FRONT_SPEED,
    FS_ARCS,
    FS_BASE,
    FS_STRETCHES,
    FS_JOINED,
    FS_ONWARD,
    FS_FARTHER,
    FS_BUFFERS
} fs_buffer_name;

/* The buffers of a species. Its blocks' kinds serve as the finest level's while it is in hand. */
typedef enum {
    FS_U,
    FS_CHANGE,
    FS_BEND,
    FS_TALLY,
    FS_OWN_KINDS,
    FS_TABLE,
    FS_BAND_SLOPES,
    FS_FITS,
    FS_SPECIES_BUFFERS
} fs_species_buffer;

/* The buffers of a multigrid level. The finest has no E. */
typedef enum { FS_KINDS, FS_WX, FS_WY, FS_R, FS_E, FS_SPARE, FS_LEVEL_BUFFERS } fs_level_buffer;

typedef struct {
    bool is_finest;
    int cells_x, cells_y;
    fs_axis x, y;
    fs_buffer *buffers[FS_LEVEL_BUFFERS];
} fs_level;

/* The kernels' units, in the user's. They are powers of two, so that converting rounds nothing. */
typedef struct {
    double length, time, density;
} fs_units;

struct fs_solver {
    fs_units units;
    fs_problem problem;
    fs_device *device;
    fs_parameters parameters; /* of the finest level, in the current step */
    fs_buffer *buffers[FS_BUFFERS];
    fs_buffer *species_buffers[FS_MOST_SPECIES][FS_SPECIES_BUFFERS];
    fs_level levels[FS_MOST_LEVELS];
    int level_count;
    int levels_in_use;
    int tile_capacity, point_capacity;
    int band_tiles;
    double residual; /* of the last solve, as a share of the species' largest value */
    double least_potentials[FS_MOST_SPECIES], most_potentials[FS_MOST_SPECIES];
    double supplies[FS_MOST_SPECIES], fluxes[FS_MOST_SPECIES]; /* see balance.c */
    double jump_strength;                                      /* of the state just loaded */
    bool has_shifted;                                          /* since the last step */
    fs_solver_state state;
};

/* A buffer, or one of the species in hand, by its short name. Needs `solver` in scope. */
#define B(name) (solver->buffers[FS_##name])
#define OWN(name) (solver->species_buffers[solver->parameters.outside][FS_##name])
#define FS_BUFFER_LIST(...) ((fs_buffer *const[]){__VA_ARGS__, NULL})

/* Launches a LIST or TEAMS kernel on the finest level. Needs `solver` and `error` in scope. */
#define FS_LAUNCH(kernel, items, ...)                                                              \
    fs_device_launch(solver->device, FS_KERNEL_##kernel, &solver->parameters, (size_t)(items), 1,  \
                     FS_BUFFER_LIST(__VA_ARGS__), error)

/* Launches a GRID kernel over the level that the parameters describe. */
#define FS_LAUNCH_GRID(kernel, level_parameters, ...)                                              \
    fs_device_launch(solver->device, FS_KERNEL_##kernel, level_parameters,                         \
                     (size_t)(level_parameters)->x.nodes, (size_t)(level_parameters)->y.nodes,     \
                     FS_BUFFER_LIST(__VA_ARGS__), error)

static inline void fs_swap_buffers(fs_buffer **a, fs_buffer **b)
{
    fs_buffer *kept = *a;
    *a = *b;
    *b = kept;
}

static inline int fs_divide_up(int count, int size)
{
    return (count + size - 1) / size;
}

/* These also size up grids that are too large to run. */
static inline size_t fs_level_blocks(const fs_level *level)
{
    return (size_t)fs_divide_up(level->x.nodes, FS_BLOCK_WIDTH) * (size_t)level->y.tiles;
}

static inline size_t fs_level_chunks(const fs_level *level)
{
    return ((size_t)level->x.tiles * (size_t)level->y.tiles + FS_CHUNK - 1) / FS_CHUNK;
}

/* species.c */
fs_parameters fs_parameters_for(const fs_solver *solver, int species);
void fs_take_in_hand(fs_solver *solver, int species);
/* Fails, with the term and the density, where a species has left the range of its terms. */
fs_status fs_check_ranges(const fs_solver *solver, fs_error *error);

/* storage.c: grows the band and front buffers so that these counts leave room for a step. */
fs_status fs_solver_reserve(fs_solver *solver, int tiles, int points, fs_error *error);

/* record.c: updates the state from the device's record, in the step's one read. */
fs_status fs_solver_measure(fs_solver *solver, fs_error *error);

/* balance.c: at the start, before a step, and after it. */
void fs_open_balance(fs_solver *solver);
double fs_repaying_haste(const fs_solver *solver, double dt);
void fs_keep_balance(fs_solver *solver, const fs_solver_state *before);

/* step_length.c */
double fs_first_step(const fs_problem *problem);
double fs_time_scale(const fs_problem *problem, const fs_solver_state *state);
double fs_wanted_step(const fs_problem *problem, const fs_solver_state *state);
void fs_lag_speeds(const fs_problem *problem, fs_solver_state *state);
double fs_steps_to_land(const fs_problem *problem, double remaining, double wanted);

/* front.c */
fs_status fs_front_advect(fs_solver *solver, fs_error *error);
fs_status fs_front_list_loaded(fs_solver *solver, fs_error *error);
fs_status fs_front_trace(fs_solver *solver, fs_error *error);
fs_status fs_front_locate(fs_solver *solver, double dt, fs_error *error);
fs_status fs_front_measure_jumps(fs_solver *solver, fs_error *error);
fs_status fs_front_soften_jumps(fs_solver *solver, fs_error *error);
fs_status fs_front_extend_speed(fs_solver *solver, fs_error *error);

/* density.c */
fs_status fs_density_tally(fs_solver *solver, fs_error *error);
/* For each species, cycles from the guess in the parameters, and then from each result. */
fs_status fs_density_solve(fs_solver *solver, int cycles, fs_error *error);
/* The guess that is the present density. */
fs_guess fs_standing_guess(float bend_weight);

/* multigrid.c */
void fs_multigrid_set_shift(fs_solver *solver, double shift);
fs_status fs_multigrid_coarsen(fs_solver *solver, fs_error *error);
/* A cycle up to the finest level's last sweeps, whose parameters it gives. */
fs_status fs_multigrid_cycle(fs_solver *solver, fs_parameters *finest, fs_error *error);
/* For sweeps on the finest level alone. */
fs_parameters fs_multigrid_polish(const fs_solver *solver);
/* The factor by which a cycle cuts the residual, at best. */
#define FS_CYCLE_GAIN 0.05

#endif
