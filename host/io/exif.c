#include "io/exif.h"

#include <libexif/exif-data.h>
#include <string.h>

int fs_exif_orientation(fs_bytes block)
{
    /* A JPEG's block starts with this mark, which libexif needs, and a PNG's mostly does not. */
    enum { MARK = 6, LONGEST = 1 << 16 };
    unsigned char marked[LONGEST] = "Exif";
    const size_t start = block.size >= MARK && memcmp(block.bytes, marked, MARK) == 0 ? 0 : MARK;
    const size_t size = block.size < LONGEST - start ? block.size : LONGEST - start;
    ExifData *data = size == 0 ? NULL : exif_data_new();
    if (data == NULL) {
        return 0;
    }
    memcpy(marked + start, block.bytes, size);
    exif_data_load_data(data, marked, (unsigned)(start + size));
    const ExifEntry *entry = exif_content_get_entry(data->ifd[EXIF_IFD_0], EXIF_TAG_ORIENTATION);
    const ExifByteOrder order = exif_data_get_byte_order(data);
    const int orientation = entry == NULL || entry->size < 2 ? 0
                            : entry->format == EXIF_FORMAT_LONG && entry->size >= 4
                                ? (int)(exif_get_long(entry->data, order) & 0xFF)
                                : exif_get_short(entry->data, order);
    exif_data_unref(data);
    return orientation;
}
