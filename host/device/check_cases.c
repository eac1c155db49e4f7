#include "device/check_cases.h"

#include "base/system.h"
#include "solver/landscape.h"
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
    const fs_grid *grid = context;
    const int nx = fs_grid_nx(grid);
    for (int k = 0; k < nx; ++k) {
        phi[k] = k - front_place(grid) -
                 0.012 * (grid->cells_y - 3) * cos(2 * FS_PI * j / grid->cells_y);
        for (int species = 0; species < FS_MOST_SPECIES; ++species) {
            potentials[species][k] = 1 - 0.9 * exp(-grid->spacing * fabs(phi[k]));
        }
    }
    return FS_OK;
}

/* The paper's terms, as if they were typed. */
static void tabulate(fs_table *table)
{
    for (size_t k = 0; k < FS_LENGTH(table->pieces); ++k) {
        table->pieces[k] = (fs_piece){0, 1, {0, 1, -1, 0}, {0, 1, 0, 0}, {0, 1, 0, 0}, 1, 0};
    }
    table->unit = 1;
    table->typed = FS_TYPED_MOTILITY | FS_TYPED_REACTION;
    table->low.density = -100;
    table->high.density = 100;
}

/* The first is on three levels, which move with the front. The second has two species, with typed
 * terms. The next two are too narrow to coarsen: one for a work-group, and one for several. The
 * last is for a landscape. */
static fs_problem problem_of(int which, const fs_table *table)
{
    static const int cells[][2] = {{200, 33}, {130, 16}, {60, 3}, {400, 3}, {200, 17}};
    const fs_species inner = {.kappa = -0.5,
                              .diffusivity = 1,
                              .growth = 1,
                              .capacity = 1,
                              .table = which == 1 ? table : NULL};
    const fs_species outer = {
        .kappa = 0.1, .diffusivity = 1, .growth = 1, .capacity = 1, .table = table};
    return (fs_problem){
        .model = {.species = {inner, outer}, .count = which == 1 ? 2 : 1, .uf = 0.1, .gamma = 0.1},
        .grid = {cells[which][0],
                 cells[which][1],
                 0.05,
                 {{FS_WALL_HELD, 1},
                  {FS_WALL_NO_FLUX, 0},
                  {FS_WALL_PERIODIC, 0},
                  {FS_WALL_PERIODIC, 0}}},
        .most_uniform = 2,
        .max_step = INFINITY,
        .follows = which == 0,
        .home = 7.5,
        .first_step = 0.02,
        .imbalance = which == 1};
}

/* Every term is a multiple of 1 + sin(sqrt(x) + t) / 4. */
static fs_status add_landscape(fs_problem *problem, fs_error *error)
{
    FS_TRY(fs_landscape_create(NULL, &problem->landscape, error));
    fs_graph *graph = &problem->landscape->graph;
    const fs_node one = fs_graph_number(graph, 1);
    const fs_node x = FS_NODE_X;
    const fs_node phase =
        fs_graph_binary(graph, FS_OP_ADD, fs_graph_unary(graph, FS_OP_SQRT, x), FS_NODE_T);
    const fs_node wave =
        fs_graph_binary(graph, FS_OP_ADD, one,
                        fs_graph_scaled(graph, 0.25, fs_graph_unary(graph, FS_OP_SIN, phase)));
    problem->landscape->walls[FS_LEFT] = one;
    *problem->landscape->species =
        (fs_varied_species){.kappa = fs_graph_scaled(graph, -0.5, wave),
                            .diffusivity = wave,
                            .growth = one,
                            .capacity = one,
                            .rate = fs_graph_binary(graph, FS_OP_MULTIPLY, wave, FS_NODE_U)};
    FS_TRY(fs_landscape_measure(problem->landscape, problem, (const bool[]){false}, error));
    return fs_landscape_compile(problem->landscape, problem, error);
}

static fs_status run_solver(fs_solver *solver, fs_grid grid, double shade_size, double *u,
                            fs_error *error)
{
    enum { STEPS = 3, COLUMNS = 7, ROWS = 5 };
    FS_TRY(fs_solver_load(solver, &(fs_row_source){.context = &grid, .give_row = give_row}, error));
    FS_TRY(fs_solver_start(solver, error));
    for (int step = 0; step < STEPS; ++step) {
        FS_TRY(fs_solver_step(solver, INFINITY, error));
    }
    FS_TRY(fs_solver_read_visible(solver, FS_FIELD_U, 0, fs_grid_ny(&grid), u, error));
    fs_shade pixels[COLUMNS * ROWS];
    FS_TRY(fs_solver_sample(solver, (fs_sampling){FS_INSIDE, COLUMNS, ROWS, 0, 1, 1000}, pixels,
                            error));
    double *rest = u + fs_grid_nodes(&grid);
    for (size_t k = 0; k < FS_LENGTH(pixels); ++k) {
        *rest++ = pixels[k] * shade_size;
    }
    *rest++ = fs_solver_current(solver)->pace.cell_wavenumber;
    *rest = fs_solver_current(solver)->mass / fs_solver_current(solver)->area;
    return FS_OK;
}

static fs_status run_yardsticks(fs_device *device, fs_real_buffer *pair, double *values,
                                fs_error *error)
{
    enum { COLUMNS = 38, ROWS = 11, NODES = COLUMNS * ROWS };
    const fs_mesh grid = {.x.nodes = COLUMNS, .y.nodes = ROWS};
    const fs_law logistic = {.growth = 1, .crowding = 1, .diffusion_time = 1};
    for (int k = 0; k < NODES; ++k) {
        values[k] = 0.25 + 0.2 * sin(k);
    }
    FS_TRY(fs_device_allocate(device, NODES * sizeof(double), &pair[0].memory, error));
    FS_TRY(fs_device_allocate(device, NODES * sizeof(double), &pair[1].memory, error));
    FS_TRY(fs_device_write_reals(device, pair[0], 0, NODES, values, error));
    FS_TRY(FS_LAUNCH(device, explicit_sweep, fs_nodes_of(grid), .grid = grid, .species = logistic,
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
    fs_table *table = calloc(1, sizeof *table);
    if (table == NULL) {
        return FS_OUT_OF_MEMORY(error);
    }
    tabulate(table);
    fs_problem problem = problem_of(which, table);
    fs_solver *solver = NULL;
    const double shade_size =
        0.6 * fs_check_tolerance(device); /* round-off may change a pixel by one */
    fs_status status = which == FS_CHECK_CASES - 2 ? add_landscape(&problem, error) : FS_OK;
    status = status == FS_OK ? fs_solver_create(&problem, device, &solver, error) : status;
    status = status == FS_OK ? run_solver(solver, problem.grid, shade_size, values, error) : status;
    fs_solver_free(solver);
    fs_landscape_release(problem.landscape);
    free(table);
    return status;
}
