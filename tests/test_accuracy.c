/* Whole runs against reference values, linear theory and exact solutions. */
#include "support/support.h"

/* The paper's runs, one wavelength high. */
static const struct {
    const char *name, *keys;
    double tolerance;
} planar[] = {
    {"advancing,", "kappa=0.5; wavenumber=6*pi/5; height=5/3; position=6;", 0.002},
    {"tension_unstable,", TENSION "wavenumber=2*pi/5; height=5; position=8;", 0.002},
    {"receding,", "kappa=-0.3; wavenumber=6*pi/5; height=5/3; position=8;", 0.005},
    {"tension_stable,", TENSION "wavenumber=6*pi/5; height=5/3; position=8;", 0.01},
};

/* Simpson's rule on the rows from t = 0.1 to 1. */
static double reference_rate(const char *name)
{
    const csv_table *table = read_csv(TEST_DATA "/planar_front.csv", name);
    double moment = 0;
    for (size_t k = 2; k <= 20; ++k) {
        const double *row = table->rows[k];
        const double weight = k == 2 || k == 20 ? 1 : k % 2 == 1 ? 4 : 2;
        moment += weight * 0.05 / 3 * (row[0] - 0.55) * log(row[2] - row[1]);
    }
    return 12 * moment / pow(0.9, 3);
}

static double miss_of_theory(fs_device *device, const char *quantity, const char *keys,
                             const char *more)
{
    char theory[32];
    fs_format(theory, sizeof theory, "theory_%s", quantity);
    cJSON *summary = run_case(device, "run", "end=1; amplitude=0.002; %s %s", keys, more);
    const double miss =
        fabs(fs_json_number(summary, quantity) / fs_json_number(summary, theory) - 1);
    cJSON_Delete(summary);
    return miss;
}

static void growth_rates_match_the_reference(void **state)
{
    (void)state;
    for (size_t k = 0; k < TEST_DEVICES * FS_LENGTH(planar); ++k) {
        const size_t index = k % FS_LENGTH(planar);
        cJSON *summary = run_case(test_device((int)(k / FS_LENGTH(planar))), "run",
                                  "%s amplitude=0.1; end=1", planar[index].keys);
        assert_relative(fs_json_number(summary, "growth_rate"), reference_rate(planar[index].name),
                        planar[index].tolerance);
        cJSON_Delete(summary);
    }
}

static void crest_and_trough_match_the_reference_at_t_5(void **state)
{
    (void)state;
    for (int k = 0; k < 2 * TEST_DEVICES; ++k) {
        fs_simulation *simulation =
            finish(start(test_device(k / 2), "%s amplitude=0.1; end=5", planar[k % 2].keys));
        const csv_table *table = read_csv(TEST_DATA "/planar_front.csv", planar[k % 2].name);
        assert_near(value_of(simulation, "x_min"), table->rows[table->count - 1][1], 0.0005);
        assert_near(value_of(simulation, "x_max"), table->rows[table->count - 1][2], 0.0005);
        fs_simulation_free(simulation);
    }
}

static void small_ripples_follow_linear_theory(void **state)
{
    (void)state;
    static const char *const others[] = {
        "kappa=2; uf=0.3; wavenumber=pi; height=2;",
        "kappa=-0.4; uf=0.2; wavenumber=2*pi; height=1;",
        "kappa=-0.7; uf=0.05; gamma=0.3; wavenumber=pi; height=2;",
        ("kappa=-2; uf=0.1; gamma=0.05; diffusivity=4; growth=0.25; wavenumber=pi/2; height=4;"
         "width=30; position=25; spacing=0.05;"),
        "kappa=0.5; wavenumber=pi; height=1; bottom=no-flux; top=no-flux;"};
    for (size_t k = 0; k < FS_LENGTH(planar); ++k) {
        assert_near(miss_of_theory(test_device(CPU_DOUBLE), "growth_rate", planar[k].keys, ""), 0,
                    0.002);
        assert_near(miss_of_theory(test_device(OPENCL_DOUBLE), "growth_rate", planar[k].keys, ""),
                    0, 0.002);
    }
    for (size_t k = 0; k < FS_LENGTH(others); ++k) {
        assert_near(miss_of_theory(test_device(CPU_DOUBLE), "growth_rate", others[k], ""), 0,
                    0.002);
    }
}

static void surface_tension_converges_at_second_order(void **state)
{
    (void)state;
    const double *row = read_csv(TEST_DATA "/planar_front.csv", "tension_stable,1,")->rows[0];
    double misses[4];
    for (size_t k = 0; k < FS_LENGTH(misses); ++k) {
        fs_simulation *simulation = finish(start(
            test_device(CPU_DOUBLE),
            "%s amplitude=0.1; end=1; height=5/6; bottom=no-flux; top=no-flux; spacing=5/6/%d",
            planar[3].keys, 8 << k));
        misses[k] = fmax(fabs(value_of(simulation, "x_min") - row[0]),
                         fabs(value_of(simulation, "x_max") - row[1]));
        fs_simulation_free(simulation);
    }
    for (size_t k = 1; k < FS_LENGTH(misses); ++k) {
        assert_true(log2(misses[k - 1] / misses[k]) > 1.5);
    }
    assert_true(log2(misses[0] / misses[3]) / 3 > 2);
}

static void the_step_is_proportional_to_the_spacing(void **state)
{
    (void)state;
    fs_simulation *coarse = finish(
        start(test_device(CPU_DOUBLE), "%s amplitude=0.1; end=0.5; spacing=0.04", planar[3].keys));
    fs_simulation *fine = finish(
        start(test_device(CPU_DOUBLE), "%s amplitude=0.1; end=0.5; spacing=0.01", planar[3].keys));
    assert_relative(fs_solver_current(coarse->solver)->wanted_step /
                        fs_solver_current(fine->solver)->wanted_step,
                    4, 0.1);
    fs_simulation_free(coarse);
    fs_simulation_free(fine);
}

static void flat_fronts_move_at_the_wave_speed(void **state)
{
    (void)state;
    static const char *const kappas[] = {"kappa=-1", "kappa=-0.5", "kappa=0.5", "kappa=5",
                                         "kappa=20"};
    for (size_t k = 0; k < FS_LENGTH(kappas); ++k) {
        assert_near(miss_of_theory(test_device(CPU_DOUBLE), "speed",
                                   "uf=0.1; amplitude=0; spacing=0.1; height=1;", kappas[k]),
                    0, 0.005);
    }
}

static void a_fast_ill_posed_front_stays_flat(void **state)
{
    (void)state;
    fs_simulation *simulation =
        finish(start(test_device(CPU_DOUBLE),
                     "kappa=-1; uf=0.1; position=9; height=2; amplitude=1e-8; modes=20; end=1"));
    assert_near(value_of(simulation, "amplitude"), 0, 0.005);
    assert_non_null(strstr(fs_simulation_warning(simulation, 0), "ill-posed"));
    fs_simulation_free(simulation);
}

static void random_ripples_select_the_most_unstable_wave_number(void **state)
{
    (void)state;
    for (int seed = 1; seed <= 2; ++seed) {
        cJSON *summary = run_case(
            test_device(CPU_DOUBLE), "run",
            TENSION
            "height=20; spacing=0.1; position=9; modes=20; amplitude=0.0005; seed=%d; end=10",
            seed);
        assert_near(fs_json_number(summary, "dominant_wavenumber"),
                    fs_json_number(summary, "theory_q_max"), 2 * FS_PI / 20);
        cJSON_Delete(summary);
    }
}

static void radii_match_the_reference(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"growing_disc,", "kappa=1; shape=disc; radius=3;"},
        {"shrinking_disc,", "kappa=-0.4; uf=0.2; gamma=0.1; shape=disc; radius=3; density=0.2 - "
                            "0.1/3 + 0.6*(1 - r^2/9);"},
        {"closing_hole,",
         "kappa=1; shape=hole; radius=2; width=16; height=16; density=1 - exp(2 - r);"}};
    for (int k = 0; k < 3 * TEST_DEVICES; ++k) {
        const double middle = k % 3 == 2 ? 8 : 5;
        fs_simulation *simulation =
            start(test_device(k / 3), "%s spacing=0.05; centre_x=%g; centre_y=%g", cases[k % 3][1],
                  middle + 0.013, middle - 0.021);
        const csv_table *table = read_csv(TEST_DATA "/radial_front.csv", cases[k % 3][0]);
        for (size_t row = 0; row < table->count; ++row) {
            assert_ok(fs_simulation_advance(simulation, table->rows[row][0], &last_error));
            assert_near(
                miss_of_circle(simulation, middle + 0.013, middle - 0.021, table->rows[row][1]), 0,
                0.002);
        }
        fs_simulation_free(simulation);
    }
}

/* u = 1 - erf(x / (2 sqrt(D t))) / erf(a) behind a front at 2 a sqrt(D t), where
 * kappa = D sqrt(pi) a exp(a^2) erf(a). Here a = 0.5, D = 2, and the run starts at t = 0.5. */
static void without_growth_a_front_follows_neumanns_solution(void **state)
{
    (void)state;
    for (int which = 0; which < TEST_DEVICES; ++which) {
        fs_simulation *simulation =
            finish(start(test_device(which),
                         "growth=0; diffusivity=2; kappa=sqrt(pi)*exp(0.25)*erf(0.5); width=3; "
                         "height=0.2; left=1;"
                         "shape=formula; level_set=x - 1; density=1 - erf(x/2)/erf(0.5); end=1.5"));
        assert_near(value_of(simulation, "x_max"), 2, 1e-4);
        double *u = field_of(simulation, "u");
        assert_near(u[40], 1 - erf(0.25) / erf(0.5), 1e-4);
        free(u);
        fs_simulation_free(simulation);
    }
}

static void a_disc_survives_or_dies_by_its_radius(void **state)
{
    (void)state;
    fs_simulation *large = finish(
        start(test_device(CPU_DOUBLE), "kappa=0.1; shape=disc; radius=2.4; spacing=0.1; end=30"));
    fs_simulation *small = finish(
        start(test_device(CPU_DOUBLE), "kappa=0.1; shape=disc; radius=1.5; spacing=0.1; end=30"));
    assert_string_equal(fs_simulation_outcome(large), "running");
    assert_true(value_of(large, "area") > FS_PI * 2.7 * 2.7 && value_of(large, "u_max") > 0.3);
    assert_string_equal(fs_simulation_outcome(small), "extinct");
    assert_true(value_of(small, "area") < FS_PI * 1.6 * 1.6 && value_of(small, "u_max") < 1e-5);
    fs_simulation_free(large);
    fs_simulation_free(small);
}

/* The relative drift of mass + diffusivity * area / kappa, for colonies at this distance. */
static double imbalance(const char *distance, int cells, int curves_at_start)
{
    fs_simulation *simulation = start(
        test_device(CPU_DOUBLE),
        "growth=0; kappa=3; diffusivity=2; width=8; height=5; spacing=5/%d; shape=formula; end=0.4;"
        "level_set=%s - 1.5; density=1 - %s^2/2.25",
        cells, distance, distance);
    const double before = value_of(simulation, "mass") + value_of(simulation, "area") / 1.5;
    assert_int_equal(curves_of(simulation), curves_at_start);
    assert_int_equal(curves_of(finish(simulation)), 1);
    const double after = value_of(simulation, "mass") + value_of(simulation, "area") / 1.5;
    fs_simulation_free(simulation);
    return fabs(after / before - 1);
}

/* A smooth front loses a little, and a merger gains the wedge that is thinner than a cell. The two
 * cancel on a coarse grid, so a merger is compared over a fourfold refinement beyond it. */
static void mass_and_area_balance_better_on_finer_grids(void **state)
{
    (void)state;
    static const char one[] = "hypot(x - 4, y - 2.5)";
    static const char two[] = "min(hypot(x - 2.4, y - 2.5), hypot(x - 5.6, y - 2.6))";
    const double smooth = imbalance(one, 100, 1);
    assert_near(smooth, 0, 1e-3);
    assert_near(imbalance(one, 200, 1), 0, smooth / 2.8);
    const double merged = imbalance(two, 100, 2);
    assert_near(merged, 0, 1e-3);
    assert_near(imbalance(two, 400, 2), 0, merged / 4);
}

static void the_back_ends_agree(void **state)
{
    (void)state;
    fs_case *settings = case_of("%s amplitude=0.1; end=1", planar[1].keys);
    char *text = NULL;
    assert_ok(fs_compare(settings, test_device(OPENCL_DOUBLE), NULL, NULL, &text, &last_error));
    cJSON *result = cJSON_Parse(text);
    assert_near(fs_json_number(result, "max_difference_u"), 0, 1e-10);
    assert_near(fs_json_number(result, "t"), 1, 0);
    cJSON_Delete(result);
    fs_text_free(text);
    fs_case_free(settings);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(growth_rates_match_the_reference),
        cmocka_unit_test(crest_and_trough_match_the_reference_at_t_5),
        cmocka_unit_test(small_ripples_follow_linear_theory),
        cmocka_unit_test(surface_tension_converges_at_second_order),
        cmocka_unit_test(the_step_is_proportional_to_the_spacing),
        cmocka_unit_test(flat_fronts_move_at_the_wave_speed),
        cmocka_unit_test(a_fast_ill_posed_front_stays_flat),
        cmocka_unit_test(random_ripples_select_the_most_unstable_wave_number),
        cmocka_unit_test(radii_match_the_reference),
        cmocka_unit_test(without_growth_a_front_follows_neumanns_solution),
        cmocka_unit_test(a_disc_survives_or_dies_by_its_radius),
        cmocka_unit_test(mass_and_area_balance_better_on_finer_grids),
        cmocka_unit_test(the_back_ends_agree),
    };
    return RUN_TESTS(tests);
}
