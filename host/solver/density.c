/* The implicit Fisher-KPP step. Each cycle starts from the true residual, and ends in the density.
 */
#include "solver/internal.h"

/* The guess that is the present density. */
static fs_guess standing(fs_guess guess)
{
    return (fs_guess){.kept = 1,
                      .bend_kept = 1,
                      .bend_weight = guess.bend_weight,
                      .bend_unseen = guess.bend_unseen};
}

static fs_status find_ghosts(fs_solver *solver, const fs_population *own, fs_error *error)
{
    const fs_buffers *b = &solver->buffers;
    const int ghosted = solver->levels[solver->top].slots.first - FS_FIRST_SLOT;
    return LAUNCH(find_ghosts, fs_items(ghosted), LEVELS, .species = own->law, .count = ghosted,
                  .u = own->u, .change = own->change, .bend = own->bend, .ghosts = b->ghosts);
}

/* Groups of arguments. */
#define STATE                                                                                      \
    .species = own->law, .step = step, .phi = b->phi, .u = own->u, .change = own->change,          \
    .bend = own->bend, .table = own->table
#define BLOCKS LEVELS, .count = count, .roles = b->roles, .ghosts = b->ghosts
#define ROWS .time_weight = solve->time_weight, .r = b->r, .wx = b->wx, .wy = b->wy
#define WHOLE_ROWS ROWS, BLOCKS, .walls = b->walls, .clearance = b->e
#define CROSSINGS                                                                                  \
    .masks = b->masks, .first_points = b->first_points, .points = b->points,                       \
    .front_density = b->front_density
#define LANDSCAPE .shift = solve->shift, .faces = own->faces, .rates = own->rates
#define REACTION                                                                                   \
    FORMULAS, .layer_count = terms->layers.count, .shares = b->shares, .layers = own->layers,      \
              .findings = own->findings

static const fs_varied_species *terms_of(const fs_solver *solver, const fs_population *own)
{
    return &solver->problem.landscape->species[own->law.outside];
}

static fs_status evaluate_reaction(fs_solver *solver, const fs_population *own, fs_step step,
                                   bool are_slopes, fs_error *error)
{
    const fs_buffers *b = &solver->buffers;
    const fs_varied_species *terms = terms_of(solver, own);
    const int count = fs_graded_slots(solver, 0).count;
    return LAUNCH(evaluate_reaction, fs_items(count), STATE, BLOCKS, REACTION, .rates = own->rates,
                  .program = are_slopes ? terms->slopes : terms->rates, .are_slopes = are_slopes);
}

fs_status fs_density_find_slopes(fs_solver *solver, fs_step step, fs_error *error)
{
    for (const fs_population *own = solver->species;
         own < solver->species + solver->problem.model.count; ++own) {
        if (fs_law_has_rates(&own->law)) {
            solver->has_slopes = true;
            FS_TRY(find_ghosts(solver, own, error));
            FS_TRY(evaluate_reaction(solver, own, step, true, error));
        }
    }
    return FS_OK;
}

fs_status fs_density_probe(fs_solver *solver, fs_error *error)
{
    const fs_step still = {0};
    for (const fs_population *own = solver->species;
         own < solver->species + solver->problem.model.count; ++own) {
        if (fs_law_has_rates(&own->law)) {
            FS_TRY(find_ghosts(solver, own, error));
            FS_TRY(evaluate_reaction(solver, own, still, false, error));
        }
    }
    return fs_density_find_slopes(solver, still, error);
}

static fs_status assemble(const fs_solve *solve, fs_phase phase, fs_step step, fs_error *error)
{
    fs_solver *solver = solve->solver;
    const fs_population *own = solve->species;
    const fs_buffers *b = &solver->buffers;
    const int count = fs_graded_slots(solver, 0).count;
    FS_TRY(find_ghosts(solver, own, error));
    if (fs_law_has_motility(&own->law)) {
        FS_TRY(fs_law_has_rates(&own->law) ? evaluate_reaction(solver, own, step, false, error)
                                           : FS_OK);
        return LAUNCH(assemble_potential, fs_items(count), STATE, WHOLE_ROWS, CROSSINGS, LANDSCAPE,
                      .is_again = phase == FS_REFINED, .inertia = b->inertia, .slots = b->slots,
                      .foot_points = b->foot_points, .feet = b->feet, .links = b->links,
                      .fits = own->fits, .front_terms = own->front_terms);
    }
    if (fs_law_varies_on_grid(&own->law)) {
        const fs_varied_species *terms = terms_of(solver, own);
        FS_TRY(LAUNCH(assemble_landscape, fs_items(count), STATE, WHOLE_ROWS, LANDSCAPE, REACTION,
                      .program = terms->rates));
    } else {
        FS_TRY(LAUNCH(assemble_density, fs_items(count), STATE, WHOLE_ROWS));
    }
    return LAUNCH(assemble_cut_rows, fs_items(solver->capacity.tiles), FINEST, STATE, ROWS,
                  CROSSINGS, LANDSCAPE, .counts = b->counts, .tiles = b->tiles,
                  .fitted = b->fitted);
}

static fs_status update(fs_solver *solver, const fs_population *own, fs_cycle cycle, fs_guess guess,
                        fs_error *error)
{
    const fs_buffers *b = &solver->buffers;
    FS_TRY(LAUNCH(smooth, fs_items(cycle.slots.count), LEVELS, .species = own->law, .level = cycle,
                  .guess = guess, .roles = b->roles, .wx = b->wx, .wy = b->wy, .faces = own->faces,
                  .r = b->r, .e = b->e, .phi = b->phi, .u = own->u, .change = own->change,
                  .bend = own->bend, .tallies = own->tallies));
    return fs_grid_inject(solver, own, error);
}

/* From the level of that depth on. */
static fs_status tally(fs_solver *solver, const fs_population *own, int depth, fs_error *error)
{
    const fs_buffers *b = &solver->buffers;
    const fs_slots slots = fs_graded_slots(solver, depth);
    const int typed = own->law.typed == 0 ? 0 : fs_graded_slots(solver, 0).count;
    FS_TRY(LAUNCH(tally_blocks, fs_items_at(slots.count, depth), LEVELS, .species = own->law,
                  .slots = slots, .roles = b->roles, .shares = b->shares, .phi = b->phi,
                  .u = own->u, .change = own->change, .bend = own->bend, .tallies = own->tallies));
    return LAUNCH(tally_typed_terms, fs_items(typed), .species = own->law, .count = typed,
                  .meshes = b->meshes, .blocks = b->blocks, .contents = b->contents,
                  .roles = b->roles, .shares = b->shares, .phi = b->phi, .u = own->u,
                  .table = own->table, .tallies = own->tallies);
}

fs_status fs_density_tally(fs_solver *solver, fs_error *error)
{
    for (int species = solver->problem.model.count; species-- > 0;) {
        FS_TRY(tally(solver, &solver->species[species], 0, error));
    }
    return FS_OK;
}

/* Multigrid's own shift is that of the least inertia, so of the largest motility and diffusivity.
 */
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
    const double diffusivity = !fs_law_has_faces(&own->law)
                                   ? 1
                                   : fs_sizes_of(solver, species).diffusivity /
                                         solver->problem.model.species[species].diffusivity;
    return (fs_solve){solver, own, weight / (diffusivity * fmax(motility, least_motility)), weight};
}

/* On a fine grid, what a cycle leaves next to the front spoils the slope there, and surface tension
 * feeds that back. */
static bool needs_polish(const fs_solve *solve)
{
    const int fine_levels = 5;
    const double fine_filter = 6; /* cells */
    return fs_multigrid_depth(solve) >= fine_levels || solve->solver->filter_length >= fine_filter;
}

static fs_status solve_species(const fs_solve *solve, fs_phase phase, fs_step step, int cycles,
                               fs_error *error)
{
    fs_solver *solver = solve->solver;
    const fs_population *own = solve->species;
    const fs_buffers *b = &solver->buffers;
    solver->levels_in_use = (int)fmax(fs_multigrid_depth(solve), solver->top + 1);
    if (fs_law_has_motility(&own->law) && phase == FS_STEPPED) {
        FS_TRY(LAUNCH(recall_slopes, fs_items(solver->state.front_points), FINEST,
                      .counts = b->counts, .old_slots = b->old_slots, .links = b->links,
                      .points = b->points, .band_slopes = own->band_slopes, .fits = own->fits));
    }
    step.guess = phase == FS_REFINED ? standing(step.guess) : step.guess;
    for (int cycle = 0; cycle < cycles; ++cycle) {
        FS_TRY(assemble(solve, phase, step, error));
        FS_TRY(fs_multigrid_cycle(solve, cycle == 0, step.guess, error));
        fs_cycle finest = fs_multigrid_level(solve, 0, 1);
        finest.is_polished = cycle == cycles - 1 && needs_polish(solve);
        FS_TRY(finest.is_polished ? fs_multigrid_polish(solve, error) : FS_OK);
        FS_TRY(update(solver, own, finest, step.guess, error));
        step.guess = standing(step.guess);
    }
    return FS_OK;
}

fs_status fs_density_solve(fs_solver *solver, fs_phase phase, fs_step step, int cycles,
                           fs_error *error)
{
    for (int species = solver->problem.model.count; species-- > 0;) {
        const fs_solve solve = solve_of(solver, species, step);
        FS_TRY(solve_species(&solve, phase, step, cycles, error));
        FS_TRY(tally(solver, solve.species, 1, error));
    }
    return FS_OK;
}
