/* Threads for long tasks, which may share out tasks of their own. A thread that has nothing left to
 * do makes room for another, wherever that is needed. */
#ifndef FS_BASE_CREW_H
#define FS_BASE_CREW_H

#include <stdatomic.h>
#include <stddef.h>

typedef struct {
    atomic_int spare;              /* threads that may yet start: at first, all but the caller's */
    void (*while_waiting)(void *); /* if set, called now and then by a thread that waits */
    void *context;
} fs_crew;

typedef void fs_job(void *context, size_t item);

/* Calls the job for each item, in any order, and returns when all are done. */
void fs_crew_run(fs_crew *crew, fs_job *job, void *context, size_t items);

#endif
