/* The pictures of the density. A few are held back, so that the host's cores draw them together. */
#include "base/system.h"
#include "draw/frame.h"
#include "output/labels.h"
#include "output/writer.h"

#include <stdlib.h>

enum { MOST_HELD = 4 };

typedef struct {
    fs_frame frame;
    fs_front front, levels;
    float *density;
    fs_path path;
    fs_status status;
    fs_error error;
} picture;

typedef struct {
    picture held[MOST_HELD];
    int count;
    double last_taken; /* wall time */
    char title[200];
} frame_state;

static void draw_picture(const void *context, int item, int items)
{
    (void)items;
    picture *own = *(picture *const *)context + item;
    own->status = fs_frame_write(&own->frame, own->path.text, &own->error);
}

static fs_status draw_held(void *state, const fs_view *view, fs_error *error)
{
    frame_state *frames = state;
    picture *held = frames->held;
    const int count = frames->count;
    frames->count = 0;
    if (count > 0) {
        fs_pool_run(fs_solver_pool(view->solver), draw_picture, &held, count);
    }
    for (int k = 0; k < count; ++k) {
        if (held[k].status != FS_OK) {
            return FS_FAIL(error, "%s", held[k].error.message);
        }
    }
    return FS_OK;
}

static fs_frame frame_of(const fs_view *view)
{
    const fs_plan *plan = view->plan;
    const fs_grid *grid = &plan->problem.grid;
    const double asked = fs_plan_number(plan, FS_KEY_FRAME_SIZE);
    const double pixels_a_cell = isnan(asked) ? 1 : asked / fmax(grid->cells_x, grid->cells_y);
    return (fs_frame){.width = fs_grid_width(grid),
                      .height = fs_grid_height(grid),
                      .columns = (int)fmax(round(grid->cells_x * pixels_a_cell), 2),
                      .rows = (int)fmax(round(grid->cells_y * pixels_a_cell), 2),
                      .low = view->timeline->low,
                      .high = {view->timeline->high[FS_INSIDE], view->timeline->high[FS_OUTSIDE]},
                      .species = plan->problem.model.count,
                      .map = plan->maps != NULL && plan->problem.model.count == 1 &&
                                     plan->shape != FS_EVERYWHERE
                                 ? plan->maps->items
                                 : NULL,
                      .map_name = plan->settings->maps->name,
                      .x_offset = grid->spacing * (double)view->now->shifted_cells,
                      .length_unit = fs_unit(plan, FS_KEY_LENGTH_UNIT),
                      .time_unit = fs_unit(plan, FS_KEY_TIME_UNIT),
                      .density_unit = fs_unit(plan, FS_KEY_DENSITY_UNIT),
                      .t = view->now->t,
                      .end = view->timeline->span};
}

static fs_status take_picture(void *state, const fs_view *view, fs_error *error)
{
    frame_state *frames = state;
    picture *next = &frames->held[frames->count];
    FS_TRY(fs_make_folder(fs_path_in(view->folder, "frames").text, error));
    fs_model_title(view->plan, frames->title, sizeof frames->title);
    next->frame = frame_of(view);
    const size_t pixels = (size_t)next->frame.columns * (size_t)next->frame.rows;
    next->density = next->density != NULL
                        ? next->density
                        : calloc(pixels * (size_t)next->frame.species, sizeof *next->density);
    if (next->density == NULL) {
        return FS_OUT_OF_MEMORY(error);
    }
    free(next->front.points);
    FS_TRY(fs_solver_read_front(view->solver, &next->front, error));
    if (fs_plan_says_yes(view->plan, FS_KEY_SHOW_GRID)) {
        free(next->levels.points);
        FS_TRY(fs_solver_read_levels(view->solver, &next->levels, error));
        next->frame.levels = &next->levels;
    }
    for (int species = 0; species < next->frame.species; ++species) {
        FS_TRY(fs_solver_sample(view->solver, species, next->frame.columns, next->frame.rows,
                                next->density + (size_t)species * pixels, error));
    }
    next->frame.density = next->density;
    next->frame.front = &next->front;
    next->frame.title = frames->title;
    next->path = fs_path_in(view->folder, "frames/frame_%04zu.png", view->timeline->count - 1);
    ++frames->count;
    /* Holding back gains nothing where frames are seldom, and costs memory where they are large. */
    const bool holds = fs_seconds() - frames->last_taken < 1 && pixels < 1 << 22 &&
                       frames->count < MOST_HELD &&
                       frames->count < fs_pool_threads(fs_solver_pool(view->solver));
    frames->last_taken = fs_seconds();
    return holds ? FS_OK : draw_held(state, view, error);
}

static void release(void *state)
{
    frame_state *frames = state;
    for (int k = 0; k < MOST_HELD; ++k) {
        free(frames->held[k].front.points);
        free(frames->held[k].levels.points);
        free(frames->held[k].density);
    }
}

static const char *const files[] = {"frames/frame_#.png", NULL};
const fs_writer fs_frame_writer = {.files = files,
                                   .state_size = sizeof(frame_state),
                                   .on = {[FS_ON_FRAME] = take_picture, [FS_ON_SAVE] = draw_held},
                                   .release = release};
