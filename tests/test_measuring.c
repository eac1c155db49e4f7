/* Error bars and lobes. */
#include "support/support.h"

#define QUARTER "shape=disc; centre_x=0; centre_y=0; width=4; height=4; end=1;"
#define SMOOTH_START QUARTER "kappa=2; radius=2; density=0.8*(1 - r^2/4);"

static const double smooth_area = 20.423685 / 4;

static fs_status converge(const char *keys, const char *name, double tolerance, cJSON **result)
{
    fs_case *settings = case_of("%s", keys);
    char *text = NULL;
    const fs_status status = fs_converge(settings, &name, 1, tolerance, test_device(CPU_DOUBLE),
                                         NULL, NULL, &text, &last_error);
    *result = cJSON_Parse(text);
    fs_text_free(text);
    fs_case_free(settings);
    return status;
}

static void check_bound(const char *keys, const char *name, double tolerance, double truth)
{
    cJSON *result = NULL;
    assert_ok(converge(keys, name, tolerance, &result));
    const cJSON *quantity = cJSON_GetObjectItem(cJSON_GetObjectItem(result, "quantities"), name);
    const cJSON *values = cJSON_GetObjectItem(quantity, "values");
    const double last =
        cJSON_GetNumberValue(cJSON_GetArrayItem(values, cJSON_GetArraySize(values) - 1));
    const double bound = fs_json_number(quantity, "error");
    assert_near(last, truth, bound);
    assert_near(bound / truth, 0, tolerance > 0 ? tolerance : 0.01);
    cJSON_Delete(result);
}

static void errors_bound_the_truth(void **state)
{
    (void)state;
    check_bound(SMOOTH_START, "area", 0, smooth_area);
    check_bound(SMOOTH_START "density=0.8", "area", 0, 26.196428 / 4);
    check_bound(QUARTER "kappa=1; radius=3", "radius", 0, 3.446795);
    check_bound(QUARTER "kappa=1; radius=3; uf=0.2; motility=u; density=0.2 + 0.6*(1 - r^2/9)",
                "radius", 0, 3.161894);
    check_bound("kappa=0.5; width=16; height=0.4; end=1", "speed", 0, 0.221471255);
    check_bound("kappa=1; motility=u; width=16; height=0.4; end=1", "speed", 0, 0.243021233);
}

static double area_error(const char *density, double spacing, double truth)
{
    fs_simulation *simulation =
        finish(start(test_device(CPU_DOUBLE), SMOOTH_START "%s; spacing=%g", density, spacing));
    const double miss = fabs(4 * value_of(simulation, "area") - truth);
    fs_simulation_free(simulation);
    return miss;
}

static void ordinary_starts_converge(void **state)
{
    (void)state;
    for (int cells = 40; cells <= 80; cells *= 2) {
        const double h = 4.0 / cells;
        assert_true(log2(area_error("", h, 20.423685) / area_error("", h / 2, 20.423685)) > 1.7);
        assert_true(area_error("density=0.8", h / 2, 26.196428) <
                    0.6 * area_error("density=0.8", h, 26.196428));
    }
}

/* Neumann's solution: the front moves by 2 lambda sqrt(t), where kappa u = sqrt(pi) lambda
 * exp(lambda^2) erfc(-lambda). */
static void a_jump_moves_the_front_alike_wherever_the_nodes_lie(void **state)
{
    (void)state;
    const double lambda = 0.5;
    const double kappa = sqrt(FS_PI) * lambda * exp(lambda * lambda) * erfc(-lambda);
    for (int k = 0; k < 5 * TEST_DEVICES; ++k) {
        const double front = 60.05 + 0.2 * (k % 5);
        fs_simulation *simulation =
            finish(start(test_device(k / 5),
                         "kappa=%.17g; growth=0; width=100; height=4; spacing=1; shape=formula; "
                         "level_set=x - %g; density=1; end=64",
                         kappa, front));
        assert_near(value_of(simulation, "x_max"), front + 16 * lambda, 0.08);
        fs_simulation_free(simulation);
    }
}

static void a_tolerance_is_met_or_the_best_is_kept(void **state)
{
    (void)state;
    check_bound(SMOOTH_START "spacing=0.05", "area", 2e-4, smooth_area);
    cJSON *result = NULL;
    assert_failed(converge(SMOOTH_START "spacing=0.1", "area", 1e-13, &result), "round-off");
    assert_int_equal(cJSON_GetArraySize(cJSON_GetObjectItem(result, "spacings")), 3);
    cJSON_Delete(result);
    assert_refused(converge(SMOOTH_START, "speed", 0, &result), "no quantity 'speed'");
}

static void a_short_ripple_moves_the_ladder_up(void **state)
{
    (void)state;
    cJSON *result = NULL;
    assert_ok(
        converge("kappa=0.5; width=4; height=0.8; wavenumber=2*pi/0.8; amplitude=0.01; end=0.2",
                 "growth_rate", 0, &result));
    assert_near(
        cJSON_GetNumberValue(cJSON_GetArrayItem(cJSON_GetObjectItem(result, "spacings"), 0)), 0.05,
        1e-12);
    cJSON_Delete(result);
}

static void a_ripple_that_has_died_has_no_rate(void **state)
{
    (void)state;
    static const char keys[] =
        "kappa=-0.5; uf=0.1; gamma=0.8; wavenumber=10; height=pi/5; amplitude=0.001";
    cJSON *summary = run_case(test_device(CPU_DOUBLE), "dead", "%s; end=1", keys);
    assert_true(isnan(fs_json_number(summary, "growth_rate")));
    assert_non_null(strstr(cJSON_GetObjectItem(summary, "warnings")->child->prev->valuestring,
                           "no growth_rate"));
    cJSON_Delete(summary);
    summary = run_case(test_device(CPU_DOUBLE), "dying", "%s; end=0.02; max_step=2e-4", keys);
    assert_relative(fs_json_number(summary, "growth_rate"), -94.781, 0.05);
    cJSON_Delete(summary);
}

static void lobes_match_the_reference(void **state)
{
    (void)state;
    static const struct {
        const char *name, *keys, *density;
        int radius, lobes;
    } cases[] = {
        {"growing_disc,", "shape=disc; kappa=1; width=7; height=7", "0.6 - 0.6/9*(", 3, 4},
        {"closing_hole,", "shape=hole; kappa=1; width=12; height=12", "1 - exp(2 - ", 2, 3},
        {"opening_hole,", "shape=hole; kappa=-0.5; uf=0.1; gamma=0.05; width=12; height=12",
         "1 - 0.875*exp(2 - ", 2, 5}};
    for (size_t k = 0; k < FS_LENGTH(cases); ++k) {
        cJSON *summary = run_case(test_device(CPU_DOUBLE), "run",
                                  "%s; radius=%d; lobes=%d; amplitude=0.01; end=1; density=%sr/(1 "
                                  "+ 0.01/%d*cos(%d*theta)))%s",
                                  cases[k].keys, cases[k].radius, cases[k].lobes, cases[k].density,
                                  cases[k].radius, cases[k].lobes, k == 0 ? "^2" : "");
        const double *row = read_csv(TEST_DATA "/lobes.csv", cases[k].name)->rows[2];
        assert_near(fs_json_number(summary, "radius"), row[1], 1e-3);
        assert_relative(fs_json_number(summary, "lobe_amplitude"), 0.01 * row[2], 0.003);
        assert_near(fs_json_number(summary, "dominant_lobes"), cases[k].lobes, 0);
        cJSON_Delete(summary);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(errors_bound_the_truth),
        cmocka_unit_test(ordinary_starts_converge),
        cmocka_unit_test(a_jump_moves_the_front_alike_wherever_the_nodes_lie),
        cmocka_unit_test(a_tolerance_is_met_or_the_best_is_kept),
        cmocka_unit_test(a_short_ripple_moves_the_ladder_up),
        cmocka_unit_test(a_ripple_that_has_died_has_no_rate),
        cmocka_unit_test(lobes_match_the_reference),
    };
    return RUN_TESTS(tests);
}
