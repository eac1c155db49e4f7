#include "base/pool.h"

#include "base/system.h"

#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <unistd.h>

/* A thread starts on its own range of the items, whose data its cache still holds. */
typedef struct {
    atomic_int left;
    int first, end;
    fs_pool *pool;
    pthread_t thread;
    char apart[128]; /* from the next one's cache line */
} worker;

struct fs_pool {
    fs_task *task;
    const void *context;
    int items;
    bool is_backward; /* every other time, so that a task starts where the last one ended */
    atomic_int unfinished, sleepers;
    atomic_uint round;
    atomic_bool closing;
    pthread_mutex_t lock;
    pthread_cond_t wake;
    pid_t process; /* a forked child has none of the threads, and does all itself */
    int threads, started;
    worker workers[];
};

static void take_items(fs_pool *pool, int first_worker)
{
    for (int k = 0; k < pool->threads; ++k) {
        worker *owner = &pool->workers[(first_worker + k) % pool->threads];
        for (int left = atomic_load(&owner->left); left > 0;) {
            if (atomic_compare_exchange_weak(&owner->left, &left, left - 1)) {
                const int item = pool->is_backward ? owner->first + left - 1 : owner->end - left;
                pool->task(pool->context, item, pool->items);
                atomic_fetch_sub(&pool->unfinished, 1);
                left = atomic_load(&owner->left);
            }
        }
    }
}

static void pause_briefly(long waits)
{
    if (waits % 64 == 63) {
        sched_yield();
    }
#ifdef __x86_64__
    __builtin_ia32_pause();
#endif
}

static void await_round(fs_pool *pool, unsigned last)
{
    const double patience = 3e-4; /* seconds: longer than the gaps within a step */
    const double start = fs_seconds();
    for (long waits = 0; atomic_load(&pool->round) == last; ++waits) {
        pause_briefly(waits);
        if (waits % 64 == 63 && fs_seconds() - start > patience) {
            pthread_mutex_lock(&pool->lock);
            atomic_fetch_add(&pool->sleepers, 1);
            while (atomic_load(&pool->round) == last) {
                pthread_cond_wait(&pool->wake, &pool->lock);
            }
            atomic_fetch_sub(&pool->sleepers, 1);
            pthread_mutex_unlock(&pool->lock);
        }
    }
}

static void *work(void *argument)
{
    worker *self = argument;
    fs_pool *pool = self->pool;
    for (unsigned round = 0; !atomic_load(&pool->closing);) {
        await_round(pool, round);
        round = atomic_load(&pool->round);
        take_items(pool, (int)(self - pool->workers));
    }
    return NULL;
}

static void start_round(fs_pool *pool)
{
    atomic_fetch_add(&pool->round, 1);
    if (atomic_load(&pool->sleepers) > 0 && pool->process == getpid()) {
        pthread_mutex_lock(&pool->lock);
        pthread_cond_broadcast(&pool->wake);
        pthread_mutex_unlock(&pool->lock);
    }
}

void fs_pool_run(fs_pool *pool, fs_task *task, const void *context, int items)
{
    if (items == 1) {
        task(context, 0, 1);
        return;
    }
    pool->task = task;
    pool->context = context;
    pool->items = items;
    pool->is_backward = !pool->is_backward;
    atomic_store(&pool->unfinished, items);
    for (int k = 0, first = 0; k < pool->threads; first = pool->workers[k++].end) {
        pool->workers[k].first = first;
        pool->workers[k].end = (int)((long)items * (k + 1) / pool->threads);
        atomic_store(&pool->workers[k].left, pool->workers[k].end - first);
    }
    start_round(pool);
    take_items(pool, 0);
    for (long waits = 0; atomic_load(&pool->unfinished) > 0; ++waits) {
        pause_briefly(waits);
    }
}

fs_status fs_pool_create(int threads, fs_pool **created, fs_error *error)
{
    fs_pool *pool = *created = calloc(1, sizeof *pool + (size_t)threads * sizeof(worker));
    if (pool == NULL) {
        return FS_OUT_OF_MEMORY(error);
    }
    pool->threads = threads;
    pool->process = getpid();
    pthread_mutex_init(&pool->lock, NULL);
    pthread_cond_init(&pool->wake, NULL);
    for (pool->started = 1; pool->started < threads; ++pool->started) {
        worker *next = &pool->workers[pool->started];
        next->pool = pool;
        if (pthread_create(&next->thread, NULL, work, next) != 0) {
            fs_pool_free(pool);
            *created = NULL;
            return FS_FAIL(error, "cannot start %d threads; ask for fewer", threads);
        }
    }
    return FS_OK;
}

void fs_pool_free(fs_pool *pool)
{
    if (pool != NULL && pool->process == getpid()) {
        atomic_store(&pool->closing, true);
        start_round(pool);
        for (int k = 1; k < pool->started; ++k) {
            pthread_join(pool->workers[k].thread, NULL);
        }
        pthread_cond_destroy(&pool->wake);
        pthread_mutex_destroy(&pool->lock);
    }
    free(pool);
}

int fs_pool_threads(const fs_pool *pool)
{
    return pool->threads;
}
