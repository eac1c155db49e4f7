/* Fits a case's keys to observations. */
#ifndef FS_FIT_FIT_H
#define FS_FIT_FIT_H

#include "base/json.h"

/* The estimates in a result of fs_fit, as a list of rows. */
cJSON *fs_fit_rows(const cJSON *result);

#endif
