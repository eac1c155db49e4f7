/* V(2,2) cycles for (shift - laplacian) e = r. The shift grows fourfold with each level, so a few
 * levels reach one where plain iteration converges fast. */
#include "solver/internal.h"

/* 1 / H^2 for a level's cells, which are H of the finest wide. */
static double coupling(int cells, int finest_cells)
{
    return pow((double)cells / finest_cells, 2);
}

double fs_multigrid_diagonal(const fs_solve *solve, int depth)
{
    const fs_level *levels = solve->solver->levels;
    return solve->shift + 2 * coupling(levels[depth].cells_x, levels->cells_x) +
           2 * coupling(levels[depth].cells_y, levels->cells_y);
}

/* Jacobi's iteration matrix has its eigenvalues within this of 0. */
static double jacobi_radius(const fs_solve *solve, int depth)
{
    return 1 - solve->shift / fs_multigrid_diagonal(solve, depth);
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

fs_cycle fs_multigrid_level(const fs_solve *solve, int depth, int other)
{
    const double smoothed_top = 0.62; /* of the spectrum: the next level takes the rest */
    const fs_level *levels = solve->solver->levels;
    const fs_level *level = &levels[depth];
    const fs_mesh *coarse = &levels[depth > other ? depth : other].grid;
    const double along_x = coupling(level->cells_x, levels->cells_x);
    const double along_y = coupling(level->cells_y, levels->cells_y);
    const double diagonal = fs_multigrid_diagonal(solve, depth);
    fs_cycle cycle = {.weight_x = (float)(along_x / diagonal),
                      .weight_y = (float)(along_y / diagonal),
                      .freedom_scale = (float)fmin(diagonal / (along_x + along_y), 1e30),
                      .spacing = (float)sqrt(2 / (along_x + along_y)),
                      .transfer =
                          (float)(overshoot * diagonal / fs_multigrid_diagonal(solve, other)),
                      .drift_x = (float)coarse->x.drifts / (float)level->cells_x,
                      .drift_y = (float)coarse->y.drifts / (float)level->cells_y,
                      .is_coarse = depth > 0,
                      .is_coarsest = depth == solve->solver->levels_in_use - 1,
                      .grid = level->grid,
                      .other = levels[other].grid};
    set_sweeps(&cycle, jacobi_radius(solve, depth), cycle.is_coarsest ? 1 : smoothed_top);
    return cycle;
}

fs_cycle fs_multigrid_polish(const fs_solve *solve)
{
    const double polished_top =
        0.8; /* of the spectrum: the front's blocks hold no smoother error */
    fs_cycle cycle = fs_multigrid_level(solve, 0, 0);
    cycle.is_coarsest = true;
    set_sweeps(&cycle, jacobi_radius(solve, 0), polished_top);
    return cycle;
}

void fs_multigrid_choose_levels(const fs_solve *solve)
{
    fs_solver *solver = solve->solver;
    solver->levels_in_use = 1;
    while (solver->levels_in_use < solver->level_count &&
           jacobi_radius(solve, solver->levels_in_use - 1) > easy_radius) {
        ++solver->levels_in_use;
    }
}

static fs_block_kind_buffer kinds_at(const fs_solve *solve, int depth)
{
    return depth == 0 ? solve->species->kinds : solve->solver->levels[depth].kinds;
}

/* The arguments that give a kernel the operator of `level`. */
#define OPERATOR .kinds = kinds_at(solve, depth), .wx = level->wx, .wy = level->wy

/* Until a cycle overwrites it, each level's spare buffer holds its distances from the front. */
fs_status fs_multigrid_coarsen(const fs_solve *solve, fs_error *error)
{
    fs_solver *solver = solve->solver;
    const fs_population *own = solve->species;
    for (int depth = 1; depth < solver->levels_in_use; ++depth) {
        const fs_level *level = &solver->levels[depth];
        const fs_extent blocks = {fs_level_blocks(level), 1, depth};
        FS_TRY(LAUNCH(coarsen_operator, blocks, OPERATOR,
                      .level = fs_multigrid_level(solve, depth, depth - 1),
                      .fine_kinds = kinds_at(solve, depth - 1), .fine_clearance = level[-1].spare,
                      .clearance = level->spare));
        if (fs_law_has_motility(&own->law)) {
            FS_TRY(LAUNCH(add_inertia, fs_nodes_of(level->grid, depth), OPERATOR,
                          .level = fs_multigrid_level(solve, depth, 0),
                          .cells_x = (double)solver->levels->cells_x / level->cells_x,
                          .cells_y = (double)solver->levels->cells_y / level->cells_y,
                          .time_weight = solve->time_weight, .shift = solve->shift,
                          .inverse_diagonal = 1 / fs_multigrid_diagonal(solve, depth), .u = own->u,
                          .table = own->table));
        }
    }
    return FS_OK;
}

static fs_status ascend(const fs_solve *solve, int depth, int other, fs_float_buffer coarse,
                        fs_error *error)
{
    const fs_solver *solver = solve->solver;
    const fs_level *level = &solver->levels[depth];
    return LAUNCH(ascend, fs_nodes_of(level->grid, depth), OPERATOR,
                  .level = fs_multigrid_level(solve, depth, other), .r = level->r, .coarse = coarse,
                  .e = level->e);
}

static fs_status solve_coarsest(const fs_solve *solve, int depth, fs_error *error)
{
    const double most_sweeps = 200;
    const size_t most_for_one_group = 256; /* nodes */
    const fs_solver *solver = solve->solver;
    const fs_level *level = &solver->levels[depth];
    const double radius = jacobi_radius(solve, depth);
    if (radius <= easy_radius) {
        return ascend(solve, depth, depth, level->spare, error);
    }
    const fs_cycle cycle = fs_multigrid_level(solve, depth, depth);
    const int last =
        2 * (int)(fmin(ceil(acosh(1 / FS_CYCLE_GAIN) / acosh(1 / radius)), most_sweeps) / 2);
    const fs_extent nodes = {(size_t)level->grid.x.nodes * (size_t)level->grid.y.nodes, 1, depth};
    if (nodes.columns <= most_for_one_group) {
        return LAUNCH(solve_small_level, nodes, OPERATOR, .level = cycle, .last_sweep = last,
                      .radius_squared = (float)(radius * radius), .r = level->r, .e = level->e,
                      .spare = level->spare);
    }
    double weight = 1;
    for (int sweep = 0; sweep <= last; ++sweep) {
        FS_TRY(LAUNCH(sweep_level, nodes, OPERATOR, .level = cycle, .sweep = sweep,
                      .weight = (float)weight, .r = level->r, .e = level->e,
                      .spare = level->spare));
        weight = 1 / (1 - radius * radius * (sweep == 0 ? 0.5 : weight / 4));
    }
    return FS_OK;
}

fs_status fs_multigrid_cycle(const fs_solve *solve, fs_error *error)
{
    const fs_solver *solver = solve->solver;
    const int coarsest = solver->levels_in_use - 1;
    for (int depth = 0; depth < coarsest; ++depth) {
        const fs_level *level = &solver->levels[depth];
        const fs_level *coarse = level + 1;
        const fs_extent covered = {2 * (size_t)coarse->grid.x.nodes,
                                   2 * (size_t)coarse->grid.y.nodes, depth};
        fs_cycle cycle = fs_multigrid_level(solve, depth, depth + 1);
        cycle.drift_x = (float)coarse->grid.x.drifts / (float)coarse->cells_x;
        cycle.drift_y = (float)coarse->grid.y.drifts / (float)coarse->cells_y;
        FS_TRY(
            LAUNCH(descend, covered, OPERATOR, .level = cycle, .r = level->r, .coarse = coarse->r));
    }
    FS_TRY(coarsest > 0 ? solve_coarsest(solve, coarsest, error) : FS_OK);
    for (int depth = coarsest - 1; depth > 0; --depth) {
        FS_TRY(ascend(solve, depth, depth + 1, solver->levels[depth + 1].e, error));
    }
    return FS_OK;
}
