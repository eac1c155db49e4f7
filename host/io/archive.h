/* The checkpoint's container: a signature, a format version, little-endian values in a fixed
 * order, and a CRC-32. Each function reads or writes, as the archive does, so one routine
 * describes a layout for both. After a failure they do nothing, and closing reports it. */
#ifndef FS_ARCHIVE_H
#define FS_ARCHIVE_H

#include "io/files.h"

#include <stdint.h>

enum { FS_CHECKPOINT_VERSION = 9 };

typedef struct {
    FILE *stream; /* when writing */
    uint32_t checksum;
    const unsigned char *next; /* when reading */
    size_t left;
    bool damaged;
    int version;
} fs_archive;

fs_archive fs_archive_begin(FILE *stream);
void fs_archive_end(fs_archive *archive);
/* Checks the checksum, which takes a pass over the whole. */
fs_status fs_archive_verify(const unsigned char *bytes, size_t size, fs_error *error);
/* Checks the signature and the version of bytes that the caller keeps. */
fs_status fs_archive_open(const unsigned char *bytes, size_t size, fs_archive *archive,
                          fs_error *error);

static inline bool fs_archive_is_reading(const fs_archive *archive)
{
    return archive->stream == NULL;
}

/* Bytes as they lie in memory. They read as zeros if the archive is damaged. */
void fs_archive_plain(fs_archive *archive, void *bytes, size_t size);
void fs_archive_number(fs_archive *archive, double *value);
/* Returns the value written or read; one outside the range is damage, and reads as `least`. */
int64_t fs_archive_integer(fs_archive *archive, int64_t value, int64_t least, int64_t most);
/* The number of items that follow, each of at least `item_size` bytes. */
size_t fs_archive_count(fs_archive *archive, size_t count, size_t item_size);
/* When reading, points *bytes into the archive. */
void fs_archive_bytes(fs_archive *archive, const unsigned char **bytes, size_t *size);
void fs_archive_text(fs_archive *archive, char *text, size_t capacity);
/* Finite values, with repeats stored once. Those that are single precision take half the room. */
void fs_archive_row(fs_archive *archive, double *values, size_t count, bool is_single);

#endif
