#include "device/check_cases.h"

#include "base/system.h"
#include "model/terms.h"
#include "solver/solver.h"

#include <stdlib.h>

const fs_check_use fs_check_uses[FS_CHECK_CASES] = {
    {FS_PLAIN_KERNELS, true},  {FS_GENERAL_KERNELS, true}, {FS_PLAIN_KERNELS, false},
    {FS_PLAIN_KERNELS, false}, {FS_GENERAL_KERNELS, true}, {FS_PLAIN_KERNELS, false}};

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
    for (int k = 0; k < nx; ++k) {
        phi[k] = k - front_place(grid) -
                 0.012 * (grid->cells_y - 3) * cos(2 * FS_PI * j / grid->cells_y);
        for (int row = 0; row < problem->model.count; ++row) {
            potentials[row][k] = 1 - 0.9 * exp(-grid->spacing * fabs(phi[k]));
        }
    }
    return FS_OK;
}

/* Case 0 is on three levels, which move with the front. Case 1 has two fields, with typed terms.
 * Cases 2 and 3 are too narrow to coarsen, for one work-group and for several. Case 4 has terms of
 * place. */
static fs_status make_problem(int which, fs_problem *problem, fs_error *error)
{
    static const int cells[][2] = {{200, 33}, {130, 16}, {60, 3}, {400, 3}, {200, 17}};
    *problem =
        (fs_problem){.model = {{{"u", "model", FS_INSIDE, .on_front = 0.1},
                                {"v", "outside", FS_OUTSIDE, .on_front = 0.1}},
                               .count = which == 1 ? 2 : 1,
                               .gamma = 0.1},
                     .grid = {cells[which][0],
                              cells[which][1],
                              0.05,
                              {FS_WALL_HELD, FS_WALL_NO_FLUX, FS_WALL_PERIODIC, FS_WALL_PERIODIC}},
                     .most_uniform = 2,
                     .max_step = INFINITY,
                     .follows = which == 0,
                     .home = 7.5,
                     .first_step = 0.02,
                     .imbalance = which == 1};
    /* A motility waves from one piece of its table to the next, so that a wrong look-up shows. */
    const fs_field_texts plain = {{"1"}, "-0.5", "1", "1", "1", NULL, NULL};
    const fs_field_texts typed[] = {
        {{"1"}, "-0.5", "1", "1", "1", "u*(1 - u^2)", "1 + sin(60*u)/2"},
        {{"1"}, "0.1", "1", "1", "1", NULL, "0.5 + v"}};
#define WAVE "(1 + sin(sqrt(x) + t)/4)"
    const fs_field_texts varied = {{"1"}, "-0.5*" WAVE, WAVE, "1", "1", "u*" WAVE, NULL};
    fs_warnings warnings = {0};
    FS_TRY(fs_terms_read(&problem->model,
                         which == 1   ? typed
                         : which == 4 ? &varied
                                      : &plain,
                         FS_NUMBER_SCOPE, NULL, error));
    FS_TRY(fs_terms_measure(problem, error));
    FS_TRY(fs_terms_tabulate(&problem->model, &warnings, error));
    return fs_terms_compile(&problem->model, error);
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
    double *rest = u + fs_grid_nodes(&problem->grid);
    for (size_t k = 0; k < FS_LENGTH(pixels); ++k) {
        *rest++ = pixels[k] * shade_size;
    }
    *rest++ = fs_solver_current(solver)->pace.cell_wavenumber;
    *rest = fs_solver_current(solver)->fields->mass / fs_solver_current(solver)->area;
    return FS_OK;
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
    status = status == FS_OK ? fs_solver_create(&problem, device, &solver, error) : status;
    status = status == FS_OK ? run_solver(solver, &problem, shade_size, values, error) : status;
    fs_solver_free(solver);
    fs_terms_release(problem.model.terms);
    return status;
}
