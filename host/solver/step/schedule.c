/* What terms of time ask of the steps. */
#include "solver/internal.h"
#include "solver/step/edges.h"

fs_node fs_jump_at(const fs_problem *problem, fs_moment now)
{
    const fs_node jump =
        fs_graph_switch_between(&problem->model.terms->graph, problem->model.terms->given_count - 1,
                                fs_just_before(now.t), fs_just_after(problem, now.t));
    return jump != 0 ? jump : fs_leap_at(problem, now);
}

double fs_next_stop(const fs_problem *problem, fs_moment now, double wanted, double until)
{
    const double steps_ahead = 4; /* to even them out */
    const double to = fmin(now.t + steps_ahead * wanted, fs_just_before(until));
    now.t = fs_just_after(problem, now.t);
    if (!(to > now.t)) {
        return until;
    }
    const double jump = fs_graph_next_switch(&problem->model.terms->graph,
                                             problem->model.terms->given_count - 1, now.t, to);
    return fmin(fmin(jump, fs_next_leap(problem, now, to)), until);
}

/* A term that depends on time. A change counts against its size, or this if that is less. */
typedef struct {
    fs_node node;
    double least_size;
} watched_term;

typedef struct {
    watched_term terms[FS_KEYED_TERMS];
    int count;
    int depends;
    fs_node last;
} watch_list;

static watch_list watched_of(const fs_problem *problem, int row, double slope)
{
    const fs_terms *terms = problem->model.terms;
    const fs_field *field = &problem->model.fields[row];
    const double rate =
        fmax(field->diffusivity / pow(fs_field_length(&problem->grid, field), 2), slope / 4);
    const double usual_kappa = field->diffusivity / field->capacity;
    const double speed = field->diffusivity / fs_field_length(&problem->grid, field);
    watched_term all[5 + FS_BOUNDARIES + FS_FLOW_TERMS] = {
        {field->terms->kappa_share, fmax(0.5, 0.1 * usual_kappa / fabs(field->kappa))},
        {field->terms->diffusivity_share, 0.1},
        {field->terms->reaction, rate * field->capacity / 2},
        {field->terms->on_front, field->capacity / 2},
        {field->terms->speed, speed / 2}};
    for (fs_side side = 0; side < FS_BOUNDARIES; ++side) {
        all[5 + side] = (watched_term){field->terms->walls[side], field->capacity / 2};
    }
    for (int k = 0; k < FS_FLOW_TERMS; ++k) {
        all[5 + FS_BOUNDARIES + k] =
            (watched_term){field->terms->flows[k], k == 0 ? field->diffusivity : speed};
    }
    watch_list list = {.count = 0};
    for (const watched_term *term = all; term < all + FS_LENGTH(all); ++term) {
        if (fs_depends(&terms->graph, term->node, FS_OF_T)) {
            list.terms[list.count++] = *term;
            list.depends |= terms->graph.nodes[term->node].depends;
            list.last = term->node > list.last ? term->node : list.last;
        }
    }
    return list;
}

/* Between two times after that of the box. */
static void enclose(const fs_graph *graph, fs_node last, fs_box within, double from, double to,
                    const fs_range *frozen, fs_range *ranges)
{
    within.low.t += from;
    within.high.t += to;
    fs_graph_enclose(graph, last, within.low, within.high, frozen, ranges);
}

static double excess_of(fs_range wider, fs_range range)
{
    return fmax(wider.high - range.high, range.low - wider.low);
}

/* Shortens the step until no term's bounds in the box can move by more than that share. Jumps
 * are left out: steps end at those of time, an edge is followed apart, and no step is short enough
 * for any other, such as an angle's. */
static fs_step_bound step_within(const fs_graph *graph, const watch_list *list, fs_box within,
                                 double share, fs_step_bound wanted)
{
    const double lengthening = 1.1; /* by which a step may grow, to land */
    const double shortest = fs_shortest_step(within.low.t, wanted.length);
    fs_range before[graph->count];
    fs_range during[graph->count];
    fs_range after[graph->count];
    enclose(graph, list->last, within, 0, 0, NULL, before);
    fs_step_bound limit = wanted;
    while (limit.length > shortest) {
        const double dt = lengthening * limit.length;
        enclose(graph, list->last, within, 0, dt, before, during);
        enclose(graph, list->last, within, dt, dt, before, after);
        double excess = 1;
        fs_node worst = 0;
        for (const watched_term *term = list->terms; term < list->terms + list->count; ++term) {
            const fs_node node = term->node;
            const double change =
                fmax(excess_of(during[node], before[node]), excess_of(during[node], after[node]));
            const double size = fmax(fmax(before[node].high, -before[node].low), term->least_size);
            worst = change / (share * size) > excess ? node : worst;
            excess = fmax(excess, change / (share * size));
        }
        if (worst == 0) {
            return limit;
        }
        limit = (fs_step_bound){limit.length * fmax(0.97 / excess, 0.5), FS_BY_TERM, worst};
    }
    return wanted;
}

/* The share is in proportion to h, so that following a term costs no order. The whole domain shows
 * a pulse in any small spot, and single places show a pattern that moves within fixed bounds. */
fs_step_bound fs_following_step(const fs_problem *problem, const fs_field_state *fields,
                                fs_moment now, fs_step_bound limit)
{
    enum { DENSITIES = 3 };
    const double of_resolution = 3; /* what a season of one growth time changes in a usual step */
    const double most_share = 0.3;
    const fs_graph *graph = &problem->model.terms->graph;
    const fs_grid *grid = &problem->grid;
    now.t = fs_just_after(problem, now.t);
    limit = fs_edge_step(problem, now, limit);
    for (int row = 0; row < problem->model.count; ++row) {
        const fs_field *field = &problem->model.fields[row];
        const double share =
            fmin(of_resolution * grid->spacing / fs_field_length(grid, field), most_share);
        const watch_list list = watched_of(problem, row, fields[row].sizes.slope);
        const int densities = (list.depends & FS_OF_U) != 0 ? DENSITIES : list.count > 0;
        for (int k = 0; k < densities; ++k) {
            const double u = fs_sample_site(grid, field, k, now.t).u;
            limit = step_within(graph, &list, fs_domain_at(grid, now, u), share, limit);
        }
        for (int k = 0; (list.depends & FS_OF_PLACE) != 0 && k < FS_WATCHED_PLACES; ++k) {
            const fs_site site = fs_watched_site(grid, field, k, now);
            limit = step_within(graph, &list, (fs_box){site, site}, share, limit);
        }
    }
    return limit;
}
