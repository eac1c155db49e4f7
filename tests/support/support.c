#include "support/support.h"

#include <ftw.h>

fs_error last_error;
static fs_device *devices[TEST_DEVICES];
static fs_path scratch_folder;

void check_ok(fs_status status, const char *file, int line)
{
    if (status != FS_OK) {
        print_error("%s\n", last_error.message);
        _fail(file, line);
    }
}

void check_error(fs_status status, fs_status expected, const char *words, const char *file,
                 int line)
{
    if (status != expected || strstr(last_error.message, words) == NULL) {
        print_error("expected status %d with '%s', got %d with '%s'\n", expected, words, status,
                    last_error.message);
        _fail(file, line);
    }
}

void check_near(double value, double expected, double tolerance, const char *file, int line)
{
    if (!(fabs(value - expected) <= tolerance)) {
        print_error("%.12g is not within %g of %.12g\n", value, tolerance, expected);
        _fail(file, line);
    }
}

fs_device *test_device(int which)
{
    if (devices[which] == NULL) {
        assert_ok(fs_device_open(which % 2 == 0 ? FS_BACKEND_CPU : FS_BACKEND_OPENCL, NULL,
                                 which < CPU_SINGLE ? FS_PRECISION_DOUBLE : FS_PRECISION_SINGLE, 0,
                                 &devices[which], &last_error));
    }
    return devices[which];
}

static int remove_entry(const char *path, const struct stat *details, int type, struct FTW *place)
{
    (void)details, (void)type, (void)place;
    return remove(path);
}

int test_teardown(void **state)
{
    (void)state;
    for (int which = 0; which < TEST_DEVICES; ++which) {
        fs_device_close(devices[which]);
        devices[which] = NULL;
    }
    return scratch_folder.text[0] == '\0'
               ? 0
               : nftw(scratch_folder.text, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
}

/* The keys of [outside] and [obstacles] are written in full. */
static bool is_short_for(const char *name, const char *key)
{
    return strstr(key, "outside.") != key && strstr(key, "obstacles.") != key &&
           strcmp(strchr(key, '.') + 1, name) == 0;
}

static fs_status set_keys(fs_case *settings, const char *text, bool gives_names)
{
    char copy[16384];
    char *keys = copy;
    fs_format(copy, sizeof copy, "%s", text);
    for (char *item = strsep(&keys, ";"); item != NULL; item = strsep(&keys, ";")) {
        const char *name = fs_trim(strsep(&item, "="));
        fs_key key = 0;
        while (key < FS_KEYS && !is_short_for(name, fs_key_entry_of(key)->name)) {
            ++key;
        }
        if (item != NULL && fs_key_gives_name(name) == gives_names) {
            FS_TRY(fs_case_set(settings, key < FS_KEYS ? fs_key_entry_of(key)->name : name, item,
                               &last_error));
        }
    }
    return FS_OK;
}

static fs_case *case_from(const char *defaults, const char *format, va_list arguments)
{
    char keys[16384];
    fs_format(keys, sizeof keys, "%s", defaults);
    assert_true(fs_format_list(keys + strlen(keys), sizeof keys - strlen(keys), format, arguments));
    fs_case *settings = NULL;
    assert_ok(fs_case_create(&settings, &last_error));
    assert_ok(set_keys(settings, keys, true));
    assert_ok(set_keys(settings, keys, false));
    return settings;
}

fs_case *case_of(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    fs_case *settings = case_from("", format, arguments);
    va_end(arguments);
    return settings;
}

fs_status try_case(const char *keys)
{
    fs_case *settings = case_of("spacing=0.25");
    fs_simulation *simulation = NULL;
    fs_status status = set_keys(settings, keys, true);
    status = status == FS_OK ? set_keys(settings, keys, false) : status;
    if (status == FS_OK) {
        status = fs_simulation_create(settings, test_device(CPU_DOUBLE), &simulation, &last_error);
    }
    fs_simulation_free(simulation);
    fs_case_free(settings);
    return status;
}

fs_simulation *start(fs_device *device, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    fs_case *settings = case_from("", format, arguments);
    va_end(arguments);
    fs_simulation *simulation = NULL;
    assert_ok(fs_simulation_create(settings, device, &simulation, &last_error));
    fs_case_free(settings);
    return simulation;
}

fs_simulation *finish(fs_simulation *simulation)
{
    assert_ok(fs_simulation_advance(simulation, fs_plan_number(&simulation->plan, FS_KEY_END),
                                    &last_error));
    return simulation;
}

cJSON *run_case(fs_device *device, const char *folder, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    fs_case *settings = case_from("frames=0;", format, arguments);
    va_end(arguments);
    char *text = NULL;
    assert_ok(fs_run(settings, device, scratch(folder).text, true, NULL, NULL, &text, &last_error));
    cJSON *summary = cJSON_Parse(text);
    assert_non_null(summary);
    fs_text_free(text);
    fs_case_free(settings);
    return summary;
}

double value_of(const fs_simulation *simulation, const char *name)
{
    double value = NAN;
    assert_ok(fs_simulation_value(simulation, name, &value, &last_error));
    return value;
}

double *field_of(fs_simulation *simulation, const char *name)
{
    const size_t count = fs_grid_nodes(&simulation->plan.problem.grid);
    double *values = calloc(count, sizeof *values);
    assert_ok(fs_simulation_field(simulation, name, values, count, &last_error));
    return values;
}

double difference_of(fs_simulation *a, fs_simulation *b, fs_array array)
{
    double difference = NAN;
    assert_ok(fs_largest_difference(a, b, array, &difference, &last_error));
    return difference;
}

double miss_of_circle(fs_simulation *simulation, double centre_x, double centre_y, double radius)
{
    fs_front front;
    assert_ok(fs_solver_read_front(simulation->solver, &front, &last_error));
    double miss = front.count == 0 ? INFINITY : 0;
    for (size_t k = 0; k < front.count; ++k) {
        miss = fmax(
            miss, fabs(hypot(front.points[k].x - centre_x, front.points[k].y - centre_y) - radius));
    }
    free(front.points);
    return miss;
}

int curves_of(fs_simulation *simulation)
{
    fs_front front;
    assert_ok(fs_solver_read_front(simulation->solver, &front, &last_error));
    const int curves = front.count == 0 ? 0 : front.points[front.count - 1].curve + 1;
    free(front.points);
    return curves;
}

fs_path scratch(const char *name)
{
    if (scratch_folder.text[0] == '\0') {
        scratch_folder =
            fs_path_in(getenv("TMPDIR") == NULL ? "/tmp" : getenv("TMPDIR"), "fstefan-XXXXXX");
        assert_non_null(mkdtemp(scratch_folder.text));
    }
    return fs_path_in(scratch_folder.text, "%s", name);
}

fs_bytes read_whole(const char *path)
{
    fs_bytes content;
    assert_ok(fs_read_file(path, (size_t)1 << 24, &content, &last_error));
    return content;
}

void write_whole(const char *path, const void *bytes, size_t size)
{
    fs_output output;
    assert_ok(fs_output_open(&output, path, &last_error));
    fwrite(bytes, 1, size, output.stream);
    assert_ok(fs_output_close(&output, FS_OK, &last_error));
}

bool same_files(const char *a, const char *b)
{
    fs_bytes first = read_whole(a);
    fs_bytes second = read_whole(b);
    const bool same =
        first.size == second.size && memcmp(first.bytes, second.bytes, first.size) == 0;
    fs_bytes_free(&first);
    fs_bytes_free(&second);
    return same;
}

const csv_table *read_csv(const char *path, const char *prefix)
{
    static csv_table table;
    table.count = 0;
    fs_bytes content = read_whole(path);
    char *rest = (char *)content.bytes;
    strsep(&rest, "\n");
    for (char *line = strsep(&rest, "\n"); line != NULL && *line != '\0';
         line = strsep(&rest, "\n")) {
        if (strncmp(line, prefix, strlen(prefix)) != 0) {
            continue;
        }
        assert_true(table.count < MOST_ROWS);
        line += strlen(prefix);
        for (size_t column = 0; column < MOST_COLUMNS; ++column) {
            const char *field = strsep(&line, ",");
            table.rows[table.count % MOST_ROWS][column] =
                field == NULL || *field == '\0' ? NAN : strtod(field, NULL);
        }
        ++table.count;
    }
    fs_bytes_free(&content);
    assert_true(table.count > 0);
    return &table;
}

double random_share(uint64_t *state)
{
    *state = *state * UINT64_C(6364136223846793005) + UINT64_C(1442695040888963407);
    return ldexp((double)(*state >> 11), -53);
}

fs_raster read_picture(const char *path)
{
    fs_warnings warnings = {0};
    fs_dataset data;
    assert_ok(fs_dataset_read((fs_input){path, NULL},
                              &(fs_raster_request){{.page = 1}, false, false, &warnings},
                              FS_AS_DENSITY, &data, &last_error));
    fs_bytes_free(&data.file);
    return data.raster;
}

bool has_warning(const fs_simulation *simulation, const char *words)
{
    for (size_t k = 0; fs_simulation_warning(simulation, k) != NULL; ++k) {
        if (strstr(fs_simulation_warning(simulation, k), words) != NULL) {
            return true;
        }
    }
    return false;
}
