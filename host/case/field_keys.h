/* The keys that fill each row of the table of fields. */
#ifndef FS_CASE_FIELD_KEYS_H
#define FS_CASE_FIELD_KEYS_H

#include "case/plan.h"

typedef struct {
    const char *name, *section;
    int side;
    fs_key kappa, diffusivity, growth, capacity, motility, reaction, density;
} fs_field_keys;

static inline const fs_field_keys *fs_keys_of_field(int row)
{
    static const fs_field_keys keys[] = {
        {"u", "model", FS_INSIDE, FS_KEY_KAPPA, FS_KEY_DIFFUSIVITY, FS_KEY_GROWTH, FS_KEY_CAPACITY,
         FS_KEY_MOTILITY, FS_KEY_REACTION, FS_KEY_DENSITY},
        {"v", "outside", FS_OUTSIDE, FS_KEY_OUTSIDE_KAPPA, FS_KEY_OUTSIDE_DIFFUSIVITY,
         FS_KEY_OUTSIDE_GROWTH, FS_KEY_OUTSIDE_CAPACITY, FS_KEY_OUTSIDE_MOTILITY,
         FS_KEY_OUTSIDE_REACTION, FS_KEY_OUTSIDE_DENSITY}};
    return &keys[row];
}

#endif
