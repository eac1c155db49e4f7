/* Fits to the files of a run whose keys are known. */
#include "observations/data.h"
#include "support/support.h"

#define GRID "width=12; height=12; spacing=0.25; end=2;"
#define COLONY GRID "shape=disc; radius=2; density=0.5;"
#define TRUTH "kappa=2; growth=1.3;"
#define KEYS(...) ((const char *const[]){__VA_ARGS__, NULL})

static fs_monitor monitor;

static fs_status read_table(const char *text, fs_data **data)
{
    write_whole(scratch("observed.csv").text, text, strlen(text));
    assert_ok(fs_data_create(data, &last_error));
    return fs_data_read(*data, scratch("observed.csv").text, &last_error);
}

static fs_status try_fit(int device, const char *keys, const char *table,
                         const char *const *free_keys, const char *folder, cJSON **result)
{
    size_t count = 0;
    while (free_keys[count] != NULL) {
        ++count;
    }
    fs_case *settings = case_of("%s", keys);
    fs_data *data = NULL;
    char *json = NULL;
    long calls = 0;
    fs_status status = read_table(table, &data);
    if (status == FS_OK) {
        status = fs_fit(settings, data, free_keys, count, test_device(device),
                        folder == NULL ? NULL : scratch(folder).text, false, monitor, &calls, &json,
                        &last_error);
    }
    if (result != NULL) {
        *result = cJSON_Parse(json);
    }
    fs_text_free(json);
    fs_data_free(data);
    fs_case_free(settings);
    return status;
}

static cJSON *fit(const char *keys, const char *table, const char *const *free_keys)
{
    cJSON *result = NULL;
    assert_ok(try_fit(CPU_DOUBLE, keys, table, free_keys, NULL, &result));
    return result;
}

static double estimate(const cJSON *result, const char *key, const char *member)
{
    return fs_json_number(cJSON_GetObjectItem(cJSON_GetObjectItem(result, "estimates"), key),
                          member);
}

static bool warns(const cJSON *result, const char *words)
{
    char *text = cJSON_Print(cJSON_GetObjectItem(result, "warnings"));
    const bool found = strstr(text, words) != NULL;
    free(text);
    return found;
}

static void check_estimate(const cJSON *result, const char *key, double truth, double tolerance)
{
    assert_true(cJSON_IsTrue(cJSON_GetObjectItem(result, "converged")));
    assert_relative(estimate(result, key, "value"), truth, tolerance);
    assert_true(estimate(result, key, "low") < truth && truth < estimate(result, key, "high"));
}

/* A table of a run's arrays, at five times. */
static fs_path frames_of(const char *folder, const char *keys, const char *column,
                         const char *field)
{
    if (!fs_path_exists(scratch(folder).text)) {
        cJSON_Delete(run_case(test_device(CPU_DOUBLE), folder,
                              "%s; frames=6; frame_size=100; fields=npy", keys));
    }
    fs_path table;
    fs_format(table.text, sizeof table.text, "t,%s\n", column);
    for (int k = 1; k <= 5; ++k) {
        fs_append(table.text, sizeof table.text, "%g,%s/fields/%s_%04d.npy\n", 0.4 * k, folder,
                  field, k);
    }
    return table;
}

static fs_path series_of(const char *keys, const char *column)
{
    fs_simulation *simulation = start(test_device(CPU_DOUBLE), "%s", keys);
    fs_path table;
    fs_format(table.text, sizeof table.text, "t,%s\n", column);
    for (int k = 1; k <= 8; ++k) {
        assert_ok(fs_simulation_advance(simulation, 0.25 * k, &last_error));
        fs_append(table.text, sizeof table.text, "%g,%.9g\n", 0.25 * k,
                  value_of(simulation, column));
    }
    fs_simulation_free(simulation);
    return table;
}

static void fronts_give_the_keys_on_every_device(void **state)
{
    (void)state;
    const fs_path table = frames_of("colony", COLONY TRUTH, "file", "phi");
    for (int device = 0; device < TEST_DEVICES; ++device) {
        cJSON *result = NULL;
        assert_ok(try_fit(device,
                          device % 2 == 0 ? COLONY "kappa=5; growth=3.25"
                                          : COLONY "kappa=0.8; growth=0.52",
                          table.text, KEYS("model.kappa", "model.growth=0.1:10"),
                          device == 0 ? "fit" : NULL, &result));
        check_estimate(result, "model.kappa", 2, 0.003);
        check_estimate(result, "model.growth", 1.3, 0.003);
        assert_true(fs_json_number(result, "rms") < 1e-3);
        cJSON_Delete(result);
    }
    assert_true(fs_path_exists(scratch("fit/fit_front_0004.png").text));
    assert_true(fs_path_exists(scratch("fit/profile_0001.png").text));
    fs_bytes best = read_whole(scratch("fit/case.ini").text);
    assert_relative(strtod(strstr((const char *)best.bytes, "kappa = ") + 8, NULL), 2, 0.003);
    fs_bytes_free(&best);
    assert_refused(try_fit(CPU_DOUBLE, COLONY TRUTH, table.text, KEYS("model.kappa"), "fit", NULL),
                   "--force");
}

static void a_grid_that_is_too_coarse_is_named(void **state)
{
    (void)state;
    cJSON *result = fit(COLONY TRUTH "spacing=1", series_of(COLONY TRUTH "spacing=1", "area").text,
                        KEYS("model.kappa"));
    assert_true(warns(result, "halving domain.spacing would move model.kappa"));
    cJSON_Delete(result);
}

static void the_rms_is_the_distance_between_fronts(void **state)
{
    (void)state;
    cJSON *result =
        fit(GRID "kappa=0; shape=disc; radius=3.3",
            frames_of("still", GRID "kappa=0; shape=disc; radius=3", "file", "phi").text,
            KEYS("model.growth"));
    assert_relative(fs_json_number(result, "rms"), (3.3 * 3.3 - 9) / 6, 0.01);
    assert_true(isnan(estimate(result, "model.growth", "low")) &&
                isnan(estimate(result, "model.growth", "high")));
    assert_true(warns(result, "do not bound model.growth from below"));
    assert_true(warns(result, "too thin for domain.spacing with model.growth above"));
    cJSON_Delete(result);
}

static void a_fit_survives_a_wound_that_closes_too_early(void **state)
{
    (void)state;
#define WOUND GRID "shape=hole; radius=3.2; density=0.8;"
    cJSON *result =
        fit(WOUND "kappa=40; growth=20", frames_of("wound", WOUND TRUTH, "file", "phi").text,
            KEYS("model.kappa", "model.growth"));
    check_estimate(result, "model.kappa", 2, 0.02);
    check_estimate(result, "model.growth", 1.3, 0.05);
    cJSON_Delete(result);
}

static void a_fit_survives_a_first_guess_that_fails(void **state)
{
    (void)state;
    cJSON *result =
        fit(WOUND TRUTH "kappa=10", series_of(WOUND TRUTH, "x_max").text, KEYS("model.kappa"));
    check_estimate(result, "model.kappa", 2, 0.01);
    cJSON_Delete(result);
}

static void densities_give_a_constant_of_a_typed_model(void **state)
{
    (void)state;
#define ALLEE "kappa=1; reaction=3*u*(1-u)*(u-a);" GRID "shape=disc; radius=3; density=0.9;"
    cJSON *result =
        fit("constants.a=-0.1;" ALLEE,
            frames_of("allee", "constants.a=0.2;" ALLEE, "density", "u").text, KEYS("constants.a"));
    check_estimate(result, "constants.a", 0.2, 0.01);
    cJSON_Delete(result);
}

static void a_second_species_and_a_followed_wave_are_fitted(void **state)
{
    (void)state;
    cJSON *result = fit(COLONY TRUTH "outside.kappa=1.25",
                        series_of(COLONY TRUTH "outside.kappa=0.5", "outside_mass").text,
                        KEYS("outside.kappa"));
    check_estimate(result, "outside.kappa", 0.5, 0.01);
    cJSON_Delete(result);
#define WAVE "width=10; height=1; spacing=0.1; end=2; follow=true;"
    result = fit(WAVE "kappa=1", series_of(WAVE "kappa=3", "x_max").text, KEYS("model.kappa"));
    check_estimate(result, "model.kappa", 3, 0.01);
    cJSON_Delete(result);
}

static void keys_that_areas_cannot_separate_have_no_interval(void **state)
{
    (void)state;
    const fs_path table = series_of(COLONY "growth=0; kappa=2", "area");
    const char *const *const ways[] = {KEYS("model.kappa", "initial.density"),
                                       KEYS("model.kappa=0.1:20", "initial.density=0.2:1")};
    for (size_t k = 0; k < FS_LENGTH(ways); ++k) {
        cJSON *result = fit(COLONY "growth=0; kappa=4; density=0.6", table.text, ways[k]);
        assert_relative(estimate(result, "model.kappa", "value") *
                            estimate(result, "initial.density", "value"),
                        1, 0.005);
        assert_true(isnan(estimate(result, "model.kappa", "low")) &&
                    isnan(estimate(result, "model.kappa", "high")));
        assert_true(isnan(estimate(result, "initial.density", "low")) &&
                    isnan(estimate(result, "initial.density", "high")));
        assert_true(warns(result, "cannot separate model.kappa and initial.density"));
        cJSON_Delete(result);
    }
}

static void bounds_and_refused_trials_hold_the_search(void **state)
{
    (void)state;
    const fs_path table = series_of(COLONY TRUTH, "area");
    cJSON *result = fit(COLONY TRUTH "kappa=1", table.text, KEYS("model.kappa=:1.5"));
    assert_near(estimate(result, "model.kappa", "value"), 1.5, 0);
    assert_true(isnan(estimate(result, "model.kappa", "high")) && warns(result, "at its bound"));
    cJSON_Delete(result);
    /* Any uf from the capacity up is refused. */
    result = fit(COLONY TRUTH "uf=0.2; density=1",
                 series_of(COLONY TRUTH "uf=0.9; density=1", "area").text, KEYS("model.uf"));
    check_estimate(result, "model.uf", 0.9, 0.005);
    cJSON_Delete(result);
    result = fit(COLONY TRUTH, "t,area\n2,50\n", KEYS("model.kappa"));
    assert_true(fs_json_number(result, "rms") < 0.5 &&
                isnan(estimate(result, "model.kappa", "low")) && warns(result, "too few values"));
    cJSON_Delete(result);
}

static bool stop_soon(void *calls, double t, double end, const char *warning)
{
    (void)warning;
    assert_true(t >= 0 && t <= end);
    return ++*(long *)calls < 250;
}

static void an_interrupted_fit_keeps_its_best(void **state)
{
    (void)state;
    cJSON *result = NULL;
    const fs_path table = series_of(COLONY TRUTH, "area");
    monitor = stop_soon;
    const fs_status status = try_fit(CPU_DOUBLE, COLONY TRUTH "kappa=5", table.text,
                                     KEYS("model.kappa"), "stopped", &result);
    monitor = NULL;
    assert_ok(status);
    assert_true(cJSON_IsFalse(cJSON_GetObjectItem(result, "converged")) &&
                warns(result, "interrupted"));
    assert_relative(estimate(result, "model.kappa", "value"), 2, 0.5);
    assert_true(fs_path_exists(scratch("stopped/case.ini").text) &&
                fs_path_exists(scratch("stopped/fit_area.png").text));
    cJSON_Delete(result);
}

static void tables_from_spreadsheets_read_alike(void **state)
{
    (void)state;
    static const char *const tables[] = {
        "t,area\n0.5,12.5\n1,20\n1,21\n",
        ("\xEF\xBB\xBFPlate 3;;\r\n;;\r\nWell;Time (h);Area "
         "[mm2]\r\nB;1;20\r\nA;0,5;12,5\r\n;;\r\nC;1;21\r\nD;2;NA\r\n"),
        "\"\",\"area\",\"t\",\"file\"\n\"1\",12.5,0.5,NA\n\"2\",20,1,\n\"3\",21,1\n"};
    for (size_t k = 0; k < FS_LENGTH(tables); ++k) {
        fs_data *data = NULL;
        assert_ok(read_table(tables[k], &data));
        assert_int_equal(data->count, 3);
        const fs_datum *earliest = &data->items[data->items[1].t < data->items[0].t];
        assert_true(earliest->t == 0.5 && earliest->value == 12.5 && data->items[2].value == 21);
        fs_data_free(data);
    }
}

static void bad_requests_name_their_cause(void **state)
{
    (void)state;
    static const char *const tables[][2] = {
        {"frame,area\n1,2\n", "'frame', 'area'; a column 't'"},
        {"t,aera\n1,2\n", "'t', 'aera'; the one to fit"},
        {"t,area,time\n1,2,3\n", "two columns"},
        {"t,area\n1,2\n,3\n", "line 3 needs a time"},
        {"t,area\n1,2\n-1,3\n", "line 3: t must be at least 0"},
        {"t,area\n1,2,5\n", "line 2 has more cells"},
        {"t,area\n1,big\n", "line 2, column 2"},
        {"t,area\n0,2\n", "nothing after t = 0"},
        {"t,area,file\n1,2,\n2,3,absent.png\n", "line 3: "},
        {"t,outside_mass\n1,2\n", "line 2: outside_mass needs"}};
    for (size_t k = 0; k < FS_LENGTH(tables); ++k) {
        assert_refused(
            try_fit(CPU_DOUBLE, COLONY TRUTH, tables[k][0], KEYS("model.kappa"), "none", NULL),
            tables[k][1]);
    }
    static const char *const keys[][2] = {{"model.kapa", "did you mean"},
                                          {"model.growth=2:3", "outside 2:3"},
                                          {"model.growth=3", "LOW:HIGH"},
                                          {"model.growth=3:1", "below HIGH"},
                                          {"domain.spacing", "cannot be fitted"},
                                          {"model.motility", "not a number"},
                                          {"initial.lobes", "sweep"},
                                          {"constants.m", "not in the case"},
                                          {"Model.Kappa", "twice"}};
    for (size_t k = 0; k < FS_LENGTH(keys); ++k) {
        assert_refused(try_fit(CPU_DOUBLE, COLONY TRUTH, "t,area\n1,20\n",
                               KEYS("model.kappa", keys[k][0]), "none", NULL),
                       keys[k][1]);
    }
    assert_false(fs_path_exists(scratch("none").text));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(fronts_give_the_keys_on_every_device),
        cmocka_unit_test(a_grid_that_is_too_coarse_is_named),
        cmocka_unit_test(the_rms_is_the_distance_between_fronts),
        cmocka_unit_test(a_fit_survives_a_wound_that_closes_too_early),
        cmocka_unit_test(a_fit_survives_a_first_guess_that_fails),
        cmocka_unit_test(densities_give_a_constant_of_a_typed_model),
        cmocka_unit_test(a_second_species_and_a_followed_wave_are_fitted),
        cmocka_unit_test(keys_that_areas_cannot_separate_have_no_interval),
        cmocka_unit_test(bounds_and_refused_trials_hold_the_search),
        cmocka_unit_test(an_interrupted_fit_keeps_its_best),
        cmocka_unit_test(tables_from_spreadsheets_read_alike),
        cmocka_unit_test(bad_requests_name_their_cause),
    };
    return RUN_TESTS(tests);
}
