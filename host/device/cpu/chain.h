/* Launches that wait, and then run a block at a time, while that block is in a core's cache. */
#ifndef FS_CPU_CHAIN_H
#define FS_CPU_CHAIN_H

#include "base/pool.h"
#include "solver/backend.h"

typedef struct fs_chain_link fs_chain_link;

/* Begin with zeros. Release `links` with free. */
typedef struct {
    fs_chain_link *links;
    size_t count, capacity;
    fs_buffer *transient; /* or NULL */
    size_t block_bytes;   /* of that */
} fs_chain;

/* Copies the launch, with its values. */
fs_status fs_chain_add(fs_chain *chain, const fs_launch *launch, fs_error *error);
/* Leaves the chain empty. */
void fs_chain_run(fs_chain *chain, fs_task *runner, fs_pool *pool);

#endif
