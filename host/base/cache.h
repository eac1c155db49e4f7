/* Files in the user's cache. They only save time, so no failure here is an error. */
#ifndef FS_BASE_CACHE_H
#define FS_BASE_CACHE_H

#include "base/macros.h"

#include <stdint.h>

typedef struct {
    const char *kind;
    uint64_t signature; /* of all that the content depends on */
} fs_cache_key;

/* Adds a text to a signature, which starts as 0. */
uint64_t fs_sign(uint64_t signature, const char *text);

/* NULL if it is missing or damaged. Release it with free. */
unsigned char *fs_cache_read(fs_cache_key key, size_t *size);
bool fs_cache_has(fs_cache_key key);
/* Whole or not at all, whatever other processes do. */
void fs_cache_write(fs_cache_key key, const void *bytes, size_t size);
void fs_cache_remove(fs_cache_key key);

#endif
