/* The implicit Fisher-KPP step. Each cycle starts from the true residual, and ends in the density.
 */
#include "solver/internal.h"

#define FINEST(name) (solver->levels[0].buffers[FS_##name])

fs_guess fs_standing_guess(float bend_weight)
{
    return (fs_guess){.kept = 1, .bend_kept = 1, .bend_weight = bend_weight};
}

static fs_status classify(fs_solver *solver, fs_error *error)
{
    return FS_LAUNCH(classify_blocks, fs_level_blocks(solver->levels), B(SLOTS), B(PHI),
                     FINEST(KINDS), B(FRONT_KINDS));
}

static fs_status assemble(fs_solver *solver, fs_buffer *kinds, fs_error *error)
{
    return FS_LAUNCH_GRID(assemble_density, &solver->parameters, kinds, B(MASKS), B(FIRST_POINTS),
                          B(POINTS), B(FRONT_DENSITY), B(PHI), B(U), B(CHANGE), B(BEND), FINEST(R),
                          FINEST(WX), FINEST(WY), FINEST(SPARE));
}

static fs_status update(fs_solver *solver, const fs_parameters *p, fs_buffer *kinds,
                        fs_error *error)
{
    return FS_LAUNCH_GRID(smooth, p, kinds, FINEST(WX), FINEST(WY), FINEST(R),
                          solver->levels[1].buffers[FS_E], B(PHI), B(U), B(CHANGE), B(BEND),
                          B(TALLY));
}

/* Before the first step the residual is 0, so an update only tallies the density. */
fs_status fs_density_tally(fs_solver *solver, fs_error *error)
{
    FS_TRY(classify(solver, error));
    fs_parameters p = solver->parameters;
    p.guess = fs_standing_guess(0);
    p.mode = FS_MODE_COARSEST;
    return update(solver, &p, FINEST(KINDS), error);
}

fs_status fs_density_solve(fs_solver *solver, int cycles, fs_error *error)
{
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
