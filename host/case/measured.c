#include "case/measured.h"

#include "base/system.h"
#include "case/conversion.h"

#include <string.h>

static double value_at(const fs_dataset *data, long column, long row)
{
    return data->array.data != NULL
               ? fs_npy_at(&data->array, (size_t)row, (size_t)column)
               : data->raster.values[(data->raster.height - 1 - row) * data->raster.width + column];
}

/* One row or column is a profile, and an array on the nodes has one more than there are cells. */
static void warn_of_stretch(fs_plan *plan, const char *name, const fs_dataset *data)
{
    const fs_grid *grid = &plan->problem.grid;
    const double columns = (double)fs_dataset_columns(data);
    const double rows = (double)fs_dataset_rows(data);
    const double shape = columns / rows / (data->array.data != NULL ? 1 : data->raster.tallness);
    const double stretch = fs_grid_width(grid) / fs_grid_height(grid) / shape;
    if (fmin(columns, rows) > 1 &&
        fabs(log(stretch)) > 0.02 + 1 / fmin(columns, rows) - 1 / fmax(columns, rows) &&
        (columns != fs_grid_nx(grid) || rows != fs_grid_ny(grid))) {
        fs_warn(&plan->warnings,
                "%s: its %.0f x %.0f pixels are stretched over a domain of another shape; to keep "
                "theirs, make domain.width %.4g times domain.height%s",
                name, columns, rows, shape,
                columns == 2
                    ? ". A table is a curve only if its first column is headed t, x, y or r"
                    : "");
    }
}

/* Programs use these to mark a pixel without a value, and an export may lose their meaning. */
static void warn_of_marks(fs_plan *plan, const char *name, const fs_dataset *data)
{
    double least = INFINITY;
    double most = -INFINITY;
    for (long row = 0; row < (long)fs_dataset_rows(data); ++row) {
        for (long column = 0; column < (long)fs_dataset_columns(data); ++column) {
            const double value = value_at(data, column, row);
            least = value < least ? value : least;
            most = value > most ? value : most;
        }
    }
    const bool is_low = least == -999 || least == -9999 || least == -99999 || least == INT16_MIN ||
                        least == INT32_MIN || least < -1e36;
    if (data->raster.is_partly_clear) {
        fs_warn(&plan->warnings,
                "%s: it has transparent pixels, which often mean NoData, but here they count as "
                "numbers; "
                "gdal_translate -of GTiff -a_nodata VALUE FILE map.tif marks them",
                name);
    }
    if (is_low || most > 1e36) {
        fs_warn(&plan->warnings,
                "%s: some pixels are %g, which often means NoData, but the file does not say so, "
                "and they count as numbers",
                name, is_low ? least : most);
    }
}

void fs_plan_note_ground(fs_plan *plan, const char *path, fs_ground ground)
{
    const fs_ground first = plan->ground;
    if (!(first.east > first.west)) {
        plan->ground = ground;
        return;
    }
    const double across = fmax(fabs(ground.west - first.west), fabs(ground.east - first.east));
    const double up = fmax(fabs(ground.south - first.south), fabs(ground.north - first.north));
    if (ground.east > ground.west &&
        fmax(across / (first.east - first.west), up / (first.north - first.south)) > 1e-3) {
        const char *slash = strrchr(path, '/');
        fs_warn(&plan->warnings,
                "%.60s covers other ground than an earlier file, but both are laid over the whole "
                "domain: its extent is %.8g %.8g %.8g %.8g. To match them, run gdalwarp -te %.8g "
                "%.8g %.8g %.8g",
                slash == NULL ? path : slash + 1, ground.west, ground.south, ground.east,
                ground.north, first.west, first.south, first.east, first.north);
    }
}

fs_status fs_measured_read(fs_plan *plan, fs_key key, int channel, fs_dataset *data,
                           fs_error *error)
{
    const fs_key_name name = fs_case_key_name(plan->settings, key);
    const fs_input input = fs_plan_input(plan, key);
    fs_warnings of_file = {.count = 0};
    FS_TRY(fs_dataset_read_values(input, (fs_plane){1, channel, false}, data, &of_file, error));
    for (size_t k = 0; k < of_file.count; ++k) {
        fs_warn(&plan->warnings, "%s: %s", name.text, of_file.texts[k]);
    }
    if (data->curve.count == 0) {
        warn_of_stretch(plan, name.text, data);
        warn_of_marks(plan, name.text, data);
        fs_plan_note_ground(plan, input.path, data->raster.ground);
    }
    return FS_OK;
}

fs_status fs_measured_curve(fs_plan *plan, fs_key key, const fs_curve *curve, fs_maps *maps,
                            fs_error *error)
{
    const char variable = curve->variable;
    char what[sizeof(fs_key_name) + 16];
    fs_format(what, sizeof what, "the %c of %s", variable,
              fs_case_key_name(plan->settings, key).text);
    const double factor =
        fs_conversion(plan, what, curve->unit.text, variable == 't' ? FS_TIME_UNIT : FS_LENGTH_UNIT,
                      &plan->warnings);
    fs_map *map = NULL;
    FS_TRY(fs_maps_add(maps, (int)curve->count, 2, &map, error));
    map->numbers[FS_MAP_KIND] = variable == 'x'   ? FS_CURVE_OF_X
                                : variable == 'y' ? FS_CURVE_OF_Y
                                : variable == 'r' ? FS_CURVE_OF_R
                                                  : FS_CURVE_OF_T;
    double *places = map->numbers + FS_MAP_HEAD;
    for (size_t k = 0; k < curve->count; ++k) {
        places[k] = factor * curve->knots[k].place;
        places[curve->count + k] = curve->knots[k].value;
    }
    fs_map_measure(map);
    const fs_grid *grid = &plan->problem.grid;
    const double first = variable == 't' ? fs_plan_number(plan, FS_KEY_START) : 0;
    const double last = variable == 't'   ? fs_plan_number(plan, FS_KEY_END)
                        : variable == 'y' ? fs_grid_height(grid)
                                          : fs_grid_width(grid);
    if (curve->count > 1 && last > first &&
        (places[0] >= last || places[curve->count - 1] <= first)) {
        fs_warn(&plan->warnings,
                "%s runs from %g to %g, and the case's from %g to %g, so that curve is level "
                "throughout%s",
                what, places[0], places[curve->count - 1], first, last,
                variable == 't' ? "; see time.start" : "");
    }
    return FS_OK;
}

/* Along one direction, in units of the data's pixels; pixel k is centred on k. */
typedef struct {
    long count;
    bool periodic;
    double place, cell;
} sampling;

static long pixel_of(sampling along, long k)
{
    return along.periodic     ? fs_floored(k, along.count)
           : k < 0            ? 0
           : k >= along.count ? along.count - 1
                              : k;
}

/* The mean over a box of these half-widths, with each pixel counted by its overlap. A box one pixel
 * wide interpolates linearly, and one a cell wide keeps the mass of finer data. */
static double mean_over(const fs_dataset *data, sampling x, sampling y, double reach_x,
                        double reach_y)
{
    double sum = 0;
    double total = 0;
    for (long row = lround(y.place - reach_y); row <= lround(y.place + reach_y); ++row) {
        const double up = fmin(reach_y + 0.5 - fabs((double)row - y.place), 1);
        for (long column = lround(x.place - reach_x); column <= lround(x.place + reach_x);
             ++column) {
            const double weight = up * fmin(reach_x + 0.5 - fabs((double)column - x.place), 1);
            const double value = value_at(data, pixel_of(x, column), pixel_of(y, row));
            if (weight > 1e-9 && !isnan(value)) {
                sum += weight * value;
                total += weight;
            }
        }
    }
    return total > 0 ? sum / total : NAN;
}

static void locate(const fs_dataset *data, const fs_grid *grid, int i, int j, sampling *x,
                   sampling *y)
{
    const long columns = (long)fs_dataset_columns(data);
    const long rows = (long)fs_dataset_rows(data);
    const bool on_nodes = columns == fs_grid_nx(grid) && rows == fs_grid_ny(grid);
    const double cell_x = on_nodes ? 1 : (double)columns / grid->cells_x;
    const double cell_y = on_nodes ? 1 : (double)rows / grid->cells_y;
    const double centre = on_nodes ? 0 : 0.5;
    *x = (sampling){columns, fs_is_periodic(grid, FS_LEFT), i * cell_x - centre, cell_x};
    *y = (sampling){rows, fs_is_periodic(grid, FS_BOTTOM), j * cell_y - centre, cell_y};
}

double fs_measured_within(const fs_dataset *data, const fs_grid *grid, int i, int j, int widening)
{
    sampling x;
    sampling y;
    locate(data, grid, i, j, &x, &y);
    return mean_over(data, x, y, widening * fmax(x.cell, 1) / 2, widening * fmax(y.cell, 1) / 2);
}

double fs_measured_nearest(const fs_dataset *data, const fs_grid *grid, int i, int j)
{
    sampling x;
    sampling y;
    locate(data, grid, i, j, &x, &y);
    return value_at(data, pixel_of(x, (long)floor(x.place + 0.5)),
                    pixel_of(y, (long)floor(y.place + 0.5)));
}

double fs_measured_at(const fs_dataset *data, const fs_grid *grid, int i, int j)
{
    /* The data's edge and the mask's may differ by a pixel or two. */
    double value = NAN;
    for (int widening = 1; widening <= 5 && isnan(value); widening += 2) {
        value = fs_measured_within(data, grid, i, j, widening);
    }
    return value;
}
