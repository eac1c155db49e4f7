#include "formula/ranges.h"

#include "base/system.h"

#include <math.h>

static const fs_range unknown = {NAN, NAN};

static bool is_point(fs_range range)
{
    return range.low == range.high;
}

static bool holds(fs_range range, double value)
{
    return range.low <= value && value <= range.high;
}

static fs_range joined(fs_range a, fs_range b)
{
    return isnan(a.low) || isnan(b.low) ? unknown
                                        : (fs_range){fmin(a.low, b.low), fmax(a.high, b.high)};
}

/* It suffices where the operation is monotonic in each operand. */
static fs_range over_corners(fs_operation operation, fs_range a, fs_range b)
{
    const double first = fs_operate(operation, a.low, b.low, 0);
    fs_range range = {first, first};
    for (int corner = 1; corner < 4; ++corner) {
        const bool is_new = ((corner & 1) == 0 || !is_point(a)) && (corner < 2 || !is_point(b));
        const double value = is_new ? fs_operate(operation, (corner & 1) == 0 ? a.low : a.high,
                                                 corner < 2 ? b.low : b.high, 0)
                                    : first;
        range = joined(range, (fs_range){value, value});
    }
    return range;
}

/* Whether it holds the angle, or one that differs by whole turns. */
static bool passes(fs_range range, double angle)
{
    return floor((range.high - angle) / (2 * FS_PI)) >= ceil((range.low - angle) / (2 * FS_PI));
}

static fs_range sizes_of(fs_range range)
{
    return (fs_range){holds(range, 0) ? 0 : fmin(fabs(range.low), fabs(range.high)),
                      fmax(fabs(range.low), fabs(range.high))};
}

/* Of the host's own routines, only those that shapes are made of are known. */
static fs_range range_of_call(const fs_routine *routine, fs_range a, fs_range b)
{
    if (routine->of_one == fabs) {
        return isnan(a.low) ? unknown : sizes_of(a);
    }
    if (isnan(a.low) || isnan(b.low) ||
        (routine->of_two != hypot && routine->of_two != fmin && routine->of_two != fmax)) {
        return unknown;
    }
    a = routine->of_two == hypot ? sizes_of(a) : a;
    b = routine->of_two == hypot ? sizes_of(b) : b;
    return (fs_range){routine->of_two(a.low, b.low), routine->of_two(a.high, b.high)};
}

static fs_range range_of(const fs_term_node *node, const fs_range *ranges)
{
    const fs_range a = ranges[node->a];
    const fs_range b = ranges[node->b];
    const fs_range either = {0, 1};
    if (node->operation == FS_OP_CALL) {
        return range_of_call(node->routine, a, b);
    }
    if (node->operation == FS_OP_MIX) {
        return joined(b, ranges[node->c]);
    }
    if (node->operation == FS_OP_CHOOSE) {
        return a.low > 0 || a.high < 0     ? b
               : a.low == 0 && is_point(a) ? ranges[node->c]
                                           : joined(b, ranges[node->c]);
    }
    if (isnan(a.low) || isnan(b.low)) {
        return node->operation >= FS_OP_IS_FINITE && node->operation <= FS_OP_EQUAL &&
                       node->operation != FS_OP_FLOOR
                   ? either
                   : unknown;
    }
    if (node->operation != FS_OP_FLOOR && fs_is_switch(node->operation) && node->a == node->b) {
        return (fs_range){node->operation != FS_OP_LESS, node->operation != FS_OP_LESS};
    }
    const fs_range usual = over_corners(node->operation, a, b);
    if ((is_point(a) && is_point(b)) || isnan(usual.low)) {
        return usual;
    }
    const double crest = node->operation == FS_OP_SIN ? FS_PI / 2 : 0;
    switch (node->operation) {
    case FS_OP_SIN:
    case FS_OP_COS:
        return (fs_range){passes(a, crest + FS_PI) ? -1 : usual.low,
                          passes(a, crest) ? 1 : usual.high};
    case FS_OP_IS_FINITE:
        return usual.low == 1 ? usual : either;
    case FS_OP_EQUAL:
        return (fs_range){0, a.low <= b.high && b.low <= a.high};
    case FS_OP_MULTIPLY:
        return node->a != node->b
                   ? usual
                   : (fs_range){holds(a, 0) ? 0 : fmin(a.low * a.low, a.high * a.high), usual.high};
    case FS_OP_DIVIDE:
        return holds(b, 0) ? unknown : usual;
    case FS_OP_POWER:
        return a.low < 0 && (!is_point(b) || a.high >= 0) ? unknown : usual;
    case FS_OP_ATAN2:
        return holds(a, 0) && b.low <= 0 ? (fs_range){-FS_PI, FS_PI} : usual;
    default:
        return usual;
    }
}

static fs_range range_of_map(const fs_map *map, fs_site from, fs_site to)
{
    if (from.x == to.x && from.y == to.y) {
        const double value = fs_map_at(map, from.x, from.y);
        return (fs_range){value, value};
    }
    return map->has_gaps ? unknown : (fs_range){map->least, map->most};
}

static fs_range range_of_curve(const fs_map *curve, fs_range places)
{
    fs_range range = {curve->least, curve->most};
    if (!isnan(places.low)) {
        fs_curve_extremes(curve, places.low, places.high, &range.low, &range.high);
    }
    return range;
}

static void enclose(const fs_graph *graph, fs_node last, fs_site from, fs_site to,
                    const fs_range *frozen, const fs_range *variables, fs_range *ranges)
{
    const fs_range inputs[] = {{from.x, to.x}, {from.y, to.y}, {from.u, to.u}, {from.t, to.t}};
    ranges[0] = (fs_range){0, 0};
    for (fs_node node = 1; node <= last; ++node) {
        const fs_term_node *part = &graph->nodes[node];
        ranges[node] = part->operation <= FS_OP_T        ? inputs[part->operation]
                       : part->operation == FS_OP_NUMBER ? (fs_range){part->number, part->number}
                       : part->operation == FS_OP_VARIABLE
                           ? (variables == NULL ? unknown : variables[(int)part->number])
                       : part->operation == FS_OP_MAP
                           ? range_of_map(&graph->maps->items[(int)part->number], from, to)
                       : part->operation == FS_OP_CURVE
                           ? range_of_curve(&graph->maps->items[(int)part->number], ranges[part->a])
                       : frozen != NULL && fs_is_switch(part->operation) ? frozen[node]
                                                                         : range_of(part, ranges);
    }
}

void fs_graph_enclose(const fs_graph *graph, fs_node last, fs_site from, fs_site to,
                      const fs_range *frozen, fs_range *ranges)
{
    enclose(graph, last, from, to, frozen, NULL, ranges);
}

void fs_graph_enclose_with(const fs_graph *graph, fs_node last, fs_site from, fs_site to,
                           const fs_range *variables, fs_range *ranges)
{
    enclose(graph, last, from, to, NULL, variables, ranges);
}

bool fs_graph_may_change(const fs_graph *graph, fs_node term, fs_site from, fs_site to)
{
    fs_range ranges[graph->count];
    bool changes[graph->count];
    changes[0] = false;
    fs_graph_enclose(graph, term, from, to, NULL, ranges);
    for (fs_node node = 1; node <= term; ++node) {
        const fs_term_node *part = &graph->nodes[node];
        changes[node] =
            !is_point(ranges[node]) && (part->operation == FS_OP_T || changes[part->a] ||
                                        changes[part->b] || changes[part->c]);
    }
    return changes[term];
}

enum { DIMENSIONS = 3, TICKS = 1 << 30 }; /* columns, rows, and ticks of the span of time */

typedef struct {
    int first[DIMENSIONS], last[DIMENSIONS];
} box;

typedef struct {
    const fs_graph *graph;
    fs_node condition;
    fs_search search;
    box whole;
    double trials_left;
    fs_site found;
    fs_range *ranges;
} searcher;

static fs_site site_at(const fs_search *search, const int *index)
{
    return (fs_site){search->first_x + index[0] * search->spacing,
                     search->first_y + index[1] * search->spacing, 0,
                     search->from + (search->to - search->from) * index[2] / TICKS};
}

/* Halves the side that is longest for its dimension, until the condition is sure. */
static bool search_box(searcher *work, box part)
{
    fs_graph_enclose(work->graph, work->condition, site_at(&work->search, part.first),
                     site_at(&work->search, part.last), NULL, work->ranges);
    if (work->ranges[work->condition].low > 0 || --work->trials_left < 0) {
        return false;
    }
    int middle[DIMENSIONS];
    int longest = 0;
    double most = 0;
    for (int k = 0; k < DIMENSIONS; ++k) {
        const int length = part.last[k] - part.first[k];
        const double share = length / (work->whole.last[k] + 1.0);
        middle[k] = part.first[k] + length / 2;
        longest = share > most ? k : longest;
        most = fmax(most, share);
    }
    work->found = site_at(&work->search, middle);
    if (fs_graph_at(work->graph, work->condition, work->found) == 0) {
        return true;
    }
    box lower = part;
    lower.last[longest] = middle[longest];
    part.first[longest] = middle[longest] + 1;
    return most > 0 && (search_box(work, lower) || search_box(work, part));
}

bool fs_graph_find_breach(const fs_graph *graph, fs_node condition, fs_search search,
                          fs_site *found)
{
    const bool spans_time = search.to > search.from && fs_depends(graph, condition, FS_OF_T);
    fs_range ranges[graph->count];
    searcher work = {.graph = graph,
                     .condition = condition,
                     .search = search,
                     .whole.last = {fs_depends(graph, condition, FS_OF_X) ? search.columns - 1 : 0,
                                    fs_depends(graph, condition, FS_OF_Y) ? search.rows - 1 : 0,
                                    spans_time ? TICKS : 0},
                     .trials_left = spans_time ? 1e5 : INFINITY,
                     .ranges = ranges};
    const bool is_found = search_box(&work, work.whole);
    *found = work.found;
    return is_found;
}

/* The switches from `first` to `last` that depend on no more than that, at a place. */
typedef struct {
    const fs_graph *graph;
    fs_node first, last;
    int depends;
    fs_site place;
    int trials_left;
} switch_search;

static bool is_sought(const switch_search *search, fs_node node)
{
    const fs_term_node *term = &search->graph->nodes[node];
    return fs_is_switch(term->operation) && (term->depends & ~search->depends) == 0;
}

static fs_site place_at(const switch_search *search, double t)
{
    return (fs_site){search->place.x, search->place.y, 0, t};
}

static fs_node differing_switch(const switch_search *search, double from, double to)
{
    double before[search->graph->count];
    double after[search->graph->count];
    fs_graph_evaluate(search->graph, search->last, place_at(search, from), before);
    fs_graph_evaluate(search->graph, search->last, place_at(search, to), after);
    for (fs_node node = search->first; node <= search->last; ++node) {
        if (is_sought(search, node) && islessgreater(before[node], after[node])) {
            return node;
        }
    }
    return 0;
}

static bool may_switch(const switch_search *search, double from, double to, fs_range *ranges)
{
    fs_graph_enclose(search->graph, search->last, place_at(search, from), place_at(search, to),
                     NULL, ranges);
    for (fs_node node = search->first; node <= search->last; ++node) {
        if (is_sought(search, node) && !is_point(ranges[node])) {
            return true;
        }
    }
    return false;
}

/* Ranges never settle a comparison of two terms that stay equal. Once the trials are spent, the
 * ends decide. */
static double first_switch(switch_search *search, double from, double to, fs_range *ranges)
{
    const bool is_shortest = to - from <= 1e-13 * to;
    if (is_shortest || --search->trials_left < 0 ? differing_switch(search, from, to) == 0
                                                 : !may_switch(search, from, to, ranges)) {
        return INFINITY;
    }
    if (is_shortest) {
        return to;
    }
    const double middle = from + (to - from) / 2;
    const double early = first_switch(search, from, middle, ranges);
    return isfinite(early) ? early : first_switch(search, middle, to, ranges);
}

fs_node fs_graph_switch_between(const fs_graph *graph, fs_node last, double from, double to)
{
    return differing_switch(
        &(switch_search){.graph = graph, .first = 1, .last = last, .depends = FS_OF_T}, from, to);
}

double fs_graph_next_switch(const fs_graph *graph, fs_node last, double from, double to)
{
    fs_range ranges[graph->count];
    switch_search search = {
        .graph = graph, .first = 1, .last = last, .depends = FS_OF_T, .trials_left = 2000};
    return first_switch(&search, from, to, ranges);
}

double fs_graph_next_flip(const fs_graph *graph, fs_node node, fs_site from, double to)
{
    fs_range ranges[graph->count];
    switch_search search = {graph, node, node, FS_OF_T | FS_OF_PLACE, from, .trials_left = 100};
    return first_switch(&search, from.t, to, ranges);
}
