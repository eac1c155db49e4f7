/* case.ini, the case with every default filled in. */
#include "output/writer.h"

#include <stdlib.h>

static fs_status write_case(void *state, const fs_view *view, fs_error *error)
{
    (void)state;
    char *text = fs_case_text(view->plan->settings);
    const fs_status status =
        text == NULL ? FS_OUT_OF_MEMORY(error)
                     : fs_write_text_file(fs_path_in(view->folder, "case.ini").text, text, error);
    free(text);
    return status;
}

static const char *const files[] = {"case.ini", NULL};
const fs_writer fs_case_writer = {.files = files, .on = {[FS_ON_BEGIN] = write_case}};
