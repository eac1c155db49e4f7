/* The film is made from the folder's frames whenever a run stops, so a resumed run completes it. */
#include "draw/film.h"
#include "output/writer.h"

static fs_status conclude(const fs_view *view, cJSON *findings, fs_error *error)
{
    (void)findings;
    if (!fs_plan_says_yes(view->plan, FS_KEY_FILM)) {
        return FS_OK;
    }
    fs_film *film = NULL;
    fs_status status = FS_OK;
    for (size_t k = 0; status == FS_OK && k < view->timeline->count; ++k) {
        const fs_path frame = fs_path_in(view->folder, "frames/frame_%04zu.png", k);
        /* A checkpoint may have moved without its frames. */
        if (!fs_path_exists(frame.text)) {
            continue;
        }
        if (film == NULL) {
            status = fs_film_open(fs_path_in(view->folder, "film.gif").text,
                                  view->plan->panel_count > 0 ? 1 : view->plan->problem.model.count,
                                  &film, error);
        }
        status = status == FS_OK ? fs_film_add(film, frame.text, error) : status;
    }
    return fs_film_close(film, status, error);
}

static const char *const files[] = {"film.gif", NULL};
const fs_writer fs_film_writer = {.files = files, .conclude = conclude};
