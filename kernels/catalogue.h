/* The kernels, as X(name, shape, number of buffers, part of the step). Shapes:
 *     GRID   a work-item for each node, or each row, of a level;
 *     ROWS   the same, with FS_ROWS_PER_TALLY rows to a work-item;
 *     LIST   any number of work-items that stride over a list whose length the device knows;
 *     GROUP  one work-group. */
#ifndef FS_CATALOGUE_H
#define FS_CATALOGUE_H

#define FS_KERNELS(X)                                                                              \
    X(advect_predict, LIST, 5, FRONT)                                                              \
    X(advect_correct, LIST, 6, FRONT)                                                              \
    X(mark_crossings, LIST, 5, FRONT)                                                              \
    X(number_points, GROUP, 5, FRONT)                                                              \
    X(find_crossings, LIST, 9, FRONT)                                                              \
    X(link_crossings, LIST, 6, FRONT)                                                              \
    X(measure_curvature, LIST, 5, FRONT)                                                           \
    X(choose_tiles, LIST, 2, FRONT)                                                                \
    X(number_tiles, GROUP, 4, FRONT)                                                               \
    X(find_closest_points, LIST, 10, FRONT)                                                        \
    X(reinitialise, LIST, 5, FRONT)                                                                \
    X(flatten_far_field, GRID, 3, OTHER)                                                           \
    X(classify_blocks, LIST, 3, BULK)                                                              \
    X(assemble_density, GRID, 12, BULK)                                                            \
    X(coarsen_blocks, LIST, 2, BULK)                                                               \
    X(coarsen_operator, GRID, 6, BULK)                                                             \
    X(smooth_from_zero, GRID, 5, BULK)                                                             \
    X(smooth, GRID, 6, BULK)                                                                       \
    X(accelerate, GRID, 7, BULK)                                                                   \
    X(compute_defect, GRID, 6, BULK)                                                               \
    X(restrict_defect, GRID, 5, BULK)                                                              \
    X(add_coarse_correction, GRID, 5, BULK)                                                        \
    X(update_density, ROWS, 9, BULK)                                                               \
    X(fit_front_speed, LIST, 8, FRONT)                                                             \
    X(filter_front_speed, GROUP, 6, FRONT)                                                         \
    X(extend_from_front, LIST, 9, FRONT)                                                           \
    X(fold_tallies, GRID, 1, BULK)                                                                 \
    X(make_record, GROUP, 7, FRONT)                                                                \
    X(sample_density, LIST, 3, OTHER)                                                              \
    X(copy_field, GRID, 2, OTHER)                                                                  \
    X(explicit_sweep, GRID, 2, OTHER)

#endif
