/* The travelling wave and its dispersion relation, against reference values and exact results. */
#include "support/support.h"

static double speed_of(double kappa, double uf)
{
    double speed = NAN;
    assert_ok(fs_wave_speed(kappa, uf, &speed, &last_error));
    return speed;
}

static double omega_of(double kappa, double uf, double gamma, double q)
{
    double omega = NAN;
    assert_ok(fs_wave_growth_rate(kappa, uf, gamma, q, &omega, &last_error));
    return omega;
}

static void speeds_match_the_reference(void **state)
{
    (void)state;
    const csv_table *table = read_csv(TEST_DATA "/wave_speed.csv", "");
    for (size_t k = 0; k < table->count; ++k) {
        assert_relative(speed_of(table->rows[k][0], table->rows[k][1]), table->rows[k][2], 1e-8);
    }
}

static void speeds_match_exact_results(void **state)
{
    (void)state;
    assert_relative(speed_of(-0.9068318135, 0), -5 / sqrt(6), 1e-8);
    assert_relative(speed_of(1e-9, 0), 1e-9 / sqrt(3), 1e-8);
    assert_near(speed_of(0, 0.3), 0, 0);
    /* Next to the blow-up, c^2 (1 + kappa (1 - uf)) tends to (1 + uf) / 2. */
    assert_relative(speed_of(-20 * (1 - 1e-8), 0.95), -sqrt(0.975e8), 1e-6);
}

static void growth_rates_match_the_reference(void **state)
{
    (void)state;
    const csv_table *table = read_csv(TEST_DATA "/growth_rate.csv", "");
    for (size_t k = 0; k < table->count; ++k) {
        const double *row = table->rows[k];
        assert_relative(omega_of(row[0], row[1], row[2], row[3]), row[4], 1e-7);
    }
    assert_near(omega_of(-0.5, 0.1, 0.1, 0), 0, 0);
}

static void selection_matches_the_reference(void **state)
{
    (void)state;
    const csv_table *table = read_csv(TEST_DATA "/selection.csv", "");
    for (size_t k = 0; k < table->count; ++k) {
        const double *row = table->rows[k];
        double found[3];
        assert_ok(
            fs_wave_selection(row[0], row[1], row[2], found, found + 1, found + 2, &last_error));
        for (size_t m = 0; m < 3; ++m) {
            assert_relative(found[m], row[3 + m], 1e-5);
        }
    }
}

/* The profiles come from another integration than omega does, so their front conditions check it.
 */
static void check_profiles(double kappa, double uf, double gamma, double q)
{
    const double d = 1e-3 / (1 + q);
    const double xi[] = {0, -d, -2 * d, -3 * d, -1000};
    double u0[FS_LENGTH(xi)];
    double u1[FS_LENGTH(xi)];
    assert_ok(fs_wave_profiles(kappa, uf, gamma, q, xi, FS_LENGTH(xi), u0, u1, &last_error));
    assert_near(u0[0], uf, 1e-12);
    assert_near(u1[0], -gamma * q * q, 1e-9);
    assert_relative((11 * u0[0] - 18 * u0[1] + 9 * u0[2] - 2 * u0[3]) / (6 * d),
                    -speed_of(kappa, uf) / kappa, 1e-5);
    assert_relative((11 * u1[0] - 18 * u1[1] + 9 * u1[2] - 2 * u1[3]) / (6 * d),
                    -omega_of(kappa, uf, gamma, q) / kappa, 1e-4);
    assert_near(u0[4], 1, 1e-9);
    assert_near(u1[4], 0, 1e-9);
}

static void profiles_meet_their_conditions_over_the_whole_range(void **state)
{
    (void)state;
    const double ufs[] = {0, 0.5, 0.95};
    const double wavenumbers[] = {0.5, 5, 50};
    for (size_t k = 0; k < 9; ++k) {
        const double uf = ufs[k / 3];
        const double q = wavenumbers[k % 3];
        check_profiles(1000, uf, 0, q);
        check_profiles(1, uf, 0, q);
        check_profiles(-0.9 / (1 - uf), uf, 0, q);
        check_profiles(-0.3, uf, 0.2, q);
    }
}

static void what_does_not_exist_is_not_a_number(void **state)
{
    (void)state;
    double found[3] = {0};
    assert_int_equal(fs_wave_speed(-2, 0.5, found, &last_error), FS_NO_SOLUTION);
    assert_true(isnan(found[0]) && strstr(last_error.message, "= -2") != NULL);
    assert_int_equal(fs_wave_growth_rate(-0.999, 0, 0.1, 5, found, NULL), FS_NO_SOLUTION);
    assert_true(isnan(found[0]));
    assert_int_equal(fs_wave_selection(0.5, 0, 0, found, found + 1, found + 2, NULL),
                     FS_NO_SOLUTION);
    assert_int_equal(fs_wave_selection(-0.5, 0, 0, found, found + 1, found + 2, NULL),
                     FS_NO_SOLUTION);
    assert_int_equal(fs_wave_selection(-0.5, 0, 5, found, found + 1, found + 2, NULL),
                     FS_NO_SOLUTION);
    assert_refused(fs_wave_speed(1, 1, found, &last_error), "uf");
    assert_refused(fs_wave_growth_rate(1, 0, 0, -1, found, &last_error), "q must");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(speeds_match_the_reference),
        cmocka_unit_test(speeds_match_exact_results),
        cmocka_unit_test(growth_rates_match_the_reference),
        cmocka_unit_test(selection_matches_the_reference),
        cmocka_unit_test(profiles_meet_their_conditions_over_the_whole_range),
        cmocka_unit_test(what_does_not_exist_is_not_a_number),
    };
    return RUN_TESTS(tests);
}
