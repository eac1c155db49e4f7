/* The implicit step of each field (kernels/operator/fisher_kpp.cl). Each cycle starts from the true
 * residual, and ends in the field's new value. */
#include "solver/internal.h"

/* The guess that is the present value. */
static fs_guess standing(fs_guess guess)
{
    guess.of_change = guess.of_second = 0;
    guess.kept = guess.second_kept = 1;
    return guess;
}

static fs_status evaluate_reaction(fs_solver *solver, const fs_device_field *field, fs_guess guess,
                                   fs_error *error)
{
    const fs_field_terms *terms = fs_terms_of(solver, field);
    const int count = terms->has_rates ? fs_graded_slots(solver, 0).count : 0;
    return LAUNCH(evaluate_reaction, fs_items(count), BLOCKS, OVERLAPS, PHI, STATE(field), FORMULAS,
                  .field = field->equation, .guess = guess,
                  .program = solver->has_slopes ? terms->rates_and_slopes : terms->rates,
                  .count = count, .table = field->table, .layers = field->layers,
                  .rates = field->rates, .findings = field->findings);
}

static fs_status assemble(fs_solver *solver, const fs_device_field *field, fs_equation equation,
                          fs_step step, fs_float_buffer rates, fs_error *error)
{
    const fs_solve_buffers *solve = &solver->solve;
    const int count = fs_graded_slots(solver, 0).count;
    const int ghosted = solver->levels[solver->top].slots.first - FS_FIRST_SLOT;
    FS_TRY(LAUNCH(find_ghosts, fs_items(ghosted), LEVELS, STATE(field), .side = equation.side,
                  .has_rates = equation.has_rates, .count = ghosted, .rates = rates,
                  .ghosts = solve->ghosts));
#define OPERATOR                                                                                   \
    PHI, STATE(field), ROWS, .field = equation, .step = step, .faces = field->faces, .rates = rates
    FS_TRY(LAUNCH(assemble_rows, fs_items(count), LEVELS, OVERLAPS, OPERATOR, .count = count,
                  .ghosts = solve->ghosts, .walls = field->walls, .clearance = solve->clearance));
    return LAUNCH(assemble_cut_rows, fs_items(solver->capacity.tiles), FINEST, TILES, OPERATOR,
                  .near = solver->band.near, .crossings = solver->band.crossings,
                  .points = solver->front.points, .traces = solver->front.traces,
                  .diagonals = solve->diagonals);
}

/* The rows are assembled as if steady. The rates take u_t before that, and the diagonal after. */
static fs_status assemble_with_motility(fs_solver *solver, const fs_device_field *field,
                                        fs_phase phase, fs_step step, fs_error *error)
{
    const fs_solve_buffers *solve = &solver->solve;
    const int count = fs_graded_slots(solver, 0).count;
    fs_equation equation = field->equation;
#define MOTILITY .table = field->table, .net_rates = solve->net_rates
#define NEWTON .inertia = solve->inertia, .diagonals = solve->diagonals
    FS_TRY(LAUNCH(find_inertia, fs_items(count), BLOCKS, STATE(field), MOTILITY, .field = equation,
                  .step = step, .count = count, .rates = field->rates, NEWTON));
    if (step.ratio > 0) {
        FS_TRY(LAUNCH(correct_profile, fs_items(solver->band_tiles * FS_TILE_NODES), FINEST, TILES,
                      FEET, POINTS, TRACES(field), PHI, MOTILITY, .step = step,
                      .crossings = solver->band.crossings, .u = field->u, .change = field->change));
    }
    equation.sigma = equation.least_sigma = step.inverse = 0;
    FS_TRY(assemble(solver, field, equation, step, solve->net_rates, error));
    const double at_zero = fs_reaction(&solver->problem.model.fields[equation.row], 0);
    return LAUNCH(add_inertia, fs_items(count), BLOCKS, OVERLAPS, STATE(field), MOTILITY, ROWS,
                  .field = field->equation, .guess = step.guess,
                  .sink =
                      equation.diffusion_time * fs_scales_of(solver).per_rate * fmax(-at_zero, 0),
                  .is_cautious = phase == FS_REFINED && equation.jump_rise > 0, .count = count,
                  .faces = field->faces, NEWTON);
}

/* From the level of that depth on. */
static fs_status tally(fs_solver *solver, const fs_device_field *field, int depth, fs_error *error)
{
    const fs_slots slots = fs_graded_slots(solver, depth);
    return LAUNCH(tally_blocks, fs_items_at(slots.count, depth), LEVELS, OVERLAPS, PHI,
                  .u = field->u, .field = field->equation, .slots = slots, .table = field->table,
                  .tallies = field->tallies);
}

fs_status fs_fields_tally(fs_solver *solver, fs_error *error)
{
    solver->has_slopes = true;
    FOR_EACH_DEVICE_FIELD (field) {
        FS_TRY(tally(solver, field, 0, error));
        if (!fs_terms_of(solver, field)->is_steady) {
            FS_TRY(evaluate_reaction(solver, field, (fs_guess){0}, error));
        }
    }
    return FS_OK;
}

static fs_status solve_field(fs_solver *solver, fs_device_field *field, fs_phase phase,
                             fs_step step, int cycles, fs_error *error)
{
    const double least_motility = 1e-6; /* of its usual size, for a density that is all 0 */
    const float newton_remainder = 0.03F;
    fs_equation *equation = &field->equation;
    const fs_field *row = &solver->problem.model.fields[equation->row];
    const fs_field_state *state = &solver->state.fields[equation->row];
    const double face = equation->has_faces ? state->sizes.diffusivity / row->diffusivity : 1;
    const double motility = fs_table_motility(row->table, state->least, state->most);
    equation->sigma =
        (1 + 2 * step.ratio) / (1 + step.ratio) * equation->diffusion_time / step.length;
    equation->least_sigma = equation->sigma / (face * fmax(motility, least_motility));
    const fs_operator rows = {solver,
                              equation->side,
                              equation->sigma,
                              equation->least_sigma,
                              equation->has_faces,
                              equation->has_motility,
                              equation->has_motility ? newton_remainder : 0,
                              .faces = field->faces,
                              STATE(field),
                              .tallies = field->tallies};
    step.guess = phase == FS_REFINED ? standing(step.guess) : step.guess;
    /* The reaction is taken at the guess, and at the first cycle's result if the guess was poor.
     * Then it stays, or one that jumps at some density would never settle. */
    for (int cycle = 0; cycle < cycles; ++cycle) {
        FS_TRY(phase == FS_STEPPED && cycle < 2
                   ? evaluate_reaction(solver, field, step.guess, error)
                   : FS_OK);
        FS_TRY(equation->has_motility
                   ? assemble_with_motility(solver, field, phase, step, error)
                   : assemble(solver, field, *equation, step, field->rates, error));
        FS_TRY(fs_multigrid_cycle(&rows, cycle == 0, cycle == cycles - 1, step.guess, error));
        FS_TRY(fs_grid_inject(solver, field, error));
        step.guess = standing(step.guess);
    }
    /* A cycle sums the finest level's potential, which is the mass unless a motility is typed. */
    return tally(solver, field, equation->has_motility ? 0 : 1, error);
}

fs_status fs_fields_solve(fs_solver *solver, fs_phase phase, fs_step step, int cycles,
                          fs_error *error)
{
    FOR_EACH_DEVICE_FIELD (field) {
        FS_TRY(solve_field(solver, field, phase, step, cycles, error));
    }
    return FS_OK;
}
