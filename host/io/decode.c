#include "io/decode.h"
#include "base/text.h"

#include <iconv.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

/* Converts to the end of `*out`, which has room. */
static bool convert(const char *encoding, const unsigned char *bytes, size_t count, char **out)
{
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1) {
        return false;
    }
    char *in = (char *)bytes;
    size_t room = 3 * count;
    const bool converted = iconv(converter, &in, &count, out, &room) != (size_t)-1;
    iconv_close(converter);
    return converted;
}

/* A case file starts with ASCII, so UTF-16 without a mark has a zero in its first two bytes. */
static const char *wide_encoding(const unsigned char *bytes, size_t count)
{
    if (count >= 4 && memcmp(bytes, "\xFF\xFE\0\0", 4) == 0) {
        return "UTF-32LE";
    }
    if (count >= 2 && (memcmp(bytes, "\xFF\xFE", 2) == 0 || (bytes[0] != 0 && bytes[1] == 0))) {
        return "UTF-16LE";
    }
    if (count >= 2 && (memcmp(bytes, "\xFE\xFF", 2) == 0 || (bytes[0] == 0 && bytes[1] != 0))) {
        return "UTF-16BE";
    }
    return NULL;
}

/* Byte by byte, since one file can hold text pasted from several editors. */
static void convert_narrow(const unsigned char *bytes, size_t count, char **out)
{
    for (size_t k = 0; k < count;) {
        const size_t length = fs_utf8_length(bytes + k, count - k);
        memcpy(*out, bytes + k, length);
        *out += length;
        if (length == 0 && bytes[k] >= 0xA0) { /* as in Latin-1 */
            *(*out)++ = (char)(0xC0 | bytes[k] >> 6);
            *(*out)++ = (char)(0x80 | (bytes[k] & 0x3F));
        } else if (length == 0 && !convert("WINDOWS-1252", bytes + k, 1, out)) {
            *(*out)++ = '?';
        }
        k += length > 0 ? length : 1;
    }
}

static void tidy_lines(char *text)
{
    char *out = text;
    for (const char *in = text; *in != '\0'; ++in) {
        if (strncmp(in, "\xEF\xBB\xBF", 3) == 0) {
            in += 2;
        } else if (*in == '\r') {
            in += in[1] == '\n' ? 1 : 0;
            *out++ = '\n';
        } else if (*in != '\x1A') { /* DOS's end of file */
            *out++ = *in;
        }
    }
    *out = '\0';
}

fs_status fs_decode_text(const unsigned char *bytes, size_t count, char **text, fs_error *error)
{
    char *end = *text = calloc(3 * count + 1, 1);
    if (end == NULL) {
        return FS_OUT_OF_MEMORY(error);
    }
    const char *wide = wide_encoding(bytes, count);
    if (wide == NULL) {
        convert_narrow(bytes, count, &end);
    }
    if ((wide != NULL && !convert(wide, bytes, count, &end)) ||
        strlen(*text) != (size_t)(end - *text)) {
        free(*text);
        *text = NULL;
        return FS_REFUSE(error, "it is not text in UTF-8, UTF-16 or Latin-1");
    }
    tidy_lines(*text);
    return FS_OK;
}

bool fs_starts_as_text(const unsigned char *bytes, size_t count)
{
    for (size_t k = 0; k < count && k < 512; ++k) {
        const bool is_padding = bytes[k] == 0 && wide_encoding(bytes, count) != NULL;
        if (bytes[k] < ' ' && !is_padding &&
            (bytes[k] == 0 || strchr("\t\n\r\x1A", bytes[k]) == NULL)) {
            return false;
        }
    }
    return true;
}
