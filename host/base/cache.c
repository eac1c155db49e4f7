/* A file is its content, and then a checksum of that and its signature. */
#include "base/cache.h"

#include "base/text.h"

#include <fcntl.h>
#include <inttypes.h>
#include <isa-l/crc64.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { PATH_SIZE = 4096, LARGEST_FILE = 1 << 28 };

uint64_t fs_sign(uint64_t signature, const char *text)
{
    return crc64_ecma_refl(signature, (const unsigned char *)text, strlen(text) + 1);
}

/* False if the user has no cache. */
static bool find_path(fs_cache_key key, bool makes_folders, char *path)
{
    const char *cache = getenv("XDG_CACHE_HOME");
    const bool has_cache = cache != NULL && *cache == '/';
    const char *root = has_cache ? cache : getenv("HOME");
    const char *const parts[] = {root, has_cache ? "" : "/.cache", "/fstefan"};
    *path = '\0';
    for (size_t k = 0; root != NULL && k < FS_LENGTH(parts); ++k) {
        if (fs_append(path, PATH_SIZE, "%s", parts[k]) && makes_folders && (k > 0 || has_cache)) {
            mkdir(path, 0700);
        }
    }
    return root != NULL && fs_append(path, PATH_SIZE, "/%s-%016" PRIx64, key.kind, key.signature);
}

unsigned char *fs_cache_read(fs_cache_key key, size_t *size)
{
    char path[PATH_SIZE];
    const int file =
        find_path(key, false, path) ? open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC) : -1;
    if (file < 0) {
        return NULL;
    }
    struct stat details;
    uint64_t checksum = 0;
    unsigned char *bytes = NULL;
    if (fstat(file, &details) == 0 && details.st_size >= (off_t)sizeof checksum &&
        details.st_size < LARGEST_FILE) {
        *size = (size_t)details.st_size - sizeof checksum;
        bytes = malloc(*size + 1);
    }
    const bool is_sound = bytes != NULL && read(file, bytes, *size) == (ssize_t)*size &&
                          read(file, &checksum, sizeof checksum) == sizeof checksum &&
                          checksum == crc64_ecma_refl(key.signature, bytes, *size);
    close(file);
    if (!is_sound) {
        free(bytes);
    }
    return is_sound ? bytes : NULL;
}

bool fs_cache_has(fs_cache_key key)
{
    size_t size = 0;
    unsigned char *bytes = fs_cache_read(key, &size);
    const bool is_there = bytes != NULL;
    free(bytes);
    return is_there;
}

void fs_cache_write(fs_cache_key key, const void *bytes, size_t size)
{
    char path[PATH_SIZE];
    char temporary[PATH_SIZE];
    const int file =
        find_path(key, true, path) && fs_format(temporary, sizeof temporary, "%s.XXXXXX", path)
            ? mkstemp(temporary)
            : -1;
    if (file < 0) {
        return;
    }
    const uint64_t checksum = crc64_ecma_refl(key.signature, bytes, size);
    const bool is_written = write(file, bytes, size) == (ssize_t)size &&
                            write(file, &checksum, sizeof checksum) == sizeof checksum;
    if (close(file) != 0 || !is_written || rename(temporary, path) != 0) {
        unlink(temporary);
    }
}

void fs_cache_remove(fs_cache_key key)
{
    char path[PATH_SIZE];
    if (find_path(key, false, path)) {
        unlink(path);
    }
}
