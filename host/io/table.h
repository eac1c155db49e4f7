/* JSON results as tables and CSV files. */
#ifndef FS_TABLE_H
#define FS_TABLE_H

#include "base/json.h"
#include "io/files.h"

/* A list as aligned columns, an object as lines. Members that are not scalars are left out. */
void fs_table_print(FILE *stream, const cJSON *value);
fs_status fs_table_write_csv(const char *path, const cJSON *list, fs_error *error);

#endif
