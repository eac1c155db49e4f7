/* Runs that stop and go on. */
#include "support/support.h"

#include <gif_lib.h>
#include <unistd.h>
#include <zlib.h>

/* Also the case of data/checkpoint_v1. */
#define RIPPLE                                                                                     \
    TENSION "width=6; height=2; spacing=0.125; position=5; amplitude=0.05; wavenumber=pi; "        \
            "frame_size=100; fields=npy;"
#define MERGER                                                                                     \
    "kappa=3; width=5; height=4; spacing=0.05; shape=formula; frame_size=100; fields=npy; "        \
    "level_set=min(r, hypot(x - 1, y - 1)) - 0.8;"
/* Also the case of data/checkpoint_v2. */
#define RIVALS                                                                                     \
    "kappa=8; constants.m=1; motility=u^m; outside.kappa=0.1; follow=true; width=6; height=1; "    \
    "spacing=0.1; amplitude=0.05; wavenumber=2*pi; frame_size=100; fields=npy; film=true;"
/* The case of data/checkpoint_v3. */
#define JUMP TENSION "width=3; height=3; spacing=0.1; shape=disc; radius=1.2; frame_size=100;"
/* The case of data/checkpoint_v4. */
#define GRADED "kappa=0.5; width=27; height=0.425; spacing=0.025; position=26; frame_size=100;"

/* With spacing 0.085, the case of data/checkpoint_v5. */
#define LANDSCAPE                                                                                  \
    "maps.soil=" TEST_DATA                                                                         \
    "/inputs/labels.npy; kappa=1 + 9*(t > 0.05); diffusivity=1 + tanh(soil);"                      \
    "reaction=u*((soil > 0) - u) - 9*u*(0.08 < t < 0.2); left=0.5 + y*t; follow=true;"             \
    "shape=formula; level_set=x - 24.03; width=27.2; height=0.425; frame_size=100;"

/* The case of data/checkpoint_v6. Its filter comes on in the run. */
#define RECEDING                                                                                   \
    "kappa=1; uf=0.5; smoothing=0.2; density=0; width=3; height=3; spacing=0.1; shape=hole; "      \
    "radius=0.7; frame_size=100;"

/* The case of data/checkpoint_v7. */
#define FIELDS                                                                                     \
    "kappa=1; attraction=c; diffusivity=0.5 + s; fields.c=everywhere; c.steady=true; c.left=1; "   \
    "c.reaction=-u*c;"                                                                             \
    "fields.s=inside; s.diffusivity=0; s.reaction=4*u - s; measures.cover=integral(u > 0.2); "     \
    "width=3; height=3;"                                                                           \
    "spacing=0.1; shape=disc; radius=0.9; frame_size=100; fields=npy;"

/* The case of data/checkpoint_v8. */
#define DROP                                                                                       \
    "geometry=axisymmetric; steady=true; kappa=1; gamma=-0.1; reaction=0.5; shape=disc; "          \
    "radius=0.9; lobes=3; amplitude=0.1; width=3; height=1.5; spacing=0.1; frame_size=100;"

/* The case of data/checkpoint_v9, but for the maps' files. */
#define SEASON                                                                                     \
    "maps.m=" TEST_DATA "/inputs/labels.npy; maps.warmth=" TEST_DATA                               \
    "/inputs/warmth.csv; kappa=1; growth=warmth*(1 + (m == 0)); "                                  \
    "start=-0.2; shape=disc; radius=0.9; width=3; height=3; spacing=0.1; frame_size=100;"

static bool stop_after(void *steps_left, double t, double end, const char *warning)
{
    (void)t, (void)end;
    return warning != NULL || --*(int *)steps_left >= 0;
}

static void run_until(int which, const char *folder, int steps, const char *keys)
{
    fs_case *settings = case_of("%s end=0.4; frames=5", keys);
    char *summary = NULL;
    assert_ok(fs_run(settings, test_device(which), scratch(folder).text, true, stop_after, &steps,
                     &summary, &last_error));
    assert_non_null(strstr(summary, steps < 0 ? "interrupted" : "finished"));
    fs_text_free(summary);
    fs_case_free(settings);
}

static fs_status resume(int which, const char *folder, const char *keys)
{
    fs_case *changes = case_of("%s", keys);
    const fs_status status =
        fs_resume(scratch(folder).text, changes, test_device(which), NULL, NULL, NULL, &last_error);
    fs_case_free(changes);
    return status;
}

static bool match(const char *name)
{
    return same_files(fs_path_in(scratch("whole").text, "%s", name).text,
                      fs_path_in(scratch("broken").text, "%s", name).text);
}

static void copy_checkpoint(const char *from, const char *folder)
{
    fs_bytes content = read_whole(from);
    assert_ok(fs_make_folder(scratch(folder).text, &last_error));
    write_whole(fs_path_in(scratch(folder).text, "checkpoint").text, content.bytes, content.size);
    fs_bytes_free(&content);
}

static double series_gap(const char *a, const char *b)
{
    static csv_table first;
    first = *read_csv(scratch(a).text, "");
    const csv_table *second = read_csv(scratch(b).text, "");
    double gap = 0;
    for (size_t column = FS_SERIES_AREA; column < FS_SERIES_OUTSIDE_MASS; ++column) {
        gap += fabs(first.rows[first.count - 1][column] - second->rows[second->count - 1][column]);
    }
    return gap;
}

static void a_resumed_run_ends_on_the_same_bits(void **state)
{
    (void)state;
    static const char *const cases[] = {RIPPLE, MERGER};
    static const int stops[] = {0, 1, 17};
    for (int k = 0; k < 2 * TEST_DEVICES; ++k) {
        run_until(k / 2, "whole", 100000, cases[k % 2]);
        for (size_t stop = 0; stop < FS_LENGTH(stops); ++stop) {
            run_until(k / 2, "broken", stops[stop], cases[k % 2]);
            assert_ok(resume(k / 2, "broken", ""));
            assert_true(match("series.csv") && match("fields/u_final.npy") &&
                        match("fields/phi_final.npy"));
            assert_true(match("frames/frame_0003.png") && match("fronts.png") && match("case.ini"));
        }
    }
}

static int frames_in_film(const char *name)
{
    int code = 0;
    GifFileType *film = DGifOpenFileName(scratch(name).text, &code);
    const int frames = film != NULL && DGifSlurp(film) == GIF_OK ? film->ImageCount : 0;
    DGifCloseFile(film, &code);
    return frames;
}

static void typed_terms_two_species_and_a_moving_grid_resume_too(void **state)
{
    (void)state;
    for (int which = 0; which < TEST_DEVICES; ++which) {
        run_until(which, "whole", 100000, RIVALS);
        run_until(which, "broken", 12, RIVALS);
        assert_in_range(frames_in_film("broken/film.gif"), 1, 4);
        assert_ok(resume(which, "broken", ""));
        assert_true(match("series.csv") && match("fields/v_final.npy") && match("case.ini"));
        assert_true(match("film.gif"));
        assert_int_equal(frames_in_film("broken/film.gif"), 5);
    }
}

static void the_checkpoint_alone_is_enough_on_another_back_end(void **state)
{
    (void)state;
    run_until(CPU_DOUBLE, "whole", 100000, MERGER);
    run_until(CPU_DOUBLE, "broken", 30, MERGER);
    copy_checkpoint(scratch("broken/checkpoint").text, "moved");
    assert_ok(resume(OPENCL_DOUBLE, "moved", ""));
    assert_near(series_gap("whole/series.csv", "moved/series.csv"), 0, 1e-10);
}

static void a_finished_run_can_be_extended(void **state)
{
    (void)state;
    cJSON_Delete(run_case(test_device(CPU_DOUBLE), "whole", RIPPLE "end=1; frames=5"));
    cJSON_Delete(run_case(test_device(CPU_DOUBLE), "broken", RIPPLE "end=0.5; frames=3"));
    assert_refused(resume(CPU_DOUBLE, "broken", "end=0.2"),
                   "time.end: the run is already at t = 0.5");
    assert_refused(resume(CPU_DOUBLE, "broken", "kappa=-0.4"), "model.kappa: cannot change");
    assert_ok(resume(CPU_DOUBLE, "broken", "end=1"));
    assert_true(match("series.csv") && match("fields/u_0004.npy") && match("case.ini"));
}

static void format_version_1_still_opens(void **state)
{
    (void)state;
    copy_checkpoint(TEST_DATA "/checkpoint_v1", "old");
    assert_ok(resume(CPU_DOUBLE, "old", "end=0.4"));
    run_until(CPU_DOUBLE, "whole", 100000, RIPPLE);
    assert_near(series_gap("whole/series.csv", "old/series.csv"), 0, 1e-3);
    assert_true(fs_path_exists(scratch("old/frames/frame_0004.png").text));
}

static void format_version_2_still_opens(void **state)
{
    (void)state;
    /* From area on: the last row when the release that wrote the sample resumes it, in its own
     * steps. */
    static const double released[] = {3.211251, 1.001995, 2.256605, 3.196128, 3.224911,
                                      0.014392, 0,        1,        1.947010};
    copy_checkpoint(TEST_DATA "/checkpoint_v2", "second");
    assert_ok(resume(CPU_DOUBLE, "second", "end=0.4"));
    const csv_table *series = read_csv(scratch("second/series.csv").text, "");
    for (size_t k = 0; k < FS_LENGTH(released); ++k) {
        assert_near(series->rows[series->count - 1][FS_SERIES_AREA + k], released[k], 2e-4);
    }
    for (size_t k = 0; k < series->count; ++k) {
        const double *row = series->rows[k];
        assert_true(row[FS_SERIES_T] > 0.2 ? fabs(row[FS_SERIES_BALANCE]) < 1e-3
                                           : isnan(row[FS_SERIES_BALANCE]));
    }
    assert_true(fs_path_exists(scratch("second/fields/v_0004.npy").text));
}

static void format_version_3_still_opens(void **state)
{
    (void)state;
    copy_checkpoint(TEST_DATA "/checkpoint_v3", "third");
    assert_ok(resume(CPU_DOUBLE, "third", "end=0.4"));
    fs_bytes copy = read_whole(scratch("third/case.ini").text);
    char *text = strndup((const char *)copy.bytes, copy.size);
    assert_non_null(strstr(text, "grading = off"));
    free(text);
    fs_bytes_free(&copy);
    run_until(CPU_DOUBLE, "whole", 100000, JUMP);
    assert_near(series_gap("whole/series.csv", "third/series.csv"), 0, 1e-3);
    const csv_table *series = read_csv(scratch("third/series.csv").text, "");
    for (size_t k = 0; k < series->count; ++k) {
        assert_near(series->rows[k][FS_SERIES_BALANCE - 1], 0, 0.01); /* no outside_mass */
    }
}

static void format_version_4_still_opens(void **state)
{
    (void)state;
    copy_checkpoint(TEST_DATA "/checkpoint_v4", "fourth");
    assert_ok(resume(CPU_DOUBLE, "fourth", "end=0.4"));
    run_until(CPU_DOUBLE, "whole", 100000, GRADED);
    assert_near(series_gap("whole/series.csv", "fourth/series.csv"), 0, 1e-5);
}

static void format_version_5_still_opens(void **state)
{
    (void)state;
    copy_checkpoint(TEST_DATA "/checkpoint_v5", "fifth");
    assert_ok(resume(CPU_DOUBLE, "fifth", "end=0.4"));
    run_until(CPU_DOUBLE, "whole", 100000, LANDSCAPE "spacing=0.085;");
    assert_near(series_gap("whole/series.csv", "fifth/series.csv"), 0,
                1e-3); /* its steps were others */
}

static void format_version_6_still_opens(void **state)
{
    (void)state;
    copy_checkpoint(TEST_DATA "/checkpoint_v6", "sixth");
    assert_ok(resume(CPU_DOUBLE, "sixth", "end=0.4"));
    run_until(CPU_DOUBLE, "whole", 100000, RECEDING);
    assert_near(series_gap("whole/series.csv", "sixth/series.csv"), 0, 1e-5);
}

static void format_version_7_still_opens(void **state)
{
    (void)state;
    copy_checkpoint(TEST_DATA "/checkpoint_v7", "seventh");
    assert_ok(resume(CPU_DOUBLE, "seventh", "end=0.4"));
    run_until(CPU_DOUBLE, "whole", 100000, FIELDS);
    assert_near(series_gap("whole/series.csv", "seventh/series.csv"), 0, 1e-5);
    assert_true(fs_path_exists(scratch("seventh/fields/s_final.npy").text));
}

static void format_version_8_still_opens(void **state)
{
    (void)state;
    copy_checkpoint(TEST_DATA "/checkpoint_v8", "eighth");
    assert_ok(resume(CPU_DOUBLE, "eighth", "end=0.4"));
    run_until(CPU_DOUBLE, "whole", 100000, DROP);
    assert_near(series_gap("whole/series.csv", "eighth/series.csv"), 0, 1e-5);
}

static void format_version_9_still_opens(void **state)
{
    (void)state;
    copy_checkpoint(TEST_DATA "/checkpoint_v9", "ninth");
    assert_ok(resume(CPU_DOUBLE, "ninth", "end=0.4"));
    run_until(CPU_DOUBLE, "whole", 100000, SEASON);
    assert_near(series_gap("whole/series.csv", "ninth/series.csv"), 0, 1e-5);
}

static void coupled_fields_resume_to_the_bit(void **state)
{
    (void)state;
    for (int which = 0; which < TEST_DEVICES; ++which) {
        run_until(which, "whole", 100000, FIELDS);
        run_until(which, "broken", 9 * which, FIELDS);
        assert_ok(resume(which, "broken", ""));
        assert_true(match("series.csv") && match("fields/c_final.npy") &&
                    match("fields/s_final.npy"));
        assert_true(match("frames/frame_0004.png") && match("series.png"));
    }
}

static void a_landscape_resumes_to_the_bit(void **state)
{
    (void)state;
    run_until(CPU_DOUBLE, "whole", 100000, LANDSCAPE);
    run_until(CPU_DOUBLE, "broken", 0, LANDSCAPE);
    for (bool has_finished = false; !has_finished;) {
        int steps = 23;
        char *summary = NULL;
        assert_ok(fs_resume(scratch("broken").text, NULL, test_device(CPU_DOUBLE), stop_after,
                            &steps, &summary, &last_error));
        has_finished = strstr(summary, "finished") != NULL;
        fs_text_free(summary);
    }
    assert_true(match("series.csv") && match("frames/frame_0004.png"));
}

static void a_damaged_checkpoint_is_refused_and_harms_nothing(void **state)
{
    (void)state;
    run_until(CPU_DOUBLE, "whole", 5, RIPPLE);
    run_until(CPU_DOUBLE, "broken", 5, RIPPLE);
    const fs_path path = scratch("broken/checkpoint");
    fs_bytes content = read_whole(path.text);
    unsigned char *bytes = (unsigned char *)content.bytes;
    for (size_t at = 0; at < content.size; at += content.size / 37) {
        write_whole(path.text, bytes, at);
        assert_refused(resume(CPU_DOUBLE, "broken", ""), "damaged");
        bytes[at] ^= 4;
        write_whole(path.text, bytes, content.size);
        assert_refused(resume(CPU_DOUBLE, "broken", ""), "damaged");
        bytes[at] ^= 4;
    }
    bytes[8] = 99;
    const uint32_t checksum = (uint32_t)crc32_z(0, bytes, content.size - sizeof checksum);
    memcpy(bytes + content.size - sizeof checksum, &checksum, sizeof checksum);
    write_whole(path.text, bytes, content.size);
    assert_refused(resume(CPU_DOUBLE, "broken", ""), "format version 99");
    assert_true(match("series.csv") && match("case.ini"));
    fs_bytes_free(&content);
}

/* Writes to /dev/full fail as on a full disk. */
static void a_full_disk_spares_the_last_checkpoint(void **state)
{
    (void)state;
    run_until(CPU_DOUBLE, "whole", 100000, RIPPLE);
    static const char *const files[] = {"checkpoint", "frames/frame_0002.png", "fields/u_0003.npy"};
    for (size_t k = 0; k < FS_LENGTH(files); ++k) {
        run_until(CPU_DOUBLE, "broken", 5, RIPPLE);
        assert_int_equal(
            symlink("/dev/full",
                    fs_path_in(scratch("broken").text, "%s" FS_TEMPORARY_SUFFIX, files[k]).text),
            0);
        assert_failed(resume(CPU_DOUBLE, "broken", ""), "No space left");
        assert_ok(resume(CPU_DOUBLE, "broken", ""));
        assert_true(match("series.csv"));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_resumed_run_ends_on_the_same_bits),
        cmocka_unit_test(typed_terms_two_species_and_a_moving_grid_resume_too),
        cmocka_unit_test(the_checkpoint_alone_is_enough_on_another_back_end),
        cmocka_unit_test(a_finished_run_can_be_extended),
        cmocka_unit_test(format_version_1_still_opens),
        cmocka_unit_test(format_version_2_still_opens),
        cmocka_unit_test(format_version_3_still_opens),
        cmocka_unit_test(format_version_4_still_opens),
        cmocka_unit_test(format_version_5_still_opens),
        cmocka_unit_test(format_version_6_still_opens),
        cmocka_unit_test(format_version_7_still_opens),
        cmocka_unit_test(format_version_8_still_opens),
        cmocka_unit_test(format_version_9_still_opens),
        cmocka_unit_test(coupled_fields_resume_to_the_bit),
        cmocka_unit_test(a_landscape_resumes_to_the_bit),
        cmocka_unit_test(a_damaged_checkpoint_is_refused_and_harms_nothing),
        cmocka_unit_test(a_full_disk_spares_the_last_checkpoint),
    };
    return RUN_TESTS(tests);
}
