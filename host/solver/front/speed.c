/* The stages of a step that find the front's speed, filter it, and extend it. */
#include "solver/internal.h"

static double filter_cells(const fs_problem *problem, double length)
{
    const double least = 1e-3; /* a shorter filter does nothing */
    const double most = 1e6;   /* which bounds its launches */
    const double cells = length / problem->grid.spacing;
    return cells > least ? fmin(cells, most) : 0;
}

bool fs_amplifies_noise(const fs_solver *solver)
{
    const double least_cells = 8; /* or the most part of a shorter front */
    const double cells = solver->state.perimeter / solver->problem.grid.spacing;
    return solver->problem.model.lacks_tension &&
           solver->ripples.ill_cells > fmin(least_cells, 0.9 * cells);
}

/* The shortest ripples gain about a factor e for each cell of r dt. */
void fs_judge_front(fs_solver *solver)
{
    const double most_gain = 0.5;
    fs_solver_state *state = &solver->state;
    state->ill_gain = !fs_amplifies_noise(solver)
                          ? 0
                          : state->ill_gain + solver->ripples.ill_speed * state->dt /
                                                  solver->problem.grid.spacing;
    if (!state->is_ill_posed && state->ill_gain > most_gain) {
        fs_set_ill_posed(state, &solver->problem.model, true);
    }
}

/* Surface tension damps a ripple at the rate k q^2 (q^2 + omega / D)^(1/2), k = |kappa gamma|. The
 * filter must hide the ripples that a step cannot follow. Both kappa and D count by the motility on
 * the front. */
double fs_tension_filter(const fs_solver *solver, double dt)
{
    const double margin = 1.2; /* 0.7 blows up */
    const fs_model *model = &solver->problem.model;
    const bool is_known = solver->state.steps > 0;
    double k = 0;
    double length = 0;
    for (int row = 0; row < model->count && model->gamma != 0; ++row) {
        const fs_field *field = &model->fields[row];
        const fs_field_state *state = &solver->state.fields[row];
        if (field->is_declared) {
            continue;
        }
        const double motility =
            fs_table_motility(field->table, is_known ? state->front_least : field->on_front,
                              is_known ? state->front_most : field->on_front);
        const fs_sizes sizes = state->sizes;
        const double field_k = sizes.front_kappa * fabs(model->gamma) * motility;
        k += field_k;
        length = hypot(length, sqrt(field_k) *
                                   pow(dt / sizes.front_diffusivity / fmax(motility, 1e-12), 0.25));
    }
    return filter_cells(&solver->problem, margin * fmax(cbrt(dt * k), length));
}

/* Chords average over 0.7 cells, so the hops reach past 22 lengths, where the rest is 1e-8. */
static fs_status filter_once(fs_solver *solver, double cells, bool has_base, fs_error *error)
{
    const double most_hops = 8; /* in a launch */
    const double reach = 32 * cells + 4;
    const int rounds = (int)ceil(log(reach) / log(most_hops));
    const int hops = (int)ceil(pow(reach, 1.0 / rounds));
    const int points = solver->state.front_points;
    const fs_front_buffers *front = &solver->front;
#define SEGMENTS(which)                                                                            \
    .counts = solver->band.counts, .segments = front->segments[which],                             \
    .onward = front->onward[which]
    FS_TRY(LAUNCH(start_segments, fs_items(2 * points), POINTS, SEGMENTS(0), .filter_length = cells,
                  .arcs = front->arcs, .has_base = has_base, .front_speed = front->speed,
                  .base = front->base));
    int last = 0;
    for (int round = 1; round < rounds; ++round, last = !last) {
        FS_TRY(LAUNCH(join_segments, fs_items(2 * points), SEGMENTS(last), .hops = hops,
                      .joined = front->segments[!last], .farther = front->onward[!last]));
    }
    return LAUNCH(finish_filter, fs_items(points), SEGMENTS(last), .hops = hops,
                  .has_base = has_base, .base = front->base, .front_speed = front->speed);
}

fs_status fs_find_speed(fs_solver *solver, fs_phase phase, fs_step step, fs_error *error)
{
    const fs_front_buffers *front = &solver->front;
    FS_TRY(fs_fields_fit_slopes(solver, error));
    FS_TRY(LAUNCH(apply_stefan_law, fs_items(solver->state.front_points),
                  .rows = solver->problem.model.count, .counts = solver->band.counts,
                  .traces = front->traces, .points = front->points, .front_speed = front->speed));
    const double smoothing = filter_cells(&solver->problem, solver->state.smoothing);
    if (smoothing > 0) {
        FS_TRY(filter_once(solver, smoothing, false, error));
    }
    if (smoothing > 0 || solver->filter_length > 0) {
        FS_TRY(filter_once(solver, fmax(smoothing, solver->filter_length), true, error));
    }
    FS_TRY(LAUNCH(extend_speed, fs_items(solver->band_tiles * FS_TILE_NODES), POINTS, FEET,
                  .per_time = step.inverse, .counts = solver->band.counts, .arcs = front->arcs,
                  .front_speed = front->speed, .motion = solver->band.motion));
    FS_TRY(fs_fields_continue(solver, phase, step, error));
    FOR_EACH_DEVICE_FIELD (field) {
        FS_TRY(fs_mirror_field(solver, field, false, error));
    }
    return FS_OK;
}
