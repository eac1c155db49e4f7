/* The rows of model_waves.csv and two_species_waves.csv, as cases. */
#ifndef TEST_MODELS_H
#define TEST_MODELS_H

#include "support/support.h"

typedef struct {
    char keys[256];
    double speed, q, omega;
    bool has_outside, is_degenerate; /* the motility is 0 at the front */
} model_row;

enum { MODEL_ROWS = 48, RIPPLES_A_MODEL = 3 };
model_row model_row_at(size_t index);

#endif
