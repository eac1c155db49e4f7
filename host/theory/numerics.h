/* An adaptive integrator and a root finder. The usual library for these, GSL, needs a BLAS. */
#ifndef FS_NUMERICS_H
#define FS_NUMERICS_H

#include <stdbool.h>
#include <stddef.h>

enum { FS_MOST_UNKNOWNS = 5 };

typedef struct {
    size_t unknowns;
    void (*rates)(const void *context, double s, const double *y, double *rates);
    const void *context;
    double floor[FS_MOST_UNKNOWNS]; /* below this size an unknown's error is absolute */
    double longest_step;
    /* Sees the start and each step, and returns false to stop. May be NULL. */
    bool (*observe)(void *observer, double s, const double *y, const double *rates);
    void *observer;
    double tolerance; /* relative, of a step; 0 for 1e-12 */
} fs_ode;

/* Integrates y from `from` up to `to`. False if it stopped short. */
bool fs_integrate(const fs_ode *ode, double from, double to, double *y);

/* A root between a and b, where f has opposite signs; NaN if it has not, or if f gives NaN. */
double fs_find_root(double (*f)(const void *context, double x), const void *context, double a,
                    double b);

#endif
