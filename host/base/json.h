/* Results are JSON objects, or lists of them. */
#ifndef FS_BASE_JSON_H
#define FS_BASE_JSON_H

#include "base/warnings.h"

#include <cJSON.h>

/* Text from users is made valid UTF-8. */
void fs_json_add_text(cJSON *object, const char *name, const char *text);
void fs_json_add_warnings(cJSON *object, const fs_warnings *warnings);
cJSON *fs_json_add_row(cJSON *list);
/* NaN and "" where the object has no such member. */
double fs_json_number(const cJSON *object, const char *name);
const char *fs_json_string(const cJSON *object, const char *name);
/* Frees the value, and gives its text; `text` may be NULL. */
fs_status fs_json_finish(cJSON *value, char **text, fs_error *error);

#endif
