/* Masks, outlines and densities as other programs save them. */
#include "support/support.h"

#include "io/png_file.h"

#define INPUT(name) TEST_DATA "/inputs/" name

static fs_simulation *start_from(const char *path, const char *keys)
{
    return start(test_device(CPU_DOUBLE), "kappa=1; spacing=0.05; shape=file; file=%s; %s", path,
                 keys);
}

static fs_status try_file(const char *path, const char *keys)
{
    char all[sizeof(fs_path) + 256];
    fs_format(all, sizeof all, "kappa=1; shape=file; file=%s; %s", path, keys);
    return try_case(all);
}

static fs_path text_file(const char *name, const char *text)
{
    write_whole(scratch(name).text, text, strlen(text));
    return scratch(name);
}

static void every_saved_form_gives_the_same_region(void **state)
{
    (void)state;
    static const char *const forms[][3] = {{"bool.npy", "", NULL},
                                           {"labels.npy", "", NULL},
                                           {"lzw.tif", "", NULL},
                                           {"one_bit.tif", "", NULL},
                                           {"lossy.jpg", "", NULL},
                                           {"imagej_float.tif", "", "two values"},
                                           {"red.png", "", "two values"},
                                           {"sixteen_bit_255.png", "", "two values"},
                                           {"twelve_bit.png", "", "two values"},
                                           {"zero_one.png", "", "two values"},
                                           {"ilastik.png", "", "2 is read as occupied"},
                                           {"tiled_planes.tif", "", "two values"},
                                           {"labels_8.png", "", "labels"},
                                           {"labels_16.png", "", "labels"},
                                           {"labels_32.tif", "", "labels"},
                                           {"qupath.png", "", "labels"},
                                           {"palette.tif", "", "labels"},
                                           {"white_zero.tif", "", "0 as white"},
                                           {"imagej_inverting.tif", "", "0 as white"},
                                           {"boolean.tif", "", "0 as white"},
                                           {"stack.tif", "page=2", NULL},
                                           {"labels_8.png", "threshold=0", NULL}};
    fs_simulation *expected = start_from(INPUT("colonies.png"), "");
    assert_null(fs_simulation_warning(expected, 0));
    assert_relative(value_of(expected, "area"), 100 * 1001.0 / 4096, 0.005);
    for (size_t k = 0; k < FS_LENGTH(forms); ++k) {
        fs_simulation *found =
            start_from(fs_path_in(INPUT(""), "%s", forms[k][0]).text, forms[k][1]);
        if (difference_of(expected, found, FS_PHI) != 0 ||
            (forms[k][2] == NULL ? fs_simulation_warning(found, 0) != NULL
                                 : !has_warning(found, forms[k][2]))) {
            fail_msg("%s: %g, %s", forms[k][0], difference_of(expected, found, FS_PHI),
                     fs_simulation_warning(found, 0));
        }
        fs_simulation_free(found);
    }
    fs_simulation_free(expected);
}

static void one_label_can_be_kept(void **state)
{
    (void)state;
    static const char *const names[] = {INPUT("labels_16.png"), INPUT("qupath.png"),
                                        INPUT("palette.tif"), INPUT("labels.npy")};
    for (size_t k = 0; k < FS_LENGTH(names); ++k) {
        fs_simulation *simulation = start_from(names[k], "label=5");
        assert_relative(value_of(simulation, "area"), 100 * 218.0 / 4096, 0.005);
        fs_simulation_free(simulation);
        assert_refused(try_file(names[k], "label=99"), "no pixel has that value");
    }
}

static bool is_bright(const fs_raster *mask, long column, long row_from_bottom)
{
    const long x = lround(fmin(fmax((double)column, 0), mask->width - 1));
    const long y = lround(fmin(fmax((double)row_from_bottom, 0), mask->height - 1));
    return mask->values[(mask->height - 1 - y) * mask->width + x] > 127;
}

/* Every node whose pixels within `margin` are all alike must be on their side. */
static void check_sides(const char *path, const char *keys, double margin)
{
    fs_raster mask = read_picture(path);
    fs_simulation *simulation = start_from(path, keys);
    const fs_grid *grid = &simulation->plan.problem.grid;
    double *phi = field_of(simulation, "phi");
    long checked = 0;
    for (int j = 0; j < fs_grid_ny(grid); ++j) {
        for (int i = 0; i < fs_grid_nx(grid); ++i) {
            const double x = (double)i * mask.width / grid->cells_x;
            const double y = (double)j * mask.height / grid->cells_y;
            const bool bright = is_bright(&mask, (long)x, (long)y);
            bool clear = true;
            for (long row = (long)y - 1; row <= (long)y + 1; ++row) {
                for (long column = (long)x - 1; column <= (long)x + 1; ++column) {
                    clear = clear && (is_bright(&mask, column, row) == bright ||
                                      hypot(fmax(fabs(x - (double)column - 0.5) - 0.5, 0),
                                            fmax(fabs(y - (double)row - 0.5) - 0.5, 0)) > margin);
                }
            }
            checked += clear;
            if (clear && (phi[j * fs_grid_nx(grid) + i] < 0) != bright) {
                fail_msg("%s with %s: the node at pixel (%g, %g) is on the wrong side", path, keys,
                         x, y);
            }
        }
    }
    assert_true(checked > 20);
    free(phi);
    free(mask.values);
    fs_simulation_free(simulation);
}

static void nodes_are_on_their_pixels_side(void **state)
{
    (void)state;
    check_sides(INPUT("ragged_wound_a.png"), "", 1);
    check_sides(INPUT("ragged_wound_b.png"), "", 1);
    static const double cells_a_pixel[] = {0.3, 0.77, 1, 2.5, 7};
    static uint32_t pixels[64 * 64];
    uint64_t seed = 9;
    for (size_t trial = 0; trial < 30; ++trial) {
        const int side = 40 + (int)(24 * random_share(&seed));
        const double noise = 2 * random_share(&seed);
        const double waves[2] = {0.5 * random_share(&seed), 0.1 + 0.3 * random_share(&seed)};
        for (int k = 0; k < side * side; ++k) {
            const int row = k / side;
            pixels[k] = sin(waves[0] * (k % side)) + cos(waves[1] * row) >
                                noise * (random_share(&seed) - 0.5)
                            ? 0xFFFFFF
                            : 0;
        }
        assert_ok(fs_png_write(scratch("ragged.png").text, pixels, side, side, &last_error));
        char keys[64];
        fs_format(keys, sizeof keys, "spacing=10/%.0f",
                  side * cells_a_pixel[trial % FS_LENGTH(cells_a_pixel)]);
        check_sides(scratch("ragged.png").text, keys, 1);
    }
}

static void a_small_square_keeps_its_area_and_its_pixels(void **state)
{
    (void)state;
    fs_simulation *simulation = start_from(INPUT("small_square.png"), "spacing=0.025");
    assert_relative(value_of(simulation, "area"), 6.25, 0.01);
    fs_simulation_free(simulation);
    check_sides(INPUT("small_square.png"), "spacing=10/64", 0.49); /* the pixels' centres */
}

static void doubtful_images_get_a_warning(void **state)
{
    (void)state;
    static uint32_t pixels[60 * 60];
    uint64_t seed = 3;
    for (int noise = 0; noise < 20; noise += 19) {
        for (int k = 0; k < 60 * 60; ++k) {
            const int row = k / 60;
            pixels[k] = 0x010101U * (uint32_t)(230 - 5 * hypot(k % 60 - 29.5, row - 29.5) +
                                               noise * (random_share(&seed) - 0.5));
        }
        assert_ok(fs_png_write(scratch("photo.png").text, pixels, 60, 60, &last_error));
        fs_simulation *simulation = start_from(scratch("photo.png").text, "width=12");
        assert_true(has_warning(simulation, "initial.threshold") &&
                    has_warning(simulation, "pixel_size"));
        assert_relative(value_of(simulation, "area"), 120 * FS_PI * pow(20.4 / 60, 2), 0.02);
        fs_simulation_free(simulation);
    }
}

static void a_pixel_size_sets_the_domain(void **state)
{
    (void)state;
    fs_simulation *simulation = start_from(INPUT("lzw.tif"), "pixel_size=0.1");
    assert_near(value_of(simulation, "nx"), 129, 0);
    assert_relative(value_of(simulation, "area"), 10.01, 0.005);
    fs_simulation_free(simulation);
    assert_refused(try_file(INPUT("lzw.tif"), "pixel_size=0.1; width=7"), "make 6.4 x 6.4");
}

static void unfit_files_are_refused_by_cause(void **state)
{
    (void)state;
    assert_refused(try_file(text_file("a.npz", "PK").text, ""),
                   ".npz files are not read (NumPy archive); save");
    assert_refused(try_file(text_file("a.mat", "MATLAB").text, ""), "export it as TIFF");
    assert_refused(try_file(text_file("a.czi", "ZISRAW").text, ""), "export the image");
    assert_refused(try_file(INPUT("stack.tif"), "page=3"), "it has 2");
    assert_refused(try_file(INPUT("lzw.tif"), "threshold=300"), "run from 0 to 255");
    static const char *const names[] = {"lossy.jpg", "labels_32.tif", "red.png"};
    for (size_t k = 0; k < FS_LENGTH(names); ++k) {
        fs_bytes whole = read_whole(fs_path_in(INPUT(""), "%s", names[k]).text);
        write_whole(scratch(names[k]).text, whole.bytes, whole.size * 3 / 4);
        assert_refused(try_file(scratch(names[k]).text, ""), "not a readable");
        fs_bytes_free(&whole);
    }
    assert_refused(try_file(text_file("a.csv", "x,y\n1,1\n2,one\n3,3\n").text, ""),
                   "line 3, column 2: 'one'");
    assert_refused(try_file(text_file("a.csv", "curve,x,y\n0,5,0\n0,6,5\n0,5,10\n").text, ""),
                   "wall to wall");
}

static void outlines_enclose_their_area(void **state)
{
    (void)state;
    static const struct {
        const char *text;
        double area;
    } tables[] = {
        {"2.5 1\n7 1\n7 5\n2.5 5\n", 18},
        {"\xEF\xBB\xBFOutline 1\r\nY (mm);X (mm)\r\n1;2,5\r\n5;2,5\r\n5;7\r\n1;7\r\n", 18},
        {"x,y\n0,0\n4,0\n4,10\n0,10\n", 40},
        {"x,y,curve\n1,1,a\n9,1,a\n9,9,a\n1,9,a\n3,3,b\n5,3,b\n5,5,b\n3,5,b\n", 60},
        {"x,y,curve\n1,1,a\n5,1,a\n5,5,a\n1,5,a\n3,3,b\n3,7,b\n7,7,b\n7,3,b\n", 28}};
    for (size_t k = 0; k < FS_LENGTH(tables); ++k) {
        fs_simulation *simulation = start_from(text_file("outline.csv", tables[k].text).text, "");
        assert_relative(value_of(simulation, "area"), tables[k].area, 1e-3);
        fs_simulation_free(simulation);
    }
    for (int hole = 0; hole < 2; ++hole) {
        cJSON *summary = run_case(test_device(CPU_DOUBLE), "own",
                                  "kappa=1; spacing=0.05; shape=%s; radius=2; centre_x=4; end=0; "
                                  "frames=1; frame_size=100",
                                  hole ? "hole" : "disc");
        fs_simulation *again = start_from(scratch("own/fronts/front_0000.csv").text, "");
        assert_near(value_of(again, "area"), fs_json_number(summary, "area"), 0.005);
        assert_near(miss_of_circle(again, 4, 5, 2), 0, 1e-3);
        fs_simulation_free(again);
        cJSON_Delete(summary);
    }
}

static double mass_of(const char *density)
{
    fs_simulation *simulation =
        start(test_device(CPU_DOUBLE),
              "kappa=1; spacing=0.1; shape=disc; radius=3; centre_y=5.5; density=%s", density);
    const double mass = value_of(simulation, "mass");
    fs_simulation_free(simulation);
    return mass;
}

static void measured_densities_are_resampled(void **state)
{
    (void)state;
    const double mass = mass_of("0.1 + 0.03*x + 0.05*y");
    assert_relative(mass_of(INPUT("density.tif")), mass, 1e-5);
    assert_relative(mass_of(INPUT("density.npy")), mass, 1e-5);
    assert_relative(mass_of(INPUT("density.csv")), mass, 1e-5);
    const double plain = mass_of(text_file("d.csv", "0.1,0.2,0.3\n0.5,0.6,0.9\n").text);
    static const char *const forms[] = {
        "\357\273\277a;b;c\r\n0,1;0,2;0,3\r\n0,5;0,6;0,9\r\n",
        ",0,1,2\n0,0.1,0.2,0.3\n1,0.5,0.6,0.9\n",
        "\"\",\"V1\",\"V2\",\"V3\"\n\"1\",0.1,0.2,0.3\n\"2\",0.5,0.6,0.9",
        "# by numpy\n 1e-1  2e-1 3e-1\n5e-1 6e-1 9e-1\n",
        "sep=;\nPlate 3;;\n;;\n0.1;0.2;0.3\n0.5;0.6;0.9\n"};
    for (size_t k = 0; k < FS_LENGTH(forms); ++k) {
        assert_near(mass_of(text_file("d.csv", forms[k]).text), plain, 0);
    }
    assert_refused(try_case("kappa=1; shape=hole; radius=1; density=" INPUT("density.csv")),
                   "is not finite at x = 0, y = 0, which is occupied");
    assert_refused(try_case("kappa=1; shape=hole; radius=1; density=" INPUT("red.png")),
                   "in colour");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_saved_form_gives_the_same_region),
        cmocka_unit_test(one_label_can_be_kept),
        cmocka_unit_test(nodes_are_on_their_pixels_side),
        cmocka_unit_test(a_small_square_keeps_its_area_and_its_pixels),
        cmocka_unit_test(doubtful_images_get_a_warning),
        cmocka_unit_test(a_pixel_size_sets_the_domain),
        cmocka_unit_test(unfit_files_are_refused_by_cause),
        cmocka_unit_test(outlines_enclose_their_area),
        cmocka_unit_test(measured_densities_are_resampled),
    };
    return RUN_TESTS(tests);
}
