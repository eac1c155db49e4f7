/* The processes that mpirun started, or this one alone. */
#ifndef FS_RANKS_H
#define FS_RANKS_H

#include "base/error.h"

typedef struct {
    int rank, count;
    int rank_on_node, count_on_node;
    bool uses_mpi;
} cli_ranks;

fs_status cli_ranks_begin(cli_ranks *ranks, fs_error *error);
/* Waits for all ranks, and gives each the worst of their statuses. */
fs_status cli_ranks_agree(const cli_ranks *ranks, fs_status status);
/* On rank 0, gives the texts of all ranks in order, each with its final zero; release with free. */
fs_status cli_ranks_gather(const cli_ranks *ranks, const char *text, char **texts, fs_error *error);
/* Only once any error is printed: when one rank exits with a failure, mpirun kills the others. */
void cli_ranks_end(void);

/* Refuses a folder that another rank was given too, where MPI can tell. */
fs_status cli_ranks_check_own_folder(const char *folder, fs_error *error);

#endif
