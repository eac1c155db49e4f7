/* Fronts that do not lie along the grid, and starts with a jump, keep their order as it is refined.
 * python/long_ladders.py goes further. */
#include "support/support.h"

enum { DISC_KAPPA, DISC_UF, DISC_GAMMA, DISC_MOTILITY, DISC_T, DISC_RADIUS };
enum { BAND_KAPPA, BAND_UF, BAND_GAMMA, BAND_WAVES, BAND_AMPLITUDE, BAND_LAST_WIDTH, BAND_LAST };

static double miss_of_quarter_disc(int which, size_t index, const char *motility, double spacing)
{
    const double *row = read_csv(TEST_DATA "/tense_discs.csv", "")->rows[index];
    fs_simulation *simulation = finish(
        start(test_device(which),
              "kappa=%g; uf=%g; gamma=%g; motility=%s; end=%g; width=2; height=2; spacing=%g;"
              "shape=disc; radius=1.5; centre_x=0; centre_y=0; density=%.17g + 0.8*cos(pi/3*r)",
              row[DISC_KAPPA], row[DISC_UF], row[DISC_GAMMA], motility, row[DISC_T], spacing,
              row[DISC_UF] - row[DISC_GAMMA] / 1.5));
    const double miss = miss_of_circle(simulation, 0, 0, row[DISC_RADIUS]);
    fs_simulation_free(simulation);
    return miss;
}

/* With the curvature of phi on its front, this disc turns into an octagon. */
static void a_fine_quarter_disc_stays_round(void **state)
{
    (void)state;
    assert_near(miss_of_quarter_disc(CPU_DOUBLE, 1, "1", 0.00625), 0, 3e-6);
    assert_near(miss_of_quarter_disc(OPENCL_SINGLE, 1, "1", 0.00625), 0, 2e-5);
}

static void discs_with_tension_are_second_order(void **state)
{
    (void)state;
    for (size_t index = 1; index < 8; index += 2) {
        const char *motility = index == 7 ? "0.5+u" : "1";
        const double coarse = miss_of_quarter_disc(CPU_DOUBLE, index, motility, 0.05);
        assert_near(miss_of_quarter_disc(CPU_DOUBLE, index, motility, 0.0125), 0, coarse / 12);
    }
}

/* The relative error in the last amplitude of the band at 45 degrees, by the trapezium rule. */
static double miss_of_diagonal_ripple(size_t index, int cells)
{
    const double *row = read_csv(TEST_DATA "/turned_band.csv", "")->rows[index];
    const double q = 2 * FS_PI * row[BAND_WAVES] / 6;
#define ACROSS "(mod((x + y)/sqrt(2) + 3, 6) - 3)"
#define PHASE "(q*(y - x)/sqrt(2))"
#define HALF_WIDTH "(2 + a*cos" PHASE ")"
#define BULGE "cos(pi*" ACROSS "/(2*" HALF_WIDTH "))"
    fs_simulation *simulation = finish(
        start(test_device(CPU_DOUBLE),
              "constants.q=%.17g; constants.a=%g; kappa=%g; uf=%g; gamma=%g; end=1;" ALL_PERIODIC
              "width=6*sqrt(2); height=6*sqrt(2); spacing=6*sqrt(2)/%d; shape=formula;"
              "level_set=abs" ACROSS " - " HALF_WIDTH "; density=0.9*" BULGE " + (1 - " BULGE
              ")*(%g - %g*a*q^2*cos" PHASE "/(1 + (a*q*sin" PHASE ")^2)^1.5)",
              q, row[BAND_AMPLITUDE], row[BAND_KAPPA], row[BAND_UF], row[BAND_GAMMA], cells,
              row[BAND_UF], row[BAND_GAMMA]));
    fs_front front;
    assert_ok(fs_solver_read_front(simulation->solver, &front, &last_error));
    double moment = 0;
    double length = 0;
    for (size_t k = 1; k < front.count; ++k) {
        if (front.points[k].curve != front.points[k - 1].curve) {
            continue;
        }
        const double along = fabs(front.points[k].y - front.points[k].x -
                                  (front.points[k - 1].y - front.points[k - 1].x));
        for (size_t end = k - 1; end <= k; ++end) {
            const double x = front.points[end].x / sqrt(2);
            const double y = front.points[end].y / sqrt(2);
            const double offset = fabs(fmod(x + y + 3, 6) - 3) - row[BAND_LAST_WIDTH];
            moment += along * offset * cos(q * (y - x));
        }
        length += along;
    }
    free(front.points);
    fs_simulation_free(simulation);
    return moment / length / row[BAND_LAST] - 1;
}

static void a_diagonal_ripple_is_as_accurate_as_an_aligned_one(void **state)
{
    (void)state;
    assert_near(miss_of_diagonal_ripple(2, 170), 0, 0.01);
    for (size_t index = 0; index < 3; ++index) {
        assert_near(miss_of_diagonal_ripple(index, 340), 0, 0.001);
    }
}

/* Linear theory's start misses the front's condition, and must not leave an error for good. */
static void a_large_ripple_has_no_error_floor(void **state)
{
    (void)state;
    const double *row = read_csv(TEST_DATA "/large_ripple.csv", "0.5,")->rows[0];
    fs_simulation *simulation =
        finish(start(test_device(CPU_DOUBLE),
                     TENSION "wavenumber=2*pi/5; position=8; amplitude=0.5; width=9; height=2.5;"
                             "bottom=no-flux; top=no-flux; spacing=0.01; end=0.5"));
    assert_near(value_of(simulation, "x_min"), row[0], 3e-5);
    assert_near(value_of(simulation, "x_max"), row[1], 3e-5);
    fs_simulation_free(simulation);
}

/* From a uniform density J, a flat front moves by 2 a sqrt(D t), where
 * kappa J / D = sqrt(pi) a exp(a^2) (1 + erf(a)). This is the worst miss over three places in a
 * cell. */
static double miss_after_a_jump(double a, double spacing)
{
    double miss = 0;
    for (int k = 0; k < 3; ++k) {
        const double place = 4 + (0.1 + k / 3.0) * spacing;
        fs_simulation *simulation = finish(
            start(test_device(CPU_DOUBLE),
                  "growth=0; kappa=%.17g; smoothing=0; density=1; width=6; height=%g; spacing=%g;"
                  "shape=formula; level_set=x - %.17g; end=0.25",
                  sqrt(FS_PI) * a * exp(a * a) * (1 + erf(a)), 4 * spacing, spacing, place));
        miss = fmax(miss, fabs(value_of(simulation, "x_max") - place - a));
        fs_simulation_free(simulation);
    }
    return miss;
}

static void a_start_with_a_jump_is_second_order(void **state)
{
    (void)state;
    static const double constants[] = {-0.4, 0.1, 0.5};
    for (size_t k = 0; k < FS_LENGTH(constants); ++k) {
        const double coarse = miss_after_a_jump(constants[k], 0.04);
        assert_near(miss_after_a_jump(constants[k], 0.005), 0, coarse / 32);
    }
}

/* The profile's correction must hand back the flux that it holds where it fades, or the speed's
 * error falls only as the cube root of the spacing. */
static void a_vanishing_motility_keeps_converging(void **state)
{
    (void)state;
    double misses[2];
    for (int k = 0; k < 2; ++k) {
        cJSON *summary = run_case(test_device(CPU_DOUBLE), "run",
                                  "kappa=2; motility=u^2; spacing=%g; height=0.1; end=1",
                                  k == 0 ? 0.025 : 0.003125);
        misses[k] = fs_json_number(summary, "speed") / fs_json_number(summary, "theory_speed") - 1;
        cJSON_Delete(summary);
    }
    assert_near(misses[1], 0, fabs(misses[0]) / 8);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_fine_quarter_disc_stays_round),
        cmocka_unit_test(discs_with_tension_are_second_order),
        cmocka_unit_test(a_diagonal_ripple_is_as_accurate_as_an_aligned_one),
        cmocka_unit_test(a_large_ripple_has_no_error_floor),
        cmocka_unit_test(a_start_with_a_jump_is_second_order),
        cmocka_unit_test(a_vanishing_motility_keeps_converging),
    };
    return RUN_TESTS(tests);
}
