/* The texts on pictures. */
#ifndef FS_OUTPUT_LABELS_H
#define FS_OUTPUT_LABELS_H

#include "case/plan.h"

/* The model's parameters, for the head of a picture. */
void fs_model_title(const fs_plan *plan, char *title, size_t size);

/* The label that a key of [units] gives, or "". */
const char *fs_unit(const fs_plan *plan, fs_key key);

typedef struct {
    char text[2 * FS_LONGEST_LABEL + 16];
} fs_label;

/* The unit within `format`, such as "1/%s"; "" if there is none. */
fs_label fs_unit_in(const fs_plan *plan, fs_key key, const char *format);

/* The file of a plot with that name, in the case's format. */
fs_path fs_plot_path(const fs_case *settings, const char *folder, const char *name);

#endif
