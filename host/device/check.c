#include "device/check.h"

#include "base/system.h"
#include "base/text.h"
#include "device/cpu/cpu.h"
#include "solver/solver.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

enum { COLUMNS = 100, ROWS = 13, NODES = COLUMNS * ROWS };

/* A rippled front with surface tension. It has every kind of block and wall, and reaches steps that
 * need the coarse levels. */
static fs_status run_case(fs_device *device, double *u, fs_error *error)
{
    const fs_problem problem = {
        .model = {.species = {{.kappa = -0.5, .diffusivity = 1, .growth = 1, .capacity = 1}},
                  .count = 1,
                  .uf = 0.1,
                  .gamma = 0.1},
        .grid = {COLUMNS - 1,
                 ROWS,
                 0.1,
                 {{FS_WALL_HELD, 1},
                  {FS_WALL_NO_FLUX, 0},
                  {FS_WALL_PERIODIC, 0},
                  {FS_WALL_PERIODIC, 0}}},
        .max_step = INFINITY,
        .first_step = 0.01};
    double phi[NODES];
    for (int k = 0; k < NODES; ++k) {
        const int row = k / COLUMNS;
        phi[k] = k % COLUMNS - 78.3 - 0.4 * cos(2 * FS_PI * row / ROWS);
        u[k] = 1 - 0.9 * exp(0.1 * fmin(phi[k], 0));
    }
    fs_solver *solver = NULL;
    fs_status status = fs_solver_create(&problem, device, &solver, error);
    status = status == FS_OK ? fs_solver_lay_out(solver, NULL, error) : status;
    status = status == FS_OK ? fs_solver_write(solver, FS_FIELD_PHI, 0, ROWS, phi, error) : status;
    status = status == FS_OK ? fs_solver_write(solver, FS_FIELD_U, 0, ROWS, u, error) : status;
    status = status == FS_OK ? fs_solver_start(solver, error) : status;
    for (int step = 0; status == FS_OK && step < 5; ++step) {
        status = fs_solver_step(solver, INFINITY, error);
    }
    status =
        status == FS_OK ? fs_solver_read_visible(solver, FS_FIELD_U, 0, ROWS, u, error) : status;
    fs_solver_free(solver);
    return status;
}

static fs_status compare_with_cpu(fs_device *device, double *difference, fs_error *error)
{
    double found[NODES];
    double expected[NODES];
    FS_TRY(run_case(device, found, error));
    fs_device cpu = {.pool = device->pool};
    FS_TRY(fs_cpu_open(device->backend.is_double, device->pool, &cpu.backend, error));
    const fs_status status = run_case(&cpu, expected, error);
    cpu.backend.ops->close(cpu.backend.state);
    FS_TRY(status);
    *difference = 0;
    for (int k = 0; k < NODES; ++k) {
        const double gap = fabs(found[k] - expected[k]);
        *difference = gap > *difference || isnan(gap) ? gap : *difference;
    }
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

fs_status fs_device_check(fs_device *device, double *difference, fs_error *error)
{
    *difference = NAN;
    fs_status status = compare_with_cpu(device, difference, error);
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

fs_status fs_device_check_once(fs_device *device, fs_error *error)
{
    char path[4096];
    struct stat details;
    double difference = 0;
    return strcmp(device->backend.kind, "cpu") == 0 ||
                   (find_mark(device, false, path, sizeof path) && stat(path, &details) == 0)
               ? FS_OK
               : fs_device_check(device, &difference, error);
}
