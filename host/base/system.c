#include "base/system.h"

#include "base/text.h"

#include <math.h>
#include <omp.h>
#include <sched.h>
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

static double seconds_on(clockid_t clock)
{
    struct timespec now;
    clock_gettime(clock, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

double fs_seconds(void)
{
    return seconds_on(CLOCK_MONOTONIC);
}

double fs_thread_seconds(void)
{
    return seconds_on(CLOCK_THREAD_CPUTIME_ID);
}

void fs_unpin_thread(void)
{
    cpu_set_t cores;
    CPU_ZERO(&cores);
    for (int place = 0; place < omp_get_num_places(); ++place) {
        int ids[CPU_SETSIZE];
        const int count = omp_get_place_num_procs(place);
        if (count <= CPU_SETSIZE) {
            omp_get_place_proc_ids(place, ids);
            for (int k = 0; k < count; ++k) {
                CPU_SET((size_t)ids[k], &cores);
            }
        }
    }
    /* A caller's own team of threads keeps its places. */
    if (omp_get_proc_bind() != omp_proc_bind_false && !omp_in_parallel() && CPU_COUNT(&cores) > 0) {
        sched_setaffinity(0, sizeof cores, &cores);
    }
}

static double limit_in(const char *path)
{
    char line[32] = "";
    FILE *file = fopen(path, "r");
    if (file == NULL) {
        return INFINITY;
    }
    const long long bytes = fgets(line, sizeof line, file) == NULL ? 0 : strtoll(line, NULL, 10);
    fclose(file);
    return bytes > 0 ? (double)bytes : INFINITY;
}

/* A line is "number:controllers:group". In version 2 of the groups it names no controller. */
static double limit_of_group(char *line, const char *root)
{
    strsep(&line, ":");
    const char *controllers = strsep(&line, ":");
    char *group = strsep(&line, "\n");
    double bytes = INFINITY;
    if (group == NULL || (*controllers != '\0' && strstr(controllers, "memory") == NULL)) {
        return bytes;
    }
    for (char *end = group + strlen(group); end != NULL; end = strrchr(group, '/')) {
        *end = '\0';
        char path[4096];
        fs_format(path, sizeof path, "%s/%s%s/memory.%s", root, controllers, group,
                  *controllers == '\0' ? "max" : "limit_in_bytes");
        bytes = fmin(bytes, limit_in(path));
    }
    return bytes;
}

double fs_group_memory(const char *list, const char *root)
{
    char line[4096] = "0::";
    double bytes = limit_of_group(line, root);
    FILE *file = fopen(list, "r");
    if (file != NULL) {
        while (fgets(line, sizeof line, file) != NULL) {
            bytes = fmin(bytes, limit_of_group(line, root));
        }
        fclose(file);
    }
    return bytes;
}

double fs_host_memory(void)
{
    double bytes = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
    struct rlimit limit;
    if (getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY) {
        bytes = fmin(bytes, (double)limit.rlim_cur);
    }
    return fmin(bytes, fs_group_memory("/proc/self/cgroup", "/sys/fs/cgroup"));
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

void fs_name_processor(char *name, size_t size)
{
    fs_format(name, size, "host processor");
    FILE *file = fopen("/proc/cpuinfo", "r");
    if (file == NULL) {
        return;
    }
    char line[256];
    while (fgets(line, sizeof line, file) != NULL) {
        char *colon = strchr(line, ':');
        if (strncmp(line, "model name", 10) == 0 && colon != NULL) {
            fs_format(name, size, "%s", fs_trim(colon + 1));
            break;
        }
    }
    fclose(file);
}
