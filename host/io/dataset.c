#include "io/dataset.h"

#include "base/text.h"
#include "io/decode.h"
#include "io/esri_grid.h"
#include "io/jpeg_file.h"
#include "io/matrix.h"
#include "io/png_file.h"
#include "io/tiff_file.h"

#include <stdlib.h>
#include <string.h>

typedef enum { PNG, TIFF, JPEG, NPY, ESRI_GRID, TABLE, UNREAD } format;

#define TRANSLATE "convert it with: gdal_translate -of GTiff FILE map.tif"

typedef struct {
    const char *extensions;
    format kind;
    const char *name, *advice; /* of one that is not read */
} named_format;

static const char export_image[] = "export the image as TIFF or PNG";
static const named_format formats[] = {
    {".png", PNG, NULL, NULL},
    {".tif .tiff", TIFF, NULL, NULL},
    {".jpg .jpeg", JPEG, NULL, NULL},
    {".npy", NPY, NULL, NULL},
    {".csv .tsv .txt .asc .xyz", TABLE, NULL, NULL},
    {".npz", UNREAD, "NumPy archive", "save the one array as .npy, with numpy.save"},
    {".mat", UNREAD, "MATLAB", "export it as TIFF with imwrite, or as CSV with writematrix"},
    {".xlsx .xls", UNREAD, "Excel", "export the sheet as CSV"},
    {".roi .zip", UNREAD, "ImageJ ROI",
     "make a mask of it, with Edit > Selection > Create Mask, and save that as TIFF"},
    {".czi .nd2 .lif", UNREAD, "microscope", export_image},
    {".bmp .gif .webp .svg", UNREAD, "picture", export_image},
    {".geojson .shp .kml", UNREAD, "vector map",
     "export a mask as TIFF, as with: gdal_rasterize -burn 1 -ts 1000 1000 FILE mask.tif"},
    {".nc .nc4 .cdf", UNREAD, "NetCDF",
     "convert it with: gdal_translate -of GTiff NETCDF:FILE:VARIABLE map.tif"},
    {".h5 .hdf5 .hdf .he5", UNREAD, "HDF", "export the image as TIFF or PNG, or " TRANSLATE},
    {".grib .grib2 .grb .grb2", UNREAD, "GRIB", TRANSLATE},
    {".img", UNREAD, "Erdas Imagine", TRANSLATE},
    {".bil .bip .bsq .hdr .flt .envi", UNREAD, "ENVI or Esri binary", TRANSLATE},
    {".adf", UNREAD, "ArcInfo grid", TRANSLATE},
    {".grd .gri", UNREAD, "R, Surfer or GMT grid", TRANSLATE},
    {".sdat .sgrd", UNREAD, "SAGA grid", TRANSLATE},
    {".rst", UNREAD, "Idrisi", TRANSLATE},
    {".vrt", UNREAD, "GDAL virtual raster", TRANSLATE},
    {".gpkg", UNREAD, "GeoPackage", TRANSLATE},
    {".jp2", UNREAD, "JPEG 2000", TRANSLATE},
    {".hgt .dem .dt0 .dt1 .dt2", UNREAD, "elevation", TRANSLATE}};

typedef struct {
    char text[16];
} extension;

static extension extension_of(const char *path)
{
    const char *point = strrchr(path, '.');
    extension ending;
    fs_format(ending.text, sizeof ending.text, "%s", point == NULL ? "" : point);
    for (char *letter = ending.text; *letter != '\0'; ++letter) {
        *letter = fs_lower(*letter);
    }
    return ending;
}

/* NULL if there is none. */
static const named_format *format_by_name(const char *path)
{
    const extension ending = extension_of(path);
    for (const named_format *each = formats; each < formats + FS_LENGTH(formats); ++each) {
        if (strchr(ending.text, ' ') == NULL && fs_is_one_of(ending.text, each->extensions)) {
            return each;
        }
    }
    return NULL;
}

bool fs_names_dataset(const char *text)
{
    return format_by_name(text) != NULL;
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
    return fs_is_esri_grid(file) ? ESRI_GRID : otherwise;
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
    int channel = -1;
    if (status == FS_OK && use == FS_AS_DENSITY && fs_holds_curve(&table)) {
        status = fs_curve_read(&table, request, &data->curve, error);
    } else if (status == FS_OK && fs_raster_choose_channel(request, 1, &channel, error) != FS_OK) {
        status = FS_BAD_INPUT;
    } else if (status == FS_OK &&
               (fs_lists_pixels(&table) || (use == FS_AS_DENSITY && fs_names_points(table.rows)))) {
        status = FS_REFUSE(error,
                           "it lists points by x and y, as an XYZ file does, but a map or a "
                           "density is a matrix, with a row for each row of the image; " TRANSLATE);
    } else if (status == FS_OK && use != FS_AS_DENSITY && fs_holds_polygons(&table)) {
        status = fs_polygons_read(&table, &data->polygons, request->warnings, error);
    } else if (status == FS_OK) {
        status = fs_matrix_read(&table, request, &data->raster, error);
        if (status != FS_OK && fs_is_one_of(table.titles->cells[0], "north: proj: DSAA")) {
            status = FS_REFUSE(error, "it is an ASCII grid of GRASS or Surfer; " TRANSLATE);
        }
    }
    fs_csv_free(&table);
    return status;
}

/* ImageJ, for one, saves text as .xls. */
static format format_of(const fs_bytes *file, const char *path)
{
    const named_format *named = format_by_name(path);
    const bool may_be_text = named == NULL || fs_has_extension(path, ".xls");
    return format_by_content(file, !may_be_text                                 ? named->kind
                                   : fs_starts_as_text(file->bytes, file->size) ? TABLE
                                                                                : UNREAD);
}

/* A table may have any ending. */
static fs_status read_unknown(const fs_bytes *file, const char *path,
                              const fs_raster_request *request, fs_dataset_use use,
                              fs_dataset *data, fs_error *error)
{
    const named_format *named = format_by_name(path);
    if (named == NULL) {
        return FS_REFUSE(
            error,
            "it is not a PNG, TIFF, JPEG, .npy or text file; %s, or if it is a map, " TRANSLATE,
            export_image);
    }
    return fs_starts_as_text(file->bytes, file->size) &&
                   read_table(file, request, use, data, NULL) == FS_OK
               ? FS_OK
               : FS_REFUSE(error, "%s files are not read (%s); %s", extension_of(path).text,
                           named->name, named->advice);
}

fs_status fs_dataset_parse(const fs_bytes *file, const char *path, const fs_raster_request *request,
                           fs_dataset_use use, fs_dataset *data, fs_error *error)
{
    *data = (fs_dataset){0};
    if (file->size == 0) {
        return FS_REFUSE(error, "it is empty");
    }
    const format kind = format_of(file, path);
    if (kind != TIFF && request->plane.page > 1) {
        return FS_REFUSE(error, "initial.page is %d, but only a TIFF stack has pages",
                         request->plane.page);
    }
    int channel = -1;
    FS_TRY(kind == NPY || kind == ESRI_GRID ? fs_raster_choose_channel(request, 1, &channel, error)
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
    case ESRI_GRID:
        return fs_esri_grid_read(file, request, &data->raster, error);
    default:
        return read_unknown(file, path, request, use, data, error);
    }
}

/* GDAL keeps there what a format has no room for, or what was set later. */
static void warn_of_side_file(const char *path, fs_warnings *warnings)
{
    fs_path beside;
    fs_format(beside.text, sizeof beside.text, "%s.aux.xml", path);
    fs_bytes notes = {0};
    const bool has_notes = fs_read_file(beside.text, (size_t)1 << 24, &notes, NULL) == FS_OK &&
                           (strstr((const char *)notes.bytes, "<NoDataValue") != NULL ||
                            strstr((const char *)notes.bytes, "<Scale>") != NULL);
    fs_bytes_free(&notes);
    fs_format(beside.text, sizeof beside.text, "%s.msk", path);
    if (has_notes || fs_path_exists(beside.text)) {
        fs_warn(warnings,
                "the NoData or the scale in a file beside %.200s is passed over; to take it in, "
                "run: gdal_translate -of GTiff FILE map.tif",
                path);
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
    if (status == FS_OK && input.held == NULL && !data->raster.has_no_data) {
        warn_of_side_file(input.path, request->warnings);
    }
    if (status != FS_OK) {
        fs_error_prefix(error, "%s: ", input.path);
    }
    return status;
}

fs_status fs_dataset_read_values(fs_input input, fs_plane plane, fs_dataset *data,
                                 fs_warnings *warnings, fs_error *error)
{
    const fs_raster_request request = {plane, true, false, warnings};
    FS_TRY(fs_dataset_read(input, &request, FS_AS_DENSITY, data, error));
    return data->raster.has_colour
               ? FS_REFUSE(
                     error,
                     "%s is a picture in colour; export the values themselves, in one channel",
                     input.path)
               : FS_OK;
}

void fs_dataset_free(fs_dataset *data)
{
    free(data->raster.values);
    free(data->curve.knots);
    fs_polygons_free(&data->polygons);
    fs_bytes_free(&data->file);
    *data = (fs_dataset){0};
}
