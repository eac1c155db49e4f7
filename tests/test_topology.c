/* Fronts that merge, split, vanish and meet walls; and random ones. */
#include "support/support.h"

enum { ANY = -1, SPLIT = -2 };

#define NECK(y)                                                                                    \
    "kappa=-0.5; uf=0.4; gamma=0.01; density=1; level_set=min(hypot(abs(x - 3) - 1.7, y - " y      \
    ") - 1.1,"                                                                                     \
    "max(abs(y - " y ") - 0.04 - 0.2*(x - 3)^2, abs(x - 3) - 1))"
#define TWO_DISCS "min(hypot(x - 1.9, y - 3) - 1, hypot(x - 4.1, y - 3.1) - 1)"

/* The step may not collapse: no case needs many more steps than a smooth one. */
static void shapes_change_without_a_collapsing_step(void **state)
{
    (void)state;
    static const struct {
        const char *keys, *outcome;
        int curves_before, curves_after;
    } cases[] = {
        {"kappa=2; density=1; level_set=" TWO_DISCS, "running", 2, 1},
        {"kappa=1; shape=hole; radius=0.7", "filled", 1, 0},
        {"kappa=1; shape=hole; radius=0.02", "filled", 1, 0},
        {"kappa=1; level_set=0.03 - abs(x - 3 + 0.1*y)", "filled", 2, 0},
        {TENSION "shape=hole; radius=0.04", "filled", 1, 0},
        {TENSION "shape=disc; radius=0.04", "extinct", 1, 0},
        {TENSION "level_set=min(r - 2, hypot(x - 0.4, y - 0.4) - 0.04)", "running", 2, 1},
        {"kappa=-2; density=1; shape=rectangle; size_x=0.04; size_y=2", "extinct", 1, ANY},
        /* On fine grids this neck thins to a thread. Here it may break, or linger on a row. */
        {NECK("3.025") "; end=4", "running", 1, SPLIT},
        {NECK("3") "; end=3", "running", 1, ANY},
        {"kappa=-0.9; uf=0.3; density=1; level_set=-" TWO_DISCS "; end=1.5", "running", 2, ANY},
        {"kappa=2; density=1; shape=disc; radius=1.5; centre_x=1.6", "running", 1, 1},
        {"kappa=1; density=1; shape=disc; radius=1; centre_x=1.1; left=1", "running", 1, 1},
        {"kappa=2; density=1; shape=disc; radius=1.5; centre_x=1.6; centre_y=3;" ALL_PERIODIC,
         "running", 1, 2},
        {TENSION "shape=hole; radius=1; centre_x=0.5;" ALL_PERIODIC, "running", 2, 2},
        {"kappa=3; shape=wave; position=5.5; amplitude=0.2; wavenumber=pi; height=2", "filled", 1,
         0},
        {TENSION "shape=wave; position=0.7; height=1", "extinct", 1, 0},
    };
    for (size_t k = 0; k < TEST_DEVICES * FS_LENGTH(cases); ++k) {
        const size_t index = k % FS_LENGTH(cases);
        fs_simulation *simulation =
            start(test_device((int)(k / FS_LENGTH(cases))),
                  "width=6; height=6; spacing=0.05; end=1; shape=formula; %s", cases[index].keys);
        const int before = curves_of(simulation);
        const int after = curves_of(finish(simulation));
        const int expected = cases[index].curves_after;
        if (before != cases[index].curves_before ||
            strcmp(fs_simulation_outcome(simulation), cases[index].outcome) != 0 ||
            (expected == SPLIT ? after < 2 : expected != ANY && after != expected) ||
            value_of(simulation, "steps") > 500) {
            fail_msg("%s: %d then %d curves, %s after %g steps", cases[index].keys, before, after,
                     fs_simulation_outcome(simulation), value_of(simulation, "steps"));
        }
        fs_simulation_free(simulation);
    }
}

static void warnings_come_once(void **state)
{
    (void)state;
    fs_simulation *simulation = finish(
        start(test_device(CPU_DOUBLE), TENSION
              "position=3.6; amplitude=0.1; wavenumber=2*pi; height=1; spacing=0.05; end=1"));
    assert_non_null(strstr(fs_simulation_warning(simulation, 0), "below 0"));
    assert_non_null(strstr(fs_simulation_warning(simulation, 1), "wall at x = 0"));
    assert_null(fs_simulation_warning(simulation, 2));
    fs_simulation_free(simulation);
}

static double random_between(uint64_t *seed, double low, double high)
{
    return low + (high - low) * random_share(seed);
}

static void write_random_case(uint64_t *seed, int regime, char *keys, size_t size)
{
    static const char *const walls[] = {"", ALL_PERIODIC, "left=0.9; top=0;"};
    const double kappa =
        regime == 0 ? random_between(seed, 0.1, 4) : random_between(seed, -0.9, -0.1);
    const double gamma = regime == 2 ? random_between(seed, 0.01, 0.3) : 0;
    const double uf = random_between(seed, 0, 0.4);
    const double density = random_between(seed, 0.1, 1);
    const double cells = floor(random_between(seed, 30, 60));
    fs_format(keys, size,
              "kappa=%g; gamma=%g; uf=%g; density=%g; width=5; height=4; spacing=4/%g; end=1; %s "
              "shape=formula; level_set=",
              kappa, gamma, uf, density, cells, walls[(size_t)random_between(seed, 0, 3)]);
    fs_append(keys, size, "%smin(9", random_share(seed) < 0.5 ? "-" : "");
    for (int blob = 0; blob < 6; ++blob) {
        const double x = random_between(seed, 0, 5);
        const double y = random_between(seed, 0, 4);
        fs_append(keys, size, ", hypot(x - %g, y - %g) - %g", x, y,
                  random_between(seed, 0.03, 1.1));
    }
    fs_append(keys, size, ")");
}

static void random_blobs_stay_bounded_and_the_back_ends_agree(void **state)
{
    (void)state;
    const char *asked = getenv("FSTEFAN_RANDOM_CASES");
    uint64_t seed = 2026;
    for (long trial = 0; trial < (asked == NULL ? 24 : strtol(asked, NULL, 10)); ++trial) {
        char keys[1024];
        write_random_case(&seed, (int)(trial % 3), keys, sizeof keys);
        fs_simulation *cpu = start(test_device(CPU_DOUBLE), "%s", keys);
        fs_simulation *opencl = finish(start(test_device(OPENCL_DOUBLE), "%s", keys));
        const fs_problem *problem = &cpu->plan.problem;
        const double lowest =
            problem->grid.walls[FS_TOP] == FS_WALL_HELD
                ? 0
                : fmin(problem->model.fields->on_front, fs_plan_number(&cpu->plan, FS_KEY_DENSITY));
        const double slack = problem->model.gamma == 0 ? 0.02 : INFINITY;
        /* Where a front touches a held wall, the model's speed is of order kappa / h. */
        const bool held = problem->grid.walls[FS_TOP] == FS_WALL_HELD;
        const double most_steps =
            500 +
            (held ? 4 * fabs(problem->model.fields->kappa) / pow(problem->grid.spacing, 2) : 0);
        while (value_of(cpu, "t") < 1 && cpu->watch.outcome == FS_RUNNING) {
            assert_ok(fs_simulation_step(cpu, 1, &last_error));
            if (value_of(cpu, "u_min") < lowest - slack || value_of(cpu, "u_max") > 1 + slack ||
                value_of(cpu, "steps") > most_steps) {
                fail_msg("%s: u from %g to %g at step %g", keys, value_of(cpu, "u_min"),
                         value_of(cpu, "u_max"), value_of(cpu, "steps"));
            }
        }
        assert_near(difference_of(cpu, opencl, fs_values_of(0)), 0, 1e-8);
        assert_near(difference_of(cpu, opencl, FS_PHI), 0, 1e-8);
        fs_simulation_free(cpu);
        fs_simulation_free(opencl);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(shapes_change_without_a_collapsing_step),
        cmocka_unit_test(warnings_come_once),
        cmocka_unit_test(random_blobs_stay_bounded_and_the_back_ends_agree),
    };
    return RUN_TESTS(tests);
}
