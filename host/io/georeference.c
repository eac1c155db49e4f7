#include "io/georeference.h"

#include "base/system.h"
#include "base/text.h"

#include <math.h>
#include <string.h>

enum {
    PIXEL_SCALE = 33550,
    TIE_POINTS = 33922,
    TRANSFORMATION = 34264,
    GEO_KEYS = 34735,
    GDAL_METADATA = 42112,
    GDAL_NO_DATA = 42113
};

typedef struct {
    const void *items;
    size_t count;
} tag_values;

/* libtiff hands over a tag in one of three ways, by what it has been told of it. */
static tag_values values_of(TIFF *tiff, uint32_t tag, TIFFDataType type)
{
    const TIFFField *field = TIFFFindField(tiff, tag, TIFF_ANY);
    tag_values found = {NULL, 0};
    if (field == NULL || TIFFFieldDataType(field) != type) {
        return found;
    }
    uint32_t wide = 0;
    uint16_t narrow = 0;
    if (!TIFFFieldPassCount(field)) {
        const bool is_text = type == TIFF_ASCII && TIFFGetField(tiff, tag, &found.items) == 1;
        wide = is_text && found.items != NULL ? (uint32_t)strlen(found.items) : 0;
    } else if (TIFFFieldReadCount(field) == TIFF_VARIABLE2) {
        TIFFGetField(tiff, tag, &wide, &found.items);
    } else {
        TIFFGetField(tiff, tag, &narrow, &found.items);
    }
    found.count = found.items == NULL ? 0 : wide + narrow;
    return found;
}

static bool read_text(TIFF *tiff, uint32_t tag, char *text, size_t size)
{
    const tag_values found = values_of(tiff, tag, TIFF_ASCII);
    fs_format(text, size, "%.*s", (int)(found.count < size ? found.count : size),
              found.count > 0 ? (const char *)found.items : "");
    return *text != '\0';
}

bool fs_tiff_no_data(TIFF *tiff, double *value)
{
    char text[64];
    if (!read_text(tiff, GDAL_NO_DATA, text, sizeof text)) {
        return false;
    }
    const char *bare = fs_trim(text);
    if (!fs_read_decimal(bare, value)) {
        *value = fs_contains_word(bare, "inf") ? (*bare == '-' ? -INFINITY : INFINITY) : NAN;
    }
    return true;
}

/* As in <Item name="SCALE" sample="0" role="scale">0.001</Item>. */
static double item_of(const char *metadata, size_t band, const char *role, double fallback)
{
    char start[64];
    fs_format(start, sizeof start, "sample=\"%zu\" role=\"%s\">", band, role);
    const char *item = strstr(metadata, start);
    if (item != NULL) {
        fs_read_decimal(item + strlen(start), &fallback);
    }
    return fallback;
}

void fs_tiff_warn_of_scale(TIFF *tiff, size_t band, fs_warnings *warnings)
{
    char metadata[1 << 16];
    read_text(tiff, GDAL_METADATA, metadata, sizeof metadata);
    const double scale = item_of(metadata, band, "scale", 1);
    const double offset = item_of(metadata, band, "offset", 0);
    if (scale != 1 || offset != 0) {
        fs_warn(warnings,
                "a GeoTIFF has a scale of %.9g and an offset of %.9g, but its stored values are "
                "used; for the true ones give it as a map, and write %.9g*NAME + %.9g",
                scale, offset, scale, offset);
    }
}

/* Of GeoTIFF's short keys; 0 if it is absent. */
static int geo_key(TIFF *tiff, int key)
{
    const tag_values found = values_of(tiff, GEO_KEYS, TIFF_SHORT);
    const uint16_t *words = found.items;
    for (size_t k = 4; k + 3 < found.count; k += 4) {
        if (words[k] == key && words[k + 1] == 0) {
            return words[k + 3];
        }
    }
    return 0;
}

/* Pixel (column, row) has its corner at east[0] + east[1] column + east[2] row, and so north. */
typedef struct {
    double east[3], north[3];
} pixel_frame;

static pixel_frame frame_of(TIFF *tiff)
{
    const tag_values matrix = values_of(tiff, TRANSFORMATION, TIFF_DOUBLE);
    const tag_values scales = values_of(tiff, PIXEL_SCALE, TIFF_DOUBLE);
    const tag_values ties = values_of(tiff, TIE_POINTS, TIFF_DOUBLE);
    if (scales.count >= 2) {
        static const double origin[6] = {0};
        const double *size = scales.items;
        const double *tie = ties.count >= 6 ? ties.items : origin;
        return (pixel_frame){{tie[3] - tie[0] * size[0], size[0], 0},
                             {tie[4] + tie[1] * size[1], 0, -size[1]}};
    }
    const double *m = matrix.items;
    return matrix.count == 16 ? (pixel_frame){{m[3], m[0], m[1]}, {m[7], m[4], m[5]}}
                              : (pixel_frame){{0}, {0}};
}

int fs_tiff_place(TIFF *tiff, fs_raster *raster, fs_warnings *warnings)
{
    enum { MODEL_TYPE = 1024, IN_DEGREES = 2, RASTER_TYPE = 1025, PIXEL_IS_POINT = 2 };
    const pixel_frame frame = frame_of(tiff);
    const double *east = frame.east;
    const double *north = frame.north;
    const double across = hypot(east[1], north[1]);
    const double down = hypot(east[2], north[2]);
    if (!isnormal(across) || !isnormal(down)) {
        return 0;
    }
    fs_raster_set_resolution(raster, 1 / across, 1 / down);
    const double half = geo_key(tiff, RASTER_TYPE) == PIXEL_IS_POINT ? 0.5 : 0;
    const double corners[2][2] = {{-half, -half}, {raster->width - half, raster->height - half}};
    double x[2];
    double y[2];
    for (int k = 0; k < 2; ++k) {
        x[k] = east[0] + east[1] * corners[k][0] + east[2] * corners[k][1];
        y[k] = north[0] + north[1] * corners[k][0] + north[2] * corners[k][1];
    }
    raster->ground =
        (fs_ground){fmin(x[0], x[1]), fmin(y[0], y[1]), fmax(x[0], x[1]), fmax(y[0], y[1])};
    const double latitude = (y[0] + y[1]) / 2;
    if (geo_key(tiff, MODEL_TYPE) == IN_DEGREES && cos(latitude * FS_PI / 180) < 0.98) {
        fs_warn(warnings,
                "a GeoTIFF is in degrees, and at latitude %.3g one of longitude is only %.2g of "
                "one of latitude, so its shapes are too wide; project it with gdalwarp -t_srs",
                latitude, cos(latitude * FS_PI / 180));
    }
    const bool swaps_axes = fabs(east[2]) / down > fabs(east[1]) / across;
    if (fabs(swaps_axes ? east[1] : north[1]) > 1e-3 * across) {
        fs_warn(warnings, "a GeoTIFF is turned against north, so x and y follow its pixels; "
                          "gdalwarp puts north up");
    }
    const bool from_right = (swaps_axes ? east[2] : east[1]) < 0;
    const bool from_bottom = (swaps_axes ? north[1] : north[2]) > 0;
    return (swaps_axes ? 4 : 0) + (from_bottom ? (from_right ? 3 : 4) : (from_right ? 2 : 1));
}
