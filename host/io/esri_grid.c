#include "io/esri_grid.h"

#include "base/text.h"
#include "io/decode.h"
#include "io/samples.h"

#include <stdlib.h>
#include <string.h>

enum { COLUMNS, ROWS, WEST, SOUTH, FIRST_X, FIRST_Y, CELL, CELL_X, CELL_Y, NO_DATA, KEYS };

static const char *const keys[KEYS] = {"ncols",     "nrows",       "xllcorner", "yllcorner",
                                       "xllcenter", "yllcenter",   "cellsize",  "dx",
                                       "dy",        "nodata_value"};

/* "" at the end. */
static char *next_word(char **rest)
{
    static const char spaces[] = " \t\n";
    char *word = *rest + strspn(*rest, spaces);
    *rest = word + strcspn(word, spaces);
    if (**rest != '\0') {
        *(*rest)++ = '\0';
    }
    return word;
}

bool fs_is_esri_grid(const fs_bytes *file)
{
    const size_t enough = 64;
    char *text = NULL;
    fs_decode_text(file->bytes, file->size < enough ? file->size : enough, &text, NULL);
    char *rest = text;
    const bool is_grid = text != NULL && fs_is_one_of(next_word(&rest), "ncols nrows NCOLS NROWS");
    free(text);
    return is_grid;
}

/* ArcGIS writes the decimal mark of its user's language. */
static fs_status read_value(char *word, double *value, fs_error *error)
{
    char *comma = strchr(word, ',');
    if (comma != NULL) {
        *comma = '.';
    }
    if (fs_read_decimal(word, value)) {
        return FS_OK;
    }
    *value = NAN;
    return fs_same_word(word + (*word == '-'), "nan") || fs_same_word(word, "null")
               ? FS_OK
               : FS_REFUSE(error, "in this Esri grid, '%.40s' is not a number", word);
}

static void place(const double *given, fs_raster *raster)
{
    const double across = isnan(given[CELL_X]) ? given[CELL] : given[CELL_X];
    const double down = isnan(given[CELL_Y]) ? given[CELL] : given[CELL_Y];
    const double west = isnan(given[WEST]) ? given[FIRST_X] - across / 2 : given[WEST];
    const double south = isnan(given[SOUTH]) ? given[FIRST_Y] - down / 2 : given[SOUTH];
    fs_raster_set_resolution(raster, 1 / across, 1 / down);
    if (isfinite(west + south + across + down)) {
        raster->ground =
            (fs_ground){west, south, west + across * raster->width, south + down * raster->height};
    }
}

static fs_status read_words(char *rest, const fs_raster_request *request, fs_raster *raster,
                            fs_error *error)
{
    double given[KEYS];
    for (int key = 0; key < KEYS; ++key) {
        given[key] = key == NO_DATA ? -9999 : NAN;
    }
    char *word = next_word(&rest);
    for (int key; (key = fs_word_index(word, keys, KEYS)) >= 0; word = next_word(&rest)) {
        FS_TRY(read_value(next_word(&rest), &given[key], error));
    }
    for (int key = COLUMNS; key <= ROWS; ++key) {
        if (!(given[key] >= 1 && given[key] < 1e9 && given[key] == floor(given[key]))) {
            return FS_REFUSE(error, "an Esri grid needs a whole number as its %s", keys[key]);
        }
    }
    FS_TRY(fs_raster_allocate(raster, (size_t)given[COLUMNS], (size_t)given[ROWS], request, error));
    place(given, raster);
    size_t count = 0;
    for (; !request->size_only && *word != '\0'; word = next_word(&rest), ++count) {
        double value = 0;
        FS_TRY(read_value(word, &value, error));
        const bool is_none = isnan(value) || fs_is_no_data(value, given[NO_DATA], true);
        raster->has_no_data |= is_none;
        if (count < fs_raster_size(raster)) {
            raster->values[count] = is_none ? NAN : fs_narrow(value);
        }
    }
    return request->size_only || count == fs_raster_size(raster)
               ? FS_OK
               : FS_REFUSE(error, "this Esri grid of %d x %d pixels has %zu values", raster->width,
                           raster->height, count);
}

fs_status fs_esri_grid_read(const fs_bytes *file, const fs_raster_request *request,
                            fs_raster *raster, fs_error *error)
{
    char *text = NULL;
    FS_TRY(fs_decode_text(file->bytes, file->size, &text, error));
    const fs_status status = read_words(text, request, raster, error);
    free(text);
    return status;
}
