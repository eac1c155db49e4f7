/* Domains of any shape. */
#include "support/support.h"

#include "base/json.h"

#define QUARTER "centre_x=0; centre_y=0; end=2;"
#define RING QUARTER "kappa=1.3; width=5; height=5; shape=disc; radius=2.5;"
#define PILLAR "kappa=2; width=5; height=3; obstacles.level_set=hypot(x - 2.53, y - 1.41) - 0.63;"

/* The references are from Chebyshev collocation in the radius. The last front slides along the
 * sides of a wedge. */
static void round_fronts_near_their_references(void **state)
{
    (void)state;
    static const struct {
        const char *keys;
        double radius, order;
    } cases[] = {
        {RING "obstacles.level_set=r - 1.23; density=0.7*cos(pi/2*(r - 1.23)/1.27)", 3.128762, 1.8},
        {QUARTER "kappa=0.8; obstacles.level_set=3.71 - r; domain.obstacles=0.9; width=4; "
                 "height=4; shape=hole; radius=3; density=0.9*(r - 3)/0.71",
         1.765194, 1.8},
        {RING "kappa=1.5; reaction=u*(2*c - u); obstacles.level_set=4.83 - r; "
              "fields.c=everywhere; c.steady=true; c.diffusivity=2; c.reaction=-u*c; c.density=1; "
              "c.obstacles=1; density=0.7*(1 - r^2/6.25)",
         3.333268, 1.8},
        {RING "uf=0.1; gamma=-0.1; obstacles.level_set=min(r - 1.23, y - 0.31*x, x - 0.43*y); "
              "density=0.14 + 0.7*cos(pi/2*(r - 1.23)/1.27)",
         3.272204, 1.5}};
    for (size_t k = 0; k < FS_LENGTH(cases); ++k) {
        double errors[2];
        for (int halving = 0; halving < 2; ++halving) {
            fs_simulation *run = finish(start(test_device(CPU_DOUBLE), "%s; spacing=%g",
                                              cases[k].keys, halving == 0 ? 0.1 : 0.025));
            errors[halving] = miss_of_circle(run, 0, 0, cases[k].radius);
            fs_simulation_free(run);
        }
        printf("%.2g %.2g\n", errors[0], errors[1]);
        assert_true(errors[1] < 3e-4 && errors[0] > pow(4, cases[k].order) * errors[1]);
    }
}

/* A rippled front with tension, where s runs along the channel and n across it. */
static double area_in_channel(const char *s, const char *n, const char *more)
{
    fs_simulation *run = finish(start(
        test_device(CPU_DOUBLE),
        TENSION "spacing=0.025; end=0.5; shape=formula; level_set=%s - 2 - 0.1*cos(pi*%s/1.5); "
                "density=0.1 + 0.8*cos(pi*%s/(4 + 0.2*cos(pi*%s/1.5))); %s",
        s, n, s, n, more));
    const double area = value_of(run, "area");
    assert_relative(value_of(run, "perimeter"), 1.51, 0.01);
    fs_simulation_free(run);
    return area;
}

static void a_rectangle_at_any_angle_is_that_domain(void **state)
{
    (void)state;
    const double expected = area_in_channel("x", "y", "width=3; height=1.5");
    for (int k = 0; k < 4; ++k) {
        char s[80], n[80], keys[400];
        const double angle = k * FS_PI / 12;
        fs_format(s, sizeof s, "(%.9f*(x - 1.213) + %.9f*(y - 0.307))", cos(angle), sin(angle));
        fs_format(n, sizeof n, "(%.9f*(y - 0.307) - %.9f*(x - 1.213))", cos(angle), sin(angle));
        fs_format(keys, sizeof keys,
                  "width=4; height=3.5; obstacles.level_set=min(%s, %s, 1.5 - %s)", s, n, n);
        assert_near(area_in_channel(s, n, keys), expected, 5e-4);
    }
}

static void a_front_slides_round_a_pillar_at_second_order(void **state)
{
    (void)state;
    double finest = NAN;
    for (int halving = 3; halving >= 0; --halving) {
        const double h = ldexp(0.1, -halving);
        fs_simulation *run = finish(start(test_device(CPU_DOUBLE),
                                          PILLAR "uf=0.1; shape=formula; level_set=x - 2.53; "
                                                 "density=0.1 + cos(pi*x/5.06); end=1; spacing=%g",
                                          h));
        finest = halving == 3 ? value_of(run, "area") : finest;
        assert_near(value_of(run, "area"), finest, h * h);
        assert_near(value_of(run, "balance"), 0, h * h / 5);
        fs_simulation_free(run);
    }
}

static void a_front_parts_and_joins_in_steps_that_stay_long(void **state)
{
    (void)state;
    for (int has_tension = 0; has_tension < 2; ++has_tension) {
        fs_simulation *run = start(test_device(CPU_DOUBLE),
                                   PILLAR "uf=0.1; gamma=%g; shape=formula; level_set=x - 1.5; "
                                          "density=0.1 + cos(pi*x/3); end=5.5; spacing=0.025",
                                   has_tension ? -0.05 : 0);
        int most_curves = 0;
        while (value_of(run, "t") < 5.5) {
            assert_ok(fs_simulation_step(run, 5.5, &last_error));
            most_curves = (int)fmax(most_curves, curves_of(run));
        }
        assert_true(most_curves >= 2 && curves_of(run) == 1);
        assert_true(value_of(run, "x_min") > 3.3);
        assert_true(value_of(run, "steps") < (has_tension ? 1500 : 700));
        assert_near(value_of(run, "balance"), 0, 0.01);
        fs_simulation_free(run);
    }
}

/* Some overlap, and some all but touch. */
static void scatter_pillars(uint64_t seed, char *keys, size_t size)
{
    fs_format(keys, size, "width=12; height=12; spacing=0.05; obstacles.level_set=min(9");
    for (int k = 0; k < 100; ++k) {
        const double x = 12 * random_share(&seed);
        const double y = 12 * random_share(&seed);
        fs_append(keys, size, ", hypot(x - %.3f, y - %.3f) - %.3f", x, y,
                  0.15 + 0.2 * random_share(&seed));
    }
    fs_append(keys, size, ");");
}

/* The areas at three spacings, each half the last. */
static void refine_with_tension(const char *keys, double coarsest, double areas[3])
{
    for (int halving = 0; halving < 3; ++halving) {
        const double h = ldexp(coarsest, -halving);
        fs_simulation *run =
            finish(start(test_device(CPU_DOUBLE),
                         PILLAR "uf=0.1; gamma=-0.05; shape=formula; spacing=%g; "
                                "level_set=x - 2.53; density=0.1 + cos(pi*x/5.06); %s",
                         h, keys));
        areas[halving] = value_of(run, "area");
        assert_true(value_of(run, "steps") < 10 * value_of(run, "t") / h);
        assert_near(value_of(run, "balance"), 0, 0.01);
        fs_simulation_free(run);
    }
}

/* The reference is from the spacing 0.003125, and good to 3e-6. */
static void so_does_one_with_tension(void **state)
{
    (void)state;
    double areas[3];
    refine_with_tension("end=0.5", 0.05, areas);
    for (int halving = 0; halving < 3; ++halving) {
        assert_near(areas[halving], 7.755076, pow(ldexp(0.05, -halving), 2) / 3);
    }
}

/* It stands at each corner while it swings round. The reference is the limit of squares whose
 * corners are rounded over 2, 4 and 8 cells, and good to 0.005. */
static void a_front_with_tension_rounds_sharp_corners(void **state)
{
    (void)state;
    double areas[3];
    refine_with_tension("end=1.6; obstacles.level_set=max(abs(x - 2.73), abs(y - 1.41)) - 0.43",
                        0.05, areas);
    assert_near(areas[1], 10.005, 0.05);
    assert_near(areas[2], 10.005, 0.05);
}

/* Tension would ring there, in ever shorter steps. */
static void a_front_with_tension_strikes_a_square_and_joins_behind_it(void **state)
{
    (void)state;
    fs_simulation *run =
        finish(start(test_device(CPU_DOUBLE), PILLAR
                     "obstacles.level_set=max(abs(x - 2.53), abs(y - 1.41)) - 0.43; uf=0.2; "
                     "gamma=-0.02; shape=formula; level_set=x - 1.5; density=0.2 + cos(pi*x/3); "
                     "end=4; spacing=0.025"));
    assert_true(value_of(run, "steps") < 1000 && curves_of(run) == 1);
    assert_near(value_of(run, "balance"), 0, 0.02);
    fs_simulation_free(run);
}

static void mass_is_kept_among_random_pillars(void **state)
{
    (void)state;
    char pillars[6000];
    for (int which = 0; which < 3; ++which) {
        scatter_pillars((uint64_t)which + 1, pillars, sizeof pillars);
        fs_simulation *run =
            start(test_device(which == 1 ? CPU_SINGLE : CPU_DOUBLE),
                  "%s shape=everywhere; growth=0; density=exp(-r^2); end=3; drift_x=%d", pillars,
                  which == 2);
        const double mass = value_of(run, "mass");
        assert_relative(value_of(finish(run), "mass"), mass, 1e-6);
        fs_simulation_free(run);
    }
}

/* A gap that pinned the front would draw mass to it, at ever shorter steps. */
static void no_narrow_gap_pins_a_front(void **state)
{
    (void)state;
    char pillars[6000];
    scatter_pillars(3, pillars, sizeof pillars);
    fs_simulation *run = finish(
        start(test_device(CPU_DOUBLE), "%s kappa=2; shape=disc; radius=1.5; end=14", pillars));
    assert_true(value_of(run, "area") > 40 && value_of(run, "steps") < 700);
    assert_near(value_of(run, "balance"), 0, 0.01);
    fs_simulation_free(run);
}

static void nothing_passes_a_wall_two_cells_thick(void **state)
{
    (void)state;
    static const char *const cases[] = {
        "kappa=3; shape=disc; centre_x=1; radius=0.9; end=8",
        "shape=everywhere; density=(x < 1)*(1 + cos(y))/9; end=20",
        "shape=everywhere; motility=0.1 + u; density=(x < 1)/2; end=3",
        "shape=everywhere; steady=true; density=0; reaction=(x < 0.5) - u; end=0.01"};
    for (int k = 0; k < 3 * (int)FS_LENGTH(cases); ++k) {
        char across[80];
        fs_format(across, sizeof across, "(cos(%g)*(x - 3.013) + sin(%g)*(y - 1.5))",
                  k % 3 * FS_PI / 8, k % 3 * FS_PI / 8);
        fs_simulation *run =
            finish(start(test_device(CPU_DOUBLE),
                         "%s; width=6; height=3; spacing=0.05; obstacles.level_set=abs(%s) - 0.05; "
                         "measures.m=integral(abs(u)*(%s > 0.1))",
                         cases[k / 3], across, across));
        assert_true(value_of(run, "m") == 0 && value_of(run, "mass") > 0.5);
        assert_false(has_warning(run, "under two cells"));
        fs_simulation_free(run);
    }
}

/* The way round its end is so long that nothing arrives. An error of 1e-12 would grow to 1e-5. */
static void growth_finds_nothing_behind_a_long_wall(void **state)
{
    (void)state;
    static const char *const cases[] = {"spacing=0.1", "spacing=0.1; domain.obstacles=0",
                                        "spacing=8/77; motility=0.1 + u",
                                        "spacing=0.1; drift_x=0.3"};
    for (size_t k = 0; k < FS_LENGTH(cases); ++k) {
        fs_simulation *run = finish(
            start(test_device(CPU_DOUBLE),
                  "%s; width=8; height=64; shape=everywhere; density=(x < 3)*(y < 5); end=16; "
                  "obstacles.level_set=max(abs(x - 4.013 + 0.03*y) - 0.105, y - 60); "
                  "measures.m=integral(abs(u)*(x > 4.3)*(y < 10))",
                  cases[k]));
        assert_near(value_of(run, "m"), 0, 1e-30);
        assert_true(value_of(run, "mass") > 10);
        fs_simulation_free(run);
    }
}

static void only_the_seeded_one_of_many_cells_fills(void **state)
{
    (void)state;
    fs_simulation *run = finish(
        start(test_device(CPU_DOUBLE),
              "width=10; height=10; spacing=0.05; shape=everywhere; density=(r < 0.3)/2; end=10; "
              "obstacles.level_set=min(abs(cos(pi*x)), abs(cos(pi*y))) - 0.16; "
              "measures.m=integral(abs(u)*(max(abs(x - 5), abs(y - 5)) > 0.6))"));
    assert_true(value_of(run, "m") == 0 && value_of(run, "mass") > 0.7);
    fs_simulation_free(run);
}

#define WELLS                                                                                      \
    "width=9; height=9; spacing=0.05; shape=everywhere; end=0.02; fields.c=everywhere; "           \
    "c.steady=true; c.density=1; "

/* Nothing leaves a well, so its sources and sinks cancel, however weak they are. */
static void a_steady_field_finds_its_level_in_each_well(void **state)
{
    (void)state;
    static const char *const grounds[] = {"0.41 - hypot(mod(x, 1) - 0.51, mod(y, 1) - 0.5)",
                                          "1.3 - hypot(mod(x, 3) - 1.52, mod(y, 3) - 1.5)",
                                          "1.4 - hypot(x - 1.5, y - 1.5)"};
    static const double decays[] = {1, 1e-3, 1e-6};
    for (size_t k = 0; k < 2 * FS_LENGTH(grounds) * FS_LENGTH(decays); ++k) {
        fs_simulation *run = finish(
            start(test_device(k % 2 == 0 ? CPU_DOUBLE : CPU_SINGLE),
                  WELLS "obstacles.level_set=%s; c.reaction=%g*(0.3 + x/9 + u - 3*c/(1 + c)); "
                        "measures.m=integral((0.3 + x/9 + u - 3*c/(1 + c))*(x < 3)*(y < "
                        "3))/integral((x < 3)*(y < 3))",
                  grounds[k / 2 % 3], decays[k / 6]));
        assert_near(value_of(run, "m"), 0, 1e-4); /* about the solve's tolerance */
        assert_int_equal(run->plan.warnings.count, 0);
        fs_simulation_free(run);
    }
}

static void a_level_that_nothing_fixes_is_kept_and_warned_of(void **state)
{
    (void)state;
    fs_simulation *run = finish(start(test_device(CPU_DOUBLE), WELLS
                                      "obstacles.level_set=min(abs(x - 4 + y/7) - 0.2, 8.7 - y); "
                                      "density=x < 2; c.left=2; c.top=3; c.reaction=-u*c; "
                                      "measures.m=integral(abs(c - 1)*(x > 4.5))"));
    assert_true(value_of(run, "m") == 0);
    assert_true(fs_has_warned(&run->plan.warnings, "c is steady, and has no unique answer"));
    assert_true(fs_has_warned(&run->plan.warnings, "c.top has no effect"));
    assert_int_equal(run->plan.warnings.count, 2);
    fs_simulation_free(run);
}

/* Most coarse nodes straddle the walls of pockets a few cells wide, and some nodes have no open
 * face. */
static void the_solve_converges_in_small_pockets(void **state)
{
    (void)state;
    static const char *const cases[] = {
        "motility=0.5 + u; diffusivity=10",
        "fields.c=everywhere; c.diffusivity=30; c.reaction=300*(u - c)",
        "fields.c=everywhere; c.diffusivity=30; c.density=1 + cos(x); c.reaction=u - c",
        "fields.c=everywhere; c.diffusivity=1000; c.density=1 + cos(x); c.reaction=u - c"};
    static const char *const pockets[] = {
        "min(abs(cos(9*x + y)), abs(cos(9*y - x))) - 0.46",
        "min(abs(cos(12.4*(x + 0.72*y) + sin(1.65*y))), abs(cos(7.7*(y - 0.72*x)))) - 0.59"};
    for (size_t k = 0; k < 2 * FS_LENGTH(cases); ++k) {
        fs_simulation *run =
            finish(start(test_device(CPU_DOUBLE),
                         "%s; width=4; height=4; spacing=0.05; shape=everywhere; density=(x < "
                         "3)*(1 + cos(y))/3; end=0.3; "
                         "obstacles.level_set=%s",
                         cases[k / 2], pockets[k % 2]));
        assert_near(value_of(run, "balance"), 0, 2e-4);
        fs_simulation_free(run);
    }
}

static void a_sliver_costs_no_steps(void **state)
{
    (void)state;
    double steps[2];
    for (int is_sliver = 0; is_sliver < 2; ++is_sliver) {
        fs_simulation *run = finish(
            start(test_device(CPU_DOUBLE),
                  "kappa=1; motility=exp(-u); shape=formula; level_set=x - 2; density=0.6; end=1; "
                  "width=4; height=1.5; spacing=0.05; %s",
                  is_sliver ? "obstacles.level_set=1.025001 - y" : ""));
        steps[is_sliver] = value_of(run, "steps");
        fs_simulation_free(run);
    }
    assert_relative(steps[1], steps[0], 0.05);
}

static void measures_leave_obstacles_out_and_arrays_hold_nan(void **state)
{
    (void)state;
    fs_simulation *run =
        start(test_device(CPU_DOUBLE), PILLAR "shape=formula; level_set=x - 2.53; density=2; "
                                              "spacing=0.025; measures.m=integral(1)");
    const double half = FS_PI * 0.63 * 0.63 / 2;
    assert_near(value_of(run, "area"), 2.53 * 3 - half, 5e-4);
    assert_near(value_of(run, "mass"), 2 * (2.53 * 3 - half), 1e-3);
    assert_near(value_of(run, "perimeter"), 3 - 1.26, 1e-3);
    assert_near(value_of(run, "m"), 15 - 2 * half, 1e-3);
    double *u = field_of(run, "u");
    double *phi = field_of(run, "phi");
    for (int k = 0; k < 201 * 121; ++k) {
        const div_t node = div(k, 201);
        const double distance = hypot(node.rem * 0.025 - 2.53, node.quot * 0.025 - 1.41) - 0.63;
        assert_true(fabs(distance) < 1e-3 ||
                    (!isnan(u[k]) == (distance > 0) && !isnan(phi[k]) == (distance > 0)));
    }
    free(u);
    free(phi);
    fs_simulation_free(run);
    run = start(test_device(CPU_DOUBLE), "geometry=axisymmetric; shape=everywhere; density=1; "
                                         "obstacles.level_set=2.93 - hypot(x - 5, y)");
    assert_relative(value_of(run, "mass"), 4 * FS_PI / 3 * pow(2.93, 3), 5e-4);
    fs_simulation_free(run);
}

static bool stop_early(void *context, double t, double end, const char *warning)
{
    (void)context;
    return warning != NULL || t < end / 2;
}

/* The mask's file, if there is one, is gone by then. */
static void check_resumed(const char *keys, const char *mask)
{
    cJSON *whole = run_case(test_device(CPU_DOUBLE), "whole", "%s", keys);
    assert_near(fs_json_number(whole, "balance"), 0, 0.01);
    fs_case *settings = case_of("%s", keys);
    assert_ok(fs_run(settings, test_device(CPU_DOUBLE), scratch("part").text, true, stop_early,
                     NULL, NULL, &last_error));
    assert_true(mask == NULL || remove(mask) == 0);
    remove(scratch("part/blots.csv").text);
    char *summary = NULL;
    assert_ok(fs_resume(scratch("part").text, NULL, test_device(CPU_DOUBLE), NULL, NULL, &summary,
                        &last_error));
    cJSON *resumed = cJSON_Parse(summary);
    assert_true(fs_json_number(resumed, "mass") == fs_json_number(whole, "mass"));
    cJSON_Delete(resumed);
    cJSON_Delete(whole);
    fs_text_free(summary);
    fs_case_free(settings);
}

/* Blots, with a speck in about one pixel of a hundred. */
static void a_ragged_mask_is_not_needed_to_resume(void **state)
{
    (void)state;
    static char text[61 * 200];
    uint64_t seed = 5;
    for (int k = 0; k < 100 * 60; ++k) {
        const div_t pixel = div(k, 100);
        const bool is_solid =
            sin(pixel.rem / 5.0) * cos(pixel.quot / 4.0) > 0.5 + 0.3 * random_share(&seed) ||
            random_share(&seed) < 0.01;
        memcpy(text + 2 * k, (char[]){is_solid ? '1' : '0', pixel.rem == 99 ? '\n' : ','}, 2);
    }
    const fs_path mask = scratch("blots.csv");
    write_whole(mask.text, text, strlen(text));
    char keys[2000];
    fs_format(keys, sizeof keys,
              "kappa=2; width=5; height=3; spacing=0.025; shape=formula; level_set=x - 1; end=2; "
              "frames=0; obstacles.file=%s",
              mask.text);
    check_resumed(keys, mask.text);
}

static void a_run_resumes_with_its_edge_on_coarse_levels(void **state)
{
    (void)state;
    check_resumed(
        "kappa=1; width=11; height=11.4; spacing=0.04; centre_x=0; centre_y=0; shape=hole; "
        "radius=3; end=1; frames=0; obstacles.level_set=10.5 - r",
        NULL);
}

static void bad_input_is_named(void **state)
{
    (void)state;
    static const char *const refused[][2] = {
        {"obstacles.level_set=r - 3", "the start lies wholly in obstacles"},
        {"obstacles.level_set=x - t", "obstacles.level_set"},
        {"obstacles.level_set=x - u", "obstacles.level_set"},
        {"obstacles.level_set=-1", "obstacles fill the whole domain"},
        {"obstacles.level_set=log(x - 1)", "is not a number at"},
        {"obstacles.level_set=x < 1", "a comparison is never negative"},
        {"obstacles.level_set=x - 1; follow=true; shape=formula; level_set=x - 2", "domain.follow"},
        {"obstacles.level_set=x - 1; obstacles.file=a.png", "obstacles."},
        {"domain.obstacles=0.5", "domain.obstacles"}};
    for (size_t k = 0; k < FS_LENGTH(refused); ++k) {
        char keys[400];
        fs_format(keys, sizeof keys, "kappa=1; shape=disc; radius=2; %s", refused[k][0]);
        assert_refused(try_case(keys), refused[k][1]);
    }
    static const char *const warned[][2] = {
        {"abs(x - 1.013) - 0.06", "an obstacle near x = "},
        {"max(0.06 - abs(x - 1.013), y - 2)", "a gap in the obstacles near x = "},
        {"x + 1", "has no effect"}};
    for (size_t k = 0; k < FS_LENGTH(warned); ++k) {
        fs_simulation *run = start(
            test_device(CPU_DOUBLE),
            "kappa=1; shape=disc; radius=2; spacing=0.1; obstacles.level_set=%s", warned[k][0]);
        assert_true(has_warning(run, warned[k][1]));
        fs_simulation_free(run);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(round_fronts_near_their_references),
        cmocka_unit_test(a_rectangle_at_any_angle_is_that_domain),
        cmocka_unit_test(a_front_slides_round_a_pillar_at_second_order),
        cmocka_unit_test(so_does_one_with_tension),
        cmocka_unit_test(a_front_parts_and_joins_in_steps_that_stay_long),
        cmocka_unit_test(a_front_with_tension_rounds_sharp_corners),
        cmocka_unit_test(a_front_with_tension_strikes_a_square_and_joins_behind_it),
        cmocka_unit_test(mass_is_kept_among_random_pillars),
        cmocka_unit_test(no_narrow_gap_pins_a_front),
        cmocka_unit_test(nothing_passes_a_wall_two_cells_thick),
        cmocka_unit_test(growth_finds_nothing_behind_a_long_wall),
        cmocka_unit_test(only_the_seeded_one_of_many_cells_fills),
        cmocka_unit_test(the_solve_converges_in_small_pockets),
        cmocka_unit_test(a_steady_field_finds_its_level_in_each_well),
        cmocka_unit_test(a_level_that_nothing_fixes_is_kept_and_warned_of),
        cmocka_unit_test(a_sliver_costs_no_steps),
        cmocka_unit_test(a_run_resumes_with_its_edge_on_coarse_levels),
        cmocka_unit_test(measures_leave_obstacles_out_and_arrays_hold_nan),
        cmocka_unit_test(a_ragged_mask_is_not_needed_to_resume),
        cmocka_unit_test(bad_input_is_named),
    };
#ifdef __SANITIZE_ADDRESS__
    cmocka_set_test_filter("*ragged*"); /* the others are long, and reach little more code */
#endif
    return RUN_TESTS(tests);
}
