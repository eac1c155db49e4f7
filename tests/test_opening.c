/* The user's cache of compiled kernels, the check of a new device, and the choice of `auto`. */
#include "support/support.h"

#include "base/system.h"
#include "device/open.h"
#include "solver/device.h"
#include "support/shim.h"

#include <glob.h>
#include <unistd.h>

#define SMALL_JOB "kappa=1; spacing=0.1; end=1"
#define MIDDLING_JOB "kappa=1; spacing=0.01; end=1"
#define LARGE_JOB "kappa=1; spacing=0.0005; end=5"

/* With so little local memory it has the CPU's kernels, which the driver has compiled already. */
static const shim_settings gpu = {.as_gpu = true, .local_memory = 1024};
static int notes;

/* The driver has started by now, so it keeps its own cache where it was. */
static void empty_the_cache(const char *name)
{
    setenv("XDG_CACHE_HOME", scratch(name).text, 1);
}

static void count_note(void *context, const char *note)
{
    (void)context;
    notes += strstr(note, "compiling") != NULL;
}

static fs_device *open_for(const char *keys, fs_backend backend, shim_settings disguise)
{
    shim = disguise;
    shim_seen = (shim_counts){0};
    notes = 0;
    fs_case *settings = case_of("%s", keys);
    fs_device *device = NULL;
    assert_ok(fs_device_open_for(settings, 1, backend, NULL, FS_PRECISION_AUTO, 2, count_note, NULL,
                                 &device, &last_error));
    fs_case_free(settings);
    return device;
}

/* Whether it compiled. The device must work either way. */
static bool compiles(shim_settings disguise)
{
    fs_device *device = open_for(SMALL_JOB, FS_BACKEND_OPENCL, disguise);
    fs_simulation *simulation = start(device, "kappa=1; shape=disc; radius=2; spacing=0.25");
    assert_relative(value_of(simulation, "area"), 4 * FS_PI, 1e-3);
    fs_simulation_free(simulation);
    fs_device_close(device);
    assert_int_equal(shim_seen.live_objects, 0);
    assert_non_null(strstr(shim_seen.build_options, "-DFS_GENERAL=0"));
    return notes == 1;
}

static fs_path only_binary(void)
{
    glob_t found;
    assert_int_equal(glob(scratch("cache/fstefan/kernels-*").text, 0, NULL, &found), 0);
    assert_int_equal(found.gl_pathc, 1);
    fs_path path;
    fs_format(path.text, sizeof path.text, "%s", found.gl_pathv[0]);
    globfree(&found);
    return path;
}

static void a_cache_that_is_damaged_refused_or_unwritable_costs_a_compile(void **state)
{
    (void)state;
    const shim_settings plain = {0};
    empty_the_cache("cache");
    assert_true(compiles(plain));
    assert_false(compiles(plain));
    assert_int_equal(shim_seen.binaries, 1);
    FILE *file = fopen(only_binary().text, "r+");
    assert_non_null(file);
    fseek(file, 5000, SEEK_SET);
    fputs("damage", file);
    fclose(file);
    assert_true(compiles(plain));
    assert_int_equal(shim_seen.binaries, 0);
    assert_int_equal(truncate(only_binary().text, 3), 0);
    assert_true(compiles(plain));
    assert_true(compiles((shim_settings){.without_binaries = true}));
    assert_false(compiles(plain));
    setenv("XDG_CACHE_HOME", only_binary().text, 1); /* a file, so no folder can be made in it */
    assert_true(compiles(plain));
}

static void a_device_is_checked_once_and_refused_if_it_is_wrong(void **state)
{
    (void)state;
    empty_the_cache("unchecked");
    shim = (shim_settings){.with_wrong_results = true};
    fs_device *device = NULL;
    assert_failed(
        fs_device_open(FS_BACKEND_OPENCL, NULL, FS_PRECISION_DOUBLE, 0, &device, &last_error),
        "differ from the CPU path's by");
    assert_non_null(strstr(last_error.message, "--backend cpu"));
    for (int use = 0; use < 2; ++use) {
        device = open_for(SMALL_JOB, FS_BACKEND_OPENCL, (shim_settings){0});
        assert_true((device->usage.launches > 0) == (use == 0));
        fs_device_close(device);
    }
}

/* `words` are in its reason, or else in its notice. */
static void assert_takes(const char *backend, const char *words, const char *keys,
                         shim_settings disguise)
{
    fs_device *device = open_for(keys, FS_BACKEND_AUTO, disguise);
    assert_string_equal(fs_device_property(device, "backend"), backend);
    assert_true(strstr(fs_device_property(device, "reason"), words) != NULL ||
                strstr(fs_device_property(device, "notice"), words) != NULL);
    fs_simulation_free(finish(start(device, "kappa=1; spacing=0.5; end=0.1")));
    fs_device_close(device);
    assert_int_equal(shim_seen.live_objects, 0);
}

static void auto_takes_what_is_faster(void **state)
{
    (void)state;
    empty_the_cache("new");
    assert_takes("cpu", "same processor", LARGE_JOB, (shim_settings){0});
    assert_takes("cpu", "compile", MIDDLING_JOB, gpu);
    assert_int_equal(shim_seen.builds, 0);
    shim_settings faulty = gpu;
    faulty.failing_call = "clBuildProgram";
    assert_takes("cpu", "clBuildProgram failed", LARGE_JOB, faulty);
    faulty = gpu;
    faulty.with_wrong_results = true;
    assert_takes("cpu", "failed its check", LARGE_JOB, faulty);
    assert_takes("opencl", "", LARGE_JOB, gpu);
    assert_takes("opencl", "", MIDDLING_JOB, gpu);
    assert_takes("cpu", "too small", SMALL_JOB, gpu);
    assert_takes("cpu", "compile", MIDDLING_JOB "; motility=0.5 + u", gpu);
    faulty = gpu;
    faulty.without_double = true;
    assert_takes("cpu", "no double", SMALL_JOB, faulty);
}

static void queues_share_one_program(void **state)
{
    (void)state;
    fs_device *device = open_for(SMALL_JOB, FS_BACKEND_OPENCL, (shim_settings){0});
    assert_int_equal(fs_device_lanes(device, 10000), 2);
    assert_int_equal(fs_device_lanes(device, 10000000), 1);
    fs_device *other = NULL;
    assert_ok(fs_device_share(device, 1, &other, &last_error));
    fs_simulation *first = finish(start(device, SMALL_JOB));
    fs_simulation *second = finish(start(other, SMALL_JOB));
    assert_near(difference_of(first, second, fs_values_of(0)), 0, 0);
    assert_int_equal(shim_seen.builds, 1);
    fs_simulation_free(first);
    fs_simulation_free(second);
    fs_device_close(other);
    fs_device_close(device);
    assert_int_equal(shim_seen.live_objects, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(queues_share_one_program),
        cmocka_unit_test(a_cache_that_is_damaged_refused_or_unwritable_costs_a_compile),
        cmocka_unit_test(a_device_is_checked_once_and_refused_if_it_is_wrong),
        cmocka_unit_test(auto_takes_what_is_faster),
    };
    return RUN_TESTS(tests);
}
