/* The run's check on itself. */
#include "support/support.h"

#define DISC "shape=disc; radius=1.5; centre_x=2.03; centre_y=1.98; width=4; height=4; end=0.4;"

static double balance_of(int which, const char *keys, double spacing)
{
    cJSON *summary = run_case(test_device(which), "run", "%s; spacing=%g", keys, spacing);
    const double balance = fs_json_number(summary, "balance");
    cJSON_Delete(summary);
    return balance;
}

static void every_term_is_in_the_balance(void **state)
{
    (void)state;
    static const char *const cases[] = {
        DISC "kappa=1; uf=0.2; density=0.9 - 0.7*r^2/2.25",
        DISC TENSION "growth=3; capacity=2; diffusivity=0.8; density=0.1/3 + cos(pi/3*r)",
        DISC "kappa=0; density=cos(pi/3*r)",
        DISC "kappa=1; uf=0.2; motility=0.5+u; reaction=4*u*(1-u)*(u-0.3); density=0.8",
        DISC "kappa=1; uf=0.2; outside.kappa=0.3; outside.diffusivity=0.5; outside.growth=2",
        ("kappa=1; growth=0; width=3; height=1; left=1; shape=formula; level_set=x - 1; end=0.4;"
         "density=1 - x^2"),
        ("shape=everywhere; density=0.6; motility=u^2; width=2; height=2; end=0.3;"
         "top=0.4 + 0.8*(x < 6*t)"),
        "kappa=5; follow=true; width=8; height=1; amplitude=0.05; wavenumber=2*pi; end=2"};
    for (size_t k = 0; k < FS_LENGTH(cases); ++k) {
        const double coarse = balance_of(CPU_DOUBLE, cases[k], 0.1);
        const double fine = balance_of(CPU_DOUBLE, cases[k], 0.025);
        assert_true(fine > 0 && fine < fmin(coarse / 3, 1e-3));
    }
}

static void both_back_ends_and_precisions_keep_it(void **state)
{
    (void)state;
    static const char keys[] = DISC TENSION "motility=0.5+u; density=0.1/3 + cos(pi/3*r)";
    const double balance = balance_of(CPU_DOUBLE, keys, 0.1);
    for (int which = OPENCL_DOUBLE; which < TEST_DEVICES; ++which) {
        assert_near(balance_of(which, keys, 0.1), balance, which < CPU_SINGLE ? 1e-12 : 1e-5);
    }
}

/* Without growth, mass + (D / kappa - uf) area + gamma perimeter is constant. */
static void the_column_is_the_drift_of_the_invariant(void **state)
{
    (void)state;
    cJSON *summary = run_case(test_device(CPU_DOUBLE), "run",
                              DISC TENSION "growth=0; spacing=0.1; density=0.1/3 + cos(pi/3*r)");
    const csv_table *series = read_csv(scratch("run/series.csv").text, "");
    const double *first = series->rows[0];
    double largest = 0;
    for (size_t k = 0; k < series->count; ++k) {
        const double *row = series->rows[k];
        const double drift = row[FS_SERIES_MASS] - first[FS_SERIES_MASS] -
                             2.1 * (row[FS_SERIES_AREA] - first[FS_SERIES_AREA]) +
                             0.1 * (row[FS_SERIES_PERIMETER] - first[FS_SERIES_PERIMETER]);
        const double balance = row[FS_SERIES_BALANCE - 1]; /* there is no outside_mass */
        assert_near(balance, drift / first[FS_SERIES_MASS], 1e-10);
        largest = fmax(largest, fabs(balance));
    }
    assert_near(fs_json_number(summary, "balance"), largest, 1e-15);
    cJSON_Delete(summary);
}

static int warnings_of_balance(const char *spacing)
{
    fs_simulation *simulation = finish(start(
        test_device(CPU_DOUBLE), "kappa=20; shape=disc; radius=1; end=1; spacing=%s", spacing));
    int count = 0;
    for (size_t k = 0; fs_simulation_warning(simulation, k) != NULL; ++k) {
        const char *warning = fs_simulation_warning(simulation, k);
        count += strstr(warning, "balance") != NULL && strstr(warning, "at t = ") != NULL &&
                 strstr(warning, "domain.spacing") != NULL;
    }
    fs_simulation_free(simulation);
    return count;
}

static void a_run_that_is_too_coarse_warns_once(void **state)
{
    (void)state;
    assert_int_equal(warnings_of_balance("0.4"), 1);
    assert_int_equal(warnings_of_balance("0.025"), 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_term_is_in_the_balance),
        cmocka_unit_test(both_back_ends_and_precisions_keep_it),
        cmocka_unit_test(the_column_is_the_drift_of_the_invariant),
        cmocka_unit_test(a_run_that_is_too_coarse_warns_once),
    };
    return RUN_TESTS(tests);
}
