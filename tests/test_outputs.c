/* The files of a run. */
#include "support/support.h"

#include "base/digits.h"
#include "draw/pen.h"
#include "io/dataset.h"
#include "io/npy.h"
#include "io/png_file.h"
#include "start/source.h"

#include <cairo.h>
#include <unistd.h>

#define SMALL                                                                                      \
    TENSION "height=2; spacing=0.1; position=8; amplitude=0.05; wavenumber=pi; end=0.4; "          \
            "frame_size=301;"

static bool exists(const char *name)
{
    return fs_path_exists(scratch(name).text);
}

static void a_run_writes_its_summary_and_series(void **state)
{
    (void)state;
    cJSON *summary = run_case(test_device(OPENCL_DOUBLE), "run", SMALL "frames=5");
    static const char *const texts[][2] = {
        {"outcome", "finished"}, {"backend", "opencl"}, {"precision", "double"}};
    for (size_t k = 0; k < FS_LENGTH(texts); ++k) {
        assert_string_equal(fs_json_string(summary, texts[k][0]), texts[k][1]);
    }
    assert_near(fs_json_number(summary, "nx"), 101, 0);
    assert_near(fs_json_number(summary, "ny"), 20, 0);
    assert_near(fs_json_number(summary, "dominant_wavenumber"), FS_PI, 1e-12);
    assert_near(fs_json_number(summary, "theory_q_max"), 1.557143, 1e-5);
    const csv_table *series = read_csv(scratch("run/series.csv").text, "");
    assert_near((double)series->count, fs_json_number(summary, "steps") + 1, 0);
    static const double first[FS_SERIES_OUTSIDE_MASS] = {0,    0,    16,   2.01228, NAN,
                                                         7.95, 8.05, 0.05, 0.0507,  1};
    for (size_t column = 0; column < FS_SERIES_OUTSIDE_MASS; ++column) {
        assert_true(isnan(first[column]) || fabs(series->rows[0][column] - first[column]) < 1e-3);
    }
    for (size_t k = 1; k < series->count; ++k) {
        assert_near(series->rows[k][FS_SERIES_T] - series->rows[k - 1][FS_SERIES_T],
                    series->rows[k][FS_SERIES_DT], 1e-15);
    }
    assert_near(series->rows[series->count - 1][FS_SERIES_T], 0.4, 0);
    const csv_table *spectrum = read_csv(scratch("run/spectrum.csv").text, "0,");
    assert_near(spectrum->rows[0][1], 0.05, 1e-5);
    assert_near(spectrum->rows[1][1], 0, 1e-5);
    assert_true(exists("run/fronts.png") && exists("run/series.png") && exists("run/spectrum.png"));
    cJSON_Delete(summary);
}

static void frames_have_one_even_size_and_show_the_front(void **state)
{
    (void)state;
    cJSON_Delete(run_case(test_device(CPU_SINGLE), "film", SMALL "frames=5"));
    assert_false(exists("film/frames/frame_0005.png"));
    fs_raster first = read_picture(scratch("film/frames/frame_0000.png").text);
    fs_raster last = read_picture(scratch("film/frames/frame_0004.png").text);
    assert_true(first.width == last.width && first.height == last.height && first.width % 2 == 0 &&
                first.height % 2 == 0);
    assert_memory_not_equal(first.values, last.values, fs_raster_size(&first) * sizeof(float));
    free(first.values);
    free(last.values);
    const csv_table *front = read_csv(scratch("film/fronts/front_0000.csv").text, "0,");
    assert_near(front->rows[0][1], 0, 0);
    assert_near(front->rows[front->count - 1][1], 2, 1e-12);
    for (size_t k = 0; k < front->count; ++k) {
        assert_near(front->rows[k][0], 8 + 0.05 * cos(FS_PI * front->rows[k][1]), 1e-4);
    }
}

static void arrays_hold_the_fields(void **state)
{
    (void)state;
    for (int which = 0; which < TEST_DEVICES; ++which) {
        cJSON_Delete(run_case(test_device(which), "arrays", SMALL "fields=npy, vtk"));
        fs_simulation *simulation = finish(start(test_device(which), SMALL));
        double *u = field_of(simulation, "u");
        fs_bytes npy = read_whole(scratch("arrays/fields/u_final.npy").text);
        fs_bytes vti = read_whole(scratch("arrays/fields/fields_final.vti").text);
        fs_npy array;
        assert_ok(fs_npy_parse(npy.bytes, npy.size, &array, &last_error));
        assert_true(array.rows == 20 && array.columns == 101);
        for (size_t k = 0; k < array.rows * array.columns; ++k) {
            assert_near(fs_npy_at(&array, k / 101, k % 101), u[k], 1e-8);
        }
        assert_near(u[100], 0.1, 0);
        const char *appended = strstr((const char *)vti.bytes, "\n_");
        assert_non_null(strstr((const char *)vti.bytes, "WholeExtent=\"0 100 0 19 0 0\""));
        assert_memory_equal(appended + 2 + sizeof(uint64_t), array.data,
                            array.rows * array.columns * array.item_size);
        assert_true(exists("arrays/fields.pvd") && exists("arrays/fields/phi_final.npy") &&
                    !exists("arrays/frames"));
        fs_bytes_free(&npy);
        fs_bytes_free(&vti);
        free(u);
        fs_simulation_free(simulation);
    }
}

static fs_status try_run(const char *folder, bool overwrite, const char *keys)
{
    fs_case *settings = case_of(SMALL "frames=2; %s", keys);
    const fs_status status = fs_run(settings, test_device(CPU_DOUBLE), scratch(folder).text,
                                    overwrite, NULL, NULL, NULL, &last_error);
    fs_case_free(settings);
    return status;
}

static void results_are_overwritten_only_on_request_and_only_results(void **state)
{
    (void)state;
    assert_refused(try_run("kept", false, "position=20"), "outside the domain");
    assert_false(exists("kept"));
    assert_ok(try_run("kept", false, "frames=4; fields=npy"));
    write_whole(scratch("kept/frames/frame_best.png").text, "mine", 4);
    assert_refused(try_run("kept", false, ""), "already holds results");
    assert_refused(try_run("kept", true, "position=20"), "outside the domain");
    char keys[sizeof(fs_path) + 64];
    fs_format(keys, sizeof keys, "shape=file; left=1; top=periodic; bottom=periodic; file=%s",
              scratch("kept/fields/phi_final.npy").text);
    assert_refused(try_run("kept", true, keys), "would overwrite");
    assert_true(exists("kept/frames/frame_0003.png"));
    assert_ok(try_run("kept", true, ""));
    assert_true(exists("kept/frames/frame_best.png") && !exists("kept/frames/frame_0003.png") &&
                !exists("kept/fields"));
}

static void a_run_that_overflows_fails_and_keeps_what_it_wrote(void **state)
{
    (void)state;
    assert_failed(try_run("overflow", false, "shape=disc; radius=0.5; density=1e100"),
                  "no longer finite");
    fs_bytes summary = read_whole(scratch("overflow/summary.json").text);
    assert_non_null(strstr((const char *)summary.bytes, "\"failed\""));
    assert_true(exists("overflow/frames/frame_0000.png") &&
                read_csv(scratch("overflow/series.csv").text, "")->count == 1);
    fs_bytes_free(&summary);
}

static void a_run_without_a_front_ends_normally(void **state)
{
    (void)state;
    cJSON *summary =
        run_case(test_device(CPU_DOUBLE), "filled",
                 "kappa=2; shape=hole; radius=0.5; spacing=0.1; frames=3; frame_size=100");
    assert_string_equal(fs_json_string(summary, "outcome"), "filled");
    const csv_table *series = read_csv(scratch("filled/series.csv").text, "");
    assert_near(series->rows[series->count - 1][FS_SERIES_AREA], 100, 1e-10);
    assert_true(isnan(series->rows[series->count - 1][FS_SERIES_X_MIN]) &&
                exists("filled/frames/frame_0001.png"));
    cJSON_Delete(summary);
}

static void user_text_stays_text(void **state)
{
    (void)state;
    cJSON *list = cJSON_CreateArray();
    cJSON *row = fs_json_add_row(list);
    fs_json_add_text(row, "a", "=1+\"x\",\ny\xFF");
    cJSON_AddNumberToObject(row, "b", -0.1);
    assert_ok(fs_table_write_csv(scratch("text.csv").text, list, &last_error));
    fs_bytes csv = read_whole(scratch("text.csv").text);
    assert_string_equal((const char *)csv.bytes, "a,b\n\" =1+\"\"x\"\",\ny?\",-0.1\n");
    fs_bytes_free(&csv);
    cJSON_Delete(list);
}

static void a_picture_has_the_same_bytes_wherever_its_memory_lies(void **state)
{
    (void)state;
    cJSON_Delete(run_case(test_device(CPU_DOUBLE), "plots", SMALL "frames=0"));
    const fs_path first = scratch("plots/series.png");
    const fs_path copy = scratch("copy.png");
    cairo_surface_t *picture = cairo_image_surface_create_from_png(first.text);
    void *spacers[600];
    for (size_t k = 0; k < FS_LENGTH(spacers); ++k) {
        spacers[k] = malloc(100000);
        assert_ok(fs_png_write(copy.text, (uint32_t *)(void *)cairo_image_surface_get_data(picture),
                               cairo_image_surface_get_width(picture),
                               cairo_image_surface_get_height(picture), &last_error));
        assert_true(same_files(first.text, copy.text));
    }
    for (size_t k = 0; k < FS_LENGTH(spacers); ++k) {
        free(spacers[k]);
    }
    cairo_surface_destroy(picture);
}

/* The two runs have one area, title and length. */
static void a_run_without_a_front_plots_its_mass(void **state)
{
    (void)state;
    for (int k = 0; k < 2; ++k) {
        cJSON_Delete(run_case(test_device(CPU_DOUBLE), k == 0 ? "sparse" : "dense",
                              "shape=everywhere; spacing=1; end=1; frames=0; density=%g", 0.2 + k));
    }
    assert_false(same_files(scratch("sparse/series.png").text, scratch("dense/series.png").text));
}

static void any_number_of_threads_writes_the_same_bytes(void **state)
{
    (void)state;
    static const char *const files[] = {"frames/frame_0000.png", "frames/frame_0011.png",
                                        "fronts/front_0006.csv", "series.csv", "fronts.png"};
    for (int threads = 1; threads <= 5; threads += 4) {
        fs_device *device = NULL;
        assert_ok(fs_device_open(FS_BACKEND_CPU, NULL, FS_PRECISION_DOUBLE, threads, &device,
                                 &last_error));
        cJSON_Delete(run_case(device, threads == 1 ? "alone" : "many",
                              "kappa=1; outside.kappa=0.2; width=3.01; height=4.13; spacing=0.01; "
                              "shape=formula; level_set=r - 1 - 0.2*sin(3*theta);"
                              "density=0.6 + 0.2*sin(5*y); end=0.002; frames=12; frame_size=200"));
        fs_device_close(device);
    }
    for (size_t k = 0; k < FS_LENGTH(files); ++k) {
        fs_bytes both[2];
        assert_ok(fs_map_file(fs_path_in(scratch("alone").text, "%s", files[k]).text, &both[0],
                              &last_error));
        assert_ok(fs_map_file(fs_path_in(scratch("many").text, "%s", files[k]).text, &both[1],
                              &last_error));
        assert_int_equal(both[0].size, both[1].size);
        assert_memory_equal(both[0].bytes, both[1].bytes, both[0].size);
        fs_bytes_free(&both[0]);
        fs_bytes_free(&both[1]);
    }
}

/* A folder takes the place of a frame. */
static bool block_a_frame(void *path, double t, double end, const char *warning)
{
    (void)end, (void)warning;
    return t == 0 || fs_make_folder(path, NULL) == FS_OK;
}

static void a_frame_that_cannot_be_written_stops_the_run_and_no_checkpoint_claims_it(void **state)
{
    (void)state;
    for (int which = CPU_DOUBLE; which <= OPENCL_DOUBLE; ++which) {
        const fs_path folder = scratch(which == CPU_DOUBLE ? "cpu" : "opencl");
        fs_path blocked = fs_path_in(folder.text, "frames/frame_0003.png");
        fs_case *settings = case_of(
            "kappa=1; spacing=0.2; end=2; frames=21; frame_size=100; checkpoint_seconds=1e-6");
        assert_failed(fs_run(settings, test_device(which), folder.text, false, block_a_frame,
                             blocked.text, NULL, &last_error),
                      "frame_0003.png");
        assert_false(fs_path_exists(fs_path_in(folder.text, "frames/frame_0005.png").text));
        assert_int_equal(rmdir(blocked.text), 0);
        assert_ok(fs_resume(folder.text, NULL, test_device(which), NULL, NULL, NULL, &last_error));
        for (int k = 0; k < 21; ++k) {
            assert_true(fs_path_exists(fs_path_in(folder.text, "frames/frame_%04d.png", k).text));
        }
        fs_case_free(settings);
    }
}

static void assert_digits(double value)
{
    fs_number fast;
    fs_number usual;
    *fs_put_all_digits(fast.text, value) = '\0';
    fs_format(usual.text, sizeof usual.text, "%.17g", value);
    assert_string_equal(fast.text, usual.text);
}

static void a_fronts_numbers_have_the_digits_that_printf_gives(void **state)
{
    (void)state;
    uint64_t seed = 1;
    assert_digits(0), assert_digits(INFINITY), assert_digits(-1.2345678901234567e-300);
    for (int decade = -6; decade <= 18; ++decade) {
        const double power = pow(10, decade);
        assert_digits(power), assert_digits(nextafter(power, 0)),
            assert_digits(nextafter(power, 1e99));
        for (int k = 0; k < 10000; ++k) {
            const double value = power * (20 * fs_next_random(&seed) - 10);
            assert_digits(value), assert_digits(round(value));
            assert_digits((float)value); /* often a tie */
        }
    }
}

static void a_pen_drops_points_and_stays_within_sight_of_them(void **state)
{
    (void)state;
    enum { POINTS = 20000 };
    cairo_surface_t *surface = cairo_image_surface_create(CAIRO_FORMAT_A8, 1, 1);
    fs_pen pen = {.canvas = cairo_create(surface)};
    static fs_spot spots[POINTS];
    for (int k = 0; k < POINTS; ++k) {
        /* Petals, with a spike of one point. */
        const double angle = 6.0 * k / POINTS;
        const double radius = 50 + 20 * fabs(sin(5 * angle)) + (k == 777 ? 9 : 0);
        spots[k] = (fs_spot){100 + radius * cos(angle), 100 + radius * sin(angle)};
        fs_pen_to(&pen, spots[k].x, spots[k].y);
    }
    fs_pen_lift(&pen);
    cairo_path_t *path = cairo_copy_path(pen.canvas);
    assert_in_range(path->num_data / 2, 50, POINTS / 50);
    cairo_set_line_width(pen.canvas, 0.12);
    cairo_set_tolerance(pen.canvas, 0.005);
    cairo_set_line_cap(pen.canvas, CAIRO_LINE_CAP_ROUND);
    cairo_set_line_join(pen.canvas, CAIRO_LINE_JOIN_ROUND);
    for (int k = 0; k < POINTS; k += 7) {
        assert_true(cairo_in_stroke(pen.canvas, spots[k].x, spots[k].y));
    }
    cairo_path_destroy(path);
    cairo_destroy(pen.canvas);
    cairo_surface_destroy(surface);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_run_writes_its_summary_and_series),
        cmocka_unit_test(frames_have_one_even_size_and_show_the_front),
        cmocka_unit_test(arrays_hold_the_fields),
        cmocka_unit_test(results_are_overwritten_only_on_request_and_only_results),
        cmocka_unit_test(a_run_that_overflows_fails_and_keeps_what_it_wrote),
        cmocka_unit_test(a_run_without_a_front_ends_normally),
        cmocka_unit_test(user_text_stays_text),
        cmocka_unit_test(a_fronts_numbers_have_the_digits_that_printf_gives),
        cmocka_unit_test(a_pen_drops_points_and_stays_within_sight_of_them),
        cmocka_unit_test(a_picture_has_the_same_bytes_wherever_its_memory_lies),
        cmocka_unit_test(a_run_without_a_front_plots_its_mass),
        cmocka_unit_test(any_number_of_threads_writes_the_same_bytes),
        cmocka_unit_test(a_frame_that_cannot_be_written_stops_the_run_and_no_checkpoint_claims_it),
    };
    return RUN_TESTS(tests);
}
