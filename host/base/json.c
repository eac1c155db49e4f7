#include "base/json.h"

#include "base/text.h"

#include <math.h>
#include <string.h>

void fs_json_add_text(cJSON *object, const char *name, const char *text)
{
    cJSON *member = cJSON_AddStringToObject(object, name, text);
    if (member != NULL) {
        fs_repair_utf8(member->valuestring);
    }
}

void fs_json_add_warnings(cJSON *object, const fs_warnings *warnings)
{
    cJSON *list = cJSON_AddArrayToObject(object, "warnings");
    for (size_t k = 0; list != NULL && k < warnings->count; ++k) {
        cJSON *text = cJSON_CreateString(warnings->texts[k]);
        if (cJSON_AddItemToArray(list, text)) {
            fs_repair_utf8(text->valuestring);
        }
    }
}

cJSON *fs_json_add_row(cJSON *list)
{
    cJSON *row = cJSON_CreateObject();
    if (!cJSON_AddItemToArray(list, row)) {
        cJSON_Delete(row);
        return NULL;
    }
    return row;
}

double fs_json_number(const cJSON *object, const char *name)
{
    return cJSON_GetNumberValue(cJSON_GetObjectItemCaseSensitive(object, name));
}

const char *fs_json_string(const cJSON *object, const char *name)
{
    const char *text = cJSON_GetStringValue(cJSON_GetObjectItemCaseSensitive(object, name));
    return text == NULL ? "" : text;
}

/* cJSON would print a number that is only within a rounding of the value. */
static void spell_numbers(cJSON *value)
{
    if (cJSON_IsNumber(value) && isfinite(value->valuedouble)) {
        value->valuestring = strdup(fs_number_text(value->valuedouble).text);
        value->type = cJSON_Raw;
    }
    cJSON *member = NULL;
    cJSON_ArrayForEach (member, value) {
        spell_numbers(member);
    }
}

fs_status fs_json_finish(cJSON *value, char **text, fs_error *error)
{
    if (text != NULL) {
        spell_numbers(value);
        *text = cJSON_Print(value);
    }
    cJSON_Delete(value);
    return text != NULL && *text == NULL ? FS_OUT_OF_MEMORY(error) : FS_OK;
}
