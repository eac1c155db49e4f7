/* A user's file, on disk or handed over in memory. */
#ifndef FS_IO_INPUT_H
#define FS_IO_INPUT_H

#include "io/files.h"

/* Bytes that never change, and are freed with their last holder. */
typedef struct fs_held fs_held;

fs_status fs_held_create(const void *bytes, size_t size, fs_held **created, fs_error *error);
/* These two accept NULL. */
fs_held *fs_held_share(fs_held *held);
void fs_held_release(fs_held *held);
fs_bytes fs_held_bytes(const fs_held *held);

typedef struct {
    const char *path;
    const fs_held *held; /* if not NULL, the path only names these bytes */
} fs_input;

#endif
