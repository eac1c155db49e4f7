/* The user's own columns. */
#include "support/support.h"

#define SPREADING                                                                                  \
    "shape=everywhere; growth=0; width=8; height=8; end=0.25; density=exp(-(x^2 + y^2));"
#define COLONY                                                                                     \
    "kappa=1; shape=disc; radius=1.5; width=5; height=4; centre_x=2.513; centre_y=1.971; "         \
    "density=1 - r^2/2.25;"

static double first_value(const char *keys, const char *measure, double spacing)
{
    fs_simulation *simulation =
        start(test_device(CPU_DOUBLE), "%s; measures.m=%s; spacing=%g", keys, measure, spacing);
    const double value = value_of(simulation, "m");
    fs_simulation_free(simulation);
    return value;
}

static void integrals_are_of_second_order(void **state)
{
    (void)state;
    const double disc = FS_PI * 2.25;
    const struct {
        const char *measure;
        double exact;
    } cases[] = {{"integral(u^2)", disc / 3},
                 {"integral(occupied)", disc},
                 {"integral(u > 0.37)", 0.63 * disc},
                 {"integral(u < 0.37)", 20 - 0.63 * disc},
                 {"integral(occupied*(u <= 0.2))", 0.2 * disc},
                 {"integral(0.2 < u < 0.6)", 0.4 * disc},
                 {"integral(u*(x + y/2 > 2.513 + 1.971/2))", disc / 4},
                 {"integral(x < 0.77)", 0.77 * 4},
                 {"integral(sin(x)*y)", 8 * (1 - cos(5))}};
    for (size_t k = 0; k < FS_LENGTH(cases); ++k) {
        for (int halvings = 0; halvings < 4; ++halvings) {
            const double spacing = ldexp(0.1, -halvings);
            assert_near(first_value(COLONY, cases[k].measure, spacing), cases[k].exact,
                        spacing * spacing);
        }
    }
}

/* The last block before a seam may be narrow, and far from the front. */
static void occupied_ground_is_the_area_on_a_graded_grid(void **state)
{
    (void)state;
    for (int cells = 320; cells < 352; ++cells) {
        char keys[300];
        fs_format(keys, sizeof keys,
                  "kappa=1; shape=disc; radius=0.93; centre_y=3.08; width=2.516*2; "
                  "height=%d*0.034;" ALL_PERIODIC,
                  cells);
        assert_near(first_value(keys, "integral(occupied) - area", 0.034), 0, 1e-3);
    }
}

/* Counted node by node, these areas would have second differences of some 0.01. */
static void a_threshold_gives_no_stairs(void **state)
{
    (void)state;
    double areas[3] = {0};
    for (int k = 0; k < 24; ++k) {
        char measure[64];
        fs_format(measure, sizeof measure, "integral(u > %g)", 0.4 + 0.002 * k);
        areas[k % 3] = first_value(COLONY, measure, 0.1);
        assert_near(k < 2 ? 0 : areas[k % 3] - 2 * areas[(k + 2) % 3] + areas[(k + 1) % 3], 0,
                    1e-3);
    }
}

static void a_spreading_peak_covers_what_it_should(void **state)
{
    (void)state;
    for (int which = CPU_DOUBLE; which <= CPU_SINGLE; which += 2) {
        fs_simulation *simulation =
            finish(start(test_device(which),
                         SPREADING "spacing=0.04; constants.level=0.1;"
                                   "measures.reach=sqrt(4*cover/pi); measures.cover=integral(u > "
                                   "level); measures.there=at(u^2 + t, 0.513, 4*t);"
                                   "measures.share=integral(u)/mass; measures.off=at(u, 9, 1)"));
        assert_near(value_of(simulation, "cover"), FS_PI / 2 * log(5), 1e-3);
        assert_near(value_of(simulation, "reach"), sqrt(2 * log(5)), 5e-4);
        assert_near(value_of(simulation, "there"), exp(-(0.513 * 0.513 + 1)) / 4 + 0.25, 3e-5);
        assert_near(value_of(simulation, "share"), 1, 1e-5);
        assert_true(isnan(value_of(simulation, "off")));
        fs_simulation_free(simulation);
    }
}

static void a_point_beside_the_front_takes_its_own_side(void **state)
{
    (void)state;
    fs_simulation *simulation = finish(start(test_device(CPU_DOUBLE),
                                             COLONY "kappa=0; growth=0; spacing=0.05; end=1;"
                                                    "measures.m=at(u, 2.513 + 1.49, 1.971)/u_max"));
    assert_near(value_of(simulation, "m"), j0(2.404826 * 1.49 / 1.5), 0.1 * 0.05 * 0.05);
    fs_simulation_free(simulation);
    assert_near(first_value(COLONY "uf=0.1", "at(u + occupied, 2.513 + 1.51, 1.971)", 0.05), 0, 0);
    assert_near(first_value(COLONY, "at(u, x_max - 0.5, 1.971)", 0.05), 1 - 1 / 2.25, 1e-3);
}

static void measures_follow_the_fields_in_the_series_and_summary(void **state)
{
    (void)state;
    cJSON *summary =
        run_case(test_device(CPU_DOUBLE), "run",
                 COLONY "spacing=0.1; end=0.1; fields.c=everywhere;"
                        "c.density=2; measures.mean=c_mass/20; measures.dense=mass/area");
    fs_bytes series = read_whole(scratch("run/series.csv").text);
    static const char header[] = "t,dt,area,perimeter,mass,x_min,x_max,amplitude,u_min,u_max,"
                                 "balance,c_mass,c_min,c_max,mean,dense\n";
    assert_memory_equal(series.bytes, header, sizeof header - 1);
    assert_near(cJSON_GetNumberValue(cJSON_GetObjectItem(summary, "mean")), 2, 1e-9);
    fs_bytes_free(&series);
    cJSON_Delete(summary);
}

static void bad_measures_are_refused_by_name(void **state)
{
    (void)state;
    static const char *const refused[][2] = {
        {"measures.m=integral(w)", "measures.m"},
        {"measures.m=u", "measures.m"},
        {"measures.m=at(u, 1)", "measures.m"},
        {"measures.m=integral(integral(u))", "measures.m"},
        {"measures.m=n; measures.n=2*m", "depends on itself"},
        {"measures.m=at(u, n, 1); measures.n=1", "but no measure"},
        {"measures.area=1", "a column of the series has that name"},
        {"fields.c=inside; measures.c_max=1", "a column of the series has that name"},
        {"measures.steps=1", "already has a meaning"},
        {"reaction=integral(u)", "model.reaction"}};
    for (size_t k = 0; k < FS_LENGTH(refused); ++k) {
        char keys[400];
        fs_format(keys, sizeof keys, COLONY "%s", refused[k][0]);
        assert_refused(try_case(keys), refused[k][1]);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(integrals_are_of_second_order),
        cmocka_unit_test(occupied_ground_is_the_area_on_a_graded_grid),
        cmocka_unit_test(a_threshold_gives_no_stairs),
        cmocka_unit_test(a_spreading_peak_covers_what_it_should),
        cmocka_unit_test(a_point_beside_the_front_takes_its_own_side),
        cmocka_unit_test(measures_follow_the_fields_in_the_series_and_summary),
        cmocka_unit_test(bad_measures_are_refused_by_name),
    };
    return RUN_TESTS(tests);
}
