#include "fit/lattice.h"

#include "solver/shore/shore.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    size_t below, above;
    double share;
} bracket;

static bracket bracket_of(double place, int cells, int nodes)
{
    const double within = fmin(fmax(place, 0), cells);
    const int below = (int)fmin(within, cells - 1);
    return (bracket){(size_t)below, (size_t)((below + 1) % nodes), within - below};
}

static void interpolate(const fs_grid *grid, const fs_simulation *simulation, const double *values,
                        bracket *columns, double *corners)
{
    const fs_grid *run_grid = &simulation->plan.problem.grid;
    const double shift = (double)fs_solver_current(simulation->solver)->shifted_cells;
    const double ratio = grid->spacing / run_grid->spacing;
    const int nx = fs_grid_nx(run_grid);
    for (int i = 0; i <= grid->cells_x; ++i) {
        columns[i] = bracket_of(i * ratio - shift, run_grid->cells_x, nx);
    }
    for (int j = 0; j <= grid->cells_y; ++j) {
        const bracket y = bracket_of(j * ratio, run_grid->cells_y, fs_grid_ny(run_grid));
        const double *low = values + y.below * (size_t)nx;
        const double *high = values + y.above * (size_t)nx;
        for (const bracket *x = columns; x <= columns + grid->cells_x; ++x) {
            const double left = low[x->below] + y.share * (high[x->below] - low[x->below]);
            const double right = low[x->above] + y.share * (high[x->above] - low[x->above]);
            *corners++ = left + x->share * (right - left);
        }
    }
}

/* A picture shows obstacles as vacant ground, whose edge is theirs. */
static void vacate_obstacles(const fs_problem *problem, bool is_phi, double *value)
{
    for (int j = 0; j < fs_grid_ny(&problem->grid); ++j) {
        for (int i = 0; i < fs_grid_nx(&problem->grid); ++i, ++value) {
            const double distance = fs_shore_at(problem->shore, i, j)->distance;
            *value = is_phi         ? fmax(*value, -distance * problem->grid.spacing)
                     : distance > 0 ? *value
                                    : problem->model.fields->on_front;
        }
    }
}

fs_status fs_lattice_sample(const fs_grid *grid, fs_simulation *simulation, const char *field,
                            double *corners, fs_error *error)
{
    const size_t nodes = fs_grid_nodes(&simulation->plan.problem.grid);
    double *values = malloc(nodes * sizeof *values);
    bracket *columns = calloc((size_t)grid->cells_x + 1, sizeof *columns);
    const fs_status status = values == NULL || columns == NULL
                                 ? FS_OUT_OF_MEMORY(error)
                                 : fs_simulation_field(simulation, field, values, nodes, error);
    if (status == FS_OK && simulation->shore != NULL) {
        vacate_obstacles(&simulation->plan.problem, strcmp(field, "phi") == 0, values);
    }
    if (status == FS_OK) {
        interpolate(grid, simulation, values, columns, corners);
    }
    free(values);
    free(columns);
    return status;
}

static bool is_vacant(const double *u, const double *phi, ptrdiff_t corner)
{
    return phi == NULL ? u[corner] == 0 : phi[corner] >= 0;
}

/* Along each grid line that leaves vacant ground. The first corner is passed over, since its pixels
 * may straddle the front. */
fs_edge_density fs_density_at_edge(const fs_grid *grid, const double *u, const double *phi)
{
    const ptrdiff_t columns = grid->cells_x + 1;
    const ptrdiff_t strides[] = {1, -1, columns, -columns};
    const int reach = 4;
    fs_edge_density sums = {0, 0};
    fs_edge_density counts = {0, 0};
    for (int j = 0; j <= grid->cells_y; ++j) {
        for (int i = 0; i <= grid->cells_x; ++i) {
            const ptrdiff_t corner = j * columns + i;
            const int room[] = {grid->cells_x - i, i, grid->cells_y - j, j};
            if (!is_vacant(u, phi, corner) && !isnan(u[corner])) {
                sums.usual += u[corner];
                ++counts.usual;
            }
            for (int way = 0; is_vacant(u, phi, corner) && way < 4; ++way) {
                bool is_deep = room[way] >= reach;
                for (int k = 1; is_deep && k <= reach; ++k) {
                    is_deep = !is_vacant(u, phi, corner + k * strides[way]) &&
                              !isnan(u[corner + k * strides[way]]);
                }
                sums.at_front += is_deep ? 1.75 * u[corner + 2 * strides[way]] -
                                               0.75 * u[corner + reach * strides[way]]
                                         : 0;
                counts.at_front += is_deep;
            }
        }
    }
    return (fs_edge_density){sums.at_front / counts.at_front, sums.usual / counts.usual};
}

/* The front cuts off the one corner whose sign differs from the others'. */
static void cut_triangle(const double *phi, const fs_vector *at, fs_cut *cut)
{
    const int inside = (phi[0] < 0) + (phi[1] < 0) + (phi[2] < 0);
    if (inside == 0 || inside == 3) {
        cut->occupied += inside / 6.0;
        return;
    }
    const bool is_inside = inside == 1;
    const int lone = (phi[0] < 0) == is_inside ? 0 : (phi[1] < 0) == is_inside ? 1 : 2;
    double area = 0.5;
    for (int k = 0; k < 2; ++k) {
        const int other = (lone + 1 + k) % 3;
        const double share = phi[lone] / (phi[lone] - phi[other]);
        area *= share;
        cut->ends[cut->chords][k] = (fs_vector){at[lone].x + share * (at[other].x - at[lone].x),
                                                at[lone].y + share * (at[other].y - at[lone].y)};
    }
    ++cut->chords;
    cut->occupied += is_inside ? area : 0.5 - area;
}

fs_cut fs_lattice_cut(const fs_grid *grid, const double *phi, int i, int j)
{
    const double *low = phi + (size_t)j * (size_t)(grid->cells_x + 1) + i;
    const double *high = low + grid->cells_x + 1;
    fs_cut cut = {0};
    cut_triangle((const double[]){low[0], low[1], high[1]},
                 (const fs_vector[]){{i, j}, {i + 1, j}, {i + 1, j + 1}}, &cut);
    cut_triangle((const double[]){low[0], high[0], high[1]},
                 (const fs_vector[]){{i, j}, {i, j + 1}, {i + 1, j + 1}}, &cut);
    return cut;
}

int fs_ring_count(const fs_grid *grid, const double centre[2])
{
    return (int)(hypot(fmax(centre[0], fs_grid_width(grid) - centre[0]),
                       fmax(centre[1], fs_grid_height(grid) - centre[1])) /
                 grid->spacing);
}

/* In cells. Adds the value, and then 1, each by its weight, unless the place is beyond a wall. */
static void add_to_mean(const fs_grid *grid, const double *corners, double x, double y,
                        double weight, double sums[2])
{
    x -= fs_is_periodic(grid, FS_LEFT) ? grid->cells_x * floor(x / grid->cells_x) : 0;
    y -= fs_is_periodic(grid, FS_BOTTOM) ? grid->cells_y * floor(y / grid->cells_y) : 0;
    if (x >= 0 && x <= grid->cells_x && y >= 0 && y <= grid->cells_y) {
        const int i = (int)fmin(x, grid->cells_x - 1);
        const int j = (int)fmin(y, grid->cells_y - 1);
        const double *low = corners + (size_t)j * (size_t)(grid->cells_x + 1) + i;
        const double *high = low + grid->cells_x + 1;
        weight *= grid->is_revolved ? y + 1e-9 : 1;
        sums[0] += weight * ((1 - (y - j)) * (low[0] + (x - i) * (low[1] - low[0])) +
                             (y - j) * (high[0] + (x - i) * (high[1] - high[0])));
        sums[1] += weight;
    }
}

void fs_lattice_means(const fs_grid *grid, const double *corners, const double *centre,
                      double *means)
{
    const double h = grid->spacing;
    for (int k = 0; k <= (centre == NULL ? grid->cells_x : fs_ring_count(grid, centre)); ++k) {
        double sums[2] = {0, 0};
        for (int j = 0; centre == NULL && j <= grid->cells_y; ++j) {
            add_to_mean(grid, corners, k, j, j == 0 || j == grid->cells_y ? 0.5 : 1, sums);
        }
        for (int m = 0, angles = 16 * (k + 1); centre != NULL && m < angles; ++m) {
            const double angle = 2 * FS_PI * (m + 0.5) / angles;
            add_to_mean(grid, corners, centre[0] / h + k * cos(angle),
                        centre[1] / h + k * sin(angle), 1, sums);
        }
        means[k] = sums[1] > 0 ? sums[0] / sums[1] : k > 0 ? means[k - 1] : 0;
    }
}
