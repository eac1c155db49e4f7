/* Units of time, length, area and volume, as tables spell them. */
#ifndef FS_IO_UNITS_H
#define FS_IO_UNITS_H

#include <stdbool.h>

typedef struct {
    char text[48]; /* may be empty */
} fs_unit_name;

typedef enum {
    FS_UNKNOWN_UNIT,
    FS_TIME_UNIT,
    FS_LENGTH_UNIT,
    FS_AREA_UNIT,
    FS_VOLUME_UNIT
} fs_dimension;

/* Of length; 0 for what is no length, area or volume. */
static inline int fs_power_of(fs_dimension dimension)
{
    return dimension >= FS_LENGTH_UNIT ? 1 + (int)dimension - FS_LENGTH_UNIT : 0;
}

typedef struct {
    fs_dimension dimension;
    double size; /* in seconds or nanometres; 0 for a pixel, whose size the case gives */
} fs_measure;

fs_measure fs_unit_of(const char *text);
/* Whether two spellings differ only in letter case, spaces, and the signs for micro, squared and
 * cubed. */
bool fs_same_unit(const char *a, const char *b);

/* Such as "90 min", "1d 2h", "01:30:00" or "1 days 02:00:00". The first part of a clock such as
 * "01:30" counts `clock_seconds` each. */
bool fs_read_duration(const char *text, double clock_seconds, double *seconds);

#endif
