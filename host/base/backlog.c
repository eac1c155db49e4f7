#include "base/backlog.h"

#include <pthread.h>
#include <stdlib.h>

typedef struct {
    fs_chore *first, *last;
} chore_queue;

struct fs_backlog {
    chore_queue held;     /* the caller's alone */
    pthread_mutex_t lock; /* round the rest */
    pthread_cond_t has_work, has_room;
    chore_queue ready;
    int unfinished;
    double bytes;
    long turns, failed_turn;
    fs_status status;
    fs_error error;
    bool is_closing;
    int threads, started;
    pthread_t helpers[];
};

static void push(chore_queue *queue, fs_chore *chore)
{
    chore->next = NULL;
    *(queue->first == NULL ? &queue->first : &queue->last->next) = chore;
    queue->last = chore;
}

static fs_chore *pop(chore_queue *queue)
{
    fs_chore *chore = queue->first;
    queue->first = chore == NULL ? NULL : chore->next;
    return chore;
}

static void release(fs_chore *chore)
{
    if (chore->release != NULL) {
        chore->release(chore);
    }
}

/* Under the lock, which it lets go of meanwhile. */
static void do_next(fs_backlog *backlog)
{
    fs_chore *chore = pop(&backlog->ready);
    pthread_mutex_unlock(&backlog->lock);
    const double bytes = chore->bytes;
    const long turn = chore->turn;
    fs_error error = {""};
    const fs_status status = chore->run(chore, &error);
    release(chore);
    pthread_mutex_lock(&backlog->lock);
    if (status != FS_OK && (backlog->status == FS_OK || turn < backlog->failed_turn)) {
        backlog->failed_turn = turn;
        backlog->status = status;
        backlog->error = error;
    }
    --backlog->unfinished;
    backlog->bytes -= bytes;
    pthread_cond_signal(&backlog->has_room);
}

static void *help(void *argument)
{
    fs_backlog *backlog = argument;
    pthread_mutex_lock(&backlog->lock);
    while (!backlog->is_closing || backlog->ready.first != NULL) {
        if (backlog->ready.first != NULL) {
            do_next(backlog);
        } else {
            pthread_cond_wait(&backlog->has_work, &backlog->lock);
        }
    }
    pthread_mutex_unlock(&backlog->lock);
    return NULL;
}

fs_status fs_backlog_create(int threads, fs_backlog **created, fs_error *error)
{
    fs_backlog *backlog = *created =
        calloc(1, sizeof *backlog + (size_t)threads * sizeof(pthread_t));
    if (backlog == NULL) {
        return FS_OUT_OF_MEMORY(error);
    }
    backlog->threads = threads;
    pthread_mutex_init(&backlog->lock, NULL);
    pthread_cond_init(&backlog->has_work, NULL);
    pthread_cond_init(&backlog->has_room, NULL);
    return FS_OK;
}

void fs_backlog_hold(fs_backlog *backlog, fs_chore *chore)
{
    push(&backlog->held, chore);
}

bool fs_backlog_holds_any(const fs_backlog *backlog)
{
    return backlog->held.first != NULL;
}

/* A chore of any size may run alone. */
static bool is_full(const fs_backlog *backlog, const fs_chore *next)
{
    const double most_bytes = 256e6;
    const int most_for_a_thread = 4;
    return backlog->unfinished > 0 && (backlog->bytes + next->bytes > most_bytes ||
                                       backlog->unfinished >= most_for_a_thread * backlog->threads);
}

/* Lets go of the lock. */
static fs_status leave(fs_backlog *backlog, fs_error *error)
{
    const fs_status status = backlog->status;
    if (status != FS_OK && error != NULL) {
        *error = backlog->error;
    }
    pthread_mutex_unlock(&backlog->lock);
    return status;
}

fs_status fs_backlog_start(fs_backlog *backlog, fs_error *error)
{
    pthread_mutex_lock(&backlog->lock);
    for (fs_chore *chore; (chore = pop(&backlog->held)) != NULL;) {
        while (is_full(backlog, chore)) {
            pthread_cond_wait(&backlog->has_room, &backlog->lock);
        }
        chore->turn = backlog->turns++;
        push(&backlog->ready, chore);
        ++backlog->unfinished;
        backlog->bytes += chore->bytes;
        if (backlog->started < backlog->threads && backlog->started < backlog->unfinished &&
            pthread_create(&backlog->helpers[backlog->started], NULL, help, backlog) == 0) {
            ++backlog->started;
        }
        if (backlog->started == 0) {
            do_next(backlog);
        }
        pthread_cond_signal(&backlog->has_work);
    }
    return leave(backlog, error);
}

fs_status fs_backlog_wait(fs_backlog *backlog, fs_error *error)
{
    pthread_mutex_lock(&backlog->lock);
    while (backlog->unfinished > 0) {
        pthread_cond_wait(&backlog->has_room, &backlog->lock);
    }
    return leave(backlog, error);
}

void fs_backlog_free(fs_backlog *backlog)
{
    if (backlog == NULL) {
        return;
    }
    for (fs_chore *chore; (chore = pop(&backlog->held)) != NULL;) {
        release(chore);
    }
    pthread_mutex_lock(&backlog->lock);
    backlog->is_closing = true;
    pthread_cond_broadcast(&backlog->has_work);
    pthread_mutex_unlock(&backlog->lock);
    for (int k = 0; k < backlog->started; ++k) {
        pthread_join(backlog->helpers[k], NULL);
    }
    pthread_cond_destroy(&backlog->has_room);
    pthread_cond_destroy(&backlog->has_work);
    pthread_mutex_destroy(&backlog->lock);
    free(backlog);
}
