/* The level-set solver. To begin, call fs_solver_load and fs_solver_start. To go on from a saved
 * state, call fs_solver_lay_out, write phi, call fs_solver_restore, and write the other arrays. */
#ifndef FS_SOLVER_H
#define FS_SOLVER_H

#include "model/problem.h"
#include "shared/layout.h"
#include "solver/backend.h"

typedef struct fs_solver fs_solver;

/* The arrays that hold the whole state. */
typedef enum {
    FS_ARRAY_PHI,    /* in cells */
    FS_ARRAY_VALUE,  /* a field's potential, which is continued a little way across the front */
    FS_ARRAY_CHANGE, /* of that over the last step, in the solver's unit */
    FS_ARRAY_SECOND_CHANGE,
    FS_ARRAY_SPEED,
    FS_ARRAY_ACCELERATION,
    FS_ARRAY_SLOPE, /* a field's, at the closest point of the front; only with a typed motility */
    FS_ARRAY_KINDS
} fs_array_kind;

typedef struct {
    fs_array_kind kind;
    int row; /* of the field; 0 for the front's arrays */
} fs_array;

#define FS_PHI ((fs_array){FS_ARRAY_PHI, 0})

static inline fs_array fs_values_of(int row)
{
    return (fs_array){FS_ARRAY_VALUE, row};
}

/* What a sum of masses has gained beyond its supply (balance.c). */
typedef struct {
    double missed, peak_mass;
    double rate; /* of supply over the last step; NaN if that is not known */
} fs_account;

/* The run's check on itself. */
typedef struct {
    fs_account front;     /* of the fields that lead it */
    double share;         /* that the worst account has missed; NaN if there is none */
    double first_density; /* the largest at the start */
    double jump_strength; /* the first front's mean of |kappa J / D| */
    double worst;         /* the largest size of the share */
} fs_balance;

/* What a field's terms last were. */
typedef struct {
    double diffusivity, slope;             /* the largest of D and of df/du */
    double front_kappa, front_diffusivity; /* the largest |kappa|, and the least D */
    /* Of a coupled field: */
    double rising_slope, mean_decay; /* the largest df/du, and the mean of -df/du */
    double flow;                     /* the most cells that its drift crosses in unit time */
} fs_sizes;

typedef struct {
    double mass, least, most, front_least, front_most; /* the extremes are of the density */
    fs_sizes sizes;
    double push;       /* the kappa / D by which its mass counts in the balance, where terms vary */
    double first_size; /* of its values at the start */
    fs_account account; /* unless it is in the front's */
    int planned_cycles; /* for the next step */
    bool is_signed;     /* it may be negative */
    bool is_adrift;     /* it is steady, and nothing fixes its level in some region */
    bool rises;         /* anywhere */
    bool is_fading;     /* a nearly level density is about to underflow */
} fs_field_state;

/* What the last steps say of their own error (step_error.c). A step of 0 is not measured yet. */
typedef struct {
    double density_step, ripple_step;   /* the longest that are accurate */
    double coupled_step;                /* the longest that keeps the fields' exchanges stable */
    double rate;                        /* at which the densities' change itself changes */
    double cell_wavenumber;             /* of that change, times the spacing */
    double lagged_t, lagged_unevenness; /* running means of t, and of V's deviation */
} fs_pace_state;

/* What can hold a step short. */
typedef enum {
    FS_BY_LAST_STEP,
    FS_BY_START,
    FS_BY_MAX_STEP,
    FS_BY_FRONT,
    FS_BY_REACTION,
    FS_BY_DENSITY,
    FS_BY_RIPPLE,
    FS_BY_TERM,
    FS_BY_JUMP,
    FS_BY_DRIFT,
    FS_BY_COUPLING,
    FS_STEP_CAUSES
} fs_step_cause;

typedef struct {
    double length;
    fs_step_cause cause;
    int which; /* the field's row; for a term or a jump, its node */
} fs_step_bound;

static inline fs_step_bound fs_shorter(fs_step_bound limit, fs_step_bound other)
{
    return other.length < limit.length ? other : limit;
}

/* The state as numbers. An extreme of nothing is NaN. */
typedef struct {
    double t, dt;
    double earlier_dt; /* of the step before */
    double area, perimeter, x_min, x_max;
    double volume, surface; /* of a body of revolution; on a plane, the area and the perimeter */
    fs_field_state fields[FS_MOST_FIELDS];
    long shifted_cells; /* by which the grid has followed the front */
    double speed_min, speed_max, largest_speed_change;
    double mean_speed;   /* of |V| over the front */
    double ripple_speed; /* the largest |r|, where a short ripple grows at q r */
    double ill_gain;     /* the cells of r dt, since r > 0 on a part of the front */
    bool is_ill_posed;   /* once it has been */
    double smoothing;    /* the filter's length from then on, and else 0 */
    double wanted_step;  /* before it was shortened to land on a time */
    fs_step_bound limit; /* that held it */
    fs_pace_state pace;
    fs_balance balance;
    double home;   /* where the grid keeps the front; NaN if it does not follow */
    double jump_t; /* when a term last jumped, and after which step */
    long jump_step;
    double most_nodes;  /* that have held a density at one time */
    double grid_travel; /* cells that the front may have moved since the grid was chosen */
    long grid_steps;    /* and steps */
    long steps;
    long cycles; /* of multigrid, in all */
    int front_points;
} fs_solver_state;

static inline void fs_set_ill_posed(fs_solver_state *state, const fs_model *model, bool is_so)
{
    state->is_ill_posed = is_so;
    state->smoothing = is_so ? model->smoothing : 0;
}

/* The front as curves with the population on their left. A closed curve repeats its first point,
 * and one that crosses a periodic seam is cut there. */
typedef struct {
    double x, y;
    int curve;
    int row; /* of the grid that the point lies on, or -1 */
} fs_front_point;

typedef struct {
    fs_front_point *points; /* release with free */
    size_t count;
} fs_front;

fs_kernel_set fs_kernels_for(const fs_problem *problem);
/* Refuses a grid that the device cannot hold. */
fs_status fs_solver_check_size(const fs_problem *problem, const fs_device *device, fs_error *error);
fs_status fs_solver_create(const fs_problem *problem, fs_device *device, fs_solver **created,
                           fs_error *error);
void fs_solver_free(fs_solver *solver);

/* Arrays move a few rows at a time, so the host never holds a whole fine grid. */
int fs_solver_block_rows(const fs_grid *grid, int first_row);
size_t fs_solver_block_nodes(const fs_grid *grid);
bool fs_solver_has_array(const fs_solver *solver, fs_array array);
/* Whether the device holds it in single precision, whatever the run's. */
bool fs_array_is_single(fs_array array);
/* Both take whole rows of the finest level. Reading interpolates where that is not stored, and
 * writing leaves those nodes out. */
fs_status fs_solver_write(fs_solver *solver, fs_array array, int first_row, int rows,
                          const double *values, fs_error *error);
fs_status fs_solver_read(const fs_solver *solver, fs_array array, int first_row, int rows,
                         double *values, fs_error *error);
/* A field's density, which is its value on the front where it is vacant, or phi as a length. Both
 * are NaN in obstacles. */
fs_status fs_solver_read_visible(const fs_solver *solver, fs_array array, int first_row, int rows,
                                 double *values, fs_error *error);
fs_status fs_solver_read_front(const fs_solver *solver, fs_front *front, fs_error *error);

/* The front, read in two stages: a copy from the device, which any thread may then trace. */
typedef struct {
    fs_grid grid;
    const fs_shore *shore; /* borrowed */
    double x_offset;
    int count;
    bool is_double;
    void *vertices; /* as the device has them; release with free, whatever the status */
} fs_front_copy;

/* Reads as fs_device_read_later does. */
fs_status fs_solver_copy_front(const fs_solver *solver, fs_front_copy *copy, fs_error *error);
fs_status fs_front_copy_trace(const fs_front_copy *copy, fs_front *front, fs_error *error);

/* The edges of each level that is not whole, as curves of two points. Free them whatever the
 * status. */
fs_status fs_solver_read_levels(const fs_solver *solver, fs_front *edges, fs_error *error);

/* An image of a field's density at the centres of its pixels, with row 0 at y = 0. */
typedef struct {
    int row, width, height;
    double low, high; /* of the first shade and the last */
    int shades;       /* and this one stands for a vacant pixel */
} fs_sampling;

fs_status fs_solver_sample(const fs_solver *solver, fs_sampling how, fs_shade *pixels,
                           fs_error *error);
/* Samples through an image on the device, and reads as fs_device_read_later does. */
fs_status fs_solver_sample_later(const fs_solver *solver, fs_sampling how, fs_shade_buffer image,
                                 fs_shade *pixels, fs_error *error);

/* The first state, as rows of the finest level. Each thread opens a cursor of its own. A row is
 * asked for twice, and a few more often. */
typedef struct {
    void *context;
    fs_status (*open)(void *context, void **cursor, fs_error *error);
    /* Fills phi and each field's potential. */
    fs_status (*give_row)(void *cursor, int j, double *phi, double *const *potentials,
                          fs_error *error);
    void (*close)(void *cursor); /* whatever the status of `open` */
    /* Asked now and then, by the calling thread. */
    fs_status (*may_go_on)(void *context, fs_error *error);
} fs_row_source; /* without `open`, the cursor is the context; only `give_row` must be set */

/* Chooses the first grid, and fills it. */
fs_status fs_solver_load(fs_solver *solver, const fs_row_source *source, fs_error *error);

/* The layout is a byte for each block of each level, row by row, from the finest level on. */
size_t fs_solver_layout_size(const fs_solver *solver);
fs_status fs_solver_read_layout(const fs_solver *solver, unsigned char *layout, fs_error *error);
bool fs_solver_is_layout(const fs_solver *solver, const unsigned char *layout, size_t size);
/* NULL stands for a uniform grid. */
fs_status fs_solver_lay_out(fs_solver *solver, const unsigned char *layout, fs_error *error);
/* An array as it is stored: a number of blocks, each of FS_BLOCK_NODES values. */
int fs_solver_stored_blocks(const fs_solver *solver, fs_array array);
fs_status fs_solver_read_blocks(const fs_solver *solver, fs_array array, int first, int count,
                                double *values, fs_error *error);
/* Leaves `values` changed. */
fs_status fs_solver_write_blocks(fs_solver *solver, fs_array array, int first, int count,
                                 double *values, fs_error *error);

/* Makes phi, which may be any level set, a distance, and finds the first speed. */
fs_status fs_solver_start(fs_solver *solver, fs_error *error);
fs_status fs_solver_restore(fs_solver *solver, const fs_solver_state *state, fs_error *error);
/* One step, of a length that lands on `until` after a whole number of them. */
fs_status fs_solver_step(fs_solver *solver, double until, fs_error *error);
/* A step begins with this. If it fails, as when the device is full, the state is still sound. */
fs_status fs_solver_make_room(fs_solver *solver, fs_error *error);
const fs_solver_state *fs_solver_current(const fs_solver *solver);

/* A field with its present diffusivity, and with its reaction's steepest slope as its growth. */
fs_field fs_present_field(const fs_solver *solver, int row);

/* Fills in the measures, after the columns of the series that `row` has. */
fs_status fs_solver_take_measures(fs_solver *solver, double *row, fs_error *error);

/* Nodes of a level's blocks that hold the first field: all, in mixed ones, and near the front. */
typedef struct {
    double all, mixed, near;
} fs_node_counts;

/* What the last step worked on. */
typedef struct {
    fs_node_counts nodes[FS_MOST_LEVELS];
    fs_node_counts solved[FS_MOST_LEVELS]; /* in blocks with leaves */
    double finest_blocks, graded_blocks;
    double ghosted_blocks; /* of those that are solved */
    double tiles, points;
} fs_census;

fs_status fs_solver_census(const fs_solver *solver, fs_census *census, fs_error *error);
/* Bytes on the device. */
double fs_solver_memory(const fs_solver *solver);

#endif
