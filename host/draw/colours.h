/* Colours, as 0xRRGGBB. */
#ifndef FS_COLOURS_H
#define FS_COLOURS_H

#include "base/error.h"

#include <stdint.h>

#define FS_INK 0x222222U
#define FS_PAPER 0xFFFFFFU

/* The perceptually uniform colour at a share from 0 to 1. */
uint32_t fs_viridis(double share);
/* Colour `index` of `count` that colour-blind readers can tell apart. */
uint32_t fs_series_colour(size_t index, size_t count);

#endif
