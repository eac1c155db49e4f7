/* The implicit step of each field (kernels/operator/fisher_kpp.cl). Each cycle starts from the true
 * residual, and ends in the field's new value. */
#include "solver/internal.h"

static fs_status assemble(fs_solver *solver, const fs_device_field *field, fs_equation equation,
                          fs_step step, fs_float_buffer rates, fs_error *error)
{
    const fs_solve_buffers *solve = &solver->solve;
    const int count = fs_graded_slots(solver, 0).count;
    const int ghosted = solver->levels[solver->top].slots.first - FS_FIRST_SLOT;
    FS_TRY(LAUNCH(find_ghosts, fs_items(ghosted), OWN_LEVELS, STATE(field), .side = equation.side,
                  .has_rates = equation.has_rates, .count = ghosted, .rates = rates,
                  .ghosts = solve->ghosts));
#define OPERATOR                                                                                   \
    PHI, STATE(field), ROWS, .field = equation, .step = step, .faces = field->faces, .rates = rates
    FS_TRY(LAUNCH(assemble_rows, fs_items(count), OWN_LEVELS, OVERLAPS, OPERATOR, .count = count,
                  .ghosts = solve->ghosts, .walls = field->walls, .clearance = solve->clearance));
#define CUT_ROWS                                                                                   \
    OWN_FINEST, OPERATOR, .crossings = solver->band.crossings, .points = solver->front.points,     \
                          .traces = solver->front.traces, .diagonals = solve->diagonals
    if (equation.is_held_ashore) {
        FS_TRY(LAUNCH(assemble_shore_rows, fs_items(solver->levels->slots.count), CUT_ROWS,
                      .count = solver->levels->slots.count, .blocks = solver->grid.blocks));
    }
    return equation.side == FS_EVERYWHERE
               ? FS_OK
               : LAUNCH(assemble_cut_rows, fs_items(solver->capacity.tiles), CUT_ROWS, TILES,
                        .near = solver->band.near);
}

/* The rows are assembled as if steady. The rates take u_t before that, and the diagonal after. */
static fs_status assemble_with_motility(fs_solver *solver, const fs_device_field *field,
                                        fs_float_buffer rates, fs_phase phase, fs_step step,
                                        fs_error *error)
{
    const fs_solve_buffers *solve = &solver->solve;
    const int count = fs_graded_slots(solver, 0).count;
    fs_equation equation = field->equation;
#define MOTILITY .table = field->table, .net_rates = solve->net_rates
#define NEWTON .inertia = solve->inertia, .diagonals = solve->diagonals
    FS_TRY(LAUNCH(find_inertia, fs_items(count), BLOCKS, STATE(field), MOTILITY, .field = equation,
                  .step = step, .count = count, .rates = rates, NEWTON));
    if (step.ratio > 0 && step.inverse > 0) {
        FS_TRY(LAUNCH(correct_profile, fs_items(solver->band_tiles * FS_TILE_NODES), FINEST, TILES,
                      FEET, POINTS, TRACES(field), PHI, MOTILITY, .step = step,
                      .crossings = solver->band.crossings, .u = field->u, .change = field->change));
    }
    equation.sigma = equation.least_sigma = step.inverse = 0;
    FS_TRY(assemble(solver, field, equation, step, solve->net_rates, error));
    const double at_zero = fs_reaction(&solver->problem.model.fields[equation.row], 0);
    return LAUNCH(add_inertia, fs_items(count), BLOCKS, OVERLAPS, STATE(field), MOTILITY, ROWS,
                  .field = field->equation, .guess = step.guess,
                  .sink = equation.diffusion_time * fs_scales_of(solver, field).per_rate *
                          fmax(-at_zero, 0),
                  .is_cautious = phase == FS_REFINED && equation.jump_rise > 0, .count = count,
                  .faces = field->faces, .decays = field->decays, NEWTON);
}

/* The rows are assembled without sigma, which is then added with the decay. */
static fs_status assemble_with_decay(fs_solver *solver, const fs_device_field *field, fs_step step,
                                     fs_error *error)
{
    const fs_solve_buffers *solve = &solver->solve;
    const int count = fs_graded_slots(solver, 0).count;
    fs_equation equation = field->equation;
    equation.sigma = equation.least_sigma = 0;
    FS_TRY(assemble(solver, field, equation, step, solve->net_rates, error));
    return LAUNCH(add_decay, fs_items(count), BLOCKS, OVERLAPS, ROWS, .field = field->equation,
                  .count = count, .faces = field->faces, .decays = field->decays,
                  .diagonals = solve->diagonals, .extra = solve->inertia);
}

/* Whether each cycle takes a part of a steady field's equation from the last one's result. */
static bool is_lagged(const fs_field *row)
{
    const fs_coupled_terms *coupled = &row->terms->coupled;
    return row->is_steady && (coupled->is_looped || coupled->has_drift ||
                              coupled->has_own_threshold || coupled->names_values);
}

/* In cells, over the diffusivity. */
static double mean_decay(const fs_solver *solver, const fs_device_field *field)
{
    const fs_sizes *sizes = &solver->state.fields[field->equation.row].sizes;
    return fmax(sizes->mean_decay, 0) * pow(solver->problem.grid.spacing, 2) / sizes->diffusivity;
}

/* The least eigenvalue of a steady field's operator, in cells. Where nothing holds it, that is its
 * mean decay. */
static double lowest_mode(const fs_solver *solver, const fs_device_field *field)
{
    const double of_walls = fs_mode_of_walls(&solver->problem.grid);
    return fs_is_anchored(solver, field) ? of_walls
                                         : fmax(fmin(mean_decay(solver, field), of_walls),
                                                fs_least_decay(&solver->problem.grid));
}

/* Beside obstacles the transfers lose a little of the residual's sum, which a nearly singular last
 * level would magnify. So the cycles get this much more sigma, and leave the mean to regions.c. */
static double ballast_of(const fs_solver *solver, const fs_device_field *field)
{
    const double least_mode = 0.3 * fs_mode_of_walls(&solver->problem.grid);
    return fs_model_field(solver, field)->is_steady && fs_may_shift_regions(solver, field)
               ? fmax(least_mode - lowest_mode(solver, field), 0)
               : 0;
}

/* Sets the equation's sigma. A steady field has none, but a drift w is stable from cycle to cycle
 * only with w^2 / D in its place. */
static fs_operator operator_of(fs_solver *solver, fs_device_field *field, fs_step step)
{
    const double least_motility = 1e-6; /* of its usual size, for a density that is all 0 */
    const float newton_remainder = 0.03F;
    const float steady_remainder =
        0.1F; /* the last level may leave that much of the smoothest mode */
    fs_equation *equation = &field->equation;
    const fs_field *row = fs_model_field(solver, field);
    const fs_field_state *state = &solver->state.fields[equation->row];
    const double face = equation->is_level    ? 1
                        : equation->has_faces ? state->sizes.diffusivity / row->diffusivity
                                              : 1;
    const double motility = fs_table_motility(row->table, state->least, state->most);
    const double damping =
        pow(state->sizes.flow * solver->units.time * equation->diffusion_time, 2) / face +
        (row->is_steady ? field->settling.damping * face * lowest_mode(solver, field) : 0);
    field->ballast = face * ballast_of(solver, field);
    equation->sigma =
        row->is_steady
            ? damping + field->ballast + (equation->has_motility ? 1e-20 : 0)
            : (1 + 2 * step.ratio) / (1 + step.ratio) * equation->diffusion_time / step.length;
    equation->least_sigma = equation->sigma / (face * fmax(motility, least_motility));
    field->slowness =
        row->is_steady
            ? sqrt(damping / face / (lowest_mode(solver, field) + mean_decay(solver, field)))
            : 0;
    const float unseen = is_lagged(row) || (row->is_steady && step.length == 0) ? 1
                         : row->is_steady                                       ? steady_remainder
                         : equation->has_diagonal                               ? newton_remainder
                                                                                : 0;
    return (fs_operator){solver,
                         field,
                         equation->side,
                         row->is_steady ? lowest_mode(solver, field) : 0,
                         equation->sigma,
                         equation->least_sigma,
                         equation->has_faces,
                         equation->has_diagonal,
                         !equation->has_motility,
                         unseen};
}

/* A lone field's reaction is taken at the guess, and at the first cycle's result if the guess was
 * poor. Then it stays, or one that jumps at some density would never settle. A stiff one follows
 * Newton's method for a while. */
static bool takes_new_rates(const fs_solver *solver, const fs_device_field *field,
                            fs_cycle_place cycle)
{
    const int most_refinements = 8;
    const fs_equation *equation = &field->equation;
    return fs_model_field(solver, field)->is_steady ||
           (equation->is_stiff
                ? cycle.refinement <= most_refinements
                : !equation->is_coupled && cycle.phase == FS_STEPPED && cycle.index < 2);
}

static fs_status take_cycle(const fs_operator *rows, fs_step step, fs_cycle_place cycle,
                            fs_error *error)
{
    fs_solver *solver = rows->solver;
    const fs_device_field *field = rows->field;
    const fs_equation *equation = &field->equation;
    const fs_field *row = fs_model_field(solver, field);
    const int count = fs_graded_slots(solver, 0).count;
    const bool is_new = takes_new_rates(solver, field, cycle);
    if (row->is_steady) {
        FS_TRY(row->terms->coupled.has_thresholds ? fs_measure_cells(solver, false, error) : FS_OK);
        FS_TRY(is_lagged(row) ? fs_couple_faces(solver, field, error) : FS_OK);
    }
    FS_TRY(is_new ? fs_evaluate_rates(solver, field, step, error) : FS_OK);
    const fs_float_buffer rates = equation->is_stiff ? solver->solve.net_rates : field->rates;
    if (equation->is_stiff) {
        FS_TRY(LAUNCH(follow_decay, fs_items(count), BLOCKS, STATE(field), .field = *equation,
                      .step = step, .is_new = is_new, .count = count, .table = field->table,
                      .decays = field->decays, .rates = field->rates, .net_rates = rates,
                      .diagonals = solver->solve.diagonals));
    }
    if (equation->is_immobile) {
        return LAUNCH(solve_immobile, fs_items(count), OWN_BLOCKS, OVERLAPS, PHI, STATE(field),
                      .field = *equation, .step = step, .unseen = rows->unseen, .count = count,
                      .walls = field->walls, .rates = rates, .decays = field->decays,
                      .tallies = field->tallies);
    }
    FS_TRY(equation->has_motility
               ? assemble_with_motility(solver, field, rates, cycle.phase, step, error)
           : equation->is_stiff ? assemble_with_decay(solver, field, step, error)
                                : assemble(solver, field, *equation, step, rates, error));
    const bool has_new_rows =
        cycle.index == 0 || (is_new && (equation->is_stiff || row->is_steady));
    FS_TRY(fs_regions_before_cycle(solver, &solver->fields[equation->row], error));
    FS_TRY(
        fs_multigrid_cycle(rows, has_new_rows, cycle.index == cycle.count - 1, step.guess, error));
    return fs_regions_after_cycle(solver, field, error);
}

fs_status fs_field_solve(fs_solver *solver, fs_device_field *field, fs_step step,
                         fs_cycle_place cycle, fs_error *error)
{
    const fs_field *row = fs_model_field(solver, field);
    const fs_operator rows = operator_of(solver, field, step);
    step.guess = cycle.phase == FS_REFINED ? fs_standing(step.guess) : step.guess;
    step.inverse = row->is_steady ? 0 : step.inverse;
    step.guess.back = row->is_steady ? 0 : step.guess.back;
    const fs_guess beyond = step.guess;
    for (; cycle.index < cycle.count; ++cycle.index) {
        FS_TRY(take_cycle(&rows, step, cycle, error));
        FS_TRY(fs_grid_inject(solver, field, error));
        step.guess = cycle.phase == FS_LOADED ? step.guess : fs_standing(step.guess);
        if (row->is_steady && (is_lagged(row) || cycle.index == cycle.count - 1)) {
            FS_TRY(fs_mirror_field(solver, field, false, error));
            FS_TRY(fs_store_field(solver, field, field->equation.row, step.guess, beyond, error));
        }
    }
    /* A cycle sums the finest level's potential, which is the mass unless a motility is typed or
     * regions have shifted since. */
    return fs_field_tally(solver, field,
                          field->equation.has_motility || field->region_shift > 0 ? 0 : 1, error);
}
