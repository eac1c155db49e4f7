#include "device/check_cases.h"

#include "base/system.h"
#include "model/measures.h"
#include "solver/shore/shore.h"
#include "solver/solver.h"

#include <stdlib.h>
#include <string.h>

const fs_check_use fs_check_uses[FS_CHECK_CASES] = {
    {FS_PLAIN_KERNELS, true},    {FS_GENERAL_KERNELS, true},  {FS_PLAIN_KERNELS, false},
    {FS_PLAIN_KERNELS, false},   {FS_GENERAL_KERNELS, true},  {FS_GENERAL_KERNELS, false},
    {FS_GENERAL_KERNELS, false}, {FS_GENERAL_KERNELS, false}, {FS_PLAIN_KERNELS, false}};

static double front_place(const fs_grid *grid)
{
    return 0.783 * grid->cells_x;
}

/* A front that is rippled where there is room. */
static fs_status give_row(void *context, int j, double *phi, double *const *potentials,
                          fs_error *error)
{
    (void)error;
    const fs_problem *problem = context;
    const fs_grid *grid = &problem->grid;
    const int nx = fs_grid_nx(grid);
    const double steepness = grid->has_obstacles ? 4 : 1;
    for (int k = 0; k < nx; ++k) {
        phi[k] = k - front_place(grid) -
                 0.012 * (grid->cells_y - 3) * cos(2 * FS_PI * j / grid->cells_y);
        for (int row = 0; row < problem->model.count; ++row) {
            potentials[row][k] = 1 - 0.9 * exp(-steepness * grid->spacing * fabs(phi[k]));
        }
    }
    return FS_OK;
}

#define UNIT_TERMS .diffusivity = "1", .growth = "1", .capacity = "1"
#define DECLARED_TERMS .kappa = "0", .growth = "0", .capacity = "1"
#define WAVE "(1 + sin(sqrt(x) + t)/4)"
#define FIELD_U                                                                                    \
    {                                                                                              \
        "u", "model", FS_INSIDE, .on_front = 0.1                                                   \
    }

/* A pillar on the front, and a wall that cuts off some vacant ground. */
static double pillar_and_wall(const void *context, double x, double y)
{
    (void)context;
    return fmin(hypot(x - 2.33, y - 0.41) - 0.21, fabs(x - 2.81) - 0.06);
}

static double smooth_edge(const void *context, double x, double y)
{
    (void)context;
    return x - 1.53 + 0.02 * y;
}

typedef struct {
    int cells_x, cells_y, count;
    bool is_revolved, is_closed;
    fs_obstacle_source obstacles;
    fs_field fields[4];
    fs_field_texts texts[4];
    const char *measure;
} check_case;

static const check_case cases[FS_CHECK_CASES - 1] = {
    /* On three levels, which move with the front. */
    {200, 33, 1, .fields = {FIELD_U}, .texts = {{{"1"}, "-0.5", UNIT_TERMS}}},
    /* A motility waves from one piece of its table to the next, so that a wrong look-up shows. */
    {130, 16, 2, .fields = {FIELD_U, {"v", "outside", FS_OUTSIDE, .on_front = 0.1}},
     .texts =
         {{{"1"}, "-0.5", UNIT_TERMS, .reaction = "u*(1 - u^2)", .motility = "1 + sin(60*u)/2"},
          {{"1"}, "0.1", UNIT_TERMS, .motility = "0.5 + v"}}},
    /* Too narrow to coarsen, for one work-group and for several. */
    {60, 3, 1, .fields = {FIELD_U}, .texts = {{{"1"}, "-0.5", UNIT_TERMS}}},
    {400, 3, 1, .fields = {FIELD_U}, .texts = {{{"1"}, "-0.5", UNIT_TERMS}}},
    /* Terms of place, on a body of revolution. */
    {200, 17, 1, .fields = {FIELD_U},
     .texts = {{{"1"}, "-0.5*" WAVE, WAVE, "1", "1", .reaction = "u*" WAVE}}, .is_revolved = true},
    /* Coupled fields: a stiff one that drifts, one that does not diffuse, and one everywhere. */
    {200, 17, 3,
     .fields = {FIELD_U,
                {"s", "s", FS_INSIDE, .is_declared = true},
                {"c", "c", FS_EVERYWHERE, .is_declared = true}},
     .texts = {{{"1"},
                "-0.5",
                "0.5 + s",
                "1",
                "1",
                .reaction = "u*((c > 0.9*u) - u)",
                .flows = {"c", "0.3"},
                .on_front = "c/9",
                .speed = "0.1*s"},
               {DECLARED_TERMS, .diffusivity = "0", .reaction = "u - s"},
               {{"1"}, DECLARED_TERMS, .diffusivity = "2", .reaction = "occupied - c"}},
     .measure = "integral(u > 0.6) + at(c, 7.9, 0.3)"},
    /* Obstacles, which hold one steady field and part another. A third stays put. */
    {60, 17, 4,
     .fields = {FIELD_U,
                {"c", "c", FS_EVERYWHERE, .is_declared = true, .is_steady = true},
                {"s", "s", FS_EVERYWHERE, .is_declared = true, .is_steady = true},
                {"m", "m", FS_EVERYWHERE, .is_declared = true}},
     .texts =
         {{{"1"}, "-0.5", UNIT_TERMS},
          {{[FS_ON_OBSTACLES] = "0.5"}, DECLARED_TERMS, .diffusivity = "2", .reaction = "u - c"},
          {DECLARED_TERMS, .diffusivity = "2", .reaction = "u + x/9 - s"},
          {DECLARED_TERMS, .diffusivity = "0", .reaction = "u - m"}},
     .obstacles.at = pillar_and_wall},
    /* An edge on a coarse level. */
    {200, 17, 1, .fields = {FIELD_U}, .texts = {{.kappa = "-0.5", UNIT_TERMS}}, .is_closed = true,
     .obstacles.at = smooth_edge}};

static fs_status make_problem(int which, fs_problem *problem, fs_error *error)
{
    static const fs_constant column = {"measure", 0};
    const check_case *chosen = &cases[which];
    *problem = (fs_problem){
        .model = {.count = chosen->count, .gamma = 0.1},
        .grid = {.cells_x = chosen->cells_x,
                 .cells_y = chosen->cells_y,
                 .spacing = 0.05,
                 .walls = {FS_WALL_HELD, FS_WALL_NO_FLUX, FS_WALL_PERIODIC, FS_WALL_PERIODIC}},
        .most_uniform = 2,
        .max_step = INFINITY,
        .follows = which == 0,
        .home = 7.5,
        .first_step = 0.02,
        .imbalance = chosen->count > 1};
    problem->grid.has_obstacles = chosen->obstacles.at != NULL;
    problem->grid.is_revolved = chosen->is_revolved;
    problem->grid.walls[FS_LEFT] = chosen->is_closed ? FS_WALL_NO_FLUX : FS_WALL_HELD;
    if (chosen->is_revolved || chosen->is_closed) {
        problem->grid.walls[FS_BOTTOM] = problem->grid.walls[FS_TOP] = FS_WALL_NO_FLUX;
    }
    memcpy(problem->model.fields, chosen->fields, sizeof chosen->fields);
    fs_warnings warnings = {0};
    int blamed = 0;
    FS_TRY(fs_terms_read(&problem->model, chosen->texts, FS_NUMBER_SCOPE, NULL, error));
    FS_TRY(fs_terms_measure(problem, error));
    FS_TRY(fs_terms_tabulate(&problem->model, &warnings, error));
    FS_TRY(chosen->measure == NULL ? FS_OK
                                   : fs_measures_read(&problem->model, &chosen->measure, 1,
                                                      FS_NUMBER_SCOPE, &column, 1, &blamed, error));
    return fs_terms_compile(problem, error);
}

static fs_status run_solver(fs_solver *solver, fs_problem *problem, double shade_size, double *u,
                            fs_error *error)
{
    enum { STEPS = 3, COLUMNS = 7, ROWS = 5 };
    FS_TRY(
        fs_solver_load(solver, &(fs_row_source){.context = problem, .give_row = give_row}, error));
    FS_TRY(fs_solver_start(solver, error));
    for (int step = 0; step < STEPS; ++step) {
        FS_TRY(fs_solver_step(solver, INFINITY, error));
    }
    FS_TRY(
        fs_solver_read_visible(solver, fs_values_of(0), 0, fs_grid_ny(&problem->grid), u, error));
    fs_shade pixels[COLUMNS * ROWS];
    FS_TRY(fs_solver_sample(solver, (fs_sampling){0, COLUMNS, ROWS, 0, 1, 1000}, pixels, error));
    for (size_t k = 0; problem->shore != NULL && k < fs_grid_nodes(&problem->grid); ++k) {
        u[k] = isnan(u[k]) ? 0 : u[k];
    }
    double *rest = u + fs_grid_nodes(&problem->grid);
    for (size_t k = 0; k < FS_LENGTH(pixels); ++k) {
        *rest++ = pixels[k] * shade_size;
    }
    fs_front front;
    FS_TRY(fs_solver_read_front(solver, &front, error));
    double mean_x = 0;
    for (size_t k = 0; k < front.count; ++k) {
        mean_x += front.points[k].x / (double)front.count;
    }
    free(front.points);
    *rest++ = mean_x / fs_grid_width(&problem->grid);
    *rest++ = fs_solver_current(solver)->pace.cell_wavenumber;
    FS_FOR_EACH_FIELD (field, &problem->model) {
        *rest++ = fs_solver_current(solver)->fields[field - problem->model.fields].mass /
                  fs_solver_current(solver)->area;
    }
    return problem->model.terms->measures.count > 0 ? fs_solver_take_measures(solver, rest, error)
                                                    : FS_OK;
}

static fs_status run_yardsticks(fs_device *device, fs_real_buffer *pair, double *values,
                                fs_error *error)
{
    enum { COLUMNS = 38, ROWS = 11, NODES = COLUMNS * ROWS };
    const fs_mesh grid = {.x.nodes = COLUMNS, .y.nodes = ROWS};
    const fs_equation logistic = {.growth = 1, .crowding = 1, .diffusion_time = 1};
    for (int k = 0; k < NODES; ++k) {
        values[k] = 0.25 + 0.2 * sin(k);
    }
    FS_TRY(fs_device_allocate(device, NODES * sizeof(double), &pair[0].memory, error));
    FS_TRY(fs_device_allocate(device, NODES * sizeof(double), &pair[1].memory, error));
    FS_TRY(fs_device_write_reals(device, pair[0], 0, NODES, values, error));
    FS_TRY(FS_LAUNCH(device, explicit_sweep, fs_nodes_of(grid), .grid = grid, .field = logistic,
                     .dt = 0.25, .u = pair[0], .next = pair[1]));
    FS_TRY(fs_device_read_reals(device, pair[1], 0, NODES, values, error));
    FS_TRY(fs_device_write_values(device, pair[0].memory, sizeof(float), 0, NODES, values, error));
    FS_TRY(FS_LAUNCH(device, multiply_chain, fs_items(NODES), .items = NODES, .passes = 3,
                     .results.memory = pair[0].memory));
    FS_TRY(FS_LAUNCH(device, copy_field, fs_nodes_of(grid), .grid = grid,
                     .from.memory = pair[0].memory, .to.memory = pair[1].memory));
    return fs_device_read_values(device, pair[1].memory, sizeof(float), 0, NODES, values + NODES,
                                 error);
}

fs_status fs_run_check_case(fs_device *device, int which, double *values, fs_error *error)
{
    if (which == FS_CHECK_CASES - 1) {
        fs_real_buffer pair[2] = {0};
        const fs_status status = run_yardsticks(device, pair, values, error);
        fs_device_release(device, &pair[0].memory);
        fs_device_release(device, &pair[1].memory);
        return status;
    }
    fs_problem problem;
    fs_solver *solver = NULL;
    const double shade_size =
        0.6 * fs_check_tolerance(device); /* round-off may change a pixel by one */
    fs_status status = make_problem(which, &problem, error);
    fs_shore *shore = NULL;
    if (status == FS_OK && problem.grid.has_obstacles) {
        status =
            fs_shore_trace(&problem.grid, &cases[which].obstacles, device->pool, &shore, error);
        problem.shore = shore;
    }
    status = status == FS_OK ? fs_solver_create(&problem, device, &solver, error) : status;
    status = status == FS_OK ? run_solver(solver, &problem, shade_size, values, error) : status;
    fs_solver_free(solver);
    fs_shore_free(shore);
    fs_terms_release(problem.model.terms);
    return status;
}
