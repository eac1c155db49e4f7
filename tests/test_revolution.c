/* Bodies of revolution. */
#include "support/support.h"

#include "base/json.h"

#define REVOLVED "geometry=axisymmetric;"
#define OCTANT REVOLVED "shape=disc; centre_x=0;"
#define PRESSURE "steady=true; kappa=1;"
#define SPHEROID                                                                                   \
    OCTANT PRESSURE "gamma=-1; fields.c=inside; c.steady=true; c.on_front=1; radius=1.5; end=2;"
#define DROP REVOLVED PRESSURE "gamma=-0.1; reaction=0; shape=formula;"

/* The references are from Chebyshev collocation, and from Greenspan's closed form. */
static void spheres_near_their_references(void **state)
{
    (void)state;
    static const struct {
        const char *keys;
        double radius, measure;
    } cases[] = {
        {OCTANT "kappa=1.4; width=5; height=5; end=2; radius=3.3; density=0.7*(1 - r^2/10.89); "
                "measures.m=at(u, 0, 0)",
         3.797172, 0.494627},
        {OCTANT "kappa=-0.5; uf=0.2; gamma=0.1; width=3; height=3; end=1; radius=2.5; "
                "density=0.12 + 0.7*(1 - r^2/6.25); measures.m=at(u, 0, 0)",
         2.342139, 0.461857},
        {SPHEROID "reaction=2*(c - 0.5); c.reaction=-c; width=4; height=4; measures.m=at(c, 0, 0)",
         2.300520, 0.465732},
        {SPHEROID "reaction=1.5*(c > 0.7) - 2*(c < 0.4); c.reaction=-1; width=3; height=3; "
                  "measures.m=cbrt(3/(2*pi)*integral(occupied*(c < 0.4)))",
         2.391094, 1.455105}};
    for (size_t k = 0; k < FS_LENGTH(cases); ++k) {
        double errors[2];
        for (int halving = 0; halving < 2; ++halving) {
            const double h = halving == 0 ? 0.05 : 0.025;
            fs_simulation *run =
                finish(start(test_device(CPU_DOUBLE), "%s; spacing=%g", cases[k].keys, h));
            const double radius = cases[k].radius;
            errors[halving] = fmax(miss_of_circle(run, 0, 0, radius),
                                   fabs(value_of(run, "m") - cases[k].measure));
            assert_relative(value_of(run, "volume"), 2 * FS_PI / 3 * pow(radius, 3), h * h / 2);
            assert_relative(value_of(run, "surface"), 2 * FS_PI * radius * radius, h * h / 2);
            assert_relative(value_of(run, "area"), FS_PI / 4 * radius * radius, h * h / 2);
            assert_relative(value_of(run, "perimeter"), FS_PI / 2 * radius, h * h / 2);
            assert_false(fabs(value_of(run, "balance")) > h * h);
            fs_simulation_free(run);
        }
        printf("%.2g %.2g\n", errors[0], errors[1]);
        assert_true(errors[1] < 3e-4 && errors[0] > 3.2 * errors[1]);
    }
}

/* Pappus's theorems, and a domain that is full. */
static void volumes_and_integrals_are_those_of_the_body(void **state)
{
    (void)state;
    fs_simulation *ring = start(test_device(CPU_DOUBLE), REVOLVED
                                "kappa=1; shape=disc; radius=1.3; centre_x=4.013; centre_y=2.171; "
                                "density=1; measures.m=integral(occupied); measures.n=integral(y)");
    const double volume = 2 * FS_PI * 2.171 * FS_PI * 1.3 * 1.3;
    assert_relative(value_of(ring, "volume"), volume, 1e-5);
    assert_relative(value_of(ring, "surface"), 2 * FS_PI * 2.171 * 2 * FS_PI * 1.3, 1e-5);
    assert_relative(value_of(ring, "mass"), volume, 1e-5);
    assert_relative(value_of(ring, "m"), volume, 1e-4);
    assert_relative(value_of(ring, "n"), 2 * FS_PI * 1e4 / 3, 1e-5);
    fs_simulation_free(ring);
    for (int is_held = 0; is_held < 2; ++is_held) {
        fs_simulation *full =
            start(test_device(CPU_DOUBLE), REVOLVED "shape=everywhere; density=1; height=7.025; %s",
                  is_held ? "top=1" : "");
        assert_relative(value_of(full, "mass"), 10 * FS_PI * 7.025 * 7.025, 1e-7);
        assert_relative(value_of(full, "area"), 70.25, 1e-7);
        fs_simulation_free(full);
    }
}

/* A Gaussian spreads by the heat kernel of space. */
static double error_of_gaussian(double spacing, const char *grading, double *nodes)
{
    fs_simulation *run = finish(start(
        test_device(CPU_DOUBLE),
        REVOLVED "shape=everywhere; growth=0; density=1 + exp(-r^2/4); width=7.7; height=8.1; "
                 "centre_x=0; top=1; end=0.25; max_step=%g; spacing=%g; grading=%s; "
                 "measures.m=at(u, 0, 0) - 1",
        spacing / 10, spacing, grading));
    const double error = value_of(run, "m") - pow(1.25, -1.5);
    assert_near(value_of(run, "balance"), 0, 1e-6);
    fs_census census;
    assert_ok(fs_solver_census(run->solver, &census, &last_error));
    *nodes = census.solved[0].all;
    fs_simulation_free(run);
    return error;
}

static void coarse_levels_match_the_finest_on_the_axis(void **state)
{
    (void)state;
    double nodes[2];
    const double coarse = error_of_gaussian(0.05, "off", nodes);
    const double fine = error_of_gaussian(0.025, "off", nodes);
    assert_near(coarse / fine, 4, 0.2);
    assert_relative(error_of_gaussian(0.025, "auto", nodes + 1), fine, 0.02);
    assert_true(nodes[1] < nodes[0] / 2);
}

/* In a closed tube, u tends to a multiple of exp(attraction). */
static void a_drift_toward_the_axis_keeps_the_mass(void **state)
{
    (void)state;
    double errors[2];
    for (int halving = 0; halving < 2; ++halving) {
        fs_simulation *run =
            finish(start(test_device(CPU_DOUBLE),
                         REVOLVED "shape=everywhere; growth=0; density=1; attraction=-y^2; end=2; "
                                  "width=0.2; height=1; spacing=%g; measures.m=at(u, 0, 0)",
                         halving == 0 ? 0.05 : 0.025));
        assert_relative(value_of(run, "mass"), 0.2 * FS_PI, 1e-6);
        errors[halving] = fabs(value_of(run, "m") + 1 / expm1(-1));
        fs_simulation_free(run);
    }
    assert_true(errors[1] < 5e-4 && errors[0] > 3.2 * errors[1]);
}

/* The Legendre mode n of a sphere decays at kappa |gamma| n (n - 1) (n + 2) / R^3. Of those in
 * cos(4 theta), only the fourth has four lobes. */
static void a_bump_on_a_drop_decays_at_the_rate_of_theory(void **state)
{
    (void)state;
    cJSON *summary = run_case(test_device(CPU_DOUBLE), "drop",
                              DROP "shape=disc; radius=2; lobes=4; amplitude=0.002; width=5; "
                                   "height=2.5; centre_x=2.513; end=1");
    assert_near(log(fs_json_number(summary, "lobe_amplitude") / 0.002), -0.9, 0.01);
    cJSON_Delete(summary);
}

static void a_drop_keeps_its_size_as_it_rounds(void **state)
{
    (void)state;
    static const char *const shapes[] = {"hypot((x - 2.513)/0.7, y/1.4) - 1",
                                         "r - 1.2 - 0.2*cos(5*theta)"};
    for (int k = 0; k < 4; ++k) {
        fs_simulation *run =
            start(test_device(k == 3 ? CPU_SINGLE : CPU_DOUBLE),
                  DROP "width=5; height=2.5; centre_x=2.513; centre_y=0; end=3; level_set=%s; %s",
                  shapes[k % 2], k < 2 ? "geometry=plane" : "");
        const fs_solver_state *now = fs_solver_current(run->solver);
        const fs_solver_state first = *now;
        while (now->t < 3) {
            assert_ok(fs_simulation_step(run, 3, &last_error));
            assert_relative(now->volume, first.volume, 1e-4);
        }
        assert_true(now->surface < 0.95 * first.surface);
        fs_simulation_free(run);
    }
}

static void a_neck_pinches_off_and_a_ring_closes(void **state)
{
    (void)state;
    static const struct {
        const char *keys;
        int last_curves;
    } cases[] = {{"width=6; height=1.5; end=0.3; level_set=min(hypot(x - 1.8, y) - 0.8, "
                  "hypot(x - 4.23, y) - 0.9, max(y - 0.2, abs(x - 3) - 1.2))",
                  2},
                 {"width=3; height=2; end=1; level_set=hypot(x - 1.51, y - 0.9) - 0.5", 1}};
    for (size_t k = 0; k < FS_LENGTH(cases); ++k) {
        fs_simulation *run =
            start(test_device(CPU_DOUBLE), DROP "%s; measures.m=at(occupied, %s, 0)", cases[k].keys,
                  k == 0 ? "3" : "1.51");
        const double volume = value_of(run, "volume");
        const double on_axis = value_of(run, "m");
        assert_int_equal(curves_of(run), 1);
        assert_int_equal(curves_of(finish(run)), cases[k].last_curves);
        assert_near(value_of(run, "m"), 1 - on_axis, 0);
        assert_relative(value_of(run, "volume"), volume, 2e-4);
        fs_simulation_free(run);
    }
}

/* A sphere with R' = R (1 - R) / 3, in units that leave no other rule. */
static void the_steps_of_a_front_that_comes_to_rest_fall_with_the_spacing(void **state)
{
    (void)state;
    double errors[2];
    for (int halving = 0; halving < 2; ++halving) {
        fs_simulation *run = finish(
            start(test_device(CPU_DOUBLE),
                  OCTANT PRESSURE "kappa=1e-6; diffusivity=1e-6; gamma=-1e5; reaction=1 - 4*r/3; "
                                  "radius=1.2; width=1.5; height=1.5; end=6; spacing=%g",
                  halving == 0 ? 0.025 : 0.0125));
        errors[halving] = miss_of_circle(run, 0, 0, 1 / (1 - exp(-2) / 6));
        fs_simulation_free(run);
    }
    printf("%.2g %.2g\n", errors[0], errors[1]);
    assert_true(errors[1] < 1e-4 && errors[0] > 3 * errors[1]);
}

static void a_flat_front_in_a_tube_moves_as_on_a_plane(void **state)
{
    (void)state;
    static const char keys[] = "kappa=2; shape=formula; level_set=x - 3; density=1 - exp(x - 3); "
                               "left=1; follow=true; width=6; height=0.5; spacing=0.05; end=3;";
    fs_simulation *tube = finish(start(test_device(CPU_DOUBLE), REVOLVED "%s", keys));
    fs_simulation *plane = finish(start(test_device(CPU_DOUBLE), "%s", keys));
    assert_true(value_of(tube, "x_offset") > 0);
    assert_near(value_of(tube, "x_max"), value_of(plane, "x_max"), 1e-6);
    assert_relative(value_of(tube, "volume"), FS_PI * 0.5 * value_of(plane, "area"), 1e-6);
    assert_relative(value_of(tube, "mass"), FS_PI * 0.5 * value_of(plane, "mass"), 1e-6);
    fs_simulation_free(tube);
    fs_simulation_free(plane);
}

static void what_has_no_axis_is_refused_by_name(void **state)
{
    (void)state;
    static const char *const refused[][2] = {
        {"bottom=0.5", "domain.bottom: is the axis"},
        {"bottom=periodic; top=periodic", "domain.bottom: is the axis"},
        {"top=periodic", "domain.top: cannot be periodic"},
        {"fields.c=inside; c.bottom=1", "c.bottom: is the axis"},
        {"shape=wave", "domain.geometry: must be plane for initial.shape = wave"},
        {"measures.volume=1", "measures.volume"}};
    for (size_t k = 0; k < FS_LENGTH(refused); ++k) {
        char keys[400];
        fs_format(keys, sizeof keys, REVOLVED "kappa=1; shape=disc; radius=2; %s", refused[k][0]);
        assert_refused(try_case(keys), refused[k][1]);
    }
    assert_ok(try_case("kappa=1; shape=disc; radius=2; spacing=0.5; measures.volume=area^1.5"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(spheres_near_their_references),
        cmocka_unit_test(volumes_and_integrals_are_those_of_the_body),
        cmocka_unit_test(coarse_levels_match_the_finest_on_the_axis),
        cmocka_unit_test(a_drift_toward_the_axis_keeps_the_mass),
        cmocka_unit_test(a_bump_on_a_drop_decays_at_the_rate_of_theory),
        cmocka_unit_test(a_drop_keeps_its_size_as_it_rounds),
        cmocka_unit_test(a_neck_pinches_off_and_a_ring_closes),
        cmocka_unit_test(the_steps_of_a_front_that_comes_to_rest_fall_with_the_spacing),
        cmocka_unit_test(a_flat_front_in_a_tube_moves_as_on_a_plane),
        cmocka_unit_test(what_has_no_axis_is_refused_by_name),
    };
    return RUN_TESTS(tests);
}
