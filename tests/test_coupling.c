/* Fields that name each other, drift, stay put or are steady. */
#include "support/support.h"

#define DOME "shape=disc; radius=2.5; density=0.7*(1 - r^2/6.25); end=2;"
#define QUARTER(side) DOME "centre_x=0; centre_y=0; width=" #side "; height=" #side ";"
#define STRIP                                                                                      \
    "shape=formula; level_set=x - 2.513; density=0.7*(1 - (x/2.513)^2); width=6; height=0.2; "     \
    "end=2;"
#define FOOD "fields.c=everywhere; c.density=1;"
#define NUTRIENT                                                                                   \
    "kappa=1.5; reaction=u*(2*c/(0.5 + c) - u); c.diffusivity=2; c.reaction=-2*u*c;" FOOD
#define OXYGEN STRIP FOOD "kappa=1.5; reaction=u*(2*c - u); c.right=1;"
#define SMALL                                                                                      \
    "kappa=1; shape=disc; radius=1.2; width=4; height=3.5; centre_x=2.013; spacing=0.1; end=0.3;"

static fs_simulation *run(const char *keys, double spacing)
{
    return finish(start(test_device(CPU_DOUBLE), "%s; spacing=%g", keys, spacing));
}

static double last_value(const char *keys, double spacing, const char *name)
{
    fs_simulation *simulation = run(keys, spacing);
    const double value = value_of(simulation, name);
    fs_simulation_free(simulation);
    return value;
}

/* The larger of the front's error and the field's. The row is the reference's. */
static double error_of(const char *keys, char field, double spacing, const double *row,
                       double *steps)
{
    char all[1024];
    fs_format(all, sizeof all, "%s; measures.first=at(%c, 0, 0)", keys, field);
    fs_simulation *simulation = run(all, spacing);
    const double of_front = simulation->plan.shape == FS_DISC
                                ? miss_of_circle(simulation, 0, 0, row[0])
                                : fabs(value_of(simulation, "x_max") - row[0]);
    const double error = fmax(of_front, fabs(value_of(simulation, "first") - row[2]));
    assert_near(value_of(simulation, "balance"), 0, 0.3 * spacing * spacing);
    *steps = value_of(simulation, "steps");
    fs_simulation_free(simulation);
    return error;
}

static void each_reference_case_is_met_at_second_order(void **state)
{
    (void)state;
    static const struct {
        const char *name;
        char field;
        const char *keys;
    } cases[] = {
        {"steady_oxygen,", 'c', OXYGEN "c.steady=true; c.reaction=-0.8*u*c/(0.2 + c)"},
        {"fast_oxygen,", 'c', OXYGEN "c.diffusivity=1000; c.reaction=-800*u*c/(0.2 + c)"},
        {"current,", 'u', STRIP "kappa=1; drift_x=0.8*(1 + 0.5*sin(3*t))*tanh(x)"},
        {"chemotaxis,", 'u',
         QUARTER(14) FOOD "kappa=1.2; attraction=4*c; c.diffusivity=1.5; c.reaction=-u*c"},
        {"competitor,", 'w',
         QUARTER(12) "kappa=2; reaction=u*(1.5 - u - 0.6*w); fields.w=everywhere;"
                     "w.diffusivity=0.5; w.reaction=w*(1 - w - 1.4*u); w.density=1"},
        {"nutrient,", 'c', QUARTER(16) NUTRIENT},
        {"slow_within,", 'c',
         QUARTER(18) FOOD "kappa=1.5; reaction=u*(2*c - u); c.reaction=-2*u*c;"
                          "c.diffusivity=where(occupied, 0.3, 3)"},
        {"substrate,", 's',
         QUARTER(5) "kappa=1; diffusivity=0.3 + s; fields.s=everywhere; s.diffusivity=0;"
                    "s.reaction=2*u - s"},
        {"two_in_one_front,", 'w',
         QUARTER(
             5) "kappa=0.8; reaction=u*(1 - u - w) - 0.5*u + 0.2*w; fields.w=inside;"
                "w.kappa=2; w.diffusivity=2; w.reaction=0.5*u - 0.2*w; w.density=0.2*cos(pi*r/5)"}};
    double steps[FS_LENGTH(cases)];
    for (size_t k = 0; k < FS_LENGTH(cases); ++k) {
        const double *row = read_csv(TEST_DATA "/coupled_fields.csv", cases[k].name)->rows[0];
        const double coarse = error_of(cases[k].keys, cases[k].field, 0.05, row, steps + k);
        const double fine = error_of(cases[k].keys, cases[k].field, 0.025, row, steps + k);
        printf("%s %.2g %.2g\n", cases[k].name, coarse, fine);
        assert_true(fine < 3e-4 && coarse > 3.2 * fine);
    }
    assert_true(steps[1] <= 3 * steps[0]);
}

static void a_whole_disc_off_the_nodes_does_as_well(void **state)
{
    (void)state;
    fs_simulation *simulation =
        run(DOME NUTRIENT "width=26; height=26; centre_x=13.013; centre_y=12.971;"
                          "measures.centre=at(c, 13.013, 12.971)",
            0.05);
    const double *row = read_csv(TEST_DATA "/coupled_fields.csv", "nutrient,")->rows[0];
    assert_near(miss_of_circle(simulation, 13.013, 12.971, row[0]), 0, 4e-4);
    assert_near(value_of(simulation, "centre"), row[2], 2e-5);
    fs_simulation_free(simulation);
}

/* One mode of a linear system, by the exponential of its matrix. */
static void a_turing_mode_grows_at_its_rate(void **state)
{
    (void)state;
    const double k2 = FS_PI * FS_PI * (1.0 / 9 + 1.0 / 4);
    const double a = 1 - 0.05 * k2;
    const double d = -1.5 - k2;
    const double root = sqrt((a - d) * (a - d) / 4 - 2);
    const double exact =
        1 + 0.1 * exp(a + d) * (cosh(2 * root) + (a - d) / 2 * sinh(2 * root) / root);
    static const char keys[] = "shape=everywhere; width=3; height=2; end=2; diffusivity=0.05; "
                               "reaction=u - w; fields.w=everywhere; w.reaction=2*(u - 1) - 1.5*(w "
                               "- 1); w.density=1; density=1 + 0.1*cos(pi*x/3)*cos(pi*y/2)";
    assert_near(last_value(keys, 0.05, "u_max"), exact, 8e-5);
    assert_near(last_value(keys, 0.025, "u_max"), exact, 3e-5);
}

/* Barenblatt's solution; and cells on their own track, by finite volumes. */
static void a_diffusivity_may_vanish_with_a_field(void **state)
{
    (void)state;
    static const char porous[] =
        "shape=everywhere; width=5; height=5; end=2; growth=0; diffusivity=u;"
        "density=max(0, 1 - (x^2 + y^2)/8); measures.ground=integral(u > 0.1)";
    assert_near(last_value(porous, 0.05, "u_max"), 1 / sqrt(3), 2e-5);
    assert_near(last_value(porous, 0.05, "ground"), 2 * FS_PI * (sqrt(3) - 0.3), 1e-3);
    assert_near(
        last_value(
            "shape=everywhere; width=8; height=0.2; end=3; diffusivity=s; fields.s=everywhere;"
            "s.diffusivity=0; s.reaction=u - s; s.density=max(0, 1 - x^2/9);"
            "density=max(0, 1 - x^2/9)",
            0.025, "mass"),
        0.658846, 0.004);
}

static void drift_keeps_each_mass_and_takes_none_below_0(void **state)
{
    (void)state;
    static const char *const cases[] = {
        "diffusivity=0; drift_x=1.3; drift_y=-0.6; c.diffusivity=0.002; c.drift_x=sin(3*y)",
        "diffusivity=0.01; attraction=2*c; c.diffusivity=u; c.drift_y=2;" ALL_PERIODIC,
        "diffusivity=0.05; drift_x=0.5*tanh(25 - x); c.attraction=-u/9; c.diffusivity=0.1; "
        "width=41; height=1.7"};
    for (size_t k = 0; k < 2 * FS_LENGTH(cases); ++k) {
        fs_simulation *simulation =
            start(test_device(k % 2 == 0 ? CPU_DOUBLE : CPU_SINGLE),
                  "shape=everywhere; width=4.3; height=3.1; spacing=0.05; end=0.4; growth=0;"
                  "density=(r < 0.7)*(1 + sin(9*x*y)/2); fields.c=everywhere; c.density=abs(x - "
                  "2.5) < 0.5; %s",
                  cases[k / 2]);
        const double first[] = {value_of(simulation, "mass"), value_of(simulation, "c_mass")};
        while (value_of(simulation, "t") < 0.4) {
            assert_ok(fs_simulation_step(simulation, 0.4, &last_error));
            assert_true(fmin(value_of(simulation, "u_min"), value_of(simulation, "c_min")) > -1e-6);
        }
        assert_relative(value_of(simulation, "mass"), first[0], 1e-5);
        assert_relative(value_of(simulation, "c_mass"), first[1], 1e-5);
        fs_simulation_free(simulation);
    }
}

static void a_fast_exchange_keeps_the_sum(void **state)
{
    (void)state;
    fs_simulation *simulation = start(
        test_device(CPU_DOUBLE),
        "shape=everywhere; width=3; height=2; spacing=0.1; end=0.2; density=exp(-r^2);"
        "fields.w=everywhere; w.diffusivity=0; reaction=600*w - 300*u; w.reaction=300*u - 600*w");
    const double first = value_of(simulation, "mass");
    finish(simulation);
    assert_relative(value_of(simulation, "mass") + value_of(simulation, "w_mass"), first, 1e-4);
    assert_relative(value_of(simulation, "mass"), 2 * first / 3, 1e-4);
    fs_simulation_free(simulation);
}

/* On a strip of length 2, held at 1 on the left. */
static void steady_fields_match_closed_forms(void **state)
{
    (void)state;
    const struct {
        const char *keys;
        double mean;
    } cases[] = {{"c.reaction=-4*c", tanh(4) / 4},
                 {"c.right=0; c.drift_x=1.5", 1 / -expm1(-3) - 1.0 / 3},
                 {"c.right=0; c.diffusivity=1 + 2*c", (27 - 1) / 24.0 - 0.5},
                 {"c.reaction=-3*(c > 0)", sqrt(2.0 / 3) / 6},
                 {"fields.d=everywhere; d.steady=true; d.diffusivity=0; d.reaction=c - 2*d; "
                  "c.reaction=2*d - 5*c",
                  tanh(4) / 4}};
    for (size_t k = 0; k < FS_LENGTH(cases); ++k) {
        double errors[2];
        for (int halvings = 0; halvings < 2; ++halvings) {
            fs_simulation *simulation = start(test_device(CPU_DOUBLE),
                                              "shape=everywhere; width=2; height=0.2; spacing=%g;"
                                              "fields.c=everywhere; c.steady=true; c.left=1; %s",
                                              ldexp(0.05, -halvings), cases[k].keys);
            errors[halvings] = fabs(value_of(simulation, "c_mass") / 0.4 - cases[k].mean);
            fs_simulation_free(simulation);
        }
        printf("%s: %.2g %.2g\n", cases[k].keys, errors[0], errors[1]);
        assert_true(errors[1] < 2e-4 && errors[1] < fmax(errors[0] / 3, 1e-6));
    }
}

/* A field that stays put counts the time since the front came by, or wears away ahead of it. */
static void a_field_may_stay_put_on_one_side(void **state)
{
    (void)state;
    fs_simulation *aging = start(
        test_device(CPU_DOUBLE), STRIP
        "kappa=1.5; spacing=0.025; fields.age=inside;"
        "age.diffusivity=0; age.reaction=1; age.on_front=0.5; measures.there=at(age, 2.9, 0.1)");
    double arrival = 0;
    while (value_of(aging, "t") < 2) {
        const double before[] = {value_of(aging, "t"), value_of(aging, "x_max")};
        assert_ok(fs_simulation_step(aging, 2, &last_error));
        const double share = (2.9 - before[1]) / (value_of(aging, "x_max") - before[1]);
        arrival = share >= 0 && share < 1 ? before[0] + share * (value_of(aging, "t") - before[0])
                                          : arrival;
    }
    assert_near(value_of(aging, "there"), 0.5 + 2 - arrival, 2e-3);
    fs_simulation_free(aging);
    assert_near(
        last_value(STRIP
                   "kappa=1.5*m; fields.m=outside; m.diffusivity=0; m.density=1; m.reaction=-0.3*m",
                   0.05, "x_max"),
        last_value(STRIP "kappa=1.5*exp(-0.3*t)", 0.05, "x_max"), 3e-5);
}

static void a_grid_that_follows_gives_the_same_front(void **state)
{
    (void)state;
    static const char keys[] =
        "kappa=4; shape=formula; level_set=x - 12; density=1; left=1; height=0.3; end=8; "
        "fields.c=everywhere; c.density=1; c.reaction=1 - c - u*c; reaction=u*(2*c - u); "
        "attraction=c; width=24; fields.s=inside; s.diffusivity=0; s.reaction=u - s; diffusivity=1 "
        "+ s/2;";
    char following[600];
    fs_format(following, sizeof following, "%s follow=true", keys);
    const double fixed = last_value(keys, 0.1, "x_max");
    assert_true(fixed > 15);
    assert_near(last_value(following, 0.1, "x_max"), fixed, 2e-3);
}

static void both_back_ends_give_the_same_bits(void **state)
{
    (void)state;
    fs_simulation *runs[TEST_DEVICES];
    for (int which = 0; which < TEST_DEVICES; ++which) {
        runs[which] = finish(start(
            test_device(which), SMALL
            "end=0.1; uf=0.1; gamma=-0.02; attraction=c; diffusivity=0.5 + s;"
            "maps.soil=" TEST_DATA
            "/inputs/labels.npy; reaction=u*(2*(c > 0.6) - u); fields.s=inside; s.diffusivity=0; "
            "s.reaction=u - s; fields.c=everywhere; c.steady=true; c.top=1; c.reaction=-u*c*(1 + "
            "tanh(soil)); measures.m=integral(s*(u > 0.3)) + at(c, 1, 1)"));
    }
    for (int row = 0; row < 3; ++row) {
        assert_near(difference_of(runs[CPU_DOUBLE], runs[OPENCL_DOUBLE], fs_values_of(row)), 0, 0);
        assert_near(difference_of(runs[CPU_DOUBLE], runs[CPU_SINGLE], fs_values_of(row)), 0, 1e-4);
        assert_near(difference_of(runs[CPU_DOUBLE], runs[OPENCL_SINGLE], fs_values_of(row)), 0,
                    1e-4);
    }
    assert_near(value_of(runs[OPENCL_DOUBLE], "m"), value_of(runs[CPU_DOUBLE], "m"), 0);
    for (int which = 0; which < TEST_DEVICES; ++which) {
        fs_simulation_free(runs[which]);
    }
}

static void a_field_may_have_any_units(void **state)
{
    (void)state;
    double areas[3];
    for (int k = 0; k < 3; ++k) {
        fs_simulation *simulation =
            finish(start(test_device(CPU_SINGLE),
                         SMALL "constants.z=%g; fields.c=everywhere; c.density=z;"
                               "c.reaction=-3*u*c; fields.s=everywhere; s.reaction=u/z - s; "
                               "reaction=u*(2*c/z - u); attraction=s*z",
                         pow(1e9, k - 1)));
        areas[k] = value_of(simulation, "area");
        fs_simulation_free(simulation);
    }
    assert_relative(areas[0], areas[1], 2e-5);
    assert_relative(areas[2], areas[1], 2e-5);
}

static void bad_fields_are_refused_by_name(void **state)
{
    (void)state;
    static const char *const refused[][2] = {
        {"reaction=u*oxygen", "model.reaction"},
        {"oxygen.diffusivity=2", "needs that name in [fields]"},
        {"c.growth=2", "unknown key 'c.growth'"},
        {"fields.d=anywhere", "fields.d"},
        {"fields.x=inside", "fields.x: that name already has a meaning"},
        {"fields.U=inside", "[model] has the terms of u"},
        {"fields.domain=inside", "already has a meaning"},
        {"constants.c=2", "a field has that name"},
        {"c.diffusivity=-1", "c.diffusivity"},
        {"c.diffusivity=x - 1", "c.diffusivity: is -"},
        {"c.diffusivity=0.2 - u", "c.diffusivity: is negative"},
        {"c.reaction=log(0.2 - u)", "c.reaction: is not finite"},
        {"c.steady=true", "c has no unique answer"},
        {"c.steady=true; c.reaction=u", "c has no unique answer"},
        {"c.steady=true; c.reaction=-c*(t > 1)", "c has no unique answer"},
        {"fields.d=inside; d.steady=true; d.diffusivity=0; d.reaction=1", "d has no unique answer"},
        {"c.left=1;" ALL_PERIODIC, "c never meets that wall"},
        {"c.top=1; c.diffusivity=0", "c never meets that wall"},
        {"c.kappa=1", "c lives everywhere"},
        {"diffusivity=0", "model.diffusivity: must be above 0"},
        {"shape=everywhere; fields.d=outside", "no ground outside"},
        {"shape=wave", "fields.c"},
        {"show=c d", "there is no field 'd'"}};
    for (size_t k = 0; k < FS_LENGTH(refused); ++k) {
        char keys[400];
        fs_format(keys, sizeof keys, SMALL FOOD "%s", refused[k][0]);
        assert_refused(try_case(keys), refused[k][1]);
    }
    assert_refused(try_case("kappa=1; drift_x=0.3"), "model.drift_x");
    assert_refused(try_case("kappa=1; steady=true"), "model.steady");
}

static void a_field_that_blows_up_is_named_and_results_are_kept(void **state)
{
    (void)state;
    fs_case *settings = case_of(
        SMALL FOOD "c.diffusivity=0; c.reaction=c^2; c.density=10/(1 + (x - 1)^2 + (y - 3)^2);"
                   "frames=0; fields=npy");
    assert_failed(fs_run(settings, test_device(CPU_DOUBLE), scratch("up").text, true, NULL, NULL,
                         NULL, &last_error),
                  "the field c blew up at t = 0.");
    assert_near(strtod(strstr(last_error.message, "t = ") + 4, NULL), 0.1, 2e-3);
    assert_non_null(strstr(last_error.message, "x = 1, y = 3"));
    assert_true(fs_path_exists(scratch("up/series.csv").text) &&
                fs_path_exists(scratch("up/checkpoint").text));
    fs_case_free(settings);
}

static void the_balance_is_empty_where_no_mass_counts(void **state)
{
    (void)state;
    assert_true(isnan(last_value(SMALL "steady=true; reaction=1; end=0.05", 0.1, "balance")));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_reference_case_is_met_at_second_order),
        cmocka_unit_test(a_whole_disc_off_the_nodes_does_as_well),
        cmocka_unit_test(a_turing_mode_grows_at_its_rate),
        cmocka_unit_test(a_diffusivity_may_vanish_with_a_field),
        cmocka_unit_test(drift_keeps_each_mass_and_takes_none_below_0),
        cmocka_unit_test(a_fast_exchange_keeps_the_sum),
        cmocka_unit_test(steady_fields_match_closed_forms),
        cmocka_unit_test(a_field_may_stay_put_on_one_side),
        cmocka_unit_test(a_grid_that_follows_gives_the_same_front),
        cmocka_unit_test(both_back_ends_give_the_same_bits),
        cmocka_unit_test(a_field_may_have_any_units),
        cmocka_unit_test(bad_fields_are_refused_by_name),
        cmocka_unit_test(a_field_that_blows_up_is_named_and_results_are_kept),
        cmocka_unit_test(the_balance_is_empty_where_no_mass_counts),
    };
    return RUN_TESTS(tests);
}
