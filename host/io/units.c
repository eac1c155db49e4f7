#include "io/units.h"

#include "base/text.h"

#include <math.h>
#include <string.h>

/* In lower case and ASCII, as in "um2". */
static fs_unit_name plain_name(const char *text)
{
    static const char *const signs[][2] = {
        {"\u00B5", "u"}, {"\u03BC", "u"}, {"\u00B2", "2"}, {"\u00B3", "3"}, {"\u00A0", ""},
        {" ", ""},       {"^", ""},       {"*", ""},       {".", ""},       {"_", ""}};
    fs_unit_name name = {""};
    for (size_t length = 0; *text != '\0' && length + 1 < sizeof name.text;
         length = strlen(name.text)) {
        size_t k = 0;
        while (k < FS_LENGTH(signs) && strncmp(text, signs[k][0], strlen(signs[k][0])) != 0) {
            ++k;
        }
        name.text[length] = (char)(k < FS_LENGTH(signs) ? *signs[k][1] : fs_lower(*text));
        text += k < FS_LENGTH(signs) ? strlen(signs[k][0]) : 1;
    }
    return name;
}

bool fs_same_unit(const char *a, const char *b)
{
    return strcmp(plain_name(a).text, plain_name(b).text) == 0;
}

static fs_measure simple_unit(const char *name)
{
    static const struct {
        const char *names;
        fs_measure unit;
    } units[] = {
        {"ms msec millisecond milliseconds", {FS_TIME_UNIT, 1e-3}},
        {"s sec secs second seconds", {FS_TIME_UNIT, 1}},
        {"min mins minute minutes", {FS_TIME_UNIT, 60}},
        {"h hr hrs hour hours", {FS_TIME_UNIT, 3600}},
        {"d day days", {FS_TIME_UNIT, 86400}},
        {"wk wks week weeks", {FS_TIME_UNIT, 7 * 86400}},
        {"yr yrs year years", {FS_TIME_UNIT, 365.25 * 86400}},
        {"nm nanometre nanometres nanometer nanometers", {FS_LENGTH_UNIT, 1}},
        {"um micron microns micrometre micrometres micrometer micrometers", {FS_LENGTH_UNIT, 1e3}},
        {"mm millimetre millimetres millimeter millimeters", {FS_LENGTH_UNIT, 1e6}},
        {"cm centimetre centimetres centimeter centimeters", {FS_LENGTH_UNIT, 1e7}},
        {"m metre metres meter meters", {FS_LENGTH_UNIT, 1e9}},
        {"km kilometre kilometres kilometer kilometers", {FS_LENGTH_UNIT, 1e12}},
        {"px pix pixel pixels", {FS_LENGTH_UNIT, 0}},
        {"ha hectare hectares", {FS_AREA_UNIT, 1e22}},
        {"nl nanolitre nanolitres nanoliter nanoliters", {FS_VOLUME_UNIT, 1e15}},
        {"ul microlitre microlitres microliter microliters", {FS_VOLUME_UNIT, 1e18}},
        {"ml millilitre millilitres milliliter milliliters cc", {FS_VOLUME_UNIT, 1e21}}};
    for (size_t k = 0; k < FS_LENGTH(units); ++k) {
        if (fs_is_one_of(name, units[k].names)) {
            return units[k].unit;
        }
    }
    return (fs_measure){FS_UNKNOWN_UNIT, NAN};
}

fs_measure fs_unit_of(const char *text)
{
    fs_unit_name name = plain_name(text);
    const size_t length = strlen(name.text);
    const size_t prefix = strncmp(name.text, "square", 6) == 0  ? 6
                          : strncmp(name.text, "cubic", 5) == 0 ? 5
                          : strncmp(name.text, "sq", 2) == 0    ? 2
                                                                : 0;
    const char last = name.text[length == 0 ? 0 : length - 1];
    if (prefix == 0 && last != '2' && last != '3') {
        return simple_unit(name.text);
    }
    const fs_dimension dimension =
        (prefix == 0 ? last == '3' : *name.text == 'c') ? FS_VOLUME_UNIT : FS_AREA_UNIT;
    name.text[prefix == 0 ? length - 1 : length] = '\0';
    const fs_measure side = simple_unit(name.text + prefix);
    return side.dimension == FS_LENGTH_UNIT
               ? (fs_measure){dimension, pow(side.size, fs_power_of(dimension))}
               : (fs_measure){FS_UNKNOWN_UNIT, NAN};
}

/* Reads the number that *text starts with, and passes it. */
static bool take_number(const char **text, double *value)
{
    char digits[32];
    const size_t length = strspn(*text, "0123456789.");
    const bool fits = fs_format(digits, sizeof digits, "%.*s", (int)length, *text);
    *text += length;
    return fits && length > 0 && fs_read_decimal(digits, value);
}

static bool read_clock(const char *text, double clock_seconds, double *seconds)
{
    double parts[3] = {0};
    size_t count = 0;
    do {
        if (count == FS_LENGTH(parts) || !take_number(&text, &parts[count]) ||
            (count > 0 && parts[count] >= 60)) {
            return false;
        }
        ++count;
    } while (*text++ == ':');
    *seconds +=
        (count == 3 ? 1 : clock_seconds / 3600) * (3600 * parts[0] + 60 * parts[1] + parts[2]);
    return text[-1] == '\0';
}

bool fs_read_duration(const char *text, double clock_seconds, double *seconds)
{
    *seconds = 0;
    for (const char *start = text; *text != '\0'; text += strspn(text, " ,")) {
        if (text[strspn(text, "0123456789")] == ':') {
            return read_clock(text, text == start ? clock_seconds : 3600, seconds);
        }
        double count = 0;
        fs_unit_name name;
        if (!take_number(&text, &count)) {
            return false;
        }
        const size_t length = strcspn(text, "0123456789,");
        fs_format(name.text, sizeof name.text, "%.*s", (int)length, text);
        text += length;
        const fs_measure unit = fs_unit_of(fs_same_unit(name.text, "m") ? "min" : name.text);
        if (unit.dimension != FS_TIME_UNIT) {
            return false;
        }
        *seconds += count * unit.size;
    }
    return true;
}
