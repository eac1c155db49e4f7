/* Reads the linked front points back as curves. */
#include "solver/internal.h"

#include <stdlib.h>

typedef struct {
    const fs_grid *grid;
    const fs_link *links;
    const fs_front_copy *copy;
    bool *visited;
    fs_front *front;
    int curve;
} tracer;

static fs_front_point position_of(const tracer *trace, int n)
{
    const fs_link *link = &trace->links[n];
    const double offset = trace->copy->is_double
                              ? ((const fs_point *)trace->copy->points)[n].offset
                              : ((const fs_point_single *)trace->copy->points)[n].offset;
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

/* Leaves out what lies in obstacles. A curve that comes out of one again is a new curve. */
static fs_status clip_to_shore(const fs_front_copy *copy, fs_front *front, fs_error *error)
{
    const double h = copy->grid.spacing;
    const fs_front whole = *front;
    *front = (fs_front){malloc((2 * whole.count + 1) * sizeof *front->points), 0};
    int curve = -1;
    double last = 0;
    for (size_t k = 0; front->points != NULL && k < whole.count; ++k) {
        fs_front_point point = whole.points[k];
        const bool goes_on = k > 0 && whole.points[k - 1].curve == point.curve;
        const double distance = fs_shore_distance(copy->shore, point.x / h, point.y / h);
        curve += distance > 0 && !(goes_on && last > 0);
        if (goes_on && (distance > 0) != (last > 0)) {
            const fs_front_point *before = &whole.points[k - 1];
            const double share = last / (last - distance);
            front->points[front->count++] =
                (fs_front_point){before->x + share * (point.x - before->x),
                                 before->y + share * (point.y - before->y), curve, -1};
        }
        if (distance > 0) {
            point.curve = curve;
            front->points[front->count++] = point;
        }
        last = distance;
    }
    free(whole.points);
    return front->points == NULL ? FS_OUT_OF_MEMORY(error) : FS_OK;
}

fs_status fs_front_copy_trace(const fs_front_copy *copy, fs_front *front, fs_error *error)
{
    const size_t room = (size_t)copy->count + 1;
    *front = (fs_front){malloc(2 * room * sizeof(fs_front_point)), 0};
    tracer trace = {&copy->grid, copy->links, copy, calloc(room, sizeof(bool)), front, 0};
    if (front->points == NULL || trace.visited == NULL) {
        free(front->points);
        free(trace.visited);
        front->points = NULL;
        return FS_OUT_OF_MEMORY(error);
    }
    for (int n = 0; n < copy->count; ++n) {
        if (starts_curve(&trace, n)) {
            trace_curve(&trace, n);
        }
    }
    for (int n = 0; n < copy->count; ++n) {
        trace_curve(&trace, n);
    }
    for (size_t k = 0; k < front->count; ++k) {
        front->points[k].x += copy->x_offset;
    }
    free(trace.visited);
    return copy->shore == NULL ? FS_OK : clip_to_shore(copy, front, error);
}

fs_status fs_solver_copy_front(const fs_solver *solver, fs_front_copy *copy, fs_error *error)
{
    fs_device *device = solver->device;
    const size_t count = (size_t)solver->state.front_points;
    const size_t point_bytes = count * FS_ITEM_BYTES(device, solver->front.points);
    *copy = (fs_front_copy){solver->problem.grid,
                            solver->problem.shore,
                            (double)solver->state.shifted_cells * solver->problem.grid.spacing,
                            (int)count,
                            device->backend.is_double,
                            calloc(count + 1, sizeof(fs_link)),
                            calloc(point_bytes + 1, 1)};
    if (copy->links == NULL || copy->points == NULL) {
        return FS_OUT_OF_MEMORY(error);
    }
    FS_TRY(fs_device_read_later(device, solver->front.links.memory, 0, count * sizeof(fs_link),
                                copy->links, error));
    return fs_device_read_later(device, solver->front.points.memory, 0, point_bytes, copy->points,
                                error);
}

double fs_front_copy_bytes(const fs_front_copy *copy)
{
    return (double)copy->count *
           (double)(sizeof(fs_link) + sizeof(fs_point) + sizeof(fs_front_point));
}

void fs_front_copy_free(fs_front_copy *copy)
{
    free(copy->links);
    free(copy->points);
}

fs_status fs_solver_read_front(const fs_solver *solver, fs_front *front, fs_error *error)
{
    *front = (fs_front){NULL, 0};
    fs_front_copy copy;
    fs_status status =
        fs_device_await(solver->device, fs_solver_copy_front(solver, &copy, error), error);
    status = status == FS_OK ? fs_front_copy_trace(&copy, front, error) : status;
    fs_front_copy_free(&copy);
    return status;
}
