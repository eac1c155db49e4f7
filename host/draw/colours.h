/* Colours, as 0xRRGGBB. */
#ifndef FS_COLOURS_H
#define FS_COLOURS_H

#include "base/error.h"

#include <stdint.h>

#define FS_INK 0x222222U
#define FS_VACANT 0xF0F0F0U
#define FS_OBSTACLE 0x9C8F7EU
#define FS_FRONT 0xE8431FU
#define FS_PAPER 0xFFFFFFU

/* The perceptually uniform colour at a share from 0 to 1. */
uint32_t fs_viridis(double share);
/* From white to a dark brown. Where viridis is dark it is pale, and the other way round, so that
 * the two differ at a front for any kind of colour vision. */
uint32_t fs_rose(double share);
/* Colour `index` of `count` that colour-blind readers can tell apart. */
uint32_t fs_series_colour(size_t index, size_t count);

#endif
