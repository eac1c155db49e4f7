/* The limit of a quantity, and its error, from three spacings. */
#ifndef FS_STUDY_RICHARDSON_H
#define FS_STUDY_RICHARDSON_H

typedef struct {
    double order, extrapolated; /* NaN unless the values converge steadily */
    double error;               /* of the last value */
} fs_estimate;

/* The spacings fall. Changes below `noise` are round-off. The error counts on an order of at most
 * `sure_order`. */
fs_estimate fs_richardson(const double spacings[3], const double values[3], double noise,
                          double sure_order);

#endif
