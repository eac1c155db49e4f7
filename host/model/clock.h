/* Times within the program count from the start. These give them as the user's clock does. */
#ifndef FS_MODEL_CLOCK_H
#define FS_MODEL_CLOCK_H

#include "base/text.h"
#include "model/problem.h"

static inline double fs_clock(const fs_problem *problem, double t)
{
    return t == problem->end - problem->start ? problem->end : problem->start + t;
}

/* The same as text, in which the time since the start has so many digits. */
static inline fs_number fs_clock_text(const fs_problem *problem, double t, int digits)
{
    const double more = t > 0 ? ceil(log10(fabs(problem->start) / t)) : problem->start != 0 ? 9 : 0;
    fs_number shown;
    fs_format(shown.text, sizeof shown.text, "%.*g", digits + (int)fmin(fmax(more, 0), 9),
              fs_clock(problem, t));
    return shown;
}

#endif
