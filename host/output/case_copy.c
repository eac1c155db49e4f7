/* case.ini, the case with every default filled in. */
#include "output/writer.h"

static fs_status write_case(void *state, const fs_view *view, fs_error *error)
{
    (void)state;
    return fs_case_write(view->plan->settings, view->folder, error);
}

static const char *const files[] = {FS_CASE_FILES, NULL};
const fs_writer fs_case_writer = {.files = files, .on = {[FS_ON_BEGIN] = write_case}};
