/* Order statistics, Student's t and Fisher's F. */
#ifndef FS_STATISTICS_H
#define FS_STATISTICS_H

#include <stddef.h>

/* It sorts the values, of which there must be some. */
double fs_median(double *values, size_t count);
/* The 97.5% point. */
double fs_student_point(double freedom);

/* The chance that Fisher's F, with those degrees of freedom, is above a ratio. */
double fs_f_tail(double ratio, double above, double below);

#endif
