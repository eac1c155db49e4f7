#include "base/text.h"
#include "cli/families.h"
#include "draw/plot.h"

#include "output/labels.h"
#include <math.h>

static const char *const files[] = {"wave.csv",     "wave.png",     "omega_1d.png",
                                    "profiles.csv", "profiles.png", NULL};

typedef struct {
    const char *member, *file, *title, *label;
} figure;

static fs_status plot_member(const cli_family *family, const cJSON *rows, figure shown,
                             const char *folder, fs_error *error)
{
    const size_t kappas = family->lists[FAMILY_KAPPA].count;
    const size_t ufs = family->lists[FAMILY_UF].count;
    const bool along_kappa = kappas >= ufs;
    const size_t points = along_kappa ? kappas : ufs;
    const size_t gammas =
        family->lists[FAMILY_GAMMA].count; /* which the speed does not depend on */
    const size_t curves = family->count / gammas / points;
    fs_plot plot = {.x = {.label = along_kappa ? "\u03BA" : "uf"}, .y = {.label = shown.label}};
    fs_format(plot.title, sizeof plot.title, "%s", shown.title);
    for (size_t curve = 0; curve < curves; ++curve) {
        fs_plot_begin(&plot, points < 8 ? FS_DOTS : FS_LINE, fs_series_colour(curve, curves),
                      "%s = %.4g", along_kappa ? "uf" : "\u03BA",
                      family->lists[along_kappa ? FAMILY_UF : FAMILY_KAPPA].values[curve]);
        for (size_t k = 0; k < points; ++k) {
            const fs_theory *wave =
                &family->waves[gammas * (along_kappa ? k * ufs + curve : curve * ufs + k)];
            fs_plot_point(&plot,
                          along_kappa ? fs_typed_kappa(&wave->model) : wave->model.fields->on_front,
                          fs_json_number(cJSON_GetArrayItem(rows, (int)(wave - family->waves)),
                                         shown.member));
        }
    }
    return fs_plot_write(&plot, fs_plot_path(family->plan.settings, folder, shown.file).text,
                         error);
}

static fs_status write_profiles(const cli_family *family, const char *folder, fs_error *error)
{
    const size_t stride = (family->count + 11) / 12; /* a plot shows at most a dozen */
    fs_output output;
    FS_TRY(fs_output_open(&output, fs_path_in(folder, "profiles.csv").text, error));
    fputs("kappa,uf,xi,u0\n", output.stream);
    fs_plot plot = {.title = "Travelling-wave profile",
                    .x = {.label = "distance from the front \u03BE"},
                    .y = {.label = "density u0"}};
    fs_status status = FS_OK;
    for (size_t k = 0; status == FS_OK && k < family->count; ++k) {
        const fs_theory *wave = &family->waves[k];
        if (k % stride == 0 && !isnan(wave->speed)) {
            fs_plot_begin(&plot, FS_LINE,
                          fs_series_colour(k / stride, (family->count + stride - 1) / stride),
                          "\u03BA = %.4g,  uf = %.4g", fs_typed_kappa(&wave->model),
                          wave->model.fields->on_front);
        }
        status = cli_write_profile(wave, 0, 0, false, output.stream, k % stride == 0 ? &plot : NULL,
                                   error);
    }
    const fs_status plotted =
        fs_plot_write(&plot, fs_plot_path(family->plan.settings, folder, "profiles").text, error);
    return fs_output_close(&output, status == FS_OK ? plotted : status, error);
}

static fs_status write_files(const cli_arguments *arguments, const cli_family *family,
                             const cJSON *rows, fs_error *error)
{
    const char *folder = arguments->values[OPTION_OUT];
    FS_TRY(fs_results_clear(arguments->values[OPTION_OUT], files, error));
    FS_TRY(fs_table_write_csv(fs_path_in(folder, "wave.csv").text, rows, error));
    static const figure figures[] = {
        {"speed", "wave", "Travelling-wave speed", "speed c"},
        {"omega_1d", "omega_1d", "Stability in one dimension", "largest rate, without the shift"}};
    for (size_t k = 0; k < FS_LENGTH(figures); ++k) {
        FS_TRY(plot_member(family, rows, figures[k], folder, error));
    }
    return write_profiles(family, folder, error);
}

fs_status cli_wave(const cli_arguments *arguments, fs_error *error)
{
    FS_TRY(cli_claim_folder(arguments, files, error));
    cli_family family;
    fs_status status = cli_family_solve(arguments, &family, error);
    if (status == FS_OK) {
        cJSON *rows = cJSON_CreateArray();
        for (const fs_theory *wave = family.waves; wave < family.waves + family.count; ++wave) {
            cJSON_AddItemToArray(rows, fs_wave_row(wave));
        }
        cli_print(arguments, rows);
        status = arguments->values[OPTION_OUT] == NULL
                     ? FS_OK
                     : write_files(arguments, &family, rows, error);
        cJSON_Delete(rows);
    }
    status = cli_family_verdict(&family, status, error);
    cli_family_free(&family);
    return status;
}
