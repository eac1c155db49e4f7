#include "study/converge_report.h"

#include "draw/plot.h"
#include "io/table.h"
#include "output/labels.h"

static double number_at(const cJSON *object, const char *list, int index)
{
    return cJSON_GetNumberValue(cJSON_GetArrayItem(cJSON_GetObjectItem(object, list), index));
}

static int last_level(const cJSON *result)
{
    return cJSON_GetArraySize(cJSON_GetObjectItem(result, "spacings")) - 1;
}

static cJSON *rows_from(const cJSON *result, int first_level)
{
    static const char *const estimates[] = {"error", "order", "extrapolated"};
    const int last = last_level(result);
    const cJSON *quantities = cJSON_GetObjectItem(result, "quantities");
    cJSON *rows = cJSON_CreateArray();
    const cJSON *quantity = NULL;
    cJSON_ArrayForEach (quantity, quantities) {
        for (int level = first_level; level <= last; ++level) {
            cJSON *row = fs_json_add_row(rows);
            fs_json_add_text(row, "quantity", quantity->string);
            cJSON_AddNumberToObject(row, "spacing", number_at(result, "spacings", level));
            cJSON_AddNumberToObject(row, "value", number_at(quantity, "values", level));
            for (size_t k = 0; k < FS_LENGTH(estimates); ++k) {
                cJSON_AddNumberToObject(
                    row, estimates[k], level < last ? NAN : fs_json_number(quantity, estimates[k]));
            }
        }
    }
    return rows;
}

cJSON *fs_converge_rows(const cJSON *result)
{
    return rows_from(result, last_level(result));
}

static void plot_quantity(fs_plot *plot, const cJSON *result, const cJSON *quantity,
                          uint32_t colour)
{
    const int last = last_level(result);
    const double extrapolated = fs_json_number(quantity, "extrapolated");
    const double best = isnan(extrapolated) ? number_at(quantity, "values", last) : extrapolated;
    fs_plot_begin(plot, isnan(extrapolated) ? FS_DASHED : FS_LINE, colour, "%s", quantity->string);
    for (int level = 0; level <= last; ++level) {
        const double miss = fabs(number_at(quantity, "values", level) / best - 1);
        fs_plot_point(plot, number_at(result, "spacings", level),
                      miss > 0 && isfinite(miss) ? miss : NAN);
    }
    const double bound = fabs(fs_json_number(quantity, "error") / best);
    fs_plot_begin(plot, FS_DOTS, colour, "%s", "");
    fs_plot_point(plot, number_at(result, "spacings", last),
                  bound > 0 && isfinite(bound) ? bound : NAN);
}

fs_status fs_converge_write(const fs_plan *plan, const cJSON *result, const char *folder,
                            fs_error *error)
{
    cJSON *rows = rows_from(result, 0);
    const fs_status status =
        fs_table_write_csv(fs_path_in(folder, "converge.csv").text, rows, error);
    cJSON_Delete(rows);
    FS_TRY(status);
    fs_plot plot = {
        .title = "Dots bound the last error; dashed lines do not converge steadily",
        .x = {.label = "spacing", .logarithmic = true, .unit = fs_unit(plan, FS_KEY_LENGTH_UNIT)},
        .y = {.label = "relative error", .logarithmic = true}};
    const cJSON *quantities = cJSON_GetObjectItem(result, "quantities");
    const cJSON *quantity = NULL;
    size_t index = 0;
    cJSON_ArrayForEach (quantity, quantities) {
        plot_quantity(&plot, result, quantity,
                      fs_series_colour(index++, (size_t)cJSON_GetArraySize(quantities)));
    }
    return fs_plot_write(&plot, fs_plot_path(plan->settings, folder, "converge").text, error);
}
