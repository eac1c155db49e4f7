/* V(0,4) cycles for (shift - laplacian) e = r. The shift grows fourfold with each level, so a few
 * levels reach one where plain iteration converges fast. */
#include "solver/internal.h"

/* 1 / H^2 for a level's cells, which are H of the finest wide. */
static double coupling(int cells, int finest_cells)
{
    return pow((double)cells / finest_cells, 2);
}

/* Of a regular row. */
static double diagonal_at(const fs_solve *solve, int depth)
{
    const fs_level *levels = solve->solver->levels;
    return solve->shift + 2 * coupling(levels[depth].cells_x, levels->cells_x) +
           2 * coupling(levels[depth].cells_y, levels->cells_y);
}

/* Jacobi's iteration matrix has its eigenvalues within this of 0. */
static double jacobi_radius(const fs_solve *solve, int depth)
{
    return 1 - solve->shift / diagonal_at(solve, depth);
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
    for (int sweep = 0; sweep < FS_SWEEPS; ++sweep) {
        cycle->relaxation[sweep] =
            (float)(1 / (1 + radius * (1 - top + (1 + top) * roots[sweep]) / 2));
    }
}

fs_cycle fs_multigrid_level(const fs_solve *solve, int depth, int other)
{
    const double smoothed_top = 0.62; /* of the spectrum: the next level takes the rest */
    const fs_level *levels = solve->solver->levels;
    const fs_level *level = &levels[depth];
    other = other < solve->solver->level_count ? other : depth;
    const fs_mesh *coarse = &levels[depth > other ? depth : other].grid;
    const double along_x = coupling(level->cells_x, levels->cells_x);
    const double along_y = coupling(level->cells_y, levels->cells_y);
    const double diagonal = diagonal_at(solve, depth);
    const bool has_motility = fs_law_has_motility(&solve->species->law);
    const double stiff_diagonal = has_motility ? 2 * (along_x + along_y) : diagonal;
    fs_cycle cycle = {.weight_x = (float)(along_x / diagonal),
                      .weight_y = (float)(along_y / diagonal),
                      .freedom_scale = (float)fmin(diagonal / (along_x + along_y), 1e30),
                      .spacing = (float)sqrt(2 / (along_x + along_y)),
                      .transfer = (float)(overshoot * diagonal_at(solve, other) / diagonal),
                      .drift_x = (float)coarse->x.drifts / (float)level->cells_x,
                      .drift_y = (float)coarse->y.drifts / (float)level->cells_y,
                      .stiffness = {(float)(has_motility ? 0 : solve->time_weight / diagonal),
                                    (float)(along_x / stiff_diagonal),
                                    (float)(along_y / stiff_diagonal)},
                      .is_coarsest = depth == solve->solver->levels_in_use - 1,
                      .slots = level->slots,
                      .grid = level->grid,
                      .other = levels[other].grid};
    set_sweeps(&cycle, jacobi_radius(solve, depth), cycle.is_coarsest ? 1 : smoothed_top);
    return cycle;
}

int fs_multigrid_depth(const fs_solve *solve)
{
    int levels = 1;
    while (levels < solve->solver->level_count && jacobi_radius(solve, levels - 1) > easy_radius) {
        ++levels;
    }
    return levels;
}

/* The arguments that give a kernel the rows. */
#define ROWS .species = solve->species->law, .wx = b->wx, .wy = b->wy, .r = b->r

static fs_status ascend(const fs_solve *solve, int depth, fs_cycle cycle, fs_guess guess,
                        fs_error *error)
{
    const fs_solver *solver = solve->solver;
    const fs_buffers *b = &solver->buffers;
    const fs_population *own = solve->species;
    return LAUNCH(ascend, fs_items_at(cycle.slots.count, depth), LEVELS, ROWS, .level = cycle,
                  .guess = guess, .faces = own->faces, .roles = b->roles, .e = b->e, .u = own->u,
                  .change = own->change, .bend = own->bend, .tallies = own->tallies);
}

fs_status fs_multigrid_polish(const fs_solve *solve, fs_error *error)
{
    const double polished_top =
        0.8; /* of the spectrum: the front's blocks hold no smoother error */
    fs_cycle cycle = fs_multigrid_level(solve, 0, 1);
    cycle.is_polish = true;
    set_sweeps(&cycle, jacobi_radius(solve, 0), polished_top);
    return ascend(solve, 0, cycle, (fs_guess){0}, error);
}

static fs_status iterate_last_level(const fs_solve *solve, int depth, fs_error *error)
{
    const double most_sweeps = 200;
    const int most_for_one_group = 256; /* nodes */
    const fs_solver *solver = solve->solver;
    const fs_buffers *b = &solver->buffers;
    const double radius = jacobi_radius(solve, depth);
    const fs_cycle cycle = fs_multigrid_level(solve, depth, depth);
    const int last =
        2 * (int)(fmin(ceil(acosh(1 / FS_CYCLE_GAIN) / acosh(1 / radius)), most_sweeps) / 2);
    const int nodes = cycle.grid.x.nodes * cycle.grid.y.nodes;
#define LAST_LEVEL                                                                                 \
    ROWS, .level = cycle, .maps = b->maps, .contents = b->contents, .e = b->e,                     \
          .faces = solve->species->faces, .spare = b->last_level
    if (nodes <= most_for_one_group) {
        return LAUNCH(solve_small_level, fs_items_at(nodes, depth), LAST_LEVEL, .last_sweep = last,
                      .radius_squared = (float)(radius * radius));
    }
    double weight = 1;
    for (int sweep = 0; sweep <= last; ++sweep) {
        FS_TRY(LAUNCH(sweep_level, fs_items_at(nodes, depth), LAST_LEVEL, .sweep = sweep,
                      .weight = (float)weight));
        weight = 1 / (1 - radius * radius * (sweep == 0 ? 0.5 : weight / 4));
    }
    return FS_OK;
}

fs_status fs_multigrid_cycle(const fs_solve *solve, bool is_first, fs_guess guess, fs_error *error)
{
    const fs_solver *solver = solve->solver;
    const fs_buffers *b = &solver->buffers;
    const int coarsest = solver->levels_in_use - 1;
    for (int depth = 1; depth <= coarsest; ++depth) {
        const fs_cycle cycle = fs_multigrid_level(solve, depth, depth - 1);
        FS_TRY(LAUNCH(descend, fs_items_at(4 * cycle.slots.count, depth - 1), ROWS, .level = cycle,
                      .finer_level = fs_multigrid_level(solve, depth - 1, depth),
                      .is_first = is_first, .maps = b->maps, .blocks = b->blocks,
                      .contents = b->contents, .roles = b->roles, .clearance = b->e,
                      .inertia = b->inertia));
    }
    for (int depth = coarsest; depth > 0; --depth) {
        FS_TRY(
            depth == coarsest && jacobi_radius(solve, depth) > easy_radius
                ? iterate_last_level(solve, depth, error)
                : ascend(solve, depth, fs_multigrid_level(solve, depth, depth + 1), guess, error));
    }
    return FS_OK;
}
