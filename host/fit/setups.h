/* From the rows of the data to their experiments, and to the cases that simulate them. */
#ifndef FS_FIT_SETUPS_H
#define FS_FIT_SETUPS_H

#include "fit/targets.h"

/* With `are_apart` each experiment has runs of its own. Free the targets whatever the status. */
fs_status fs_targets_create(const fs_data *data, const fs_case *settings, bool are_apart,
                            const fs_device *device, fs_targets *targets, fs_warnings *warnings,
                            fs_error *error);
/* Puts the setup's case in front of a failure's message, and passes the status on. */
fs_status fs_setup_blame(const fs_setup *setup, fs_status status, fs_error *error);

#endif
