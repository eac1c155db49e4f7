/* Feeds arbitrary bytes to the readers that the project wrote itself. */
#include "fuzz/readers.h"

#include "base/text.h"
#include "case/measured.h"
#include "io/decode.h"
#include "io/list.h"
#include "io/npy.h"
#include "io/plate.h"
#include "observations/data.h"
#include "run/checkpoint.h"
#include "solver/device.h"
#include "start/mask.h"
#include "start/polygon_fill.h"

#include <stdlib.h>
#include <string.h>
#include <zlib.h>

static void require(bool holds)
{
    if (!holds) {
        abort();
    }
}

/* Decoded text is valid UTF-8, and a case that was read can be written and read again. */
static void fuzz_case(const uint8_t *data, size_t size)
{
    char *text = NULL;
    if (fs_decode_text(data, size, &text, NULL) == FS_OK) {
        char *repaired = strdup(text);
        fs_repair_utf8(repaired);
        require(strcmp(text, repaired) == 0);
        free(repaired);
        free(text);
    }
    fs_case *settings = NULL;
    fs_error error;
    require(fs_case_create(&settings, NULL) == FS_OK);
    if (fs_case_parse(settings, data, size, "/case.ini", &error) == FS_OK) {
        text = fs_case_text(settings);
        require(fs_case_parse(settings, (const uint8_t *)text, strlen(text), "/case.ini", &error) ==
                FS_OK);
        free(text);
    }
    fs_case_free(settings);
}

static void fuzz_list(const uint8_t *data, size_t size)
{
    char *text = strndup((const char *)data, size);
    fs_numbers numbers;
    const bool read = fs_parse_numbers(text, &numbers, NULL) == FS_OK;
    for (size_t k = 0; read && k < numbers.count; ++k) {
        require(isfinite(numbers.values[k]));
    }
    free(numbers.values);
    free(text);
}

static void fuzz_npy(const uint8_t *data, size_t size)
{
    fs_npy array;
    if (fs_npy_parse(data, size, &array, NULL) == FS_OK) {
        (void)fs_npy_at(&array, array.rows - 1, array.columns - 1);
    }
}

/* The checksum is added here, so that changes reach what lies behind it. */
static void fuzz_checkpoint(const uint8_t *data, size_t size)
{
    const uint32_t checksum = (uint32_t)crc32_z(0, data, size);
    uint8_t *bytes = malloc(size + sizeof checksum);
    memcpy(bytes, data, size);
    memcpy(bytes + size, &checksum, sizeof checksum);
    fs_device *device = NULL;
    require(fs_device_open(FS_BACKEND_CPU, NULL, FS_PRECISION_DOUBLE, 1, &device, NULL) == FS_OK);
    device->backend.memory = 4e6;
    const fs_bytes content = {bytes, size + sizeof checksum, false};
    fs_run_state run = {0};
    fs_bytes series;
    fs_desk desk;
    require(fs_desk_open(&desk, device, NULL) == FS_OK);
    if (fs_checkpoint_read(&content, "/checkpoint", NULL, device, &run, &series, NULL) == FS_OK) {
        fs_history_note(&run.history, &run.simulation->plan, run.simulation->solver, &desk, true,
                        NULL);
        if (fs_simulation_step(run.simulation, INFINITY, NULL) == FS_OK) {
            fs_history_note(&run.history, &run.simulation->plan, run.simulation->solver, &desk,
                            false, NULL);
        }
    }
    fs_desk_close(&desk);
    fs_run_state_free(&run);
    fs_device_close(device);
    free(bytes);
}

/* Any image, array or table, as a mask, outlines or a curve, on a small grid. */
static void fuzz_plane(const uint8_t *data, size_t size, fs_plane plane)
{
    const fs_bytes file = {data, size, false};
    const fs_grid grid = {.cells_x = 12, .cells_y = 9, .spacing = 1};
    float phi[13 * 10];
    fs_warnings warnings = {0};
    fs_raster_request request = {plane, false, true, &warnings};
    fs_dataset found;
    const bool is_small =
        fs_dataset_parse(&file, "a.csv", &request, FS_AS_REGION, &found, NULL) == FS_OK &&
        fs_raster_size(&found.raster) < 20000;
    fs_dataset_free(&found);
    request.size_only = false;
    fs_mask mask = {0};
    if (is_small &&
        fs_dataset_parse(&file, "a.csv", &request, FS_AS_REGION, &found, NULL) == FS_OK) {
        if (found.polygons.count > 0) {
            fs_polygons_level_set(&found.polygons, &grid, phi, &warnings, NULL);
        } else {
            (void)fs_measured_at(&found, &grid, 12, 0);
        }
        if (found.raster.values != NULL &&
            fs_mask_of(&found.raster, (fs_mask_rule){NAN, NAN, false, true}, &mask, &warnings,
                       NULL) == FS_OK) {
            fs_mask_level_set(&mask, &grid, phi, NULL);
        }
    }
    free(mask.levels);
    fs_dataset_free(&found);
    request.size_only = true;
    if (fs_dataset_parse(&file, "a.csv", &request, FS_AS_DENSITY, &found, NULL) == FS_OK) {
        for (size_t k = 1; k < found.curve.count; ++k) {
            require(found.curve.knots[k].place > found.curve.knots[k - 1].place);
        }
    }
    fs_dataset_free(&found);
}

static void fuzz_dataset(const uint8_t *data, size_t size)
{
    fuzz_plane(data, size, (fs_plane){.page = 1});
}

static void fuzz_stack(const uint8_t *data, size_t size)
{
    fuzz_plane(data, size, (fs_plane){.page = 2});
    fuzz_plane(data, size, (fs_plane){.page = 1, .channel = 2});
    fuzz_plane(data, size, (fs_plane){.page = 2, .channel = 2});
}

static void fuzz_observations(const uint8_t *data, size_t size)
{
    char *text = strndup((const char *)data, size);
    const void *const array = "an array";
    const size_t array_size = 8;
    fs_data *read = NULL;
    fs_error error;
    require(fs_data_create(&read, NULL) == FS_OK);
    fs_data_read_text(read, text, &array, &array_size, 1, &error);
    fs_case *settings = NULL;
    fs_data *of_case = NULL;
    require(fs_case_of_text("[constants]\ndose = 0\n[fields]\nc = inside\n", &settings, NULL) ==
            FS_OK);
    fs_data_for(read, settings, &of_case, &error);
    for (size_t k = 0; k < of_case->count; ++k) {
        require(isfinite(of_case->items[k].t));
        (void)fs_unit_of(of_case->items[k].unit.text);
        (void)fs_bare_name(of_case->items[k].experiment);
    }
    fs_data_free(of_case);
    fs_case_free(settings);
    fs_data_free(read);
    free(text);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    void (*const readers[FUZZ_READERS])(const uint8_t *, size_t) = {
        fuzz_case,    fuzz_list,  fuzz_npy,         fuzz_checkpoint,
        fuzz_dataset, fuzz_stack, fuzz_observations};
    if (size > 0) {
        readers[data[0] % FUZZ_READERS](data + 1, size - 1);
    }
    return 0;
}
