/* Steps lengthen and shorten as a run goes on, at times that hardly depend on the spacing. So a
 * cheap run tells how many a fine one will take. */
#include "base/system.h"
#include "study/timing.h"

static fs_status note_steps(fs_simulation *simulation, fs_pace *pace, fs_error *error)
{
    const fs_solver_state *state = fs_solver_current(simulation->solver);
    const double end = fs_plan_duration(&simulation->plan);
    pace->spacing = simulation->plan.problem.grid.spacing;
    for (pace->count = 0;;) {
        FS_TRY(
            fs_reserve(&pace->times, &pace->capacity, pace->count + 1, sizeof *pace->times, error));
        pace->times[pace->count++] = state->t;
        if (state->t >= end || simulation->watch.outcome != FS_RUNNING) {
            return FS_OK;
        }
        FS_TRY(fs_simulation_step_toward(simulation, end, error));
    }
}

fs_status fs_measure_pace(const fs_case *settings, fs_device *device, fs_pace *pace,
                          fs_error *error)
{
    fs_simulation *simulation = NULL;
    FS_TRY(fs_simulation_create(settings, device, &simulation, error));
    const fs_status status = note_steps(simulation, pace, error);
    fs_simulation_free(simulation);
    return status;
}

/* A finer grid is soon past the steps that still grow by a fixed ratio, so those count at the
 * length which they grow to. */
double fs_steps_left(const fs_pace *pace, const fs_problem *problem, double t)
{
    const double still_growing = 1.1;
    const double finer = pace->spacing / problem->grid.spacing;
    double steps = 0;
    double later = 0;
    double settled = 0;
    for (size_t k = pace->count - 1; k > 0 && pace->times[k] > t; --k) {
        const double dt = pace->times[k] - pace->times[k - 1];
        settled = finer > 1.5 && later > still_growing * dt ? settled : dt;
        later = dt;
        const bool is_capped = settled > problem->max_step / still_growing;
        steps += (pace->times[k] - fmax(pace->times[k - 1], t)) /
                 (is_capped ? settled : settled / finer);
    }
    return steps;
}
