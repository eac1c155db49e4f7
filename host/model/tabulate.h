/* From functions of the density to the table of solver/table.h. */
#ifndef FS_MODEL_TABULATE_H
#define FS_MODEL_TABULATE_H

#include "base/warnings.h"
#include "solver/table.h"

typedef double fs_term(const void *context, double u);

typedef struct {
    fs_term *motility; /* NULL for 1 */
    fs_term *reaction;
    const void *context;
    const char *section, *variable; /* for messages */
    double unit;
    double from, to; /* densities between which both must be usable */
} fs_functions;

/* The table reaches from there, either way, as far as both stay usable. */
fs_status fs_tabulate(const fs_functions *functions, fs_table *table, fs_warnings *warnings,
                      fs_error *error);

#endif
