/* The stages of a step that fit the front's speed, filter it, and extend it. */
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
    for (const fs_species *own = model->species;
         own < model->species + model->count && model->gamma != 0; ++own) {
        const double motility =
            fs_table_motility(own->table, is_known ? solver->state.front_u_min : model->uf,
                              is_known ? solver->state.front_u_max : model->uf);
        const fs_sizes sizes = fs_sizes_of(solver, (int)(own - model->species));
        const double own_k = sizes.front_kappa * fabs(model->gamma) * motility;
        k += own_k;
        length = hypot(length, sqrt(own_k) *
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
    const fs_buffers *b = &solver->buffers;
    const fs_stretch_buffer stretches[] = {b->stretches, b->joined};
    const fs_int_buffer onward[] = {b->onward, b->farther};
    FS_TRY(LAUNCH(start_stretches, fs_items(2 * points), .filter_length = cells,
                  .has_base = has_base, .counts = b->counts, .links = b->links, .points = b->points,
                  .front_speed = b->front_speed, .base = b->base, .stretches = b->stretches,
                  .onward = b->onward));
    int last = 0;
    for (int round = 1; round < rounds; ++round, last = !last) {
        FS_TRY(LAUNCH(join_stretches, fs_items(2 * points), .hops = hops, .counts = b->counts,
                      .stretches = stretches[last], .onward = onward[last],
                      .joined = stretches[!last], .farther = onward[!last]));
    }
    return LAUNCH(finish_filter, fs_items(points), .hops = hops, .has_base = has_base,
                  .counts = b->counts, .stretches = stretches[last], .onward = onward[last],
                  .base = b->base, .front_speed = b->front_speed);
}

fs_status fs_extend_speed(fs_solver *solver, fs_phase phase, fs_step step, fs_error *error)
{
    const fs_buffers *b = &solver->buffers;
    const fs_population *end = solver->species + solver->problem.model.count;
    for (const fs_population *own = solver->species; own < end; ++own) {
        const fs_extent parts = fs_items(FS_FIT_PARTS * solver->state.front_points);
#define NODES                                                                                      \
    FINEST, .species = own->law, .counts = b->counts, .slots = b->slots, .links = b->links,        \
            .fitted = b->fitted, .feet = b->feet, .u = own->u, .points = b->points,                \
            .fit_sums = b->fit_sums
        const bool has_factors = fs_law_has_faces(&own->law);
        if (has_factors) {
            FS_TRY(LAUNCH(weigh_excesses, fs_items(solver->band_tiles * FS_TILE_NODES), FINEST,
                          .species = own->law, .counts = b->counts, .tiles = b->tiles,
                          .fitted = b->fitted, .feet = b->feet, .faces = own->faces,
                          .factors = b->stage));
        }
        FS_TRY(fs_law_has_motility(&own->law) || has_factors
                   ? LAUNCH(sum_for_stretched_fit, parts, NODES, .factors = b->stage,
                            .table = own->table, .fits = own->fits, .front_terms = own->front_terms)
                   : LAUNCH(sum_for_fit, parts, NODES));
        FS_TRY(LAUNCH(fit_front_speed, fs_items(solver->state.front_points), .species = own->law,
                      .counts = b->counts, .fit_sums = b->fit_sums, .fits = own->fits,
                      .front_terms = own->front_terms, .front_speed = b->front_speed));
    }
    const double smoothing = filter_cells(&solver->problem, solver->state.smoothing);
    if (smoothing > 0) {
        FS_TRY(filter_once(solver, smoothing, false, error));
    }
    if (smoothing > 0 || solver->filter_length > 0) {
        FS_TRY(filter_once(solver, fmax(smoothing, solver->filter_length), true, error));
    }
    for (const fs_population *own = solver->species; own < end; ++own) {
        FS_TRY(LAUNCH(extend_from_front, fs_items(solver->band_tiles * FS_TILE_NODES),
                      .species = own->law, .step = step, .is_loaded = phase <= FS_LOADED,
                      .is_again = phase == FS_REFINED, .counts = b->counts, .tiles = b->tiles,
                      .links = b->links, .points = b->points, .arcs = b->arcs,
                      .front_speed = b->front_speed, .foot_points = b->foot_points, .feet = b->feet,
                      .motion = b->motion, .u = own->u, .change = own->change, .bend = own->bend,
                      .fits = own->fits, .table = own->table, .front_terms = own->front_terms,
                      .band_slopes = own->band_slopes));
    }
    return FS_OK;
}
