#include "device/check.h"

#include "base/system.h"
#include "base/text.h"
#include "device/check_cases.h"
#include "device/cpu/cpu.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

static fs_status compare_case(fs_device *device, fs_device *cpu, int which, double *difference,
                              fs_error *error)
{
    double *found = calloc((size_t)2 * FS_CHECK_VALUES, sizeof *found);
    if (found == NULL) {
        return FS_OUT_OF_MEMORY(error);
    }
    double *expected = found + FS_CHECK_VALUES;
    fs_status status = fs_run_check_case(device, which, found, error);
    status = status == FS_OK ? fs_run_check_case(cpu, which, expected, error) : status;
    for (int k = 0; status == FS_OK && k < FS_CHECK_VALUES; ++k) {
        const double gap = fabs(found[k] - expected[k]);
        *difference = gap > *difference || isnan(gap) ? gap : *difference;
    }
    free(found);
    return status;
}

static fs_status compare_with_cpu(fs_device *device, int cases, double *difference, fs_error *error)
{
    fs_device cpu = {.pool = device->pool};
    FS_TRY(fs_cpu_open(device->backend.is_double, device->pool, &cpu.backend, error));
    fs_status status = FS_OK;
    double largest = 0;
    for (int which = 0; status == FS_OK && which < cases; ++which) {
        status = compare_case(device, &cpu, which, &largest, error);
    }
    cpu.backend.ops->close(cpu.backend.state);
    FS_TRY(status);
    *difference = largest;
    const double tolerance = device->backend.is_double ? 1e-8 : 1e-4;
    return *difference <= tolerance
               ? FS_OK
               : FS_FAIL(error,
                         "its densities differ from the CPU path's by %.3g, where %g is allowed",
                         *difference, tolerance);
}

static fs_status time_chain(fs_device *device, const fs_multiply_chain_arguments *chain,
                            double *seconds, fs_error *error)
{
    *seconds = INFINITY;
    for (int repeat = 0; repeat < 3; ++repeat) {
        const double start = fs_seconds();
        FS_TRY(fs_device_launch(device, FS_KERNEL_multiply_chain, fs_items(chain->items), chain,
                                error));
        FS_TRY(fs_device_finish(device, error));
        *seconds = fmin(*seconds, fs_seconds() - start);
    }
    return FS_OK;
}

/* The work grows until it outlasts a launch's own cost. */
static fs_status note_slow_doubles(fs_device *device, fs_error *error)
{
    const int most_items = 1 << 20;
    fs_multiply_chain_arguments chain = {.items = 16, .passes = 64};
    fs_status status = fs_device_allocate(device, (size_t)most_items * sizeof(float),
                                          &chain.results.memory, error);
    double wide = 0;
    double narrow = 0;
    while (status == FS_OK && wide < 5e-3 && chain.passes < 1 << 16) {
        *(chain.items < most_items && chain.passes >= 1024 ? &chain.items : &chain.passes) *= 4;
        status = time_chain(device, &chain, &wide, error);
    }
    chain.in_single = true;
    status = status == FS_OK ? time_chain(device, &chain, &narrow, error) : status;
    fs_device_release(device, &chain.results.memory);
    if (status == FS_OK && wide > 6 * narrow) {
        fs_format(device->backend.notice, sizeof device->backend.notice,
                  "this device's doubles are %.0f times slower than its singles, so --precision "
                  "single is faster",
                  wide / narrow);
    }
    return status;
}

/* An empty file in the user's cache. False if there is no place for one. */
static bool find_mark(const fs_device *device, bool make_folders, char *path, size_t size)
{
    const char *cache = getenv("XDG_CACHE_HOME");
    const bool has_cache = cache != NULL && *cache == '/';
    const char *root = has_cache ? cache : getenv("HOME");
    const char *const parts[] = {root, has_cache ? "" : "/.cache", "/fstefan"};
    *path = '\0';
    for (size_t k = 0; root != NULL && k < FS_LENGTH(parts); ++k) {
        if (fs_append(path, size, "%s", parts[k]) && make_folders && (k > 0 || has_cache)) {
            mkdir(path, 0700);
        }
    }
    return root != NULL && fs_append(path, size, "/passed-%08lx", device->backend.signature);
}

static fs_status check_cases(fs_device *device, int cases, double *difference, fs_error *error)
{
    *difference = NAN;
    fs_status status = compare_with_cpu(device, cases, difference, error);
    if (status == FS_OK && device->backend.is_double && strcmp(device->backend.type, "gpu") == 0) {
        status = note_slow_doubles(device, error);
    }
    char path[4096];
    if (find_mark(device, status == FS_OK, path, sizeof path)) {
        /* Where this fails, the check is only made again. */
        FILE *mark = status == FS_OK ? fopen(path, "w") : NULL;
        (void)(mark == NULL ? remove(path) : fclose(mark));
    }
    if (status != FS_OK && error != NULL) {
        fs_error_prefix(error, "%s failed its check: ", device->backend.name);
        fs_append(
            error->message, sizeof error->message,
            "; try a newer driver, the other --precision, another --device, or --backend cpu");
    }
    return status == FS_OK ? FS_OK : FS_FAILED;
}

fs_status fs_device_check(fs_device *device, double *difference, fs_error *error)
{
    return check_cases(device, FS_CHECK_CASES, difference, error);
}

/* A driver may compile each kernel at its first launch, so this leaves out those that few runs
 * need. */
fs_status fs_device_check_once(fs_device *device, fs_error *error)
{
    char path[4096];
    struct stat details;
    double difference = 0;
    return strcmp(device->backend.kind, "cpu") == 0 ||
                   (find_mark(device, false, path, sizeof path) && stat(path, &details) == 0)
               ? FS_OK
               : check_cases(device, 1, &difference, error);
}
