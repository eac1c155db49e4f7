#include "device/cpu/cpu.h"

#include "base/system.h"
#include "base/text.h"

#include <omp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    fs_cpu_runner *run;
    int threads;
} cpu_state;

static fs_status cpu_allocate(void *state, size_t bytes, fs_buffer **buffer, fs_error *error)
{
    (void)state;
    *buffer = fs_allocate_pages(bytes);
    return *buffer == NULL ? FS_OUT_OF_MEMORY(error) : FS_OK;
}

static void cpu_release(void *state, fs_buffer *buffer)
{
    (void)state;
    free(buffer);
}

/* In parallel, so that pages are spread over the memory of all the cores. */
static fs_status cpu_clear(void *state, fs_buffer *buffer, size_t bytes, fs_error *error)
{
    (void)error;
    const size_t piece = (size_t)2 << 20;
#pragma omp parallel for num_threads(((const cpu_state *)state)->threads) if (bytes > piece)
    for (size_t start = 0; start < bytes; start += piece) {
        memset((char *)buffer + start, 0, bytes - start < piece ? bytes - start : piece);
    }
    return FS_OK;
}

static fs_status cpu_write(void *state, fs_buffer *buffer, size_t offset, size_t bytes,
                           const void *from, fs_error *error)
{
    (void)state, (void)error;
    memcpy((char *)buffer + offset, from, bytes);
    return FS_OK;
}

static fs_status cpu_read(void *state, fs_buffer *buffer, size_t offset, size_t bytes, void *to,
                          fs_error *error)
{
    (void)state, (void)error;
    memcpy(to, (const char *)buffer + offset, bytes);
    return FS_OK;
}

/* Waking threads costs more than a small launch. */
static bool is_worth_threads(const fs_launch *launch)
{
    const fs_launch_shape shape = fs_kernel_entry_of(launch->kernel).shape;
    return shape <= FS_SHAPE_ROWS ? launch->columns * launch->rows > 4096
                                  : shape == FS_SHAPE_LIST && launch->columns > 128;
}

static fs_status cpu_launch(void *state, const fs_launch *launch, double *seconds, fs_error *error)
{
    (void)error;
    const cpu_state *cpu = state;
    const double start = seconds == NULL ? 0 : fs_seconds();
#pragma omp parallel num_threads(cpu->threads) if (is_worth_threads(launch))
    cpu->run(launch);
    if (seconds != NULL) {
        *seconds = fs_seconds() - start;
    }
    return FS_OK;
}

static fs_status cpu_finish(void *state, fs_error *error)
{
    (void)state, (void)error;
    return FS_OK;
}

static fs_cpu_runner *best_runner(bool is_double)
{
#ifdef FS_HAVE_AVX2
    if (__builtin_cpu_supports("avx2")) {
        return is_double ? fs_cpu_run_double_avx2 : fs_cpu_run_single_avx2;
    }
#endif
    return is_double ? fs_cpu_run_double_portable : fs_cpu_run_single_portable;
}

static void name_processor(char *name, size_t size)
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

fs_status fs_cpu_open(bool is_double, int threads, fs_open_backend *opened, fs_error *error)
{
    static const fs_backend_ops ops = {cpu_allocate, cpu_release, cpu_clear,  cpu_write,
                                       cpu_read,     cpu_launch,  cpu_finish, free};
    cpu_state *cpu = malloc(sizeof *cpu);
    if (cpu == NULL) {
        return FS_OUT_OF_MEMORY(error);
    }
    *cpu = (cpu_state){best_runner(is_double), threads > 0 ? threads : omp_get_max_threads()};
    *opened = (fs_open_backend){.ops = &ops,
                                .state = cpu,
                                .kind = "cpu",
                                .type = "cpu",
                                .is_double = is_double,
                                .cores = cpu->threads,
                                .memory = fs_host_memory(),
                                .largest_buffer = fs_host_memory()};
    name_processor(opened->name, sizeof opened->name);
    return FS_OK;
}
