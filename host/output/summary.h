/* summary.json. */
#ifndef FS_OUTPUT_SUMMARY_H
#define FS_OUTPUT_SUMMARY_H

#include "output/writer.h"

typedef struct {
    const char *outcome;
    const char *failure; /* the reason, if the run failed */
    double solve_seconds;
    const cJSON *findings; /* of the writers */
} fs_verdict;

/* `text` may be NULL. */
fs_status fs_summary_write(const fs_view *view, const fs_verdict *verdict, char **text,
                           fs_error *error);

#endif
