/* The pictures of the density. The device samples it, and other threads draw. */
#include "draw/frame.h"
#include "model/clock.h"
#include "output/labels.h"
#include "output/writer.h"

#include <stdlib.h>

typedef struct {
    fs_device *device;
    fs_shade_buffer image;
    fs_legend *legend;
    char title[200];
} frame_state;

typedef struct {
    fs_chore chore;
    fs_frame frame;
    fs_snapshot *front;
    fs_front levels;
    fs_path path;
    fs_shade shades[];
} picture;

static fs_status draw_picture(fs_chore *chore, fs_error *error)
{
    const picture *drawing = (picture *)chore;
    FS_TRY(fs_snapshot_trace(drawing->front, error));
    return fs_frame_write(&drawing->frame, drawing->path.text, error);
}

static void release_picture(fs_chore *chore)
{
    picture *drawing = (picture *)chore;
    fs_snapshot_release(drawing->front);
    free(drawing->levels.points);
    free(drawing);
}

/* NULL if all are curves. */
static const fs_map *first_picture(const fs_maps *maps)
{
    const fs_map *map = maps->items;
    while (map < maps->items + maps->count && fs_is_curve(map)) {
        ++map;
    }
    return map < maps->items + maps->count ? map : NULL;
}

static fs_frame frame_of(const fs_view *view)
{
    const fs_plan *plan = view->plan;
    const fs_grid *grid = &plan->problem.grid;
    const double asked = fs_plan_number(plan, FS_KEY_FRAME_SIZE);
    const double pixels_a_cell =
        isnan(asked) ? 1 : asked / fmax(grid->cells_x, fs_cells_shown(grid));
    fs_frame frame = {.width = fs_grid_width(grid),
                      .height = fs_grid_height(grid),
                      .columns = (int)fmax(round(grid->cells_x * pixels_a_cell), 2),
                      .rows = (int)fmax(round(grid->cells_y * pixels_a_cell), 2),
                      .is_mirrored = grid->is_revolved,
                      .layer_count =
                          plan->panel_count > 0 ? plan->panel_count : plan->problem.model.count,
                      .has_panels = plan->panel_count > 0,
                      .map = plan->maps != NULL && plan->problem.model.count == 1 &&
                                     plan->panel_count == 0 && plan->shape != FS_NO_FRONT
                                 ? first_picture(plan->maps)
                                 : NULL,
                      .shore = plan->problem.shore,
                      .spacing = grid->spacing,
                      .x_offset = grid->spacing * (double)view->now->shifted_cells,
                      .length_unit = fs_unit(plan, FS_KEY_LENGTH_UNIT),
                      .time_unit = fs_unit(plan, FS_KEY_TIME_UNIT),
                      .density_unit = fs_unit(plan, FS_KEY_DENSITY_UNIT),
                      .t = fs_clock(&plan->problem, view->now->t),
                      .end = view->timeline->span};
    for (int k = 0; k < frame.layer_count; ++k) {
        const int row = plan->panels[k];
        frame.layers[k] = (fs_layer){&plan->problem.model.fields[row], view->timeline->low[row],
                                     view->timeline->high[row]};
    }
    return frame;
}

static fs_status ask_for_picture(const frame_state *frames, const fs_view *view, picture *drawing,
                                 fs_error *error)
{
    const fs_frame *frame = &drawing->frame;
    const size_t pixels = (size_t)frame->columns * (size_t)frame->rows;
    if (fs_plan_says_yes(view->plan, FS_KEY_SHOW_GRID)) {
        FS_TRY(fs_solver_read_levels(view->solver, &drawing->levels, error));
        drawing->frame.levels = &drawing->levels;
    }
    FS_TRY(fs_desk_front(view->desk, view->solver, &drawing->front, error));
    drawing->frame.front = fs_snapshot_front(drawing->front);
    for (int k = 0; k < frame->layer_count; ++k) {
        const fs_sampling how = {view->plan->panels[k], frame->columns,        frame->rows,
                                 frame->layers[k].low,  frame->layers[k].high, FS_SHADES};
        FS_TRY(fs_solver_sample_later(view->solver, how, frames->image,
                                      drawing->shades + (size_t)k * pixels, error));
    }
    const double page_share =
        1.6 * (frame->is_mirrored ? 2 : 1) *
        (frame->has_panels ? frame->layer_count : 1); /* of the domain's pixels, with the margins */
    drawing->chore.bytes = (double)pixels * (frame->layer_count * (double)sizeof(fs_shade) +
                                             page_share * sizeof(uint32_t)) +
                           fs_snapshot_bytes(drawing->front);
    return FS_OK;
}

static fs_status take_picture(void *state, const fs_view *view, fs_error *error)
{
    frame_state *frames = state;
    FS_TRY(fs_make_folder(fs_path_in(view->folder, "frames").text, error));
    const fs_frame frame = frame_of(view);
    const size_t bytes = (size_t)frame.columns * (size_t)frame.rows * sizeof(fs_shade);
    if (frames->device == NULL) {
        frames->device = view->desk->device;
        fs_model_title(view->plan, frames->title, sizeof frames->title);
        FS_TRY(fs_device_allocate(frames->device, bytes, &frames->image.memory, error));
        const bool keeps_scales = !frame.has_panels && !view->plan->problem.model.is_coupled;
        FS_TRY(keeps_scales ? fs_legend_create(&frame, &frames->legend, error) : FS_OK);
    }
    picture *drawing = malloc(sizeof *drawing + (size_t)frame.layer_count * bytes);
    if (drawing == NULL) {
        return FS_OUT_OF_MEMORY(error);
    }
    *drawing = (picture){
        .chore = {.run = draw_picture, .release = release_picture},
        .frame = frame,
        .path = fs_path_in(view->folder, "frames/frame_%04zu.png", view->timeline->count - 1)};
    drawing->frame.shades = drawing->shades;
    drawing->frame.title = frames->title;
    drawing->frame.legend = frames->legend;
    return fs_desk_leave(view->desk, &drawing->chore,
                         ask_for_picture(frames, view, drawing, error));
}

static void release(void *state)
{
    frame_state *frames = state;
    fs_legend_free(frames->legend);
    fs_device_release(frames->device, &frames->image.memory);
}

static const char *const files[] = {"frames/frame_#.png", NULL};
const fs_writer fs_frame_writer = {.files = files,
                                   .state_size = sizeof(frame_state),
                                   .on = {[FS_ON_FRAME] = take_picture},
                                   .release = release};
