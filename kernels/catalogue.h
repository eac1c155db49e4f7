/* The kernels, as X(name, shape, number of buffers, part of the step). Shapes:
 *     GRID   a work-item for each node, or stretch of rows, of a level;
 *     PATCH  a work-group for each patch of a level (patch.h);
 *     LIST   any number of work-items that stride over a list whose length the device knows;
 *     TEAMS  the same with work-groups;
 *     SOLO   one work-group, for work of a bounded size. */
#ifndef FS_CATALOGUE_H
#define FS_CATALOGUE_H

#define FS_KERNELS(X)                                                                              \
    X(advect_predict, TEAMS, 5, FRONT)                                                             \
    X(advect_correct, TEAMS, 6, FRONT)                                                             \
    X(mark_crossings, LIST, 5, FRONT)                                                              \
    X(choose_tiles, LIST, 3, FRONT)                                                                \
    X(sum_chunks, LIST, 2, FRONT)                                                                  \
    X(number_band, LIST, 8, FRONT)                                                                 \
    X(find_crossings, LIST, 6, FRONT)                                                              \
    X(link_crossings, LIST, 6, FRONT)                                                              \
    X(measure_curvature, LIST, 5, FRONT)                                                           \
    X(prepare_arcs, LIST, 5, FRONT)                                                                \
    X(apply_tension, LIST, 5, FRONT)                                                               \
    X(find_closest_points, TEAMS, 11, FRONT)                                                       \
    X(flatten_far_field, GRID, 4, OTHER)                                                           \
    X(measure_jumps, LIST, 7, OTHER)                                                               \
    X(soften_jumps, LIST, 11, OTHER)                                                               \
    X(classify_blocks, LIST, 4, BULK)                                                              \
    X(assemble_density, GRID, 14, BULK)                                                            \
    X(assemble_potential, GRID, 19, BULK)                                                          \
    X(add_inertia, GRID, 5, BULK)                                                                  \
    X(tally_typed_terms, TEAMS, 5, BULK)                                                           \
    X(recall_slopes, LIST, 6, FRONT)                                                               \
    X(coarsen_operator, TEAMS, 6, BULK)                                                            \
    X(descend, PATCH, 5, BULK)                                                                     \
    X(ascend, PATCH, 6, BULK)                                                                      \
    X(solve_small_level, SOLO, 6, BULK)                                                            \
    X(sweep_level, LIST, 6, BULK)                                                                  \
    X(smooth, PATCH, 10, BULK)                                                                     \
    X(fit_front_speed, LIST, 10, FRONT)                                                            \
    X(start_stretches, LIST, 7, FRONT)                                                             \
    X(join_stretches, LIST, 5, FRONT)                                                              \
    X(finish_filter, LIST, 5, FRONT)                                                               \
    X(extend_from_front, LIST, 15, FRONT)                                                          \
    X(make_record, TEAMS, 12, FRONT)                                                               \
    X(sample_density, GRID, 4, OTHER)                                                              \
    X(copy_field, GRID, 2, OTHER)                                                                  \
    X(explicit_sweep, GRID, 2, OTHER)                                                              \
    X(multiply_chain, LIST, 1, OTHER)

#endif
