/* The keys of each species. */
#ifndef FS_CASE_SPECIES_KEYS_H
#define FS_CASE_SPECIES_KEYS_H

#include "case/plan.h"

#include <string.h>

typedef struct {
    const char *section, *variable;
    fs_key kappa, diffusivity, growth, capacity, motility, reaction, density;
} fs_species_keys;

static inline const fs_species_keys *fs_keys_of_species(int species)
{
    static const fs_species_keys keys[FS_MOST_SPECIES] = {
        {"model", "u", FS_KEY_KAPPA, FS_KEY_DIFFUSIVITY, FS_KEY_GROWTH, FS_KEY_CAPACITY,
         FS_KEY_MOTILITY, FS_KEY_REACTION, FS_KEY_DENSITY},
        {"outside", "v", FS_KEY_OUTSIDE_KAPPA, FS_KEY_OUTSIDE_DIFFUSIVITY, FS_KEY_OUTSIDE_GROWTH,
         FS_KEY_OUTSIDE_CAPACITY, FS_KEY_OUTSIDE_MOTILITY, FS_KEY_OUTSIDE_REACTION,
         FS_KEY_OUTSIDE_DENSITY}};
    return &keys[species];
}

/* Its text; NULL where it is 1. */
static inline const char *fs_plan_motility(const fs_plan *plan, int species)
{
    const char *text = fs_plan_text(plan, fs_keys_of_species(species)->motility);
    return text != NULL && strcmp(text, "1") == 0 ? NULL : text;
}

#endif
