/* Marks the blocks of the first grid from its rows, as grading/marks.cl does later from the levels.
 */
#ifndef FS_SURVEY_H
#define FS_SURVEY_H

#include "solver/internal.h"

typedef struct fs_survey fs_survey;

enum { FS_SURVEY_MARGIN = 2 }; /* rows beyond each wall or seam */

/* NULL if there is no memory. */
fs_survey *fs_survey_create(const fs_solver *solver);
/* For each row in turn, with the margins' images. */
void fs_survey_row(fs_survey *survey, int j, const double *phi, const double *const *potentials);
const fs_block_marks *fs_survey_marks(const fs_survey *survey);
void fs_survey_free(fs_survey *survey);

#endif
