#include "cli/families.h"

#include "base/text.h"

#include <math.h>
#include <stdlib.h>

static fs_status parse_lists(const cli_arguments *arguments, cli_family *family, fs_error *error)
{
    FS_TRY(cli_require(arguments, OPTION_KAPPA, error));
    family->count = 1;
    for (int k = 0; k < FAMILY_LISTS; ++k) {
        const cli_option option = (cli_option)(OPTION_KAPPA + k);
        const char *text = arguments->values[option];
        FS_TRY(cli_blame(
            option, fs_parse_numbers(text == NULL ? "0" : text, &family->lists[k], error), error));
        family->count *= family->lists[k].count;
    }
    return family->count <= FS_LONGEST_LIST
               ? FS_OK
               : FS_REFUSE(error, "the lists make %zu combinations; the limit is %d", family->count,
                           FS_LONGEST_LIST);
}

fs_status cli_family_solve(const cli_arguments *arguments, cli_family *family, fs_error *error)
{
    *family = (cli_family){0};
    FS_TRY(parse_lists(arguments, family, error));
    family->waves = calloc(family->count + 1, sizeof *family->waves);
    if (family->waves == NULL) {
        return FS_OUT_OF_MEMORY(error);
    }
    const fs_numbers *uf = &family->lists[FAMILY_UF];
    const fs_numbers *gamma = &family->lists[FAMILY_GAMMA];
    for (size_t k = 0; k < family->count; ++k) {
        const fs_status status =
            fs_wave_solve(family->lists[FAMILY_KAPPA].values[k / gamma->count / uf->count],
                          uf->values[k / gamma->count % uf->count], gamma->values[k % gamma->count],
                          &family->waves[k], error);
        if (status == FS_BAD_INPUT) {
            return status;
        }
        cli_family_explain(family, k, status, error);
    }
    return FS_OK;
}

void cli_family_free(cli_family *family)
{
    for (int k = 0; k < FAMILY_LISTS; ++k) {
        free(family->lists[k].values);
    }
    free(family->waves);
}

void cli_family_label(const cli_family *family, size_t index, bool varying, char *label,
                      size_t size)
{
    static const char *const names[FAMILY_LISTS] = {"\u03BA", "uf", "\u03B3"};
    const fs_wave *wave = &family->waves[index];
    const double values[FAMILY_LISTS] = {wave->kappa, wave->uf, wave->gamma};
    *label = '\0';
    for (int k = 0; k < FAMILY_LISTS; ++k) {
        if ((family->lists[k].count > 1) == varying) {
            fs_append(label, size, "%s%s = %.4g", *label == '\0' ? "" : ",  ", names[k], values[k]);
        }
    }
}

void cli_family_explain(cli_family *family, size_t index, fs_status status, const fs_error *reason)
{
    const fs_wave *wave = &family->waves[index];
    if (status != FS_OK) {
        fprintf(stderr, "fstefan: kappa %g, uf %g, gamma %g: %s\n", wave->kappa, wave->uf,
                wave->gamma, reason->message);
    }
    family->unconverged = family->unconverged || status == FS_FAILED;
}

fs_status cli_family_verdict(const cli_family *family, fs_status status, fs_error *error)
{
    return status == FS_OK && family->unconverged
               ? FS_FAIL(error, "some values did not converge, and were left out")
               : status;
}

fs_status cli_write_profile(const fs_wave *wave, double q, double omega, bool with_ripple,
                            FILE *stream, fs_plot *plot, fs_error *error)
{
    if (isnan(wave->speed) || isnan(omega)) {
        return FS_OK;
    }
    fs_profile *profile = NULL;
    FS_TRY(fs_profile_create(wave, q, omega, &profile, error));
    /* A fast wave has a long tail; the points crowd towards the front, where u1 varies fastest. */
    const int intervals = 200;
    const double length = 10 * fmax(ceil(wave->speed), 1);
    size_t hint = 0;
    for (int k = intervals; k >= 0; --k) {
        const double xi = 0 - length * k * k / (intervals * intervals);
        double u0 = 0;
        double u1 = 0;
        fs_profile_at(profile, xi, &hint, &u0, &u1);
        const double ripple_row[] = {wave->kappa, wave->uf, wave->gamma, q, xi, u0, u1};
        const double wave_row[] = {wave->kappa, wave->uf, xi, u0};
        fs_csv_row(stream, with_ripple ? ripple_row : wave_row,
                   with_ripple ? FS_LENGTH(ripple_row) : FS_LENGTH(wave_row));
        if (plot != NULL) {
            fs_plot_point(plot, xi, with_ripple ? u1 : u0);
        }
    }
    fs_profile_free(profile);
    return FS_OK;
}
