#include "device/cpu/cpu.h"

#include "base/system.h"
#include "device/cpu/chain.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    fs_task *run;
    fs_pool *pool;
    fs_chain chain;
    bool is_chained;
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

typedef struct {
    char *start;
    size_t bytes;
} region;

enum { PIECE = 2 << 20 };

static void clear_piece(const void *context, int item, int items)
{
    const region *whole = context;
    const size_t offset = (size_t)item * PIECE;
    memset(whole->start + offset, 0, item + 1 < items ? PIECE : whole->bytes - offset);
}

/* In parallel, so that pages are spread over the memory of all the cores. */
static fs_status cpu_clear(void *state, fs_buffer *buffer, size_t bytes, fs_error *error)
{
    (void)error;
    fs_pool_run(((cpu_state *)state)->pool, clear_piece, &(region){(char *)buffer, bytes},
                (int)(bytes / PIECE) + 1);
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
                          bool waits, fs_error *error)
{
    (void)state, (void)waits, (void)error;
    memcpy(to, (const char *)buffer + offset, bytes);
    return FS_OK;
}

static fs_status cpu_copy(void *state, fs_buffer *from, fs_buffer *to, size_t bytes,
                          fs_error *error)
{
    return cpu_read(state, from, 0, bytes, to, true, error);
}

static fs_status cpu_launch(void *state, const fs_launch *launch, double *seconds, fs_error *error)
{
    cpu_state *cpu = state;
    if (cpu->is_chained) {
        return fs_chain_add(&cpu->chain, launch, error);
    }
    const double start = seconds == NULL ? 0 : fs_seconds();
    fs_pool_run(cpu->pool, cpu->run, launch, fs_launch_shares(launch, fs_pool_threads(cpu->pool)));
    if (seconds != NULL) {
        *seconds = fs_seconds() - start;
    }
    return FS_OK;
}

static void cpu_open_chain(void *state, fs_buffer *transient, size_t block_bytes)
{
    cpu_state *cpu = state;
    cpu->chain.transient = transient;
    cpu->chain.block_bytes = block_bytes;
    cpu->is_chained = true;
}

static void cpu_close_chain(void *state)
{
    cpu_state *cpu = state;
    fs_chain_run(&cpu->chain, cpu->run, cpu->pool);
    cpu->is_chained = false;
}

static void cpu_close(void *state)
{
    free(((cpu_state *)state)->chain.links);
    free(state);
}

static fs_status cpu_finish(void *state, fs_error *error)
{
    (void)state, (void)error;
    return FS_OK;
}

static fs_task *best_runner(bool is_double)
{
#ifdef FS_HAVE_AVX2
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") &&
        __builtin_cpu_supports("bmi2")) {
        return is_double ? fs_cpu_run_double_avx2 : fs_cpu_run_single_avx2;
    }
#endif
    return is_double ? fs_cpu_run_double_portable : fs_cpu_run_single_portable;
}

fs_status fs_cpu_open(bool is_double, fs_pool *pool, fs_open_backend *opened, fs_error *error)
{
    static const fs_backend_ops ops = {.allocate = cpu_allocate,
                                       .release = cpu_release,
                                       .clear = cpu_clear,
                                       .write = cpu_write,
                                       .read = cpu_read,
                                       .copy = cpu_copy,
                                       .launch = cpu_launch,
                                       .finish = cpu_finish,
                                       .close = cpu_close,
                                       .open_chain = cpu_open_chain,
                                       .close_chain = cpu_close_chain};
    cpu_state *cpu = malloc(sizeof *cpu);
    if (cpu == NULL) {
        return FS_OUT_OF_MEMORY(error);
    }
    *cpu = (cpu_state){.run = best_runner(is_double), .pool = pool};
    *opened = (fs_open_backend){.ops = &ops,
                                .state = cpu,
                                .kind = "cpu",
                                .type = "cpu",
                                .is_double = is_double,
                                .cores = fs_pool_threads(pool),
                                .memory = fs_host_memory(),
                                .largest_buffer = fs_host_memory()};
    fs_name_processor(opened->name, sizeof opened->name);
    return FS_OK;
}
