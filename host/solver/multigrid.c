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

/* Jacobi's iteration matrix has its eigenvalues within this of 0. */
static double jacobi_radius(const fs_solver *solver, int depth)
{
    return 1 - solver->parameters.shift / diagonal(solver, depth);
}

/* Linear transfers undercorrect a little; this takes a cycle's gain from 0.11 to 0.07. */
static const double overshoot = 1.05;

/* Four sweeps cut the error on a level this easy by FS_CYCLE_GAIN. */
static const double easy_radius = 0.7;

/* The four sweeps of a cycle share one Chebyshev polynomial. It is small on the spectrum of
 * Jacobi's iteration from -radius up to top * radius. */
static void set_sweeps(fs_cycle *cycle, double radius, double top)
{
    static const double roots[] = {0.3826834324, -0.9238795325, -0.3826834324, 0.9238795325};
    double weights[4];
    for (int sweep = 0; sweep < 4; ++sweep) {
        weights[sweep] = 1 / (1 + radius * (1 - top + (1 + top) * roots[sweep]) / 2);
    }
    cycle->own = (float)(weights[0] + weights[1] - weights[0] * weights[1]);
    cycle->others = (float)(weights[0] * weights[1]);
    cycle->relaxation[0] = (float)weights[2];
    cycle->relaxation[1] = (float)weights[3];
}

/* Of a level, for transfers with its neighbour `other`. */
static fs_parameters level_parameters(const fs_solver *solver, int depth, int other)
{
    const fs_level *level = &solver->levels[depth];
    const fs_level *coarse = &solver->levels[depth > other ? depth : other];
    const double along_x = coupling(level->cells_x, solver->levels[0].cells_x);
    const double along_y = coupling(level->cells_y, solver->levels[0].cells_y);
    const double own_diagonal = diagonal(solver, depth);
    const bool is_coarsest = depth == solver->levels_in_use - 1;
    fs_parameters p = solver->parameters;
    p.x = level->x;
    p.y = level->y;
    p.other_x = solver->levels[other].x;
    p.other_y = solver->levels[other].y;
    p.mode = (depth > 0 ? FS_MODE_COARSE : 0) | (is_coarsest ? FS_MODE_COARSEST : 0);
    p.cycle = (fs_cycle){.weight_x = (float)(along_x / own_diagonal),
                         .weight_y = (float)(along_y / own_diagonal),
                         .freedom_scale = (float)fmin(own_diagonal / (along_x + along_y), 1e30),
                         .spacing = (float)sqrt(2 / (along_x + along_y)),
                         .transfer = (float)(overshoot * own_diagonal / diagonal(solver, other)),
                         .drift_x = (float)coarse->x.drifts / (float)level->cells_x,
                         .drift_y = (float)coarse->y.drifts / (float)level->cells_y};
    set_sweeps(&p.cycle, jacobi_radius(solver, depth), is_coarsest ? 1 : 0.62);
    return p;
}

fs_parameters fs_multigrid_polish(const fs_solver *solver)
{
    fs_parameters p = level_parameters(solver, 0, 0);
    p.mode = FS_MODE_COARSEST;
    set_sweeps(&p.cycle, jacobi_radius(solver, 0), 0.8);
    return p;
}

void fs_multigrid_set_shift(fs_solver *solver, double shift)
{
    solver->parameters.shift = shift;
    solver->parameters.inverse_diagonal = 1 / diagonal(solver, 0);
    solver->levels_in_use = 1;
    while (solver->levels_in_use < solver->level_count &&
           jacobi_radius(solver, solver->levels_in_use - 1) > easy_radius) {
        ++solver->levels_in_use;
    }
    solver->parameters.cycle = level_parameters(solver, 0, 0).cycle;
}

/* Until a cycle overwrites it, each level's spare buffer holds its distances from the front. */
fs_status fs_multigrid_coarsen(fs_solver *solver, fs_error *error)
{
    for (int depth = 1; depth < solver->levels_in_use; ++depth) {
        const fs_parameters p = level_parameters(solver, depth, depth - 1);
        FS_TRY(fs_device_launch(solver->device, FS_KERNEL_coarsen_operator, &p,
                                fs_level_blocks(&solver->levels[depth]), 1,
                                FS_BUFFER_LIST(AT(depth - 1, KINDS), AT(depth - 1, SPARE),
                                               OPERATOR(depth), AT(depth, SPARE)),
                                error));
        if ((p.typed & FS_TYPED_MOTILITY) != 0) {
            fs_parameters onto = level_parameters(solver, depth, 0);
            onto.pixel_x = (double)solver->levels[0].cells_x / solver->levels[depth].cells_x;
            onto.pixel_y = (double)solver->levels[0].cells_y / solver->levels[depth].cells_y;
            onto.inverse_diagonal = 1 / diagonal(solver, depth);
            FS_TRY(FS_LAUNCH_GRID(add_inertia, &onto, AT(depth, KINDS), OWN(U), OWN(TABLE),
                                  AT(depth, WX), AT(depth, WY)));
        }
    }
    return FS_OK;
}

static fs_status solve_coarsest(fs_solver *solver, int depth, fs_error *error)
{
    fs_parameters p = level_parameters(solver, depth, depth);
    const double radius = jacobi_radius(solver, depth);
    if (radius <= easy_radius) {
        return FS_LAUNCH_GRID(ascend, &p, OPERATOR(depth), AT(depth, R), AT(depth, SPARE),
                              AT(depth, E));
    }
    const double most_sweeps = 200;
    const size_t most_for_one_group = 256;
    const int last =
        2 * (int)(fmin(ceil(acosh(1 / FS_CYCLE_GAIN) / acosh(1 / radius)), most_sweeps) / 2);
    const size_t nodes = (size_t)p.x.nodes * (size_t)p.y.nodes;
    fs_buffer *const buffers[] = {OPERATOR(depth), AT(depth, R), AT(depth, E), AT(depth, SPARE),
                                  NULL};
    if (nodes <= most_for_one_group) {
        p.count = last;
        p.cycle.own = (float)(radius * radius);
        return fs_device_launch(solver->device, FS_KERNEL_solve_small_level, &p, 1, 1, buffers,
                                error);
    }
    double weight = 1;
    for (p.count = 0; p.count <= last; ++p.count) {
        p.cycle.others = (float)weight;
        FS_TRY(
            fs_device_launch(solver->device, FS_KERNEL_sweep_level, &p, nodes, 1, buffers, error));
        weight = 1 / (1 - radius * radius * (p.count == 0 ? 0.5 : weight / 4));
    }
    return FS_OK;
}

fs_status fs_multigrid_cycle(fs_solver *solver, fs_parameters *finest, fs_error *error)
{
    const int coarsest = solver->levels_in_use - 1;
    for (int depth = 0; depth < coarsest; ++depth) {
        fs_parameters p = level_parameters(solver, depth, depth + 1);
        const fs_level *coarse = &solver->levels[depth + 1];
        p.cycle.drift_x = (float)coarse->x.drifts / (float)coarse->cells_x;
        p.cycle.drift_y = (float)coarse->y.drifts / (float)coarse->cells_y;
        FS_TRY(fs_device_launch(solver->device, FS_KERNEL_descend, &p, 2 * (size_t)coarse->x.nodes,
                                2 * (size_t)coarse->y.nodes,
                                FS_BUFFER_LIST(OPERATOR(depth), AT(depth, R), AT(depth + 1, R)),
                                error));
    }
    if (coarsest > 0) {
        FS_TRY(solve_coarsest(solver, coarsest, error));
    }
    for (int depth = coarsest - 1; depth > 0; --depth) {
        const fs_parameters p = level_parameters(solver, depth, depth + 1);
        FS_TRY(FS_LAUNCH_GRID(ascend, &p, OPERATOR(depth), AT(depth, R), AT(depth + 1, E),
                              AT(depth, E)));
    }
    *finest = level_parameters(solver, 0, 1);
    return FS_OK;
}
