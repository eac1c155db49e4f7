#include "run/workload.h"

#include "case/planner.h"

void fs_workload_add_plan(fs_workload *work, const fs_plan *plan, double runs)
{
    fs_workload_add(work, &plan->problem, fs_plan_duration(plan), runs);
}

void fs_workload_add_case(fs_workload *work, const fs_case *settings, double runs)
{
    fs_plan plan;
    if (fs_plan_create(settings, &plan, NULL) == FS_OK) {
        fs_workload_add_plan(work, &plan, runs);
    }
    fs_plan_free(&plan);
}

fs_status fs_device_open_for(const fs_case *settings, double runs, fs_backend backend,
                             const char *name, fs_precision precision, int threads,
                             fs_notifier notifier, void *context, fs_device **opened,
                             fs_error *error)
{
    fs_device_request request = {.backend = backend,
                                 .name = name,
                                 .precision = precision,
                                 .threads = threads,
                                 .audience = {notifier, context}};
    if (settings != NULL && backend != FS_BACKEND_CPU) {
        fs_workload_add_case(&request.work, settings, runs);
    }
    return fs_device_open_as(&request, opened, error);
}
