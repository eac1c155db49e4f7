/* Runs a case, or resumes one, and hands each state to the writers. */
#include "run/run.h"

#include "base/system.h"
#include "base/text.h"
#include "case/planner.h"
#include "io/results.h"
#include "output/columns.h"
#include "output/summary.h"
#include "output/writers.h"
#include "run/checkpoint.h"

typedef struct {
    fs_run_state state;
    fs_view view;
    fs_writers writers;
    fs_desk desk;
    fs_observer observer;
    fs_claim claim;
    double row[FS_MOST_COLUMNS]; /* the last of the series */
    long saved_steps;            /* in the last checkpoint written */
    double saved_at;
    fs_error cause;
} runner;

static fs_status look_at(runner *run, const char *folder)
{
    const fs_simulation *simulation = run->state.simulation;
    run->view = (fs_view){folder,
                          &simulation->plan,
                          simulation->device,
                          simulation->solver,
                          fs_solver_current(simulation->solver),
                          &run->state.timeline,
                          &run->state.history,
                          &run->desk,
                          NULL,
                          run->row};
    fs_series_row(&simulation->plan, run->view.now, run->row);
    run->saved_steps = -1;
    run->saved_at = fs_seconds();
    return fs_desk_open(&run->desk, simulation->device, &run->cause);
}

static double end_of(const runner *run)
{
    return fs_plan_duration(run->view.plan);
}

static bool has_ended(const runner *run)
{
    return run->state.simulation->watch.outcome != FS_RUNNING || run->view.now->t >= end_of(run);
}

static fs_status tell(runner *run, fs_event event)
{
    return fs_writers_tell(&run->writers, event, &run->view, &run->cause);
}

/* Makes the present state the next frame, unless it is the last one written. */
static fs_status shoot(runner *run)
{
    fs_timeline *timeline = &run->state.timeline;
    const double t = run->view.now->t;
    if (fs_plan_number(run->view.plan, FS_KEY_FRAMES) == 0 ||
        (timeline->count > 0 && timeline->times[timeline->count - 1] == t)) {
        return FS_OK;
    }
    FS_TRY(fs_reserve(&timeline->times, &timeline->capacity, timeline->count + 1,
                      sizeof *timeline->times, &run->cause));
    timeline->times[timeline->count++] = t;
    fs_timeline_widen(timeline, run->view.plan, run->view.now);
    return tell(run, FS_ON_FRAME);
}

static fs_status take_row(runner *run)
{
    return fs_measured_row(run->view.plan, run->state.simulation->solver, run->row, &run->cause);
}

static fs_status record_state(runner *run, bool is_frame)
{
    FS_TRY(take_row(run));
    FS_TRY(tell(run, FS_ON_STATE));
    FS_TRY(fs_desk_attend(&run->desk, &run->cause));
    FS_TRY(fs_history_note(&run->state.history, run->view.plan, run->view.solver, &run->desk, false,
                           &run->cause));
    return is_frame || has_ended(run) ? shoot(run) : FS_OK;
}

static fs_status save(runner *run)
{
    if (run->saved_steps != run->view.now->steps) {
        FS_TRY(fs_checkpoint_write(&run->state, &run->desk, run->view.folder, &run->cause));
        run->saved_steps = run->view.now->steps;
        run->saved_at = fs_seconds();
    }
    return FS_OK;
}

static fs_status write_last_state(runner *run)
{
    FS_TRY(shoot(run));
    return tell(run, FS_ON_END);
}

/* A step that could not begin, for want of memory or since the run has stalled, leaves a state that
 * is worth saving. */
static fs_status take_step(runner *run, double until)
{
    fs_simulation *simulation = run->state.simulation;
    simulation->horizon = end_of(run);
    const fs_status status = fs_simulation_step_toward(simulation, until, &run->cause);
    if (status != FS_OK && simulation->watch.outcome != FS_BROKEN) {
        const fs_error cause = run->cause;
        const bool is_saved =
            save(run) == FS_OK && (!simulation->has_stalled || write_last_state(run) == FS_OK);
        run->cause = cause;
        fs_append(run->cause.message, sizeof run->cause.message, "%s",
                  !is_saved ? "; nor could this state be saved"
                  : simulation->has_stalled
                      ? "; the results so far are kept"
                      : "; the checkpoint holds this state, so resume it with more memory, or "
                        "in single precision");
    }
    return status;
}

static fs_status step_to_end(runner *run)
{
    fs_simulation *simulation = run->state.simulation;
    const double checkpoint_seconds = fs_plan_number(run->view.plan, FS_KEY_CHECKPOINT_SECONDS);
    while (fs_observer_report(&run->observer, &simulation->plan.warnings, run->view.now->t,
                              end_of(run)) &&
           !has_ended(run)) {
        if (fs_seconds() - run->saved_at >= checkpoint_seconds) {
            FS_TRY(save(run));
        }
        const double until = fs_timeline_next(&run->state.timeline, run->view.now->t, end_of(run));
        FS_TRY(take_step(run, until));
        FS_TRY(record_state(run, run->view.now->t >= until));
    }
    FS_TRY(save(run));
    return has_ended(run) ? write_last_state(run) : FS_OK;
}

static fs_status first_of(fs_status earlier, fs_status later)
{
    return earlier != FS_OK ? earlier : later;
}

/* The first failure is the one that is told. */
static fs_error *error_for(runner *run, fs_status so_far)
{
    return so_far == FS_OK ? &run->cause : NULL;
}

/* A failed run keeps what it wrote, and gets a summary if one can still be written. */
static fs_status conclude(runner *run, fs_status status, char **summary)
{
    const fs_simulation *simulation = run->state.simulation;
    if (simulation->watch.outcome != FS_BROKEN) {
        status =
            first_of(status, fs_history_note(&run->state.history, run->view.plan, run->view.solver,
                                             &run->desk, true, error_for(run, status)));
    }
    status = first_of(status, fs_desk_clear(&run->desk, error_for(run, status)));
    cJSON *findings = cJSON_CreateObject();
    status = first_of(status, fs_writers_conclude(&run->view, findings, error_for(run, status)));
    const bool failed = status != FS_OK;
    const fs_verdict verdict = {
        failed                                    ? "failed"
        : simulation->watch.outcome != FS_RUNNING ? fs_simulation_outcome(simulation)
        : has_ended(run)                          ? "finished"
                                                  : "interrupted",
        failed ? run->cause.message : NULL, simulation->solve_seconds, findings};
    const fs_status written =
        fs_summary_write(&run->view, &verdict, summary, error_for(run, status));
    cJSON_Delete(findings);
    return failed || written != FS_OK ? FS_FAILED : FS_OK;
}

static fs_status clear_folder(const fs_view *view, fs_error *error)
{
    fs_file_list files;
    fs_list_run_files(view->plan->settings, view->folder, &files);
    const fs_key key = fs_case_reads_from(view->plan->settings, view->folder, files.patterns);
    if (key != FS_KEYS) {
        return fs_case_refuse(view->plan->settings, key, error,
                              "%s is one of the results that this run would overwrite",
                              fs_plan_text(view->plan, key));
    }
    return fs_results_clear(view->folder, files.patterns, error);
}

static fs_status run_from_start(runner *run)
{
    run->state.timeline = fs_timeline_of(run->view.plan, run->view.now);
    FS_TRY(tell(run, FS_ON_BEGIN));
    FS_TRY(record_state(run, run->state.timeline.intervals > 0));
    FS_TRY(save(run));
    return step_to_end(run);
}

static fs_status finish(runner *run, fs_status status, fs_error *error)
{
    fs_desk_close(&run->desk);
    fs_writers_free(&run->writers);
    fs_run_state_free(&run->state);
    fs_claim_release(&run->claim);
    if (status != FS_OK && error != NULL) {
        *error = run->cause;
    }
    return status;
}

fs_status fs_run_plan(fs_plan *plan, fs_device *device, const char *folder, bool overwrite,
                      fs_monitor monitor, void *context, char **summary, fs_error *error)
{
    runner run = {.observer = {.monitor = monitor, .context = context}};
    fs_file_list files;
    fs_list_run_files(plan->settings, folder, &files);
    FS_TRY(fs_results_claim(folder, files.patterns, overwrite, &run.claim, error));
    fs_status status =
        fs_simulation_start(plan, device, monitor, context, &run.state.simulation, &run.cause);
    if (status == FS_OK) {
        status = look_at(&run, folder);
        status = status == FS_OK ? clear_folder(&run.view, &run.cause) : status;
    }
    if (status == FS_OK) {
        status = conclude(&run, run_from_start(&run), summary);
    }
    return finish(&run, status, error);
}

fs_status fs_run(const fs_case *settings, fs_device *device, const char *folder, bool overwrite,
                 fs_monitor monitor, void *context, char **summary, fs_error *error)
{
    if (summary != NULL) {
        *summary = NULL;
    }
    fs_plan plan;
    fs_status status = fs_plan_create(settings, &plan, error);
    if (status == FS_OK) {
        status = fs_run_plan(&plan, device, folder, overwrite, monitor, context, summary, error);
    }
    fs_plan_free(&plan);
    return status;
}

static fs_status run_from_checkpoint(runner *run, const fs_bytes *series)
{
    run->view.earlier_series = series;
    const fs_status status = tell(run, FS_ON_BEGIN);
    run->view.earlier_series = NULL;
    FS_TRY(status);
    FS_TRY(take_row(run));
    return step_to_end(run);
}

fs_status fs_resume(const char *folder, const fs_case *changes, fs_device *device,
                    fs_monitor monitor, void *context, char **summary, fs_error *error)
{
    if (summary != NULL) {
        *summary = NULL;
    }
    runner run = {.observer = {.monitor = monitor, .context = context}};
    FS_TRY(fs_results_claim(folder, (const char *const[]){NULL}, true, &run.claim, error));
    const fs_path path = fs_path_in(folder, "checkpoint");
    fs_bytes content;
    fs_status status = fs_map_file(path.text, &content, &run.cause);
    if (status != FS_OK) {
        return finish(&run, status, error);
    }
    fs_bytes series = {0};
    status =
        fs_checkpoint_read(&content, path.text, changes, device, &run.state, &series, &run.cause);
    if (status == FS_OK) {
        status = look_at(&run, folder);
        status =
            status == FS_OK ? conclude(&run, run_from_checkpoint(&run, &series), summary) : status;
    } else {
        fs_error_prefix(&run.cause, "cannot resume from %s: ", path.text);
    }
    fs_bytes_free(&content);
    return finish(&run, status, error);
}
