/* The solver's arrays in a checkpoint. */
#ifndef FS_RUN_STORED_ARRAYS_H
#define FS_RUN_STORED_ARRAYS_H

#include "io/archive.h"
#include "run/simulation.h"

/* Before the first step, a power cut loses nothing. */
static inline bool fs_is_worth_syncing(const fs_simulation *simulation)
{
    return fs_solver_current(simulation->solver)->steps > 0;
}

/* Reads or writes, as the archive does. */
fs_status fs_transfer_array(fs_archive *archive, fs_simulation *simulation, fs_array array,
                            fs_error *error);

#endif
