#include "io/input.h"

#include <stdatomic.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

struct fs_held {
    atomic_size_t holders;
    size_t size;
    unsigned char bytes[];
};

fs_status fs_held_create(const void *bytes, size_t size, fs_held **created, fs_error *error)
{
    *created = NULL;
    if (bytes == NULL || size == 0) {
        return FS_REFUSE(error, "it is empty");
    }
    fs_held *held = size < SIZE_MAX / 2 ? malloc(sizeof *held + size) : NULL;
    if (held == NULL) {
        return FS_OUT_OF_MEMORY(error);
    }
    atomic_init(&held->holders, 1);
    held->size = size;
    memcpy(held->bytes, bytes, size);
    *created = held;
    return FS_OK;
}

fs_held *fs_held_share(fs_held *held)
{
    if (held != NULL) {
        atomic_fetch_add(&held->holders, 1);
    }
    return held;
}

void fs_held_release(fs_held *held)
{
    if (held != NULL && atomic_fetch_sub(&held->holders, 1) == 1) {
        free(held);
    }
}

fs_bytes fs_held_bytes(const fs_held *held)
{
    return (fs_bytes){held->bytes, held->size, false};
}
