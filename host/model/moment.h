/* The times and places at which terms of time are looked at. */
#ifndef FS_MODEL_MOMENT_H
#define FS_MODEL_MOMENT_H

#include "model/terms.h"

/* Times this near are one, so that a frame at the time of a jump leaves no step between them. */
#define FS_INSTANT 1e-11

static inline double fs_just_before(double t)
{
    return t * (1 - FS_INSTANT);
}

static inline double fs_just_after(const fs_problem *problem, double t)
{
    const double time = pow(fs_problem_length(problem), 2) / problem->model.fields->diffusivity;
    return (t > 0 ? t * (1 + FS_INSTANT) : 1e-30 * time) + 4e-16 * fabs(problem->start);
}

/* Below this, no term shortens a step. */
static inline double fs_shortest_step(double t, double wanted)
{
    return fmax(10 * FS_INSTANT * t, 1e-9 * wanted);
}

enum { FS_WATCHED_PLACES = 16 };

/* A time, and the x at which the grid then starts. */
typedef struct {
    double t, offset;
} fs_moment;

/* A box of places, which may be one, at one density and time. */
typedef struct {
    fs_site low, high;
} fs_box;

static inline fs_box fs_domain_at(const fs_grid *grid, fs_moment now, double u)
{
    return (fs_box){{now.offset, 0, u, now.t},
                    {now.offset + fs_grid_width(grid), fs_grid_height(grid), u, now.t}};
}

static inline fs_site fs_watched_site(const fs_grid *grid, const fs_field *field, int k,
                                      fs_moment now)
{
    fs_site site = fs_sample_site(grid, field, k, now.t);
    site.x += now.offset;
    return site;
}

#endif
