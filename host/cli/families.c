#include "cli/families.h"

#include "base/text.h"
#include "case/model_plan.h"

#include <math.h>
#include <stdlib.h>

/* A list's first value stands in for its key, and a key for a list that is not given. */
static fs_status parse_lists(const cli_arguments *arguments, fs_case *settings, cli_family *family,
                             fs_error *error)
{
    if (settings->settings[FS_KEY_KAPPA].text == NULL) {
        FS_TRY(cli_require(arguments, OPTION_KAPPA, error));
    }
    family->count = 1;
    for (int k = 0; k < FAMILY_LISTS; ++k) {
        const cli_option option = (cli_option)(OPTION_KAPPA + k);
        const char *text = arguments->values[option];
        FS_TRY(cli_blame(
            option, fs_parse_numbers(text == NULL ? "0" : text, &family->lists[k], error), error));
        family->count *= family->lists[k].count;
        if (text != NULL) {
            /* fs_theory_of checks each uf; the terms need only be usable from the first that is
             * sound. */
            const double first = family->lists[k].values[0];
            const bool is_sound =
                k != FAMILY_UF ||
                (first >= 0 && (first < 1 || settings->settings[FS_KEY_CAPACITY].text != NULL));
            FS_TRY(fs_case_assign(settings, (fs_key)(FS_KEY_KAPPA + k),
                                  fs_number_text(is_sound ? first : 0).text, "", "", error));
        }
    }
    FS_TRY(fs_plan_model(settings, &family->plan, error));
    for (int k = 0; k < FAMILY_LISTS; ++k) {
        if (arguments->values[OPTION_KAPPA + k] == NULL) {
            family->lists[k].values[0] = fs_plan_number(&family->plan, (fs_key)(FS_KEY_KAPPA + k));
        }
    }
    return family->count <= FS_LONGEST_LIST
               ? FS_OK
               : FS_REFUSE(error, "the lists make %zu combinations; the limit is %d", family->count,
                           FS_LONGEST_LIST);
}

fs_status cli_family_solve(const cli_arguments *arguments, cli_family *family, fs_error *error)
{
    *family = (cli_family){0};
    fs_case *settings = NULL;
    fs_status loaded = cli_load_case(arguments, arguments->operand, &settings, error);
    loaded = loaded == FS_OK ? parse_lists(arguments, settings, family, error) : loaded;
    fs_case_free(settings);
    FS_TRY(loaded);
    family->waves = calloc(family->count + 1, sizeof *family->waves);
    if (family->waves == NULL) {
        return FS_OUT_OF_MEMORY(error);
    }
    const fs_numbers *uf = &family->lists[FAMILY_UF];
    const fs_numbers *gamma = &family->lists[FAMILY_GAMMA];
    for (size_t k = 0; k < family->count; ++k) {
        fs_model model = family->plan.problem.model;
        model.fields->kappa = model.fields->terms->motility_size *
                              family->lists[FAMILY_KAPPA].values[k / gamma->count / uf->count];
        for (int row = 0; row < model.count; ++row) {
            model.fields[row].on_front = uf->values[k / gamma->count % uf->count];
        }
        model.gamma = gamma->values[k % gamma->count];
        const fs_status status = fs_theory_of(&model, &family->waves[k], error);
        if (status == FS_BAD_INPUT) {
            return status;
        }
        cli_family_explain(family, k, status, error->message);
    }
    return FS_OK;
}

void cli_family_free(cli_family *family)
{
    for (int k = 0; k < FAMILY_LISTS; ++k) {
        free(family->lists[k].values);
    }
    free(family->waves);
    fs_plan_free(&family->plan);
}

void cli_family_label(const cli_family *family, size_t index, bool varying, char *label,
                      size_t size)
{
    static const char *const names[FAMILY_LISTS] = {"\u03BA", "uf", "\u03B3"};
    const fs_theory *wave = &family->waves[index];
    const double values[FAMILY_LISTS] = {fs_typed_kappa(&wave->model), wave->model.fields->on_front,
                                         wave->model.gamma};
    *label = '\0';
    for (int k = 0; k < FAMILY_LISTS; ++k) {
        if ((family->lists[k].count > 1) == varying) {
            fs_append(label, size, "%s%s = %.4g", *label == '\0' ? "" : ",  ", names[k], values[k]);
        }
    }
}

void cli_family_explain(cli_family *family, size_t index, fs_status status, const char *reason)
{
    const fs_theory *wave = &family->waves[index];
    if (status != FS_OK) {
        fprintf(stderr, "fstefan: kappa %g, uf %g, gamma %g: %s\n", fs_typed_kappa(&wave->model),
                wave->model.fields->on_front, wave->model.gamma, reason);
    }
    family->unconverged = family->unconverged || status == FS_FAILED;
}

fs_status cli_family_verdict(const cli_family *family, fs_status status, fs_error *error)
{
    return status == FS_OK && family->unconverged
               ? FS_FAIL(error, "some values did not converge, and were left out")
               : status;
}

fs_status cli_write_profile(const fs_theory *wave, double q, double omega, bool with_ripple,
                            FILE *stream, fs_plot *plot, fs_error *error)
{
    if (isnan(wave->speed) || isnan(omega)) {
        return FS_OK;
    }
    fs_profile *profile = NULL;
    const fs_status status = fs_theory_profile(wave, 0, q, omega, &profile, error);
    /* A fast wave has a long tail; the points crowd towards the front, where u1 varies fastest. */
    const int intervals = 200;
    const double length =
        10 * wave->length * fmax(ceil(wave->speed * wave->time / wave->length), 1);
    size_t hint = 0;
    for (int k = intervals; status == FS_OK && k >= 0; --k) {
        const double xi = 0 - length * k * k / (intervals * intervals);
        double u0 = 0;
        double u1 = 0;
        fs_profile_at(profile, xi, &hint, &u0, &u1);
        const double ripple_row[] = {fs_typed_kappa(&wave->model),
                                     wave->model.fields->on_front,
                                     wave->model.gamma,
                                     q,
                                     xi,
                                     u0,
                                     u1};
        const double wave_row[] = {fs_typed_kappa(&wave->model), wave->model.fields->on_front, xi,
                                   u0};
        fs_csv_row(stream, with_ripple ? ripple_row : wave_row,
                   with_ripple ? FS_LENGTH(ripple_row) : FS_LENGTH(wave_row));
        if (plot != NULL) {
            fs_plot_point(plot, xi, with_ripple ? u1 : u0);
        }
    }
    fs_profile_free(profile);
    return status;
}
