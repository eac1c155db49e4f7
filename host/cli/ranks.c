#include "cli/ranks.h"
#include "io/files.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <zlib.h>

static fs_status gather_alone(const char *text, char **texts, fs_error *error)
{
    *texts = strdup(text);
    return *texts == NULL ? FS_OUT_OF_MEMORY(error) : FS_OK;
}

/* Starting MPI takes a second and a network, so it is done only under a launcher. */
static bool was_launched_for_mpi(void)
{
    const char *size = getenv("OMPI_COMM_WORLD_SIZE");
    size = size == NULL ? getenv("PMI_SIZE") : size;
    size = size == NULL && getenv("PMIX_RANK") != NULL ? getenv("SLURM_STEP_NUM_TASKS") : size;
    return size == NULL ? getenv("PMIX_RANK") != NULL : strtol(size, NULL, 10) > 1;
}

static bool was_launched(void)
{
    const char *tasks = getenv("SLURM_STEP_NUM_TASKS");
    const bool is_mpi = getenv("OMPI_COMM_WORLD_SIZE") != NULL || getenv("PMI_SIZE") != NULL;
    return was_launched_for_mpi() || (!is_mpi && tasks != NULL && strtol(tasks, NULL, 10) > 1);
}

#ifdef FS_HAVE_MPI

#include <mpi.h>
#include <time.h>

static const bool has_mpi = true;

fs_status cli_ranks_begin(cli_ranks *ranks, fs_error *error)
{
    *ranks = (cli_ranks){0, 1, 0, 1, false};
    if (!was_launched()) {
        return FS_OK;
    }
    int provided = 0;
    if (MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &provided) != MPI_SUCCESS) {
        return FS_FAIL(error, "MPI did not start");
    }
    ranks->uses_mpi = true;
    MPI_Comm node = MPI_COMM_NULL;
    MPI_Comm_rank(MPI_COMM_WORLD, &ranks->rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks->count);
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
    MPI_Comm_rank(node, &ranks->rank_on_node);
    MPI_Comm_size(node, &ranks->count_on_node);
    MPI_Comm_free(&node);
    return ranks->count > 1
               ? FS_OK
               : FS_FAIL(error,
                         "the launcher belongs to another MPI than this program was built with");
}

/* It sleeps, since a blocking call would spin on a core that a working rank can use. */
fs_status cli_ranks_agree(const cli_ranks *ranks, fs_status status)
{
    int worst = (int)status;
    if (ranks->uses_mpi) {
        const struct timespec nap = {0, 10000000};
        MPI_Request request = MPI_REQUEST_NULL;
        MPI_Iallreduce(MPI_IN_PLACE, &worst, 1, MPI_INT, MPI_MAX, MPI_COMM_WORLD, &request);
        for (int done = 0; !done; MPI_Request_get_status(request, &done, MPI_STATUS_IGNORE)) {
            nanosleep(&nap, NULL);
        }
        MPI_Wait(&request, MPI_STATUS_IGNORE);
    }
    return (fs_status)worst;
}

fs_status cli_ranks_gather(const cli_ranks *ranks, const char *text, char **texts, fs_error *error)
{
    if (!ranks->uses_mpi) {
        return gather_alone(text, texts, error);
    }
    const int size = (int)strlen(text) + 1;
    int total = 0;
    cli_ranks_agree(ranks, FS_OK);
    MPI_Reduce(&size, &total, 1, MPI_INT, MPI_SUM, 0, MPI_COMM_WORLD);
    int *sizes = calloc(2 * (size_t)ranks->count, sizeof *sizes);
    *texts = calloc((size_t)total + 1, 1);
    if (cli_ranks_agree(ranks, sizes == NULL || *texts == NULL ? FS_FAILED : FS_OK) != FS_OK ||
        sizes == NULL) {
        free(sizes);
        return FS_OUT_OF_MEMORY(error);
    }
    int *starts = sizes + ranks->count;
    MPI_Gather(&size, 1, MPI_INT, sizes, 1, MPI_INT, 0, MPI_COMM_WORLD);
    for (int k = 1; k < ranks->count; ++k) {
        starts[k] = starts[k - 1] + sizes[k - 1];
    }
    MPI_Gatherv(text, size, MPI_CHAR, *texts, sizes, starts, MPI_CHAR, 0, MPI_COMM_WORLD);
    free(sizes);
    return FS_OK;
}

void cli_ranks_end(void)
{
    int has_begun = 0;
    int has_ended = 0;
    MPI_Initialized(&has_begun);
    MPI_Finalized(&has_ended);
    if (has_begun && !has_ended) {
        MPI_Finalize();
    }
}

#else

static const bool has_mpi = false;

fs_status cli_ranks_begin(cli_ranks *ranks, fs_error *error)
{
    *ranks = (cli_ranks){0, 1, 0, 1, false};
    return was_launched() ? FS_REFUSE(error, "this fstefan was built without MPI, so every rank "
                                             "would do the whole work; run it without mpirun")
                          : FS_OK;
}

fs_status cli_ranks_agree(const cli_ranks *ranks, fs_status status)
{
    (void)ranks;
    return status;
}

fs_status cli_ranks_gather(const cli_ranks *ranks, const char *text, char **texts, fs_error *error)
{
    (void)ranks;
    return gather_alone(text, texts, error);
}

void cli_ranks_end(void)
{
}

#endif

fs_status cli_ranks_check_own_folder(const char *folder, fs_error *error)
{
    if (!has_mpi || !was_launched_for_mpi()) {
        return FS_OK;
    }
    cli_ranks ranks;
    char *folders = NULL;
    char here[4096] = "";
    const fs_path path = fs_path_in(*folder == '/' || getcwd(here, sizeof here) == NULL ? "" : here,
                                    "%08lx", crc32_z(0, (const Bytef *)folder, strlen(folder)));
    fs_status status = cli_ranks_begin(&ranks, error);
    if (status == FS_OK) {
        status = cli_ranks_gather(&ranks, path.text, &folders, error);
    }
    const char *next = folders;
    for (int rank = 0; status == FS_OK && ranks.rank == 0 && rank < ranks.count;
         ++rank, next += strlen(next) + 1) {
        for (const char *earlier = folders; earlier < next; earlier += strlen(earlier) + 1) {
            status = strcmp(earlier, next) == 0
                         ? FS_REFUSE(error,
                                     "under mpirun every rank would write to %s; only 'sweep' "
                                     "shares its work among ranks",
                                     folder)
                         : status;
        }
    }
    status = cli_ranks_agree(&ranks, status);
    free(folders);
    if (status == FS_OK) {
        cli_ranks_end();
    }
    return status;
}
