/* Interval arithmetic on a graph. Unlike samples, it cannot miss a narrow pulse or spot. */
#ifndef FS_FORMULA_RANGES_H
#define FS_FORMULA_RANGES_H

#include "formula/graph.h"

/* Its ends are NaN where the value may be. */
typedef struct {
    double low, high;
} fs_range;

/* Fills in ranges that hold the nodes up to `last`, anywhere between two sites. If `frozen` is not
 * NULL, each switch keeps the range that it has there. */
void fs_graph_enclose(const fs_graph *graph, fs_node last, fs_site from, fs_site to,
                      const fs_range *frozen, fs_range *ranges);

/* The same with ranges for the variables, which are otherwise unknown. */
void fs_graph_enclose_with(const fs_graph *graph, fs_node last, fs_site from, fs_site to,
                           const fs_range *variables, fs_range *ranges);
/* Whether a term may change with time, between two sites. */
bool fs_graph_may_change(const fs_graph *graph, fs_node term, fs_site from, fs_site to);

/* The places (first_x + i spacing, first_y + j spacing), at the times from `from` to `to`. */
typedef struct {
    double first_x, first_y, spacing;
    int columns, rows;
    double from, to;
} fs_search;

/* Looks for a site at which a condition is 0. At one time it misses none. Over a span of time it
 * gives up after some 100,000 trials. */
bool fs_graph_find_breach(const fs_graph *graph, fs_node condition, fs_search search,
                          fs_site *found);

/* A switch of time alone, up to the node `last`, that differs between two times; or 0. */
fs_node fs_graph_switch_between(const fs_graph *graph, fs_node last, double from, double to);
/* When such a switch first changes after `from`, to 13 digits; infinite if that is past `to`. */
double fs_graph_next_switch(const fs_graph *graph, fs_node last, double from, double to);
/* The first time at which one switch changes at one place, from the site's time on. */
double fs_graph_next_flip(const fs_graph *graph, fs_node node, fs_site from, double to);

#endif
