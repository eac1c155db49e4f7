#include "device/list.h"
#include "base/json.h"
#include "base/text.h"
#include "device/check.h"
#include "device/open.h"
#include "device/opencl/opencl.h"

#include <math.h>

static bool add_check(cJSON *row, size_t index, fs_audience audience)
{
    fs_device *device = NULL;
    fs_error reason = {""};
    double difference = NAN;
    const fs_number name = fs_number_text((double)index);
    const fs_device_request request = {
        .backend = FS_BACKEND_OPENCL, .name = name.text, .audience = audience};
    const bool passed = fs_device_open_unchecked(&request, &device, &reason) == FS_OK &&
                        fs_device_check(device, &difference, &reason) == FS_OK;
    fs_json_add_text(row, "check", passed ? "passed" : "failed");
    cJSON_AddNumberToObject(row, "max_difference_u", difference);
    if (!passed || *device->backend.notice != '\0') {
        fs_json_add_text(row, passed ? "notice" : "error",
                         passed ? device->backend.notice : reason.message);
    }
    fs_device_close(device);
    return passed;
}

fs_status fs_device_list(char **json, fs_error *error)
{
    return fs_device_report(false, (fs_audience){0}, json, error);
}

fs_status fs_device_report(bool check, fs_audience audience, char **json, fs_error *error)
{
    size_t failures = 0;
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
        failures += check && !add_check(row, k, audience);
    }
    FS_TRY(fs_json_finish(list, json, error));
    return failures == 0 ? FS_OK
                         : FS_FAIL(error, "%zu of %zu devices failed the check", failures, count);
}

void fs_json_add_device(cJSON *object, const fs_device *device)
{
    fs_json_add_text(object, "backend", fs_device_property(device, "backend"));
    fs_json_add_text(object, "device", fs_device_property(device, "name"));
    fs_json_add_text(object, "device_type", fs_device_property(device, "type"));
    fs_json_add_text(object, "precision", fs_device_property(device, "precision"));
}
