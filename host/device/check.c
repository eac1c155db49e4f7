#include "device/check.h"

#include "base/cache.h"
#include "base/system.h"
#include "base/text.h"
#include "device/check_cases.h"
#include "device/cpu/cpu.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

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

static fs_status compare_with_cpu(fs_device *device, fs_kernel_set set, bool is_thorough,
                                  double *difference, fs_error *error)
{
    fs_device cpu = {.pool = device->pool};
    FS_TRY(fs_cpu_open(device->backend.is_double, device->pool, &cpu.backend, error));
    fs_status status = FS_OK;
    double largest = 0;
    for (int which = 0; status == FS_OK && which < FS_CHECK_CASES; ++which) {
        const fs_check_use use = fs_check_uses[which];
        if (use.set == set && (is_thorough || use.is_usual)) {
            status = compare_case(device, &cpu, which, &largest, error);
        }
    }
    cpu.backend.ops->close(cpu.backend.state);
    FS_TRY(status);
    *difference = largest;
    const double tolerance = fs_check_tolerance(device);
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
        FS_TRY(fs_device_launch(device, fs_device_any_set(device), FS_KERNEL_multiply_chain,
                                fs_items(chain->items), chain, error));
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

static fs_cache_key pass_of(const fs_device *device, fs_kernel_set set)
{
    return (fs_cache_key){"passed", device->backend.signatures[set]};
}

static fs_status check_set(fs_device *device, fs_kernel_set set, bool is_thorough,
                           double *difference, fs_error *error)
{
    *difference = NAN;
    fs_status status = compare_with_cpu(device, set, is_thorough, difference, error);
    device->is_ready[set] = status == FS_OK;
    if (status == FS_OK && device->backend.is_double && strcmp(device->backend.type, "gpu") == 0) {
        status = note_slow_doubles(device, error);
    }
    if (status == FS_OK) {
        fs_cache_write(pass_of(device, set), "", 0);
        return FS_OK;
    }
    fs_cache_remove(pass_of(device, set));
    fs_error_prefix(error, "%s failed its check: ", device->backend.name);
    if (error != NULL) {
        fs_append(
            error->message, sizeof error->message,
            "; try a newer driver, the other --precision, another --device, or --backend cpu");
    }
    return FS_FAILED;
}

fs_status fs_device_check(fs_device *device, double *difference, fs_error *error)
{
    *difference = NAN;
    for (fs_kernel_set set = 0; set < FS_KERNEL_SETS; ++set) {
        double miss = NAN;
        FS_TRY(device->backend.ops->compile(device->backend.state, set, error));
        const fs_status status = check_set(device, set, true, &miss, error);
        *difference = status == FS_OK ? fmax(*difference, miss) : miss;
        FS_TRY(status);
    }
    return FS_OK;
}

fs_status fs_device_prepare(fs_device *device, fs_kernel_set set, fs_error *error)
{
    if (device->is_ready[set] || device->backend.ops->compile == NULL) {
        return FS_OK;
    }
    FS_TRY(device->backend.ops->compile(device->backend.state, set, error));
    device->is_ready[set] = fs_cache_has(pass_of(device, set));
    double difference = 0;
    return device->is_ready[set] ? FS_OK : check_set(device, set, false, &difference, error);
}
