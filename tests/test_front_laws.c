/* Fronts whose value or speed is typed, and those that a steady pressure moves. */
#include "support/support.h"

#define CORNER "shape=disc; centre_x=0; centre_y=0;"
#define PRESSURE CORNER "steady=true; kappa=1;"
#define TUMOUR                                                                                     \
    PRESSURE "gamma=-1; fields.c=inside; c.steady=true; c.reaction=-c; c.on_front=1; width=4; "    \
             "height=4;"
#define SMALL                                                                                      \
    "kappa=1; shape=disc; radius=1.2; width=4; height=3.5; centre_x=2.013; spacing=0.1; end=0.3;"

/* The larger of the errors in the radius and in the measure m. */
static double error_of(const char *keys, double spacing, double radius, double measure)
{
    fs_simulation *run = finish(start(test_device(CPU_DOUBLE), "%s; spacing=%g", keys, spacing));
    const double error =
        fmax(miss_of_circle(run, 0, 0, radius), fabs(value_of(run, "m") - measure));
    assert_false(fabs(value_of(run, "balance")) > spacing * spacing);
    assert_false(has_warning(run, "below 0"));
    fs_simulation_free(run);
    return error;
}

/* The references are from Chebyshev collocation on each side of the front, and good to 1e-6. */
static void round_fronts_near_their_references(void **state)
{
    (void)state;
    static const struct {
        const char *keys;
        double radius, measure;
    } cases[] = {{CORNER "kappa=1.2; uf=0.1 + 0.1*sin(3*t) + 0.3*(1 - c); speed=0.2*c - 0.05*r; "
                         "fields.c=everywhere; "
                         "c.reaction=-u*c; c.density=1; width=12; height=12; end=2; radius=2.5; "
                         "density=0.1 + 0.7*(1 - r^2/6.25); measures.m=at(u, 0, 0)",
                  3.246615, 0.641212},
                 {TUMOUR "reaction=2*(c - 0.5); radius=1.5; end=2; measures.m=at(c, 0, 0)",
                  2.300901, 0.353170}};
    for (size_t k = 0; k < FS_LENGTH(cases); ++k) {
        const double coarse = error_of(cases[k].keys, 0.05, cases[k].radius, cases[k].measure);
        const double fine = error_of(cases[k].keys, 0.025, cases[k].radius, cases[k].measure);
        printf("%.2g %.2g\n", coarse, fine);
        assert_true(fine < 3e-4 && coarse > 3.2 * fine);
    }
}

/* With V = 0.5 + t - c, and c = r / 4 on the front, R = 4 t - 14 + 15 exp(-t / 4). */
static void a_speed_alone_moves_the_front(void **state)
{
    (void)state;
    assert_near(error_of(CORNER "kappa=0; fields.c=outside; c.on_front=r/4; c.density=r/4; "
                                "speed=0.5 + t - c; radius=1; "
                                "width=3; height=3; end=1; density=0.5*(1 - r^2); measures.m=0",
                         0.025, 15 * exp(-0.25) - 10, 0),
                0, 1e-4);
}

/* A pressure of -a x on the front is -a x within, and so carries any drop along x at the speed a.
 */
static void a_typed_pressure_carries_a_drop(void **state)
{
    (void)state;
    fs_simulation *runs[TEST_DEVICES];
    for (int which = 0; which < TEST_DEVICES; ++which) {
        runs[which] =
            finish(start(test_device(which), SMALL
                         "steady=true; reaction=0; gamma=-0.1; uf=-0.8*x + 0.3*y; centre_y=1.9"));
        assert_near(miss_of_circle(runs[which], 2.013 + 0.24, 1.9 - 0.09, 1.2), 0,
                    0.05 * 0.1 * 0.1);
    }
    assert_near(difference_of(runs[CPU_DOUBLE], runs[OPENCL_DOUBLE], fs_values_of(0)), 0, 0);
    for (int which = 0; which < TEST_DEVICES; ++which) {
        fs_simulation_free(runs[which]);
    }
}

/* Four lobes on a drop decay at 60 kappa |gamma| / R^3. Those on this tumour grow at a third. */
static void lobes_change_at_the_rates_of_linear_theory(void **state)
{
    (void)state;
    static const struct {
        const char *keys;
        double rate;
    } cases[] = {{PRESSURE "gamma=-0.1; reaction=0; radius=2", -0.75},
                 {TUMOUR "reaction=8*(c - 0.5); radius=3.325848", 1.0 / 3}};
    for (size_t k = 0; k < FS_LENGTH(cases); ++k) {
        cJSON *summary = run_case(test_device(CPU_DOUBLE), "lobes",
                                  "%s; lobes=4; amplitude=0.01; end=1; spacing=0.025; width=7.5; "
                                  "height=7.5; centre_x=3.763; centre_y=3.741",
                                  cases[k].keys);
        const double rate =
            log(cJSON_GetNumberValue(cJSON_GetObjectItem(summary, "lobe_amplitude")) / 0.01);
        printf("%.5f\n", rate);
        assert_near(rate, cases[k].rate, 0.01);
        cJSON_Delete(summary);
    }
}

static void bad_laws_are_refused_by_name(void **state)
{
    (void)state;
    static const char *const refused[][2] = {
        {"uf=u/2", "model.uf: may name only fields that live everywhere"},
        {"fields.c=inside; fields.d=outside; c.on_front=d", "c.on_front: may name only"},
        {"fields.c=everywhere; c.on_front=x", "c lives everywhere"},
        {"speed=u; gamma=-0.1", "model.speed: cannot name u"},
        {"uf=log(x - 2)", "model.uf: is not finite on the front, near x"},
        {"speed=sqrt(y - 1)", "model.speed: is not finite on the front, near x"},
        {"speed=w", "model.speed"},
        {"shape=wave; speed=0.1", "model.speed"},
        {"shape=wave; uf=t", "model.uf"}};
    for (size_t k = 0; k < FS_LENGTH(refused); ++k) {
        char keys[400];
        fs_format(keys, sizeof keys, SMALL "%s", refused[k][0]);
        assert_refused(try_case(keys), refused[k][1]);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(round_fronts_near_their_references),
        cmocka_unit_test(a_speed_alone_moves_the_front),
        cmocka_unit_test(a_typed_pressure_carries_a_drop),
        cmocka_unit_test(lobes_change_at_the_rates_of_linear_theory),
        cmocka_unit_test(bad_laws_are_refused_by_name),
    };
    return RUN_TESTS(tests);
}
