/* The implicit Fisher-KPP step: assemble, solve by multigrid, update. */
#include "solver/internal.h"

#define FINEST(name) (solver->levels[0].buffers[FS_##name])

static fs_status classify(fs_solver *solver, fs_error *error)
{
    return FS_LAUNCH(classify_blocks, fs_level_blocks(solver->levels), B(SLOTS), B(PHI),
                     FINEST(KINDS));
}

/* The new density takes the place of the oldest. */
static fs_status update(fs_solver *solver, double step_ratio, fs_error *error)
{
    fs_parameters p = solver->parameters;
    p.step_ratio = step_ratio;
    FS_TRY(fs_device_launch(solver->device, FS_KERNEL_update_density, &p, (size_t)p.x.nodes,
                            (size_t)fs_divide_up(p.y.nodes, FS_ROWS_PER_TALLY),
                            FS_BUFFER_LIST(FINEST(KINDS), B(PHI), FINEST(WX), FINEST(WY), FINEST(R),
                                           FINEST(E), B(U), B(U_OLD), B(TALLY)),
                            error));
    fs_swap_buffers(&B(U), &B(U_OLD));
    return FS_OK;
}

/* Before the first step e is 0, so an update only copies the density and tallies it. */
fs_status fs_density_tally(fs_solver *solver, fs_error *error)
{
    FS_TRY(classify(solver, error));
    return update(solver, 0, error);
}

fs_status fs_density_solve(fs_solver *solver, int cycles, fs_error *error)
{
    FS_TRY(classify(solver, error));
    FS_TRY(FS_LAUNCH_GRID(assemble_density, &solver->parameters, FINEST(KINDS), B(MASKS),
                          B(FIRST_POINTS), B(POINTS), B(FRONT_DENSITY), B(PHI), B(U), B(U_OLD),
                          FINEST(R), FINEST(WX), FINEST(WY), FINEST(SPARE)));
    FS_TRY(fs_multigrid_coarsen(solver, error));
    FS_TRY(fs_multigrid_solve(solver, cycles, error));
    return update(solver, solver->parameters.step_ratio, error);
}

/* Solves for what the last solve left, and adds it to the density. */
fs_status fs_density_refine(fs_solver *solver, int cycles, fs_error *error)
{
    FS_TRY(FS_LAUNCH_GRID(compute_defect, &solver->parameters, FINEST(KINDS), FINEST(WX),
                          FINEST(WY), FINEST(R), FINEST(E), FINEST(SPARE)));
    fs_swap_buffers(&FINEST(R), &FINEST(SPARE));
    FS_TRY(fs_multigrid_solve(solver, cycles, error));
    fs_swap_buffers(&B(U), &B(U_OLD));
    return update(solver, -1, error);
}
