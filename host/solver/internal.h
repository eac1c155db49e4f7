/* The solver's buffers, and the stages of a step. */
#ifndef FS_SOLVER_INTERNAL_H
#define FS_SOLVER_INTERNAL_H

#include "solver/device.h"
#include "solver/landscape.h"
#include "solver/solver.h"

/* storage.c gives each one's length. */
typedef struct {
    /* The levels: */
    fs_mesh_buffer meshes;
    fs_int_buffer maps, old_maps, row_counts;
    fs_block_marks_buffer marks;
    fs_content_buffer choices, grid_choices, contents; /* the next grid's, and this one's */
    fs_block_buffer blocks;
    fs_roles_buffer roles;
    fs_float_buffer shares;
    fs_node_state_buffer ghosts;
    fs_real_buffer phi, spare_field;
    /* The solve: */
    fs_float_buffer r, wx, wy, e, inertia, last_level;
    /* The band and the front: */
    fs_real_buffer records, stage, front_density, front_speed, base, fit_sums;
    fs_int_buffer counts, slots, old_slots, first_points, foot_points, onward, farther;
    fs_tile_buffer tiles;
    fs_node_mask_buffer masks, fitted;
    fs_tile_marks_buffer live;
    fs_band_count_buffer block_counts, sums;
    fs_motion_buffer motion, spare_motion;
    fs_foot_buffer feet;
    fs_link_buffer links;
    fs_point_buffer points;
    fs_arc_buffer arcs;
    fs_stretch_buffer stretches, joined;
    /* A landscape: */
    fs_instruction_buffer code;
    fs_real_buffer numbers, walls;
} fs_buffers;

/* A species on the device. */
typedef struct {
    fs_law law;
    fs_real_buffer u, tallies, histories, band_slopes;
    fs_float_buffer change, bend;
    fs_piece_buffer table;
    fs_slope_fit_buffer fits;
    /* In a landscape: */
    fs_real_buffer layers;
    fs_float_buffer faces, rates;
    fs_block_terms_buffer findings;
    fs_front_terms_buffer front_terms;
    fs_block_marks_buffer wanted;
    bool is_surveyed;
} fs_population;

/* Slots run from the finest level's to the coarsest's. */
typedef struct {
    int cells_x, cells_y;
    fs_mesh grid;
    fs_slots slots;
    int chosen; /* blocks, for the next grid */
} fs_level;

/* What the buffers have room for. */
typedef struct {
    int finest_slots, slots, tiles, points;
} fs_capacity;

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

/* Of the speed along the front. */
typedef struct {
    double unevenness, cell_slope; /* root mean squares: of its deviation, and its rise in a cell */
    double ill_cells, ill_speed;   /* the length on which short ripples grow at q r; the mean r */
} fs_front_ripples;

struct fs_solver {
    fs_units units;
    fs_problem problem;
    fs_device *device;
    fs_kernel_set kernels;
    fs_mesh grid;
    fs_buffers buffers;
    fs_population species[FS_MOST_SPECIES];
    fs_level levels[FS_MOST_LEVELS];
    int level_count, levels_in_use; /* the second, in the last solve */
    int top; /* the last level that may hold a density. It and all coarser ones are stored whole */
    int map_cells, map_rows; /* of all the levels */
    bool has_chosen;         /* the next grid, with the last step */
    int chosen_shift;
    fs_capacity capacity;
    int band_tiles;
    double filter_length; /* in cells, for the present front */
    double residual;      /* of the last solve, as a share of the species' largest value */
    double least_potentials[FS_MOST_SPECIES], most_potentials[FS_MOST_SPECIES];
    double supplies[FS_MOST_SPECIES], fluxes[FS_MOST_SPECIES]; /* see balance.c */
    double pushed_fluxes[FS_MOST_SPECIES], pushes[FS_MOST_SPECIES];
    double terms_time;   /* for which a landscape's terms are on the device */
    bool has_new_blocks; /* since those were evaluated */
    bool has_slopes;     /* of varied reactions, in this step */
    bool has_histories;  /* in this step's record */
    double histories[FS_MOST_SPECIES][FS_HISTORIES];
    fs_front_ripples ripples;
    bool can_follow;      /* the start fills the left wall, and leaves the right one vacant */
    double jump_strength; /* of the state just loaded */
    bool has_shifted;     /* since the last step */
    fs_solver_state state;
};

/* Needs `solver` in scope. */
#define LAUNCH(...) FS_LAUNCH_FROM(solver->device, solver->kernels, __VA_ARGS__)

static inline int fs_divide_up(int count, int size)
{
    return (count + size - 1) / size;
}

/* The arguments that place a kernel on the finest level, and on all. They need `b`, the buffers. */
#define FINEST .mesh = solver->grid, .maps = b->maps
#define LEVELS .meshes = b->meshes, .maps = b->maps, .blocks = b->blocks, .contents = b->contents

#define FORMULAS .scales = fs_scales_of(solver), .code = b->code, .numbers = b->numbers

static inline int fs_end_of(fs_slots slots)
{
    return slots.first + slots.count;
}

/* Of the levels from `first` to the top. */
static inline fs_slots fs_graded_slots(const fs_solver *solver, int first)
{
    const int end = fs_end_of(solver->levels[solver->top].slots);
    const int start = first > solver->top ? end : solver->levels[first].slots.first;
    return (fs_slots){start, end - start};
}

static inline void fs_swap(fs_buffer **a, fs_buffer **b)
{
    fs_buffer *const first = *a;
    *a = *b;
    *b = first;
}

/* levels.c: for the solver's problem. No block is chosen yet. */
void fs_lay_out_levels(fs_solver *solver);

/* grading.c */
/* Whether the grid is due to be chosen anew, and that choice, whose counts come with the record. */
bool fs_grid_is_due(const fs_solver *solver);
fs_status fs_grid_choose(fs_solver *solver, int shift, fs_error *error);
/* The parts of that: choosing and counting, or counting alone, and a read of the counts of its own.
 */
fs_status fs_grid_choose_from_marks(fs_solver *solver, bool is_new, int shift, fs_error *error);
fs_status fs_grid_count(fs_solver *solver, fs_error *error);
fs_status fs_grid_read_counts(fs_solver *solver, fs_error *error);
/* Makes the chosen grid the present one. The fields are still the old one's. */
fs_status fs_grid_adopt(fs_solver *solver, fs_error *error);
void fs_grid_note_counts(fs_solver *solver, const double *counts);
/* Chooses and moves until terms that are new have all the levels that they need. */
fs_status fs_grid_settle(fs_solver *solver, fs_error *error);
/* Moves the state to the chosen grid, if there is one. */
fs_status fs_grid_renew(fs_solver *solver, fs_error *error);
/* Brings the fringe of every coarse level up to date. */
fs_status fs_grid_inject(fs_solver *solver, const fs_population *own, fs_error *error);

/* layout.c: the first grid, from the marks of every level's blocks. */
fs_status fs_grid_from_marks(fs_solver *solver, const fs_block_marks *marks, fs_error *error);

/* fields.c: whether coarse levels hold it too. */
bool fs_is_on_all_levels(const fs_solver *solver, fs_field field);

/* follow.c: the cells by which a grid that follows its front is to move now. */
int fs_wanted_shift(const fs_solver *solver);

/* species.c */
typedef struct {
    double tolerance, least_size; /* see mark_roughness */
} fs_smoothness;

fs_smoothness fs_smoothness_of(const fs_solver *solver, int species, double largest_potential);
fs_law fs_law_of(const fs_solver *solver, int species);
/* Fails, with the term and the density, where a species has left the range of its terms. */
fs_status fs_check_ranges(const fs_solver *solver, fs_error *error);

/* Its present sizes, which are its numbers unless they vary. */
fs_sizes fs_sizes_of(const fs_solver *solver, int species);
/* The largest diffusivity times motility. */
double fs_present_diffusivity(const fs_solver *solver, int species);

/* varied.c: the second, the fourth and the last need a landscape. */
fs_scales fs_scales_of(const fs_solver *solver);
/* The code and the maps. */
fs_status fs_varied_write(fs_solver *solver, fs_error *error);
fs_status fs_varied_on_front(fs_solver *solver, fs_error *error);
/* Brings the laws, and the terms on the grid and its walls, to a time. */
fs_status fs_varied_move_to(fs_solver *solver, double t, fs_error *error);
/* Marks the blocks that its terms need. */
fs_status fs_varied_survey(fs_solver *solver, int species, fs_error *error);
/* After a failure: if a term is the cause, says which, where and when. */
bool fs_varied_blame(fs_solver *solver, fs_error *error);

/* storage.c: grows the buffers to hold the chosen blocks, and to leave the band room for a step. If
 * that fails, the state is as it was. */
fs_status fs_solver_reserve(fs_solver *solver, fs_error *error);

/* record.c: updates the state from the device's record, in the step's one read. */
fs_status fs_solver_measure(fs_solver *solver, fs_phase phase, fs_step step, fs_error *error);

/* balance.c: at the start, before a step, and after it. */
void fs_open_balance(fs_solver *solver);
double fs_repaying_haste(const fs_solver *solver, double dt);
void fs_keep_balance(fs_solver *solver, const fs_solver_state *before, double step_ratio);

/* Steps since the start, or since a term jumped. */
static inline long fs_age_of(const fs_solver_state *state)
{
    return state->steps - state->jump_step;
}

/* step_length.c */
double fs_first_step(const fs_problem *problem);
/* Of the front, halfway through the next step. 0 where there is none. */
double fs_fastest_speed(const fs_solver_state *state);
fs_step_bound fs_wanted_step(const fs_solver *solver);
double fs_steps_to_land(const fs_problem *problem, double remaining, double wanted);

/* step_error.c: before a step's record, and after the step. */
fs_status fs_tally_histories(fs_solver *solver, fs_error *error);
void fs_judge_step(fs_solver *solver, bool has_edge_moved);
/* The share by which the smoothest density that the grid can hold may change in a step. */
double fs_smoothest_share(const fs_grid *grid);

/* front.c */
fs_status fs_front_advect(fs_solver *solver, fs_step step, fs_error *error);
fs_status fs_front_list_loaded(fs_solver *solver, fs_phase phase, fs_error *error);
/* After the state has moved to a new grid, `shift` cells to the right. */
fs_status fs_front_move(fs_solver *solver, int shift, fs_error *error);
fs_status fs_front_trace(fs_solver *solver, fs_phase phase, fs_error *error);
fs_status fs_front_locate(fs_solver *solver, fs_phase phase, double dt, fs_error *error);
fs_status fs_front_measure_jumps(fs_solver *solver, fs_error *error);
fs_status fs_front_soften_jumps(fs_solver *solver, fs_error *error);

/* speed.c */
/* Whether short ripples now grow on a part of the front that is long enough to hold them. */
bool fs_amplifies_noise(const fs_solver *solver);
/* After a step: turns the filter on, once they have begun to grow. */
void fs_judge_front(fs_solver *solver);
double fs_tension_filter(const fs_solver *solver, double dt);
fs_status fs_extend_speed(fs_solver *solver, fs_phase phase, fs_step step, fs_error *error);

/* density.c */
fs_status fs_density_tally(fs_solver *solver, fs_error *error);
/* Finds the slopes of varied reactions at a step's guess, for its record. */
fs_status fs_density_find_slopes(fs_solver *solver, fs_step step, fs_error *error);
/* The same, and the rates, at the present density. */
fs_status fs_density_probe(fs_solver *solver, fs_error *error);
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

/* The levels that it takes to reach one which four sweeps solve. */
int fs_multigrid_depth(const fs_solve *solve);
/* Of a level, for transfers with its neighbour `other`. */
fs_cycle fs_multigrid_level(const fs_solve *solve, int depth, int other);
/* Four sweeps of the front's blocks, before the finest level's own. */
fs_status fs_multigrid_polish(const fs_solve *solve, fs_error *error);
/* All of a cycle but the finest level's sweeps. A step's first makes the coarse levels' rows. */
fs_status fs_multigrid_cycle(const fs_solve *solve, bool is_first, fs_guess guess, fs_error *error);
/* The factor by which a cycle cuts the residual, at best. */
#define FS_CYCLE_GAIN 0.05

#endif
