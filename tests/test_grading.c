/* The graded grid gives the uniform one's answer, from far fewer nodes. */
#include "support/support.h"

#include "solver/internal.h"

typedef struct {
    fs_simulation *graded, *uniform;
} pair;

static pair run_both(int which, const char *keys)
{
    return (pair){finish(start(test_device(which), "%s", keys)),
                  finish(start(test_device(which), "%s; grading=off", keys))};
}

static void release(pair both)
{
    fs_simulation_free(both.graded);
    fs_simulation_free(both.uniform);
}

static double share_stored(const fs_simulation *simulation)
{
    const fs_solver *solver = simulation->solver;
    return (double)solver->levels->slots.count / (solver->mesh.x.blocks * solver->mesh.y.blocks);
}

static void check_alike(pair both, double tolerance)
{
    static const char *const names[] = {"area", "mass", "u_max"};
    for (size_t k = 0; k < FS_LENGTH(names); ++k) {
        assert_relative(value_of(both.graded, names[k]), value_of(both.uniform, names[k]),
                        tolerance);
    }
    assert_near(value_of(both.graded, "balance"), value_of(both.uniform, "balance"), tolerance);
    assert_near(difference_of(both.graded, both.uniform, fs_values_of(0)), 0, tolerance);
    const fs_solver_state *graded = fs_solver_current(both.graded->solver);
    const fs_solver_state *uniform = fs_solver_current(both.uniform->solver);
    assert_true((double)graded->cycles < 1.15 * (double)uniform->cycles);
}

/* The uniform grid itself errs by 1e-4 or more here. */
static void every_wall_seam_size_and_model_agrees_with_the_uniform_grid(void **state)
{
    (void)state;
    static const char *const cases[] = {
        TENSION "amplitude=0.3; wavenumber=2*pi/5; position=8; height=5; spacing=5/257; end=1",
        TENSION "shape=hole; radius=0.7; centre_x=0.2; centre_y=6.9; width=7.02; height=7; "
                "spacing=7/353; end=0.6;" ALL_PERIODIC,
        "kappa=0.5; shape=hole; radius=0.6; centre_x=7; centre_y=3; width=7.7; height=6.42; "
        "spacing=0.02;"
        "density=0.6 + 0.2*sin(pi*x/7.7)*sin(pi*y/6.42); left=0.6; bottom=0.6; top=0.6; end=0.6",
        "kappa=1; uf=0.1; motility=0.5 + u; reaction=u*(1-u^2); height=3; spacing=3/161; "
        "position=8; end=0.5",
        "kappa=0.6; outside.kappa=0.2; height=3; spacing=3/160; position=5; amplitude=0.1; "
        "wavenumber=2*pi/3; end=0.6"};
    for (size_t k = 0; k < FS_LENGTH(cases); ++k) {
        const pair both = run_both(CPU_DOUBLE, cases[k]);
        assert_true(share_stored(both.graded) < 0.45);
        check_alike(both, 2e-5);
        release(both);
    }
}

static void single_precision_is_graded_too(void **state)
{
    (void)state;
    const pair both =
        run_both(CPU_SINGLE, TENSION
                 "amplitude=0.1; wavenumber=2*pi/5; position=8; height=5; spacing=5/301; end=0.5");
    assert_true(share_stored(both.graded) < 0.3);
    check_alike(both, 3e-5);
    release(both);
}

/* A mode that is 0 on three held walls, whose peak lies between the nodes of every level. */
static void the_difference_is_bound_by_the_spacing_squared(void **state)
{
    (void)state;
    for (int k = 0; k < 2; ++k) {
        char keys[512];
        fs_format(
            keys, sizeof keys,
            "kappa=0; growth=0; shape=formula; level_set=x - 7.3; width=7.5; height=3; left=0;"
            "bottom=0; top=0; density=sin(pi*x/7.3)*sin(pi*y/3); spacing=3/%d; max_step=0.004; "
            "end=0.4",
            (120 << k) + 1);
        const pair both = run_both(CPU_DOUBLE, keys);
        const double peak = exp(-0.4 * FS_PI * FS_PI * (1 / (7.3 * 7.3) + 1.0 / 9));
        assert_near(difference_of(both.graded, both.uniform, fs_values_of(0)), 0,
                    0.005 * pow(value_of(both.graded, "spacing"), 2));
        assert_near(value_of(both.graded, "u_max"), peak,
                    1.25 * fabs(value_of(both.uniform, "u_max") - peak) + 1e-6);
        assert_near(value_of(both.graded, "balance"), value_of(both.uniform, "balance"), 2e-6);
        release(both);
    }
}

static bool is_fine_at(const fs_simulation *simulation, double x, double y)
{
    const fs_solver *solver = simulation->solver;
    const double block = FS_BLOCK * solver->problem.grid.spacing;
    unsigned char *layout = malloc(fs_solver_layout_size(solver));
    assert_ok(fs_solver_read_layout(solver, layout, &last_error));
    const bool is_fine =
        (layout[(int)(y / block) * solver->mesh.x.blocks + (int)(x / block)] & FS_STORED) != 0;
    free(layout);
    return is_fine;
}

/* Also one so faint that only growth makes it count, and a patch that is rough from node to node.
 */
static void a_narrow_bump_keeps_its_cells_until_it_has_spread(void **state)
{
    (void)state;
    static const char *const densities[] = {
        "0.5 + 0.5*exp(-((x - 2.01)^2 + (y - 1.51)^2)/0.001)",
        "exp(-4*(x - 9)^2) + 1e-6*exp(-((x - 2.01)^2 + (y - 1.51)^2)/0.001)",
        "0.5 + 0.1*sin(9973*x*y)*(hypot(x - 2, y - 1.5) < 0.5)"};
    for (size_t k = 0; k < FS_LENGTH(densities); ++k) {
        char keys[512];
        fs_format(keys, sizeof keys,
                  "kappa=0.1; shape=formula; level_set=x - 9.5; height=3; spacing=0.02; "
                  "density=%s; end=0.002",
                  densities[k]);
        const pair both = run_both(CPU_DOUBLE, keys);
        assert_true(is_fine_at(both.graded, 2, 1.5));
        assert_true(k == 1 || !is_fine_at(both.graded, 5, 1.5));
        assert_ok(fs_simulation_advance(both.graded, 1, &last_error));
        assert_ok(fs_simulation_advance(both.uniform, 1, &last_error));
        assert_true(k == 1 || !is_fine_at(both.graded, 2, 1.5)); /* a steep tail stays fine */
        double *graded = field_of(both.graded, "u");
        double *uniform = field_of(both.uniform, "u");
        assert_relative(graded[75 * 501 + 100], uniform[75 * 501 + 100], k == 1 ? 1e-3 : 1e-5);
        check_alike(both, 2e-5);
        free(graded);
        free(uniform);
        release(both);
    }
}

static void a_graded_grid_follows_its_front(void **state)
{
    (void)state;
    static const char *const cases[] = {"kappa=2; position=7", TENSION "position=8; left=1"};
    for (size_t k = 0; k < FS_LENGTH(cases); ++k) {
        char keys[256];
        fs_format(
            keys, sizeof keys,
            "%s; follow=true; height=3; spacing=3/131; amplitude=0.1; wavenumber=2*pi/3; end=2",
            cases[k]);
        const pair both = run_both(CPU_DOUBLE, keys);
        assert_true(fabs(value_of(both.graded, "x_offset")) > 0.4);
        assert_near(value_of(both.graded, "x_max"), value_of(both.uniform, "x_max"), 1e-5);
        assert_near(value_of(both.graded, "x_offset"), value_of(both.uniform, "x_offset"), 0);
        assert_near(difference_of(both.graded, both.uniform, fs_values_of(0)), 0, 2e-5);
        release(both);
    }
}

/* Unsmoothed, it would turn the least round-off along it into fingers. */
static void a_flat_receding_front_stays_flat(void **state)
{
    (void)state;
    static const char *const cases[] = {
        "level_set=x - 5.3; width=6; height=2.02",
        "level_set=y - 5.3; width=2.02; height=6; left=periodic; right=periodic"};
    for (size_t k = 0; k < FS_LENGTH(cases); ++k) {
        fs_simulation *simulation = finish(
            start(test_device(CPU_DOUBLE),
                  "kappa=-0.5; smoothing=0; density=1; shape=formula; spacing=0.02; end=2; %s",
                  cases[k]));
        const fs_solver_state *now = fs_solver_current(simulation->solver);
        assert_true(share_stored(simulation) < 0.5);
        assert_near(now->speed_min, now->speed_max, 0);
        fs_simulation_free(simulation);
    }
}

#define MOVING                                                                                     \
    "kappa=2; position=7; follow=true; height=3; spacing=3/131; amplitude=0.1; wavenumber=2*pi/3;"

static void both_back_ends_give_the_same_bits(void **state)
{
    (void)state;
    fs_simulation *cpu = finish(start(test_device(CPU_DOUBLE), MOVING "end=1"));
    fs_simulation *opencl = finish(start(test_device(OPENCL_DOUBLE), MOVING "end=1"));
    assert_true(share_stored(cpu) < 0.5);
    assert_near(difference_of(cpu, opencl, fs_values_of(0)), 0, 0);
    assert_near(value_of(cpu, "mass"), value_of(opencl, "mass"), 0);
    fs_simulation_free(cpu);
    fs_simulation_free(opencl);
}

static bool stop_soon(void *context, double done, double total, const char *warning)
{
    (void)done, (void)total, (void)warning;
    return --*(int *)context >= 0;
}

/* Whichever step it stops at, before a new grid or after. */
static void a_resumed_run_gives_the_same_bits(void **state)
{
    (void)state;
    fs_device *device = test_device(CPU_DOUBLE);
    cJSON_Delete(run_case(device, "whole", MOVING "end=0.6"));
    fs_case *settings = case_of(MOVING "end=0.6; frames=0");
    int steps = 0;
    assert_ok(fs_run(settings, device, scratch("parts").text, true, stop_soon, &steps, NULL,
                     &last_error));
    for (int part = 0; part < 150; ++part) {
        steps = 1;
        assert_ok(fs_resume(scratch("parts").text, NULL, device, part < 149 ? stop_soon : NULL,
                            &steps, NULL, &last_error));
        if (read_csv(scratch("parts/series.csv").text, "")->count ==
            read_csv(scratch("whole/series.csv").text, "")->count) {
            break;
        }
    }
    assert_true(same_files(scratch("whole/series.csv").text, scratch("parts/series.csv").text));
    fs_case_free(settings);
}

static bool take_memory_away(void *context, double t, double end, const char *warning)
{
    (void)t, (void)end, (void)warning;
    ((fs_device *)context)->backend.memory = 7e6;
    return true;
}

static void a_grid_that_outgrows_the_device_stops_and_resumes(void **state)
{
    (void)state;
    const char *keys =
        "kappa=20; shape=disc; radius=0.3; density=1; growth=20; spacing=0.02; end=0.4";
    fs_device small = *test_device(CPU_DOUBLE);
    cJSON_Delete(run_case(test_device(CPU_DOUBLE), "roomy", "%s", keys));
    fs_case *settings = case_of("%s; frames=0", keys);
    assert_failed(fs_run(settings, &small, scratch("tight").text, true, take_memory_away, &small,
                         NULL, &last_error),
                  "has outgrown the device at t = 0.");
    assert_non_null(strstr(last_error.message, "the checkpoint holds this state"));
    assert_ok(fs_resume(scratch("tight").text, NULL, test_device(CPU_DOUBLE), NULL, NULL, NULL,
                        &last_error));
    assert_true(same_files(scratch("roomy/series.csv").text, scratch("tight/series.csv").text));
    fs_case_free(settings);
}

static void memory_and_launches_grow_slowly_and_a_step_reads_once(void **state)
{
    (void)state;
    fs_device *device = test_device(CPU_DOUBLE);
    double memory[2];
    for (int k = 0; k < 2; ++k) {
        fs_simulation *simulation =
            start(device, TENSION "position=8; amplitude=0.1; wavenumber=2*pi/5; spacing=10/%d",
                  800 << k);
        device->usage.reads = 0;
        for (int step = 0; step < 26; ++step) {
            assert_ok(fs_simulation_step(simulation, 1, &last_error));
        }
        assert_int_equal(device->usage.reads, 26);
        memory[k] = fs_solver_memory(simulation->solver);
        fs_simulation_free(simulation);
    }
    assert_true(memory[1] < 2.3 * memory[0]);
}

static void frames_can_outline_the_levels(void **state)
{
    (void)state;
    for (int shows = 0; shows < 2; ++shows) {
        cJSON *summary = run_case(test_device(CPU_DOUBLE), shows ? "shown" : "plain",
                                  "kappa=0.5; position=8; frames=2; end=0.01; show_grid=%d", shows);
        assert_in_range(fs_json_number(summary, "nodes_used"), 10000, 60000);
        cJSON_Delete(summary);
    }
    assert_false(same_files(scratch("shown/frames/frame_0000.png").text,
                            scratch("plain/frames/frame_0000.png").text));
    cJSON *summary = run_case(test_device(CPU_DOUBLE), "uniform",
                              "kappa=0.5; position=8.01; end=0.01; grading=off");
    assert_near(fs_json_number(summary, "nodes_used"), 321 * 400, 0);
    cJSON_Delete(summary);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_wall_seam_size_and_model_agrees_with_the_uniform_grid),
        cmocka_unit_test(single_precision_is_graded_too),
        cmocka_unit_test(the_difference_is_bound_by_the_spacing_squared),
        cmocka_unit_test(a_narrow_bump_keeps_its_cells_until_it_has_spread),
        cmocka_unit_test(a_graded_grid_follows_its_front),
        cmocka_unit_test(a_flat_receding_front_stays_flat),
        cmocka_unit_test(both_back_ends_give_the_same_bits),
        cmocka_unit_test(a_resumed_run_gives_the_same_bits),
        cmocka_unit_test(a_grid_that_outgrows_the_device_stops_and_resumes),
        cmocka_unit_test(memory_and_launches_grow_slowly_and_a_step_reads_once),
        cmocka_unit_test(frames_can_outline_the_levels),
    };
    return RUN_TESTS(tests);
}
