/* Takes a few full steps on a strip, and prints the bytes that bench would report for the last. It
 * is small enough for Oclgrind. The argument is the grading. */
#include "support/support.h"

#include "case/planner.h"
#include "study/traffic.h"

#include <stdio.h>

int main(int count, char **words)
{
    fs_case *settings =
        case_of(TENSION "width=3.2; height=0.32; spacing=0.005; position=2.5; amplitude=0.0001;"
                        "wavenumber=2*pi/0.32; grading=%s",
                count > 1 ? words[1] : "auto");
    fs_device *device = test_device(OPENCL_DOUBLE);
    fs_plan plan;
    assert_ok(fs_plan_create(settings, &plan, &last_error));
    plan.problem.most_uniform = plan.problem.most_uniform > 0 ? 2 : 0;
    plan.problem.first_step = 1;
    plan.problem.imbalance = 0;
    fs_simulation *simulation = NULL;
    assert_ok(fs_simulation_start(&plan, device, NULL, NULL, &simulation, &last_error));
    device->profiling = true;
    for (int step = 0; step < 2; ++step) {
        ((fs_solver_state *)fs_solver_current(simulation->solver))->fields->planned_cycles = 1;
        memset(&device->usage, 0, sizeof device->usage);
        assert_ok(fs_simulation_step(simulation, INFINITY, &last_error));
    }
    fs_census work;
    assert_ok(fs_solver_census(simulation->solver, &work, &last_error));
    for (int depth = 0; depth < FS_MOST_LEVELS; ++depth) {
        double bytes[FS_KERNEL_COUNT];
        fs_estimate_traffic(device, &work, depth, bytes);
        for (fs_kernel kernel = 0; kernel < FS_KERNEL_COUNT; ++kernel) {
            const long launches = device->usage.kernels[depth][kernel].launches;
            printf("said %s %.0f\n", fs_kernel_entries[kernel].name,
                   launches > 0 ? bytes[kernel] * (double)launches : 0);
        }
    }
    fs_simulation_free(simulation);
    fs_plan_free(&plan);
    fs_case_free(settings);
    return test_teardown(NULL);
}
