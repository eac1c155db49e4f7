/* When frames fall, and what is written with each. */
#include "base/system.h"
#include "base/text.h"
#include "draw/frame.h"
#include "run/run.h"

#include <stdlib.h>

void fs_model_title(const fs_model *model, char *title, size_t size)
{
    fs_format(title, size, "\u03BA = %s%.4g,  uf = %.4g,  \u03B3 = %.4g",
              model->kappa < 0 ? "\u2212" : "", fabs(model->kappa), model->uf, model->gamma);
    if (model->diffusivity != 1) {
        fs_append(title, size, ",  D = %.4g", model->diffusivity);
    }
    if (model->growth != 1) {
        fs_append(title, size, ",  g = %.4g", model->growth);
    }
}

/* The density stays between its initial, wall and front values and 1, but for surface tension. */
static void choose_colour_scale(fs_run_state *run)
{
    const fs_problem *problem = &run->simulation->plan.problem;
    double high = fmax(fs_run_now(run)->u_max, problem->model.growth > 0 ? 1 : 1e-30);
    for (fs_side side = 0; side < FS_SIDES; ++side) {
        high = fmax(high, problem->grid.walls[side].density);
    }
    run->film.low = 0;
    run->film.high = high;
}

fs_status fs_film_begin(fs_run_state *run, fs_error *error)
{
    const fs_plan *plan = &run->simulation->plan;
    const long frames = (long)fs_plan_number(plan, FS_KEY_FRAMES);
    if (run->film.high == 0) {
        run->film.span = fs_plan_number(plan, FS_KEY_END);
        run->film.intervals = frames > 0 ? frames - 1 : 0;
        choose_colour_scale(run);
    }
    if (frames > 0) {
        FS_TRY(fs_make_folder(fs_path_in(run->folder, "frames").text, error));
        FS_TRY(fs_make_folder(fs_path_in(run->folder, "fronts").text, error));
    }
    const bool has_arrays =
        (fs_plan_word(plan, FS_KEY_FIELDS) & (FS_WRITES_NPY | FS_WRITES_VTK)) != 0;
    return has_arrays ? fs_make_folder(fs_path_in(run->folder, "fields").text, error) : FS_OK;
}

double fs_film_next_time(const fs_run_state *run)
{
    const fs_film *film = &run->film;
    const double end = fs_plan_number(&run->simulation->plan, FS_KEY_END);
    if (film->intervals == 0 || film->span == 0) {
        return end;
    }
    const double passed = floor(fs_run_now(run)->t / film->span * (double)film->intervals + 1e-9);
    const double next = film->span * (passed + 1) / (double)film->intervals;
    return next < end * (1 - 1e-12) ? next : end;
}

static fs_status write_front(const fs_front *front, const char *path, fs_error *error)
{
    fs_output output;
    FS_TRY(fs_output_open(&output, path, error));
    const fs_locale locale = fs_locale_enter();
    fputs("curve,x,y\n", output.stream);
    for (const fs_front_point *point = front->points; point < front->points + front->count;
         ++point) {
        fprintf(output.stream, "%d,%.12g,%.12g\n", point->curve, point->x, point->y);
    }
    fs_locale_leave(locale);
    return fs_output_close(&output, FS_OK, error);
}

static fs_status write_picture(const fs_run_state *run, const fs_front *front, const char *path,
                               fs_error *error)
{
    const fs_plan *plan = &run->simulation->plan;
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
                      .low = run->film.low,
                      .high = run->film.high,
                      .front = front,
                      .title = title,
                      .t = fs_run_now(run)->t,
                      .end = run->film.span};
    float *density = calloc((size_t)frame.columns * (size_t)frame.rows, sizeof *density);
    fs_status status = density == NULL ? FS_OUT_OF_MEMORY(error)
                                       : fs_solver_sample(run->simulation->solver, frame.columns,
                                                          frame.rows, density, error);
    if (status == FS_OK) {
        frame.density = density;
        status = fs_frame_write(&frame, path, error);
    }
    free(density);
    return status;
}

fs_status fs_film_shoot(fs_run_state *run, fs_error *error)
{
    fs_film *film = &run->film;
    const double t = fs_run_now(run)->t;
    if (fs_plan_number(&run->simulation->plan, FS_KEY_FRAMES) == 0 ||
        (film->count > 0 && film->times[film->count - 1] == t)) {
        return FS_OK;
    }
    FS_TRY(fs_reserve(&film->times, &film->capacity, film->count + 1, sizeof *film->times, error));
    char label[24];
    fs_format(label, sizeof label, "%04zu", film->count);
    fs_front front;
    FS_TRY(fs_solver_read_front(run->simulation->solver, &front, error));
    fs_status status = write_picture(
        run, &front, fs_path_in(run->folder, "frames/frame_%s.png", label).text, error);
    if (status == FS_OK) {
        status =
            write_front(&front, fs_path_in(run->folder, "fronts/front_%s.csv", label).text, error);
    }
    free(front.points);
    FS_TRY(status);
    FS_TRY(fs_arrays_write(run, label, error));
    film->times[film->count++] = t;
    return fs_arrays_write_index(run, false, error);
}
