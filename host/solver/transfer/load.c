/* The first state comes as rows of the finest level. One pass over them chooses the grid, and
 * another fills its blocks on the host, from where they go to the device in a few transfers. */
#include "solver/transfer/bands.h"
#include "solver/transfer/strip.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

/* Blocks of each field, and on the finest level of phi too. */
typedef struct {
    fs_slots slots;
    double *potentials[FS_MOST_FIELDS], *phi;
} staging;

typedef struct {
    fs_solver *solver;
    int *directory;
    staging finest, coarse;
    atomic_bool can_follow;
} loader;

static fs_status choose_grid(fs_solver *solver, const fs_row_source *source, fs_error *error)
{
    if (solver->top == 0) {
        return fs_solver_lay_out(solver, NULL, error);
    }
    fs_block_marks *marks = calloc((size_t)solver->directory_size, sizeof *marks);
    fs_status status =
        marks == NULL ? FS_OUT_OF_MEMORY(error) : fs_mark_first_grid(solver, source, marks, error);
    status = status == FS_OK ? fs_grid_from_marks(solver, marks, error) : status;
    free(marks);
    return status;
}

/* Where the row of a level's block that starts at node (i, j) lies; -1 if it is not stored. */
static ptrdiff_t staged_place(const loader *load, int depth, int i, int j)
{
    const int slot = load->directory[cell_at(&load->solver->levels[depth].grid, i, j)];
    const int first = (depth == 0 ? &load->finest : &load->coarse)->slots.first;
    return slot < FS_FIRST_SLOT ? -1
                                : ((ptrdiff_t)(slot - first) * FS_BLOCK + j % FS_BLOCK) * FS_BLOCK;
}

static void copy_row(const loader *load, const double *row, int j, double *blocks)
{
    const int nx = load->solver->mesh.x.nodes;
    for (int i = 0; i < nx; i += FS_BLOCK) {
        const ptrdiff_t place = staged_place(load, 0, i, j);
        if (place >= 0) {
            memcpy(blocks + place, row + i,
                   (size_t)(nx - i < FS_BLOCK ? nx - i : FS_BLOCK) * sizeof *row);
        }
    }
}

/* On the finest level, at a node of a coarse one. It keeps within the domain. */
static window window_on_finest(fs_axis finest, fs_axis coarse, int node)
{
    const int64_t place = (int64_t)node * cells_of(finest);
    const double fraction = (double)(place % cells_of(coarse)) / cells_of(coarse);
    finest.held_low = finest.held_high = true;
    return window_around(finest, (int)(place / cells_of(coarse)), fraction, 0);
}

/* By differences along each axis in turn, as on the device. `ring` has the last WINDOW rows. */
static void sample_row(const loader *load, int depth, const double *ring, window up, int j,
                       double *blocks)
{
    const fs_axis finest = load->solver->mesh.x;
    const fs_axis x = load->solver->levels[depth].grid.x;
    double weights[WINDOW] = {0};
    const double *rows[WINDOW];
    for (int b = 0; b < WINDOW; ++b) {
        weights[b] = b < up.count ? weight_in(up, b) : 0;
        rows[b] = ring + (size_t)((up.first + b) % WINDOW) * (size_t)finest.nodes;
    }
    for (int first = 0; first < x.nodes; first += FS_BLOCK) {
        const ptrdiff_t place = staged_place(load, depth, first, j);
        for (int i = first; place >= 0 && i < first + FS_BLOCK && i < x.nodes; ++i) {
            const window across = window_on_finest(finest, x, i);
            double first_column = 0;
            double rise = 0;
            for (int a = 0; a < across.count; ++a) {
                const double lowest = rows[0][across.first + a];
                double column = 0;
                for (int b = 1; b < up.count; ++b) {
                    column += weights[b] * (rows[b][across.first + a] - lowest);
                }
                first_column = a == 0 ? lowest + column : first_column;
                rise += weight_in(across, a) * (lowest + column - first_column);
            }
            blocks[place + i - first] = first_column + rise;
        }
    }
}

/* Passes those rows of a coarse level whose windows end by that row of the finest, and fills those
 * that end on it. */
static void fill_coarse_rows(const loader *load, int depth, int row, const double *rings,
                             int *next_row)
{
    const fs_solver *solver = load->solver;
    const fs_axis y = solver->levels[depth].grid.y;
    for (; *next_row < y.nodes; ++*next_row) {
        const window up = window_on_finest(solver->mesh.y, y, *next_row);
        if (up.first + up.count - 1 > row) {
            return;
        }
        for (int field = 0; rings != NULL && field < solver->problem.model.count; ++field) {
            sample_row(load, depth, rings + (size_t)(field * WINDOW) * (size_t)solver->mesh.x.nodes,
                       up, *next_row, load->coarse.potentials[field]);
        }
    }
}

static fs_status fill_rows(loader *load, const fs_row_band *band, double *phi, double *rings,
                           fs_error *error)
{
    const fs_solver *solver = load->solver;
    const size_t nx = (size_t)solver->mesh.x.nodes;
    int next_rows[FS_MOST_LEVELS] = {0};
    for (int depth = 1; depth <= solver->top; ++depth) {
        fill_coarse_rows(load, depth, band->first - 1, NULL, &next_rows[depth]);
    }
    for (int j = solver->top > 0 && band->first > 0 ? band->first - (WINDOW - 1) : band->first;
         j < band->end; ++j) {
        double *potentials[FS_MOST_FIELDS] = {0};
        for (int field = 0; field < solver->problem.model.count; ++field) {
            potentials[field] = rings + (size_t)(field * WINDOW + j % WINDOW) * nx;
        }
        FS_TRY(band->source->give_row(band->cursor, j, phi, potentials, error));
        if (j < band->first) {
            continue;
        }
        if (!(phi[0] < 0 && phi[nx - 1] >= 0)) {
            atomic_store(&load->can_follow, false);
        }
        copy_row(load, phi, j, load->finest.phi);
        for (int field = 0; field < solver->problem.model.count; ++field) {
            copy_row(load, potentials[field], j, load->finest.potentials[field]);
        }
        for (int depth = 1; depth <= solver->top; ++depth) {
            fill_coarse_rows(load, depth, j, rings, &next_rows[depth]);
        }
    }
    return FS_OK;
}

static fs_status fill_band(void *context, const fs_row_band *band, fs_error *error)
{
    loader *load = context;
    const size_t nx = (size_t)load->solver->mesh.x.nodes;
    double *phi =
        calloc((size_t)(1 + load->solver->problem.model.count * WINDOW) * nx, sizeof *phi);
    if (phi == NULL) {
        return FS_OUT_OF_MEMORY(error);
    }
    const fs_status status = fill_rows(load, band, phi, phi + nx, error);
    free(phi);
    return status;
}

static fs_status stage(const fs_solver *solver, fs_slots slots, bool has_phi, staging *staged,
                       fs_error *error)
{
    const size_t length = (size_t)slots.count * FS_BLOCK_NODES;
    const size_t field_count = (size_t)solver->problem.model.count;
    double *all = calloc((field_count + has_phi) * length + 1, sizeof *all);
    *staged = (staging){slots, {all}, NULL};
    if (all == NULL) {
        return FS_OUT_OF_MEMORY(error);
    }
    for (size_t field = 0; field < field_count; ++field) {
        staged->potentials[field] = all + field * length;
    }
    staged->phi = has_phi ? all + field_count * length : NULL;
    return FS_OK;
}

/* Frees the blocks, and sends them if all is well. */
static fs_status send(fs_solver *solver, const staging *staged, fs_status status, fs_error *error)
{
    const int first = staged->slots.first - FS_FIRST_SLOT;
    if (status == FS_OK && staged->phi != NULL) {
        status =
            fs_solver_write_blocks(solver, FS_PHI, first, staged->slots.count, staged->phi, error);
    }
    for (int field = 0; status == FS_OK && field < solver->problem.model.count; ++field) {
        status = fs_solver_write_blocks(solver, fs_values_of(field), first, staged->slots.count,
                                        staged->potentials[field], error);
    }
    free(staged->potentials[0]);
    return status;
}

/* A slab has a band for each thread, and more while its blocks are few. Slots rise with the rows.
 * Returns the row after it. */
static int measure_slab(const loader *load, int first_row, fs_slots *slots)
{
    const int most_blocks = 8192 / (1 + load->solver->problem.model.count);
    const fs_mesh *grid = &load->solver->mesh;
    const int least_rows = FS_BAND_ROWS * fs_pool_threads(load->solver->device->pool);
    int row = first_row;
    for (; row < grid->y.nodes &&
           (row % FS_BAND_ROWS != 0 || row - first_row < least_rows || slots->count < most_blocks);
         row += FS_BLOCK) {
        for (int i = 0; i < grid->x.nodes; i += FS_BLOCK) {
            slots->count += load->directory[cell_at(grid, i, row)] >= FS_FIRST_SLOT;
        }
    }
    return row < grid->y.nodes ? row : grid->y.nodes;
}

static fs_status fill_slabs(loader *load, const fs_row_source *source, fs_error *error)
{
    fs_solver *solver = load->solver;
    fs_slots slots = {FS_FIRST_SLOT, 0};
    for (int first = 0, end = 0; first < solver->mesh.y.nodes; first = end) {
        slots = (fs_slots){slots.first + slots.count, 0};
        end = measure_slab(load, first, &slots);
        FS_TRY(stage(solver, slots, true, &load->finest, error));
        FS_TRY(send(solver, &load->finest,
                    fs_for_each_band(solver, source, first, end, fill_band, load, error), error));
    }
    solver->can_follow = atomic_load(&load->can_follow);
    return FS_OK;
}

static fs_status fill_grid(loader *load, const fs_row_source *source, fs_error *error)
{
    fs_solver *solver = load->solver;
    FS_TRY(fs_device_read(solver->device, solver->grid.directory.memory, 0,
                          (size_t)solver->directory_size * sizeof *load->directory, load->directory,
                          error));
    const int finest = solver->levels->slots.count;
    FS_TRY(stage(solver,
                 (fs_slots){FS_FIRST_SLOT + finest, fs_graded_slots(solver, 0).count - finest},
                 false, &load->coarse, error));
    return send(solver, &load->coarse, fill_slabs(load, source, error), error);
}

fs_status fs_solver_load(fs_solver *solver, const fs_row_source *source, fs_error *error)
{
    FS_TRY(choose_grid(solver, source, error));
    loader load = {.solver = solver,
                   .directory = malloc((size_t)solver->directory_size * sizeof(int)),
                   .can_follow = !solver->mesh.x.periodic};
    const fs_status status =
        load.directory == NULL ? FS_OUT_OF_MEMORY(error) : fill_grid(&load, source, error);
    free(load.directory);
    return status;
}
