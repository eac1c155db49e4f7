/* The library inside another program: threads, locales and misuse. */
#include "support/support.h"

#include <pthread.h>

#define SMALL                                                                                      \
    TENSION "width=6; height=2; spacing=0.1; position=5.5; amplitude=0.05; wavenumber=pi; "        \
            "end=0.3; frames=3; frame_size=200; fields=npy, vtk;"

typedef struct {
    fs_backend backend;
    fs_case *settings;
    fs_path folder;
    fs_status status;
} job;

static void *run_job(void *context)
{
    job *work = context;
    fs_device *device = NULL;
    work->status = fs_device_open(work->backend, NULL, FS_PRECISION_DOUBLE, 0, &device, NULL);
    if (work->status == FS_OK) {
        work->status =
            fs_run(work->settings, device, work->folder.text, true, NULL, NULL, NULL, NULL);
    }
    fs_device_close(device);
    return NULL;
}

static void check_same_results(const char *a, const char *b)
{
    static const char *const names[] = {"series.csv",
                                        "case.ini",
                                        "spectrum.csv",
                                        "fields.pvd",
                                        "fields/fields_final.vti",
                                        "fronts/front_0002.csv",
                                        "frames/frame_0002.png",
                                        "series.png",
                                        "fronts.png"};
    for (size_t k = 0; k < FS_LENGTH(names); ++k) {
        assert_true(same_files(fs_path_in(scratch(a).text, "%s", names[k]).text,
                               fs_path_in(scratch(b).text, "%s", names[k]).text));
    }
}

static void simulations_run_side_by_side_in_threads(void **state)
{
    (void)state;
    for (fs_backend backend = FS_BACKEND_OPENCL; backend <= FS_BACKEND_CPU; ++backend) {
        fs_case *settings = case_of(SMALL);
        job jobs[] = {{backend, settings, scratch("a"), FS_FAILED},
                      {backend, settings, scratch("b"), FS_FAILED},
                      {backend, settings, scratch("alone"), FS_FAILED}};
        pthread_t threads[2];
        for (int k = 0; k < 2; ++k) {
            assert_int_equal(pthread_create(&threads[k], NULL, run_job, &jobs[k]), 0);
        }
        for (int k = 0; k < 2; ++k) {
            pthread_join(threads[k], NULL);
        }
        run_job(&jobs[2]);
        assert_true(jobs[0].status == FS_OK && jobs[1].status == FS_OK && jobs[2].status == FS_OK);
        check_same_results("a", "alone");
        check_same_results("b", "alone");
        fs_case_free(settings);
    }
}

/* The build makes this locale, and points LOCPATH at it. */
static void a_decimal_comma_locale_changes_nothing(void **state)
{
    (void)state;
    cJSON *plain = run_case(test_device(OPENCL_DOUBLE), "plain", SMALL);
    assert_non_null(setlocale(LC_ALL, "de_DE.UTF-8"));
    job work = {FS_BACKEND_OPENCL, case_of(SMALL), scratch("comma"), FS_FAILED};
    run_job(&work);
    assert_refused(try_case("kappa=1; uf=1.5"), "not 1.5");
    assert_string_equal(localeconv()->decimal_point, ",");
    assert_non_null(setlocale(LC_ALL, "C"));
    assert_ok(work.status);
    check_same_results("plain", "comma");
    fs_bytes text = read_whole(scratch("comma/summary.json").text);
    cJSON *summary = cJSON_Parse((const char *)text.bytes);
    assert_near(fs_json_number(summary, "growth_rate"), fs_json_number(plain, "growth_rate"), 0);
    cJSON_Delete(summary);
    cJSON_Delete(plain);
    fs_bytes_free(&text);
    fs_case_free(work.settings);
}

static void the_number_of_threads_changes_no_bit(void **state)
{
    (void)state;
    fs_device *device = NULL;
    assert_ok(fs_device_open(FS_BACKEND_CPU, NULL, FS_PRECISION_DOUBLE, 3, &device, &last_error));
    fs_simulation *a = finish(start(device, SMALL "spacing=0.025; end=0.05"));
    fs_simulation *b = finish(start(test_device(CPU_DOUBLE), SMALL "spacing=0.025; end=0.05"));
    assert_near(difference_of(a, b, fs_values_of(0)), 0, 0);
    assert_near(value_of(a, "mass"), value_of(b, "mass"), 0);
    fs_simulation_free(a);
    fs_simulation_free(b);
    fs_device_close(device);
}

/* A fixed disc at a steady density. */
static void the_clock_and_the_sums_hold_over_many_single_precision_steps(void **state)
{
    (void)state;
    const char *asked = getenv("FSTEFAN_CLOCK_STEPS");
    const double steps = asked == NULL ? 10000 : strtod(asked, NULL);
    fs_simulation *simulation = start(
        test_device(CPU_SINGLE),
        "kappa=0; growth=0; uf=0.3; density=0.3; shape=disc; radius=3; spacing=1; max_step=0.001");
    const double mass = value_of(simulation, "mass");
    double sum = 0;
    while (value_of(simulation, "t") < 0.001 * steps) {
        assert_ok(fs_simulation_step(simulation, 0.001 * steps, &last_error));
        sum += value_of(simulation, "dt");
    }
    assert_near(value_of(simulation, "steps"), steps, 1);
    assert_relative(sum, 0.001 * steps, 1e-12);
    assert_relative(value_of(simulation, "mass"), mass, 1e-6);
    fs_simulation_free(simulation);
}

static void misuse_is_refused(void **state)
{
    (void)state;
    fs_simulation *simulation = finish(start(test_device(CPU_DOUBLE), SMALL));
    double value = 0;
    assert_refused(fs_simulation_advance(simulation, 0.1, &last_error), "from t = 0.3 to t = 0.1");
    assert_refused(fs_simulation_value(simulation, "aera", &value, &last_error),
                   "did you mean 'area'");
    assert_refused(fs_simulation_field(simulation, "u", &value, 1, &last_error),
                   "1220 values, not 1");
    assert_null(fs_device_property(test_device(CPU_DOUBLE), "colour"));
    fs_simulation_free(simulation);
}

static bool stops_after_one(void *context, double done, double all, const char *warning)
{
    (void)context, (void)all, (void)warning;
    return done < 1;
}

static void an_interrupted_benchmark_keeps_the_sizes_that_it_has_done(void **state)
{
    (void)state;
    fs_case *changes = case_of("frames=0");
    char *text = NULL;
    assert_int_equal(fs_bench(changes, (const int[]){32, 48}, 2, test_device(CPU_DOUBLE), NULL,
                              stops_after_one, NULL, &text, &last_error),
                     FS_FAILED);
    assert_non_null(strstr(last_error.message, "interrupted"));
    cJSON *rows = cJSON_Parse(text);
    assert_int_equal(cJSON_GetArraySize(rows), 1);
    assert_near(fs_json_number(rows->child, "size"), 32, 0);
    assert_true(fs_json_number(rows->child, "colonies_seconds") > 0);
    cJSON_Delete(rows);
    fs_text_free(text);
    fs_case_free(changes);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(simulations_run_side_by_side_in_threads),
        cmocka_unit_test(a_decimal_comma_locale_changes_nothing),
        cmocka_unit_test(the_number_of_threads_changes_no_bit),
        cmocka_unit_test(the_clock_and_the_sums_hold_over_many_single_precision_steps),
        cmocka_unit_test(an_interrupted_benchmark_keeps_the_sizes_that_it_has_done),
        cmocka_unit_test(misuse_is_refused),
    };
    return RUN_TESTS(tests);
}
