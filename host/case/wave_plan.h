/* The checks and the linear theory of shape = wave. */
#ifndef FS_CASE_WAVE_PLAN_H
#define FS_CASE_WAVE_PLAN_H

#include "case/plan.h"

fs_status fs_plan_wave(fs_plan *plan, fs_error *error);

#endif
