/* Every combination of the lists of kappa, uf and gamma, for the theory commands. */
#ifndef FS_FAMILIES_H
#define FS_FAMILIES_H

#include "cli/cli.h"
#include "draw/plot.h"
#include "io/list.h"
#include "study/theory_rows.h"

enum { FAMILY_KAPPA, FAMILY_UF, FAMILY_GAMMA, FAMILY_LISTS };

typedef struct {
    fs_numbers lists[FAMILY_LISTS];
    fs_plan plan;     /* of the model that the lists change */
    fs_theory *waves; /* kappa varies slowest; the speed is NaN where there is no wave */
    size_t count;
    bool unconverged;
} cli_family;

/* Free the family whatever the status. */
fs_status cli_family_solve(const cli_arguments *arguments, cli_family *family, fs_error *error);
void cli_family_free(cli_family *family);
/* Names the parameters of a wave that vary within the family, or those that do not. */
void cli_family_label(const cli_family *family, size_t index, bool varying, char *label,
                      size_t size);
/* Says on standard error why an entry has no value. */
void cli_family_explain(cli_family *family, size_t index, fs_status status, const char *reason);
/* A failure if any value did not converge; otherwise `status`. */
fs_status cli_family_verdict(const cli_family *family, fs_status status, fs_error *error);
/* Adds CSV rows of a wave's u0, and of a ripple's u1 if `with_ripple`, and the last of these to
 * `plot`, which may be NULL. Does nothing where there is no wave or no omega. */
fs_status cli_write_profile(const fs_theory *wave, double q, double omega, bool with_ripple,
                            FILE *stream, fs_plot *plot, fs_error *error);

#endif
