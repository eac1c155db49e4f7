/* The texts on pictures. */
#ifndef FS_OUTPUT_LABELS_H
#define FS_OUTPUT_LABELS_H

#include "case/plan.h"

/* The model's parameters, for the head of a picture. */
void fs_model_title(const fs_model *model, char *title, size_t size);

#endif
