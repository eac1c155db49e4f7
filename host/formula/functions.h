/* The functions that a formula may call. */
#ifndef FS_FORMULA_FUNCTIONS_H
#define FS_FORMULA_FUNCTIONS_H

#include "formula/graph.h"

typedef struct {
    const char *names;      /* separated by spaces */
    int least, most;        /* arguments */
    fs_operation operation; /* which takes each further argument in turn */
    const char *definition; /* or else a formula of the arguments a, b and c */
    fs_routine routine;     /* if there is one, the host calls it in place of either */
} fs_function;

/* NULL if none has that name. */
const fs_function *fs_function_named(const char *name);

#endif
