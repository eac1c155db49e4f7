/* V(0,4) cycles for (sigma - L) e = r, where L is the Laplacian. Against L, sigma grows fourfold
 * with each level, so a few levels reach one where plain iteration converges fast. */
#include "solver/internal.h"

/* 1 / H^2 for a level's cells, which are H of the finest wide. */
static double coupling(int cells, int finest_cells)
{
    return pow((double)cells / finest_cells, 2);
}

/* Of a regular row. */
static double diagonal_at(const fs_operator *rows, int depth)
{
    const fs_level *levels = rows->solver->levels;
    return rows->least_sigma + 2 * coupling(levels[depth].cells_x, levels->cells_x) +
           2 * coupling(levels[depth].cells_y, levels->cells_y);
}

/* Jacobi's iteration matrix has its eigenvalues within this of 0. */
static double jacobi_radius(const fs_operator *rows, int depth)
{
    return 1 - fmax(rows->least_sigma, rows->lowest) / diagonal_at(rows, depth);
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

/* The levels that it takes to reach one which four sweeps solve. */
static int levels_needed(const fs_operator *rows)
{
    int levels = 1;
    while (levels < rows->solver->level_count && jacobi_radius(rows, levels - 1) > easy_radius) {
        ++levels;
    }
    return levels;
}

/* A cycle takes in all the levels that hold the field. */
static int coarsest_of(const fs_operator *rows)
{
    return (int)fmax(levels_needed(rows) - 1, rows->solver->top);
}

/* Of a level, for transfers with its neighbour `other`. */
static fs_cycle level_at(const fs_operator *rows, int depth, int other)
{
    const double smoothed_top = 0.62; /* of the spectrum: the next level takes the rest */
    const float least_stiffness =
        0.02F; /* a sliver would magnify what spills into it from a cut row */
    const fs_level *levels = rows->solver->levels;
    const fs_level *level = &levels[depth];
    other = other < rows->solver->level_count ? other : depth;
    const fs_mesh *coarse = &levels[depth > other ? depth : other].grid;
    const double along_x = coupling(level->cells_x, levels->cells_x);
    const double along_y = coupling(level->cells_y, levels->cells_y);
    const double diagonal = diagonal_at(rows, depth);
    const double stiff_diagonal = rows->has_diagonal ? 2 * (along_x + along_y) : diagonal;
    fs_cycle cycle = {.weight_x = (float)(along_x / diagonal),
                      .weight_y = (float)(along_y / diagonal),
                      .freedom_scale = (float)fmin(diagonal / (along_x + along_y), 1e30),
                      .spacing = (float)sqrt(2 / (along_x + along_y)),
                      .transfer = (float)(overshoot * diagonal_at(rows, other) / diagonal),
                      .drift_x = (float)coarse->x.drifts / (float)level->cells_x,
                      .drift_y = (float)coarse->y.drifts / (float)level->cells_y,
                      .stiffness = {(float)(rows->has_diagonal ? 0 : rows->sigma / diagonal),
                                    (float)(along_x / stiff_diagonal),
                                    (float)(along_y / stiff_diagonal),
                                    depth == 0 ? 1e-20F : least_stiffness},
                      .unseen = rows->unseen,
                      .side = rows->side,
                      .has_faces = rows->has_faces,
                      .has_diagonal = rows->has_diagonal,
                      .is_level = rows->field->equation.is_level,
                      .spreads_diagonal = rows->spreads_diagonal,
                      .is_coarsest = depth == coarsest_of(rows),
                      .slots = level->slots,
                      .grid = rows->field->levels[depth],
                      .other = rows->field->levels[other]};
    set_sweeps(&cycle, jacobi_radius(rows, depth), cycle.is_coarsest ? 1 : smoothed_top);
    return cycle;
}

#define CYCLE                                                                                      \
    ROWS, .directory = solver->grid.directory, .blocks = solver->grid.blocks, .level = cycle
#define SWEEPS CYCLE, .faces = rows->field->faces, .e = solver->solve.e
#define UPDATE SWEEPS, STATE(rows->field), .guess = guess, .tallies = rows->field->tallies

static fs_status ascend(const fs_operator *rows, int depth, fs_cycle cycle, fs_guess guess,
                        fs_error *error)
{
    const fs_solver *solver = rows->solver;
    return LAUNCH(ascend, fs_items_at(cycle.slots.count, depth), UPDATE, OVERLAPS);
}

/* On a fine grid, what a cycle leaves next to the front spoils the slope there, and surface tension
 * feeds that back. So in a step's last cycle the front's blocks first get four more sweeps. */
static fs_status sweep_finest(const fs_operator *rows, bool is_last, fs_guess guess,
                              fs_error *error)
{
    const int fine_levels = 5;
    const double fine_filter = 6;    /* cells */
    const double polished_top = 0.8; /* of the spectrum: those blocks hold no smoother error */
    const fs_solver *solver = rows->solver;
    fs_cycle cycle = level_at(rows, 0, 1);
    fs_cycle polish = cycle;
    polish.is_polish = true;
    set_sweeps(&polish, jacobi_radius(rows, 0), polished_top);
    cycle.is_polished =
        is_last && rows->side != FS_EVERYWHERE &&
        (levels_needed(rows) >= fine_levels || solver->filter_length >= fine_filter);
    FS_TRY(cycle.is_polished ? ascend(rows, 0, polish, guess, error) : FS_OK);
    return LAUNCH(smooth, fs_items(cycle.slots.count), UPDATE, PHI, OVERLAPS,
                  .meshes = solver->grid.meshes);
}

static fs_status iterate_last_level(const fs_operator *rows, int depth, fs_error *error)
{
    const double most_sweeps = rows->lowest > 0 ? 2000 : 200;
    const int most_for_one_group = 256; /* nodes */
    const fs_solver *solver = rows->solver;
    const double radius = jacobi_radius(rows, depth);
    const fs_cycle cycle = level_at(rows, depth, depth);
    const int last =
        2 * (int)(fmin(ceil(acosh(1 / FS_CYCLE_GAIN) / acosh(1 / radius)), most_sweeps) / 2);
    const int nodes = cycle.grid.x.nodes * cycle.grid.y.nodes;
#define LAST_LEVEL SWEEPS, .spare = solver->solve.last_level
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

fs_status fs_multigrid_cycle(const fs_operator *rows, bool is_first, bool is_last, fs_guess guess,
                             fs_error *error)
{
    const fs_solver *solver = rows->solver;
    const int coarsest = coarsest_of(rows);
    for (int depth = 1; depth <= coarsest; ++depth) {
        const fs_cycle cycle = level_at(rows, depth, depth - 1);
        FS_TRY(LAUNCH(descend, fs_items_at(4 * cycle.slots.count, depth - 1), CYCLE, OVERLAPS,
                      .finer_level = level_at(rows, depth - 1, depth), .is_first = is_first,
                      .faces = rows->field->faces, .clearance = solver->solve.clearance,
                      .extra_diagonal = solver->solve.inertia));
    }
    for (int depth = coarsest; depth > 0; --depth) {
        FS_TRY(depth == coarsest && jacobi_radius(rows, depth) > easy_radius
                   ? iterate_last_level(rows, depth, error)
                   : ascend(rows, depth, level_at(rows, depth, depth + 1), guess, error));
    }
    return sweep_finest(rows, is_last, guess, error);
}
