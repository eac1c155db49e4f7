/* V(2,2) cycles for (shift - laplacian) e = r. The shift grows fourfold with each level, so a few
 * levels reach one where plain iteration converges fast. */
#include "solver/internal.h"

#define AT(depth, name) (solver->levels[depth].buffers[FS_##name])
#define OPERATOR(depth) AT(depth, KINDS), AT(depth, WX), AT(depth, WY)

/* 1 / H^2 for a level's cells, which are H of the finest wide. */
static double coupling(int cells, int finest_cells)
{
    return pow((double)cells / finest_cells, 2);
}

static double diagonal(const fs_solver *solver, int depth)
{
    const fs_level *level = &solver->levels[depth];
    return solver->parameters.shift + 2 * coupling(level->cells_x, solver->levels[0].cells_x) +
           2 * coupling(level->cells_y, solver->levels[0].cells_y);
}

static fs_parameters level_parameters(const fs_solver *solver, int depth)
{
    const fs_level *level = &solver->levels[depth];
    const double along_x = coupling(level->cells_x, solver->levels[0].cells_x);
    const double along_y = coupling(level->cells_y, solver->levels[0].cells_y);
    fs_parameters p = solver->parameters;
    p.x = level->x;
    p.y = level->y;
    p.weight_x = along_x / diagonal(solver, depth);
    p.weight_y = along_y / diagonal(solver, depth);
    p.spacing = sqrt(2 / (along_x + along_y));
    return p;
}

/* Of a level, for transfers with its neighbour `other`. */
static fs_parameters transfer_parameters(const fs_solver *solver, int depth, int other)
{
    const fs_level *level = &solver->levels[depth];
    const fs_level *coarse = &solver->levels[depth > other ? depth : other];
    fs_parameters p = level_parameters(solver, depth);
    p.other_x = solver->levels[other].x;
    p.other_y = solver->levels[other].y;
    p.drift_x = (double)coarse->x.drifts / level->cells_x;
    p.drift_y = (double)coarse->y.drifts / level->cells_y;
    p.transfer = diagonal(solver, other) / diagonal(solver, depth);
    return p;
}

/* Jacobi's iteration matrix has its eigenvalues within this of 0. */
static double jacobi_radius(const fs_parameters *p)
{
    return 2 * (p->weight_x + p->weight_y);
}

void fs_multigrid_set_shift(fs_solver *solver, double shift)
{
    const double easy_radius = 0.85;
    solver->parameters.shift = shift;
    solver->parameters = level_parameters(solver, 0);
    for (solver->levels_in_use = 1; solver->levels_in_use < solver->level_count;
         ++solver->levels_in_use) {
        const fs_parameters coarsest = level_parameters(solver, solver->levels_in_use - 1);
        if (jacobi_radius(&coarsest) <= easy_radius) {
            break;
        }
    }
}

/* Until a cycle overwrites it, each level's spare buffer holds its distances from the front. */
fs_status fs_multigrid_coarsen(fs_solver *solver, fs_error *error)
{
    for (int depth = 1; depth < solver->levels_in_use; ++depth) {
        const fs_parameters p = transfer_parameters(solver, depth, depth - 1);
        const int blocks = fs_level_blocks(&solver->levels[depth]);
        FS_TRY(fs_device_launch(solver->device, FS_KERNEL_coarsen_blocks, &p, (size_t)blocks, 1,
                                FS_BUFFER_LIST(AT(depth - 1, KINDS), AT(depth, KINDS)), error));
        FS_TRY(FS_LAUNCH_GRID(coarsen_operator, &p, AT(depth, KINDS), AT(depth - 1, KINDS),
                              AT(depth - 1, SPARE), AT(depth, WX), AT(depth, WY),
                              AT(depth, SPARE)));
    }
    return FS_OK;
}

/* Chebyshev iteration from 0, until the error has fallen by `gain`. */
static fs_status solve_coarsest(fs_solver *solver, int depth, double gain, fs_error *error)
{
    const double most_sweeps = 200;
    fs_parameters p = level_parameters(solver, depth);
    const double radius = jacobi_radius(&p);
    const int sweeps = (int)fmin(ceil(acosh(1 / gain) / acosh(1 / radius)), most_sweeps);
    double weight = 1 / (1 - radius * radius / 2);
    p.relaxation = p.momentum = weight;
    FS_TRY(FS_LAUNCH_GRID(smooth_from_zero, &p, OPERATOR(depth), AT(depth, R), AT(depth, E)));
    for (int sweep = 3; sweep <= sweeps; ++sweep) {
        weight = 1 / (1 - radius * radius * weight / 4);
        p.momentum = weight - 1;
        FS_TRY(FS_LAUNCH_GRID(accelerate, &p, OPERATOR(depth), AT(depth, R), AT(depth, E),
                              sweep == 3 ? AT(depth, R) : AT(depth, SPARE), AT(depth, SPARE)));
        fs_swap_buffers(&AT(depth, E), &AT(depth, SPARE));
    }
    return FS_OK;
}

/* The four sweeps of a cycle share one Chebyshev polynomial on the upper part of the spectrum. */
static double sweep_weight(const fs_parameters *p, int sweep)
{
    static const double roots[] = {0.3826834324, -0.9238795325, -0.3826834324, 0.9238795325};
    return 1 / (1 + jacobi_radius(p) * (0.25 + 0.75 * roots[sweep]));
}

static fs_status smooth_twice(fs_solver *solver, int depth, int first_sweep, fs_error *error)
{
    fs_parameters p = level_parameters(solver, depth);
    for (int sweep = first_sweep; sweep < first_sweep + 2; ++sweep) {
        p.relaxation = sweep_weight(&p, sweep);
        FS_TRY(FS_LAUNCH_GRID(smooth, &p, OPERATOR(depth), AT(depth, R), AT(depth, E),
                              AT(depth, SPARE)));
        fs_swap_buffers(&AT(depth, E), &AT(depth, SPARE));
    }
    return FS_OK;
}

static fs_status descend(fs_solver *solver, int depth, bool from_zero, fs_error *error)
{
    fs_parameters p = level_parameters(solver, depth);
    if (from_zero) {
        p.momentum = sweep_weight(&p, 0) * sweep_weight(&p, 1);
        p.relaxation = sweep_weight(&p, 0) + sweep_weight(&p, 1) - p.momentum;
        FS_TRY(FS_LAUNCH_GRID(smooth_from_zero, &p, OPERATOR(depth), AT(depth, R), AT(depth, E)));
    } else {
        FS_TRY(smooth_twice(solver, depth, 0, error));
    }
    FS_TRY(FS_LAUNCH_GRID(compute_defect, &p, OPERATOR(depth), AT(depth, R), AT(depth, E),
                          AT(depth, SPARE)));
    p = transfer_parameters(solver, depth + 1, depth);
    return FS_LAUNCH_GRID(restrict_defect, &p, OPERATOR(depth + 1), AT(depth, SPARE),
                          AT(depth + 1, R));
}

static fs_status ascend(fs_solver *solver, int depth, fs_error *error)
{
    const fs_parameters p = transfer_parameters(solver, depth, depth + 1);
    FS_TRY(
        FS_LAUNCH_GRID(add_coarse_correction, &p, OPERATOR(depth), AT(depth + 1, E), AT(depth, E)));
    return smooth_twice(solver, depth, 2, error);
}

fs_status fs_multigrid_solve(fs_solver *solver, int cycles, fs_error *error)
{
    const int coarsest = solver->levels_in_use - 1;
    if (coarsest == 0) {
        return solve_coarsest(solver, 0, pow(FS_CYCLE_GAIN, cycles), error);
    }
    for (int cycle = 0; cycle < cycles; ++cycle) {
        for (int depth = 0; depth < coarsest; ++depth) {
            FS_TRY(descend(solver, depth, depth > 0 || cycle == 0, error));
        }
        FS_TRY(solve_coarsest(solver, coarsest, FS_CYCLE_GAIN, error));
        for (int depth = coarsest - 1; depth >= 0; --depth) {
            FS_TRY(ascend(solver, depth, error));
        }
    }
    return FS_OK;
}
