#include "base/crew.h"

#include <pthread.h>
#include <stdbool.h>
#include <time.h>

typedef struct {
    fs_crew *crew;
    fs_job *job;
    void *context;
    size_t items;
    atomic_size_t next;
    pthread_mutex_t lock;
    pthread_cond_t has_left;
    int helpers; /* under the lock */
} batch;

static void work_through(batch *work);

static void count_helpers(batch *work, int change)
{
    pthread_mutex_lock(&work->lock);
    work->helpers += change;
    pthread_cond_signal(&work->has_left);
    pthread_mutex_unlock(&work->lock);
}

static void *help(void *argument)
{
    batch *work = argument;
    work_through(work);
    atomic_fetch_add(&work->crew->spare, 1);
    count_helpers(work, -1);
    return NULL;
}

/* If no thread can start, those at work take its share. */
static void call_helper(batch *work)
{
    const size_t stack_bytes = (size_t)8 << 20;
    if (atomic_fetch_sub(&work->crew->spare, 1) > 0) {
        pthread_attr_t attributes;
        pthread_t thread;
        pthread_attr_init(&attributes);
        pthread_attr_setdetachstate(&attributes, PTHREAD_CREATE_DETACHED);
        pthread_attr_setstacksize(&attributes, stack_bytes);
        count_helpers(work, 1);
        const bool has_started = pthread_create(&thread, &attributes, help, work) == 0;
        pthread_attr_destroy(&attributes);
        if (has_started) {
            return;
        }
        count_helpers(work, -1);
    }
    atomic_fetch_add(&work->crew->spare, 1);
}

static void work_through(batch *work)
{
    for (size_t item = atomic_fetch_add(&work->next, 1); item < work->items;
         item = atomic_fetch_add(&work->next, 1)) {
        if (item + 1 < work->items) {
            call_helper(work);
        }
        work->job(work->context, item);
    }
}

static void await_helpers(batch *work)
{
    const long pause = 20000000; /* nanoseconds */
    const long second = 1000000000;
    pthread_mutex_lock(&work->lock);
    while (work->helpers > 0) {
        struct timespec until;
        clock_gettime(CLOCK_REALTIME, &until);
        until.tv_sec += (until.tv_nsec + pause) / second;
        until.tv_nsec = (until.tv_nsec + pause) % second;
        if (pthread_cond_timedwait(&work->has_left, &work->lock, &until) != 0 &&
            work->crew->while_waiting != NULL) {
            pthread_mutex_unlock(&work->lock);
            work->crew->while_waiting(work->crew->context);
            pthread_mutex_lock(&work->lock);
        }
    }
    pthread_mutex_unlock(&work->lock);
}

void fs_crew_run(fs_crew *crew, fs_job *job, void *context, size_t items)
{
    batch work = {.crew = crew, .job = job, .context = context, .items = items};
    pthread_mutex_init(&work.lock, NULL);
    pthread_cond_init(&work.has_left, NULL);
    work_through(&work);
    atomic_fetch_add(&crew->spare, 1);
    await_helpers(&work);
    atomic_fetch_sub(&crew->spare, 1);
    pthread_cond_destroy(&work.has_left);
    pthread_mutex_destroy(&work.lock);
}
