/* Runs every launch on the CPU path and on OpenCL from the same inputs, and compares every buffer,
 * in both launch shapes. Under Oclgrind the same launches are checked for races and bounds. */
#include "support/support.h"

#include "case/planner.h"
#include "device/check_cases.h"
#include "device/open.h"
#include "solver/internal.h"
#include "support/shim.h"

typedef struct {
    fs_buffer *sides[2];
    size_t bytes;
} twin_buffer;

static fs_device *sides[2];
static long launches[FS_KERNEL_COUNT];

static fs_status twin_allocate(void *state, size_t bytes, fs_buffer **buffer, fs_error *error)
{
    (void)state;
    twin_buffer *twin = calloc(1, sizeof *twin);
    twin->bytes = bytes;
    *buffer = (fs_buffer *)twin;
    for (int side = 0; side < 2; ++side) {
        FS_TRY(fs_device_allocate(sides[side], bytes, &twin->sides[side], error));
    }
    return FS_OK;
}

static void twin_release(void *state, fs_buffer *buffer)
{
    (void)state;
    for (int side = 0; side < 2; ++side) {
        fs_device_release(sides[side], &((twin_buffer *)buffer)->sides[side]);
    }
    free(buffer);
}

static fs_status already_clear(void *state, fs_buffer *buffer, size_t bytes, fs_error *error)
{
    (void)state, (void)buffer, (void)bytes, (void)error;
    return FS_OK;
}

/* Oclgrind loses track of which bytes are set unless a buffer is written whole. */
static fs_status twin_write(void *state, fs_buffer *buffer, size_t offset, size_t bytes,
                            const void *from, fs_error *error)
{
    (void)state;
    const twin_buffer *twin = (twin_buffer *)buffer;
    const size_t size = twin->bytes + 8; /* as fs_device_allocate rounds it again */
    char *whole = malloc(size);
    assert_ok(fs_device_read(sides[0], twin->sides[0], 0, size, whole, error));
    memcpy(whole + offset, from, bytes);
    for (int side = 0; side < 2; ++side) {
        assert_ok(fs_device_write(sides[side], twin->sides[side], 0, size, whole, error));
    }
    free(whole);
    return FS_OK;
}

static fs_status twin_copy(void *state, fs_buffer *from, fs_buffer *to, size_t bytes,
                           fs_error *error)
{
    char *kept = malloc(bytes);
    assert_ok(fs_device_read(sides[0], ((twin_buffer *)from)->sides[0], 0, bytes, kept, error));
    assert_ok(twin_write(state, to, 0, bytes, kept, error));
    free(kept);
    return FS_OK;
}

static fs_status twin_read(void *state, fs_buffer *buffer, size_t offset, size_t bytes, void *to,
                           bool waits, fs_error *error)
{
    (void)state, (void)waits;
    return fs_device_read(sides[1], ((twin_buffer *)buffer)->sides[1], offset, bytes, to, error);
}

static fs_status twin_finish(void *state, fs_error *error)
{
    (void)state;
    return fs_device_finish(sides[1], error);
}

/* OpenCL rounds exactly in double precision. In single, division and square roots may be a few bits
 * off; integers, which look like subnormal floats, must still match. */
static bool agree(float a, float b)
{
    const bool is_integer = fpclassify(a) == FP_SUBNORMAL || fpclassify(b) == FP_SUBNORMAL;
    return !sides[0]->backend.is_double && !is_integer && fabsf(a - b) <= 1e-4F * (1 + fabsf(a));
}

static void compare_buffer(const fs_launch *launch, size_t argument)
{
    const twin_buffer *twin = (twin_buffer *)launch->arguments[argument].buffer;
    const size_t words = twin->bytes / sizeof(float);
    union {
        uint32_t bits;
        float value;
    } *both = calloc(2 * words, sizeof *both);
    for (size_t side = 0; side < 2; ++side) {
        assert_ok(fs_device_read(sides[side], twin->sides[side], 0, twin->bytes,
                                 both + side * words, &last_error));
    }
    bool exact = true;
    for (size_t k = 0; k < words; ++k) {
        exact = exact && both[k].bits == both[words + k].bits;
        if (both[k].bits != both[words + k].bits && !agree(both[k].value, both[words + k].value)) {
            fail_msg("%s: argument %zu has %08x for %08x at word %zu",
                     fs_kernel_entries[launch->kernel].name, argument, both[words + k].bits,
                     both[k].bits, k);
        }
    }
    if (!exact) {
        assert_ok(fs_device_write(sides[1], twin->sides[1], 0, twin->bytes, both, &last_error));
    }
    free(both);
}

/* NOLINTNEXTLINE(readability-non-const-parameter): the back end's table fixes the signature. */
static fs_status twin_launch(void *state, const fs_launch *launch, double *seconds, fs_error *error)
{
    (void)state, (void)seconds;
    const size_t count = fs_kernel_entries[launch->kernel].count;
    for (int side = 0; side < 2; ++side) {
        fs_argument arguments[FS_MOST_ARGUMENTS];
        for (size_t k = 0; k < count; ++k) {
            arguments[k] = launch->arguments[k];
            const twin_buffer *twin = (twin_buffer *)arguments[k].buffer;
            arguments[k].buffer = twin == NULL ? NULL : twin->sides[side];
        }
        fs_launch copy = *launch;
        copy.arguments = arguments;
        FS_TRY(sides[side]->backend.ops->launch(sides[side]->backend.state, &copy, NULL, error));
    }
    for (size_t k = 0; k < count; ++k) {
        if (launch->arguments[k].buffer != NULL) {
            compare_buffer(launch, k);
        }
    }
    ++launches[launch->kernel];
    return FS_OK;
}

static void run_twins(fs_device *twins, const char *keys)
{
    fs_case *settings = case_of("spacing=0.1; %s", keys);
    fs_plan plan;
    assert_ok(fs_plan_create(settings, &plan, &last_error));
    plan.problem.most_uniform = 2; /* so that a small grid is graded */
    fs_simulation *simulation = NULL;
    assert_ok(fs_simulation_start(&plan, twins, NULL, NULL, &simulation, &last_error));
    fs_plan_free(&plan);
    fs_case_free(settings);
    fs_solver *solver = simulation->solver;
    FOR_EACH_DEVICE_FIELD (field) {
        solver->state.fields[field->equation.row].planned_cycles = 1;
    }
    assert_ok(fs_simulation_step(simulation, INFINITY, &last_error));
    /* A step long enough for the coarse levels, with one cycle and one refinement. */
    const double dt = 0.02;
    const double length = dt / solver->units.time;
    const fs_step step = {length, 1 / length, length * solver->units.length / 0.1, 1,
                          0.01,   0.001,      {1, 0.5F, 0, 0.5F, 0.5F, 0}};
    assert_ok(fs_front_advect(solver, step, &last_error));
    assert_ok(fs_front_locate(solver, FS_STEPPED, dt, &last_error));
    bool has_stiff = false;
    assert_ok(fs_choose_stiff(solver, dt, &has_stiff, &last_error));
    for (fs_phase phase = FS_STEPPED; phase <= FS_REFINED; ++phase) {
        assert_ok(fs_fields_solve(solver, phase, step, 1, &last_error));
        assert_ok(fs_find_speed(solver, phase, step, &last_error));
    }
    solver->state.steps = 2; /* from which a step has a history */
    assert_ok(fs_tally_histories(solver, &last_error));
    assert_ok(fs_solver_measure(solver, FS_REFINED, step, &last_error));
    if (solver->top > 0) {
        /* A new grid, which has moved by an odd number of cells. */
        assert_ok(fs_grid_choose(solver, solver->problem.shore == NULL ? -3 : 0, &last_error));
        assert_ok(fs_solver_measure(solver, FS_REFINED, step, &last_error));
        assert_ok(fs_solver_reserve(solver, &last_error));
        assert_ok(fs_grid_renew(solver, &last_error));
        assert_true(solver->levels->slots.count < solver->mesh.x.blocks * solver->mesh.y.blocks);
    }
    double row[FS_MOST_COLUMNS] = {0};
    assert_ok(solver->problem.model.terms->measures.count > 0
                  ? fs_solver_take_measures(solver, row, &last_error)
                  : FS_OK);
    fs_front front;
    assert_ok(fs_solver_read_front(solver, &front, &last_error));
    free(front.points);
    fs_shade pixels[7 * 5];
    assert_ok(fs_solver_sample(simulation->solver, (fs_sampling){0, 7, 5, 0, 1, 256}, pixels,
                               &last_error));
    fs_simulation_free(simulation);
}

static void cross_check(fs_precision precision, bool as_gpu)
{
    static const fs_backend_ops ops = {.allocate = twin_allocate,
                                       .release = twin_release,
                                       .clear = already_clear,
                                       .write = twin_write,
                                       .read = twin_read,
                                       .copy = twin_copy,
                                       .launch = twin_launch,
                                       .finish = twin_finish};
    static const char *const cases[] = {
        /* 121 x 16 nodes: graded, with a jump in the diffusivity and a moving term */
        "kappa=0.2 + y/100; diffusivity=4 + (x > 11); reaction=u*(x^2/200 + t - u); width=12; "
        "height=1.6; shape=formula; level_set=x - 11.53; density=1; bottom=periodic; top=periodic",
        /* 181 x 4 nodes: too narrow to coarsen, and too long for one group */
        "kappa=0.1; diffusivity=40; width=18; height=0.3; shape=formula; level_set=x - 2.03",
        /* 4 x 5 nodes: less than a tile or a work-group */
        ("kappa=-0.3; diffusivity=4; width=0.3; height=0.4; shape=formula; level_set=x + 0.3*y - "
         "0.21; bottom=0.7 + x; maps.m=" TEST_DATA "/inputs/labels.npy; maps.n=" TEST_DATA
         "/inputs/slope.csv; growth=m + n + sin(x)*cos(y) + exp(t - x) + expm1(y) + log(2 + x) + "
         "log1p(y) + erfc(9*x) + theta + (1 + x)^y + floor(5*x) + min(x, y)"),
        /* 19 x 17 nodes: a seam, a neck and a speck */
        "kappa=0.2; gamma=-0.01; diffusivity=4; width=1.9; height=1.7; shape=formula; "
        "centre_x=0.1; centre_y=0.2;" ALL_PERIODIC
        "level_set=min(r - 0.5, hypot(x - 1, y - 0.7) - 0.45, hypot(x - 1.2, y - 1.4) - 0.04)",
        /* 71 x 5 nodes: two species, both with typed terms */
        "kappa=0.4; motility=u; reaction=u*(1-u^2); outside.kappa=0.1; outside.motility=0.5 + v;"
        "diffusivity=8; width=7; height=0.4; shape=formula; level_set=x + 0.3*y - 3.92",
        /* 121 x 17 nodes: graded, with coupled fields of each kind, and measures */
        "kappa=0.4*c; uf=c/9; speed=y/9; diffusivity=4 + s; attraction=c; drift_y=x > 11; "
        "reaction=u*((c > 0.9) - u); "
        "fields.s=inside; s.diffusivity=0; s.reaction=u - s; fields.c=everywhere; density=1; "
        "c.density=1 - (x > 11.2)/5; c.reaction=30*u*(1 - c); "
        "measures.m=integral(u > 0.5) + at(c, 1, 0.1); "
        "width=12; height=1.6; shape=formula; level_set=x + 0.1*y - 11.62",
        /* 25 x 13 nodes: a pillar on a front with tension, and a wall that holds a field */
        "kappa=0.2; gamma=-0.01; diffusivity=4; fields.c=everywhere; c.obstacles=x; c.reaction=u; "
        "fields.s=everywhere; s.steady=true; s.reaction=30*(u - s); "
        "fields.m=inside; m.diffusivity=0; m.reaction=30*(u - m); "
        "obstacles.level_set=min(hypot(x - 0.9, y - 0.63) - 0.33, "
        "abs(x - 1.93) - 0.12); width=2.4; height=1.2; shape=formula; level_set=x - 0.93",
        /* 122 x 17 nodes: an edge on a coarse level */
        "kappa=0.2; obstacles.level_set=x - 1.53 + 0.02*y; width=12.1; height=1.6; shape=formula; "
        "level_set=x - 11.83; density=0.7",
        /* 13 x 9 nodes: a body of revolution, with tension, a drift and a held top */
        "geometry=axisymmetric; kappa=0.2; gamma=-0.01; diffusivity=4; drift_y=-y; top=0.3; "
        "width=1.2; "
        "height=0.8; shape=disc; radius=0.83; centre_x=0.1"};
    static const char *const dear_cases[] = {
        /* 211 x 7 nodes: all three kinds of block */
        TENSION
        "diffusivity=4; width=21; height=0.7; position=12; amplitude=0.05; wavenumber=2*pi/0.7",
        /* 162 x 17 nodes: graded, on levels that drift */
        "kappa=0.2; diffusivity=40; width=16.1; height=1.7; shape=formula; level_set=x - 14.03; "
        "density=1; bottom=periodic; top=periodic"};
    /* Small groups race as large ones do, and Oclgrind runs them far sooner. */
    const bool is_simulated = getenv("OCLGRIND_NUM_THREADS") != NULL;
    shim = (shim_settings){
        .as_gpu = as_gpu, .without_poison = true, .largest_group = is_simulated ? 8 : 0};
    memset(launches, 0, sizeof launches);
    assert_ok(fs_device_open(FS_BACKEND_CPU, NULL, precision, 0, &sides[0], &last_error));
    assert_ok(fs_device_open_unchecked(
        &(fs_device_request){.backend = FS_BACKEND_OPENCL, .precision = precision}, &sides[1],
        &last_error));
    fs_device twins = *sides[1];
    twins.backend.ops = &ops;
    for (size_t k = 0; k < FS_LENGTH(cases); ++k) {
        run_twins(&twins, cases[k]);
    }
    for (size_t k = 0;
         k < FS_LENGTH(dear_cases) && (!is_simulated || getenv("FSTEFAN_DEAR_CASES") != NULL);
         ++k) {
        run_twins(&twins, dear_cases[k]);
    }
    static double of_yardsticks[FS_CHECK_VALUES];
    assert_ok(fs_run_check_case(&twins, FS_CHECK_CASES - 1, of_yardsticks, &last_error));
    for (fs_kernel kernel = 0; kernel < FS_KERNEL_COUNT; ++kernel) {
        if (launches[kernel] == 0) {
            fail_msg("%s was never launched", fs_kernel_entries[kernel].name);
        }
    }
    fs_device_close(sides[0]);
    fs_device_close(sides[1]);
}

static void double_precision_in_the_devices_own_shape(void **state)
{
    (void)state;
    cross_check(FS_PRECISION_DOUBLE, false);
}

static void single_precision_in_the_devices_own_shape(void **state)
{
    (void)state;
    cross_check(FS_PRECISION_SINGLE, false);
}

static void double_precision_in_the_gpu_shape(void **state)
{
    (void)state;
    cross_check(FS_PRECISION_DOUBLE, true);
}

static void single_precision_in_the_gpu_shape(void **state)
{
    (void)state;
    cross_check(FS_PRECISION_SINGLE, true);
}

/* An argument is a pattern for the names of the tests to run. Each costs a compile of every kernel,
 * so by default a GPU's shape is left to Oclgrind. */
int main(int count, char **words)
{
    cmocka_set_test_filter(count > 1 ? words[1] : "*own*");
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(double_precision_in_the_devices_own_shape),
        cmocka_unit_test(single_precision_in_the_devices_own_shape),
        cmocka_unit_test(double_precision_in_the_gpu_shape),
        cmocka_unit_test(single_precision_in_the_gpu_shape),
    };
    return RUN_TESTS(tests);
}
