#include "output/writers.h"

#include <assert.h>
#include <stdlib.h>

static const fs_writer *const all[] = {&fs_series_writer,   &fs_case_writer,  &fs_input_writer,
                                       &fs_frame_writer,    &fs_front_writer, &fs_array_writer,
                                       &fs_spectrum_writer, &fs_lobe_writer,  &fs_film_writer};
static_assert(FS_LENGTH(all) <= FS_MOST_WRITERS, "each has a place for its state");

fs_status fs_writers_tell(fs_writers *writers, fs_event event, const fs_view *view, fs_error *error)
{
    for (size_t k = 0; k < FS_LENGTH(all); ++k) {
        if (writers->states[k] == NULL) {
            writers->states[k] = calloc(all[k]->state_size + 1, 1);
        }
        if (writers->states[k] == NULL) {
            return FS_OUT_OF_MEMORY(error);
        }
        if (all[k]->on[event] != NULL) {
            FS_TRY(all[k]->on[event](writers->states[k], view, error));
        }
    }
    return FS_OK;
}

typedef struct {
    fs_chore chore;
    const fs_writer *writer;
    const fs_view *view;
    cJSON *findings;
} conclusion;

static fs_status conclude(fs_chore *chore, fs_error *error)
{
    const conclusion *job = (conclusion *)chore;
    return job->writer->conclude(job->view, job->findings, error);
}

fs_status fs_writers_conclude(const fs_view *view, cJSON *findings, fs_error *error)
{
    conclusion each[FS_LENGTH(all)];
    fs_backlog *backlog = NULL;
    FS_TRY(fs_backlog_create(view->desk->threads, &backlog, error));
    for (size_t k = 0; k < FS_LENGTH(all); ++k) {
        each[k] = (conclusion){.chore.run = conclude,
                               .writer = all[k],
                               .view = view,
                               .findings = cJSON_CreateObject()};
        if (all[k]->conclude != NULL) {
            fs_backlog_hold(backlog, &each[k].chore);
        }
    }
    fs_backlog_start(backlog, NULL);
    const fs_status status = fs_backlog_wait(backlog, error) == FS_OK ? FS_OK : FS_FAILED;
    fs_backlog_free(backlog);
    for (const conclusion *job = each; job < each + FS_LENGTH(all); ++job) {
        const cJSON *found = NULL;
        cJSON_ArrayForEach (found, job->findings) {
            cJSON_AddItemToObject(findings, found->string, cJSON_Duplicate(found, true));
        }
        cJSON_Delete(job->findings);
    }
    return status;
}

void fs_writers_free(fs_writers *writers)
{
    for (size_t k = 0; k < FS_LENGTH(all); ++k) {
        if (writers->states[k] != NULL && all[k]->release != NULL) {
            all[k]->release(writers->states[k]);
        }
        free(writers->states[k]);
    }
}

static void list_arrays(const fs_case *settings, fs_file_list *list)
{
    for (size_t k = 0; settings != NULL && k < settings->field_count; ++k) {
        fs_file_list_add(list, "fields/%s_#.npy", fs_declared_name(settings, k));
        fs_file_list_add(list, "fields/%s_final.npy", fs_declared_name(settings, k));
    }
}

void fs_list_run_files(const fs_case *settings, const char *folder, fs_file_list *list)
{
    *list = (fs_file_list){{"summary.json", "checkpoint"}, .count = 2};
    for (size_t k = 0; k < FS_LENGTH(all); ++k) {
        fs_file_list_add_all(list, all[k]->files);
    }
    fs_case *earlier = fs_case_of_folder(folder);
    list_arrays(settings, list);
    list_arrays(earlier, list);
    fs_case_free(earlier);
}
