/* Starting shapes, masks and arrays. */
#include "support/support.h"

#include "io/png_file.h"

#include <png.h>

/* A disc of radius 2 at (3, 6.5): off centre, so that a flip would show. */
static bool in_disc(double x, double y)
{
    return hypot(x - 3, y - 6.5) < 2;
}

typedef struct {
    int colour_type, depth, interlace, width, height;
    bool by_alpha; /* white all over, and transparent where vacant */
} mask_format;

/* One byte a sample, or two at 16 bits. */
static void fill_mask_row(const mask_format *format, int row, size_t channels,
                          unsigned char *samples)
{
    const size_t bytes = format->depth == 16 ? 2 : 1;
    const int bright = format->colour_type == PNG_COLOR_TYPE_PALETTE
                           ? 1
                           : (1 << (format->depth > 8 ? 8 : format->depth)) - 1;
    for (size_t k = 0; k < (size_t)format->width * channels * bytes; ++k) {
        const size_t column = k / bytes / channels;
        const bool is_alpha = (format->colour_type & PNG_COLOR_MASK_ALPHA) != 0 &&
                              k / bytes % channels == channels - 1;
        const bool inside = in_disc(10 * ((double)column + 0.5) / format->width,
                                    10 - 10 * (row + 0.5) / format->height);
        samples[k] = (unsigned char)(inside || is_alpha != format->by_alpha ? bright : 0);
    }
}

static void write_mask(const char *path, const mask_format *format)
{
    static const png_color palette[] = {{20, 0, 60}, {250, 230, 40}};
    FILE *stream = fopen(path, "wb");
    png_structp png = png_create_write_struct(PNG_LIBPNG_VER_STRING, NULL, NULL, NULL);
    png_infop info = png_create_info_struct(png);
    png_init_io(png, stream);
    png_set_IHDR(png, info, (png_uint_32)format->width, (png_uint_32)format->height, format->depth,
                 format->colour_type, format->interlace, 0, 0);
    if (format->colour_type == PNG_COLOR_TYPE_PALETTE) {
        png_set_PLTE(png, info, palette, 2);
    }
    png_write_info(png, info);
    png_set_packing(png);
    unsigned char *samples = calloc((size_t)format->width, 8);
    for (int pass = png_set_interlace_handling(png); pass > 0; --pass) {
        for (int row = 0; row < format->height; ++row) {
            fill_mask_row(format, row, png_get_channels(png, info), samples);
            png_write_row(png, samples);
        }
    }
    png_write_end(png, info);
    png_destroy_write_struct(&png, &info);
    free(samples);
    fclose(stream);
}

static fs_simulation *start_from(const char *name, const char *keys)
{
    return start(test_device(CPU_DOUBLE),
                 "kappa=-0.1; gamma=0.2; uf=0.5; spacing=0.05; shape=file; file=%s; %s",
                 scratch(name).text, keys);
}

static void every_kind_of_png_gives_the_same_front(void **state)
{
    (void)state;
    static const int kinds[][2] = {{0, 1}, {0, 2}, {0, 4}, {0, 8}, {0, 16}, {2, 8}, {2, 16}, {3, 1},
                                   {3, 2}, {3, 4}, {3, 8}, {4, 8}, {4, 16}, {6, 8}, {6, 16}};
    for (size_t k = 0; k < 2 * FS_LENGTH(kinds); ++k) {
        const mask_format format = {kinds[k / 2][0],
                                    kinds[k / 2][1],
                                    (int)(k % 2),
                                    101,
                                    90,
                                    kinds[k / 2][0] >= 4 && k % 2 == 0};
        write_mask(scratch("mask.png").text, &format);
        fs_simulation *simulation = start_from("mask.png", "");
        assert_near(miss_of_circle(simulation, 3, 6.5, 2), 0, 0.05); /* half a pixel */
        const double bright_pixels = 1132;
        assert_relative(value_of(simulation, "area"), 100 * bright_pixels / (101 * 90), 0.003);
        fs_simulation_free(simulation);
    }
}

/* A stair has a curvature of about one per pixel: 8 to 300 times the disc's. */
static void pixel_stairs_do_not_become_curvature(void **state)
{
    (void)state;
    static const int sizes[] = {40, 150, 400, 1500};
    for (size_t k = 0; k < FS_LENGTH(sizes); ++k) {
        write_mask(scratch("mask.png").text, &(mask_format){0, 1, 0, sizes[k], sizes[k], false});
        fs_simulation *disc = start_from("mask.png", "density=0.4");
        fs_simulation *hole = start_from("mask.png", "invert=true");
        assert_relative((0.5 - value_of(disc, "u_min")) / 0.2, 0.5, 0.35);
        assert_relative((0.5 - value_of(disc, "u_max")) / 0.2, 0.5, 0.35);
        /* The outline keeps the pixels' area, which at 40 a side is 3% above the disc's. */
        const double pixels_area = k == 0 ? 208.0 / 16 : 4 * FS_PI;
        assert_relative(value_of(disc, "perimeter"), 2 * sqrt(FS_PI * pixels_area), 0.005);
        assert_near(value_of(disc, "area") + value_of(hole, "area"), 100, 1e-6);
        fs_simulation_free(disc);
        fs_simulation_free(hole);
    }
}

static void a_mask_may_cross_walls_and_seams(void **state)
{
    (void)state;
    enum { SIDE = 50 };
    static uint32_t pixels[SIDE * SIDE];
    for (int k = 0; k < SIDE * SIDE; ++k) {
        pixels[k] = k % SIDE < 20 ? 0xFFFFFF : 0;
    }
    assert_ok(fs_png_write(scratch("strip.png").text, pixels, SIDE, SIDE, &last_error));
    for (int periodic = 0; periodic < 2; ++periodic) {
        fs_simulation *simulation = start_from("strip.png", periodic ? ALL_PERIODIC : "");
        assert_near(value_of(simulation, "area"), 40, 1e-4);
        assert_near(value_of(simulation, "perimeter"), periodic ? 20 : 10, 1e-4);
        fs_simulation_free(simulation);
    }
}

/* 21 rows of 41 values: x - 6.1 + 0.2 y. */
static void write_array(const char *name, const char *type, bool fortran, int rows)
{
    FILE *stream = fopen(scratch(name).text, "wb");
    char header[128];
    fs_format(header, sizeof header, "{'descr': '%s', 'fortran_order': %s, 'shape': (%d, 41), }",
              type, fortran ? "True" : "False", rows);
    fprintf(stream, "\x93NUMPY%c%c%c%c%-117s\n", 1, 0, 118, 0, header);
    for (int k = 0; k < 21 * 41; ++k) {
        const int i = fortran ? k / 21 : k % 41;
        const int j = fortran ? k % 21 : k / 41;
        const double wide = 0.25 * i - 6.1 + 0.05 * j;
        const float narrow = (float)wide;
        const size_t size = type[2] == '4' ? sizeof narrow : sizeof wide;
        unsigned char bytes[sizeof wide];
        memcpy(bytes, type[2] == '4' ? (const void *)&narrow : (const void *)&wide, size);
        for (size_t m = 0; m < size; ++m) {
            fputc(bytes[type[0] == '>' ? size - 1 - m : m], stream);
        }
    }
    fclose(stream);
}

static void arrays_read_in_any_float_type_and_order(void **state)
{
    (void)state;
    static const char *const types[] = {"<f4", "<f8", ">f4", ">f8"};
    fs_simulation *expected =
        start(test_device(CPU_DOUBLE), "kappa=1; height=5; spacing=0.25; shape=formula; "
                                       "level_set=6.1 - x - 0.2*y; density=x - 6.1 + 0.2*y");
    for (size_t k = 0; k < 2 * FS_LENGTH(types); ++k) {
        write_array("a b\u00E9.npy", types[k / 2], k % 2 == 1, 21);
        const fs_path path = scratch("a b\u00E9.npy");
        fs_simulation *found =
            start(test_device(CPU_DOUBLE),
                  "kappa=1; height=5; spacing=0.25; shape=file; file=%s; invert=yes; density=%s",
                  path.text, path.text);
        assert_near(difference_of(expected, found, FS_PHI), 0, 1e-6);
        assert_near(difference_of(expected, found, fs_values_of(0)), 0, 1e-6);
        fs_simulation_free(found);
    }
    fs_simulation_free(expected);
}

static fs_status try_file(const char *name)
{
    char keys[sizeof(fs_path) + 64];
    fs_format(keys, sizeof keys, "kappa=1; height=5; shape=file; file=%s", scratch(name).text);
    return try_case(keys);
}

static void unfit_files_are_refused(void **state)
{
    (void)state;
    write_array("a.npy", "<f8", false, 20);
    assert_refused(try_file("a.npy"),
                   "has shape (20, 41), but the grid's nodes have (ny, nx) = (21, 41)");
    write_array("a.npy", "<f8", false, 22);
    assert_refused(try_file("a.npy"), "ends before");
    write_array("a.npy", "<c8", false, 21);
    assert_refused(try_file("a.npy"), "floats, integers or booleans");
    write_whole(scratch("a.png").text, "GIF89a, not a PNG", 17);
    assert_refused(try_file("a.png"), "not a readable PNG");
    write_mask(scratch("a.png").text, &(mask_format){0, 8, 0, 1, 1, false});
    assert_refused(try_file("a.png"), "no front: all of it is darker");
    write_mask(scratch("a.png").text, &(mask_format){0, 1, 0, 16385, 2, false});
    assert_refused(try_file("a.png"), "the limit is 16384");
}

static void paths_are_relative_to_the_case_file(void **state)
{
    (void)state;
    static const char text[] = "[model]\nkappa = 1\n[domain]\nspacing = 0.1\n[initial]\nshape = "
                               "file\nfile = mask#1.png # the first\n";
    assert_ok(fs_make_folder(scratch("caf\u00E9 ; 1").text, &last_error));
    write_mask(scratch("caf\u00E9 ; 1/mask#1.png").text, &(mask_format){0, 8, 0, 100, 100, false});
    write_whole(scratch("caf\u00E9 ; 1/case.ini").text, text, strlen(text));
    static const char *const steps[][2] = {{"caf\u00E9 ; 1/case.ini", "first"},
                                           {"first/case.ini", "second"}};
    for (size_t k = 0; k < FS_LENGTH(steps); ++k) {
        fs_case *settings = case_of("end=0.01; frames=0");
        assert_ok(fs_case_read(settings, scratch(steps[k][0]).text, &last_error));
        assert_ok(fs_run(settings, test_device(CPU_DOUBLE), scratch(steps[k][1]).text, false, NULL,
                         NULL, NULL, &last_error));
        fs_case_free(settings);
    }
    assert_true(same_files(scratch("first/series.csv").text, scratch("second/series.csv").text));
    assert_true(same_files(scratch("first/case.ini").text, scratch("second/case.ini").text));
}

static void a_rectangle_has_its_place_and_area(void **state)
{
    (void)state;
    fs_simulation *simulation =
        start(test_device(CPU_DOUBLE),
              "kappa=1; shape=rectangle; size_x=4; size_y=2; centre_x=3.01; density=0.25");
    assert_near(value_of(simulation, "x_min"), 1.01, 1e-3);
    assert_near(value_of(simulation, "x_max"), 5.01, 1e-3);
    assert_near(value_of(simulation, "area"), 8, 0.002);
    assert_relative(value_of(simulation, "mass"), 2, 0.02);
    fs_simulation_free(simulation);
}

/* SplitMix64's first output from seed 0 is 0xE220A8397B1DCDAF. */
static void a_seed_fixes_the_phases(void **state)
{
    (void)state;
    fs_simulation *simulation = start(
        test_device(CPU_DOUBLE), "kappa=1; height=4; spacing=0.05; modes=1; amplitude=0.2; seed=0");
    fs_front front;
    assert_ok(fs_solver_read_front(simulation->solver, &front, &last_error));
    for (size_t k = 0; k < front.count; ++k) {
        assert_near(front.points[k].x,
                    5 + 0.2 * cos(2 * FS_PI * (front.points[k].y / 4 + 0.8833108082136426)), 1e-6);
    }
    free(front.points);
    fs_simulation_free(simulation);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_kind_of_png_gives_the_same_front),
        cmocka_unit_test(pixel_stairs_do_not_become_curvature),
        cmocka_unit_test(a_mask_may_cross_walls_and_seams),
        cmocka_unit_test(arrays_read_in_any_float_type_and_order),
        cmocka_unit_test(unfit_files_are_refused),
        cmocka_unit_test(paths_are_relative_to_the_case_file),
        cmocka_unit_test(a_rectangle_has_its_place_and_area),
        cmocka_unit_test(a_seed_fixes_the_phases),
    };
    return RUN_TESTS(tests);
}
