/* A user's own formulas and units, and the warnings about them. */
#include "support/support.h"

#include "formula/formula.h"

static const fs_scope scope = {"a formula", FS_OF_PLACE, .centre = {3.5, 2}};

static double at_place(const char *text)
{
    fs_formula formula;
    assert_ok(fs_formula_read(text, &scope, NULL, &formula, &last_error));
    const double value = fs_formula_at(&formula, (fs_site){.x = 4.5, .y = 2});
    fs_formula_free(&formula);
    return value;
}

static void formulas_mean_what_other_languages_do(void **state)
{
    (void)state;
    const struct {
        const char *text;
        double value;
    } cases[] = {{"3<x<7", 1},
                 {"5<x<7", 0},
                 {"7>=x>y>2", 0},
                 {"1 + 2*(1<y<=2 != x)", 3},
                 {"0.5&&1", 1},
                 {"0.5||0", 1},
                 {"mod(x-20,2)/2", 0.25},
                 {"mod(x,-2)", -1.5},
                 {"rem(-x,2)", -0.5},
                 {"asinh(-1e9)/-40", log(2e9) / 40},
                 {"0.5+0.1*cos(3*theta)", 0.6},
                 {"2*not x>5", 2},
                 {"floor(log10(1000)) + cbrt(27)", 6},
                 {"mod(x - 3.5, 0.1) > 0.09", 1},
                 {"heaviside(x-5)", 0},
                 {"heaviside(0)", 0.5},
                 {"if(x<5,1,0)", 1},
                 {"arctan2(y,x)", atan2(2, 4.5)},
                 {"x>3 and x<7", 1},
                 {"not x>3 or y>3", 0},
                 {"x>5 && y>1 || r==1", 1},
                 {"np.hypot(x,y)/20", hypot(4.5, 2) / 20},
                 {"x.^2 ./ y.*2.^2", 40.5},
                 {"(x>3)&(x<7)", 1},
                 {"(x>5)|~(y~=2)", 1},
                 {"!(x>5)*3", 3},
                 {"1 + not x > 5", 2},
                 {"!-y + !1e-1", 0},
                 {"-y**2", -4},
                 {"2^3^2", 512},
                 {"y^-1", 0.5},
                 {"log(e)", 1},
                 {"x<3 ? 1 : 4<x<5 ? 2 : 3", 2},
                 {"np.where(x>5 & y>1, 1, math.pi)", FS_PI},
                 {"Sin (1e0)", sin(1)}};
    for (size_t k = 0; k < FS_LENGTH(cases); ++k) {
        if (!(fabs(at_place(cases[k].text) - cases[k].value) < 1e-14)) {
            fail_msg("%s gives %g", cases[k].text, at_place(cases[k].text));
        }
    }
    static const char *const refused[][2] = {{"sin(2pi*x)", "write 2*pi"},
                                             {"x%2", "mod(a, b)"},
                                             {"x//2", "floor(a/b)"},
                                             {"1 if x<5 else 0", "if(c, a, b)"},
                                             {"(x-1)(y-1)", "needs its '*'"},
                                             {"atan(y, x)", "atan2(y, x)"},
                                             {"x and", "cannot read"},
                                             {"--x", "cannot read"},
                                             {"1,5", "holds a comma"},
                                             {"2*foo + 1", "near 'foo + 1'"},
                                             {"(x", "cannot read"}};
    for (size_t k = 0; k < FS_LENGTH(refused); ++k) {
        fs_formula formula;
        assert_refused(fs_formula_read(refused[k][0], &scope, NULL, &formula, &last_error),
                       refused[k][1]);
        fs_formula_free(&formula);
    }
    assert_refused(try_case("kappa=1; shape=formula; level_set=r<2"), "never negative; write r-2");
    fs_simulation *banded = start(
        test_device(CPU_DOUBLE), "kappa=1; spacing=0.1; shape=disc; radius=4; density=0.8*(3<x<7)");
    assert_near(value_of(banded, "mass"), 23.9, 0.05);
    fs_simulation_free(banded);
}

typedef struct {
    double length, time, density;
} scales;

static cJSON *run_scaled(int which, size_t shape, scales s)
{
    static const struct {
        double kappa, uf, gamma, growth;
    } models[] = {
        {-0.5, 0.1, 0.1, 1}, {1.5, 0, 0, 1}, {-0.3, 0.2, 0, 2}, {0.7, 0.1, 0, 0}, {2, 0, 0, 40}};
    char keys[FS_LENGTH(models)][400];
    const double length = s.length;
    fs_format(keys[0], sizeof keys[0], "position=%.17g; amplitude=%.17g; wavenumber=%.17g",
              3.03 * length, 0.1 * length, FS_PI / 2 / length);
    fs_format(keys[1], sizeof keys[1],
              "shape=formula; level_set=r^2*(1 + 0.2*cos(3*theta)) - %.17g; density=%.17g*(0.5 + "
              "x/%.17g)",
              1.3 * length * length, s.density, 20 * length);
    fs_format(keys[2], sizeof keys[2], "shape=hole; radius=%.17g; left=%.17g", 0.93 * length,
              0.8 * s.density);
    fs_format(keys[3], sizeof keys[3], "shape=file; file=" TEST_DATA "/inputs/small_square.png");
    fs_format(keys[4], sizeof keys[4], "shape=disc; radius=%.17g", 1.03 * length);
    return run_case(test_device(which), "scaled",
                    "kappa=%.17g; uf=%.17g; gamma=%.17g; growth=%.17g; diffusivity=%.17g; "
                    "capacity=%.17g; width=%.17g; height=%.17g; spacing=%.17g; end=%.17g; %s",
                    models[shape].kappa * length * length / s.time / s.density,
                    models[shape].uf * s.density, models[shape].gamma * s.density * length,
                    models[shape].growth / s.time, length * length / s.time, s.density, 4 * length,
                    4 * length, 0.1 * length, 0.3 * s.time, keys[shape]);
}

static void a_rescaled_case_gives_the_rescaled_answer(void **state)
{
    (void)state;
    uint64_t seed = 12;
    for (int trial = 0; trial < 40; ++trial) {
        const int which = trial % TEST_DEVICES;
        double factors[3];
        for (int k = 0; k < 3; ++k) {
            factors[k] =
                pow(10, trial < 24 ? (trial >> k & 1 ? 12 : -12) : 24 * random_share(&seed) - 12);
        }
        const scales s = {factors[0], factors[1], factors[2]};
        cJSON *plain = run_scaled(which, (size_t)trial % 5, (scales){1, 1, 1});
        cJSON *scaled = run_scaled(which, (size_t)trial % 5, s);
        const struct {
            const char *name;
            double unit;
        } values[] = {{"steps", 1},
                      {"area", s.length * s.length},
                      {"mass", s.length * s.length * s.density},
                      {"speed", s.length / s.time},
                      {"growth_rate", 1 / s.time},
                      {"theory_growth_rate", 1 / s.time}};
        for (size_t k = 0; k < (trial % 5 == 0 ? FS_LENGTH(values) : 3); ++k) {
            assert_relative(fs_json_number(scaled, values[k].name) / values[k].unit,
                            fs_json_number(plain, values[k].name),
                            which < CPU_SINGLE ? 1e-6 : 2e-4);
        }
        assert_int_equal(cJSON_GetArraySize(cJSON_GetObjectItem(scaled, "warnings")),
                         cJSON_GetArraySize(cJSON_GetObjectItem(plain, "warnings")));
        cJSON_Delete(plain);
        cJSON_Delete(scaled);
    }
}

static void a_short_run_still_has_a_growth_rate(void **state)
{
    (void)state;
    static const char ripple[] = "height=5; spacing=0.1; amplitude=0.1; wavenumber=2*pi/5";
    cJSON *slow = run_case(test_device(CPU_DOUBLE), "rate", "kappa=0.5; end=1; %s", ripple);
    cJSON *fast = run_case(test_device(CPU_DOUBLE), "rate",
                           "kappa=50; diffusivity=100; growth=100; end=0.01; %s", ripple);
    cJSON *brief = run_case(test_device(CPU_DOUBLE), "rate", "kappa=0.5; end=0.08; %s", ripple);
    assert_relative(fs_json_number(fast, "growth_rate"), 100 * fs_json_number(slow, "growth_rate"),
                    1e-6);
    assert_relative(fs_json_number(brief, "growth_rate"), fs_json_number(slow, "growth_rate"),
                    0.03);
    cJSON_Delete(slow);
    cJSON_Delete(fast);
    cJSON_Delete(brief);
}

static void a_crowd_that_thins_is_not_extinct(void **state)
{
    (void)state;
    fs_simulation *simulation =
        finish(start(test_device(CPU_DOUBLE),
                     "kappa=1e-5; shape=disc; radius=4; density=2e5; end=2; spacing=0.1"));
    assert_string_equal(fs_simulation_outcome(simulation), "running");
    assert_true(has_warning(simulation, "far above the capacity"));
    fs_simulation_free(simulation);
}

static void an_unresolved_layer_names_a_spacing_that_would_do(void **state)
{
    (void)state;
    static const char *const cases[] = {
        "kappa=1; diffusivity=1e-3; shape=disc; radius=0.5; width=2; height=2; spacing=0.1; end=1",
        "kappa=-0.995; smoothing=1; width=12; position=11; height=0.8; spacing=0.1; end=0.5",
        ("kappa=-1.5; uf=0; density=1; growth=0; smoothing=1; shape=formula; level_set=x - 5; "
         "width=6; height=0.4; spacing=0.1; end=0.05")};
    for (size_t k = 0; k < FS_LENGTH(cases); ++k) {
        fs_simulation *simulation = finish(start(test_device(CPU_DOUBLE), "%s", cases[k]));
        assert_true(has_warning(simulation, "does not resolve the layer"));
        fs_simulation_free(simulation);
    }
    fs_simulation *coarse = start(test_device(CPU_DOUBLE), "%s", cases[0]);
    const double spacing =
        strtod(strstr(fs_simulation_warning(coarse, 0), "spacing = ") + 10, NULL);
    fs_simulation *fine = finish(
        start(test_device(CPU_DOUBLE), "%s; spacing=%g; width=1.4; height=1.4", cases[0], spacing));
    assert_false(has_warning(fine, "does not resolve"));
    fs_simulation_free(coarse);
    fs_simulation_free(fine);
    assert_refused(try_case("kappa=1; width=400; height=0.04; spacing=0.01; frame_size=full"),
                   "output.frame_size");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(formulas_mean_what_other_languages_do),
        cmocka_unit_test(a_rescaled_case_gives_the_rescaled_answer),
        cmocka_unit_test(a_short_run_still_has_a_growth_rate),
        cmocka_unit_test(a_crowd_that_thins_is_not_extinct),
        cmocka_unit_test(an_unresolved_layer_names_a_spacing_that_would_do),
    };
    return RUN_TESTS(tests);
}
