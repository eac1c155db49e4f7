/* Cases that differ by a symmetry have results that differ by it. */
#include "support/support.h"

static const char *const models[] = {"kappa=1;", TENSION};

/* Node (i, j) of `a` is node (i + shift_x, j + shift_y) of `b`, or with the two swapped. */
static void check_match(int which, const char *model, const char *first, const char *second,
                        int shift_x, int shift_y, bool swapped, double in_double)
{
    fs_simulation *a =
        finish(start(test_device(which), "%s spacing=0.1; end=0.5; %s", model, first));
    fs_simulation *b =
        finish(start(test_device(which), "%s spacing=0.1; end=0.5; %s", model, second));
    double *u_a = field_of(a, "u");
    double *u_b = field_of(b, "u");
    double *phi_a = field_of(a, "phi");
    double *phi_b = field_of(b, "phi");
    const double tolerance = which < CPU_SINGLE ? in_double : 1e-4;
    const int nx = (int)value_of(a, "nx");
    const int other_nx = (int)value_of(b, "nx");
    for (int k = 0; k < nx * (int)value_of(a, "ny"); ++k) {
        const int i = ((swapped ? k / nx : k % nx) + shift_x) % other_nx;
        const int j = ((swapped ? k % nx : k / nx) + shift_y) % (int)value_of(b, "ny");
        assert_near(u_a[k], u_b[j * other_nx + i], tolerance);
        assert_near(phi_a[k], phi_b[j * other_nx + i], tolerance);
    }
    free(u_a);
    free(u_b);
    free(phi_a);
    free(phi_b);
    fs_simulation_free(a);
    fs_simulation_free(b);
}

static void a_periodic_case_shifts(void **state)
{
    (void)state;
    for (int k = 0; k < 2 * TEST_DEVICES; ++k) {
        check_match(k / 2, models[k % 2],
                    ALL_PERIODIC
                    "width=6.1; height=5; shape=disc; radius=1.5; centre_x=3.01; centre_y=2.52",
                    ALL_PERIODIC
                    "width=6.1; height=5; shape=disc; radius=1.5; centre_x=5.91; centre_y=4.22",
                    29, 17, false, 1e-7);
    }
}

static void x_and_y_swap(void **state)
{
    (void)state;
    for (int k = 0; k < 2 * TEST_DEVICES; ++k) {
        check_match(k / 2, models[k % 2],
                    "width=6; height=3.3; left=1; bottom=periodic; top=periodic; shape=formula; "
                    "level_set=x - 4 - 0.3*sin(2*pi*y/3.3)",
                    "width=3.3; height=6; bottom=1; left=periodic; right=periodic; shape=formula; "
                    "level_set=y - 4 - 0.3*sin(2*pi*x/3.3)",
                    0, 0, true, 1e-7);
    }
}

static void a_corner_holds_a_quarter_of_the_whole(void **state)
{
    (void)state;
    for (int k = 0; k < 2 * TEST_DEVICES; ++k) {
        check_match(k / 2, models[k % 2],
                    "width=3; height=3; shape=disc; radius=1.93; centre_x=0; centre_y=0",
                    "width=6; height=6; shape=disc; radius=1.93", 30, 30, false, 1e-7);
    }
}

static void a_front_on_the_nodes_is_like_its_neighbours(void **state)
{
    (void)state;
    static const char *const pairs[][2] = {
        {"x - 2", "x - 2 + 1e-16"},     {"x - 2", "x - 2 - 1e-16"},
        {"x - 2", "x - 2 - 1e-12"},     {"x - 2", "x - 2 + 1e-16*sin(40*y)"},
        {"r - 1.5", "r - 1.5 - 1e-12"}, {"x - 2 - 0.3*cos(pi*y)", "x - 2 - 0.3*cos(pi*y) - 1e-15"}};
    for (size_t k = 0; k < FS_LENGTH(pairs) * TEST_DEVICES; ++k) {
        char keys[2][256];
        for (size_t side = 0; side < 2; ++side) {
            fs_format(keys[side], sizeof keys[side],
                      "width=4; height=4; spacing=0.125; shape=formula; level_set=%s",
                      pairs[k / TEST_DEVICES][side]);
        }
        /* A curved front gains or loses a crossing at a node, which changes its interpolation at
         * third order: a tenth of the scheme's error here. */
        const double tolerance = k / TEST_DEVICES < 4 ? 1e-7 : 2e-5;
        check_match((int)(k % TEST_DEVICES), "kappa=1; uf=0.1;", keys[0], keys[1], 0, 0, false,
                    tolerance);
        check_match((int)(k % TEST_DEVICES), TENSION, keys[0], keys[1], 0, 0, false, tolerance);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_periodic_case_shifts),
        cmocka_unit_test(x_and_y_swap),
        cmocka_unit_test(a_corner_holds_a_quarter_of_the_whole),
        cmocka_unit_test(a_front_on_the_nodes_is_like_its_neighbours),
    };
    return RUN_TESTS(tests);
}
