/* The host's clock, cores and memory. */
#ifndef FS_SYSTEM_H
#define FS_SYSTEM_H

#include "base/error.h"

#define FS_PI 3.14159265358979323846

/* k modulo the period, from 0. */
static inline long fs_floored(long k, long period)
{
    return k >= 0 && k < period ? k : (k % period + period) % period;
}

/* The largest that is at most `value`, which is above 0. */
double fs_power_of_two(double value);
/* Monotonic wall time. */
double fs_seconds(void);
/* The processor time of the calling thread. */
double fs_thread_seconds(void);
void fs_name_processor(char *name, size_t size);
/* With OMP_PROC_BIND or OMP_PLACES, OpenMP pins the first thread as it loads, and every thread that
 * this one starts would share its core. This gives it all the places. */
void fs_unpin_thread(void);
/* The least memory limit of the control groups in a list like /proc/self/cgroup, and of their
 * parents, under `root`. */
double fs_group_memory(const char *list, const char *root);
/* The bytes that this process may use: the least of the RAM and its limits. */
double fs_host_memory(void);
/* Memory for a large array, in huge pages where the system has them. Release it with free. */
void *fs_allocate_pages(size_t bytes);
/* Makes room for `count` items in the array that `array` points to, whose capacity doubles. */
fs_status fs_reserve(void *array, size_t *capacity, size_t count, size_t item_size,
                     fs_error *error);

#endif
