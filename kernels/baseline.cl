/* The yardsticks of the benchmark. */
#include "grid.h"
#include "model.h"

KERNEL copy_field(const fs_parameters p, GLOBAL const float *from, GLOBAL float *to)
{
    FOR_EACH_ROW (j, p.y.nodes) {
        const int end = j * p.x.nodes + END_COLUMN(p);
        VECTORISE
        for (int k = j * p.x.nodes + FIRST_COLUMN; k < end; ++k) {
            to[k] = from[k];
        }
    }
}

/* The bare explicit five-point Fisher-KPP sweep over the interior, with no front. */
KERNEL explicit_sweep(const fs_parameters p, GLOBAL const real *u, GLOBAL real *next)
{
    const int nx = p.x.nodes;
    const real diffusion_number = p.step / p.diffusion_time;
    FOR_EACH_ROW (j, p.y.nodes - 2) {
        const int row = (j + 1) * nx;
        const int end = row + lesser_int(END_COLUMN(p), nx - 1);
        VECTORISE
        for (int k = row + greater_int(FIRST_COLUMN, 1); k < end; ++k) {
            const real laplacian = (u[k - 1] + u[k + 1]) + (u[k - nx] + u[k + nx]) - 4 * u[k];
            next[k] = u[k] + diffusion_number * laplacian + p.step * reaction(&p, u[k]);
        }
    }
}

/* `count` dependent multiply-adds an item: in the run's precision, or with a mode in single. */
KERNEL multiply_chain(const fs_parameters p, GLOBAL float *results)
{
    FOR_EACH (k, p.x.nodes) {
        real wide = results[k];
        float narrow = results[k];
        for (int pass = 0; p.mode == 0 && pass < p.count; ++pass) {
            wide = FMA(wide, wide, R(0.125));
        }
        for (int pass = 0; p.mode != 0 && pass < p.count; ++pass) {
            narrow = FMA(narrow, narrow, 0.125F);
        }
        results[k] = p.mode == 0 ? (float)wide : narrow;
    }
}
