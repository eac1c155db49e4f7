/* Threads that share out short tasks. OpenMP's barrier waits for every thread, spinning, which
 * makes two runs on the same cores several times slower. Here whoever is running takes what is
 * left. */
#ifndef FS_BASE_POOL_H
#define FS_BASE_POOL_H

#include "base/error.h"

typedef struct fs_pool fs_pool;
typedef void fs_task(const void *context, int item, int items);

/* `threads` counts the caller. */
fs_status fs_pool_create(int threads, fs_pool **created, fs_error *error);
void fs_pool_free(fs_pool *pool);
int fs_pool_threads(const fs_pool *pool);
/* Calls the task for each item, in any order, and returns when all are done. */
void fs_pool_run(fs_pool *pool, fs_task *task, const void *context, int items);

#endif
