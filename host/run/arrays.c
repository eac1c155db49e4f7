/* The fields as .npy and VTK files, in the run's precision. */
#include "base/text.h"
#include "io/npy.h"
#include "run/run.h"
#include "solver/device.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

static const struct {
    fs_field field;
    const char *name;
} fields[] = {{FS_FIELD_U, "u"}, {FS_FIELD_PHI, "phi"}};

static fs_status write_values(fs_simulation *simulation, fs_field field, FILE *stream,
                              fs_error *error)
{
    const fs_grid *grid = &simulation->plan.problem.grid;
    const size_t size = fs_device_real_size(simulation->device);
    double *values = calloc(fs_solver_block_nodes(grid), sizeof *values);
    fs_status status = values == NULL ? FS_OUT_OF_MEMORY(error) : FS_OK;
    for (int first = 0, rows = 0; status == FS_OK && first < fs_grid_ny(grid); first += rows) {
        rows = fs_solver_block_rows(grid, first);
        const size_t count = (size_t)rows * (size_t)fs_grid_nx(grid);
        status = fs_simulation_rows(simulation, field, first, rows, values, error);
        for (size_t k = 0; size == sizeof(float) && k < count; ++k) {
            const float narrow = (float)values[k];
            memcpy((char *)values + k * size, &narrow, size);
        }
        fwrite(values, size, count, stream);
    }
    free(values);
    return status;
}

static fs_status write_npy(const fs_run_state *run, size_t index, const char *label,
                           fs_error *error)
{
    const fs_grid *grid = &run->simulation->plan.problem.grid;
    fs_output output;
    FS_TRY(fs_output_open(
        &output, fs_path_in(run->folder, "fields/%s_%s.npy", fields[index].name, label).text,
        error));
    fs_npy_write_header(output.stream, (size_t)fs_grid_ny(grid), (size_t)fs_grid_nx(grid),
                        fs_device_real_size(run->simulation->device));
    return fs_output_close(
        &output, write_values(run->simulation, fields[index].field, output.stream, error), error);
}

static fs_status write_vti(const fs_run_state *run, const char *label, fs_error *error)
{
    const fs_grid *grid = &run->simulation->plan.problem.grid;
    const size_t size = fs_device_real_size(run->simulation->device);
    const uint64_t bytes = fs_grid_nodes(grid) * size;
    const fs_number h = fs_number_text(grid->spacing);
    char extent[64];
    fs_format(extent, sizeof extent, "0 %d 0 %d 0 0", fs_grid_nx(grid) - 1, fs_grid_ny(grid) - 1);
    fs_output output;
    FS_TRY(fs_output_open(&output, fs_path_in(run->folder, "fields/fields_%s.vti", label).text,
                          error));
    fprintf(output.stream,
            "<?xml version=\"1.0\"?>\n"
            "<VTKFile type=\"ImageData\" version=\"1.0\" byte_order=\"LittleEndian\" "
            "header_type=\"UInt64\">\n"
            "<ImageData WholeExtent=\"%s\" Origin=\"0 0 0\" Spacing=\"%s %s %s\">\n"
            "<Piece Extent=\"%s\">\n<PointData Scalars=\"u\">\n",
            extent, h.text, h.text, h.text, extent);
    for (size_t k = 0; k < FS_LENGTH(fields); ++k) {
        fprintf(output.stream,
                "<DataArray type=\"Float%zu\" Name=\"%s\" format=\"appended\" offset=\"%zu\"/>\n",
                8 * size, fields[k].name, k * (size_t)(bytes + sizeof bytes));
    }
    fputs("</PointData>\n</Piece>\n</ImageData>\n<AppendedData encoding=\"raw\">\n_",
          output.stream);
    fs_status status = FS_OK;
    for (size_t k = 0; status == FS_OK && k < FS_LENGTH(fields); ++k) {
        fwrite(&bytes, sizeof bytes, 1, output.stream);
        status = write_values(run->simulation, fields[k].field, output.stream, error);
    }
    fputs("\n</AppendedData>\n</VTKFile>\n", output.stream);
    return fs_output_close(&output, status, error);
}

static bool writes(const fs_run_state *run, int format)
{
    return (fs_plan_word(&run->simulation->plan, FS_KEY_FIELDS) & format) != 0;
}

fs_status fs_arrays_write(const fs_run_state *run, const char *label, fs_error *error)
{
    for (size_t k = 0; writes(run, FS_WRITES_NPY) && k < FS_LENGTH(fields); ++k) {
        FS_TRY(write_npy(run, k, label, error));
    }
    return writes(run, FS_WRITES_VTK) ? write_vti(run, label, error) : FS_OK;
}

fs_status fs_arrays_write_index(const fs_run_state *run, bool with_final, fs_error *error)
{
    if (!writes(run, FS_WRITES_VTK)) {
        return FS_OK;
    }
    fs_output output;
    FS_TRY(fs_output_open(&output, fs_path_in(run->folder, "fields.pvd").text, error));
    fputs("<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"1.0\">\n<Collection>\n",
          output.stream);
    for (size_t k = 0; k < run->film.count; ++k) {
        fprintf(output.stream, "<DataSet timestep=\"%s\" file=\"fields/fields_%04zu.vti\"/>\n",
                fs_number_text(run->film.times[k]).text, k);
    }
    /* With frames, the last of them is the final state. */
    if (with_final && run->film.count == 0) {
        fprintf(output.stream, "<DataSet timestep=\"%s\" file=\"fields/fields_final.vti\"/>\n",
                fs_number_text(fs_run_now(run)->t).text);
    }
    fputs("</Collection>\n</VTKFile>\n", output.stream);
    return fs_output_close(&output, FS_OK, error);
}
