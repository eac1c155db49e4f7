/* Stands between the library and the OpenCL driver, to disguise the device and inject faults.
 * Every new buffer is filled with NaNs, as a GPU may leave it. */
#ifndef TEST_SHIM_H
#define TEST_SHIM_H

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    bool as_gpu;
    bool without_double;
    bool without_platform;
    bool with_broken_platform; /* listed before the real ones */
    bool without_poison;
    bool without_binaries;   /* the driver refuses them */
    bool with_wrong_results; /* the kernels get a growth rate that is 1% off */
    bool with_wrong_pieces;  /* they find the next piece of a motility's table */
    size_t local_memory, memory, largest_buffer, largest_group; /* 0 leaves the device's own */
    const char *build_options;                                  /* added to the library's */
    const char *device_name;
    const char *failing_call;
    long calls_before_failure;
} shim_settings;

typedef struct {
    long live_objects, builds, binaries, failures, waits;
    long queued, most_queued; /* launches since the queue was last waited for */
    size_t largest_launch;    /* work-items */
    size_t largest_group;
    char build_options[256];
} shim_counts;

extern shim_settings shim;
extern shim_counts shim_seen;

#endif
