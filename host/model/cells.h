/* From a term that names fields to its mean over a node's cell, which the front or a threshold may
 * divide. */
#ifndef FS_MODEL_CELLS_H
#define FS_MODEL_CELLS_H

#include "model/terms.h"

/* Where a field's terms, or a measure's, take the other fields. */
typedef struct {
    const fs_model *model;
    int side;
    int row;          /* for which u stands; -1 for none */
    int divisions;    /* a comparison that depends on any of this is a threshold */
    bool floors_ends; /* for a source in the cells that the front cuts */
} fs_ground;

fs_node fs_over_cell(fs_ground ground, fs_node term);
/* A field counts as 0 where it does not live. */
fs_node fs_on_side(const fs_model *model, fs_node term, int side);
/* On the front itself, each field has its value from its own side. */
fs_node fs_on_front(fs_ground ground, fs_node term);
/* With that field taken as at least its floor (FS_VARIABLE_FLOOR). */
fs_node fs_with_floor(fs_graph *graph, fs_node term, int row);
/* What a term is to take for u. That is u itself, unless the term could fail below 0, which a
 * step's error may reach. Then a field that is never negative counts as at least `least`. */
fs_node fs_safe_density(fs_ground ground, fs_node term, double least);

#endif
