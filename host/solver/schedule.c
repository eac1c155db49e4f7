#include "solver/schedule.h"

enum { PLACES = 16, DENSITIES = 3 }; /* sites that are watched, with terms of place and without */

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

/* Shortens the step until no term can change at the site by more than that share. Jumps are left
 * out: steps end at those of time, and an edge is followed apart. */
static double step_at_site(const fs_graph *graph, const watch_list *list, fs_site site,
                           double share, double dt)
{
    const double stretch = 1.1; /* by which a step may grow, to land */
    const double shortest = fmax(10 * FS_INSTANT * site.t, 1e-9 * dt);
    double values[FS_MOST_NODES];
    fs_range ranges[FS_MOST_NODES];
    fs_graph_evaluate(graph, list->last, site, values);
    while (dt > shortest) {
        fs_site later = site;
        later.t += stretch * dt;
        fs_graph_enclose(graph, list->last, site, later, values, ranges);
        double excess = 0;
        for (const watched_term *term = list->terms; term < list->terms + list->count; ++term) {
            const double change = ranges[term->node].high - ranges[term->node].low;
            excess =
                fmax(excess, change / (share * fmax(fabs(values[term->node]), term->least_size)));
        }
        if (excess <= 1) {
            break;
        }
        dt *= fmax(0.97 / excess, 0.5);
    }
    return dt;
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

/* The cells that an edge moves in a step: the change of its two sides' difference in that time,
 * over the change in a cell. */
static double cells_moved(const fs_problem *problem, const fs_term_node *edge, double t, double dt,
                          double offset)
{
    const fs_graph *graph = &problem->landscape->graph;
    const double h = problem->grid.spacing;
    double in_step = 0;
    double in_cell = 0;
    for (int k = 0; k < PLACES; ++k) {
        const fs_site site = fs_sample_site(&problem->grid, problem->model.species, k, t);
        double differences[4];
        for (int way = 0; way < 4; ++way) {
            const fs_site near = {offset + site.x + (way == 1) * h, site.y + (way == 2) * h, 0,
                                  t + (way == 3) * dt};
            double values[FS_MOST_NODES];
            fs_graph_evaluate(graph, edge->a > edge->b ? edge->a : edge->b, near, values);
            differences[way] = values[edge->a] - values[edge->b];
        }
        in_cell += hypot(differences[1] - differences[0], differences[2] - differences[0]);
        in_step += fabs(differences[3] - differences[0]);
    }
    return in_step / in_cell;
}

/* An edge within the domain moves at most a cell, so that each node meets a pulse that sweeps by.
 */
static double step_of_edges(const fs_problem *problem, double t, double wanted, double offset)
{
    const double most_shortening = 64; /* where a map is level, its edge has no speed */
    const fs_graph *graph = &problem->landscape->graph;
    fs_range ranges[FS_MOST_NODES];
    const int count = problem->landscape->given_count;
    fs_graph_enclose(graph, count - 1, (fs_site){offset, 0, 0, t},
                     (fs_site){offset + fs_grid_width(&problem->grid),
                               fs_grid_height(&problem->grid), 0, t + 2 * wanted},
                     NULL, ranges);
    double cells = 1;
    for (fs_node node = 0; node < count; ++node) {
        if (is_moving_edge(&graph->nodes[node]) && ranges[node].low != ranges[node].high) {
            cells = fmax(cells, cells_moved(problem, &graph->nodes[node], t, wanted, offset));
        }
    }
    return wanted / fmin(cells, most_shortening);
}

/* The share is in proportion to h, so that following a term costs no order. */
double fs_following_step(const fs_problem *problem, double t, double wanted, double offset)
{
    const double of_resolution =
        3; /* as much as a season of one growth time changes in a usual step */
    const double most_share = 0.3;
    const fs_graph *graph = &problem->landscape->graph;
    t = fs_just_after(problem, t);
    double dt =
        fs_has_moving_edge(problem->landscape) ? step_of_edges(problem, t, wanted, offset) : wanted;
    for (int index = 0; index < problem->model.count; ++index) {
        const fs_species *species = &problem->model.species[index];
        const double share =
            fmin(of_resolution * problem->grid.spacing / fs_species_length(&problem->grid, species),
                 most_share);
        const watch_list list = watched_of(problem, index);
        const int sites = (list.depends & FS_OF_PLACE) != 0 ? PLACES
                          : (list.depends & FS_OF_U) != 0   ? DENSITIES
                                                            : 1;
        for (int k = 0; list.count > 0 && k < sites; ++k) {
            fs_site site = fs_sample_site(&problem->grid, species, k, t);
            site.x += offset;
            dt = step_at_site(graph, &list, site, share, dt);
        }
    }
    return dt;
}
