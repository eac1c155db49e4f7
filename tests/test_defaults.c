/* Ordinary cases that the defaults must get right, or must warn of. */
#include "support/support.h"

#include "solver/internal.h"

#define DISC "kappa=1; shape=disc; radius=3; spacing=0.125; end=3;"
#define STRIP "shape=everywhere; spacing=0.1; width=60; height=0.4; density=x < 5;"
#define LEVEL "shape=everywhere; spacing=0.25; width=3; height=3;"

static fs_simulation *run(const char *keys)
{
    return finish(start(test_device(CPU_DOUBLE), "%s", keys));
}

static double result_of(const char *name, const char *keys)
{
    fs_simulation *simulation = run(keys);
    const double value = value_of(simulation, name);
    fs_simulation_free(simulation);
    return value;
}

static bool warns(const char *keys, const char *words)
{
    fs_simulation *simulation = run(keys);
    const bool has = has_warning(simulation, words);
    fs_simulation_free(simulation);
    return has;
}

static void check_outcome(const char *keys, const char *outcome)
{
    fs_simulation *simulation = run(keys);
    assert_string_equal(fs_simulation_outcome(simulation), outcome);
    fs_simulation_free(simulation);
}

static void a_seam_makes_no_mass(void **state)
{
    (void)state;
    fs_simulation *simulation =
        start(test_device(CPU_DOUBLE),
              "growth=0; width=22.4; height=19.7; spacing=0.1; bottom=periodic; top=periodic;"
              "shape=everywhere; density=1 + 0.5*(hypot(x - 11, y - 15) < 1); end=4");
    const double mass = value_of(simulation, "mass");
    assert_near(value_of(finish(simulation), "mass"), mass, 1e-3);
    fs_simulation_free(simulation);
}

static void a_motility_may_vanish_beside_empty_ground(void **state)
{
    (void)state;
    assert_near(result_of("mass", "motility=u; shape=everywhere; density=max(0, 1 - r^2); end=0.5"),
                2.0726, 1e-4);
    const char *rivals = "kappa=1; spacing=0.1; width=20; height=20; shape=disc; radius=2; end=1;"
                         "outside.kappa=1; outside.motility=v; outside.density=4 < r < 6";
    assert_near(result_of("mass", rivals), 3.244, 2e-3);
}

/* New fine blocks take a coarse tail's ripples, some of which are below 0. */
static void empty_ground_does_not_sink_below_0(void **state)
{
    (void)state;
    fs_simulation *simulation =
        finish(start(test_device(CPU_SINGLE),
                     "diffusivity=1.232; growth=1.997; motility=sqrt(u); width=38.124; "
                     "height=9.396; spacing=0.108; right=0.383; bottom=periodic; top=periodic;"
                     "shape=everywhere; density=0.441*(hypot(x - 13.4975, 2.9908*sin(pi*(y - "
                     "0.0573)/9.396)) < 2.0026); end=0.867"));
    assert_near(simulation->solver->fields[0].least_potential, 0, 1e-9);
    assert_relative(value_of(simulation, "mass"), 20.5049, 1e-4);
    fs_simulation_free(simulation);
}

static void ragged_terms_and_starts_do_not_fail_a_typed_motility(void **state)
{
    (void)state;
    static const char *const cases[] = {
        /* A jump in the motility, and one in the reaction */
        "kappa=1; motility=u < 0.3 ? 0.01 : 1; shape=formula; level_set=x - 2.013; width=3; "
        "height=0.032; spacing=0.008; max_step=1e-4; end=0.2",
        "shape=everywhere; motility=u^2; reaction=2*u*(1 - u) - 0.6*(u > 0.6); density=0.8*(r < "
        "2); spacing=0.1; end=1",
        /* Empty ground beside a held wall, and behind a front with a density */
        "kappa=0.3; motility=u; top=0.7; density=0; shape=disc; radius=2.3; centre_y=1.9; "
        "height=3.2; spacing=0.08; end=0.05",
        "kappa=-0.55; uf=0.2; gamma=0.016; motility=u; density=0; shape=hole; radius=2; "
        "spacing=0.1; max_step=0.002; end=0.3"};
    for (size_t k = 0; k < FS_LENGTH(cases); ++k) {
        assert_true(result_of("u_min", cases[k]) >= 0);
    }
}

/* Logistic growth at the rate g takes 1 / u - 1 down by exp(g t). */
static void a_population_outlives_a_winter_or_a_dose(void **state)
{
    (void)state;
    assert_near(result_of("u_max", LEVEL "spacing=0.1; end=12; growth=-3 + 6*(t > 5)"),
                1 / (1 + exp(-6)), 5e-5);
    const double area =
        result_of("area", "kappa=1; reaction=u*(1 - u) - 15*u*(1 < t < 2); spacing=0.1;"
                          "shape=disc; radius=3; end=30");
    assert_near(sqrt(area / FS_PI), 3.8, 0.03);
    /* Spring comes after the end, or a refuge fills while the rest dies. */
    check_outcome(LEVEL "end=6; growth=-3 + 6*(t > 50)", "running");
    check_outcome("shape=everywhere; width=30; height=0.75; spacing=0.25; end=8; density=exp(-x);"
                  "reaction=u*(x > 26 ? 1 - u : -4)",
                  "running");
}

static void one_that_cannot_recover_is_extinct(void **state)
{
    (void)state;
    check_outcome(LEVEL "end=12; growth=-3 + sin(t)", "extinct");
    check_outcome(LEVEL "end=60; density=0.2; reaction=u*(1 - u)*(u - 0.4)", "extinct");
    check_outcome("kappa=0.1; shape=disc; radius=1.5; width=4; height=4; spacing=0.1; end=20;"
                  "reaction=u*(1 - u) - 15*u*(1 < t < 2)",
                  "extinct");
}

/* In 0.8 - u, the first case is the second. */
static void a_front_is_ill_posed_by_the_slope_that_it_has(void **state)
{
    (void)state;
    const char *hole = "growth=0; width=7; height=7; spacing=0.04; shape=hole; radius=1.5; end=1;";
    fs_simulation *twins[] = {
        finish(start(test_device(CPU_DOUBLE), "%s kappa=1; uf=0.8; density=0.8 - 0.3*tanh(r - 1.5)",
                     hole)),
        finish(start(test_device(CPU_DOUBLE), "%s kappa=-1; density=0.3*tanh(r - 1.5)", hole))};
    for (size_t k = 0; k < FS_LENGTH(twins); ++k) {
        assert_true(has_warning(twins[k], "is ill-posed"));
        assert_near(fs_solver_current(twins[k]->solver)->smoothing, 0.025 * 1.75, 1e-9);
    }
    assert_near(difference_of(twins[0], twins[1], FS_PHI), 0, 0.01 * 0.04);
    fs_simulation_free(twins[0]);
    fs_simulation_free(twins[1]);
    assert_true(warns(DISC "kappa=1 - 1.5*(t > 1)", "is ill-posed"));
    assert_false(warns(DISC "kappa=1 - 1.5*(t > 1); end=0.9", "is ill-posed"));
}

/* Neumann's slab, whose front is at 2 + 2 xi sqrt(t + 0.01). */
static void a_melting_front_is_not(void **state)
{
    (void)state;
    const double xi = 0.156344217397465;
    fs_simulation *slab =
        finish(start(test_device(CPU_DOUBLE),
                     "constants.xi=%.15g; kappa=0.5; diffusivity=0.25; growth=0; uf=1; capacity=3; "
                     "outside.kappa=-2;"
                     "outside.diffusivity=2; outside.growth=0; outside.capacity=3; width=4; "
                     "height=1/16; spacing=1/64;"
                     "left=2 - (1 + erf(-2/sqrt(t + 0.01)))/(1 + erf(2*xi));"
                     "right=0.75 + 0.25*erfc(1/sqrt(2*(t + 0.01)))/erfc(xi/sqrt(2));"
                     "outside.density=0.75 + 0.25*erfc((x - 2)/sqrt(0.08))/erfc(xi/sqrt(2));"
                     "shape=formula; level_set=x - 2 - 0.2*xi; density=2 - (1 + erf((x - "
                     "2)/0.1))/(1 + erf(2*xi)); end=0.99",
                     xi));
    assert_near(value_of(slab, "x_max"), 2 + 2 * xi, 5e-4);
    assert_null(fs_simulation_warning(slab, 0));
    assert_near(fs_solver_current(slab->solver)->smoothing, 0, 0);
    fs_simulation_free(slab);
}

static void a_front_between_strong_rivals_does_not_ring(void **state)
{
    (void)state;
    cJSON *summary = run_case(
        test_device(CPU_DOUBLE), "run",
        "kappa=10; outside.kappa=10; spacing=0.05; height=2.5; bottom=no-flux; top=no-flux;"
        "amplitude=0.1; wavenumber=2*pi/5; end=1");
    assert_relative(fs_json_number(summary, "growth_rate"),
                    fs_json_number(summary, "theory_growth_rate"), 0.01);
    cJSON_Delete(summary);
}

static void a_layer_that_thins_later_is_warned_of(void **state)
{
    (void)state;
    assert_true(warns(STRIP "end=0.2; growth=1 + 399*(t > 0.1)",
                      "does not resolve the layers of the density"));
    assert_true(warns(STRIP "end=9; diffusivity=t < 0.01 ? 1 : 0.002", "does not resolve"));
    assert_false(warns(STRIP "end=0.2; growth=400", "front"));
    assert_false(warns(STRIP "end=3; growth=1 + 4*(t > 0.1)", "does not resolve"));
}

static void a_density_that_underflows_and_grows_is_warned_of(void **state)
{
    (void)state;
    const char *strip = "shape=everywhere; spacing=0.4; width=200; height=1.2; end=60;";
    char keys[200];
    fs_format(keys, sizeof keys, "%s density=exp(-x/2)", strip);
    assert_true(warns(keys, "underflow"));
    fs_format(keys, sizeof keys, "%s density=x < 5", strip);
    assert_false(warns(keys, "underflow"));
    assert_true(warns(LEVEL "end=40; reaction=u*(t < 20 ? -4 : 3 - u)", "underflow"));
}

static void the_spelling_of_an_edge_changes_nothing(void **state)
{
    (void)state;
    static const char *const spellings[][2] = {{"max(0, t - x/5) > 0", "t > x/5"},
                                               {"max(0, t - x/5)^2 > 0", "t > x/5"},
                                               {"min(1, x*t) < 1", "x*t < 1"},
                                               {"clip(x - t, 0, 1) == 1", "x - t >= 1"},
                                               {"x*t - t*x/3 - 2*t*x/3 < 0", "0*t"},
                                               {"t - t/3 - 2*t/3 <= 0", "1 + 0*t"},
                                               {"mod(floor(x - t), 2)", "mod(x - t, 2) >= 1"}};
    for (size_t k = 0; k < FS_LENGTH(spellings); ++k) {
        fs_simulation *odd =
            finish(start(test_device(CPU_DOUBLE), DISC "growth=%s", spellings[k][0]));
        fs_simulation *plain =
            finish(start(test_device(CPU_DOUBLE), DISC "growth=%s", spellings[k][1]));
        assert_relative(value_of(odd, "area"), value_of(plain, "area"), 5e-4);
        assert_relative(value_of(odd, "steps"), value_of(plain, "steps"), 0.2);
        fs_simulation_free(odd);
        fs_simulation_free(plain);
    }
}

static void a_growth_that_starts_at_0_costs_no_more(void **state)
{
    (void)state;
    const double steps = result_of("steps", STRIP "end=10; growth=5*(t > 0.1)");
    assert_in_range(steps, 1, 1300);
    assert_relative(result_of("steps", STRIP "end=10; growth=1 + 4*(t > 0.1)"), steps, 0.05);
}

/* Each of the run's own steps is cut into that many. */
static fs_simulation *in_shorter_steps(const char *keys, double spacing, int parts)
{
    fs_simulation *usual = start(test_device(CPU_DOUBLE), "%s; spacing=%g", keys, spacing);
    fs_simulation *cut = start(test_device(CPU_DOUBLE), "%s; spacing=%g", keys, spacing);
    const double end = fs_plan_number(&usual->plan, FS_KEY_END);
    while (value_of(usual, "t") < end) {
        assert_ok(fs_simulation_step(usual, end, &last_error));
        for (int part = parts - 1; part >= 0; --part) {
            assert_ok(fs_simulation_advance(
                cut, value_of(usual, "t") - value_of(usual, "dt") * part / parts, &last_error));
        }
    }
    fs_simulation_free(usual);
    return cut;
}

/* Along the first row, against a run on a quarter of the spacing. */
static double error_of(fs_simulation *simulation, const double *reference)
{
    double *u = field_of(simulation, "u");
    double error = 0;
    for (size_t i = 0; i < (size_t)value_of(simulation, "nx"); ++i) {
        error = fmax(error, fabs(u[i] - reference[4 * i]));
    }
    free(u);
    fs_simulation_free(simulation);
    return error;
}

static void without_a_front_the_grid_errs_more_than_the_steps(void **state)
{
    (void)state;
    static const char *const cases[] = {
        "width=30; end=8; density=1/(1 + exp(2*(x - 5)))",
        "width=30; end=6; density=1/(1 + exp((x - 5)/2))",
        "width=20; end=6; density=exp(-x^2)/2; growth=1 + cos(x)/2",
        "width=15; end=3; density=0.3*exp(-x^2/4); growth=1 + sin(3*t)",
        "width=6; end=2; density=0; growth=0; left=1 - cos(4*t)"};
    for (size_t k = 0; k < FS_LENGTH(cases); ++k) {
        char keys[200];
        fs_format(keys, sizeof keys, "shape=everywhere; height=0.3; %s", cases[k]);
        fs_simulation *fine =
            finish(start(test_device(CPU_DOUBLE), "%s; height=0.075; spacing=0.025", keys));
        double *reference = field_of(fine, "u");
        const double usual = error_of(in_shorter_steps(keys, 0.1, 1), reference);
        assert_true(error_of(in_shorter_steps(keys, 0.1, 4), reference) > usual / 2);
        free(reference);
        fs_simulation_free(fine);
    }
}

static void a_stalled_run_stops_and_names_the_cause(void **state)
{
    (void)state;
    static const char *const stalls[][2] = {
        {"max_step=1e-10", "time.max_step holds them"},
        {"growth=sin(1e9*t) > 0", "model.growth jumps too often"},
        {"diffusivity=2 + sin(1e9*t)", "model.diffusivity changes too fast"},
        {"left=1 + cos(1e10*t)", "domain.left changes too fast"},
        {"reaction=1e10*u*(1 - u)", "model.reaction makes steep"},
        {"reaction=1e10*u*(1 - u^2)", "model.reaction makes steep"},
        {"growth=1e10", "model.growth makes steep"}};
    for (size_t k = 0; k < FS_LENGTH(stalls); ++k) {
        fs_case *settings = case_of(LEVEL "frames=0; fields=npy; %s", stalls[k][0]);
        assert_failed(fs_run(settings, test_device(CPU_DOUBLE), scratch("stall").text, true, NULL,
                             NULL, NULL, &last_error),
                      stalls[k][1]);
        assert_true(fs_path_exists(scratch("stall/fields/u_final.npy").text) &&
                    fs_path_exists(scratch("stall/checkpoint").text) &&
                    fs_path_exists(scratch("stall/summary.json").text));
        fs_case_free(settings);
    }
}

static void a_far_end_is_only_warned_of(void **state)
{
    (void)state;
    fs_simulation *simulation = start(test_device(CPU_DOUBLE), LEVEL);
    for (int step = 0; step < 3100; ++step) {
        assert_ok(fs_simulation_step(simulation, 1e12, &last_error));
    }
    assert_true(has_warning(simulation, "steps away"));
    fs_simulation_free(simulation);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_seam_makes_no_mass),
        cmocka_unit_test(a_motility_may_vanish_beside_empty_ground),
        cmocka_unit_test(empty_ground_does_not_sink_below_0),
        cmocka_unit_test(ragged_terms_and_starts_do_not_fail_a_typed_motility),
        cmocka_unit_test(a_population_outlives_a_winter_or_a_dose),
        cmocka_unit_test(one_that_cannot_recover_is_extinct),
        cmocka_unit_test(a_front_is_ill_posed_by_the_slope_that_it_has),
        cmocka_unit_test(a_melting_front_is_not),
        cmocka_unit_test(a_front_between_strong_rivals_does_not_ring),
        cmocka_unit_test(a_layer_that_thins_later_is_warned_of),
        cmocka_unit_test(a_density_that_underflows_and_grows_is_warned_of),
        cmocka_unit_test(the_spelling_of_an_edge_changes_nothing),
        cmocka_unit_test(a_growth_that_starts_at_0_costs_no_more),
        cmocka_unit_test(without_a_front_the_grid_errs_more_than_the_steps),
        cmocka_unit_test(a_stalled_run_stops_and_names_the_cause),
        cmocka_unit_test(a_far_end_is_only_warned_of),
    };
#ifdef __SANITIZE_ADDRESS__
    cmocka_set_skip_filter("*_empty_ground"); /* it repeats the next one's work on finer grids */
#endif
    return RUN_TESTS(tests);
}
