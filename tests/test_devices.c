/* Devices unlike this machine's, and drivers that fail, through the shim. */
#include "support/support.h"

#include "device/check.h"
#include "solver/device.h"
#include "support/shim.h"

#include <sys/resource.h>

#define SMALL                                                                                      \
    TENSION "width=6; height=2; spacing=0.05; position=5; amplitude=0.05; wavenumber=pi; end=0.2;"

static const shim_settings small_gpu = {.as_gpu = true, .largest_group = 48};

static fs_device *open_disguised(shim_settings settings, fs_precision precision)
{
    shim = settings;
    shim_seen = (shim_counts){0};
    fs_device *device = NULL;
    assert_ok(fs_device_open(settings.without_platform ? FS_BACKEND_AUTO : FS_BACKEND_OPENCL, NULL,
                             precision, 0, &device, &last_error));
    return device;
}

/* Runs the small case, closes the device, and compares with the CPU path in double precision. */
static void check_against_cpu(fs_device *device, double tolerance)
{
    fs_simulation *expected = finish(start(test_device(CPU_DOUBLE), SMALL));
    fs_simulation *found = finish(start(device, SMALL));
    assert_near(difference_of(expected, found, fs_values_of(0)), 0, tolerance);
    fs_simulation_free(expected);
    fs_simulation_free(found);
    fs_device_close(device);
    assert_int_equal(shim_seen.live_objects, 0);
}

static void a_gpu_with_small_work_groups_and_dirty_buffers_agrees(void **state)
{
    (void)state;
    check_against_cpu(open_disguised(small_gpu, FS_PRECISION_DOUBLE), 1e-10);
    assert_int_equal(shim_seen.largest_group, 32);
}

static void a_gpu_with_little_local_memory_agrees(void **state)
{
    (void)state;
    check_against_cpu(
        open_disguised((shim_settings){.as_gpu = true, .local_memory = 1024}, FS_PRECISION_DOUBLE),
        1e-10);
}

static void mesas_software_device_gets_the_gpu_shape(void **state)
{
    (void)state;
    check_against_cpu(open_disguised((shim_settings){.device_name = "llvmpipe (LLVM 15)",
                                                     .largest_group = small_gpu.largest_group},
                                     FS_PRECISION_DOUBLE),
                      1e-10);
    assert_true(shim_seen.largest_group > 1);
}

static void the_check_sees_a_table_that_is_off_by_one_piece(void **state)
{
    (void)state;
    fs_device *device = open_disguised((shim_settings){0}, FS_PRECISION_DOUBLE);
    shim.with_wrong_pieces = true;
    double difference = 0;
    assert_failed(fs_device_check(device, &difference, &last_error), "failed its check");
    fs_device_close(device);
}

static void the_full_check_launches_every_kernel(void **state)
{
    (void)state;
    fs_device *device = open_disguised((shim_settings){0}, FS_PRECISION_DOUBLE);
    device->profiling = true;
    double difference = 1;
    assert_ok(fs_device_check(device, &difference, &last_error));
    assert_near(difference, 0, 0);
    for (fs_kernel kernel = 0; kernel < FS_KERNEL_COUNT; ++kernel) {
        long launches = 0;
        for (int depth = 0; depth < FS_MOST_LEVELS; ++depth) {
            launches += device->usage.kernels[depth][kernel].launches;
        }
        if (launches == 0) {
            fail_msg("%s was never launched", fs_kernel_entries[kernel].name);
        }
    }
    assert_true(device->usage.kernels[2][FS_KERNEL_move_state].launches > 0);
    fs_device_close(device);
}

static void without_double_precision_single_works_even_with_sloppy_arithmetic(void **state)
{
    (void)state;
    fs_device *device = open_disguised((shim_settings){.as_gpu = true,
                                                       .without_double = true,
                                                       .build_options = " -cl-fast-relaxed-math"},
                                       FS_PRECISION_AUTO);
    assert_string_equal(fs_device_property(device, "precision"), "single");
    fs_simulation *overflowing =
        start(device, "kappa=1; shape=disc; radius=2; spacing=0.25; density=1e25");
    assert_failed(fs_simulation_advance(overflowing, 1, &last_error), "no longer finite");
    fs_simulation_free(overflowing);
    check_against_cpu(device, 1e-4);
    assert_refused(
        fs_device_open(FS_BACKEND_OPENCL, NULL, FS_PRECISION_DOUBLE, 0, &device, &last_error),
        "has no double precision");
}

static void a_missing_platform_is_explained_and_a_broken_one_passed_over(void **state)
{
    (void)state;
    fs_device *device =
        open_disguised((shim_settings){.without_platform = true}, FS_PRECISION_AUTO);
    assert_string_equal(fs_device_property(device, "backend"), "cpu");
    fs_device_close(device);
    assert_failed(
        fs_device_open(FS_BACKEND_OPENCL, NULL, FS_PRECISION_AUTO, 0, &device, &last_error),
        "pocl-opencl-icd");
    device = open_disguised((shim_settings){.with_broken_platform = true}, FS_PRECISION_DOUBLE);
    assert_string_equal(fs_device_property(device, "backend"), "opencl");
    check_against_cpu(device, 1e-10);
    assert_refused(
        fs_device_open(FS_BACKEND_AUTO, "no such", FS_PRECISION_AUTO, 0, &device, &last_error),
        "the OpenCL devices are 0 (");
}

static void a_thread_limit_holds_on_opencl(void **state)
{
    (void)state;
    shim = (shim_settings){0};
    fs_device *device = NULL;
    assert_ok(
        fs_device_open(FS_BACKEND_OPENCL, NULL, FS_PRECISION_DOUBLE, 1, &device, &last_error));
    assert_true(device->backend.cores == 1 || strcmp(device->backend.type, "cpu") != 0);
    check_against_cpu(device, 1e-10);
}

static void a_grid_too_large_is_refused_with_a_spacing_that_fits(void **state)
{
    (void)state;
    const shim_settings limits[] = {{.memory = 20000000}, {.largest_buffer = 2000000}};
    for (size_t k = 0; k < FS_LENGTH(limits); ++k) {
        fs_device *device = open_disguised(limits[k], FS_PRECISION_DOUBLE);
        fs_case *settings = case_of("kappa=1; spacing=0.001; grading=off");
        fs_simulation *simulation = NULL;
        const long objects = shim_seen.live_objects;
        assert_refused(fs_simulation_create(settings, device, &simulation, &last_error),
                       k == 0 ? "GB of memory" : "803 MB in one buffer");
        assert_int_equal(shim_seen.live_objects, objects);
        const double spacing = strtod(strstr(last_error.message, "fits is ") + 8, NULL);
        simulation = start(device, "kappa=1; grading=off; spacing=%g", spacing);
        const double used = k == 0
                                ? fs_solver_memory(simulation->solver)
                                : 8.0 * FS_BLOCK_NODES *
                                      fs_solver_stored_blocks(simulation->solver, fs_values_of(0));
        assert_true(used <= (double)(limits[k].memory + limits[k].largest_buffer));
        fs_simulation_free(simulation);
        fs_case_free(settings);
        settings = case_of("kappa=1; grading=off; spacing=%g", 0.98 * spacing);
        assert_refused(fs_simulation_create(settings, device, &simulation, &last_error), "fits is");
        fs_case_free(settings);
        fs_device_close(device);
    }
}

/* Opens a device, and runs a front that outgrows its first buffers. */
static fs_status use_every_call(void)
{
    fs_device *device = NULL;
    FS_TRY(fs_device_open(FS_BACKEND_OPENCL, NULL, FS_PRECISION_DOUBLE, 0, &device, &last_error));
    device->profiling = true;
    fs_case *settings = case_of(
        "kappa=1; uf=0.5; density=8; growth=0; shape=disc; radius=1; spacing=0.025; grading=off");
    fs_simulation *simulation = NULL;
    fs_status status = fs_simulation_create(settings, device, &simulation, &last_error);
    if (status == FS_OK) {
        status = fs_simulation_advance(simulation, 0.01, &last_error);
    }
    fs_simulation_free(simulation);
    fs_case_free(settings);
    fs_device_close(device);
    return status;
}

static void a_failing_call_is_named_and_everything_is_freed(void **state)
{
    (void)state;
    static const struct {
        const char *call;
        long after;
    } faults[] = {{"clCreateContext", 0},
                  {"clCreateCommandQueue", 0},
                  {"clCreateProgramWithSource", 0},
                  {"clBuildProgram", 0},
                  {"clCreateKernel", 9},
                  {"clGetKernelWorkGroupInfo", 3},
                  {"clCreateBuffer", 0},
                  {"clCreateBuffer", 40},
                  {"clCreateBuffer", 76},
                  {"clEnqueueFillBuffer", 1},
                  {"clFinish", 0},
                  {"clEnqueueWriteBuffer", 1},
                  {"clSetKernelArg", 500},
                  {"clEnqueueNDRangeKernel", 100},
                  {"clEnqueueReadBuffer", 20},
                  {"clWaitForEvents", 50},
                  {"clGetEventProfilingInfo", 7}};
    for (size_t k = 0; k < FS_LENGTH(faults); ++k) {
        shim = (shim_settings){.failing_call = faults[k].call,
                               .calls_before_failure = faults[k].after,
                               .without_binaries = strstr(faults[k].call, "Program") != NULL};
        shim_seen = (shim_counts){0};
        char expected[80];
        fs_format(expected, sizeof expected, "%s failed: CL_OUT_OF_RESOURCES", faults[k].call);
        assert_failed(use_every_call(), expected);
        assert_int_equal(shim_seen.live_objects, 0);
    }
    shim = (shim_settings){.build_options = " -DFS_BAND=("};
    assert_failed(use_every_call(), "CL_BUILD_PROGRAM_FAILURE (-11); build log:\n");
    assert_non_null(strstr(last_error.message, "expected"));
}

static void a_whole_run_waits_about_once_a_step(void **state)
{
    (void)state;
    fs_device *device = open_disguised((shim_settings){0}, FS_PRECISION_DOUBLE);
    shim_seen.waits = 0;
    cJSON *summary = run_case(device, "run",
                              TENSION "spacing=10/700; position=8; amplitude=0.1; "
                                      "wavenumber=2*pi/5; end=1; frames=51; frame_size=100");
    assert_true(fs_path_exists(scratch("run/frames/frame_0050.png").text));
    assert_in_range(shim_seen.waits, 100,
                    (uintmax_t)(1.1 * fs_json_number(summary, "steps")) + 100);
    cJSON_Delete(summary);
    fs_device_close(device);
}

static void kernels_are_built_once_and_the_queue_stays_flat(void **state)
{
    (void)state;
    const char *asked = getenv("FSTEFAN_FLAT_STEPS");
    const double steps = asked == NULL ? 2000 : strtod(asked, NULL);
    fs_device *device = open_disguised((shim_settings){0}, FS_PRECISION_DOUBLE);
    cJSON_Delete(run_case(device, "first", SMALL));
    fs_simulation *simulation = finish(
        start(device, "kappa=0.1; width=2; height=1; spacing=0.25; max_step=1e-5; end=0.005"));
    const long objects = shim_seen.live_objects;
    struct rusage before;
    struct rusage after;
    getrusage(RUSAGE_SELF, &before);
    shim_seen.most_queued = 0;
    assert_ok(fs_simulation_advance(simulation, 0.005 + 1e-5 * steps, &last_error));
    getrusage(RUSAGE_SELF, &after);
    assert_true(value_of(simulation, "steps") >= steps);
    assert_int_equal(shim_seen.live_objects, objects);
    assert_in_range(shim_seen.most_queued, 1, 100);
    assert_int_equal(shim_seen.builds, 1);
#ifndef __SANITIZE_ADDRESS__ /* which holds on to freed memory */
    assert_in_range(after.ru_maxrss - before.ru_maxrss, 0, 1024);
#endif
    fs_simulation_free(simulation);
    fs_device_close(device);
}

/* A launch of more nodes is cut into slices, for the sake of a display's watchdog. */
static void a_large_launch_is_sliced(void **state)
{
    (void)state;
    fs_device *device = open_disguised(small_gpu, FS_PRECISION_DOUBLE);
    const fs_mesh grid = {.x.nodes = 4099, .y.nodes = 4500};
    const size_t count = (size_t)grid.x.nodes * (size_t)grid.y.nodes;
    const double mark = 7;
    double copied = 0;
    fs_error *error = &last_error;
    fs_float_buffer pair[2] = {0};
    assert_ok(fs_device_allocate(device, count * sizeof(float), &pair[0].memory, error));
    assert_ok(fs_device_allocate(device, count * sizeof(float), &pair[1].memory, error));
    assert_ok(
        fs_device_write_values(device, pair[0].memory, sizeof(float), count - 1, 1, &mark, error));
    assert_failed(FS_LAUNCH(device, copy_field, fs_nodes_of(grid), .grid = grid, .from = pair[0]),
                  "lacks its argument 3");
    assert_ok(FS_LAUNCH(device, copy_field, fs_nodes_of(grid), .grid = grid, .from = pair[0],
                        .to = pair[1]));
    assert_ok(
        fs_device_read_values(device, pair[1].memory, sizeof(float), count - 1, 1, &copied, error));
    assert_near(copied, mark, 0);
    assert_in_range(shim_seen.largest_launch, 1 << 23, 17000000);
    fs_device_release(device, &pair[0].memory);
    fs_device_release(device, &pair[1].memory);
    fs_device_close(device);
}

/* In the long form, the last rows of each field lie past 2^31 bytes. */
static void a_huge_grid_is_indexed_right(void **state)
{
    (void)state;
    const int ny = getenv("FSTEFAN_HUGE_GRID") == NULL ? 400 : 16400;
    fs_device *device = open_disguised(small_gpu, FS_PRECISION_DOUBLE);
    fs_simulation *simulation = start(
        device,
        "kappa=0.5; spacing=0.01; width=%d/100; height=%d/100; position=%d/100 - 0.5; grading=off",
        ny, ny, ny);
    double *rows = calloc(2 * (size_t)(ny + 1), sizeof *rows);
    for (int step = 0; step < 2; ++step) {
        assert_ok(fs_simulation_step(simulation, 1, &last_error));
    }
    assert_ok(fs_solver_read_visible(simulation->solver, fs_values_of(0), 0, 1, rows, &last_error));
    assert_ok(fs_solver_read_visible(simulation->solver, fs_values_of(0), ny - 1, 1, rows + ny + 1,
                                     &last_error));
    assert_memory_equal(rows, rows + ny + 1, (size_t)(ny + 1) * sizeof *rows);
    assert_relative(value_of(simulation, "x_min") - (ny * 0.01 - 0.5),
                    0.221471255 * value_of(simulation, "t"), 1e-3);
    free(rows);
    fs_simulation_free(simulation);
    fs_device_close(device);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_gpu_with_small_work_groups_and_dirty_buffers_agrees),
        cmocka_unit_test(a_gpu_with_little_local_memory_agrees),
        cmocka_unit_test(mesas_software_device_gets_the_gpu_shape),
        cmocka_unit_test(the_check_sees_a_table_that_is_off_by_one_piece),
        cmocka_unit_test(the_full_check_launches_every_kernel), /* and restores the cached pass */
        cmocka_unit_test(without_double_precision_single_works_even_with_sloppy_arithmetic),
        cmocka_unit_test(a_missing_platform_is_explained_and_a_broken_one_passed_over),
        cmocka_unit_test(a_thread_limit_holds_on_opencl),
        cmocka_unit_test(a_grid_too_large_is_refused_with_a_spacing_that_fits),
        cmocka_unit_test(a_failing_call_is_named_and_everything_is_freed),
        cmocka_unit_test(kernels_are_built_once_and_the_queue_stays_flat),
        cmocka_unit_test(a_whole_run_waits_about_once_a_step),
        cmocka_unit_test(a_large_launch_is_sliced),
        cmocka_unit_test(a_huge_grid_is_indexed_right),
    };
    return RUN_TESTS(tests);
}
