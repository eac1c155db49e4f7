#include "fit/slopes.h"

#include <cminpack.h>
#include <stdlib.h>
#include <string.h>

void fs_slopes_matrix(const fs_fitting *fit, const fs_slopes *slopes, fs_unknown_set held,
                      double anchor, double *matrix)
{
    const size_t residuals = fit->targets.residual_count;
    const size_t rows = residuals + (size_t)fit->unknowns.count;
    memset(matrix, 0, rows * (size_t)fit->unknowns.count * sizeof *matrix);
    for (size_t k = 0; k < (size_t)fit->unknowns.count; ++k) {
        if ((held >> k & 1) == 0) {
            fs_weigh(fit, slopes->columns + k * residuals, matrix + k * rows);
            matrix[k * rows + residuals + k] = anchor;
        }
    }
}

fs_status fs_slopes_invert(const fs_fitting *fit, fs_unknown_set held, double anchor,
                           fs_slopes *slopes, fs_error *error)
{
    const int count = fit->unknowns.count;
    const int rows = (int)fit->targets.residual_count + count;
    double *matrix = calloc((size_t)rows * (size_t)count, sizeof *matrix);
    if (matrix == NULL) {
        return FS_OUT_OF_MEMORY(error);
    }
    fs_slopes_matrix(fit, slopes, held, anchor, matrix);
    int pivots[FS_MOST_UNKNOWNS];
    double diagonal[FS_MOST_UNKNOWNS];
    double norms[FS_MOST_UNKNOWNS];
    double work[FS_MOST_UNKNOWNS];
    qrfac(rows, count, matrix, rows, 1, pivots, count, diagonal, norms, work);
    for (int k = 0; k < count; ++k) {
        matrix[k * rows + k] = diagonal[k];
    }
    covar(count, matrix, rows, pivots, 0, work);
    for (int k = 0; k < count * count; ++k) {
        slopes->covariance[k / count][k % count] = matrix[k / count * rows + k % count];
    }
    free(matrix);
    return FS_OK;
}

double fs_slopes_gradient(const fs_fitting *fit, const fs_slopes *slopes, const double *residuals,
                          int unknown)
{
    const fs_targets *targets = &fit->targets;
    const double *column = slopes->columns + (size_t)unknown * targets->residual_count;
    double sum = 0;
    for (const fs_target *target = targets->items; target < targets->items + targets->count;
         ++target) {
        for (size_t k = target->first; k < target->first + target->count; ++k) {
            sum += pow(fit->weights[target->datum->kind], 2) * column[k] * residuals[k];
        }
    }
    return sum;
}

double fs_slopes_move(const fs_fitting *fit, const fs_slopes *slopes, const double *residuals,
                      fs_place *move)
{
    double gradient[FS_MOST_UNKNOWNS];
    for (int k = 0; k < fit->unknowns.count; ++k) {
        gradient[k] = fs_slopes_gradient(fit, slopes, residuals, k);
    }
    double gain = 0;
    for (int k = 0; k < fit->unknowns.count; ++k) {
        move->z[k] = 0;
        for (int other = 0; other < fit->unknowns.count; ++other) {
            move->z[k] -= slopes->covariance[k][other] * gradient[other];
        }
        gain -= move->z[k] * gradient[k];
    }
    return gain;
}
