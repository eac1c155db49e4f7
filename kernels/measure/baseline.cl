/* The yardsticks of the benchmark. */
#include "model/equation.h"
#include "walk/strips.h"

GRID_KERNEL copy_field(const fs_mesh grid, GLOBAL const float *from, GLOBAL float *to)
{
    FOR_EACH_ROW (j, grid.y.nodes) {
        FOR_EACH_COLUMN (i, 0, grid.x.nodes) {
            to[j * grid.x.nodes + i] = from[j * grid.x.nodes + i];
        }
    }
}

/* The bare explicit five-point Fisher-KPP sweep over the interior, with no front. */
GRID_KERNEL explicit_sweep(const fs_mesh grid, const fs_equation field, const real dt,
                           GLOBAL const real *u, GLOBAL real *next)
{
    const int nx = grid.x.nodes;
    const real diffusion_number = dt / field.diffusion_time;
    FOR_EACH_ROW (j, grid.y.nodes - 2) {
        FOR_EACH_COLUMN (i, 1, nx - 1) {
            const int k = (j + 1) * nx + i;
            const real laplacian = (u[k - 1] + u[k + 1]) + (u[k - nx] + u[k + nx]) - 4 * u[k];
            next[k] = u[k] + diffusion_number * laplacian + dt * logistic(&field, u[k]);
        }
    }
}

/* Dependent multiply-adds for each item, in the run's precision or in single. */
LIST_KERNEL multiply_chain(const int items, const int passes, const int in_single,
                           GLOBAL float *results)
{
    FOR_EACH (k, items) {
        real wide = results[k];
        float narrow = results[k];
        for (int pass = 0; !in_single && pass < passes; ++pass) {
            wide = FMA(wide, wide, R(0.125));
        }
        for (int pass = 0; in_single && pass < passes; ++pass) {
            narrow = FMA(narrow, narrow, 0.125F);
        }
        results[k] = in_single ? narrow : (float)wide;
    }
}
