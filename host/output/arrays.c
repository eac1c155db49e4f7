/* The fields as .npy and VTK files, in the run's precision. */
#include "base/text.h"
#include "io/npy.h"
#include "model/clock.h"
#include "output/writer.h"
#include "solver/device.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    fs_array array;
    const char *name;
} named_array;

/* The level set follows the first field. */
static named_array array_at(const fs_view *view, size_t index)
{
    const int row = index == 0 ? 0 : (int)index - 1;
    return index == 1
               ? (named_array){FS_PHI, "phi"}
               : (named_array){fs_values_of(row), view->plan->problem.model.fields[row].name};
}

static size_t array_count(const fs_view *view)
{
    return 1 + (size_t)view->plan->problem.model.count;
}

static fs_status write_values(const fs_view *view, fs_array array, FILE *stream, fs_error *error)
{
    const fs_grid *grid = &view->plan->problem.grid;
    const size_t size = fs_device_real_size(view->device);
    double *values = calloc(fs_solver_block_nodes(grid), sizeof *values);
    fs_status status = values == NULL ? FS_OUT_OF_MEMORY(error) : FS_OK;
    for (int first = 0, rows = 0; status == FS_OK && first < fs_grid_ny(grid); first += rows) {
        rows = fs_solver_block_rows(grid, first);
        const size_t count = (size_t)rows * (size_t)fs_grid_nx(grid);
        status = fs_solver_read_visible(view->solver, array, first, rows, values, error);
        for (size_t k = 0; size == sizeof(float) && k < count; ++k) {
            const float narrow = (float)values[k];
            memcpy((char *)values + k * size, &narrow, size);
        }
        fwrite(values, size, count, stream);
    }
    free(values);
    return status;
}

static fs_status write_npy(const fs_view *view, size_t index, const char *label, fs_error *error)
{
    const fs_grid *grid = &view->plan->problem.grid;
    fs_output output;
    FS_TRY(fs_output_open(
        &output,
        fs_path_in(view->folder, "fields/%s_%s.npy", array_at(view, index).name, label).text,
        error));
    fs_npy_write_header(output.stream, (size_t)fs_grid_ny(grid), (size_t)fs_grid_nx(grid),
                        fs_device_real_size(view->device));
    return fs_output_close(
        &output, write_values(view, array_at(view, index).array, output.stream, error), error);
}

static fs_status write_vti(const fs_view *view, const char *label, fs_error *error)
{
    const fs_grid *grid = &view->plan->problem.grid;
    const size_t size = fs_device_real_size(view->device);
    const uint64_t bytes = fs_grid_nodes(grid) * size;
    const fs_number h = fs_number_text(grid->spacing);
    char extent[64];
    fs_format(extent, sizeof extent, "0 %d 0 %d 0 0", fs_grid_nx(grid) - 1, fs_grid_ny(grid) - 1);
    fs_output output;
    FS_TRY(fs_output_open(&output, fs_path_in(view->folder, "fields/fields_%s.vti", label).text,
                          error));
    fprintf(output.stream,
            "<?xml version=\"1.0\"?>\n"
            "<VTKFile type=\"ImageData\" version=\"1.0\" byte_order=\"LittleEndian\" "
            "header_type=\"UInt64\">\n"
            "<ImageData WholeExtent=\"%s\" Origin=\"%s 0 0\" Spacing=\"%s %s %s\">\n"
            "<Piece Extent=\"%s\">\n<PointData Scalars=\"u\">\n",
            extent, fs_number_text(grid->spacing * (double)view->now->shifted_cells).text, h.text,
            h.text, h.text, extent);
    for (size_t k = 0; k < array_count(view); ++k) {
        fprintf(output.stream,
                "<DataArray type=\"Float%zu\" Name=\"%s\" format=\"appended\" offset=\"%zu\"/>\n",
                8 * size, array_at(view, k).name, k * (size_t)(bytes + sizeof bytes));
    }
    fputs("</PointData>\n</Piece>\n</ImageData>\n<AppendedData encoding=\"raw\">\n_",
          output.stream);
    fs_status status = FS_OK;
    for (size_t k = 0; status == FS_OK && k < array_count(view); ++k) {
        fwrite(&bytes, sizeof bytes, 1, output.stream);
        status = write_values(view, array_at(view, k).array, output.stream, error);
    }
    fputs("\n</AppendedData>\n</VTKFile>\n", output.stream);
    return fs_output_close(&output, status, error);
}

static bool writes(const fs_view *view, int format)
{
    return (fs_plan_word(view->plan, FS_KEY_FIELDS) & format) != 0;
}

static fs_status write_arrays(const fs_view *view, const char *label, fs_error *error)
{
    if (writes(view, FS_WRITES_NPY | FS_WRITES_VTK)) {
        FS_TRY(fs_make_folder(fs_path_in(view->folder, "fields").text, error));
    }
    for (size_t k = 0; writes(view, FS_WRITES_NPY) && k < array_count(view); ++k) {
        FS_TRY(write_npy(view, k, label, error));
    }
    return writes(view, FS_WRITES_VTK) ? write_vti(view, label, error) : FS_OK;
}

static fs_status write_index(const fs_view *view, bool with_final, fs_error *error)
{
    if (!writes(view, FS_WRITES_VTK)) {
        return FS_OK;
    }
    fs_output output;
    FS_TRY(fs_output_open(&output, fs_path_in(view->folder, "fields.pvd").text, error));
    fputs("<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"1.0\">\n<Collection>\n",
          output.stream);
    for (size_t k = 0; k < view->timeline->count; ++k) {
        fprintf(output.stream, "<DataSet timestep=\"%s\" file=\"fields/fields_%04zu.vti\"/>\n",
                fs_number_text(fs_clock(&view->plan->problem, view->timeline->times[k])).text, k);
    }
    /* With frames, the last of them is the final state. */
    if (with_final && view->timeline->count == 0) {
        fprintf(output.stream, "<DataSet timestep=\"%s\" file=\"fields/fields_final.vti\"/>\n",
                fs_number_text(fs_clock(&view->plan->problem, view->now->t)).text);
    }
    fputs("</Collection>\n</VTKFile>\n", output.stream);
    return fs_output_close(&output, FS_OK, error);
}

static fs_status write_frame(void *state, const fs_view *view, fs_error *error)
{
    (void)state;
    char label[24];
    fs_format(label, sizeof label, "%04zu", view->timeline->count - 1);
    FS_TRY(write_arrays(view, label, error));
    return write_index(view, false, error);
}

static fs_status write_final(void *state, const fs_view *view, fs_error *error)
{
    (void)state;
    FS_TRY(write_arrays(view, "final", error));
    return write_index(view, true, error);
}

static const char *const files[] = {"fields.pvd",
                                    "fields/u_#.npy",
                                    "fields/phi_#.npy",
                                    "fields/v_#.npy",
                                    "fields/v_final.npy",
                                    "fields/u_final.npy",
                                    "fields/phi_final.npy",
                                    "fields/fields_#.vti",
                                    "fields/fields_final.vti",
                                    NULL};
const fs_writer fs_array_writer = {.files = files,
                                   .on = {[FS_ON_FRAME] = write_frame, [FS_ON_END] = write_final}};
