/* Arrays as whole rows of the finest level. */
#include "solver/transfer/strip.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

int fs_solver_block_rows(const fs_grid *grid, int first_row)
{
    const int rows = FS_BLOCK * fs_divide_up((1 << 17) / FS_BLOCK, fs_grid_nx(grid));
    return rows < fs_grid_ny(grid) - first_row ? rows : fs_grid_ny(grid) - first_row;
}

size_t fs_solver_block_nodes(const fs_grid *grid)
{
    return (size_t)fs_solver_block_rows(grid, 0) * (size_t)fs_grid_nx(grid);
}

static size_t width_from(fs_axis axis, int i)
{
    return (size_t)(axis.nodes - i < FS_BLOCK ? axis.nodes - i : FS_BLOCK);
}

/* Some rows of one level, whose indices may run past a wall or a seam. */
typedef struct {
    int first, count;
    double *values;
} row_range;

/* Along x. A window of one node leaves the other weights 0. */
typedef struct {
    int nodes[WINDOW];
    double weights[WINDOW];
} stencil;

static stencil stencil_of(fs_axis fine, fs_axis coarse, int i)
{
    const window nodes = window_above(fine, coarse, i);
    stencil found;
    for (int m = 0; m < WINDOW; ++m) {
        found.nodes[m] = wrap(coarse, nodes.first + (m < nodes.count ? m : 0));
        found.weights[m] = m < nodes.count ? weight_in(nodes, m) : 0;
    }
    return found;
}

/* Of differences, so that a constant stays so to the last bit. */
static fs_status interpolate(const fs_mesh *fine, row_range above, row_range wanted,
                             fs_error *error)
{
    const fs_mesh *coarse = fine + 1;
    const size_t nx = (size_t)fine->x.nodes;
    stencil *across = calloc(nx, sizeof *across);
    double *widened = calloc((size_t)above.count * nx, sizeof *widened);
    const bool has_room = across != NULL && widened != NULL;
    for (size_t i = 0; has_room && i < nx; ++i) {
        across[i] = stencil_of(fine->x, coarse->x, (int)i);
    }
    for (size_t row = 0; has_room && row < (size_t)above.count; ++row) {
        const double *from = above.values + row * (size_t)coarse->x.nodes;
        for (size_t i = 0; i < nx; ++i) {
            const double first = from[across[i].nodes[0]];
            double rise = 0;
            for (int m = 1; m < WINDOW; ++m) {
                rise += across[i].weights[m] * (from[across[i].nodes[m]] - first);
            }
            widened[row * nx + i] = first + rise;
        }
    }
    for (int row = 0; has_room && row < wanted.count; ++row) {
        const window up = window_above(fine->y, coarse->y, wanted.first + row);
        const double *first = widened + (size_t)(up.first - above.first) * nx;
        double *to = wanted.values + (size_t)row * nx;
        memcpy(to, first, nx * sizeof *to);
        for (int m = 1; m < up.count; ++m) {
            const double weight = weight_in(up, m);
            for (size_t i = 0; i < nx; ++i) {
                to[i] += weight * (first[(size_t)m * nx + i] - first[i]);
            }
        }
    }
    free(across);
    free(widened);
    return has_room ? FS_OK : FS_OUT_OF_MEMORY(error);
}

/* The coarser level's rows that some rows interpolate from. */
static row_range rows_above(const fs_mesh *level, row_range wanted)
{
    int first = INT_MAX;
    int end = INT_MIN;
    for (int row = wanted.first; row < wanted.first + wanted.count; ++row) {
        const window up = window_above(level->y, level[1].y, row);
        first = up.first < first ? up.first : first;
        end = up.first + up.count > end ? up.first + up.count : end;
    }
    const size_t nodes = (size_t)(end - first) * (size_t)level[1].x.nodes;
    return (row_range){first, end - first, calloc(nodes, sizeof(double))};
}

/* Lays the stored blocks over the rows. Elsewhere an array that is not graded is constant. */
static fs_status overlay(fs_strip *strip, row_range rows, fs_error *error)
{
    const fs_mesh *grid = &strip->solver->levels[strip->depth].grid;
    const bool is_graded = fs_is_on_all_levels(strip->array);
    const double far = strip->array.kind == FS_ARRAY_PHI ? FS_BAND : 0;
    for (int row = 0; row < rows.count; ++row) {
        const int j = wrap(grid->y, rows.first + row);
        FS_TRY(fs_strip_open(strip, j, true, error));
        for (int i = 0; i < grid->x.nodes; i += FS_BLOCK) {
            const double *stored = fs_strip_row(strip, i, j);
            double *to = rows.values + (size_t)row * (size_t)grid->x.nodes + i;
            if (stored != NULL) {
                memcpy(to, stored, width_from(grid->x, i) * sizeof *to);
            }
            for (size_t a = 0; stored == NULL && !is_graded && a < width_from(grid->x, i); ++a) {
                to[a] = strip->directory[i / FS_BLOCK] == FS_INSIDE ? 0 - far : far;
            }
        }
    }
    return FS_OK;
}

/* Each level from the top down is the one above, interpolated, under its own blocks. */
fs_status fs_solver_read(const fs_solver *solver, fs_array array, int first_row, int rows,
                         double *values, fs_error *error)
{
    const int top = fs_is_on_all_levels(array) && rows > 0 ? solver->top : 0;
    const fs_mesh *levels = solver->fields[array.row].levels;
    row_range ranges[FS_MOST_LEVELS] = {{.first = first_row, .count = rows}};
    ranges->values = values;
    fs_status status = FS_OK;
    for (int depth = 1; depth <= top; ++depth) {
        ranges[depth] = rows_above(&levels[depth - 1], ranges[depth - 1]);
        status = ranges[depth].values == NULL ? FS_OUT_OF_MEMORY(error) : status;
    }
    for (int depth = top; status == FS_OK && depth >= 0; --depth) {
        fs_strip strip = {.solver = solver, .array = array, .depth = depth};
        status = depth < top ? interpolate(&levels[depth], ranges[depth + 1], ranges[depth], error)
                             : FS_OK;
        status = status == FS_OK ? overlay(&strip, ranges[depth], error) : status;
        fs_strip_free(&strip);
    }
    for (int depth = 1; depth <= top; ++depth) {
        free(ranges[depth].values);
    }
    return status;
}

fs_status fs_solver_write(fs_solver *solver, fs_array array, int first_row, int rows,
                          const double *values, fs_error *error)
{
    const fs_axis x = solver->mesh.x;
    fs_strip strip = {.solver = solver, .array = array};
    fs_status status = FS_OK;
    for (int j = first_row; status == FS_OK && j < first_row + rows; ++j, values += x.nodes) {
        const bool fills_strip = j % FS_BLOCK == 0 && j + FS_BLOCK <= first_row + rows;
        status = fs_strip_open(&strip, j, !fills_strip, error);
        for (int i = 0; status == FS_OK && i < x.nodes; i += FS_BLOCK) {
            double *stored = fs_strip_row(&strip, i, j);
            if (stored != NULL) {
                memcpy(stored, values + i, width_from(x, i) * sizeof *values);
            }
        }
        if (status == FS_OK && ((j + 1) % FS_BLOCK == 0 || j + 1 == first_row + rows)) {
            status = fs_strip_store(solver, &strip, error);
        }
    }
    fs_strip_free(&strip);
    return status;
}

fs_status fs_solver_read_visible(const fs_solver *solver, fs_array array, int first_row, int rows,
                                 double *values, fs_error *error)
{
    const fs_problem *problem = &solver->problem;
    const size_t count = (size_t)rows * (size_t)fs_grid_nx(&problem->grid);
    double *phi = calloc(count, sizeof *phi);
    if (phi == NULL) {
        return FS_OUT_OF_MEMORY(error);
    }
    fs_status status = fs_solver_read(solver, FS_PHI, first_row, rows, phi, error);
    if (status == FS_OK && array.kind != FS_ARRAY_PHI) {
        status = fs_solver_read(solver, array, first_row, rows, values, error);
    }
    const fs_field *field = &problem->model.fields[array.row];
    for (size_t k = 0; status == FS_OK && k < count; ++k) {
        values[k] = array.kind == FS_ARRAY_PHI   ? phi[k] * problem->grid.spacing
                    : fs_lives_at(field, phi[k]) ? fs_table_density(field->table, values[k])
                                                 : field->on_front;
    }
    const size_t nx = (size_t)fs_grid_nx(&problem->grid);
    for (size_t k = 0; problem->shore != NULL && k < count; ++k) {
        const bool is_open =
            fs_shore_at(problem->shore, (int)(k % nx), first_row + (int)(k / nx))->distance > 0;
        values[k] = is_open ? values[k] : NAN;
    }
    free(phi);
    return status;
}
