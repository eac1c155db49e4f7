#include "base/statistics.h"

#include "base/macros.h"

#include <math.h>
#include <stdlib.h>

static int by_size(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

double fs_median(double *values, size_t count)
{
    qsort(values, count, sizeof *values, by_size);
    return (values[(count - 1) / 2] + values[count / 2]) / 2;
}

/* Interpolated in 1 / freedom, which errs on the wide side. */
double fs_student_point(double freedom)
{
    static const double table[][2] = {{1, 12.706}, {1.5, 6.017}, {2, 4.303},
                                      {3, 3.182},  {4, 2.776},   {5, 2.571},
                                      {10, 2.228}, {30, 2.042},  {INFINITY, 1.96}};
    size_t k = 0;
    while (k + 2 < FS_LENGTH(table) && table[k + 1][0] < freedom) {
        ++k;
    }
    const double share =
        (1 / table[k][0] - 1 / fmax(freedom, 1)) / (1 / table[k][0] - 1 / table[k + 1][0]);
    return table[k][1] + share * (table[k + 1][1] - table[k][1]);
}

/* The regularised incomplete beta function, by its hypergeometric series (DLMF 8.17.8). Its terms
 * fall from the start if x is below the mean. */
static double incomplete_beta(double x, double a, double b)
{
    double sum = 1;
    double term = 1;
    for (int n = 0; term > 1e-15 * sum; ++n) {
        term *= x * (a + b + n) / (a + 1 + n);
        sum += term;
    }
    int sign = 0;
    return sum / a *
           exp(a * log(x) + b * log1p(-x) + lgamma_r(a + b, &sign) - lgamma_r(a, &sign) -
               lgamma_r(b, &sign));
}

double fs_f_tail(double ratio, double above, double below)
{
    const double x = below / (below + above * ratio);
    return ratio > 1 ? incomplete_beta(x, below / 2, above / 2)
                     : 1 - incomplete_beta(1 - x, above / 2, below / 2);
}
