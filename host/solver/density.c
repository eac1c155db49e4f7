/* The implicit Fisher-KPP step. Each cycle starts from the true residual, and ends in the density.
 */
#include "solver/internal.h"

#define FINEST(name) (solver->levels[0].buffers[FS_##name])

fs_guess fs_standing_guess(float bend_weight)
{
    return (fs_guess){.kept = 1, .bend_kept = 1, .bend_weight = bend_weight};
}

static bool has_motility(const fs_solver *solver)
{
    return (solver->parameters.typed & FS_TYPED_MOTILITY) != 0;
}

static fs_status classify(fs_solver *solver, fs_error *error)
{
    return FS_LAUNCH(classify_blocks, fs_level_blocks(solver->levels), B(SLOTS), B(PHI),
                     FINEST(KINDS), B(FRONT_KINDS));
}

static fs_status assemble(fs_solver *solver, fs_buffer *kinds, fs_error *error)
{
#define STENCIL                                                                                    \
    kinds, B(MASKS), B(FIRST_POINTS), B(POINTS), B(FRONT_DENSITY), B(PHI), OWN(U), OWN(CHANGE),    \
        OWN(BEND), OWN(TABLE), FINEST(R), FINEST(WX), FINEST(WY), FINEST(SPARE)
    return has_motility(solver)
               ? FS_LAUNCH_GRID(assemble_potential, &solver->parameters, STENCIL, B(SLOTS),
                                B(FOOT_POINTS), B(FEET), B(LINKS), OWN(FITS))
               : FS_LAUNCH_GRID(assemble_density, &solver->parameters, STENCIL);
}

static fs_status update(fs_solver *solver, const fs_parameters *p, fs_buffer *kinds,
                        fs_error *error)
{
    return FS_LAUNCH_GRID(smooth, p, kinds, FINEST(WX), FINEST(WY), FINEST(R),
                          solver->levels[1].buffers[FS_E], B(PHI), OWN(U), OWN(CHANGE), OWN(BEND),
                          OWN(TALLY));
}

static fs_status tally_typed_terms(fs_solver *solver, fs_error *error)
{
    return solver->parameters.typed != 0
               ? FS_LAUNCH(tally_typed_terms, fs_level_blocks(solver->levels), FINEST(KINDS),
                           B(PHI), OWN(U), OWN(TABLE), OWN(TALLY))
               : FS_OK;
}

/* Before the first step the residual is 0, so an update only tallies the density. */
fs_status fs_density_tally(fs_solver *solver, fs_error *error)
{
    for (int species = solver->problem.model.count; species-- > 0;) {
        fs_take_in_hand(solver, species);
        FS_TRY(classify(solver, error));
        fs_parameters p = solver->parameters;
        p.guess = fs_standing_guess(0);
        p.mode = FS_MODE_COARSEST;
        FS_TRY(update(solver, &p, FINEST(KINDS), error));
        FS_TRY(tally_typed_terms(solver, error));
    }
    return FS_OK;
}

/* Multigrid's own shift is that of the least inertia, so of the largest motility. */
static void set_shift(fs_solver *solver)
{
    fs_parameters *p = &solver->parameters;
    const fs_solver_state *state = &solver->state;
    const fs_table *table = solver->problem.model.species[p->outside].table;
    const double motility = p->outside ? fs_table_motility(table, state->v_min, state->v_max)
                                       : fs_table_motility(table, state->u_min, state->u_max);
    p->time_weight = (1 + 2 * p->step_ratio) / (1 + p->step_ratio) * p->diffusion_time / p->step;
    fs_multigrid_set_shift(solver, p->time_weight / fmax(motility, 1e-6));
}

static fs_status solve_species(fs_solver *solver, int cycles, fs_error *error)
{
    set_shift(solver);
    if (has_motility(solver) && solver->parameters.mode == FS_MODE_STEP) {
        FS_TRY(FS_LAUNCH(recall_slopes, solver->state.front_points, B(COUNTERS), B(OLD_SLOTS),
                         B(LINKS), B(POINTS), OWN(BAND_SLOPES), OWN(FITS)));
    }
    FS_TRY(classify(solver, error));
    for (int cycle = 0; cycle < cycles; ++cycle) {
        FS_TRY(assemble(solver, FINEST(KINDS), error));
        if (cycle == 0) {
            FS_TRY(fs_multigrid_coarsen(solver, error));
        }
        fs_parameters finest;
        FS_TRY(fs_multigrid_cycle(solver, &finest, error));
        FS_TRY(update(solver, &finest, FINEST(KINDS), error));
        solver->parameters.guess = fs_standing_guess(solver->parameters.guess.bend_weight);
    }
    /* On a fine grid, what a cycle leaves next to the front spoils the slope there, and surface
     * tension feeds that back. Four more sweeps over the front's blocks remove it. */
    if (solver->levels_in_use < 5 && solver->parameters.filter_length < 6) {
        return FS_OK;
    }
    const fs_parameters polish = fs_multigrid_polish(solver);
    FS_TRY(assemble(solver, B(FRONT_KINDS), error));
    return update(solver, &polish, B(FRONT_KINDS), error);
}

fs_status fs_density_solve(fs_solver *solver, int cycles, fs_error *error)
{
    const fs_guess first = solver->parameters.guess;
    for (int species = solver->problem.model.count; species-- > 0;) {
        fs_take_in_hand(solver, species);
        solver->parameters.guess = first;
        FS_TRY(solve_species(solver, cycles, error));
        FS_TRY(tally_typed_terms(solver, error));
    }
    return FS_OK;
}
