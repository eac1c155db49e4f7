/* Devices in results. */
#ifndef FS_DEVICE_LIST_H
#define FS_DEVICE_LIST_H

#include "base/json.h"

void fs_json_add_device(cJSON *object, const fs_device *device);

#endif
