#include "device/open.h"

#include "base/system.h"
#include "base/text.h"
#include "device/check.h"
#include "device/cpu/cpu.h"
#include "device/opencl/opencl.h"
#include "solver/device.h"
#include "solver/solver.h"

#include <omp.h>
#include <stdlib.h>
#include <string.h>

/* A graded grid keeps a strip along the front, and steps shorten with the spacing. The constants
 * are from the paper's case, at sizes 400 to 8192. */
void fs_workload_add(fs_workload *work, const fs_problem *problem, double end, double runs)
{
    const double seconds_a_node = 6e-8; /* in a step */
    const double strip_cells = 120;
    const double cells_a_step = 5; /* of the layer, in its time scale */
    const double least_steps = 30;
    const fs_grid *grid = &problem->grid;
    const double all = (double)fs_grid_nodes(grid);
    const double nodes =
        problem->most_uniform > 0 ? fmin(all, strip_cells * (grid->cells_x + grid->cells_y)) : all;
    const double layer = fs_problem_length(problem);
    const double time_scales = end * fs_least_diffusivity(&problem->model) / (layer * layer);
    const double steps = least_steps + fmax(time_scales * layer / grid->spacing / cells_a_step,
                                            end / problem->max_step);
    work->core_seconds += runs * problem->model.count * nodes * steps * seconds_a_node;
    work->steps += runs * steps;
    work->runs += runs;
    work->needs[fs_kernels_for(problem)] = true;
}

/* Where nothing is known, the paper's terms are likeliest. */
static bool needs(const fs_workload *work, fs_kernel_set set)
{
    return work->needs[set] || (set == FS_PLAIN_KERNELS && !work->needs[FS_GENERAL_KERNELS]);
}

static void close_backend(fs_device *device)
{
    if (device->backend.ops != NULL) {
        device->backend.ops->close(device->backend.state);
    }
    *device = (fs_device){.pool = device->pool};
}

static fs_status open_opencl(const fs_device_request *request, const fs_opencl_device *chosen,
                             bool prepares, fs_device *device, fs_error *error)
{
    FS_TRY(fs_opencl_open(chosen, fs_opencl_uses_double(chosen, request->precision),
                          request->threads, request->audience, &device->backend, error));
    for (fs_kernel_set set = 0; prepares && set < FS_KERNEL_SETS; ++set) {
        FS_TRY(needs(&request->work, set) ? fs_device_prepare(device, set, error) : FS_OK);
    }
    return FS_OK;
}

/* NULL if the OpenCL device is the better. A GPU's times are an H100's. Its step is never shorter
 * than its launches, which runs side by side must make in turn. */
static const char *reason_against(const fs_device_request *request, const fs_opencl_device *best,
                                  int threads)
{
    const double compile_seconds = 15; /* vendors' compilers take 7 to 30 */
    const double opening_seconds = 0.3;
    const double step_seconds = 5e-4;
    const double useful_cores = 8; /* of one small run */
    const fs_workload *work = &request->work;
    if (strcmp(best->type, "cpu") == 0) {
        return "it is faster than OpenCL on the same processor";
    }
    const double cpu_seconds = work->core_seconds / fmin(threads, useful_cores * work->runs);
    const double gpu_seconds = opening_seconds + work->steps * step_seconds;
    if (!(work->core_seconds > 0 && cpu_seconds < gpu_seconds + compile_seconds)) {
        return NULL;
    }
    if (!best->has_double && request->precision == FS_PRECISION_AUTO) {
        return "the job is small, and the GPU has no double precision";
    }
    if (cpu_seconds < gpu_seconds) {
        return "the grid is too small for a GPU to gain";
    }
    for (fs_kernel_set set = 0; set < FS_KERNEL_SETS; ++set) {
        if (needs(work, set) &&
            !fs_opencl_has_kernels(best, fs_opencl_uses_double(best, request->precision), set)) {
            return "the job is small, and the GPU would first have to compile";
        }
    }
    return NULL;
}

static fs_status open_best(const fs_device_request *request, fs_device *device, fs_error *error)
{
    fs_opencl_device best;
    fs_error notice = {""};
    const char *reason = "no OpenCL device suits";
    if (fs_opencl_is_forked()) {
        fs_error_set(&notice, FS_FORK_ADVICE);
    } else if (fs_opencl_choose(NULL, request->precision, request->process, &best, NULL) == FS_OK) {
        reason = reason_against(request, &best, fs_pool_threads(device->pool));
        if (reason == NULL && open_opencl(request, &best, true, device, &notice) == FS_OK) {
            return FS_OK;
        }
        close_backend(device);
    }
    fs_open_backend *backend = &device->backend;
    FS_TRY(fs_cpu_open(request->precision != FS_PRECISION_SINGLE, device->pool, backend, error));
    fs_format(backend->reason, sizeof backend->reason, "%s",
              reason == NULL ? "the GPU failed" : reason);
    if (*notice.message != '\0') {
        fs_format(backend->notice, sizeof backend->notice, "the CPU path is taken, since %s",
                  notice.message);
        fs_repair_utf8(backend->notice);
    }
    return FS_OK;
}

static fs_status open_backend(const fs_device_request *request, bool prepares, fs_device *device,
                              fs_error *error)
{
    if (request->threads < 0 || request->threads > FS_MOST_THREADS) {
        return FS_REFUSE(error, "threads: %d is not between 1 and %d", request->threads,
                         FS_MOST_THREADS);
    }
    if (request->backend == FS_BACKEND_CPU && request->name != NULL) {
        return FS_REFUSE(error, "device: '%s' names an OpenCL device, but the back end is cpu",
                         request->name);
    }
    fs_unpin_thread();
    FS_TRY(fs_pool_create(request->threads > 0 ? request->threads : omp_get_max_threads(),
                          &device->pool, error));
    if (request->backend == FS_BACKEND_CPU) {
        return fs_cpu_open(request->precision != FS_PRECISION_SINGLE, device->pool,
                           &device->backend, error);
    }
    if (request->backend == FS_BACKEND_AUTO && request->name == NULL) {
        return open_best(request, device, error);
    }
    fs_opencl_device chosen;
    FS_TRY(fs_opencl_choose(request->name, request->precision, request->process, &chosen, error));
    return open_opencl(request, &chosen, prepares, device, error);
}

static fs_status keep_if_sound(fs_device **device, fs_status status)
{
    if (status != FS_OK) {
        fs_device_close(*device);
        *device = NULL;
    }
    return status;
}

static fs_status open_device(const fs_device_request *request, bool prepares, fs_device **opened,
                             fs_error *error)
{
    *opened = calloc(1, sizeof **opened);
    return *opened == NULL ? FS_OUT_OF_MEMORY(error)
                           : keep_if_sound(opened, open_backend(request, prepares, *opened, error));
}

fs_status fs_device_open_unchecked(const fs_device_request *request, fs_device **opened,
                                   fs_error *error)
{
    return open_device(request, false, opened, error);
}

fs_status fs_device_open_as(const fs_device_request *request, fs_device **opened, fs_error *error)
{
    return open_device(request, true, opened, error);
}

fs_status fs_device_open(fs_backend backend, const char *name, fs_precision precision, int threads,
                         fs_device **opened, fs_error *error)
{
    return fs_device_open_as(
        &(fs_device_request){
            .backend = backend, .name = name, .precision = precision, .threads = threads},
        opened, error);
}

int fs_device_lanes(const fs_device *device, size_t nodes)
{
    const size_t most_nodes = (size_t)1 << 20; /* a larger run uses all the threads well */
    const double most_bytes_a_node = 400;
    const double most_queues = 8;
    const int threads = fs_pool_threads(device->pool);
    const double that_fit = device->backend.memory / (most_bytes_a_node * (double)(nodes + 1));
    const double lanes =
        fmin(fmin(threads, that_fit), device->backend.ops->share == NULL ? threads : most_queues);
    return nodes <= most_nodes && lanes > 1 ? (int)lanes : 1;
}

fs_status fs_device_share(const fs_device *device, int threads, fs_device **opened, fs_error *error)
{
    fs_device *queue = *opened = calloc(1, sizeof *queue);
    if (queue == NULL) {
        return FS_OUT_OF_MEMORY(error);
    }
    const fs_open_backend *first = &device->backend;
    fs_status status = fs_pool_create(threads, &queue->pool, error);
    if (status == FS_OK && first->ops->share == NULL) {
        status = fs_cpu_open(first->is_double, queue->pool, &queue->backend, error);
    } else if (status == FS_OK) {
        void *state = NULL;
        status = first->ops->share(first->state, &state, error);
        if (status == FS_OK) {
            queue->backend = *first;
            queue->backend.state = state;
            memcpy(queue->is_ready, device->is_ready, sizeof queue->is_ready);
        }
    }
    return keep_if_sound(opened, status);
}

void fs_device_close(fs_device *device)
{
    if (device != NULL) {
        close_backend(device);
        fs_pool_free(device->pool);
        free(device);
    }
}

const char *fs_device_property(const fs_device *device, const char *property)
{
    static const char *const names[] = {"backend", "name", "type", "precision", "notice", "reason"};
    const fs_open_backend *backend = &device->backend;
    const char *const values[] = {backend->kind,   backend->name,
                                  backend->type,   backend->is_double ? "double" : "single",
                                  backend->notice, backend->reason};
    const int index = fs_word_index(property, names, FS_LENGTH(names));
    return index < 0 ? NULL : values[index];
}
