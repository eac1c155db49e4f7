#include "study/sweep_results.h"

#include "base/text.h"

fs_path fs_sweep_run_folder(const fs_sweep_plan *sweep, size_t run)
{
    return fs_path_in(sweep->folder, "%s", fs_sweep_run_name(sweep, run).text);
}

cJSON *fs_read_summary(const char *folder)
{
    fs_bytes content;
    if (fs_read_file(fs_path_in(folder, "summary.json").text, FS_LARGEST_CASE_FILE, &content,
                     NULL) != FS_OK) {
        return NULL;
    }
    cJSON *summary = cJSON_Parse((const char *)content.bytes);
    fs_bytes_free(&content);
    return summary;
}

bool fs_is_complete(const cJSON *summary)
{
    static const char *const outcomes[] = {"finished", "extinct", "filled"};
    return fs_word_index(fs_json_string(summary, "outcome"), outcomes, FS_LENGTH(outcomes)) >= 0;
}
