/* A wave's speed and a ripple's growth rate, fitted to the rows of a series. */
#ifndef FS_OUTPUT_TREND_H
#define FS_OUTPUT_TREND_H

#include "case/plan.h"
#include "output/columns.h"

/* The least-squares line through a piecewise linear function, evenly weighted over [from, to]. */
typedef struct {
    double from, to;
    double integral, moment; /* about the middle */
    double last_t, last_value;
} fs_line_fit;

typedef struct {
    fs_line_fit position, log_amplitude;
    double start;    /* of the clock, from which the fits count time */
    double height;   /* of the domain */
    double faintest; /* amplitude that stands clear of the solve's own error */
} fs_trend;

/* For a series that will end at t. */
fs_trend fs_trend_until(const fs_plan *plan, double t);
void fs_trend_add(fs_trend *trend, const double *row);
/* NaN where there is none. */
double fs_line_slope(const fs_line_fit *fit);
double fs_line_at(const fs_line_fit *fit, double t);

#endif
