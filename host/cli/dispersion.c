#include "base/text.h"
#include "cli/families.h"

#include "output/labels.h"
#include <math.h>
#include <stdlib.h>

static const char *const files[] = {"dispersion.csv", "dispersion.png", "selection.csv",
                                    "profiles.csv",   "profiles.png",   NULL};

typedef struct {
    cli_family family;
    fs_numbers q;
    double complex *omega; /* for each wave, at each q */
    cJSON *selections;     /* a row for each wave */
    cJSON *rates;          /* a row for each wave and q */
} curves;

static cJSON *add_wave_row(cJSON *list, const fs_theory *wave)
{
    cJSON *row = fs_json_add_row(list);
    cJSON_AddNumberToObject(row, "kappa", fs_typed_kappa(&wave->model));
    cJSON_AddNumberToObject(row, "uf", wave->model.fields->on_front);
    cJSON_AddNumberToObject(row, "gamma", wave->model.gamma);
    return row;
}

typedef struct {
    cli_family *family;
    size_t index;
} member;

static void explain(void *context, fs_status status, const char *reason)
{
    const member *ripple = context;
    cli_family_explain(ripple->family, ripple->index, status, reason);
}

static void solve_curve(curves *found, size_t index)
{
    const fs_theory *wave = &found->family.waves[index];
    cJSON *row = fs_dispersion_row(wave, found->q.values, found->q.count,
                                   (fs_listener){explain, &(member){&found->family, index}});
    cJSON_AddItemToArray(found->selections, row);
    const cJSON *real = cJSON_GetArrayItem(cJSON_GetObjectItemCaseSensitive(row, "omega"), 0);
    const cJSON *imaginary =
        cJSON_GetArrayItem(cJSON_GetObjectItemCaseSensitive(row, "omega_imag"), 0);
    for (size_t k = 0; real != NULL && imaginary != NULL;
         ++k, real = real->next, imaginary = imaginary->next) {
        found->omega[index * found->q.count + k] =
            fs_complex(real->valuedouble, imaginary->valuedouble);
        cJSON *rate = add_wave_row(found->rates, wave);
        cJSON_AddNumberToObject(rate, "q", found->q.values[k]);
        cJSON_AddNumberToObject(rate, "omega", real->valuedouble);
        cJSON_AddNumberToObject(rate, "omega_imag", imaginary->valuedouble);
    }
}

/* Where ripples grow, the steep decay beyond the cut-off would flatten the part that matters. */
static void show_unstable_part(const curves *found, fs_plot *plot)
{
    double lowest = 0;
    double highest = 0;
    for (size_t k = 0; k < found->family.count * found->q.count; ++k) {
        lowest = fmin(lowest, creal(found->omega[k]));
        highest = fmax(highest, creal(found->omega[k]));
    }
    if (highest > 0 && lowest < -4 * highest) {
        plot->y.low = -4 * highest;
        plot->y.high = 1.3 * highest;
    }
}

static fs_status plot_curves(const curves *found, const char *folder, fs_error *error)
{
    fs_plot plot = {.x = {.label = "wave number q"}, .y = {.label = "growth rate \u03C9"}};
    cli_family_label(&found->family, 0, false, plot.title, sizeof plot.title);
    for (size_t index = 0; index < found->family.count; ++index) {
        char label[96];
        cli_family_label(&found->family, index, true, label, sizeof label);
        fs_plot_begin(&plot, found->q.count < 8 ? FS_DOTS : FS_LINE,
                      fs_series_colour(index, found->family.count), "%s",
                      *label == '\0' ? "linear theory" : label);
        for (size_t k = 0; k < found->q.count; ++k) {
            fs_plot_point(&plot, found->q.values[k],
                          creal(found->omega[index * found->q.count + k]));
        }
    }
    show_unstable_part(found, &plot);
    return fs_plot_write(
        &plot, fs_plot_path(found->family.plan.settings, folder, "dispersion").text, error);
}

/* For at most eleven of the wave numbers; the plot shows the first wave that has them. */
static fs_status write_profiles(const curves *found, const char *folder, fs_error *error)
{
    const size_t stride = (found->q.count + 10) / 11;
    fs_output output;
    FS_TRY(fs_output_open(&output, fs_path_in(folder, "profiles.csv").text, error));
    fputs("kappa,uf,gamma,q,xi,u0,u1\n", output.stream);
    fs_plot plot = {.x = {.label = "distance from the front \u03BE"}, .y = {.label = "ripple u1"}};
    fs_status status = FS_OK;
    for (size_t index = 0; index < found->family.count; ++index) {
        const fs_theory *wave = &found->family.waves[index];
        const bool shown = plot.curve_count == 0;
        for (size_t k = 0; status == FS_OK && k < found->q.count; k += stride) {
            const double complex rate = found->omega[index * found->q.count + k];
            const double omega = cimag(rate) == 0 ? creal(rate) : NAN;
            if (shown && !isnan(omega)) {
                fs_format(plot.title, sizeof plot.title,
                          "\u03BA = %.4g,  uf = %.4g,  \u03B3 = %.4g", fs_typed_kappa(&wave->model),
                          wave->model.fields->on_front, wave->model.gamma);
                fs_plot_begin(&plot, FS_LINE,
                              fs_series_colour(k / stride, (found->q.count + stride - 1) / stride),
                              "q = %.4g", found->q.values[k]);
            }
            status = cli_write_profile(wave, found->q.values[k], omega, true, output.stream,
                                       shown ? &plot : NULL, error);
        }
    }
    const fs_status plotted = fs_plot_write(
        &plot, fs_plot_path(found->family.plan.settings, folder, "profiles").text, error);
    return fs_output_close(&output, status == FS_OK ? plotted : status, error);
}

static fs_status prepare(const cli_arguments *arguments, curves *found, fs_error *error)
{
    const size_t most_rates = 1000000;
    const char *text = arguments->values[OPTION_Q];
    FS_TRY(cli_claim_folder(arguments, files, error));
    FS_TRY(cli_blame(OPTION_Q, fs_parse_numbers(text == NULL ? "0:10:101" : text, &found->q, error),
                     error));
    for (size_t k = 0; k < found->q.count; ++k) {
        if (found->q.values[k] < 0) {
            return FS_REFUSE(error, "--q: must be at least 0, not %g", found->q.values[k]);
        }
    }
    FS_TRY(cli_family_solve(arguments, &found->family, error));
    const size_t rates = found->family.count * found->q.count;
    if (rates > most_rates) {
        return FS_REFUSE(error, "the lists ask for %zu growth rates; the limit is %zu", rates,
                         most_rates);
    }
    found->omega = calloc(rates + 1, sizeof *found->omega);
    return found->omega == NULL ? FS_OUT_OF_MEMORY(error) : FS_OK;
}

static fs_status report(const cli_arguments *arguments, curves *found, fs_error *error)
{
    FS_TRY(prepare(arguments, found, error));
    for (size_t index = 0; index < found->family.count; ++index) {
        solve_curve(found, index);
    }
    if (arguments->values[OPTION_JSON] == NULL) {
        cli_print(arguments, found->rates);
        putchar('\n');
    }
    cli_print(arguments, found->selections);
    const char *folder = arguments->values[OPTION_OUT];
    if (folder == NULL) {
        return FS_OK;
    }
    FS_TRY(fs_results_clear(arguments->values[OPTION_OUT], files, error));
    FS_TRY(fs_table_write_csv(fs_path_in(folder, "dispersion.csv").text, found->rates, error));
    FS_TRY(fs_table_write_csv(fs_path_in(folder, "selection.csv").text, found->selections, error));
    FS_TRY(plot_curves(found, folder, error));
    return write_profiles(found, folder, error);
}

fs_status cli_dispersion(const cli_arguments *arguments, fs_error *error)
{
    curves found = {.selections = cJSON_CreateArray(), .rates = cJSON_CreateArray()};
    const fs_status status =
        cli_family_verdict(&found.family, report(arguments, &found, error), error);
    cli_family_free(&found.family);
    free(found.q.values);
    free(found.omega);
    cJSON_Delete(found.selections);
    cJSON_Delete(found.rates);
    return status;
}
