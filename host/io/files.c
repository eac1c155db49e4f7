#include "io/files.h"

#include "base/text.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

fs_path fs_path_in(const char *folder, const char *format, ...)
{
    fs_path path;
    char name[256];
    va_list arguments;
    va_start(arguments, format);
    fs_format_list(name, sizeof name, format, arguments);
    va_end(arguments);
    fs_format(path.text, sizeof path.text, "%s/%s", folder, name);
    return path;
}

bool fs_path_exists(const char *path)
{
    struct stat details;
    return lstat(path, &details) == 0;
}

bool fs_has_extension(const char *path, const char *extension)
{
    const size_t length = strlen(path);
    return length >= strlen(extension) &&
           fs_same_word(path + length - strlen(extension), extension);
}

fs_status fs_fail_on_file(const char *action, const char *path, fs_error *error)
{
    const int reason = errno != 0 ? errno : EIO;
    const fs_locale locale = fs_locale_enter();
    fs_error_set(error, "cannot %s %s: %s", action, path,
                 locale.plain == (locale_t)0 ? "failed" : strerror_l(reason, locale.plain));
    fs_locale_leave(locale);
    return FS_FAILED;
}

fs_status fs_make_folder(const char *folder, fs_error *error)
{
    const size_t length = strlen(folder);
    for (size_t end = 1; end <= length; ++end) {
        if (end < length && folder[end] != '/') {
            continue;
        }
        fs_path part;
        fs_format(part.text, sizeof part.text, "%.*s", (int)end, folder);
        struct stat details;
        if (mkdir(part.text, 0777) != 0 && errno != EEXIST) {
            return fs_fail_on_file("create the folder", part.text, error);
        }
        if (stat(part.text, &details) != 0 || !S_ISDIR(details.st_mode)) {
            return FS_REFUSE(error, "%s is not a folder", part.text);
        }
    }
    return FS_OK;
}

static fs_status refuse_file(const char *path, fs_error *error)
{
    fs_fail_on_file("read", path, error);
    return FS_BAD_INPUT;
}

fs_status fs_read_file(const char *path, size_t limit, fs_bytes *content, fs_error *error)
{
    *content = (fs_bytes){NULL, 0, false};
    FILE *stream = fopen(path, "rb");
    if (stream == NULL) {
        return refuse_file(path, error);
    }
    unsigned char *bytes = calloc(limit + 2, 1);
    const size_t size = bytes == NULL ? 0 : fread(bytes, 1, limit + 1, stream);
    fs_status status = FS_OK;
    if (bytes == NULL) {
        status = FS_OUT_OF_MEMORY(error);
    } else if (ferror(stream)) {
        status = refuse_file(path, error);
    } else if (size > limit) {
        status = FS_REFUSE(error, "%s is larger than the limit of %zu bytes", path, limit);
    }
    fclose(stream);
    if (status != FS_OK) {
        free(bytes);
        return status;
    }
    *content = (fs_bytes){bytes, size, false};
    return FS_OK;
}

fs_status fs_map_file(const char *path, fs_bytes *content, fs_error *error)
{
    *content = (fs_bytes){NULL, 0, false};
    const int file = open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
    if (file < 0) {
        return refuse_file(path, error);
    }
    struct stat details;
    fs_status status = FS_OK;
    if (fstat(file, &details) != 0 || !S_ISREG(details.st_mode)) {
        status = FS_REFUSE(error, "%s is not a regular file", path);
    } else if (details.st_size > 0) {
        const void *bytes = mmap(NULL, (size_t)details.st_size, PROT_READ, MAP_PRIVATE, file, 0);
        if (bytes == MAP_FAILED) {
            status = fs_fail_on_file("read", path, error);
        } else {
            *content = (fs_bytes){bytes, (size_t)details.st_size, true};
        }
    }
    close(file);
    return status;
}

void fs_bytes_free(fs_bytes *content)
{
    if (content->mapped) {
        munmap((void *)content->bytes, content->size);
    } else {
        free((void *)content->bytes);
    }
    *content = (fs_bytes){NULL, 0, false};
}

fs_status fs_output_open(fs_output *output, const char *path, fs_error *error)
{
    output->durable = false;
    fs_format(output->path.text, sizeof output->path.text, "%s", path);
    fs_format(output->temporary.text, sizeof output->temporary.text, "%s" FS_TEMPORARY_SUFFIX,
              path);
    output->stream = fopen(output->temporary.text, "wb");
    return output->stream == NULL ? fs_fail_on_file("write", path, error) : FS_OK;
}

void fs_start_storing(FILE *stream)
{
#ifdef POSIX_FADV_DONTNEED
    (void)posix_fadvise(fileno(stream), 0, 0, POSIX_FADV_DONTNEED); /* only a hint */
#else
    (void)stream;
#endif
}

fs_status fs_output_close(fs_output *output, fs_status status, fs_error *error)
{
    if (status == FS_OK && (fflush(output->stream) != 0 || ferror(output->stream) ||
                            (output->durable && fsync(fileno(output->stream)) != 0))) {
        status = fs_fail_on_file("write", output->path.text, error);
    }
    const bool closed = fclose(output->stream) == 0;
    if (status == FS_OK && (!closed || rename(output->temporary.text, output->path.text) != 0)) {
        status = fs_fail_on_file("write", output->path.text, error);
    }
    if (status != FS_OK) {
        unlink(output->temporary.text);
    }
    return status;
}

fs_status fs_write_text_file(const char *path, const char *text, fs_error *error)
{
    fs_output output;
    FS_TRY(fs_output_open(&output, path, error));
    fputs(text, output.stream);
    if (*text != '\0' && text[strlen(text) - 1] != '\n') {
        fputc('\n', output.stream);
    }
    return fs_output_close(&output, FS_OK, error);
}

void fs_csv_number(FILE *stream, double value)
{
    if (!isnan(value)) {
        fputs(fs_number_text(value).text, stream);
    }
}

void fs_csv_text(FILE *stream, const char *text)
{
    /* A spreadsheet would run a field that starts like a formula. */
    const bool defused = *text != '\0' && strchr("=+-@\t\r", *text) != NULL;
    const bool quoted = strpbrk(text, ",\"\r\n") != NULL;
    fputs(quoted ? "\"" : "", stream);
    fputs(defused ? " " : "", stream);
    for (; *text != '\0'; ++text) {
        fputs(*text == '"' ? "\"" : "", stream);
        fputc(*text, stream);
    }
    fputs(quoted ? "\"" : "", stream);
}

void fs_csv_row(FILE *stream, const double *values, size_t count)
{
    for (size_t k = 0; k < count; ++k) {
        fs_csv_number(stream, values[k]);
        fputc(k + 1 < count ? ',' : '\n', stream);
    }
}
