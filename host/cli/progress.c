/* The progress bar, warnings, and the signals that stop a run. */
#include "base/system.h"
#include "cli/cli.h"

#include <math.h>
#include <signal.h>
#include <stdatomic.h>
#include <unistd.h>

/* A driver's thread may be the one that gets the signal. */
static atomic_int caught_signal;
/* Until a run has moved, it has nothing to save, and its start may be long. */
static atomic_bool has_progress;

static void on_signal(int number)
{
    if (!atomic_load(&has_progress)) {
        _exit(128 + number);
    }
    atomic_store(&caught_signal, number);
}

int cli_caught_signal(void)
{
    return atomic_load(&caught_signal);
}

cli_progress cli_progress_begin(void)
{
    const struct sigaction action = {.sa_handler = on_signal, .sa_flags = SA_RESTART};
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
    return (cli_progress){.has_bar = isatty(STDERR_FILENO) != 0, .first_t = NAN};
}

const char *cli_line_start(void)
{
    return isatty(STDERR_FILENO) != 0 ? "\r\033[K" : "";
}

void cli_progress_end(cli_progress *progress)
{
    if (progress->bar_shown) {
        fputs("\r\033[K", stderr);
        progress->bar_shown = false;
    }
}

static void draw_bar(cli_progress *progress, double t, double end)
{
    static const char full[] = "##############################";
    const int width = (int)sizeof full - 1;
    const double share = end > 0 ? t / end : 1;
    fprintf(stderr, "\r[%-*.*s] %3.0f%%", width, (int)(share * width), full, 100 * share);
    if (!progress->hides_time) {
        fprintf(stderr, "  t = %-8.*g", progress->start == 0 ? 4 : 7, progress->start + t);
    }
    const double left = (progress->drawn - progress->started) * (end - t) / (t - progress->first_t);
    if (left < 1e7 && progress->drawn - progress->started > 0.5) {
        fprintf(stderr, "  %d:%02d left", (int)left / 60, (int)left % 60);
    }
    fputs("\033[K", stderr);
    progress->bar_shown = true;
}

bool cli_progress_monitor(void *progress, double t, double end, const char *warning)
{
    cli_progress *bar = progress;
    if (t > 0) {
        atomic_store(&has_progress, true);
    }
    if (isnan(bar->first_t) || (t == 0 && warning == NULL)) { /* as when a sweep begins a run */
        bar->first_t = t;
        bar->started = fs_seconds();
    }
    if (warning != NULL) {
        cli_progress_end(bar);
        fprintf(stderr, "fstefan: warning: %s\n", warning);
    } else if (bar->has_bar && fs_seconds() - bar->drawn > 0.1) {
        bar->drawn = fs_seconds();
        draw_bar(bar, t, end);
    }
    return cli_caught_signal() == 0;
}
