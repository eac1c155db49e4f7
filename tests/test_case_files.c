/* What people type and editors save, and what must be refused. */
#include "support/support.h"

#include "io/list.h"

static const char clean[] =
    "[model]\nkappa = -0.5\nuf = 0.1\n[initial]\nshape = disc\nradius = 2*pi/5\ncentre_x = 4\n";

static fs_status parse(const void *bytes, size_t size, fs_case **settings)
{
    assert_ok(fs_case_create(settings, &last_error));
    return fs_case_parse(*settings, bytes, size, "case.ini", &last_error);
}

static fs_status try_text(const char *text)
{
    fs_case *settings = NULL;
    const fs_status status = parse(text, strlen(text), &settings);
    fs_case_free(settings);
    return status;
}

static void check_like_clean(const void *bytes, size_t size)
{
    fs_case *expected = NULL;
    fs_case *found = NULL;
    assert_ok(parse(clean, strlen(clean), &expected));
    assert_ok(parse(bytes, size, &found));
    for (fs_key key = 0; key < FS_KEYS; ++key) {
        const fs_setting *a = &expected->settings[key];
        const fs_setting *b = &found->settings[key];
        assert_true((a->text == NULL) == (b->text == NULL) && a->value.word == b->value.word);
        assert_true(a->value.word >= 0 || a->value.number == b->value.number);
    }
    fs_case_free(expected);
    fs_case_free(found);
}

static void untidy_files_read_like_a_clean_one(void **state)
{
    (void)state;
    static const char *const variants[] = {
        "\xEF\xBB\xBF[model]\r\nkappa = -0.5\r\nuf = 0.1\r\n[initial]\r\nshape = disc\r\nradius = "
        "2*pi/5\r\ncentre_x = 4",
        "; caf\xE9 \x93\x81\r[MODEL]\rKappa=\x96"
        "0.5\rUF:1E-1\r[ Initial ]\rShape = Disc\rRadius = 2*PI/5\rCenter_X = 4\r",
        "  [model] ; a = b\n\tkappa = -0.5;x\n    uf = .1 # y = 1\n\n[initial]#\n  shape = "
        "\"disc\" ; z\n  radius = 2 * pi / 5\n centre_x = sqrt (16)\n",
        "[model]\nkappa\u00A0=\u00A0\u22120.5\nuf = 1e\u22121\n[initial]\nshape = "
        "disc\u00A0\nradius = 2\u00D7\u03C0/5\ncentre_x = 2**2\n"};
    for (size_t k = 0; k < FS_LENGTH(variants); ++k) {
        check_like_clean(variants[k], strlen(variants[k]));
    }
}

static void utf16_reads_in_either_order_with_or_without_a_mark(void **state)
{
    (void)state;
    for (size_t order = 0; order < 2; ++order) {
        unsigned char wide[2 * sizeof clean] = {0};
        wide[order] = 0xFF;
        wide[1 - order] = 0xFE;
        for (size_t k = 0; clean[k] != '\0'; ++k) {
            wide[2 + 2 * k + order] = (unsigned char)clean[k];
        }
        check_like_clean(wide, sizeof wide);
        check_like_clean(wide + 2, sizeof wide - 2);
    }
}

static void a_formula_may_be_long_up_to_a_limit(void **state)
{
    (void)state;
    static char text[2 * FS_LONGEST_FORMULA] = "[model]\nkappa = 0";
    for (int k = 0; k < 3000; ++k) {
        fs_append(text, sizeof text, " + 1");
    }
    fs_case *settings = NULL;
    assert_ok(parse(text, strlen(text), &settings));
    assert_near(settings->settings[FS_KEY_KAPPA].value.number, 3000, 0);
    fs_case_free(settings);
    for (int k = 0; k < 3000; ++k) {
        fs_append(text, sizeof text, " + 1");
    }
    assert_refused(try_text(text), "at most 19000 characters");
}

static void errors_in_a_file_give_its_line(void **state)
{
    (void)state;
    assert_refused(try_text("[model]\n\nkapa = 1\n"),
                   "case.ini:3: unknown key 'model.kapa'; did you mean 'model.kappa'?");
    assert_refused(try_text("[domain]\nkappa = 1\n"), "did you mean 'model.kappa'?");
    assert_refused(try_text("kappa = 1\n"), "did you mean 'model.kappa'?");
    assert_refused(try_text("[model]\nkappa = 1\nKAPPA = 2\n"),
                   "case.ini:3: model.kappa is repeated; it was first set on line 2");
    assert_refused(try_text("[initial]\ncentre_x = 1\ncenter_x = 2\n"), "repeated");
    assert_refused(try_text("[model]\nuf = 0,5\n"), "case.ini:2: model.uf: '0,5' holds a comma");
    assert_refused(try_text("[initial]\ndensity = 0,5\n"), "comma");
    assert_refused(try_text("[domain]\nleft = 0,5\n"), "decimal point");
    assert_refused(try_text("[model]\nkappa 1\nuf = x\n"), "case.ini:2: expected");
    assert_refused(try_text("[model] kappa = 1\n"), "case.ini:1: expected");
    assert_refused(try_text("[model]\nkappa =\n"), "has no value");
    assert_refused(try_text("[model]\nkappa = 1 2\n"), "cannot read");
    assert_refused(try_text("[initial]\nlevel_set = x = 3\n"), "lone '='");
    assert_refused(try_text("[initial]\nlevel_set = z - 3\n"), "formula of x, y and r");
}

static void a_file_that_is_not_a_case_is_refused(void **state)
{
    (void)state;
    fs_case *settings = NULL;
    assert_refused(parse("[model]\n\0\0", 10, &settings), "not text");
    assert_refused(fs_case_read(settings, scratch("absent.ini").text, &last_error),
                   "absent.ini: No such file");
    assert_refused(fs_case_read(settings, "/dev/zero", &last_error), "larger than the limit");
    fs_case_free(settings);
}

static void bad_cases_are_refused_by_key_and_cause(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"uf=0.1", "model.kappa: is required"},
        {"kappa=1/0", "model.kappa: '1/0' is not a finite number"},
        {"kappa=1; uf=1", "model.uf: must be at least 0 and below 1"},
        {"kappa=1; spacing=0", "domain.spacing: must be above 0"},
        {"kappa=1; spacing=7", "domain.spacing: 7 gives 1 x 1 cells"},
        {"kappa=1; spacing=1e-5", "the finest spacing that fits is"},
        {"kappa=1; frames=2.5", "output.frames: must be a whole number"},
        {"kappa=1; fields=npy, hdf", "output.fields: 'npy, hdf' is not one of none|npy|vtk"},
        {"kappa=1; gamma=0.1", "model.gamma: with kappa > 0"},
        {"kappa=-2; uf=0.2", "-1/(1 - uf) = -1.25"},
        {"kappa=1; growth=0", "model.growth: a travelling wave needs growth"},
        {"kappa=1; position=9.95; amplitude=0.1; wavenumber=pi/5",
         "initial.position: with amplitude 0.1 the front reaches x = 10.05"},
        {"kappa=1; amplitude=0.1; wavenumber=1",
         "the nearest that do are 0.628318531 and 1.25663706"},
        {"kappa=1; amplitude=0.1; wavenumber=4*pi",
         "initial.wavenumber: this grid resolves at most"},
        {"kappa=1; amplitude=0.1", "initial.wavenumber: is required"},
        {"kappa=1; modes=11", "initial.modes: this grid resolves at most 10"},
        {"kappa=1; shape=disc; radius=2; top=periodic", "domain.top: periodic walls come in pairs"},
        {"kappa=1; shape=disc", "initial.radius: is required"},
        {"kappa=1; shape=disc; radius=20", "initial.radius: the front is outside the domain"},
        {"kappa=1; shape=disc; radius=2; density=x - 5", "initial.density: must not be negative"},
        {"kappa=1; shape=disc; radius=2; density=1/r",
         "initial.density: is not finite at x = 5, y = 5"},
        {"kappa=1; shape=formula; level_set=sqrt(x - 1) - 2",
         "initial.level_set: is not a number at x = 0"},
        {"kappa=1; shape=file; file=absent.png", "initial.file: cannot read"}};
    for (size_t k = 0; k < FS_LENGTH(cases); ++k) {
        assert_refused(try_case(cases[k][0]), cases[k][1]);
    }
}

static void changes_to_a_case_are_reported(void **state)
{
    (void)state;
    fs_simulation *simulation =
        start(test_device(CPU_DOUBLE),
              "kappa=1; spacing=0.3; width=9.9; radius=2; amplitude=0.1; wavenumber=1.2566");
    static const char *const expected[] = {"initial.radius has no effect", "domain.spacing changed",
                                           "domain.width changed", "initial.wavenumber changed"};
    for (size_t k = 0; k < FS_LENGTH(expected); ++k) {
        assert_non_null(strstr(fs_simulation_warning(simulation, k), expected[k]));
    }
    assert_near(value_of(simulation, "spacing"), 10.0 / 33, 0);
    assert_near(value_of(simulation, "nx"), 34, 0);
    assert_near(value_of(simulation, "ny"), 33, 0);
    fs_simulation_free(simulation);
}

static void lists_are_items_or_ranges(void **state)
{
    (void)state;
    static const char *const lists[] = {"-0.3:0.3:7", "-0.3, -0.2,-0.1,0,min(0.1, 2),1/5,0.3"};
    static const double expected[] = {-0.3, -0.2, -0.1, 0, 0.1, 0.2, 0.3};
    fs_numbers numbers;
    for (size_t k = 0; k < FS_LENGTH(lists); ++k) {
        assert_ok(fs_parse_numbers(lists[k], &numbers, &last_error));
        assert_int_equal(numbers.count, FS_LENGTH(expected));
        assert_memory_equal(numbers.values, expected, sizeof expected);
        free(numbers.values);
    }
    static const char *const bad[][2] = {{"1,,2", "empty"},
                                         {"", "empty"},
                                         {"0:1", "first:last:count"},
                                         {"0:1:1e9", "100000"},
                                         {"0:1:0.1", "whole number"}};
    for (size_t k = 0; k < FS_LENGTH(bad); ++k) {
        assert_refused(fs_parse_numbers(bad[k][0], &numbers, &last_error), bad[k][1]);
        free(numbers.values);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(untidy_files_read_like_a_clean_one),
        cmocka_unit_test(utf16_reads_in_either_order_with_or_without_a_mark),
        cmocka_unit_test(a_formula_may_be_long_up_to_a_limit),
        cmocka_unit_test(errors_in_a_file_give_its_line),
        cmocka_unit_test(a_file_that_is_not_a_case_is_refused),
        cmocka_unit_test(bad_cases_are_refused_by_key_and_cause),
        cmocka_unit_test(changes_to_a_case_are_reported),
        cmocka_unit_test(lists_are_items_or_ranges),
    };
    return RUN_TESTS(tests);
}
