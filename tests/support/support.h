/* What the C tests share. Every helper fails the test rather than return an error. */
#ifndef TEST_SUPPORT_H
#define TEST_SUPPORT_H

#include "base/system.h"
#include "base/text.h"
#include "io/dataset.h"
#include "io/table.h"
#include "output/columns.h"
#include "study/compare.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#define TENSION "kappa=-0.5; uf=0.1; gamma=0.1;"
#define ALL_PERIODIC "left=periodic; right=periodic; bottom=periodic; top=periodic;"

enum { CPU_DOUBLE, OPENCL_DOUBLE, CPU_SINGLE, OPENCL_SINGLE, TEST_DEVICES };

/* Where the helpers and tests keep the last error. */
extern fs_error last_error;

void check_ok(fs_status status, const char *file, int line);
void check_error(fs_status status, fs_status expected, const char *words, const char *file,
                 int line);
void check_near(double value, double expected, double tolerance, const char *file, int line);
#define assert_ok(status) check_ok(status, __FILE__, __LINE__)
/* The message must hold `words`. */
#define assert_refused(status, words) check_error(status, FS_BAD_INPUT, words, __FILE__, __LINE__)
#define assert_failed(status, words) check_error(status, FS_FAILED, words, __FILE__, __LINE__)
#define assert_near(value, expected, tolerance)                                                    \
    check_near(value, expected, tolerance, __FILE__, __LINE__)
#define assert_relative(value, expected, tolerance) assert_near((value) / (expected), 1, tolerance)

/* Opened once. A missing OpenCL device fails the test. */
fs_device *test_device(int which);
/* Every group of tests ends with this, which closes the devices and removes the scratch folder. */
int test_teardown(void **state);
#define RUN_TESTS(tests) cmocka_run_group_tests(tests, NULL, test_teardown)

/* Cases are written "kappa=1; shape=disc", without sections; a later key wins. */
fs_case *case_of(const char *format, ...) FS_PRINTF(1);
fs_status try_case(const char *keys);
fs_simulation *start(fs_device *device, const char *format, ...) FS_PRINTF(2);
/* The simulation at its case's end. */
fs_simulation *finish(fs_simulation *simulation);
/* Runs a case in a scratch folder, without frames unless it asks, and returns the summary. */
cJSON *run_case(fs_device *device, const char *folder, const char *format, ...) FS_PRINTF(3);

double value_of(const fs_simulation *simulation, const char *name);
/* Release with free. */
double *field_of(fs_simulation *simulation, const char *name);
double difference_of(fs_simulation *a, fs_simulation *b, fs_array array);
/* The largest distance of the front from a circle. */
double miss_of_circle(fs_simulation *simulation, double centre_x, double centre_y, double radius);
int curves_of(fs_simulation *simulation);

fs_path scratch(const char *name);
fs_bytes read_whole(const char *path);
void write_whole(const char *path, const void *bytes, size_t size);
/* Release its values with free. */
fs_raster read_picture(const char *path);
bool has_warning(const fs_simulation *simulation, const char *words);
bool same_files(const char *a, const char *b);

enum { MOST_ROWS = 1024, MOST_COLUMNS = FS_SERIES_COLUMNS };
typedef struct {
    double rows[MOST_ROWS][MOST_COLUMNS];
    size_t count;
} csv_table;
/* The numbers of the rows that start with `prefix`, after it. Valid until the next call. */
const csv_table *read_csv(const char *path, const char *prefix);

/* In [0, 1), the same on every platform. */
double random_share(uint64_t *state);

#endif
