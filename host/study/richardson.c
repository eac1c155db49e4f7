#include "study/richardson.h"

#include <math.h>

/* Orders outside these are chance, as where two errors cancel. */
static const double least_order = 0.8;
static const double most_order = 3;
/* Over Richardson's estimate, since the order drifts as one error gives way to another. */
static const double safety = 3;

/* Of the first change to the second, for an error that goes as h^order. It rises with the order. */
static double change_ratio(const double *h, double order)
{
    return (pow(h[0] / h[1], order) - 1) / (1 - pow(h[2] / h[1], order));
}

fs_estimate fs_richardson(const double spacings[3], const double values[3], double noise,
                          double sure_order)
{
    const double first = values[1] - values[0];
    const double second = values[2] - values[1];
    const double ratio = first / second;
    if (!(fabs(second) > noise && ratio >= change_ratio(spacings, least_order) &&
          ratio <= change_ratio(spacings, most_order))) {
        return (fs_estimate){
            NAN, NAN,
            isnan(first + second) ? NAN : fmax(fabs(first) / 2, 3 * fabs(second)) + noise};
    }
    double low = least_order;
    double high = most_order;
    while (high - low > 1e-9) {
        const double middle = (low + high) / 2;
        *(change_ratio(spacings, middle) < ratio ? &low : &high) = middle;
    }
    const double refinement = spacings[1] / spacings[2];
    /* The scheme is second order, so a faster fall does not last. */
    const double from_first =
        fabs(first) / change_ratio(spacings, 2) / (pow(refinement, fmin(low, 2)) - 1);
    const double from_second = fabs(second) / (pow(refinement, fmin(low, sure_order)) - 1);
    return (fs_estimate){low, values[2] + second / (pow(refinement, low) - 1),
                         safety * fmax(from_first, from_second) + noise};
}
