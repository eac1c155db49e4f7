#include "solver/schedule.h"

enum { PLACES = 16, DENSITIES = 3 }; /* that are watched, singly and over the whole domain */

bool fs_jumps_at(const fs_problem *problem, double t)
{
    return fs_graph_switches(&problem->landscape->graph, problem->landscape->given_count - 1,
                             fs_just_before(t), fs_just_after(problem, t));
}

double fs_next_stop(const fs_problem *problem, double t, double wanted, double until)
{
    const double steps_ahead = 4; /* to even them out */
    const double from = fs_just_after(problem, t);
    const double to = fmin(t + steps_ahead * wanted, fs_just_before(until));
    return to > from ? fmin(fs_graph_next_switch(&problem->landscape->graph,
                                                 problem->landscape->given_count - 1, from, to),
                            until)
                     : until;
}

/* A term that depends on time. A change counts against its size, or this if that is less. */
typedef struct {
    fs_node node;
    double least_size;
} watched_term;

typedef struct {
    watched_term terms[3 + FS_SIDES];
    int count;
    int depends;
    fs_node last;
} watch_list;

static watch_list watched_of(const fs_problem *problem, int index)
{
    const fs_landscape *landscape = problem->landscape;
    const fs_varied_species *own = &landscape->species[index];
    const fs_species *species = &problem->model.species[index];
    const double rate = species->diffusivity / pow(fs_species_length(&problem->grid, species), 2);
    const double usual_kappa = species->diffusivity / species->capacity;
    watched_term all[3 + FS_SIDES] = {
        {own->kappa_share, fmax(0.5, 0.1 * usual_kappa / fabs(species->kappa))},
        {own->diffusivity_share, 0.1},
        {own->rate, rate * species->capacity / 2}};
    for (fs_side side = 0; side < FS_SIDES; ++side) {
        all[3 + side] = (watched_term){landscape->walls[side], species->capacity / 2};
    }
    watch_list list = {.count = 0};
    for (const watched_term *term = all; term < all + FS_LENGTH(all); ++term) {
        if (fs_depends(&landscape->graph, term->node, FS_OF_T)) {
            list.terms[list.count++] = *term;
            list.depends |= landscape->graph.nodes[term->node].depends;
            list.last = term->node > list.last ? term->node : list.last;
        }
    }
    return list;
}

/* A box of places, which may be one, at one density and time. */
typedef struct {
    fs_site low, high;
} region;

static region domain_of(const fs_problem *problem, double offset, double u, double t)
{
    return (region){{offset, 0, u, t},
                    {offset + fs_grid_width(&problem->grid), fs_grid_height(&problem->grid), u, t}};
}

/* Between two times after the region's own. */
static void enclose(const fs_graph *graph, fs_node last, region within, double from, double to,
                    const fs_range *frozen, fs_range *ranges)
{
    within.low.t += from;
    within.high.t += to;
    fs_graph_enclose(graph, last, within.low, within.high, frozen, ranges);
}

/* Below this, no term shortens a step. */
static double shortest_step(double t, double wanted)
{
    return fmax(10 * FS_INSTANT * t, 1e-9 * wanted);
}

static double excess_of(fs_range wider, fs_range range)
{
    return fmax(wider.high - range.high, range.low - wider.low);
}

/* Shortens the step until no term's bounds in the region can move by more than that share. Jumps
 * are left out: steps end at those of time, an edge is followed apart, and no step is short enough
 * for any other, such as an angle's. */
static double step_within(const fs_graph *graph, const watch_list *list, region within,
                          double share, double wanted)
{
    const double stretch = 1.1; /* by which a step may grow, to land */
    const double shortest = shortest_step(within.low.t, wanted);
    fs_range before[FS_MOST_NODES];
    fs_range during[FS_MOST_NODES];
    fs_range after[FS_MOST_NODES];
    enclose(graph, list->last, within, 0, 0, NULL, before);
    double dt = wanted;
    while (dt > shortest) {
        enclose(graph, list->last, within, 0, stretch * dt, before, during);
        enclose(graph, list->last, within, stretch * dt, stretch * dt, before, after);
        double excess = 0;
        for (const watched_term *term = list->terms; term < list->terms + list->count; ++term) {
            const fs_node node = term->node;
            const double change =
                fmax(excess_of(during[node], before[node]), excess_of(during[node], after[node]));
            const double size = fmax(fmax(before[node].high, -before[node].low), term->least_size);
            excess = fmax(excess, change / (share * size));
        }
        if (excess <= 1) {
            return dt;
        }
        dt *= fmax(0.97 / excess, 0.5);
    }
    return wanted;
}

static bool is_moving_edge(const fs_term_node *node)
{
    return fs_is_switch(node->operation) && (node->depends & ~FS_OF_PLACE) == FS_OF_T &&
           node->depends != FS_OF_T;
}

bool fs_has_moving_edge(const fs_landscape *landscape)
{
    bool has_any = false;
    for (fs_node node = 0; node < landscape->given_count; ++node) {
        has_any = has_any || is_moving_edge(&landscape->graph.nodes[node]);
    }
    return has_any;
}

/* It is 0 on the edge. */
static double gap_at(const fs_graph *graph, const fs_term_node *edge, fs_site site)
{
    double values[FS_MOST_NODES];
    fs_graph_evaluate(graph, edge->a > edge->b ? edge->a : edge->b, site, values);
    return values[edge->a] -
           (edge->operation == FS_OP_FLOOR ? round(values[edge->a]) : values[edge->b]);
}

/* Within half its size of a region. */
static bool is_near(region within, fs_site site)
{
    return fabs(site.x - (within.low.x + within.high.x) / 2) <= within.high.x - within.low.x &&
           fabs(site.y - (within.low.y + within.high.y) / 2) <= within.high.y - within.low.y;
}

/* The time in which an edge moves a cell, where Newton's method finds it near the domain; else NaN.
 */
static double time_to_cross(const fs_graph *graph, const fs_term_node *edge, region domain,
                            fs_site site, double h, double instant)
{
    const int most_moves = 6;
    for (int move = 0; move < most_moves && is_near(domain, site); ++move) {
        const double gap = gap_at(graph, edge, site);
        const double in_x = gap_at(graph, edge, (fs_site){site.x + h, site.y, 0, site.t}) - gap;
        const double in_y = gap_at(graph, edge, (fs_site){site.x, site.y + h, 0, site.t}) - gap;
        const double in_cell = hypot(in_x, in_y);
        if (!(in_cell > 0)) {
            break;
        }
        if (fabs(gap) <= in_cell) {
            site.t += instant;
            return instant * in_cell / fabs(gap_at(graph, edge, site) - gap);
        }
        site.x -= h * gap / in_cell * in_x / in_cell;
        site.y -= h * gap / in_cell * in_y / in_cell;
    }
    return NAN;
}

static bool may_switch(const fs_graph *graph, fs_node edge, region within, double duration)
{
    fs_range ranges[FS_MOST_NODES];
    enclose(graph, edge, within, 0, duration, NULL, ranges);
    return ranges[edge].low < ranges[edge].high;
}

/* An edge within the domain moves at most a cell, so that each node meets a pulse that sweeps by.
 * Steps halve as it comes near. Where none is found, as on a level part of a map, it may yet leap:
 * then steps halve until that is past. */
static double step_of_edge(const fs_problem *problem, fs_node edge, double t, double dt,
                           double offset)
{
    const fs_graph *graph = &problem->landscape->graph;
    const fs_term_node *node = &graph->nodes[edge];
    const region domain = domain_of(problem, offset, 0, t);
    const double shortest = shortest_step(t, dt);
    for (int k = 0; k < PLACES && may_switch(graph, edge, domain, 2 * dt); ++k) {
        fs_site site = fs_sample_site(&problem->grid, problem->model.species, k, t);
        site.x += offset;
        const double crossing = time_to_cross(graph, node, domain, site, problem->grid.spacing,
                                              fmax(1e-3 * dt, shortest));
        const double limit = fmax(crossing, shortest);
        const region within = isnan(crossing) ? (region){site, site} : domain;
        double halved = dt;
        while (halved > limit && may_switch(graph, edge, within, 2 * halved)) {
            halved = fmax(halved / 2, limit);
        }
        /* Ranges never settle a comparison of two terms that stay equal. */
        const fs_site next = {site.x, site.y, 0, t + 2 * shortest};
        const bool moves = islessgreater(gap_at(graph, node, site), gap_at(graph, node, next));
        dt = halved > shortest || moves ? halved : dt;
    }
    return dt;
}

/* The share is in proportion to h, so that following a term costs no order. The whole domain shows
 * a pulse in any small spot, and single places show a pattern that moves within fixed bounds. */
double fs_following_step(const fs_problem *problem, double t, double wanted, double offset)
{
    const double of_resolution =
        3; /* as much as a season of one growth time changes in a usual step */
    const double most_share = 0.3;
    const fs_graph *graph = &problem->landscape->graph;
    t = fs_just_after(problem, t);
    double dt = wanted;
    for (fs_node node = 0; node < problem->landscape->given_count; ++node) {
        dt = is_moving_edge(&graph->nodes[node]) ? step_of_edge(problem, node, t, dt, offset) : dt;
    }
    for (int index = 0; index < problem->model.count; ++index) {
        const fs_species *species = &problem->model.species[index];
        const double share =
            fmin(of_resolution * problem->grid.spacing / fs_species_length(&problem->grid, species),
                 most_share);
        const watch_list list = watched_of(problem, index);
        const int densities = (list.depends & FS_OF_U) != 0 ? DENSITIES : list.count > 0;
        for (int k = 0; k < densities; ++k) {
            const double u = fs_sample_site(&problem->grid, species, k, t).u;
            dt = step_within(graph, &list, domain_of(problem, offset, u, t), share, dt);
        }
        for (int k = 0; (list.depends & FS_OF_PLACE) != 0 && k < PLACES; ++k) {
            fs_site site = fs_sample_site(&problem->grid, species, k, t);
            site.x += offset;
            dt = step_within(graph, &list, (region){site, site}, share, dt);
        }
    }
    return dt;
}
