/* Cases that are drawn from all the features together. A new feature joins them in random_case.c.
 */
#ifndef TEST_RANDOM_CASE_H
#define TEST_RANDOM_CASE_H

#include "support/support.h"

/* Node (i, j) is first shifted round the seams, then mirrored, and then its indices are swapped. */
typedef struct {
    int shifts[2];
    bool mirrors[2], transposes;
} case_move;

typedef struct {
    uint64_t seed;
    int cells[2];
    bool is_periodic[2];
    double spacing, end;
    int device;
    case_move move;            /* which may be none */
    bool has_front, is_closed; /* the second: no mass enters or leaves */
    bool has_mask, has_curve;  /* files: of ragged obstacles, and of the diffusivity in time */
    char walls[FS_SIDES][200];
    double drift[2];            /* of u */
    fs_side held;               /* on which the field a is held; FS_SIDES for none */
    char keys[6000];            /* the rest. @ and $ stand for x and y */
    double centre[2], sides[2]; /* of a shape that has them, and else NaN */
} random_case;

/* If `seam_cells` is not 0, one direction is periodic, with that many cells. */
random_case draw_case(uint64_t seed, int seam_cells);
/* The case, or the moved one, whose clock may be shifted too, with further keys. */
fs_case *case_from_draw(const random_case *drawn, bool is_moved, const char *more);
/* The index of a node in the moved case's fields. */
size_t moved_node(const random_case *drawn, int i, int j);

#endif
