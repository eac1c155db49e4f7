/* The pictures of the density. */
#include "draw/frame.h"
#include "output/labels.h"
#include "output/writer.h"

#include <stdlib.h>

static fs_status write_picture(const fs_view *view, const fs_front *front, const char *path,
                               fs_error *error)
{
    const fs_plan *plan = view->plan;
    const fs_grid *grid = &plan->problem.grid;
    const double longer = fmax(grid->cells_x, grid->cells_y);
    const double asked = fs_plan_number(plan, FS_KEY_FRAME_SIZE);
    const double pixels_a_cell = isnan(asked) ? 1 : asked / longer;
    char title[160];
    fs_model_title(&plan->problem.model, title, sizeof title);
    fs_frame frame = {.width = fs_grid_width(grid),
                      .height = fs_grid_height(grid),
                      .columns = (int)fmax(round(grid->cells_x * pixels_a_cell), 2),
                      .rows = (int)fmax(round(grid->cells_y * pixels_a_cell), 2),
                      .low = view->timeline->low,
                      .high = view->timeline->high,
                      .front = front,
                      .title = title,
                      .length_unit = fs_unit(plan, FS_KEY_LENGTH_UNIT),
                      .time_unit = fs_unit(plan, FS_KEY_TIME_UNIT),
                      .density_unit = fs_unit(plan, FS_KEY_DENSITY_UNIT),
                      .t = view->now->t,
                      .end = view->timeline->span};
    float *density = calloc((size_t)frame.columns * (size_t)frame.rows, sizeof *density);
    fs_status status =
        density == NULL ? FS_OUT_OF_MEMORY(error)
                        : fs_solver_sample(view->solver, frame.columns, frame.rows, density, error);
    if (status == FS_OK) {
        frame.density = density;
        status = fs_frame_write(&frame, path, error);
    }
    free(density);
    return status;
}

static fs_status write_frame(void *state, const fs_view *view, fs_error *error)
{
    (void)state;
    FS_TRY(fs_make_folder(fs_path_in(view->folder, "frames").text, error));
    fs_front front;
    FS_TRY(fs_solver_read_front(view->solver, &front, error));
    const fs_status status = write_picture(
        view, &front,
        fs_path_in(view->folder, "frames/frame_%04zu.png", view->timeline->count - 1).text, error);
    free(front.points);
    return status;
}

static const char *const files[] = {"frames/frame_#.png", NULL};
const fs_writer fs_frame_writer = {.files = files, .on = {[FS_ON_FRAME] = write_frame}};
