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

static void work_through(batch *own);

static void count_helpers(batch *own, int change)
{
    pthread_mutex_lock(&own->lock);
    own->helpers += change;
    pthread_cond_signal(&own->has_left);
    pthread_mutex_unlock(&own->lock);
}

static void *help(void *argument)
{
    batch *own = argument;
    work_through(own);
    atomic_fetch_add(&own->crew->spare, 1);
    count_helpers(own, -1);
    return NULL;
}

/* If no thread can start, those at work take its share. */
static void call_helper(batch *own)
{
    const size_t stack_bytes = (size_t)8 << 20;
    if (atomic_fetch_sub(&own->crew->spare, 1) > 0) {
        pthread_attr_t attributes;
        pthread_t thread;
        pthread_attr_init(&attributes);
        pthread_attr_setdetachstate(&attributes, PTHREAD_CREATE_DETACHED);
        pthread_attr_setstacksize(&attributes, stack_bytes);
        count_helpers(own, 1);
        const bool has_started = pthread_create(&thread, &attributes, help, own) == 0;
        pthread_attr_destroy(&attributes);
        if (has_started) {
            return;
        }
        count_helpers(own, -1);
    }
    atomic_fetch_add(&own->crew->spare, 1);
}

static void work_through(batch *own)
{
    for (size_t item = atomic_fetch_add(&own->next, 1); item < own->items;
         item = atomic_fetch_add(&own->next, 1)) {
        if (item + 1 < own->items) {
            call_helper(own);
        }
        own->job(own->context, item);
    }
}

static void await_helpers(batch *own)
{
    const long pause = 20000000; /* nanoseconds */
    const long second = 1000000000;
    pthread_mutex_lock(&own->lock);
    while (own->helpers > 0) {
        struct timespec until;
        clock_gettime(CLOCK_REALTIME, &until);
        until.tv_sec += (until.tv_nsec + pause) / second;
        until.tv_nsec = (until.tv_nsec + pause) % second;
        if (pthread_cond_timedwait(&own->has_left, &own->lock, &until) != 0 &&
            own->crew->while_waiting != NULL) {
            pthread_mutex_unlock(&own->lock);
            own->crew->while_waiting(own->crew->context);
            pthread_mutex_lock(&own->lock);
        }
    }
    pthread_mutex_unlock(&own->lock);
}

void fs_crew_run(fs_crew *crew, fs_job *job, void *context, size_t items)
{
    batch own = {.crew = crew, .job = job, .context = context, .items = items};
    pthread_mutex_init(&own.lock, NULL);
    pthread_cond_init(&own.has_left, NULL);
    work_through(&own);
    atomic_fetch_add(&crew->spare, 1);
    await_helpers(&own);
    atomic_fetch_sub(&crew->spare, 1);
    pthread_cond_destroy(&own.has_left);
    pthread_mutex_destroy(&own.lock);
}
