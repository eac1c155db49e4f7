/* Keeps two commands out of one folder. The lock is the system's, on the folder itself, so a
 * process that is killed leaves none behind. */
#ifndef FS_IO_CLAIM_H
#define FS_IO_CLAIM_H

#include "io/files.h"

/* All 0 until it is held. */
typedef struct {
    bool is_held;
    int descriptor;
    fs_path folder;
    size_t old_length; /* of the part of its path that was there before */
} fs_claim;

/* Makes the folder, and refuses one that is claimed already. */
fs_status fs_claim_folder(const char *folder, fs_claim *claim, fs_error *error);
/* Removes the folders that it made, if they are still empty. */
void fs_claim_release(fs_claim *claim);

#endif
