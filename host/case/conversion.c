#include "case/conversion.h"

#include "base/text.h"

/* NaN where it is not known. An area may name the unit of its side, as in "Area (pixels)". */
static double factor_of(const fs_plan *plan, fs_measure given, fs_measure native,
                        fs_dimension dimension)
{
    const bool is_power = fs_power_of(dimension) > 1;
    const double power = is_power ? fs_power_of(dimension) : 1;
    const double size = given.dimension == dimension                    ? given.size
                        : is_power && given.dimension == FS_LENGTH_UNIT ? pow(given.size, power)
                                                                        : NAN;
    const bool is_in_pixels = native.dimension == FS_LENGTH_UNIT && native.size == 0;
    if (size == 0 && !is_in_pixels) {
        return pow(fs_plan_number(plan, FS_KEY_PIXEL_SIZE), power);
    }
    if (native.dimension != (is_power ? FS_LENGTH_UNIT : dimension) || is_in_pixels) {
        return size == 0 ? 1 : NAN;
    }
    return size / pow(native.size, power);
}

double fs_conversion(const fs_plan *plan, const char *what, const char *unit,
                     fs_dimension dimension, fs_warnings *warnings)
{
    const fs_key key = dimension == FS_TIME_UNIT      ? FS_KEY_TIME_UNIT
                       : dimension == FS_UNKNOWN_UNIT ? FS_KEY_DENSITY_UNIT
                                                      : FS_KEY_LENGTH_UNIT;
    const char *its_unit = fs_plan_text(plan, key) == NULL ? "" : fs_plan_text(plan, key);
    const char *power = dimension == FS_AREA_UNIT ? "^2" : dimension == FS_VOLUME_UNIT ? "^3" : "";
    char wanted[sizeof(fs_unit_name)];
    fs_format(wanted, sizeof wanted, "%s%s", its_unit, power);
    if (*unit == '\0' || fs_same_unit(unit, wanted)) {
        return 1;
    }
    const double factor = factor_of(plan, fs_unit_of(unit), fs_unit_of(its_unit), dimension);
    if (isnan(factor) && *its_unit == '\0') {
        fs_warn(warnings, "%s is in '%s', and is taken as it is, since the case has no %s", what,
                unit, fs_key_entry_of(key)->name);
    } else if (isnan(factor)) {
        fs_warn(
            warnings,
            "%s is in '%s', which cannot be converted to the case's %s, so it is taken as it is",
            what, unit, wanted);
    } else if (factor != 1) {
        fs_warn(warnings, "%s is converted from %s to %s, by a factor of %.6g", what, unit,
                *its_unit == '\0' ? "the case's unit" : wanted, factor);
    }
    return isnan(factor) ? 1 : factor;
}
