/* The Fourier series of a round front's radius, about the centre of the start. */
#ifndef FS_OUTPUT_LOBES_H
#define FS_OUTPUT_LOBES_H

#include "case/plan.h"
#include "solver/solver.h"

enum { FS_MOST_LOBES = 256 };

typedef struct {
    double radius;                        /* the mean over the angle; NaN without a front */
    double amplitudes[FS_MOST_LOBES + 1]; /* by lobe number, up to `count` */
    int count;                            /* 0 unless the front goes once round the centre */
    double dominant, amplitude;           /* of the strongest mode from 2 up; NaN if none */
} fs_lobes;

static inline bool fs_is_round(const fs_plan *plan)
{
    return plan->shape == FS_DISC || plan->shape == FS_HOLE;
}

fs_lobes fs_lobes_of(const fs_plan *plan, const fs_front *front);

#endif
