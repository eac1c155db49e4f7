/* What must be true of any case. FSTEFAN_FIRST_DRAW and FSTEFAN_DRAWS choose which are drawn. */
#include "support/random_case.h"

#include "base/json.h"

typedef enum { ENDS, GRADING, MOVING, MASS, RESUMING, CHECKS } check;

static const char *const check_names[CHECKS] = {"the run ends", "auto agrees with off",
                                                "a moved case gives the moved answer",
                                                "mass is kept", "a resumed run is the same"};

typedef struct {
    long made[CHECKS], failed[CHECKS];
    double worst[CHECKS]; /* share of its tolerance */
    long coarsened, refined;
} tally;

typedef struct {
    random_case drawn;
    long number;
    tally *all;
} trial;

static bool judge(const trial *test, check kind, double miss, double tolerance, const char *remark)
{
    ++test->all->made[kind];
    test->all->worst[kind] = fmax(test->all->worst[kind], miss == 0 ? 0 : miss / tolerance);
    if (miss <= tolerance) {
        return true;
    }
    ++test->all->failed[kind];
    printf("; Draw %ld, on device %d, fails the check that %s: %.3g is over %.3g. %s\n",
           test->number, test->drawn.device, check_names[kind], miss, tolerance, remark);
    for (int is_moved = 0; is_moved <= (kind == MOVING || kind == ENDS); ++is_moved) {
        fs_case *settings = case_from_draw(&test->drawn, is_moved, "");
        char *text = fs_case_text(settings);
        printf("%s%s\n", is_moved ? "; The moved case:\n" : "", text);
        free(text);
        fs_case_free(settings);
    }
    fflush(stdout);
    return false;
}

/* NULL if it does not end. The longest sound runs are those whose front touches a held wall. */
static fs_simulation *simulate(const trial *test, bool is_moved, const char *more,
                               double *first_mass)
{
    const double most_steps = 20000;
    fs_case *settings = case_from_draw(&test->drawn, is_moved, more);
    fs_simulation *run = NULL;
    fs_status status =
        fs_simulation_create(settings, test_device(test->drawn.device), &run, &last_error);
    fs_case_free(settings);
    const double end = status == FS_OK ? fs_plan_number(&run->plan, FS_KEY_END) : 0;
    if (status == FS_OK && first_mass != NULL) {
        *first_mass = value_of(run, "mass");
    }
    while (status == FS_OK && value_of(run, "t") < end && run->watch.outcome == FS_RUNNING &&
           value_of(run, "steps") <= most_steps) {
        status = fs_simulation_step(run, end, &last_error);
    }
    if (!judge(test, ENDS, status == FS_OK ? value_of(run, "steps") : INFINITY, most_steps,
               status == FS_OK ? more : last_error.message)) {
        fs_simulation_free(run);
        return NULL;
    }
    return run;
}

/* The largest root mean square difference over any square of 8 by 8 nodes, of any field. The
 * second run is a moved one if `moved` is not NULL, and else it may have half the spacing. */
static double local_difference(fs_simulation *a, fs_simulation *b, const random_case *moved)
{
    enum { SIDE = 8 };
    const int nx = (int)value_of(a, "nx");
    const int ny = (int)value_of(a, "ny");
    const size_t finer = (size_t)lround(value_of(a, "spacing") / value_of(b, "spacing"));
    const size_t other_nx = (size_t)value_of(b, "nx");
    double largest = 0;
    FS_FOR_EACH_FIELD (field, &a->plan.problem.model) {
        double *first = field_of(a, field->name);
        double *second = field_of(b, field->name);
        for (int corner = 0; corner < nx * ny; ++corner) {
            double sum = 0;
            for (int k = 0; corner % nx % SIDE == 0 && corner / nx % SIDE == 0 && k < SIDE * SIDE;
                 ++k) {
                const int i = (corner % nx + k % SIDE) % nx;
                const int j = (corner / nx + k / SIDE) % ny;
                const size_t node = moved != NULL ? moved_node(moved, i, j)
                                                  : finer * ((size_t)j * other_nx + (size_t)i);
                const bool is_solid =
                    a->shore != NULL && (isnan(first[j * nx + i]) || isnan(second[node]));
                sum += is_solid ? 0 : pow(first[j * nx + i] - second[node], 2);
            }
            largest = isnan(sum) ? INFINITY : fmax(largest, sqrt(sum) / SIDE);
        }
        free(first);
        free(second);
    }
    return largest;
}

/* Of the uniform grid, against half its spacing. */
static double own_error(const trial *test, bool is_moved)
{
    char finer[64];
    fs_format(finer, sizeof finer, "spacing=%g", test->drawn.spacing / 2);
    fs_simulation *coarse = simulate(test, is_moved, "grading=off", NULL);
    fs_simulation *fine = simulate(test, is_moved, finer, NULL);
    const double error = coarse != NULL && fine != NULL ? local_difference(coarse, fine, NULL) : 0;
    fs_simulation_free(coarse);
    fs_simulation_free(fine);
    return error;
}

/* The two runs take slightly different steps. Where that shows, as on a front that fingers or at an
 * edge that moves, they may differ as much as the case itself errs. */
static void check_alike(const trial *test, check kind, fs_simulation *run, const char *more)
{
    const bool is_moved = kind == MOVING;
    fs_simulation *other = simulate(test, is_moved, more, NULL);
    if (other == NULL) {
        return;
    }
    const double miss = local_difference(run, other, is_moved ? &test->drawn : NULL);
    double tolerance = 1e-4;
    if (miss > tolerance) {
        ++test->all->refined;
        const double error =
            fmin(own_error(test, false), is_moved ? own_error(test, true) : INFINITY);
        tolerance = fmax(tolerance, 4 * error); /* two errors, of which a halving shows half */
    }
    judge(test, kind, miss, tolerance, "");
    fs_simulation_free(other);
}

/* A front's start, or a reaction that jumps, errs at first order; over 1% must then be warned of.
 */
static void check_mass(const trial *test, const fs_simulation *run, double first_mass)
{
    const bool is_smooth = !test->drawn.has_front && strstr(test->drawn.keys, "u > 0.6") == NULL;
    if (test->drawn.is_closed && is_smooth) {
        judge(test, MASS, fabs(value_of(run, "mass") / first_mass - 1), 1e-4, "");
    } else if (!has_warning(run, "not accurate") && !strstr(test->drawn.keys, "domain.obstacles") &&
               !run->plan.problem.model.fields->is_steady) {
        judge(test, MASS, fabs(value_of(run, "balance")), is_smooth ? 2e-3 : 0.01,
              "That is its balance.");
    }
}

static bool stop_after(void *steps_left, double t, double end, const char *warning)
{
    (void)end;
    return warning != NULL || t == 0 || --*(long *)steps_left > 0;
}

static void check_resuming(const trial *test, fs_simulation *whole)
{
    uint64_t seed = test->drawn.seed;
    long steps = (long)(random_share(&seed) * value_of(whole, "steps"));
    fs_device *device = test_device(test->drawn.device);
    fs_case *settings = case_from_draw(&test->drawn, false, "");
    char *text = NULL;
    fs_status status =
        fs_run(settings, device, scratch("run").text, true, stop_after, &steps, NULL, &last_error);
    if (status == FS_OK) {
        status = fs_resume(scratch("run").text, NULL, device, NULL, NULL, &text, &last_error);
    }
    cJSON *summary = cJSON_Parse(text == NULL ? "{}" : text);
    double miss = 0;
    static const char *const names[] = {"t", "steps", "mass", "area", "a_mass", "m"};
    for (size_t k = 0; k < FS_LENGTH(names) - (whole->plan.settings->field_count > 0 ? 0 : 2);
         ++k) {
        miss += fabs(fs_json_number(summary, names[k]) - value_of(whole, names[k])) /
                fmax(fabs(value_of(whole, names[k])), 1e-300);
    }
    judge(test, RESUMING, miss, 1e-14, status == FS_OK ? "" : last_error.message);
    cJSON_Delete(summary);
    fs_text_free(text);
    fs_case_free(settings);
}

static void try_draw(long number, int seam_cells, tally *all)
{
    const trial test = {draw_case((uint64_t)number, seam_cells), number, all};
    double first_mass = NAN;
    fs_simulation *run = simulate(&test, false, "", &first_mass);
    if (run == NULL) {
        return;
    }
    fs_census census;
    assert_ok(fs_solver_census(run->solver, &census, &last_error));
    if (census.graded_blocks > census.finest_blocks) {
        all->coarsened += census.solved[1].all > 0;
        check_alike(&test, GRADING, run, "grading=off");
    }
    if (run->plan.shape != FS_WAVE) {
        check_alike(&test, MOVING, run, "");
    }
    check_mass(&test, run, first_mass);
    if (seam_cells == 0) {
        check_resuming(&test, run);
    }
    fs_simulation_free(run);
}

static void report(const tally *all)
{
    long failed = 0;
    printf("%ld cases ended on a grid with coarse leaves\n", all->coarsened);
    printf("%ld comparisons needed the case's own error\n", all->refined);
    for (check kind = 0; kind < CHECKS; ++kind) {
        printf("%s: %ld checks, %ld failed; the worst is %.2g of its tolerance\n",
               check_names[kind], all->made[kind], all->failed[kind], all->worst[kind]);
        failed += all->failed[kind];
    }
    assert_true(all->made[GRADING] > 0);
    assert_int_equal(failed, 0);
}

static long asked(const char *name, long usual)
{
    const char *text = getenv(name);
    return text == NULL ? usual : strtol(text, NULL, 10);
}

static void any_case_is_sound(void **state)
{
    (void)state;
    tally all = {0};
    const long first = asked("FSTEFAN_FIRST_DRAW", 1);
    for (long number = first; number < first + asked("FSTEFAN_DRAWS", 12); ++number) {
        try_draw(number, 0, &all);
    }
    report(&all);
}

/* The last block before a seam may have any width. */
static void so_is_one_with_any_remainder_across_a_seam(void **state)
{
    (void)state;
    tally all = {0};
    for (int remainder = 0; remainder < FS_BLOCK; ++remainder) {
        try_draw(-asked("FSTEFAN_FIRST_DRAW", 1) - remainder,
                 (4 + remainder % 3) * FS_BLOCK + remainder, &all);
    }
    report(&all);
}

int main(int count, char **words)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(any_case_is_sound),
        cmocka_unit_test(so_is_one_with_any_remainder_across_a_seam),
    };
#ifdef __SANITIZE_ADDRESS__
    cmocka_set_skip_filter("*seam"); /* it repeats the other's work */
#endif
    if (count > 1) {
        cmocka_set_test_filter(words[1]);
    }
    return RUN_TESTS(tests);
}
