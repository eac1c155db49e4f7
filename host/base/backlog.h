/* Chores, such as drawing a frame, that other threads do while the caller goes on. */
#ifndef FS_BASE_BACKLOG_H
#define FS_BASE_BACKLOG_H

#include "base/error.h"

/* The first member of a larger struct, which holds all that the chore needs. */
typedef struct fs_chore fs_chore;
struct fs_chore {
    fs_status (*run)(fs_chore *chore, fs_error *error);
    void (*release)(fs_chore *chore); /* whether or not it has run; may be NULL */
    double bytes;                     /* of memory, while it runs */
    fs_chore *next;
    long turn; /* in which it was started */
};

typedef struct fs_backlog fs_backlog;

/* With no threads, the caller does each chore as it starts. */
fs_status fs_backlog_create(int threads, fs_backlog **created, fs_error *error);
/* Takes a chore whose input may still be on its way. */
void fs_backlog_hold(fs_backlog *backlog, fs_chore *chore);
bool fs_backlog_holds_any(const fs_backlog *backlog);
/* Starts those that are held, and waits while the backlog is too large. Once chores have failed,
 * starting or waiting gives the earliest's failure, which does not depend on the threads. */
fs_status fs_backlog_start(fs_backlog *backlog, fs_error *error);
/* Waits for all that have started. */
fs_status fs_backlog_wait(fs_backlog *backlog, fs_error *error);
/* Waits for those that have started. Those that are held never run. */
void fs_backlog_free(fs_backlog *backlog);

#endif
