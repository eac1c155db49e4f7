/* Coefficients of place and time, and runs without a front. */
#include "support/support.h"

#define DISC                                                                                       \
    "kappa=1; shape=disc; radius=3; width=7.6; height=7.6; centre_x=3.813; centre_y=3.771; "       \
    "density=0.6*(1 - r^2/9);"
#define FLAT                                                                                       \
    "kappa=1; shape=formula; level_set=x - 3; width=5; height=0.2; density=0.6*(1 - x^2/9);"
#define SMALL                                                                                      \
    "kappa=1; shape=disc; radius=1.5; width=5; height=5; centre_x=2.513; spacing=0.1; end=0.5;"
#define STRIP "shape=everywhere; height=0.2;"

static double last_value(const char *name, const char *format, double number)
{
    char keys[1024];
    fs_format(keys, sizeof keys, "%s; spacing=%.17g", format, number);
    fs_simulation *simulation = finish(start(test_device(CPU_DOUBLE), "%s", keys));
    const double value = value_of(simulation, name);
    fs_simulation_free(simulation);
    return value;
}

/* The largest error of the front, over the reference's times. */
static double error_of(const char *name, const char *keys, double spacing)
{
    fs_simulation *simulation = start(test_device(CPU_DOUBLE), "%s; spacing=%g", keys, spacing);
    const csv_table *reference = read_csv(TEST_DATA "/landscapes.csv", name);
    assert_int_equal(reference->count, 3);
    double error = 0;
    for (size_t k = 0; k < reference->count; ++k) {
        assert_ok(fs_simulation_advance(simulation, reference->rows[k][0], &last_error));
        const double front = simulation->plan.shape == FS_DISC
                                 ? sqrt(value_of(simulation, "area") / FS_PI)
                                 : value_of(simulation, "x_max");
        error = fmax(error, fabs(front - reference->rows[k][1]));
    }
    assert_near(value_of(simulation, "balance"), 0, 0.5 * spacing * spacing);
    fs_simulation_free(simulation);
    return error;
}

static void fronts_match_the_reference_at_second_order(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"seasons,", DISC "growth=1 + 0.8*sin(2*pi*t)"},
        {"rings,", DISC "kappa=1 + 0.5*sin(r); diffusivity=1 + 0.6*cos(3*r)"},
        {"dose,", DISC "reaction=u*(1-u) - 20*u*(0.62 < t < 0.65)"},
        {"moving_habitat,", FLAT "kappa=2; reaction=u*(tanh(4 + 0.3*t - x) - u)"},
        {"tide,", FLAT "left=0.6 + 0.3*sin(5*t)"}};
    for (size_t k = 0; k < FS_LENGTH(cases); ++k) {
        const double coarse = error_of(cases[k][0], cases[k][1], 0.05);
        const double fine = error_of(cases[k][0], cases[k][1], 0.025);
        print_message("%s %.2g %.2g\n", cases[k][0], coarse, fine);
        assert_near(fine, 0, fmin(2e-4, coarse / 3));
    }
}

static void a_brief_pulse_is_never_missed_and_costs_no_order(void **state)
{
    (void)state;
    /* Each takes log(u) down by 1. The bell's error partly cancels the growth's, so the order is
     * taken over two halvings. */
    static const char *const pulses[] = {"1e6*(0.5123 < t < 0.512301)",
                                         "1e4/sqrt(pi)*exp(-((t - 0.5123)*1e4)^2)"};
    for (size_t k = 0; k < FS_LENGTH(pulses); ++k) {
        char keys[200];
        fs_format(keys, sizeof keys, STRIP "width=2; end=1; reaction=u*(1 - %s)", pulses[k]);
        const double coarse = last_value("u_max", keys, 0.025) / 0.5 - 1;
        assert_near(coarse, 0, 1e-3);
        assert_near(last_value("u_max", keys, 0.00625) / 0.5 - 1, 0, fabs(coarse) / (3.5 * 3.5));
    }
}

/* Each takes log(u) down by 1, wherever it strikes. The density hardly spreads. */
static void a_pulse_is_not_missed_where_it_is_local_or_sweeps_by(void **state)
{
    (void)state;
    static const struct {
        const char *pulse;
        double area;
    } pulses[] = {
        {"1e3/sqrt(pi)*exp(-((t - 0.5123)*1e3)^2)*(abs(x - 0.3) < 0.0625)*(abs(y - 0.1) < 0.0375)",
         0.125 * 0.075},
        {"250*(0.5 < t - x/50 < 0.504)", 0.4},
        {"1e7*(0.5123 < t - x/1e7 < 0.5123001)", 0.4},
        {"1e4*(abs(t - 0.5123 - r/1e4) < 5e-5)", 0.4},
        {"1e4*(abs(t - (x < 0.8125 ? 0.3123 : 0.6123)) < 5e-5)", 0.4}};
    for (size_t k = 0; k < FS_LENGTH(pulses); ++k) {
        char keys[300];
        fs_format(keys, sizeof keys, STRIP "width=2; end=1; diffusivity=0.01; reaction=-u*%s",
                  pulses[k].pulse);
        assert_relative(0.5 * 0.4 - last_value("mass", keys, 0.025),
                        0.5 * (1 - exp(-1)) * pulses[k].area, 0.02);
    }
}

static void no_edge_stalls_the_steps(void **state)
{
    (void)state;
    static const char *const edges[] = {"t*(x > 1.3) > 0.5", "x < 0.5 + (t > 0.51)",
                                        "x*t < t*x",         "cos(atan2(y - 0.1, x - 3*t))",
                                        "sqrt(x - t) > 1",   "exp(-99*r^2) > 0.2 + t/2"};
    for (size_t k = 0; k < FS_LENGTH(edges); ++k) {
        fs_simulation *simulation = start(test_device(CPU_DOUBLE),
                                          STRIP "width=2; spacing=0.05; reaction=u*(%s)", edges[k]);
        for (int step = 0; step < 2000 && value_of(simulation, "t") < 1; ++step) {
            assert_ok(fs_simulation_step(simulation, 1, &last_error));
        }
        assert_near(value_of(simulation, "t"), 1, 0);
        fs_simulation_free(simulation);
    }
}

static void one_factor_on_all_rates_only_changes_the_clock(void **state)
{
    (void)state;
    static const char *const factors[] = {"1 + 0.8*sin(4*pi*t)", "t < 0.25 ? 0.5 : 1.5",
                                          "1 + 0*x + 0.8*sin(4*pi*t)"};
    static const char *const models[] = {"", "motility=u;", "gamma=-0.05; uf=0.1;"};
    for (size_t m = 0; m < FS_LENGTH(models); ++m) {
        char keys[400];
        fs_format(keys, sizeof keys, SMALL "%s", models[m]);
        const double plain = last_value("area", keys, 0.05);
        for (size_t k = 0; k < FS_LENGTH(factors); ++k) {
            fs_format(keys, sizeof keys, SMALL "%s kappa=%s; growth=%s; diffusivity=%s", models[m],
                      factors[k], factors[k], factors[k]);
            assert_relative(last_value("area", keys, 0.05), plain, 5e-4);
        }
    }
}

/* Between walls held at 1 and 0, the flux through two layers is 1 / (a / D1 + b / D2). */
static void two_layers_carry_the_exact_flux(void **state)
{
    (void)state;
    enum { NODES = 41, ROWS = 5, LAST_OF_FIRST = 16 };
    const double h = 0.05;
    const double edge = (LAST_OF_FIRST + 0.5) * h;
    const double low = 0.01;
    FILE *file = fopen(scratch("layers.csv").text, "w");
    for (int k = 0; k < ROWS * NODES; ++k) {
        fprintf(file, "%g%c", k % NODES <= LAST_OF_FIRST ? 1 : low,
                k % NODES == NODES - 1 ? '\n' : ',');
    }
    fclose(file);
    fs_simulation *simulation = finish(start(
        test_device(CPU_DOUBLE),
        STRIP "maps.d=%s; diffusivity=d; growth=0; left=1; right=0; width=2; spacing=%g; end=400",
        scratch("layers.csv").text, h));
    const double flux = 1 / (edge + (2 - edge) / low);
    double *u = field_of(simulation, "u");
    for (int i = 0; i < NODES; ++i) {
        assert_near(u[i], i <= LAST_OF_FIRST ? 1 - flux * i * h : flux * (2 - i * h) / low, 1e-5);
    }
    free(u);
    fs_simulation_free(simulation);
}

/* With the slope fitted across the kink, the front would stop at the edge on any grid. */
static void a_front_crosses_a_jump_in_the_diffusivity(void **state)
{
    (void)state;
    fs_simulation *simulation = finish(start(
        test_device(CPU_DOUBLE), FLAT "diffusivity=x < 3.2 ? 0.1 : 1; spacing=0.0125; end=2"));
    assert_true(value_of(simulation, "x_max") > 3.25);
    assert_near(value_of(simulation, "balance"), 0, 2e-4);
    fs_simulation_free(simulation);
}

static void both_back_ends_give_the_same_bits(void **state)
{
    (void)state;
    const char *keys = SMALL
        "maps.soil=" TEST_DATA
        "/inputs/labels.npy; kappa=1 + cos(theta)/2; diffusivity=exp(tanh(soil) - t);"
        "capacity=1 + tanh(soil); left=(t > 0.1)*y; outside.kappa=x/20; outside.reaction=v*tanh(x "
        "- t - v); end=0.2";
    fs_simulation *runs[] = {finish(start(test_device(CPU_DOUBLE), "%s", keys)),
                             finish(start(test_device(OPENCL_DOUBLE), "%s", keys)),
                             finish(start(test_device(CPU_SINGLE), "%s", keys))};
    assert_true(difference_of(runs[0], runs[1], fs_values_of(0)) == 0 &&
                difference_of(runs[0], runs[1], fs_values_of(1)) == 0);
    assert_relative(value_of(runs[2], "mass"), value_of(runs[0], "mass"), 1e-5);
    assert_near(value_of(runs[0], "balance"), 0, 0.01);
    for (size_t k = 0; k < FS_LENGTH(runs); ++k) {
        fs_simulation_free(runs[k]);
    }
}

/* The density is level, so nothing but the terms can ask for the fine grid there. */
static void a_graded_grid_sees_a_spot_between_its_coarse_nodes(void **state)
{
    (void)state;
    static const char *const terms[] = {
        "reaction=u*(1 - u) - 50*u*(abs(x - 20.025) < 0.01)*(t > 0.05)",
        "left=2; diffusivity=abs(x - 0.925) < 0.03 ? 0.01 : 1"};
    for (size_t k = 0; k < FS_LENGTH(terms); ++k) {
        fs_simulation *runs[2];
        for (int off = 0; off < 2; ++off) {
            runs[off] = finish(
                start(test_device(CPU_DOUBLE),
                      "shape=everywhere; width=80; height=0.8; density=1; end=0.2; %s; grading=%s",
                      terms[k], off ? "off" : "auto"));
        }
        assert_near(difference_of(runs[0], runs[1], fs_values_of(0)), 0, 2e-5);
        assert_true(fabs(value_of(runs[0], "mass") - 64) > 0.05);
        assert_true(fs_solver_current(runs[0]->solver)->most_nodes <
                    fs_solver_current(runs[1]->solver)->most_nodes / 2);
        fs_simulation_free(runs[0]);
        fs_simulation_free(runs[1]);
    }
}

static void a_grid_follows_a_front_through_a_landscape(void **state)
{
    (void)state;
    const char *keys = "kappa=2 + sin(x); growth=1 + cos(x + t)/2; left=1; shape=formula; "
                       "level_set=x - 12; density=1 - exp(x - 12); height=0.3; end=8;";
    fs_simulation *still = finish(start(test_device(CPU_DOUBLE), "%s width=24; spacing=0.1", keys));
    fs_simulation *moving =
        finish(start(test_device(CPU_DOUBLE), "%s width=14; spacing=0.1; follow=true", keys));
    assert_true(value_of(moving, "x_offset") > 3);
    assert_near(value_of(moving, "x_max"), value_of(still, "x_max"), 1e-4);
    fs_simulation_free(still);
    fs_simulation_free(moving);
}

static void without_a_front_a_mode_decays_at_its_exact_rate(void **state)
{
    (void)state;
    const char *keys = "shape=everywhere; width=2; height=1; reaction=u/2; density=2 + "
                       "cos(pi*x/2)*cos(pi*y); end=0.1";
    const double exact = exp(0.05) * (2 + exp(-0.125 * FS_PI * FS_PI));
    const double coarse = last_value("u_max", keys, 0.05) - exact;
    assert_near(coarse, 0, 2e-3);
    assert_near(last_value("u_max", keys, 0.025) - exact, 0, fabs(coarse) / 3.5);
}

/* Bramson's lag, with Ebert and van Saarloos's next term: in units of D and g, the wave is at
 * 2 t - (3/2) log(t) - 3 sqrt(pi / t), less a constant and a term in 1 / t. */
static void a_pulled_wave_lags_by_a_logarithm(void **state)
{
    (void)state;
    fs_simulation *simulation =
        start(test_device(CPU_DOUBLE),
              "shape=everywhere; width=200; height=0.3; spacing=0.1; max_step=0.02; density=x < 2");
    double ahead[3];
    for (int k = 0; k < 3; ++k) {
        const double t = 20 << k;
        assert_ok(fs_simulation_advance(simulation, t, &last_error));
        ahead[k] =
            value_of(simulation, "mass") / 0.3 - (2 * t - 1.5 * log(t) - 3 * sqrt(FS_PI / t));
    }
    assert_near(ahead[2] - ahead[1], (ahead[1] - ahead[0]) / 2,
                0.03); /* 0.52 without the logarithm */
    fs_simulation_free(simulation);
}

static void a_run_may_go_on_once_it_is_filled(void **state)
{
    (void)state;
    const char *keys = "kappa=3; shape=hole; radius=0.5; width=3; height=3; spacing=0.1; end=12;";
    fs_simulation *stopped = finish(start(test_device(CPU_DOUBLE), "%s", keys));
    fs_simulation *continued =
        finish(start(test_device(CPU_DOUBLE), "%s when_filled=continue", keys));
    assert_string_equal(fs_simulation_outcome(stopped), "filled");
    assert_near(value_of(continued, "t"), 12, 0);
    assert_near(value_of(continued, "u_min"), 1, 1e-4);
    fs_simulation_free(stopped);
    fs_simulation_free(continued);
}

static void bad_terms_are_refused_with_their_key_and_place(void **state)
{
    (void)state;
    static const char *const refused[][2] = {
        {"diffusivity=hypot(x - 1.2, y - 3.3) > 0.01",
         "model.diffusivity: is 0 at x = 1.2, y = 3.3"},
        {"capacity=x - 1", "model.capacity: is -"},
        {"growth=1/(x - 3)", "model.growth: is not finite at x = 3"},
        {"reaction=sqrt(x - 1 - u)", "model.reaction: is not finite at x"},
        {"reaction=x*sqrt(0.4 - u)", "model.reaction: is not finite at u = 0.5"},
        {"outside.kappa=0.1; outside.diffusivity=t", "outside.diffusivity: is 0 at t = 0"},
        {"kappa=sin(x); gamma=-0.1", "model.kappa: is -"},
        {"top=x - 1", "y = 5, t = 0, but must be at least 0"},
        {"shape=wave; growth=x", "model.growth: depends on place or time"},
        {"growth=x; motility=growth*u", "model.motility"},
        {"motility=x", "model.motility"},
        {"gamma=t", "model.gamma"},
        {"growth=soil", "model.growth"},
        {"maps.t=a.png", "maps.t: that name already has a meaning"},
        {"constants.k=1; maps.K=a.png", "a constant has that name"},
        {"maps.soil=missing.png", "maps.soil"},
        {"shape=everywhere; outside.kappa=1", "outside.kappa"}};
    for (size_t k = 0; k < FS_LENGTH(refused); ++k) {
        char keys[300];
        fs_format(keys, sizeof keys, SMALL "%s", refused[k][0]);
        assert_refused(try_case(keys), refused[k][1]);
    }
    fs_case *settings = case_of("kappa=1; capacity=1 + t");
    char *json = NULL;
    assert_refused(fs_case_wave(settings, &json, &last_error),
                   "model.capacity: depends on place or time");
    fs_case_free(settings);
    assert_ok(try_case("constants.t=2; kappa=t")); /* a uniform wave, as it always was */
}

static void a_term_that_fails_later_stops_the_run(void **state)
{
    (void)state;
    static const char *const failing[][2] = {
        {"diffusivity=1 - 4*t", "model.diffusivity: is -"},
        {"diffusivity=1 - x*t", "y = 0, t = 0.2"},
        {"capacity=1 - 2*x*t*(t > 0.2)", "model.capacity: is -"},
        {"kappa=1 - x*t; gamma=-0.05; uf=0.1", "model.kappa: is -"},
        {"reaction=9*x*sqrt(0.7 - u)", "model.reaction: is not finite at u = 0.7"},
        {"right=0.2 - t*y", "domain.right: is -"}};
    for (size_t k = 0; k < FS_LENGTH(failing); ++k) {
        fs_simulation *simulation = start(test_device(CPU_DOUBLE), SMALL "%s", failing[k][0]);
        assert_failed(fs_simulation_advance(simulation, 0.5, &last_error), failing[k][1]);
        fs_simulation_free(simulation);
    }
}

/* A wall's table ends with the wall, though its last block goes on. */
static void a_varied_wall_gives_nothing_to_nodes_past_the_domain(void **state)
{
    (void)state;
    fs_simulation *simulation = start(test_device(CPU_DOUBLE),
                                      "kappa=1; outside.kappa=0.1; width=2; height=1; spacing=0.1; "
                                      "shape=disc; radius=0.3; bottom=1 + x; top=2 + x");
    double block[FS_BLOCK][FS_BLOCK];
    assert_ok(fs_solver_read_blocks(simulation->solver, fs_values_of(1), 0, 1, &block[0][0],
                                    &last_error));
    assert_near(block[0][10], 2, 1e-12);
    for (int i = 21; i < FS_BLOCK; ++i) {
        assert_near(block[0][i], 0, 0);
        assert_near(block[10][i], 0, 0);
    }
    fs_simulation_free(simulation);
}

int main(void)
{
#ifdef __SANITIZE_ADDRESS__
    cmocka_set_skip_filter("*order"); /* these repeat the others' work on finer grids */
#endif
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(fronts_match_the_reference_at_second_order),
        cmocka_unit_test(a_brief_pulse_is_never_missed_and_costs_no_order),
        cmocka_unit_test(a_pulse_is_not_missed_where_it_is_local_or_sweeps_by),
        cmocka_unit_test(no_edge_stalls_the_steps),
        cmocka_unit_test(one_factor_on_all_rates_only_changes_the_clock),
        cmocka_unit_test(two_layers_carry_the_exact_flux),
        cmocka_unit_test(a_front_crosses_a_jump_in_the_diffusivity),
        cmocka_unit_test(both_back_ends_give_the_same_bits),
        cmocka_unit_test(a_graded_grid_sees_a_spot_between_its_coarse_nodes),
        cmocka_unit_test(a_grid_follows_a_front_through_a_landscape),
        cmocka_unit_test(without_a_front_a_mode_decays_at_its_exact_rate),
        cmocka_unit_test(a_pulled_wave_lags_by_a_logarithm),
        cmocka_unit_test(a_run_may_go_on_once_it_is_filled),
        cmocka_unit_test(bad_terms_are_refused_with_their_key_and_place),
        cmocka_unit_test(a_term_that_fails_later_stops_the_run),
        cmocka_unit_test(a_varied_wall_gives_nothing_to_nodes_past_the_domain),
    };
    return RUN_TESTS(tests);
}
