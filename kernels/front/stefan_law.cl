/* The Stefan law. Each field pushes the front at  -kappa dW/dn  along its outward normal, so V is
 * the sum of that over the fields inside, less the sum over those outside, plus any speed of the
 * front's own. */
#include "portable/portable.h"

/* Without tension a short ripple grows at q r, where r is the outer fields' part of V less the
 * inner ones'. The record finds that from the inner part, with half of the own speed. */
LIST_KERNEL apply_stefan_law(const int rows, GLOBAL const int *counts,
                             GLOBAL const fs_trace *traces, GLOBAL fs_point *points,
                             GLOBAL real *front_speed)
{
    FOR_EACH (n, counts[FS_COUNT_POINTS]) {
        real inner = traces[n * rows].own_speed / 2;
        real outer = inner;
        for (GLOBAL const fs_trace *trace = traces + n * rows; trace < traces + (n + 1) * rows;
             ++trace) {
            inner -= trace->sign > 0 ? trace->stefan * trace->slope : 0;
            outer += trace->sign < 0 ? trace->stefan * trace->slope : 0;
        }
        points[n].inner_speed = inner;
        front_speed[n] = inner + outer;
    }
}
