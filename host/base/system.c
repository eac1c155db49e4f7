#include "base/system.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <time.h>
#include <unistd.h>

const char *fs_version(void)
{
    return FS_VERSION;
}

void fs_text_free(char *text)
{
    free(text);
}

double fs_power_of_two(double value)
{
    return exp2(logb(value));
}

double fs_seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static double container_limit(void)
{
    char line[32] = "";
    FILE *file = fopen("/sys/fs/cgroup/memory.max", "r");
    if (file == NULL) {
        return INFINITY;
    }
    const long long bytes = fgets(line, sizeof line, file) == NULL ? 0 : strtoll(line, NULL, 10);
    fclose(file);
    return bytes > 0 ? (double)bytes : INFINITY;
}

double fs_host_memory(void)
{
    double bytes = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
    struct rlimit limit;
    if (getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY) {
        bytes = fmin(bytes, (double)limit.rlim_cur);
    }
    return fmin(bytes, container_limit());
}

void *fs_allocate_pages(size_t bytes)
{
    const size_t huge_page = (size_t)2 << 20;
    void *memory = NULL;
    if (posix_memalign(&memory, bytes >= 2 * huge_page ? huge_page : 4096, bytes) != 0) {
        return NULL;
    }
#ifdef MADV_HUGEPAGE
    if (bytes >= 2 * huge_page) {
        (void)madvise(memory, bytes, MADV_HUGEPAGE); /* only a hint */
    }
#endif
    return memory;
}

fs_status fs_reserve(void *array, size_t *capacity, size_t count, size_t item_size, fs_error *error)
{
    if (count <= *capacity) {
        return FS_OK;
    }
    void *items = NULL;
    memcpy(&items, array, sizeof items);
    items = reallocarray(items, 2 * count, item_size);
    if (items == NULL) {
        return FS_OUT_OF_MEMORY(error);
    }
    memcpy(array, &items, sizeof items);
    *capacity = 2 * count;
    return FS_OK;
}
