/* Order statistics, and Student's t. */
#ifndef FS_STATISTICS_H
#define FS_STATISTICS_H

#include <stddef.h>

/* It sorts the values, of which there must be some. */
double fs_median(double *values, size_t count);
/* The 97.5% point. */
double fs_student_point(double freedom);

#endif
