/* From the units that a table names to those of a case. */
#ifndef FS_CASE_CONVERSION_H
#define FS_CASE_CONVERSION_H

#include "case/plan.h"
#include "io/units.h"

/* The factor for values of `what`, such as "area", given in `unit`. It is 1 where that is empty.
 * A warning names each conversion, and each unit that cannot be converted, whose factor is 1. */
double fs_conversion(const fs_plan *plan, const char *what, const char *unit,
                     fs_dimension dimension, fs_warnings *warnings);

#endif
