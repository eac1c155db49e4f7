/* Frames that a microscope or a segmentation lost, and wrote down as empty or as full. */
#ifndef FS_FIT_LOST_FRAMES_H
#define FS_FIT_LOST_FRAMES_H

#include "fit/targets.h"

/* Removes those from the targets. Warns of them, and of other values far from their neighbours. */
fs_status fs_drop_lost_frames(fs_targets *targets, fs_warnings *warnings, fs_error *error);

#endif
