#include "case/measured.h"

#include "base/system.h"

fs_status fs_measured_read(fs_input input, fs_plane plane, fs_dataset *data, fs_warnings *warnings,
                           fs_error *error)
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

static double value_at(const fs_dataset *data, long column, long row)
{
    return data->array.data != NULL
               ? fs_npy_at(&data->array, (size_t)row, (size_t)column)
               : data->raster.values[(data->raster.height - 1 - row) * data->raster.width + column];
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

double fs_measured_within(const fs_dataset *data, const fs_grid *grid, int i, int j, int widening)
{
    const long columns = data->array.data != NULL ? (long)data->array.columns : data->raster.width;
    const long rows = data->array.data != NULL ? (long)data->array.rows : data->raster.height;
    const bool on_nodes = columns == fs_grid_nx(grid) && rows == fs_grid_ny(grid);
    const double cell_x = on_nodes ? 1 : (double)columns / grid->cells_x;
    const double cell_y = on_nodes ? 1 : (double)rows / grid->cells_y;
    const double centre = on_nodes ? 0 : 0.5;
    const sampling x = {columns, fs_is_periodic(grid, FS_LEFT), i * cell_x - centre, cell_x};
    const sampling y = {rows, fs_is_periodic(grid, FS_BOTTOM), j * cell_y - centre, cell_y};
    return mean_over(data, x, y, widening * fmax(x.cell, 1) / 2, widening * fmax(y.cell, 1) / 2);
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
