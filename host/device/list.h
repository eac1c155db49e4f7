/* Devices in results. */
#ifndef FS_DEVICE_LIST_H
#define FS_DEVICE_LIST_H

#include "base/json.h"
#include "solver/backend.h"

void fs_json_add_device(cJSON *object, const fs_device *device);

/* fs_device_list. With `check` it checks each, and fails, still giving *json, if one does. */
fs_status fs_device_report(bool check, fs_audience audience, char **json, fs_error *error);

#endif
