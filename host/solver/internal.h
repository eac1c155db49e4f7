/* The solver, and the stages of a step. */
#ifndef FS_SOLVER_INTERNAL_H
#define FS_SOLVER_INTERNAL_H

#include "model/measures.h"
#include "model/moment.h"
#include "solver/buffers.h"
#include "solver/shore/coast.h"
#include "solver/solver.h"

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
    int has_decays; /* since a field was first stiff */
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
    double length, time;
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
    fs_grid_buffers grid;
    fs_shore_buffers shore;
    fs_coast_map coast;
    fs_band_buffers band;
    fs_front_buffers front;
    fs_solve_buffers solve;
    fs_scratch scratch;
    fs_device_field fields[FS_MOST_FIELDS];
    fs_instruction_buffer code;
    fs_real_buffer numbers, records;
    fs_real_buffer planes, measured; /* see kernels/terms/planes.cl; and the measures' reductions */
    fs_finding_buffer findings;      /* of a term that is no field's */
    fs_mesh mesh;                    /* the finest */
    fs_level levels[FS_MOST_LEVELS];
    int level_count;
    int top; /* the last level that may hold a density. It and all coarser ones are stored whole */
    int directory_size, directory_rows; /* of all the levels */
    bool has_chosen;                    /* the next grid, with the last step */
    int chosen_shift;
    fs_capacity capacity;
    int band_tiles;
    double filter_length; /* in cells, for the present front */
    double terms_time;    /* for which the terms are on the device */
    bool has_terms;       /* for any time */
    bool needs_decays;
    bool has_new_blocks; /* since they were evaluated */
    bool has_slopes;     /* of the reactions that are programs, in this step's record */
    bool has_histories;  /* in this step's record */
    fs_front_ripples ripples;
    double measures[FS_MOST_MEASURES];
    bool has_measures;    /* of the present state */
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

/* Groups of a launch's arguments. */
#define FINEST .mesh = solver->mesh, .directory = solver->grid.directory
#define BLOCKS .meshes = solver->grid.meshes, .blocks = solver->grid.blocks
#define LEVELS BLOCKS, .directory = solver->grid.directory
#define OVERLAPS .overlaps = solver->grid.overlaps
#define PHI .phi = solver->band.phi
#define SHORE .shore = solver->shore.nodes
#define OPENNESS SHORE, .openness = solver->shore.openness, .coast_depth = solver->coast.depth
#define COAST .coast = solver->shore.coast
#define TILES .counts = solver->band.counts, .tiles = solver->band.tiles
#define FEET .foot_points = solver->band.foot_points, .feet = solver->band.feet
#define POINTS .links = solver->front.links, .points = solver->front.points
#define TRACES(of) .field = (of)->equation, .traces = solver->front.traces
#define STATE(of) .u = (of)->u, .change = (of)->change, .second_change = (of)->second_change
#define ROWS .r = solver->solve.r, .wx = solver->scratch.floats[0], .wy = solver->scratch.floats[1]
#define CODE .code = solver->code, .numbers = solver->numbers
/* These need `field` in scope, and take its walls and units. */
#define OWN_FINEST .mesh = field->levels[0], .directory = solver->grid.directory
#define OWN_BLOCKS .meshes = field->meshes, .blocks = solver->grid.blocks
#define OWN_LEVELS OWN_BLOCKS, .directory = solver->grid.directory
#define FORMULAS .scales = fs_scales_of(solver, field), CODE

/* NOLINTBEGIN(bugprone-macro-parentheses): the argument is a name to declare. */
#define FOR_EACH_DEVICE_FIELD(field)                                                               \
    for (fs_device_field *field = solver->fields;                                                  \
         field < solver->fields + solver->problem.model.count; ++field)
/* NOLINTEND(bugprone-macro-parentheses) */

static inline int fs_row_of(const fs_solver *solver, const fs_device_field *field)
{
    return (int)(field - solver->fields);
}

static inline const fs_field *fs_model_field(const fs_solver *solver, const fs_device_field *field)
{
    return &solver->problem.model.fields[fs_row_of(solver, field)];
}

/* The largest size of a field's values; 0 where it has no ground. */
static inline double fs_size_of(const fs_field_state *state)
{
    return fmax(fmax(-state->least, state->most), 0);
}

static inline const fs_field_terms *fs_terms_of(const fs_solver *solver,
                                                const fs_device_field *field)
{
    return fs_model_field(solver, field)->terms;
}

/* Whether a node's equation reads its neighbours. */
static inline bool fs_has_stencil(const fs_field *field)
{
    return !field->is_immobile || field->terms->coupled.has_drift;
}

/* Whether a wall or an obstacle holds a field's value. */
static inline bool fs_is_held_anywhere(const fs_solver *solver, const fs_device_field *field)
{
    const fs_shore *shore = solver->problem.shore;
    const bool *is_held = fs_terms_of(solver, field)->is_held;
    bool is_on_wall = false;
    for (fs_side wall = 0; wall < FS_SIDES; ++wall) {
        is_on_wall |= is_held[wall] && (shore == NULL || shore->is_wall_open[wall]);
    }
    return is_on_wall || is_held[FS_ON_OBSTACLES];
}

/* Whether they or the front do. */
static inline bool fs_is_anchored(const fs_solver *solver, const fs_device_field *field)
{
    return fs_is_held_anywhere(solver, field) ||
           (field->equation.side != FS_EVERYWHERE && solver->state.front_points > 0);
}

/* The least eigenvalue of the Laplacian in cells, were one wall held. */
static inline double fs_mode_of_walls(const fs_grid *grid)
{
    return pow(FS_PI / 2 / fmax(grid->cells_x, grid->cells_y), 2) / 2;
}

/* In the same units. A weaker mean decay fixes no level. */
static inline double fs_least_decay(const fs_grid *grid)
{
    return 1e-6 * fs_mode_of_walls(grid);
}

/* Of each wall's list of held values. */
static inline int fs_wall_length(const fs_solver *solver, const fs_field_terms *terms)
{
    return terms->has_varied_walls ? (int)fmax(solver->mesh.x.nodes, solver->mesh.y.nodes) : 1;
}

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
/* The parts of a choice, and a read of its counts that does not wait for the record. */
fs_status fs_grid_choose_from_marks(fs_solver *solver, bool is_new, int shift, fs_error *error);
fs_status fs_grid_count(fs_solver *solver, fs_error *error);
fs_status fs_grid_read_counts(fs_solver *solver, fs_error *error);
/* Makes the chosen grid the present one. The arrays are still the old one's. */
fs_status fs_grid_adopt(fs_solver *solver, bool is_first, fs_error *error);
void fs_grid_note_counts(fs_solver *solver, const double *counts);
/* Chooses the grid, and moves the state there. A place gains at most one level. */
fs_status fs_grid_choose_at_once(fs_solver *solver, fs_error *error);
/* Moves the state to the chosen grid, if there is one. */
fs_status fs_grid_renew(fs_solver *solver, fs_error *error);
/* Brings the fringe of every coarse level up to date. */
fs_status fs_grid_inject(fs_solver *solver, const fs_device_field *field, fs_error *error);

/* fields/regions.c */
bool fs_may_shift_regions(const fs_solver *solver, const fs_device_field *field);
/* Once the rows are assembled, and once the cycle is done. */
fs_status fs_regions_before_cycle(fs_solver *solver, fs_device_field *field, fs_error *error);
fs_status fs_regions_after_cycle(fs_solver *solver, const fs_device_field *field, fs_error *error);

/* shore/device.c. Without obstacles, these do nothing. */
/* Once the levels are laid out, and once the buffers exist. */
fs_status fs_survey_shore(fs_solver *solver, fs_error *error);
fs_status fs_send_shore(fs_solver *solver, fs_error *error);
/* After the blocks are numbered anew, which may have moved them. */
fs_status fs_place_shore(fs_solver *solver, bool is_moved, fs_error *error);
/* After a field's fringe is new: on all levels, or thoroughly on the one of that depth. */
fs_status fs_fill_coast(fs_solver *solver, const fs_device_field *field, int depth, bool is_start,
                        fs_error *error);
fs_status fs_mirror_level_set(fs_solver *solver, bool is_raw, bool is_traced, fs_error *error);
fs_status fs_mirror_field(fs_solver *solver, const fs_device_field *field, bool is_start,
                          fs_error *error);

/* Whether a field lives on all the ground outside the front. */
static inline bool fs_fills_ground(const fs_model *model)
{
    return fs_row_on(model, FS_OUTSIDE) >= 0 || fs_row_on(model, FS_EVERYWHERE) >= 0;
}

/* layout.c: the first grid, from the marks of every level's blocks. */
fs_status fs_grid_from_marks(fs_solver *solver, const fs_block_marks *marks, fs_error *error);

/* arrays.c: whether coarse levels hold it too. */
bool fs_is_on_all_levels(fs_array array);

/* first_marks.c: marks the blocks of the first grid from its rows. The marks start as zeros. */
fs_status fs_mark_first_grid(const fs_solver *solver, const fs_row_source *source,
                             fs_block_marks *marks, fs_error *error);

/* follow.c: the cells by which a grid that follows its front is to move now. */
int fs_wanted_shift(const fs_solver *solver);

/* scales.c */
typedef struct {
    double tolerance, least_size; /* see mark_roughness */
    double term_tolerance;        /* see mark_rough_terms */
} fs_smoothness;

fs_smoothness fs_smoothness_of(const fs_solver *solver, int row, double largest_potential);
/* Fails, with the term and the density, where a field has left the range of its terms. */
fs_status fs_check_ranges(const fs_solver *solver, fs_error *error);
/* Gives a field's state the sizes of its terms, from a record. Without one it keeps what it has. */
void fs_note_sizes(fs_solver *solver, int row, const double *record);
/* The largest diffusivity times motility. */
double fs_present_diffusivity(const fs_solver *solver, int row);

/* terms.c */
fs_scales fs_scales_of(const fs_solver *solver, const fs_device_field *field);
/* Gives each field's floor (FS_VARIABLE_FLOOR) among the graph's variables. */
void fs_set_floors(const fs_solver *solver, double *variables);
fs_status fs_find_faces(fs_solver *solver, const fs_device_field *field, fs_error *error);
/* Brings each field's equation, and its terms on the grid and the walls, to a time. */
fs_status fs_move_terms_to(fs_solver *solver, double t, fs_error *error);
/* Whether a field has terms of place, which need levels of their own. */
bool fs_terms_need_levels(const fs_field_terms *terms);
fs_status fs_mark_rough_terms(fs_solver *solver, fs_device_field *field, fs_error *error);

/* blame.c */
/* After a failure: if a term is the cause, says which, where and when. */
bool fs_blame_terms(fs_solver *solver, fs_error *error);
/* The field that has grown most, if it has grown by that factor; else -1. */
int fs_overgrown_row(const fs_solver *solver, double factor);
/* Fails, with its name, the place and the time. */
fs_status fs_tell_blow_up(fs_solver *solver, int row, fs_error *error);

/* planes.c: what terms name, as the kernels read it. */
static inline int fs_plane_nodes(const fs_solver *solver)
{
    const bool moves = solver->top > 0 || solver->problem.follows;
    return solver->problem.model.terms->code.plane_count == 0
               ? 0
               : (moves ? solver->capacity.slots : solver->capacity.finest_slots) * FS_BLOCK_NODES;
}
/* Terms are taken this far from the guess towards the linear extrapolation. At the extrapolation,
 * they would slow any growth by thrice as much as BDF2 speeds it up. */
#define FS_USUAL_BACK 0.4F
/* The guess that is the present value. */
static inline fs_guess fs_standing(fs_guess guess)
{
    return (fs_guess){
        .kept = 1, .second_kept = 1, .second_weight = guess.second_weight, .back = guess.back};
}
/* Whether each node has an equation of its own, in a step in which the field is explicit. */
static inline bool fs_may_be_pointwise(const fs_solver *solver, const fs_device_field *field)
{
    const fs_field *row = fs_model_field(solver, field);
    return !fs_has_stencil(row) && !row->is_steady && !solver->problem.grid.has_obstacles;
}
/* Stores one field, if it has a plane; `beyond` is the guess on the front's other side. */
fs_status fs_store_field(fs_solver *solver, const fs_device_field *field, int variable,
                         fs_guess guess, fs_guess beyond, fs_error *error);
/* Stores the planes of a step, or all: the fields on `which` blocks, and with the far ones where
 * the front lies. */
fs_status fs_store_planes(fs_solver *solver, fs_guess guess, bool for_measures, int which,
                          fs_error *error);
fs_status fs_measure_cells(fs_solver *solver, bool for_measures, fs_error *error);
/* Where a term's values and findings go. Without a field, it is one for both sides of the front. */
typedef struct {
    const fs_device_field *field;
    int kind, plane;
    double elsewhere;
} fs_term_use;
fs_status fs_evaluate_term(fs_solver *solver, fs_program program, fs_term_use use, fs_error *error);
/* Adds the marks of the edges of thresholds, and of what is rough in the measures. */
fs_status fs_mark_planes(fs_solver *solver, fs_error *error);
bool fs_planes_need_levels(const fs_terms *terms);

/* coupling.c */
/* Finds the fields that may be negative, from the first state. */
void fs_find_signs(fs_solver *solver);
/* Decides which fields are stiff in a step of that length, and says whether any is. */
fs_status fs_choose_stiff(fs_solver *solver, double dt, bool *has_any, fs_error *error);
/* The longest step in which the fields may take each other's values from the past. */
double fs_coupled_step(const fs_solver *solver);

/* sources.c: what a field's equation takes from the planes. */
fs_status fs_couple_fields(fs_solver *solver, fs_phase phase, fs_guess guess, fs_error *error);
/* Of each reaction, if they are due. */
fs_status fs_measure_slopes(fs_solver *solver, fs_guess guess, fs_error *error);
fs_status fs_couple_faces(fs_solver *solver, const fs_device_field *field, fs_error *error);
/* The reaction and the drift, as rates. */
fs_status fs_evaluate_rates(fs_solver *solver, const fs_device_field *field, fs_step step,
                            fs_error *error);

/* storage.c: grows the buffers to hold the chosen blocks, and to leave the band room for a step. If
 * that fails, the state is as it was. */
fs_status fs_solver_reserve(fs_solver *solver, fs_error *error);

/* start.c */
/* The terms of the present state, which are those before its time unless they jump there. */
fs_status fs_recall_terms(fs_solver *solver, fs_error *error);
/* Before the first step: turns a jump at the front into a ramp. */
fs_status fs_soften_start(fs_solver *solver, fs_error *error);
/* Where a term jumps, the past says nothing of the next step. */
fs_status fs_restart(fs_solver *solver, fs_node jump, fs_error *error);

/* convergence.c: solves the fields of a step, finds the speed, and records, until the residuals are
 * small. */
fs_status fs_solve_step(fs_solver *solver, fs_step step, fs_error *error);
/* The field with the largest residual, of all or of the steady ones; NULL if there is none. */
const fs_device_field *fs_least_settled(const fs_solver *solver, bool of_steady);
void fs_damp_swings(fs_solver *solver, int pass);
double fs_steady_tolerance(const fs_solver *solver);
/* These refuse a steady field at the start, and fail later. */
fs_status fs_check_uniqueness(const fs_solver *solver, fs_error *error);
fs_status fs_tell_unsettled(const fs_solver *solver, const fs_device_field *field, fs_error *error);

/* record.c: updates the state from the device's record, in the step's one read. */
fs_status fs_solver_measure(fs_solver *solver, fs_phase phase, fs_step step, fs_error *error);

/* balance.c: at the start, before a step, and after it. */
void fs_open_balance(fs_solver *solver);
double fs_repaying_haste(const fs_solver *solver, double dt);
void fs_keep_balance(fs_solver *solver, const fs_solver_state *before, double step_ratio);

/* volume.c: after a step; or, without `before`, where the terms are new. */
void fs_keep_volume(fs_solver *solver, const fs_solver_state *before);
/* The speed that the next step adds. */
double fs_repaying_creep(const fs_solver *solver, double dt);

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

/* schedule.c: what terms of time ask of the steps. */
/* A switch that jumps then, or 0. */
fs_node fs_jump_at(const fs_problem *problem, fs_moment now);
/* `until`, or a jump that comes before it within a few steps of the length `wanted`. */
double fs_next_stop(const fs_problem *problem, fs_moment now, double wanted, double until);
/* The limit, or one that is short enough to follow the terms. */
fs_step_bound fs_following_step(const fs_problem *problem, const fs_field_state *fields,
                                fs_moment now, fs_step_bound limit);

/* step_error.c: before a step's record, and after the step. */
fs_status fs_tally_histories(fs_solver *solver, fs_error *error);
void fs_judge_step(fs_solver *solver, double earlier_speed, bool has_edge_moved);
/* The share by which the smoothest density that the grid can hold may change in a step. */
double fs_smoothest_share(const fs_grid *grid);

/* front.c */
fs_status fs_front_advect(fs_solver *solver, fs_step step, fs_error *error);
fs_status fs_front_list_loaded(fs_solver *solver, fs_phase phase, fs_error *error);
/* After the state has moved to a new grid, `shift` cells to the right. */
fs_status fs_front_move(fs_solver *solver, int shift, fs_error *error);
fs_status fs_front_trace(fs_solver *solver, fs_phase phase, fs_error *error);
fs_status fs_front_locate(fs_solver *solver, fs_phase phase, double dt, fs_error *error);

/* speed.c */
/* Whether short ripples now grow on a part of the front that is long enough to hold them. */
bool fs_amplifies_noise(const fs_solver *solver);
/* After a step: turns the filter on, once they have begun to grow. */
void fs_judge_front(fs_solver *solver);
double fs_tension_filter(const fs_solver *solver, double dt);
/* The front's law, from the fields' slopes; then the filter, and the extension to the band. */
fs_status fs_find_speed(fs_solver *solver, fs_phase phase, fs_step step, fs_error *error);

/* traces.c: each field on the front. */
fs_status fs_fields_on_front(fs_solver *solver, fs_phase phase, fs_error *error);
fs_status fs_fields_soften_jumps(fs_solver *solver, fs_error *error);
fs_status fs_fields_fit_slopes(fs_solver *solver, fs_error *error);
fs_status fs_fields_continue(fs_solver *solver, fs_phase phase, fs_step step, fs_error *error);

/* tally.c */
/* For the record of a state that no step has led to. */
fs_status fs_fields_tally(fs_solver *solver, fs_error *error);
/* From the level of that depth on. */
fs_status fs_field_tally(fs_solver *solver, const fs_device_field *field, int depth,
                         fs_error *error);
/* Of a field that has been tallied: the extremes that lie between a coarse level's nodes. */
fs_status fs_seek_extremes(fs_solver *solver, const fs_device_field *field, fs_error *error);

/* implicit_step.c */
/* Where a cycle stands in its step. `refinement` counts the times that the step has been taken up
 * again. */
typedef struct {
    fs_phase phase;
    int refinement, index, count;
} fs_cycle_place;
/* Cycles from the step's guess, and then from each result. */
fs_status fs_field_solve(fs_solver *solver, fs_device_field *field, fs_step step,
                         fs_cycle_place cycle, fs_error *error);

/* order.c */
/* Takes the terms at the new time, and solves each field. */
fs_status fs_fields_solve(fs_solver *solver, fs_phase phase, fs_step step, int refinement,
                          fs_error *error);
/* Solves only the steady ones, from the terms as they are. */
fs_status fs_fields_solve_steady(fs_solver *solver, fs_phase phase, fs_step step, int refinement,
                                 fs_error *error);

/* multigrid.c: the rows (sigma - L) e = r on one side of the front, and what e corrects. */
typedef struct {
    fs_solver *solver;
    const fs_device_field *field;
    int side;
    double lowest; /* eigenvalue that the sweeps must reach, if that is above least_sigma */
    double sigma, least_sigma; /* coarse levels take the least as their constant */
    bool has_faces, has_diagonal, spreads_diagonal;
    float unseen; /* see fs_cycle */
} fs_operator;

/* One cycle. A step's first makes the coarse levels' rows. */
fs_status fs_multigrid_cycle(const fs_operator *rows, bool is_first, bool is_last, fs_guess guess,
                             fs_error *error);
/* The factor by which a cycle cuts the residual, at best. */
#define FS_CYCLE_GAIN 0.05

#endif
