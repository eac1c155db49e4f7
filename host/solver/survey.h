/* Marks the blocks of the first grid from its rows, as grading/marks.cl does later from the levels.
 */
#ifndef FS_SURVEY_H
#define FS_SURVEY_H

#include "solver/internal.h"

/* Fills a mark for each cell of the maps. They start as zeros. */
fs_status fs_survey_rows(const fs_solver *solver, const fs_row_source *source,
                         fs_block_marks *marks, fs_error *error);

#endif
