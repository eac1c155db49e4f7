#include "io/npy.h"

#include "base/text.h"

#include <assert.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "arrays are written in the host's order");

enum { MAGIC_SIZE = 6, LONGEST_HEADER = 10000 };
static const char magic[] = "\x93NUMPY";

/* What follows a key of the header's dictionary; "" if it has none. */
static const char *value_of(const char *header, const char *key)
{
    const char *at = strstr(header, key);
    return at == NULL ? "" : at + strlen(key) + strspn(at + strlen(key), "'\": ");
}

static bool parse_shape(const char *text, fs_npy *array)
{
    size_t *const sizes[] = {&array->rows, &array->columns};
    for (size_t k = 0; k < FS_LENGTH(sizes); ++k) {
        if (*text != (k == 0 ? '(' : ',')) {
            return false;
        }
        char *end = NULL;
        const long long size = strtoll(text + 1, &end, 10);
        if (size <= 0 || size > INT32_MAX) {
            return false;
        }
        *sizes[k] = (size_t)size;
        text = end + strspn(end, "L ");
    }
    text += strspn(text, ", ");
    /* ilastik adds an axis for its one channel. */
    return *text == ')' || strncmp(text, "1)", 2) == 0;
}

static fs_status parse_header(const char *header, fs_npy *array, fs_error *error)
{
    const char *type = value_of(header, "descr");
    if (strlen(type) < 4 || strchr("<>|", *type) == NULL || strchr("fiub", type[1]) == NULL ||
        strchr("1248", type[2]) == NULL || strchr("'\"", type[3]) == NULL ||
        strncmp(type + 1, "f1", 2) == 0) {
        return FS_REFUSE(error, "the array must hold floats, integers or booleans%s",
                         strncmp(type, "|O", 2) == 0
                             ? "; from Cellpose's _seg.npy, save the entry 'masks' on its own"
                             : "");
    }
    array->item_size = (size_t)(type[2] - '0');
    array->type = (fs_sample_type){type[1] == 'f'   ? FS_FLOATING
                                   : type[1] == 'i' ? FS_SIGNED
                                                    : FS_UNSIGNED,
                                   8 * array->item_size, *type == '>'};
    const char *order = value_of(header, "fortran_order");
    array->fortran_order = strncmp(order, "True", 4) == 0;
    if (!array->fortran_order && strncmp(order, "False", 5) != 0) {
        return FS_REFUSE(error, "the array's header is damaged");
    }
    return parse_shape(value_of(header, "shape"), array)
               ? FS_OK
               : FS_REFUSE(error, "the array must have two dimensions, (ny, nx)");
}

fs_status fs_npy_parse(const unsigned char *bytes, size_t size, fs_npy *array, fs_error *error)
{
    if (size < 12 || memcmp(bytes, magic, MAGIC_SIZE) != 0 || bytes[6] < 1 || bytes[6] > 3) {
        return FS_REFUSE(error, "it is not a .npy file");
    }
    const size_t start = bytes[6] == 1 ? 10 : 12;
    size_t length = 0;
    for (size_t k = start; k-- > 8;) {
        length = length << 8 | bytes[k];
    }
    if (length >= LONGEST_HEADER || length > size - start) {
        return FS_REFUSE(error, "the array's header is damaged");
    }
    char header[LONGEST_HEADER];
    memcpy(header, bytes + start, length);
    header[length] = '\0';
    FS_TRY(parse_header(header, array, error));
    array->data = bytes + start + length;
    if ((size - start - length) / array->item_size / array->rows < array->columns) {
        return FS_REFUSE(error, "the file ends before its %zu x %zu values do", array->rows,
                         array->columns);
    }
    return FS_OK;
}

double fs_npy_at(const fs_npy *array, size_t row, size_t column)
{
    const size_t index =
        array->fortran_order ? column * array->rows + row : row * array->columns + column;
    return fs_sample_at(array->data, array->type, index);
}

void fs_npy_write_header(FILE *stream, size_t rows, size_t columns, size_t item_size)
{
    enum { LENGTH = 118 }; /* so that the data start at byte 128 */
    char header[LENGTH];
    fs_format(header, sizeof header,
              "{'descr': '<f%zu', 'fortran_order': False, 'shape': (%zu, %zu), }", item_size, rows,
              columns);
    fprintf(stream, "%s%c%c%c%c%-*s\n", magic, 1, 0, LENGTH, 0, LENGTH - 1, header);
}
