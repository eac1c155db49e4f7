/* The keys that fill each row of the table of fields: u, then any v, and then those declared. */
#ifndef FS_CASE_FIELD_KEYS_H
#define FS_CASE_FIELD_KEYS_H

#include "case/case.h"

/* One that the field lacks is FS_KEYS, which is never set. The drifts follow the attraction, and
 * the other walls the left one. */
typedef struct {
    fs_key kappa, diffusivity, growth, capacity, motility, reaction, density, attraction, steady,
        left, on_front;
    fs_key declaration;
} fs_field_keys;

static inline int fs_first_declared_row(const fs_case *settings)
{
    return settings->settings[FS_KEY_OUTSIDE_KAPPA].text != NULL ? 2 : 1;
}

static inline fs_field_keys fs_keys_of_field(const fs_case *settings, int row)
{
    static const fs_field_keys usual[] = {
        {FS_KEY_KAPPA, FS_KEY_DIFFUSIVITY, FS_KEY_GROWTH, FS_KEY_CAPACITY, FS_KEY_MOTILITY,
         FS_KEY_REACTION, FS_KEY_DENSITY, FS_KEY_ATTRACTION, FS_KEY_STEADY, FS_KEY_LEFT, FS_KEY_UF,
         FS_KEYS},
        {FS_KEY_OUTSIDE_KAPPA, FS_KEY_OUTSIDE_DIFFUSIVITY, FS_KEY_OUTSIDE_GROWTH,
         FS_KEY_OUTSIDE_CAPACITY, FS_KEY_OUTSIDE_MOTILITY, FS_KEY_OUTSIDE_REACTION,
         FS_KEY_OUTSIDE_DENSITY, FS_KEY_OUTSIDE_ATTRACTION, FS_KEY_OUTSIDE_STEADY, FS_KEY_LEFT,
         FS_KEY_UF, FS_KEYS}};
    const int own = row - fs_first_declared_row(settings);
    return own < 0 ? usual[row]
                   : (fs_field_keys){fs_key_of_own(own, FS_OWN_KAPPA),
                                     fs_key_of_own(own, FS_OWN_DIFFUSIVITY),
                                     FS_KEYS,
                                     FS_KEYS,
                                     FS_KEYS,
                                     fs_key_of_own(own, FS_OWN_REACTION),
                                     fs_key_of_own(own, FS_OWN_DENSITY),
                                     fs_key_of_own(own, FS_OWN_ATTRACTION),
                                     fs_key_of_own(own, FS_OWN_STEADY),
                                     fs_key_of_own(own, FS_OWN_LEFT),
                                     fs_key_of_own(own, FS_OWN_ON_FRONT),
                                     (fs_key)(FS_KEY_FIRST_FIELD + own)};
}

#endif
