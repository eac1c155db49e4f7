/* The sweeps and transfers of a V-cycle on the operator of stencil.h. Smoothing is Jacobi's with
 * Chebyshev weights: it needs no colouring, so it suits any size and treats x and y alike. */
#include "stencil.h"

/* Two sweeps from e = 0, in one pass:  e = relaxation r + momentum (neighbours of r). */
KERNEL smooth_from_zero(const fs_parameters p, GLOBAL const block_kind *kinds,
                        GLOBAL const float *wx, GLOBAL const float *wy, GLOBAL const float *r,
                        GLOBAL float *e)
{
    const float own = (float)p.relaxation;
    const float others = (float)p.momentum;
    const float regular_x = others * (float)p.weight_x;
    const float regular_y = others * (float)p.weight_y;
    const float excess = (own - 1) * freedom_scale(&p);
    FOR_EACH_ROW (j, p.y.nodes) {
        FOR_EACH_RUN (run, p, kinds, j) {
            if (run.kind == FS_BLOCK_REGULAR) {
                FOR_EACH_NODE (k, run) {
                    e[k] = own * r[k] + neighbour_sum(run, r, k, regular_x, regular_y);
                }
            } else if (run.kind == FS_BLOCK_MIXED) {
                prefetch_weights(run, wx, wy);
                FOR_EACH_NODE (k, run) {
                    e[k] = (1 + excess * (wx[k] + wy[k])) * r[k] +
                           others * neighbour_sum(run, r, k, wx[k], wy[k]);
                }
            }
        }
    }
}

/* One sweep. Its weight tends to 1 where the front pins a node, which solves that row at once. */
KERNEL smooth(const fs_parameters p, GLOBAL const block_kind *kinds, GLOBAL const float *wx,
              GLOBAL const float *wy, GLOBAL const float *r, GLOBAL const float *e,
              GLOBAL float *next)
{
    const float relaxation = (float)p.relaxation;
    const float regular_x = (float)p.weight_x;
    const float regular_y = (float)p.weight_y;
    const float excess = (relaxation - 1) * freedom_scale(&p);
    FOR_EACH_ROW (j, p.y.nodes) {
        FOR_EACH_RUN (run, p, kinds, j) {
            if (run.kind == FS_BLOCK_REGULAR) {
                FOR_EACH_NODE (k, run) {
                    next[k] = e[k] + relaxation * defect(run, r, e, k, regular_x, regular_y);
                }
            } else if (run.kind == FS_BLOCK_MIXED) {
                prefetch_weights(run, wx, wy);
                FOR_EACH_NODE (k, run) {
                    next[k] =
                        e[k] + (1 + excess * (wx[k] + wy[k])) * defect(run, r, e, k, wx[k], wy[k]);
                }
            }
        }
    }
}

/* A step of the Chebyshev iteration that solves the coarsest level. `next` may be `previous`. */
KERNEL accelerate(const fs_parameters p, GLOBAL const block_kind *kinds, GLOBAL const float *wx,
                  GLOBAL const float *wy, GLOBAL const float *r, GLOBAL const float *e,
                  GLOBAL const float *previous, GLOBAL float *next)
{
    const float momentum = (float)p.momentum;
    const float regular_x = (float)p.weight_x;
    const float regular_y = (float)p.weight_y;
    FOR_EACH_ROW (j, p.y.nodes) {
        FOR_EACH_RUN (run, p, kinds, j) {
            if (run.kind == FS_BLOCK_REGULAR) {
                FOR_EACH_NODE (k, run) {
                    const float swept = r[k] + neighbour_sum(run, e, k, regular_x, regular_y);
                    next[k] = swept + momentum * (swept - previous[k]);
                }
            } else if (run.kind == FS_BLOCK_MIXED) {
                prefetch_weights(run, wx, wy);
                FOR_EACH_NODE (k, run) {
                    const float swept = r[k] + neighbour_sum(run, e, k, wx[k], wy[k]);
                    next[k] = swept + (wx[k] > 0 ? momentum * (swept - previous[k]) : 0);
                }
            }
        }
    }
}

KERNEL compute_defect(const fs_parameters p, GLOBAL const block_kind *kinds, GLOBAL const float *wx,
                      GLOBAL const float *wy, GLOBAL const float *r, GLOBAL const float *e,
                      GLOBAL float *result)
{
    const float regular_x = (float)p.weight_x;
    const float regular_y = (float)p.weight_y;
    FOR_EACH_ROW (j, p.y.nodes) {
        FOR_EACH_RUN (run, p, kinds, j) {
            if (run.kind == FS_BLOCK_REGULAR) {
                FOR_EACH_NODE (k, run) {
                    result[k] = defect(run, r, e, k, regular_x, regular_y);
                }
            } else if (run.kind == FS_BLOCK_MIXED) {
                prefetch_weights(run, wx, wy);
                FOR_EACH_NODE (k, run) {
                    result[k] = defect(run, r, e, k, wx[k], wy[k]);
                }
            }
        }
    }
}
