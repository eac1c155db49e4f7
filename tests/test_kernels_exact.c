/* Each stage of a step, on its own, against an exact answer. */
#include "support/support.h"

#include "solver/internal.h"

static const double centre_x = 2.013;
static const double centre_y = 1.979;

static fs_simulation *start_disc(int which, int cells, const char *keys)
{
    return start(test_device(which),
                 "kappa=-1; smoothing=0; width=4; height=4; spacing=4/%d; centre_x=%g; "
                 "centre_y=%g; shape=disc; radius=1.2; %s",
                 cells, centre_x, centre_y, keys);
}

/* The largest miss of a field, over nodes whose distance from the circle, in cells, is in a range.
 */
static double miss_of(fs_simulation *simulation, fs_array array, double nearest, double farthest,
                      double (*exact)(double x, double y, double h))
{
    const fs_grid *grid = &simulation->plan.problem.grid;
    const int n = fs_grid_nx(grid);
    double *values = calloc(fs_grid_nodes(grid), sizeof *values);
    assert_ok(fs_solver_read(simulation->solver, array, 0, n, values, &last_error));
    double miss = NAN;
    for (int j = 0; j < n; ++j) {
        for (int i = 0; i < n; ++i) {
            const double x = i * grid->spacing - centre_x;
            const double y = j * grid->spacing - centre_y;
            const double cells = (hypot(x, y) - 1.2) / grid->spacing;
            if (cells > nearest && cells < farthest) {
                assert_true(isfinite(values[j * n + i]));
                miss = fmax(miss, fabs(values[j * n + i] - exact(x, y, grid->spacing)));
            }
        }
    }
    free(values);
    return miss;
}

static double distance_in_cells(double x, double y, double h)
{
    return (hypot(x, y) - 1.2) / h;
}

static void any_level_set_becomes_a_distance_without_moving_its_front(void **state)
{
    (void)state;
    static const char *const level_sets[] = {"r^2 - 1.44", "1e25*(r - 1.2)*(2 + sin(x + y))",
                                             "1e-20*tanh(2*(r - 1.2))"};
    for (int k = 0; k < 3 * TEST_DEVICES; ++k) {
        char keys[128];
        fs_format(keys, sizeof keys, "shape=formula; level_set=%s", level_sets[k % 3]);
        fs_simulation *simulation = start_disc(k / 3, 83, keys);
        assert_near(miss_of(simulation, FS_PHI, -6.9, 6.9, distance_in_cells), 0, 2e-4);
        assert_near(miss_of_circle(simulation, centre_x, centre_y, 1.2), 0, 1e-5);
        fs_simulation_free(simulation);
    }
}

static void a_circle_has_its_curvature_area_and_perimeter(void **state)
{
    (void)state;
    for (int k = 0; k < 2 * TEST_DEVICES; ++k) {
        const double sign = k % 2 == 0 ? 1 : -1;
        fs_simulation *simulation = start_disc(
            k / 2, 83, k % 2 == 0 ? "gamma=1; density=1" : "gamma=1; density=1; shape=hole");
        fs_solver *solver = simulation->solver;
        fs_trace traces[512];
        assert_in_range(solver->state.front_points, 150, FS_LENGTH(traces));
        assert_ok(fs_device_read_reals(solver->device, solver->front.traces, 0,
                                       FS_REALS_IN(fs_trace) * (size_t)solver->state.front_points,
                                       (double *)traces, &last_error));
        for (int n = 0; n < solver->state.front_points; ++n) {
            assert_relative(-traces[n].density, sign / 1.2, 0.002);
        }
        const double area = 8 + sign * (FS_PI * 1.44 - 8);
        assert_relative(value_of(simulation, "area"), area, 2e-6);
        assert_relative(value_of(simulation, "perimeter"), 2 * FS_PI * 1.2, 2e-6);
        fs_simulation_free(simulation);
    }
}

static void fill_array(fs_solver *solver, fs_array array, double value)
{
    const fs_grid *grid = &solver->problem.grid;
    double *values = calloc(fs_grid_nodes(grid), sizeof *values);
    for (size_t k = 0; k < fs_grid_nodes(grid); ++k) {
        values[k] = value;
    }
    assert_ok(fs_solver_write(solver, array, 0, fs_grid_ny(grid), values, &last_error));
    free(values);
}

static void advection_expands_and_shrinks_a_circle(void **state)
{
    (void)state;
    for (int k = 0; k < 2 * TEST_DEVICES; ++k) {
        const double acceleration = k % 2 == 0 ? 1 : -1;
        const double dt = 0.02;
        fs_simulation *simulation = start_disc(k / 2, 83, "");
        fs_solver *solver = simulation->solver;
        const fs_step move = {.length = dt, .per_cell = dt / solver->problem.grid.spacing};
        for (int step = 0; step < 50; ++step) {
            fill_array(solver, (fs_array){FS_ARRAY_SPEED, 0}, acceleration * step * dt);
            fill_array(solver, (fs_array){FS_ARRAY_ACCELERATION, 0}, acceleration);
            assert_ok(fs_front_advect(solver, move, &last_error));
            assert_ok(fs_front_locate(solver, FS_STEPPED, dt, &last_error));
        }
        assert_ok(fs_fields_on_front(solver, FS_STEPPED, &last_error));
        assert_ok(fs_find_speed(solver, FS_STEPPED, move, &last_error));
        assert_ok(fs_solver_measure(solver, FS_STEPPED, (fs_step){0}, &last_error));
        assert_near(miss_of_circle(simulation, centre_x, centre_y, 1.2 + acceleration / 2), 0,
                    1e-5);
        fs_simulation_free(simulation);
    }
}

static double speed_along_normals(double x, double y, double h)
{
    (void)h;
    return -(1 + 0.5 * x / hypot(x, y));
}

/* u = (1.2 - r) (1 + x / 2.4) gives V = -(1 + cos(angle) / 2) at kappa = -1. */
static void the_speed_is_fitted_and_extended_along_normals(void **state)
{
    (void)state;
    for (int which = 0; which < TEST_DEVICES; ++which) {
        fs_simulation *simulation =
            start_disc(which, 83, "density=(1.2 - r)*(1 + (x - 2.013)/2.4)");
        assert_near(
            miss_of(simulation, (fs_array){FS_ARRAY_SPEED, 0}, -6.9, 6.9, speed_along_normals), 0,
            2e-4);
        fs_simulation_free(simulation);
    }
}

/* G (2 - G) at l q = 0.6 / 1.2, on the same speed. */
static double filtered_speed(double x, double y, double h)
{
    const double g = (1 + 3 * 0.25) / pow(1.25, 3);
    return -1 + g * (2 - g) * (speed_along_normals(x, y, h) + 1);
}

static void the_filter_has_its_transfer_function(void **state)
{
    (void)state;
    for (int which = 0; which < TEST_DEVICES; ++which) {
        fs_simulation *simulation =
            start_disc(which, 83, "smoothing=0.6; density=(1.2 - r)*(1 + (x - 2.013)/2.4)");
        assert_near(miss_of(simulation, (fs_array){FS_ARRAY_SPEED, 0}, -6.9, 6.9, filtered_speed),
                    0, 2e-4);
        fs_simulation_free(simulation);
    }
}

static const double bessel_zero = 2.404825557695773;

static double decayed_mode(double x, double y, double h)
{
    (void)h;
    return j0(bessel_zero * hypot(x, y) / 1.2) * exp(-pow(bessel_zero / 1.2, 2) * 0.25);
}

/* In a fixed disc the lowest Bessel mode decays at a known rate. The formula is J0's series. */
static void diffusion_in_a_disc_converges_at_second_order(void **state)
{
    (void)state;
    char keys[1024] = "kappa=0; growth=0; end=0.25; density=1";
    for (int k = 1; k < 12; ++k) {
        fs_append(keys, sizeof keys, " + %.17g*r^%d",
                  pow(-pow(bessel_zero / 2.4, 2), k) / pow(tgamma(k + 1), 2), 2 * k);
    }
    for (int which = 0; which < TEST_DEVICES; ++which) {
        double misses[2];
        for (int k = 0; k < 2; ++k) {
            fs_simulation *simulation = start_disc(which, 41 << k, keys);
            simulation->solver->problem.max_step = 0.004 / (1 << k);
            misses[k] = miss_of(finish(simulation), fs_values_of(0), -INFINITY, 0, decayed_mode);
            fs_simulation_free(simulation);
        }
        assert_near(misses[0], 0, 1e-3);
        assert_true(log2(misses[0] / misses[1]) > 1.8);
    }
}

static void the_reaction_is_logistic(void **state)
{
    (void)state;
    fs_simulation *simulation = finish(start_disc(
        CPU_DOUBLE, 83, "kappa=0; diffusivity=1e-4; growth=2; density=0.1; end=1; max_step=0.002"));
    double *u = field_of(simulation, "u");
    assert_relative(u[41 * 84 + 41], 1 / (1 + 9 * exp(-2)), 1e-4);
    free(u);
    fs_simulation_free(simulation);
}

/* Whatever the size, the walls and the shape, also with holes that coarse grids cannot see. */
static void multigrid_needs_few_cycles(void **state)
{
    (void)state;
    static const char *const cases[] = {
        "shape=disc; radius=4; spacing=10/256",
        ("shape=disc; radius=4; spacing=10/257; " ALL_PERIODIC),
        "shape=hole; radius=2; spacing=10/211; width=10*223/211; left=1; top=0",
        "shape=formula; level_set=0.002 - sin(2*x + 0.3)^2/4 - sin(2*y + 0.2)^2/4; spacing=10/255",
        "shape=formula; level_set=x - 8; spacing=10/1001; height=30/1001"};
    for (size_t k = 0; k < FS_LENGTH(cases); ++k) {
        fs_simulation *simulation =
            finish(start(test_device(CPU_DOUBLE),
                         "kappa=0; uf=0.2; diffusivity=10; growth=10; end=0.1; %s", cases[k]));
        const fs_solver_state *now = fs_solver_current(simulation->solver);
        assert_in_range(now->cycles / now->steps, 1, 7);
        fs_simulation_free(simulation);
    }
}

/* The largest error after each cycle of one long step, against the same step solved to the end. The
 * start is rough at every scale, and without growth the equations are linear. */
static void find_cycle_errors(const char *keys, int cycles, double *errors)
{
    fs_simulation *both[2];
    for (int k = 0; k < 2; ++k) {
        both[k] = start(test_device(CPU_DOUBLE),
                        "kappa=0; uf=0.2; growth=0; density=0.5 + 0.2*sin(x + 0.3*y) + "
                        "0.1*sin(x^2*y)*(r < 1.5); %s",
                        keys);
    }
    const double length = 0.3 / both[0]->solver->units.time;
    fs_step step = {.length = length, .inverse = 1 / length};
    both[0]->solver->state.fields->planned_cycles = 1;
    both[1]->solver->state.fields->planned_cycles = 20;
    assert_ok(fs_fields_solve(both[1]->solver, FS_STEPPED, step, 0, &last_error));
    errors[0] = difference_of(both[0], both[1], fs_values_of(0));
    for (int cycle = 1; cycle <= cycles; ++cycle) {
        assert_ok(fs_fields_solve(both[0]->solver, FS_STEPPED, step, 0, &last_error));
        step.guess = fs_standing(step.guess);
        errors[cycle] = difference_of(both[0], both[1], fs_values_of(0));
    }
    fs_simulation_free(both[0]);
    fs_simulation_free(both[1]);
}

static void each_cycle_cuts_the_error_by_its_factor(void **state)
{
    (void)state;
    enum { CYCLES = 4 };
    static const struct {
        const char *keys;
        double most_factor;
    } cases[] = {{"shape=everywhere; spacing=10/128", 0.085},
                 {"shape=disc; radius=4; spacing=10/128", 0.08},
                 {"shape=hole; radius=0.7; spacing=10/211; left=1; top=0", 0.095},
                 {"shape=disc; radius=4; spacing=10/257; diffusivity=1 + 0.7*sin(x)*cos(y)", 0.105},
                 {"shape=disc; radius=4; spacing=10/257; motility=0.5 + u", 0.105},
                 {"shape=everywhere; spacing=10/301; " ALL_PERIODIC, 0.2},
                 {"shape=disc; radius=4; spacing=10/701", 0.17},
                 {"shape=disc; radius=4; spacing=10/701; grading=off", 0.17}};
    for (size_t k = 0; k < FS_LENGTH(cases); ++k) {
        double errors[CYCLES + 1];
        find_cycle_errors(cases[k].keys, CYCLES, errors);
        const double factor = pow(errors[CYCLES] / errors[0], 1.0 / CYCLES);
        if (!(errors[0] > 0.01 && factor < cases[k].most_factor)) {
            fail_msg("%s: a cycle leaves %.3f of the error", cases[k].keys, factor);
        }
    }
}

static void pixels_sample_the_density(void **state)
{
    (void)state;
    for (int which = 0; which < TEST_DEVICES; ++which) {
        fs_simulation *simulation = start_disc(which, 83, "density=0.1*x + 0.2*y");
        fs_shade pixels[5][8];
        assert_ok(fs_solver_sample(simulation->solver, (fs_sampling){0, 8, 5, 0.75, 0.8, 50001},
                                   &pixels[0][0], &last_error));
        assert_near(0.75 + 1e-6 * pixels[3][4], 0.1 * 2.25 + 0.2 * 2.8, 1e-6);
        assert_int_equal(pixels[0][0], 50001);
        fs_simulation_free(simulation);
    }
}

static void the_baseline_is_the_explicit_stencil(void **state)
{
    (void)state;
    const double u[15] = {0, 0, 0.1, 0, 0, 0, 0.2, 0.5, 0.3, 0, 0, 0, 0.4, 0, 0};
    const fs_mesh grid = {.x.nodes = 5, .y.nodes = 3};
    const fs_equation logistic = {.growth = 1, .crowding = 1, .diffusion_time = 0.04};
    fs_error *error = &last_error;
    for (int which = 0; which < TEST_DEVICES; ++which) {
        fs_device *device = test_device(which);
        fs_real_buffer pair[2] = {0};
        double next[15];
        assert_ok(fs_device_allocate(device, sizeof u, &pair[0].memory, &last_error));
        assert_ok(fs_device_allocate(device, sizeof u, &pair[1].memory, &last_error));
        assert_ok(fs_device_write_reals(device, pair[0], 0, 15, u, &last_error));
        assert_ok(FS_LAUNCH(device, explicit_sweep, fs_nodes_of(grid), .grid = grid,
                            .field = logistic, .dt = 0.01, .u = pair[0], .next = pair[1]));
        assert_ok(fs_device_read_reals(device, pair[1], 0, 15, next, &last_error));
        assert_near(next[7], 0.25 + 0.01 * 0.25, 1e-7);
        fs_device_release(device, &pair[0].memory);
        fs_device_release(device, &pair[1].memory);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(any_level_set_becomes_a_distance_without_moving_its_front),
        cmocka_unit_test(a_circle_has_its_curvature_area_and_perimeter),
        cmocka_unit_test(advection_expands_and_shrinks_a_circle),
        cmocka_unit_test(the_speed_is_fitted_and_extended_along_normals),
        cmocka_unit_test(the_filter_has_its_transfer_function),
        cmocka_unit_test(diffusion_in_a_disc_converges_at_second_order),
        cmocka_unit_test(the_reaction_is_logistic),
        cmocka_unit_test(multigrid_needs_few_cycles),
        cmocka_unit_test(each_cycle_cuts_the_error_by_its_factor),
        cmocka_unit_test(pixels_sample_the_density),
        cmocka_unit_test(the_baseline_is_the_explicit_stencil),
    };
    return RUN_TESTS(tests);
}
