#include "io/archive.h"

#include "base/text.h"

#include <isa-l/crc.h>
#include <math.h>
#include <string.h>

static const char signature[8] = "FSTEFAN\x1A";

void fs_archive_plain(fs_archive *archive, void *bytes, size_t size)
{
    if (!fs_archive_is_reading(archive)) {
        fwrite(bytes, 1, size, archive->stream);
        archive->checksum = crc32_gzip_refl(archive->checksum, bytes, size);
        return;
    }
    archive->damaged = archive->damaged || size > archive->left;
    if (archive->damaged) {
        memset(bytes, 0, size);
        return;
    }
    memcpy(bytes, archive->next, size);
    archive->next += size;
    archive->left -= size;
}

fs_archive fs_archive_begin(FILE *stream)
{
    fs_archive archive = {.stream = stream, .version = FS_CHECKPOINT_VERSION};
    fs_archive_plain(&archive, (void *)signature, sizeof signature);
    fs_archive_integer(&archive, FS_CHECKPOINT_VERSION, 0, INT64_MAX);
    return archive;
}

void fs_archive_end(fs_archive *archive)
{
    fwrite(&archive->checksum, sizeof archive->checksum, 1, archive->stream);
}

static fs_status check_signature(const unsigned char *bytes, size_t size, fs_error *error)
{
    return size >= sizeof signature + sizeof(int64_t) + sizeof(uint32_t) &&
                   memcmp(bytes, signature, sizeof signature) == 0
               ? FS_OK
               : FS_REFUSE(error, "it is damaged, or not a checkpoint");
}

fs_status fs_archive_verify(const unsigned char *bytes, size_t size, fs_error *error)
{
    FS_TRY(check_signature(bytes, size, error));
    uint32_t checksum = 0;
    memcpy(&checksum, bytes + size - sizeof checksum, sizeof checksum);
    return checksum == crc32_gzip_refl(0, bytes, size - sizeof checksum)
               ? FS_OK
               : FS_REFUSE(error, "it is damaged: its checksum does not match");
}

fs_status fs_archive_open(const unsigned char *bytes, size_t size, fs_archive *archive,
                          fs_error *error)
{
    FS_TRY(check_signature(bytes, size, error));
    *archive = (fs_archive){.next = bytes + sizeof signature,
                            .left = size - sizeof signature - sizeof archive->checksum};
    const int64_t version = fs_archive_integer(archive, 0, 0, INT64_MAX);
    if (version < 1 || version > FS_CHECKPOINT_VERSION) {
        FS_TRY(fs_archive_verify(bytes, size, error));
        return FS_REFUSE(
            error, "it has format version %lld, and this fstefan reads up to %d; use a newer one",
            (long long)version, FS_CHECKPOINT_VERSION);
    }
    archive->version = (int)version;
    return FS_OK;
}

void fs_archive_number(fs_archive *archive, double *value)
{
    fs_archive_plain(archive, value, sizeof *value);
}

int64_t fs_archive_integer(fs_archive *archive, int64_t value, int64_t least, int64_t most)
{
    fs_archive_plain(archive, &value, sizeof value);
    archive->damaged = archive->damaged || value < least || value > most;
    return archive->damaged ? least : value;
}

size_t fs_archive_count(fs_archive *archive, size_t count, size_t item_size)
{
    const size_t room = archive->left < sizeof(int64_t) ? 0 : archive->left - sizeof(int64_t);
    return (size_t)fs_archive_integer(archive, (int64_t)count, 0,
                                      fs_archive_is_reading(archive) ? (int64_t)(room / item_size)
                                                                     : INT64_MAX);
}

void fs_archive_bytes(fs_archive *archive, const unsigned char **bytes, size_t *size)
{
    *size = fs_archive_count(archive, *size, 1);
    if (fs_archive_is_reading(archive)) {
        *bytes = archive->next;
        archive->next += *size;
        archive->left -= *size;
    } else if (*size > 0) {
        fs_archive_plain(archive, (void *)*bytes, *size);
    }
}

void fs_archive_text(fs_archive *archive, char *text, size_t capacity)
{
    const size_t length = (size_t)fs_archive_integer(archive, (int64_t)strnlen(text, capacity), 0,
                                                     (int64_t)capacity - 1);
    fs_archive_plain(archive, text, length);
    text[length] = '\0';
    fs_repair_utf8(text);
}

static bool same_bits(const double *a, const double *b)
{
    uint64_t bits[2];
    memcpy(&bits[0], a, sizeof *a);
    memcpy(&bits[1], b, sizeof *b);
    return bits[0] == bits[1];
}

/* A positive length is followed by that many values, a negative one by a value to repeat. */
static int64_t next_run(const double *values, size_t count)
{
    const size_t leap = 64;
    size_t length = 1;
    while (length + leap <= count &&
           memcmp((const char *)(values + length - 1), (const char *)(values + length),
                  leap * sizeof *values) == 0) {
        length += leap;
    }
    while (length < count && same_bits(values, values + length)) {
        ++length;
    }
    if (length >= 3) {
        return -(int64_t)length;
    }
    /* Three alike cannot start at either of the two places before a change. */
    while (length + 2 < count) {
        if (!same_bits(values + length + 1, values + length + 2)) {
            length += 2;
        } else if (same_bits(values + length, values + length + 1)) {
            return (int64_t)length;
        } else {
            ++length;
        }
    }
    return (int64_t)count;
}

static void transfer_singles(fs_archive *archive, double *values, size_t count)
{
    float piece[1024];
    for (size_t first = 0; first < count; first += FS_LENGTH(piece)) {
        const size_t length = count - first < FS_LENGTH(piece) ? count - first : FS_LENGTH(piece);
        for (size_t k = 0; !fs_archive_is_reading(archive) && k < length; ++k) {
            piece[k] = (float)values[first + k];
        }
        fs_archive_plain(archive, piece, length * sizeof *piece);
        for (size_t k = 0; fs_archive_is_reading(archive) && k < length; ++k) {
            values[first + k] = piece[k];
        }
    }
}

void fs_archive_row(fs_archive *archive, double *values, size_t count, bool is_single)
{
    while (count > 0 && !archive->damaged) {
        const int64_t run = fs_archive_integer(
            archive, fs_archive_is_reading(archive) ? 0 : next_run(values, count), -(int64_t)count,
            (int64_t)count);
        const size_t length = (size_t)(run < 0 ? -run : run);
        if (is_single) {
            transfer_singles(archive, values, run < 0 ? 1 : length);
        } else {
            fs_archive_plain(archive, values, (run < 0 ? 1 : length) * sizeof *values);
        }
        const bool reads = fs_archive_is_reading(archive);
        for (size_t k = 0; reads && k < length; ++k) {
            values[k] = values[run < 0 ? 0 : k];
            archive->damaged = archive->damaged || !isfinite(values[k]);
        }
        values += length;
        count -= length;
    }
}
