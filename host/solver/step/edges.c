#include "solver/step/edges.h"

static bool is_moving_edge(const fs_term_node *node)
{
    return fs_is_switch(node->operation) && (node->depends & ~FS_OF_PLACE) == FS_OF_T &&
           node->depends != FS_OF_T;
}

bool fs_has_moving_edge(const fs_terms *terms)
{
    bool has_any = false;
    for (fs_node node = 0; node < terms->given_count; ++node) {
        has_any = has_any || is_moving_edge(&terms->graph.nodes[node]);
    }
    return has_any;
}

/* It is 0 on the edge. */
static double gap_of(const fs_term_node *edge, const double *values, const double *branches)
{
    return values[edge->a] -
           (edge->operation == FS_OP_FLOOR ? round(branches[edge->a]) : values[edge->b]);
}

/* Within half its size of a box. */
static bool is_near(fs_box within, fs_site site)
{
    return fabs(site.x - (within.low.x + within.high.x) / 2) <= within.high.x - within.low.x &&
           fabs(site.y - (within.low.y + within.high.y) / 2) <= within.high.y - within.low.y;
}

/* The time in which an edge moves a cell, where Newton's method finds it near the domain; else NaN.
 * Slopes are those of one smooth branch. A move that ends on level ground has passed the edge, as
 * in max(0, t - x) > 0. */
static double crossing_by_gap(const fs_graph *graph, fs_node node, fs_box domain, fs_site site,
                              double h, double instant)
{
    const int most_moves = 6;
    const double nudge = 1e-3; /* cells */
    const fs_term_node *edge = &graph->nodes[node];
    double crossing = NAN;
    for (int move = 0; move < most_moves && is_near(domain, site); ++move) {
        double here[graph->count];
        double there[graph->count];
        fs_graph_evaluate(graph, node, site, here);
        const double gap = gap_of(edge, here, here);
        const fs_site near[] = {{site.x + nudge * h, site.y, 0, site.t},
                                {site.x, site.y + nudge * h, 0, site.t},
                                {site.x, site.y, 0, site.t + instant}};
        double rises[FS_LENGTH(near)];
        for (size_t k = 0; k < FS_LENGTH(near); ++k) {
            fs_graph_continue(graph, node, near[k], here, there);
            rises[k] = (gap_of(edge, there, here) - gap) / (k < 2 ? nudge : 1);
        }
        const double in_cell = hypot(rises[0], rises[1]);
        if (!(in_cell > 0)) {
            return crossing;
        }
        crossing = instant * in_cell / fabs(rises[2]);
        if (fabs(gap) <= in_cell) {
            return crossing;
        }
        site.x -= h * gap / in_cell * rises[0] / in_cell;
        site.y -= h * gap / in_cell * rises[1] / in_cell;
    }
    return NAN;
}

/* The time in which an edge moves a cell, from when its switch flips at a place and around it; 0
 * for a leap. Along an axis the neighbour that differs more counts, since a formula may be level on
 * one side. */
static double crossing_by_flips(const fs_graph *graph, fs_node node, fs_site site, double h,
                                double from, double to)
{
    double delays[2] = {0, 0};
    for (int k = 0; k < 4; ++k) {
        const double side = k < 2 ? h : -h;
        const fs_site near = {site.x + (k % 2 == 0) * side, site.y + (k % 2 == 1) * side, 0, from};
        delays[k % 2] =
            fmax(delays[k % 2], fabs(fs_graph_next_flip(graph, node, near, to) - site.t));
    }
    const double crossing = hypot(delays[0], delays[1]);
    return crossing > FS_INSTANT * site.t ? crossing : 0;
}

static bool may_switch(const fs_graph *graph, fs_node edge, fs_box within, double duration)
{
    fs_range ranges[graph->count];
    within.high.t += duration;
    fs_graph_enclose(graph, edge, within.low, within.high, NULL, ranges);
    return ranges[edge].low < ranges[edge].high;
}

bool fs_has_edge_moved(const fs_problem *problem, fs_moment since, double duration)
{
    const fs_graph *graph = &problem->model.terms->graph;
    since.t = fs_just_after(problem, since.t);
    bool has_moved = false;
    for (fs_node node = 0; node < problem->model.terms->given_count && !has_moved; ++node) {
        has_moved = is_moving_edge(&graph->nodes[node]) &&
                    may_switch(graph, node, fs_domain_at(&problem->grid, since, 0), duration);
    }
    return has_moved;
}

/* Steps halve as an edge comes near the domain. Where its gap gives no way to it, it is met as it
 * reaches one of the watched places. */
static double step_of_edge(const fs_problem *problem, fs_node edge, fs_moment now, double dt)
{
    const fs_graph *graph = &problem->model.terms->graph;
    const fs_box domain = fs_domain_at(&problem->grid, now, 0);
    const double h = problem->grid.spacing;
    const double shortest = fs_shortest_step(now.t, dt);
    for (int k = 0; k < FS_WATCHED_PLACES && may_switch(graph, edge, domain, 2 * dt); ++k) {
        fs_site site = fs_watched_site(&problem->grid, problem->model.fields, k, now);
        const double crossing =
            crossing_by_gap(graph, edge, domain, site, h, fmax(1e-3 * dt, shortest));
        if (!isnan(crossing)) {
            const double least = fmax(crossing, shortest);
            while (dt > least && may_switch(graph, edge, domain, 2 * dt)) {
                dt = fmax(dt / 2, least);
            }
            continue;
        }
        site.t = fs_graph_next_flip(graph, edge, site, now.t + 2 * dt);
        const double delay = isinf(site.t) ? 0
                                           : crossing_by_flips(graph, edge, site, h,
                                                               fmax(site.t - dt, 0), site.t + dt);
        dt = delay > 0 ? fmin(dt, fmax(fmax(delay, (site.t - now.t) / 2), shortest)) : dt;
    }
    return dt;
}

fs_step_bound fs_edge_step(const fs_problem *problem, fs_moment now, fs_step_bound limit)
{
    for (fs_node node = 0; node < problem->model.terms->given_count; ++node) {
        if (is_moving_edge(&problem->model.terms->graph.nodes[node])) {
            limit =
                fs_shorter(limit, (fs_step_bound){step_of_edge(problem, node, now, limit.length),
                                                  FS_BY_TERM, node});
        }
    }
    return limit;
}

typedef struct {
    double t;
    fs_node node;
} leap;

static leap first_leap(const fs_problem *problem, fs_moment from, double to)
{
    const fs_graph *graph = &problem->model.terms->graph;
    const fs_box domain = fs_domain_at(&problem->grid, from, 0);
    leap first = {INFINITY, 0};
    for (fs_node node = 0; node < problem->model.terms->given_count; ++node) {
        const bool may_leap =
            is_moving_edge(&graph->nodes[node]) && may_switch(graph, node, domain, to - from.t);
        for (int k = 0; may_leap && k < FS_WATCHED_PLACES; ++k) {
            fs_site site = fs_watched_site(&problem->grid, problem->model.fields, k, from);
            site.t = fs_graph_next_flip(graph, node, site, to);
            if (site.t < first.t &&
                crossing_by_flips(graph, node, site, problem->grid.spacing, fs_just_before(site.t),
                                  fs_just_after(problem, site.t)) == 0) {
                first = (leap){site.t, node};
            }
        }
    }
    return first;
}

double fs_next_leap(const fs_problem *problem, fs_moment now, double to)
{
    return first_leap(problem, now, to).t;
}

fs_node fs_leap_at(const fs_problem *problem, fs_moment now)
{
    return first_leap(problem, (fs_moment){fs_just_before(now.t), now.offset},
                      fs_just_after(problem, now.t))
        .node;
}
