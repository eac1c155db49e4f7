/* inputs.csv, the checksum of each file that a run started from. */
#ifndef FS_OUTPUT_INPUTS_H
#define FS_OUTPUT_INPUTS_H

#include "case/plan.h"

/* The key whose file is not what it was when the run in a folder started, or FS_KEYS. */
fs_key fs_changed_input(const fs_plan *plan, const char *folder);

#endif
