/* How the errors in one experiment's data of one kind hang together.
 *
 * Its images, or frames, are divided into the same few tracks: sectors of a front, or regions of a
 * density. A value is a frame of one track. Each frame has its own size of error, so lumps may
 * grow. Two cells, each a track in a frame, are correlated by a function of their distance, and if
 * they lie in two frames, by another times one of the time between them. */
#ifndef FS_FIT_RECORD_H
#define FS_FIT_RECORD_H

#include "fit/targets.h"

enum { FS_MOST_TRACKS = 48, FS_LAGS = 16 };

typedef struct {
    const fs_target **frames; /* in order of time */
    size_t count;
    size_t tracks;
    fs_vector at[FS_MOST_TRACKS];
    double gap;
    unsigned char *track_of;                               /* each residual, frame after frame */
    double *members;                                       /* of each cell */
    double *sizes;                                         /* of each frame's errors */
    double *cells[3];                                      /* room */
    double within[FS_MOST_TRACKS], across[FS_MOST_TRACKS]; /* by distance in gaps */
    double kept[FS_LAGS];                                  /* by lag; lag 0 is of replicates */
} fs_record;

/* It takes the list of frames, which must not be empty. Free it whatever the status. */
fs_status fs_record_create(const fs_target **frames, size_t count, fs_record *record,
                           fs_error *error);
void fs_record_free(fs_record *record);

/* Estimates the sizes, which are at least `least`, and the correlations. A residual counts for its
 * frame's size by its `importance`. */
void fs_record_estimate(fs_record *record, const double *residuals, const double *importance,
                        double least);
/* A fit has absorbed this share of the variance, so the correlations looked too small. */
void fs_record_restore(fs_record *record, double absorbed);
/* The covariance of two weighted sums of the errors. NULL stands for weights of 1. */
double fs_record_covariance(const fs_record *record, const double *left, const double *right);
/* The correlation of the errors from the first frame to the next. */
double fs_record_persistence(const fs_record *record);
/* Of lumps that persist: the sum over the residuals of the variance that they have gained. */
double fs_record_growth(const fs_record *record);
/* The sum over the residuals of their frame's size, to a power. */
double fs_record_sum(const fs_record *record, double power);

#endif
