/* A smooth edge on the coarse levels of a graded grid. A measure of place keeps the edge on the
 * finest level, so the same case with one is the reference. */
#include "support/support.h"

#include "solver/internal.h"

#define PINNED "measures.moment=integral(x*u);"

/* A quarter of a dish, of 260 to 330 cells along each side. Some have the steps of a mask. */
static void draw_dish(uint64_t *seed, char *keys, size_t size)
{
    const double h = 0.04;
    const int cells[] = {260 + (int)(70 * random_share(seed)),
                         260 + (int)(70 * random_share(seed))};
    const double radius = h * (fmin(cells[0], cells[1]) - 5 - 20 * random_share(seed));
    fs_format(keys, size,
              "spacing=%g; width=%g; height=%g; centre_x=0; centre_y=0; "
              "obstacles.level_set=%.4f - %s;",
              h, h * cells[0], h * cells[1], radius,
              random_share(seed) < 0.3 ? "hypot(floor(x/0.03), floor(y/0.03))*0.03" : "r");
}

static int finest_blocks(const fs_simulation *run)
{
    return run->solver->levels->slots.count;
}

static double largest_difference(fs_simulation *one, fs_simulation *other, const char *name)
{
    double *values[] = {field_of(one, name), field_of(other, name)};
    double largest = 0;
    for (size_t k = 0; k < fs_grid_nodes(&one->solver->problem.grid); ++k) {
        assert_int_equal(isnan(values[0][k]), isnan(values[1][k]));
        largest = fmax(largest, fabs(values[0][k] - values[1][k]));
    }
    free(values[0]);
    free(values[1]);
    return largest;
}

/* Each case is level beside the edge at first. Most are rough there in the end. */
static void a_level_field_needs_no_fine_edge(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"u", "kappa=1; shape=hole; radius=2; end=2"},
        {"u", "kappa=-0.3; motility=0.2 + u; shape=hole; radius=3; end=1"},
        {"v", "kappa=2; outside.kappa=0.3; outside.density=0.5; shape=disc; radius=2.5; end=1.5"},
        {"c", "kappa=2; shape=disc; radius=2; fields.c=everywhere; c.density=1; c.diffusivity=30; "
              "c.reaction=-c*u; end=0.3"},
        {"c", "kappa=1; shape=hole; radius=2; fields.c=inside; c.diffusivity=0; c.reaction=u - c; "
              "end=1"},
        {"u", "kappa=3; shape=formula; level_set=1 - hypot(x - 8.4, y - 0.5); end=0.6"}};
    uint64_t seed = 1;
    for (size_t k = 0; k < FS_LENGTH(cases); ++k) {
        char dish[400];
        draw_dish(&seed, dish, sizeof dish);
        fs_simulation *coarse = start(test_device(CPU_DOUBLE), "%s %s", dish, cases[k][1]);
        fs_simulation *fine = start(test_device(CPU_DOUBLE), "%s" PINNED "%s", dish, cases[k][1]);
        assert_true(finest_blocks(coarse) < finest_blocks(fine) - 5);
        assert_relative(value_of(coarse, "area"), value_of(fine, "area"), 1e-7);
        const double difference = largest_difference(finish(coarse), finish(fine), cases[k][0]);
        printf("%.2g %.2g\n", difference, value_of(coarse, "area") / value_of(fine, "area") - 1);
        assert_true(difference < 0.02 * pow(0.04, 2));
        assert_relative(value_of(coarse, "area"), value_of(fine, "area"), 1e-5);
        fs_simulation_free(coarse);
        fs_simulation_free(fine);
    }
}

/* The edge gains the finest level as a bump reaches it, and loses it when that has spread out. */
static void mass_and_area_are_kept_as_the_edge_changes_level(void **state)
{
    (void)state;
    uint64_t seed = 2;
    for (int which = 0; which < 2; ++which) {
        char dish[400];
        draw_dish(&seed, dish, sizeof dish);
        fs_simulation *run = start(test_device(which == 0 ? CPU_DOUBLE : CPU_SINGLE),
                                   "%s shape=everywhere; growth=0; density=1 + exp(-r^2/2)", dish);
        const double mass = value_of(run, "mass");
        const double area = value_of(run, "area");
        const int first = finest_blocks(run);
        int most = 0;
        for (int stop = 1; stop <= 30; ++stop) {
            assert_ok(fs_simulation_advance(run, 0.2 * stop * stop, &last_error));
            most = finest_blocks(run) > most ? finest_blocks(run) : most;
            assert_relative(value_of(run, "mass"), mass, 1e-6);
            assert_relative(value_of(run, "area"), area, which == 0 ? 1e-8 : 1e-6);
        }
        assert_true(most > first + 10);
        assert_true(which == 1 || finest_blocks(run) == 0);
        fs_simulation_free(run);
    }
}

/* Coarse cells would join the two sides. */
static void a_thin_wall_keeps_its_fine_cells(void **state)
{
    (void)state;
    fs_simulation *run = finish(
        start(test_device(CPU_DOUBLE),
              "spacing=0.04; width=16; height=4; shape=everywhere; density=0.5*(x < 9); end=1; "
              "obstacles.level_set=min(x - 1.01, abs(x - 9) - 0.3)"));
    assert_true(run->solver->coast.depth > 0);
    double *u = field_of(run, "u");
    const int nx = fs_grid_nx(&run->solver->problem.grid);
    assert_near(u[50 * nx + 26], 1 / (1 + exp(-1)), 1e-4);
    assert_near(u[50 * nx + 216], 1 / (1 + exp(-1)), 1e-4);
    assert_true(u[50 * nx + 234] == 0);
    free(u);
    fs_simulation_free(run);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_level_field_needs_no_fine_edge),
        cmocka_unit_test(mass_and_area_are_kept_as_the_edge_changes_level),
        cmocka_unit_test(a_thin_wall_keeps_its_fine_cells),
    };
    return RUN_TESTS(tests);
}
