/* One row of a level's blocks, on the host. */
#ifndef FS_STRIP_H
#define FS_STRIP_H

#include "solver/internal.h"

typedef double real;
#define INLINE static inline
#include "shared/axes.h"

/* Begin with the solver, the array and the depth, and the rest 0. */
typedef struct {
    const fs_solver *solver;
    fs_array array;
    int depth;
    int *directory; /* each block's slot; NULL until a row is open */
    int row;
    fs_slots slots;
    double *values;
} fs_strip;

/* Opens the row of blocks with that row of nodes, unless it is open. It starts as the device has
 * it, or else as zeros. */
fs_status fs_strip_open(fs_strip *strip, int j, bool reads, fs_error *error);
/* Row j of the block with node i; NULL if that is not stored. */
double *fs_strip_row(const fs_strip *strip, int i, int j);
/* Leaves its values changed. */
fs_status fs_strip_store(fs_solver *solver, fs_strip *strip, fs_error *error);
void fs_strip_free(fs_strip *strip);

#endif
