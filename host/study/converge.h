/* Runs a case on a ladder of spacings, and bounds the error of its numbers. */
#ifndef FS_STUDY_CONVERGE_H
#define FS_STUDY_CONVERGE_H

#include "case/plan.h"

typedef struct {
    const char *const *quantities;
    size_t count;       /* 0 for the usual ones */
    double tolerance;   /* relative; 0 for none */
    const char *folder; /* may be NULL */
    fs_monitor monitor;
    void *context;
} fs_converge_request;

extern const char *const fs_converge_files[];

fs_status fs_converge_plan(const fs_plan *plan, const fs_converge_request *request,
                           fs_device *device, char **json, fs_error *error);

#endif
