/* Runs with typed terms and with two species, against references and what must hold for any shape.
 */
#include "support/models.h"

#define DISC "kappa=1; uf=0.2; shape=disc; radius=3; density=0.2 + 0.6*(1 - r^2/9); spacing=0.05;"

/* Each model once; the ripple and the device take turns. */
static void waves_match_the_reference(void **state)
{
    (void)state;
    for (size_t k = 0; k < MODEL_ROWS / RIPPLES_A_MODEL; ++k) {
        const model_row row = model_row_at(RIPPLES_A_MODEL * k + 1 + k % 2);
        cJSON *summary = run_case(test_device((int)(k / 2 % TEST_DEVICES)), "run",
                                  "%s wavenumber=%.10g; height=pi/%.10g; bottom=no-flux;"
                                  "top=no-flux; amplitude=0.01; width=16; end=1",
                                  row.keys, row.q, row.q);
        const double for_speed = row.has_outside ? 0.002 : row.is_degenerate ? 0.005 : 0.003;
        assert_relative(fs_json_number(summary, "speed"), row.speed, for_speed);
        assert_relative(fs_json_number(summary, "growth_rate"), row.omega,
                        row.is_degenerate ? 0.02 : 0.01);
        cJSON_Delete(summary);
    }
}

static void discs_match_the_reference(void **state)
{
    (void)state;
    static const char *const discs[][2] = {
        {"crowded_disc,", "motility=u; width=4; height=4"},
        {"allee_disc,", "reaction=4*u*(1-u)*(u-0.3); width=4; height=4"},
        {"invading_disc,", "outside.kappa=0.3; outside.diffusivity=0.5;"
                           "outside.density=1 - 0.8*exp(3 - r)"}};
    for (size_t k = 0; k < FS_LENGTH(discs); ++k) {
        fs_simulation *simulation =
            start(test_device(CPU_DOUBLE), DISC "centre_x=0; centre_y=0; %s", discs[k][1]);
        const csv_table *table = read_csv(TEST_DATA "/model_discs.csv", discs[k][0]);
        assert_int_equal(table->count, 3);
        for (size_t row = 0; row < table->count; ++row) {
            assert_ok(fs_simulation_advance(simulation, table->rows[row][0], &last_error));
            assert_near(miss_of_circle(simulation, 0, 0, table->rows[row][1]), 0, 1e-3);
        }
        fs_simulation_free(simulation);
    }
}

/* Three lobed colonies, which overlap or lie a little apart; `swell` widens them. */
static fs_simulation *start_colonies(uint64_t seed, double swell, const char *keys)
{
    double r[6];
    for (size_t k = 0; k < FS_LENGTH(r); ++k) {
        r[k] = random_share(&seed);
    }
    return start(test_device(CPU_DOUBLE),
                 "width=6; height=6; spacing=0.05; end=0.5; shape=formula; level_set=min(min("
                 "r - 1 - 0.15*cos(3*theta + %f), hypot(x - %f, y - %f) - 0.6),"
                 "hypot(x - %f, y - %f) - %f) - %f; %s",
                 6 * r[0], 4.5 + 0.3 * r[1], 2.5 + r[2], 1.4 + 0.3 * r[3], 2 + 2 * r[4],
                 0.4 + 0.2 * r[5], swell, keys);
}

/* The weighted sum must change by under 1% of the change in its area's term. It is taken once the
 * start's jump in density has spread, since a sum over nodes holds a jump to first order only.
 * Returns the number of fronts gained. */
static int check_invariant(uint64_t seed, const char *keys, const double weights[3])
{
    static const char *const terms[] = {"area", "mass", "outside_mass"};
    fs_simulation *before = start_colonies(seed, 0, keys);
    fs_simulation *after = finish(start_colonies(seed, 0, keys));
    assert_ok(fs_simulation_advance(before, 0.02, &last_error));
    double change[3] = {0};
    for (size_t k = 0; k < FS_LENGTH(terms) && weights[k] != 0; ++k) {
        change[k] = weights[k] * (value_of(after, terms[k]) - value_of(before, terms[k]));
    }
    assert_near((change[0] + change[1] + change[2]) / change[0], 0, 0.01);
    const int gained = curves_of(after) - curves_of(before);
    fs_simulation_free(before);
    fs_simulation_free(after);
    return gained;
}

static void without_reaction_mass_pays_for_area(void **state)
{
    (void)state;
    for (uint64_t seed = 1; seed <= 2; ++seed) {
        check_invariant(seed, "kappa=2; uf=0.1; reaction=0; motility=u; density=0.8; spacing=0.025",
                        (double[]){0.4, 1, 0});
        check_invariant(seed,
                        "kappa=1.5; growth=0; density=0.9; outside.kappa=0.1; outside.growth=0;"
                        "outside.diffusivity=0.5; outside.density=0.3",
                        (double[]){1, 1.5, -0.2});
        char dumbbell[256];
        uint64_t random = seed;
        fs_format(dumbbell, sizeof dumbbell,
                  "kappa=0.3; growth=0; density=0.2; outside.kappa=1.2; outside.growth=0;"
                  "spacing=0.025; outside.density=0.4; level_set=min(hypot(abs(x - 3) - 1.8, y - "
                  "3) - 0.8,"
                  "max(abs(y - 3 - 0.2*sin(x + %f)) - 0.15 - 0.1*(x - 3)^2, abs(x - 3) - 1.5))",
                  6 * random_share(&random));
        assert_true(check_invariant(seed, dumbbell, (double[]){1, 0.3, -1.2}) > 0);
    }
}

static void a_start_within_another_stays_within(void **state)
{
    (void)state;
    for (uint64_t seed = 3; seed <= 4; ++seed) {
        fs_simulation *inner = finish(start_colonies(seed, 0, "kappa=1; motility=u; density=0.6"));
        fs_simulation *outer =
            finish(start_colonies(seed, 0.05, "kappa=1; motility=u; density=0.7"));
        double *fields[] = {field_of(inner, "u"), field_of(outer, "u")};
        for (size_t k = 0; k < (size_t)121 * 121; ++k) {
            assert_true(fields[0][k] >= 0 && fields[0][k] <= fields[1][k]);
        }
        free(fields[0]);
        free(fields[1]);
        fs_simulation_free(inner);
        fs_simulation_free(outer);
    }
}

#define SMALL "width=4; height=4; spacing=0.05; centre_x=0; centre_y=0; radius=2; end=0.5; uf=0.1;"

static void a_passive_outside_leaves_the_front_alone(void **state)
{
    (void)state;
    fs_simulation *one = finish(start(test_device(CPU_DOUBLE), SMALL "shape=disc; kappa=1"));
    fs_simulation *two =
        finish(start(test_device(CPU_DOUBLE), SMALL "shape=disc; kappa=1; outside.kappa=0"));
    assert_relative(value_of(two, "area"), value_of(one, "area"), 1e-4);
    fs_simulation_free(one);
    fs_simulation_free(two);
}

static void swapping_the_species_mirrors_the_result(void **state)
{
    (void)state;
    fs_simulation *disc = finish(start(test_device(CPU_DOUBLE),
                                       SMALL "shape=disc; kappa=1; density=0.8; motility=0.2 + u;"
                                             "outside.kappa=0.3; outside.diffusivity=0.5"));
    fs_simulation *hole = finish(start(test_device(CPU_DOUBLE), SMALL
                                       "shape=hole; kappa=0.3; diffusivity=0.5; outside.kappa=1;"
                                       "outside.density=0.8; outside.motility=0.2 + v"));
    assert_relative(16 - value_of(hole, "area"), value_of(disc, "area"), 1e-4);
    assert_relative(value_of(hole, "outside_mass"), value_of(disc, "mass"), 1e-4);
    fs_simulation_free(disc);
    fs_simulation_free(hole);
}

static void the_outcome_says_which_species_is_gone(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"shape=hole; kappa=3; outside.kappa=0.1", "filled"},
        {"shape=disc; kappa=0.1; outside.kappa=3", "extinct"},
        {"shape=disc; kappa=0; outside.kappa=0; uf=0; outside.reaction=-9*v", "filled"}};
    for (size_t k = 0; k < FS_LENGTH(cases); ++k) {
        fs_simulation *simulation =
            finish(start(test_device(CPU_DOUBLE), SMALL "radius=1; end=5; %s", cases[k][0]));
        assert_string_equal(fs_simulation_outcome(simulation), cases[k][1]);
        fs_simulation_free(simulation);
    }
}

static void fingers_that_outgrow_a_following_grid_are_named(void **state)
{
    (void)state;
    fs_simulation *simulation = finish(start(
        test_device(CPU_DOUBLE), TENSION
        "spacing=0.1; width=10; height=5; wavenumber=2*pi/5; amplitude=0.5; follow=true; end=12"));
    assert_true(has_warning(simulation, "raise domain.width from 10"));
    fs_simulation_free(simulation);
}

static void a_following_grid_resumes_on_the_same_bits(void **state)
{
    (void)state;
    static const char keys[] =
        "kappa=3; outside.kappa=0.5; spacing=0.1; width=12; height=2; wavenumber=pi; amplitude=0.1;"
        "follow=true; fields=npy; frame_size=100";
    cJSON_Delete(run_case(test_device(CPU_DOUBLE), "whole", "%s; end=8; frames=3", keys));
    cJSON *first = run_case(test_device(CPU_DOUBLE), "halves", "%s; end=4; frames=2", keys);
    assert_true(fs_json_number(first, "x_offset") > 1);
    cJSON_Delete(first);
    fs_case *changes = case_of("end=8");
    assert_ok(fs_resume(scratch("halves").text, changes, test_device(CPU_DOUBLE), NULL, NULL, NULL,
                        &last_error));
    fs_case_free(changes);
    assert_true(same_files(scratch("whole/fields/v_final.npy").text,
                           scratch("halves/fields/v_final.npy").text));
    assert_true(same_files(scratch("whole/series.csv").text, scratch("halves/series.csv").text));
}

/* Rough starts, far out of balance, with motilities that vanish, rise or fall. */
static void typed_starts_keep_within_their_densities(void **state)
{
    (void)state;
    static const char *const motilities[] = {"u", "u^2", "u^0.5", "0.5 + u", "1/(1 + u)"};
    static const char *const others[] = {"kappa=1; diffusivity=8", "kappa=10; uf=0.1",
                                         "kappa=3; outside.kappa=4; outside.motility=v"};
    for (size_t k = 0; k < FS_LENGTH(motilities) * FS_LENGTH(others); ++k) {
        fs_simulation *simulation =
            start(test_device(k % 2 == 0 ? CPU_DOUBLE : CPU_SINGLE),
                  "width=4; height=4; spacing=0.08; shape=formula; density=1; motility=%s; %s;"
                  "level_set=min(r - 1 - 0.3*cos(3*theta + 1), hypot(x - 3.3, y - 1.4) - 0.3)",
                  motilities[k / FS_LENGTH(others)], others[k % FS_LENGTH(others)]);
        while (value_of(simulation, "t") < 0.1) {
            assert_ok(fs_simulation_step(simulation, 0.1, &last_error));
            assert_true(value_of(simulation, "u_min") > -0.03 &&
                        value_of(simulation, "u_max") < 1.03);
        }
        fs_simulation_free(simulation);
    }
}

static void a_blow_up_stops_the_run(void **state)
{
    (void)state;
    fs_simulation *simulation = start(test_device(CPU_DOUBLE),
                                      SMALL "shape=disc; kappa=0.01; reaction=20*u^2; spacing=0.2");
    assert_failed(fs_simulation_advance(simulation, 0.5, &last_error), "density");
    fs_simulation_free(simulation);
}

/* The last step takes a sliver's density from 1e-4 to round-off. */
static void a_density_that_collapses_within_a_step_dies_out(void **state)
{
    (void)state;
    for (int k = 0; k < 8; ++k) {
        fs_simulation *simulation = finish(
            start(test_device(k % 2 == 0 ? CPU_DOUBLE : CPU_SINGLE),
                  "kappa=-0.557; diffusivity=0.811; motility=0.2 + u^2; reaction=-2.036*u;"
                  "outside.kappa=0.913; outside.diffusivity=1.169; outside.density=0.431;"
                  "outside.reaction=2.319*(v*(1 - v) - 0.3*(v > 0.6)); width=1.708; height=0.427;"
                  "spacing=0.061; shape=rectangle; size_x=0.2737; size_y=0.5247; end=0.2479;"
                  "centre_x=1.221150840632 + %d/999; centre_y=0.102654454224029;"
                  "density=0.312*(hypot(x - 0.9543, y - 0.1456) < 0.6794)",
                  k / 2));
        assert_string_equal(fs_simulation_outcome(simulation), "extinct");
        fs_simulation_free(simulation);
    }
}

/* The reaction pushes the density to 0.6 from either side, so nodes flip to and fro. */
static void a_reaction_that_jumps_holds_the_density_at_its_jump(void **state)
{
    (void)state;
    fs_simulation *level = finish(start(test_device(CPU_DOUBLE),
                                        "shape=everywhere; spacing=0.2; end=2; diffusivity=0.1;"
                                        "reaction=2*(u*(1 - u) - 0.3*(u > 0.6));"
                                        "density=0.6 + 0.05*cos(x)*cos(1.3*y)"));
    assert_relative(value_of(level, "mass"), 60, 1e-3);
    fs_simulation_free(level);
    fs_simulation *rivals = finish(start(
        test_device(CPU_SINGLE),
        "kappa=0.605; diffusivity=1.102; reaction=1.817*(0.2 - u/2); outside.kappa=0.259;"
        "outside.diffusivity=0.604; outside.motility=0.2 + v^2;"
        "outside.reaction=1.789*(v*(1 - v) - 0.3*(v > 0.6));"
        "outside.density=0.805 + 0.2*cos(6*pi*y/22.785 + 5.3226); width=14.7; height=22.785;"
        "spacing=0.105; grading=off; left=periodic; right=periodic; bottom=periodic; top=periodic;"
        "shape=hole; radius=4.8943; centre_x=7.703238401995; centre_y=8.91059799481684; end=1.037;"
        "density=0.357 + 0.4*(hypot(4.6792*sin(pi*(x - 8.8818)/14.7),"
        " 7.2527*sin(pi*(y - 21.3045)/22.785)) < 2.1253)"));
    assert_near(value_of(rivals, "balance"), 0, 1e-3);
    fs_simulation_free(rivals);
}

static void a_following_grid_matches_a_wide_one(void **state)
{
    (void)state;
    static const char *const models[] = {"kappa=0.5", TENSION, "kappa=1.2; outside.kappa=0.5"};
    for (size_t k = 0; k < FS_LENGTH(models); ++k) {
        fs_simulation *wide =
            finish(start(test_device(CPU_DOUBLE),
                         "spacing=0.1; height=0.4; end=40; width=60; position=32; %s", models[k]));
        fs_simulation *moving = finish(start(
            test_device(CPU_DOUBLE),
            "spacing=0.1; height=0.4; end=40; width=24; position=12; follow=true; %s", models[k]));
        assert_near(value_of(moving, "x_max") + 20, value_of(wide, "x_max"), 1e-3);
        assert_near(value_of(moving, "x_max") - value_of(moving, "x_offset"), 12, 0.6);
        fs_simulation_free(wide);
        fs_simulation_free(moving);
    }
}

static void lobes_start_with_their_area(void **state)
{
    (void)state;
    fs_simulation *simulation =
        start(test_device(CPU_DOUBLE),
              "kappa=1; shape=disc; radius=3; lobes=5; amplitude=0.4; spacing=0.05");
    assert_relative(value_of(simulation, "area"), acos(-1) * (9 + 0.4 * 0.4 / 2), 2e-4);
    assert_near(value_of(simulation, "x_max"), 8.4, 1e-3);
    fs_simulation_free(simulation);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(waves_match_the_reference),
        cmocka_unit_test(discs_match_the_reference),
        cmocka_unit_test(without_reaction_mass_pays_for_area),
        cmocka_unit_test(a_start_within_another_stays_within),
        cmocka_unit_test(a_passive_outside_leaves_the_front_alone),
        cmocka_unit_test(swapping_the_species_mirrors_the_result),
        cmocka_unit_test(the_outcome_says_which_species_is_gone),
        cmocka_unit_test(fingers_that_outgrow_a_following_grid_are_named),
        cmocka_unit_test(a_following_grid_resumes_on_the_same_bits),
        cmocka_unit_test(typed_starts_keep_within_their_densities),
        cmocka_unit_test(a_blow_up_stops_the_run),
        cmocka_unit_test(a_reaction_that_jumps_holds_the_density_at_its_jump),
        cmocka_unit_test(a_density_that_collapses_within_a_step_dies_out),
        cmocka_unit_test(a_following_grid_matches_a_wide_one),
        cmocka_unit_test(lobes_start_with_their_area),
    };
    return RUN_TESTS(tests);
}
