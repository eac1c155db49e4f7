/* All the writers of a run, as one. */
#ifndef FS_OUTPUT_WRITERS_H
#define FS_OUTPUT_WRITERS_H

#include "io/results.h"
#include "output/writer.h"

enum { FS_MOST_WRITERS = 12 };

/* Starts as zeros. */
typedef struct {
    void *states[FS_MOST_WRITERS];
} fs_writers;

fs_status fs_writers_tell(fs_writers *writers, fs_event event, const fs_view *view,
                          fs_error *error);
fs_status fs_writers_conclude(const fs_view *view, cJSON *findings, fs_error *error);
void fs_writers_free(fs_writers *writers);

/* The files of a run of that case, which may be NULL, and of the one that the folder holds. */
void fs_list_run_files(const fs_case *settings, const char *folder, fs_file_list *list);

#endif
