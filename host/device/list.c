#include "device/list.h"
#include "base/json.h"
#include "device/opencl/opencl.h"

fs_status fs_device_list(char **json, fs_error *error)
{
    fs_opencl_device devices[FS_MOST_DEVICES];
    const size_t count = fs_opencl_list(devices);
    cJSON *list = cJSON_CreateArray();
    for (size_t k = 0; k < count; ++k) {
        cJSON *row = fs_json_add_row(list);
        cJSON_AddNumberToObject(row, "index", (double)k);
        fs_json_add_text(row, "name", devices[k].name);
        fs_json_add_text(row, "type", devices[k].type);
        cJSON_AddNumberToObject(row, "compute_units", devices[k].compute_units);
        cJSON_AddNumberToObject(row, "memory_bytes", devices[k].memory);
        cJSON_AddBoolToObject(row, "double_precision", devices[k].has_double);
        fs_json_add_text(row, "platform", devices[k].platform);
    }
    return fs_json_finish(list, json, error);
}

void fs_json_add_device(cJSON *object, const fs_device *device)
{
    fs_json_add_text(object, "backend", fs_device_property(device, "backend"));
    fs_json_add_text(object, "device", fs_device_property(device, "name"));
    fs_json_add_text(object, "device_type", fs_device_property(device, "type"));
    fs_json_add_text(object, "precision", fs_device_property(device, "precision"));
}
