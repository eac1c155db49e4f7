#include "device/cpu/chain.h"

#include "base/system.h"

#include <assert.h>
#include <string.h>

struct fs_chain_link {
    fs_launch launch;
    fs_argument arguments[FS_MOST_ARGUMENTS];
    union {
        fs_equation largest;
        char bytes[sizeof(fs_equation)];
    } values[FS_MOST_ARGUMENTS];
};

fs_status fs_chain_add(fs_chain *chain, const fs_launch *launch, fs_error *error)
{
    const fs_kernel_entry *entry = &fs_kernel_entries[launch->kernel];
    if (entry->shape != FS_SHAPE_PATCH ||
        (chain->count > 0 && launch->columns != chain->links->launch.columns)) {
        return FS_FAIL(error, "kernel %s does not take the blocks of its chain", entry->name);
    }
    FS_TRY(
        fs_reserve(&chain->links, &chain->capacity, chain->count + 1, sizeof *chain->links, error));
    fs_chain_link *link = &chain->links[chain->count++];
    link->launch = *launch;
    for (size_t k = 0; k < entry->count; ++k) {
        link->arguments[k] = launch->arguments[k];
        assert(link->arguments[k].bytes <= sizeof link->values[k]);
        memcpy(link->values[k].bytes, link->arguments[k].value, link->arguments[k].bytes);
    }
    return FS_OK;
}

/* A link as one thread runs it. */
typedef struct {
    fs_launch launch;
    fs_argument arguments[FS_MOST_ARGUMENTS];
    fs_argument *transient; /* or NULL */
} own_link;

static void copy_link(const fs_chain *chain, const fs_chain_link *link, own_link *own)
{
    *own = (own_link){.launch = link->launch};
    own->launch.arguments = own->arguments;
    for (size_t k = 0; k < fs_kernel_entries[link->launch.kernel].count; ++k) {
        own->arguments[k] = link->arguments[k];
        own->arguments[k].value = link->values[k].bytes;
        if (chain->transient != NULL && link->arguments[k].buffer == chain->transient) {
            own->transient = &own->arguments[k];
        }
    }
}

typedef struct {
    const fs_chain *chain;
    fs_task *runner;
} chain_task;

/* All the blocks of a share use its last one's part of the transient buffer. */
static void run_share(const void *context, int share, int shares)
{
    const chain_task *task = context;
    const fs_chain *chain = task->chain;
    own_link links[chain->count];
    for (size_t k = 0; k < chain->count; ++k) {
        copy_link(chain, &chain->links[k], &links[k]);
    }
    const long blocks = (long)chain->links->launch.columns;
    const long end = blocks * (share + 1) / shares;
    for (long block = blocks * share / shares; block < end; ++block) {
        const size_t shift = (size_t)(end - 1 - block) * chain->block_bytes;
        for (own_link *link = links; link < links + chain->count; ++link) {
            if (link->transient != NULL) {
                link->transient->buffer = (fs_buffer *)((char *)chain->transient + shift);
            }
            task->runner(&link->launch, (int)block, (int)blocks);
        }
    }
}

void fs_chain_run(fs_chain *chain, fs_task *runner, fs_pool *pool)
{
    if (chain->count > 0) {
        fs_pool_run(pool, run_share, &(chain_task){chain, runner},
                    fs_launch_shares(&chain->links->launch, fs_pool_threads(pool)));
    }
    chain->count = 0;
}
