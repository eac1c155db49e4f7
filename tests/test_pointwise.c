/* Fields whose nodes need no neighbours, and the chain in which a CPU takes explicit reactions. */
#include "support/support.h"

#include "solver/internal.h"

static const char *one_of(uint64_t *seed, const char *const *choices, size_t count)
{
    return choices[(size_t)(random_share(seed) * (double)count)];
}

#define ONE_OF(seed, ...)                                                                          \
    one_of(seed, (const char *const[]){__VA_ARGS__}, FS_LENGTH(((const char *[]){__VA_ARGS__})))

/* Three fields on a graded grid of any size. No reaction names b but its own. */
static void draw_system(uint64_t seed, char *keys, size_t size)
{
    const char *front = "shape=disc; radius=1.3; kappa=0.7;";
    const char *torus = "shape=everywhere;" ALL_PERIODIC;
    const char *dish = "shape=everywhere; obstacles.level_set=2.1 - r;";
    const char *ground = ONE_OF(&seed, "shape=everywhere;", torus, front, front, dish);
    const int cells_x = 190 + (int)(70 * random_share(&seed));
    const int cells_y = 190 + (int)(70 * random_share(&seed));
    const char *sides[2];
    for (int k = 0; k < 2; ++k) {
        sides[k] =
            ground == front ? ONE_OF(&seed, "everywhere", "inside", "outside") : "everywhere";
    }
    const char *diffusivity = ONE_OF(&seed, "0", "0", "0.5");
    const char *reaction = ONE_OF(&seed, "u - 2*a", "u", "occupied*(1 + x/9) - a*(1 + u)");
    fs_format(keys, size,
              "%s spacing=0.025; width=%d*0.025; height=%d*0.025; end=0.02; centre_x=2.41; "
              "centre_y=2.37; density=0.5 + 0.3*exp(-30*r^2); reaction=u*(1 + 0.3*a - u); "
              "fields.a=%s; a.diffusivity=%s; a.reaction=%s; a.density=0.4; "
              "fields.b=%s; b.diffusivity=0; b.reaction=a*u - b^2; b.density=exp(-9*r^2)",
              ground, cells_x, cells_y, sides[0], diffusivity, reaction, sides[1]);
}

/* While it profiles, a device runs each launch by itself. */
static void a_chain_gives_the_bits_of_single_launches(void **state)
{
    (void)state;
    int graded = 0;
    for (uint64_t draw = 1; draw <= 12; ++draw) {
        char keys[800];
        draw_system(draw, keys, sizeof keys);
        fs_device *device = test_device(draw % 3 == 0 ? CPU_SINGLE : CPU_DOUBLE);
        assert_true(fs_device_gains_by_chains(device));
        fs_simulation *chained = finish(start(device, "%s", keys));
        device->profiling = true;
        fs_simulation *single =
            finish(start(draw % 6 == 1 ? test_device(OPENCL_DOUBLE) : device, "%s", keys));
        device->profiling = false;
        for (int row = 0; row < 3; ++row) {
            assert_near(difference_of(chained, single, fs_values_of(row)), 0, 0);
        }
        assert_near(value_of(chained, "b_mass"), value_of(single, "b_mass"), 0);
        graded += chained->solver->top > 0;
        fs_simulation_free(chained);
        fs_simulation_free(single);
    }
    assert_true(graded > 6);
}

/* Nothing diffuses, and  u' = -u, c' = u - 2 c  from c = 0  give  c = u(0) (e^-t - e^-2t). A narrow
 * dip needs each level, and the highest point lies between a coarse one's nodes. */
static void a_graded_grid_keeps_the_values_sums_and_peak_of_each_node(void **state)
{
    (void)state;
    for (int cells = 640; cells <= 643; cells += 3) {
        fs_simulation *run = finish(start(
            test_device(CPU_DOUBLE),
            "shape=everywhere; width=8; height=8; spacing=8/%d; end=0.3; diffusivity=0; "
            "reaction=-u;"
            "density=2 - ((x - 5.03)^2 + (y - 4.57)^2)/50 - exp(-25*((x - 1.7)^2 + (y - 2.2)^2));"
            "fields.c=everywhere; c.diffusivity=0; c.reaction=u - 2*c; c.density=0",
            cells));
        const fs_solver *solver = run->solver;
        assert_true(solver->top > 1 && solver->levels->slots.count > 0);
        assert_true(solver->state.most_nodes < cells * cells);
        const double share = (exp(-0.3) - exp(-0.6)) / exp(-0.3);
        double *u = field_of(run, "u");
        double *c = field_of(run, "c");
        const double computed = c[0] / u[0];
        assert_relative(computed, share, 1e-4);
        for (int k = 0; k < (cells + 1) * (cells + 1); ++k) {
            assert_relative(c[k] / u[k], computed, 1e-6);
        }
        const double decay = u[0] / (2 - (5.03 * 5.03 + 4.57 * 4.57) / 50);
        assert_relative(value_of(run, "c_max"), 2 * decay * computed, 1e-6);
        assert_relative(value_of(run, "c_mass"), computed * value_of(run, "mass"), 1e-6);
        free(u);
        free(c);
        fs_simulation_free(run);
    }
}

static void a_reaction_that_fails_gives_its_place_and_value(void **state)
{
    (void)state;
    for (int which = CPU_DOUBLE; which <= OPENCL_DOUBLE; ++which) {
        fs_simulation *run = start(
            test_device(which), "shape=everywhere; width=4; height=3; spacing=0.05; density=1; "
                                "fields.c=everywhere; c.diffusivity=0; c.density=7; c.reaction=1 + "
                                "sqrt(hypot(x - 2.5, y - 1.5) + 0.1 - t)/1e9");
        fs_status status = FS_OK;
        while (status == FS_OK && value_of(run, "t") < 0.2) {
            status = fs_simulation_step(run, value_of(run, "t") + 0.003, &last_error);
        }
        assert_failed(status, "c.reaction: is not finite at c = ");
        assert_non_null(strstr(last_error.message, "x = 2.5, y = 1.5"));
        assert_near(strtod(strstr(last_error.message, "c = ") + 4, NULL),
                    7 + strtod(strstr(last_error.message, "t = ") + 4, NULL), 2e-5);
        fs_simulation_free(run);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_chain_gives_the_bits_of_single_launches),
        cmocka_unit_test(a_graded_grid_keeps_the_values_sums_and_peak_of_each_node),
        cmocka_unit_test(a_reaction_that_fails_gives_its_place_and_value),
    };
    return RUN_TESTS(tests);
}
