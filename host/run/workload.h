/* What a case asks of a device. */
#ifndef FS_RUN_WORKLOAD_H
#define FS_RUN_WORKLOAD_H

#include "case/plan.h"
#include "device/open.h"

/* About what the studies cost, in runs of their case. */
enum { FS_RUNS_OF_CONVERGE = 10, FS_RUNS_OF_FIT = 30 };

void fs_workload_add_plan(fs_workload *work, const fs_plan *plan, double runs);
/* A case that is refused adds nothing. */
void fs_workload_add_case(fs_workload *work, const fs_case *settings, double runs);

#endif
