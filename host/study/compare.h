/* One case on two devices. */
#ifndef FS_STUDY_COMPARE_H
#define FS_STUDY_COMPARE_H

#include "run/simulation.h"

fs_status fs_largest_difference(fs_simulation *a, fs_simulation *b, fs_array array,
                                double *difference, fs_error *error);
/* fs_compare, for a case that is planned already. With a folder, it replaces fs_compare_files
 * there. */
fs_status fs_compare_plan(const fs_plan *plan, fs_device *device, const char *folder,
                          fs_monitor monitor, void *context, char **json, fs_error *error);

extern const char *const fs_compare_files[];

#endif
