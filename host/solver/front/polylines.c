/* Reads the linked front points back as curves. */
#include "solver/internal.h"

#include <stdlib.h>

typedef struct {
    const fs_front_copy *copy;
    bool *visited;
    fs_front *front;
    int curve;
} tracer;

static fs_vertex vertex_at(const fs_front_copy *copy, int n)
{
    if (copy->is_double) {
        return ((const fs_vertex *)copy->vertices)[n];
    }
    const fs_vertex_single single = ((const fs_vertex_single *)copy->vertices)[n];
    return (fs_vertex){single.offset, single.i, single.edge, single.next, single.previous};
}

/* A point on a seam is stored at 0, but belongs at the far wall for a chord in the last cell. */
static fs_front_point beside(const tracer *trace, fs_vertex vertex, int other)
{
    const fs_grid *grid = &trace->copy->grid;
    const int j = vertex.edge / 2;
    const bool is_on_row = vertex.edge % 2 == 0;
    fs_front_point point = {grid->spacing * (vertex.i + (is_on_row ? vertex.offset : 0)),
                            grid->spacing * (j + (is_on_row ? 0 : vertex.offset)), trace->curve,
                            is_on_row ? j : -1};
    if (vertex.i == 0 && fs_is_periodic(grid, FS_LEFT) &&
        vertex_at(trace->copy, other).i == grid->cells_x - 1) {
        point.x = fs_grid_width(grid);
    }
    if (j == 0 && fs_is_periodic(grid, FS_BOTTOM) &&
        vertex_at(trace->copy, other).edge / 2 == grid->cells_y - 1) {
        point.y = fs_grid_height(grid);
        point.row = -1;
    }
    return point;
}

static bool starts_curve(const tracer *trace, fs_vertex vertex)
{
    if (vertex.previous == FS_NONE || vertex.next == FS_NONE) {
        return vertex.previous == FS_NONE;
    }
    if (vertex.i > 0 && vertex.edge / 2 > 0) {
        return false;
    }
    const fs_front_point arriving = beside(trace, vertex, vertex.previous);
    const fs_front_point leaving = beside(trace, vertex, vertex.next);
    return arriving.x != leaving.x || arriving.y != leaving.y;
}

static void trace_curve(tracer *trace, int n)
{
    fs_front *front = trace->front;
    fs_vertex vertex = vertex_at(trace->copy, n);
    if (trace->visited[n] || vertex.next == FS_NONE) {
        return;
    }
    front->points[front->count++] = beside(trace, vertex, vertex.next);
    do {
        trace->visited[n] = true;
        const int last = n;
        n = vertex.next;
        vertex = vertex_at(trace->copy, n);
        front->points[front->count++] = beside(trace, vertex, last);
    } while (!trace->visited[n] && vertex.next != FS_NONE && !starts_curve(trace, vertex));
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
    tracer trace = {copy, calloc(room, sizeof(bool)), front, 0};
    if (front->points == NULL || trace.visited == NULL) {
        free(front->points);
        free(trace.visited);
        front->points = NULL;
        return FS_OUT_OF_MEMORY(error);
    }
    for (int n = 0; n < copy->count; ++n) {
        if (starts_curve(&trace, vertex_at(copy, n))) {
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
    const fs_front_buffers *front = &solver->front;
    const fs_vertex_buffer vertices = {solver->scratch.point_reals.memory};
    const int count = solver->state.front_points;
    const size_t bytes = (size_t)count * FS_ITEM_BYTES(device, vertices);
    *copy = (fs_front_copy){solver->problem.grid,
                            solver->problem.shore,
                            (double)solver->state.shifted_cells * solver->problem.grid.spacing,
                            count,
                            device->backend.is_double,
                            malloc(bytes + 1)};
    if (copy->vertices == NULL) {
        return FS_OUT_OF_MEMORY(error);
    }
    FS_TRY(LAUNCH(list_vertices, fs_items(count), .counts = solver->band.counts,
                  .links = front->links, .points = front->points, .vertices = vertices));
    return fs_device_read_later(device, vertices.memory, 0, bytes, copy->vertices, error);
}

fs_status fs_solver_read_front(const fs_solver *solver, fs_front *front, fs_error *error)
{
    *front = (fs_front){NULL, 0};
    fs_front_copy copy;
    fs_status status =
        fs_device_await(solver->device, fs_solver_copy_front(solver, &copy, error), error);
    status = status == FS_OK ? fs_front_copy_trace(&copy, front, error) : status;
    free(copy.vertices);
    return status;
}
