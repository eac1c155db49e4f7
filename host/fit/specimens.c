#include "fit/specimens.h"

#include "base/statistics.h"

/* The fit has absorbed each one's share of its own pull. For like experiments this is Student's
 * interval for the mean of their separate estimates. */
double fs_half_width_between(const fs_part *parts, int count)
{
    const double least_share = 0.05; /* of an equal one: an experiment with less says nothing */
    int counted = 0;
    double variance = 0;
    double squares = 0;
    for (const fs_part *part = parts; part < parts + count; ++part) {
        counted += part->share > least_share / count;
        variance += part->pull * part->pull / fmax(1 - part->share, 0.2);
        squares += part->share * part->share;
    }
    return counted < 3 ? NAN : fs_student_point(fmax(1 / squares - 1, 2)) * sqrt(variance);
}

/* By medians, so that two odd ones do not hide each other. */
bool fs_disagrees(const fs_part *parts, int count, int experiment, double *room)
{
    const double usual_spread = 0.04; /* in z: like specimens differ by a few per cent */
    const double far = 4.5;           /* spreads */
    size_t others = 0;
    for (int k = 0; k < count; ++k) {
        if (k != experiment && parts[k].share > 0) {
            room[others++] = parts[k].pull / parts[k].share;
        }
    }
    if (others < 2 || !(parts[experiment].share > 0)) {
        return false;
    }
    const double middle = fs_median(room, others);
    for (size_t k = 0; k < others; ++k) {
        room[k] = fabs(room[k] - middle);
    }
    const double scatter = 1.48 * fs_median(room, others);
    others = 0;
    for (int k = 0; k < count; ++k) {
        if (parts[k].share > 0) {
            room[others++] = parts[k].variance / parts[k].share;
        }
    }
    const double variance = fs_median(room, others) / parts[experiment].share;
    const double spread = fmax(fmax(scatter, sqrt(variance)), usual_spread);
    return fabs(parts[experiment].pull / parts[experiment].share - middle) > far * spread;
}
