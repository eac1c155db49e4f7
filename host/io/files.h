/* Paths, and files that are either written whole or not at all. */
#ifndef FS_FILES_H
#define FS_FILES_H

#include "base/error.h"

#include <stdio.h>

typedef struct {
    char text[4096];
} fs_path;

/* The longest folder name that leaves room for the names inside it. */
enum { FS_LONGEST_FOLDER = 3800 };

fs_path fs_path_in(const char *folder, const char *format, ...) FS_PRINTF(2);
bool fs_path_exists(const char *path);
bool fs_has_extension(const char *path, const char *extension);
/* With its parents. */
fs_status fs_make_folder(const char *folder, fs_error *error);
/* Gives the system's reason, from errno. */
fs_status fs_fail_on_file(const char *action, const char *path, fs_error *error);

/* A file's bytes, mapped or read. */
typedef struct {
    const unsigned char *bytes;
    size_t size;
    bool mapped;
} fs_bytes;

/* A missing file, or one over `limit` bytes, is bad input. A zero byte follows unless mapped. */
fs_status fs_read_file(const char *path, size_t limit, fs_bytes *content, fs_error *error);
fs_status fs_map_file(const char *path, fs_bytes *content, fs_error *error);
void fs_bytes_free(fs_bytes *content);

/* Written under a temporary name, which replaces the file only once all of it is on disk. */
typedef struct {
    FILE *stream;
    fs_path path, temporary;
    bool durable; /* also against a power cut */
} fs_output;

#define FS_TEMPORARY_SUFFIX ".partial"

fs_status fs_output_open(fs_output *output, const char *path, fs_error *error);
/* Lets the disk begin on what is written so far, which shortens a durable file's close. */
void fs_start_storing(FILE *stream);
/* Keeps the file if `status` is FS_OK and every write succeeded; returns the first failure. */
fs_status fs_output_close(fs_output *output, fs_status status, fs_error *error);
fs_status fs_write_text_file(const char *path, const char *text, fs_error *error);

/* A CSV field: empty for NaN, and quoted where text needs it. */
void fs_csv_number(FILE *stream, double value);
void fs_csv_text(FILE *stream, const char *text);
void fs_csv_row(FILE *stream, const double *values, size_t count);

#endif
