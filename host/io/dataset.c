#include "io/dataset.h"

#include "io/decode.h"
#include "io/jpeg_file.h"
#include "io/matrix.h"
#include "io/png_file.h"
#include "io/tiff_file.h"

#include <stdlib.h>
#include <string.h>

typedef enum { PNG, TIFF, JPEG, NPY, TABLE, UNREAD } format;

static const char *const export_image = "export the image as TIFF or PNG";
static const struct {
    const char *extension;
    format kind;
    const char *advice;
} formats[] = {{".png", PNG, NULL},
               {".tif", TIFF, NULL},
               {".tiff", TIFF, NULL},
               {".jpg", JPEG, NULL},
               {".jpeg", JPEG, NULL},
               {".npy", NPY, NULL},
               {".csv", TABLE, NULL},
               {".tsv", TABLE, NULL},
               {".txt", TABLE, NULL},
               {".npz", UNREAD, "save the one array as .npy, with numpy.save"},
               {".mat", UNREAD, "export it as TIFF with imwrite, or as CSV with writematrix"},
               {".xlsx", UNREAD, "export the sheet as CSV"},
               {".xls", UNREAD, "export the sheet as CSV"},
               {".roi", UNREAD, "export a mask as TIFF, or XY coordinates as CSV"},
               {".zip", UNREAD, "export a mask as TIFF, or XY coordinates as CSV"},
               {".geojson", UNREAD, NULL},
               {".h5", UNREAD, NULL},
               {".hdf5", UNREAD, NULL},
               {".czi", UNREAD, NULL},
               {".nd2", UNREAD, NULL},
               {".lif", UNREAD, NULL},
               {".bmp", UNREAD, NULL},
               {".gif", UNREAD, NULL},
               {".webp", UNREAD, NULL},
               {".svg", UNREAD, NULL}};

static int format_by_name(const char *path)
{
    for (size_t k = 0; k < FS_LENGTH(formats); ++k) {
        if (fs_has_extension(path, formats[k].extension)) {
            return (int)k;
        }
    }
    return -1;
}

bool fs_names_dataset(const char *text)
{
    return format_by_name(text) >= 0;
}

static format format_by_content(const fs_bytes *file, format otherwise)
{
    static const struct {
        char start[4];
        unsigned length;
        format kind;
    } signatures[] = {{"\x89PNG", 4, PNG}, {"II*", 4, TIFF},   {"II+", 4, TIFF},
                      {"MM\0*", 4, TIFF},  {"MM\0+", 4, TIFF}, {"\xFF\xD8\xFF", 3, JPEG},
                      {"\x93NUM", 4, NPY}};
    for (size_t k = 0; file->size >= 4 && k < FS_LENGTH(signatures); ++k) {
        if (memcmp(file->bytes, signatures[k].start, signatures[k].length) == 0) {
            return signatures[k].kind;
        }
    }
    return otherwise;
}

/* Turns the rows over, since an array starts at the bottom. */
static fs_status raster_of_array(const fs_npy *array, const fs_raster_request *request,
                                 fs_raster *raster, fs_error *error)
{
    FS_TRY(fs_raster_allocate(raster, array->columns, array->rows, request, error));
    for (size_t row = 0; !request->size_only && row < array->rows; ++row) {
        for (size_t column = 0; column < array->columns; ++column) {
            raster->values[(array->rows - 1 - row) * array->columns + column] =
                fs_narrow(fs_npy_at(array, row, column));
        }
    }
    return FS_OK;
}

/* A level set is negative somewhere, or else positive everywhere; a mask has 0, or is all 1. */
static bool is_like_a_mask(const fs_npy *array)
{
    bool has_zero = false;
    bool all_one = true;
    for (size_t row = 0; row < array->rows; ++row) {
        for (size_t column = 0; column < array->columns; ++column) {
            const double value = fs_npy_at(array, row, column);
            if (value < 0) {
                return false;
            }
            has_zero = has_zero || value == 0;
            all_one = all_one && value == 1;
        }
    }
    return has_zero || all_one;
}

static fs_status read_array(const fs_bytes *file, const fs_raster_request *request,
                            fs_dataset_use use, fs_dataset *data, fs_error *error)
{
    fs_npy array;
    FS_TRY(fs_npy_parse(file->bytes, file->size, &array, error));
    data->zero_is_vacant = array.type.kind != FS_FLOATING;
    if (data->zero_is_vacant || use == FS_AS_IMAGE ||
        (use == FS_AS_REGION && is_like_a_mask(&array))) {
        data->raster.white = data->zero_is_vacant ? 0 : 1;
        return raster_of_array(&array, request, &data->raster, error);
    }
    data->array = array;
    return FS_OK;
}

static fs_status read_table(const fs_bytes *file, const fs_raster_request *request,
                            fs_dataset_use use, fs_dataset *data, fs_error *error)
{
    fs_csv table;
    fs_status status = fs_csv_parse(file, &table, error);
    if (status == FS_OK && use != FS_AS_DENSITY && fs_holds_polygons(&table)) {
        status = fs_polygons_read(&table, &data->polygons, request->warnings, error);
    } else if (status == FS_OK && fs_names_points(table.rows)) {
        status = FS_REFUSE(error, "it lists points by x and y; a density is a matrix, with a row "
                                  "for each row of the image");
    } else if (status == FS_OK) {
        status = fs_matrix_read(&table, request, &data->raster, error);
    }
    fs_csv_free(&table);
    return status;
}

/* ImageJ, for one, saves text as .xls. */
static format format_of(const fs_bytes *file, const char *path)
{
    const int named = format_by_name(path);
    const bool may_be_text = named < 0 || fs_has_extension(path, ".xls");
    return format_by_content(file, !may_be_text ? formats[named].kind
                                   : fs_starts_as_text(file->bytes, file->size) ? TABLE
                                                                                : UNREAD);
}

fs_status fs_dataset_parse(const fs_bytes *file, const char *path, const fs_raster_request *request,
                           fs_dataset_use use, fs_dataset *data, fs_error *error)
{
    *data = (fs_dataset){0};
    if (file->size == 0) {
        return FS_REFUSE(error, "it is empty");
    }
    const int named = format_by_name(path);
    const format kind = format_of(file, path);
    if (kind != TIFF && request->plane.page > 1) {
        return FS_REFUSE(error, "initial.page is %d, but only a TIFF stack has pages",
                         request->plane.page);
    }
    int channel = -1;
    FS_TRY(kind == NPY || kind == TABLE ? fs_raster_choose_channel(request, 1, &channel, error)
                                        : FS_OK);
    switch (kind) {
    case PNG:
        return fs_png_read(file, request, &data->raster, error);
    case TIFF:
        return fs_tiff_read(file, request, &data->raster, error);
    case JPEG:
        return fs_jpeg_read(file, request, &data->raster, error);
    case NPY:
        return read_array(file, request, use, data, error);
    case TABLE:
        return read_table(file, request, use, data, error);
    default:
        return named < 0 ? FS_REFUSE(error, "it is not a PNG, TIFF, JPEG, .npy or text file; %s",
                                     export_image)
                         : FS_REFUSE(error, "%s files are not read; %s", formats[named].extension,
                                     formats[named].advice == NULL ? export_image
                                                                   : formats[named].advice);
    }
}

fs_status fs_dataset_read(fs_input input, const fs_raster_request *request, fs_dataset_use use,
                          fs_dataset *data, fs_error *error)
{
    *data = (fs_dataset){0};
    fs_bytes file = {0};
    if (input.held == NULL) {
        FS_TRY(fs_map_file(input.path, &file, error));
    }
    const fs_bytes content = input.held == NULL ? file : fs_held_bytes(input.held);
    const fs_status status = fs_dataset_parse(&content, input.path, request, use, data, error);
    data->file = file;
    if (status != FS_OK) {
        fs_error_prefix(error, "%s: ", input.path);
    }
    return status;
}

void fs_dataset_free(fs_dataset *data)
{
    free(data->raster.values);
    fs_polygons_free(&data->polygons);
    fs_bytes_free(&data->file);
    *data = (fs_dataset){0};
}
