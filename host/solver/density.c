/* The implicit Fisher-KPP step. Each cycle starts from the true residual, and ends in the density.
 */
#include "solver/internal.h"

/* The guess that is the present density. */
static fs_guess standing(fs_guess guess)
{
    return (fs_guess){.kept = 1, .bend_kept = 1, .bend_weight = guess.bend_weight};
}

static fs_status classify(fs_solver *solver, const fs_population *own, fs_error *error)
{
    const fs_buffers *b = &solver->buffers;
    return LAUNCH(classify_blocks, fs_items((int)fs_level_blocks(solver->levels)),
                  .grid = solver->grid, .species = own->law, .slots = b->slots, .phi = b->phi,
                  .kinds = own->kinds, .front_kinds = b->front_kinds);
}

static fs_status assemble(const fs_solve *solve, fs_phase phase, fs_step step,
                          fs_block_kind_buffer kinds, fs_error *error)
{
    fs_solver *solver = solve->solver;
    const fs_population *own = solve->species;
    const fs_buffers *b = &solver->buffers;
    const fs_level *level = solver->levels;
    const fs_extent nodes = fs_nodes_of(solver->grid, 0);
#define STENCIL                                                                                    \
    .grid = solver->grid, .species = own->law, .step = step, .kinds = kinds, .masks = b->masks,    \
    .first_points = b->first_points, .points = b->points, .front_density = b->front_density,       \
    .phi = b->phi, .u = own->u, .change = own->change, .bend = own->bend, .table = own->table,     \
    .r = level->r, .wx = level->wx, .wy = level->wy, .clearance = level->spare
    if (fs_law_has_motility(&own->law)) {
        return LAUNCH(assemble_potential, nodes, STENCIL, .time_weight = solve->time_weight,
                      .is_again = phase == FS_REFINED, .slots = b->slots,
                      .foot_points = b->foot_points, .feet = b->feet, .links = b->links,
                      .fits = own->fits);
    }
    const double diagonal = fs_multigrid_diagonal(solve, 0);
    return LAUNCH(assemble_density, nodes, STENCIL, .shift = solve->shift,
                  .inverse_diagonal = 1 / diagonal, .weight = (float)(1 / diagonal));
}

static fs_status update(fs_solver *solver, const fs_population *own, fs_cycle cycle, fs_guess guess,
                        fs_block_kind_buffer kinds, fs_error *error)
{
    const fs_level *level = solver->levels;
    return LAUNCH(smooth, fs_nodes_of(solver->grid, 0), .species = own->law, .level = cycle,
                  .guess = guess, .kinds = kinds, .wx = level->wx, .wy = level->wy, .r = level->r,
                  .coarse = level[1].e, .phi = solver->buffers.phi, .u = own->u,
                  .change = own->change, .bend = own->bend, .tallies = own->tallies);
}

static fs_status tally_typed_terms(fs_solver *solver, const fs_population *own, fs_error *error)
{
    return own->law.typed == 0
               ? FS_OK
               : LAUNCH(tally_typed_terms, fs_items((int)fs_level_blocks(solver->levels)),
                        .grid = solver->grid, .species = own->law, .kinds = own->kinds,
                        .phi = solver->buffers.phi, .u = own->u, .table = own->table,
                        .tallies = own->tallies);
}

/* Before the first step the residual is 0, so an update only tallies the density. */
fs_status fs_density_tally(fs_solver *solver, fs_error *error)
{
    const fs_cycle idle = {.is_coarsest = true, .grid = solver->grid};
    for (int species = solver->problem.model.count; species-- > 0;) {
        const fs_population *own = &solver->species[species];
        FS_TRY(classify(solver, own, error));
        FS_TRY(update(solver, own, idle, standing((fs_guess){0}), own->kinds, error));
        FS_TRY(tally_typed_terms(solver, own, error));
    }
    return FS_OK;
}

/* Multigrid's own shift is that of the least inertia, so of the largest motility. */
static fs_solve solve_of(fs_solver *solver, int species, fs_step step)
{
    const double least_motility = 1e-6; /* of its usual size, for a density that is all 0 */
    const fs_solver_state *state = &solver->state;
    const fs_population *own = &solver->species[species];
    const fs_table *table = solver->problem.model.species[species].table;
    const double motility = species == FS_OUTSIDE
                                ? fs_table_motility(table, state->v_min, state->v_max)
                                : fs_table_motility(table, state->u_min, state->u_max);
    const double weight =
        (1 + 2 * step.ratio) / (1 + step.ratio) * own->law.diffusion_time / step.length;
    return (fs_solve){solver, own, weight / fmax(motility, least_motility), weight};
}

static fs_status solve_species(const fs_solve *solve, fs_phase phase, fs_step step, int cycles,
                               fs_error *error)
{
    fs_solver *solver = solve->solver;
    const fs_population *own = solve->species;
    const fs_buffers *b = &solver->buffers;
    fs_multigrid_choose_levels(solve);
    if (fs_law_has_motility(&own->law) && phase == FS_STEPPED) {
        FS_TRY(LAUNCH(recall_slopes, fs_items(solver->state.front_points), .grid = solver->grid,
                      .counts = b->counts, .old_slots = b->old_slots, .links = b->links,
                      .points = b->points, .band_slopes = own->band_slopes, .fits = own->fits));
    }
    FS_TRY(classify(solver, own, error));
    step.guess = phase == FS_REFINED ? standing(step.guess) : step.guess;
    for (int cycle = 0; cycle < cycles; ++cycle) {
        FS_TRY(assemble(solve, phase, step, own->kinds, error));
        FS_TRY(cycle == 0 ? fs_multigrid_coarsen(solve, error) : FS_OK);
        FS_TRY(fs_multigrid_cycle(solve, error));
        FS_TRY(update(solver, own, fs_multigrid_level(solve, 0, 1), step.guess, own->kinds, error));
        step.guess = standing(step.guess);
    }
    /* On a grid this fine, what a cycle leaves next to the front spoils the slope there, and
     * surface tension feeds that back. Four more sweeps over the front's blocks remove it. */
    const int fine_levels = 5;
    const double fine_filter = 6; /* cells */
    if (solver->levels_in_use < fine_levels && solver->filter_length < fine_filter) {
        return FS_OK;
    }
    FS_TRY(assemble(solve, phase, step, b->front_kinds, error));
    return update(solver, own, fs_multigrid_polish(solve), step.guess, b->front_kinds, error);
}

fs_status fs_density_solve(fs_solver *solver, fs_phase phase, fs_step step, int cycles,
                           fs_error *error)
{
    for (int species = solver->problem.model.count; species-- > 0;) {
        const fs_solve solve = solve_of(solver, species, step);
        FS_TRY(solve_species(&solve, phase, step, cycles, error));
        FS_TRY(tally_typed_terms(solver, solve.species, error));
    }
    return FS_OK;
}
