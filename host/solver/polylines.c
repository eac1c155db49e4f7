/* Reads the linked front points back as curves. */
#include "solver/internal.h"

#include <stdlib.h>

typedef struct {
    const fs_grid *grid;
    fs_link *links;
    fs_point *points;
    bool *visited;
    fs_front *front;
    int curve;
} tracer;

static fs_front_point position_of(const tracer *trace, int n)
{
    const fs_link *link = &trace->links[n];
    const double offset = trace->points[n].offset;
    return (fs_front_point){trace->grid->spacing * (link->i + (link->axis == 0 ? offset : 0)),
                            trace->grid->spacing * (link->j + (link->axis == 1 ? offset : 0)),
                            trace->curve, link->axis == 0 ? link->j : -1};
}

/* A point on a seam is stored at 0, but belongs at the far wall for a chord in the last cell. */
static fs_front_point beside(const tracer *trace, int n, int other)
{
    fs_front_point point = position_of(trace, n);
    const fs_link *link = &trace->links[n];
    const fs_link *partner = &trace->links[other];
    if (fs_is_periodic(trace->grid, FS_LEFT) && link->i == 0 &&
        partner->i == trace->grid->cells_x - 1) {
        point.x = fs_grid_width(trace->grid);
    }
    if (fs_is_periodic(trace->grid, FS_BOTTOM) && link->j == 0 &&
        partner->j == trace->grid->cells_y - 1) {
        point.y = fs_grid_height(trace->grid);
        point.row = -1;
    }
    return point;
}

static bool starts_curve(const tracer *trace, int n)
{
    const fs_link *link = &trace->links[n];
    if (link->previous == FS_NONE || link->next == FS_NONE) {
        return link->previous == FS_NONE;
    }
    const fs_front_point arriving = beside(trace, n, link->previous);
    const fs_front_point leaving = beside(trace, n, link->next);
    return arriving.x != leaving.x || arriving.y != leaving.y;
}

static void trace_curve(tracer *trace, int n)
{
    fs_front *front = trace->front;
    if (trace->visited[n] || trace->links[n].next == FS_NONE) {
        return;
    }
    front->points[front->count++] = beside(trace, n, trace->links[n].next);
    do {
        trace->visited[n] = true;
        const int next = trace->links[n].next;
        front->points[front->count++] = beside(trace, next, n);
        n = next;
    } while (!trace->visited[n] && trace->links[n].next != FS_NONE && !starts_curve(trace, n));
    ++trace->curve;
}

static fs_status trace_front(const fs_solver *solver, tracer *trace, fs_error *error)
{
    const int count = solver->state.front_points;
    FS_TRY(fs_device_read(solver->device, solver->buffers.links.memory, 0,
                          (size_t)count * sizeof(fs_link), trace->links, error));
    FS_TRY(fs_device_read_reals(solver->device, solver->buffers.points, 0,
                                (size_t)count * FS_REALS_IN(fs_point), (double *)trace->points,
                                error));
    for (int n = 0; n < count; ++n) {
        if (starts_curve(trace, n)) {
            trace_curve(trace, n);
        }
    }
    for (int n = 0; n < count; ++n) {
        trace_curve(trace, n);
    }
    return FS_OK;
}

fs_status fs_solver_read_front(const fs_solver *solver, fs_front *front, fs_error *error)
{
    const size_t room = (size_t)solver->state.front_points + 1;
    *front = (fs_front){calloc(2 * room, sizeof(fs_front_point)), 0};
    tracer trace = {&solver->problem.grid,
                    calloc(room, sizeof(fs_link)),
                    calloc(room, sizeof(fs_point)),
                    calloc(room, sizeof(bool)),
                    front,
                    0};
    const fs_status status = front->points == NULL || trace.links == NULL || trace.points == NULL ||
                                     trace.visited == NULL
                                 ? FS_OUT_OF_MEMORY(error)
                                 : trace_front(solver, &trace, error);
    for (size_t k = 0; status == FS_OK && k < front->count; ++k) {
        front->points[k].x += (double)solver->state.shifted_cells * solver->problem.grid.spacing;
    }
    free(trace.links);
    free(trace.points);
    free(trace.visited);
    if (status != FS_OK) {
        free(front->points);
        *front = (fs_front){NULL, 0};
    }
    return status;
}
