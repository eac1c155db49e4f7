/* Runs a case, or resumes one, to its end. */
#include "run/run.h"

#include "base/system.h"
#include "io/results.h"

#include <stdlib.h>
#include <unistd.h>

const char *const *fs_run_files(void)
{
    static const char *const patterns[] = {"summary.json",
                                           "checkpoint",
                                           "case.ini",
                                           "series.csv",
                                           "series.png",
                                           "fronts.png",
                                           "spectrum.csv",
                                           "spectrum.png",
                                           "fields.pvd",
                                           "frames/frame_#.png",
                                           "fronts/front_#.csv",
                                           "fields/u_#.npy",
                                           "fields/phi_#.npy",
                                           "fields/u_final.npy",
                                           "fields/phi_final.npy",
                                           "fields/fields_#.vti",
                                           "fields/fields_final.vti",
                                           NULL};
    return patterns;
}

void fs_run_state_free(fs_run_state *run)
{
    fs_simulation_free(run->simulation);
    for (size_t k = 0; k < run->history.count; ++k) {
        free(run->history.fronts[k].front.points);
    }
    free(run->film.times);
    if (run->series_file >= 0) {
        close(run->series_file);
    }
}

typedef struct {
    fs_monitor monitor;
    void *context;
    size_t warnings_told;
    bool interrupted;
} observer;

static void report(const fs_run_state *run, observer *watcher)
{
    const double end = fs_plan_number(&run->simulation->plan, FS_KEY_END);
    const char *warning = NULL;
    do {
        warning = fs_simulation_warning(run->simulation, watcher->warnings_told);
        watcher->warnings_told += warning != NULL ? 1 : 0;
        if (watcher->monitor != NULL &&
            !watcher->monitor(watcher->context, fs_run_now(run)->t, end, warning)) {
            watcher->interrupted = true;
        }
    } while (warning != NULL);
}

static bool has_ended(const fs_run_state *run)
{
    return run->simulation->watch.outcome != FS_RUNNING ||
           fs_run_now(run)->t >= fs_plan_number(&run->simulation->plan, FS_KEY_END);
}

static fs_status record_state(fs_run_state *run, bool is_frame, fs_error *error)
{
    FS_TRY(fs_series_append(run, error));
    FS_TRY(fs_history_note(run, false, error));
    return is_frame || has_ended(run) ? fs_film_shoot(run, error) : FS_OK;
}

static fs_status step_to_end(fs_run_state *run, observer *watcher, fs_error *error)
{
    const double checkpoint_seconds =
        fs_plan_number(&run->simulation->plan, FS_KEY_CHECKPOINT_SECONDS);
    double saved_at = fs_seconds();
    for (report(run, watcher); !has_ended(run) && !watcher->interrupted; report(run, watcher)) {
        if (fs_seconds() - saved_at >= checkpoint_seconds) {
            FS_TRY(fs_checkpoint_write(run, error));
            saved_at = fs_seconds();
        }
        const double until = fs_film_next_time(run);
        FS_TRY(fs_simulation_step(run->simulation, until, error));
        FS_TRY(record_state(run, fs_run_now(run)->t >= until, error));
    }
    FS_TRY(fs_checkpoint_write(run, error));
    if (has_ended(run)) {
        FS_TRY(fs_film_shoot(run, error));
        FS_TRY(fs_arrays_write(run, "final", error));
        return fs_arrays_write_index(run, true, error);
    }
    return FS_OK;
}

/* A failed run keeps what it wrote, and gets a summary if one can still be written. */
static fs_status conclude(fs_run_state *run, fs_status status, char **summary, fs_error *cause)
{
    if (status == FS_OK) {
        const char *outcome = run->simulation->watch.outcome != FS_RUNNING
                                  ? fs_simulation_outcome(run->simulation)
                              : has_ended(run) ? "finished"
                                               : "interrupted";
        status = fs_summary_write(run, outcome, NULL, summary, cause);
    }
    if (status != FS_OK) {
        fs_summary_write(run, "failed", cause->message, summary, NULL);
    }
    return status == FS_OK ? FS_OK : FS_FAILED;
}

static fs_status write_case(const fs_run_state *run, fs_error *error)
{
    char *text = fs_case_text(run->simulation->plan.settings);
    const fs_status status =
        text == NULL ? FS_OUT_OF_MEMORY(error)
                     : fs_write_text_file(fs_path_in(run->folder, "case.ini").text, text, error);
    free(text);
    return status;
}

static fs_status clear_folder(const fs_run_state *run, fs_error *error)
{
    const fs_plan *plan = &run->simulation->plan;
    for (fs_key key = 0; key < FS_KEYS; ++key) {
        const char *text = fs_plan_text(plan, key);
        if (text != NULL && fs_key_takes_path(key, text) &&
            fs_results_include(run->folder, fs_run_files(), text)) {
            return fs_case_refuse(plan->settings, key, error,
                                  "%s is one of the results that this run would overwrite", text);
        }
    }
    FS_TRY(fs_make_folder(run->folder, error));
    return fs_results_remove(run->folder, fs_run_files(), error);
}

static fs_status run_from_start(fs_run_state *run, observer *watcher, fs_error *error)
{
    FS_TRY(write_case(run, error));
    FS_TRY(fs_series_begin(run, NULL, 0, error));
    FS_TRY(fs_film_begin(run, error));
    FS_TRY(record_state(run, run->film.intervals > 0, error));
    FS_TRY(fs_checkpoint_write(run, error));
    return step_to_end(run, watcher, error);
}

static fs_status finish(fs_run_state *run, fs_status status, const fs_error *cause, fs_error *error)
{
    fs_run_state_free(run);
    if (status != FS_OK && error != NULL) {
        *error = *cause;
    }
    return status;
}

fs_status fs_run(const fs_case *settings, fs_device *device, const char *folder, bool overwrite,
                 fs_monitor monitor, void *context, char **summary, fs_error *error)
{
    if (summary != NULL) {
        *summary = NULL;
    }
    FS_TRY(fs_results_check(folder, fs_run_files(), overwrite, error));
    fs_run_state run = {.folder = folder, .series_file = -1};
    observer watcher = {monitor, context, 0, false};
    fs_error cause = {""};
    fs_status status = fs_simulation_create(settings, device, &run.simulation, &cause);
    if (status == FS_OK) {
        status = clear_folder(&run, &cause);
    }
    if (status == FS_OK) {
        status = conclude(&run, run_from_start(&run, &watcher, &cause), summary, &cause);
    }
    return finish(&run, status, &cause, error);
}

static fs_status run_from_checkpoint(fs_run_state *run, const fs_bytes *series, observer *watcher,
                                     fs_error *error)
{
    FS_TRY(fs_series_begin(run, series->bytes, series->size, error));
    FS_TRY(write_case(run, error));
    FS_TRY(fs_film_begin(run, error));
    return step_to_end(run, watcher, error);
}

fs_status fs_resume(const char *folder, const fs_case *changes, fs_device *device,
                    fs_monitor monitor, void *context, char **summary, fs_error *error)
{
    if (summary != NULL) {
        *summary = NULL;
    }
    FS_TRY(fs_results_check(folder, fs_run_files(), true, error));
    const fs_path path = fs_path_in(folder, "checkpoint");
    fs_bytes content;
    FS_TRY(fs_map_file(path.text, &content, error));
    fs_run_state run = {.folder = folder, .series_file = -1};
    observer watcher = {monitor, context, 0, false};
    fs_error cause = {""};
    fs_bytes series = {0};
    fs_status status = fs_checkpoint_read(&content, changes, device, &run, &series, &cause);
    if (status == FS_OK) {
        status =
            conclude(&run, run_from_checkpoint(&run, &series, &watcher, &cause), summary, &cause);
    } else {
        fs_error_prefix(&cause, "cannot resume from %s: ", path.text);
    }
    fs_bytes_free(&content);
    return finish(&run, status, &cause, error);
}
