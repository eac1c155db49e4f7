/* The first state comes as rows of the finest level, a few at a time. One pass over them chooses
 * the grid, and another fills it. */
#include "solver/strip.h"
#include "solver/survey.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    fs_solver *solver;
    fs_row_source *source;
    void *context;
    size_t nx;
    int first_row;
    double *phi;
    double *potentials[FS_MOST_SPECIES]; /* each comes after the last rows that a window needs */
    fs_strip strips[FS_MOST_SPECIES][FS_MOST_LEVELS];
    int next_rows[FS_MOST_LEVELS];
} loader;

static fs_status fetch(loader *load, int first_row, int rows, fs_error *error)
{
    load->first_row = first_row;
    return load->source(load->context, first_row, rows, load->phi, load->potentials, error);
}

static fs_status survey_rows(loader *load, fs_survey *survey, fs_error *error)
{
    const fs_solver *solver = load->solver;
    const fs_axis y = solver->grid.y;
    for (int j = -FS_SURVEY_MARGIN, rows = 0; j < y.nodes + FS_SURVEY_MARGIN; j += rows) {
        rows = j >= 0 && j < y.nodes ? fs_solver_block_rows(&solver->problem.grid, j) : 1;
        FS_TRY(fetch(load, wrap(y, j), rows, error));
        for (int row = 0; row < rows; ++row) {
            const size_t start = (size_t)row * load->nx;
            const double *const potentials[] = {load->potentials[FS_INSIDE] + start,
                                                load->potentials[FS_OUTSIDE] + start};
            fs_survey_row(survey, j + row, load->phi + start, potentials);
        }
    }
    return FS_OK;
}

static fs_status choose_grid(loader *load, fs_error *error)
{
    if (load->solver->top == 0) {
        return fs_solver_lay_out(load->solver, NULL, error);
    }
    fs_survey *survey = fs_survey_create(load->solver);
    fs_status status = survey == NULL ? FS_OUT_OF_MEMORY(error) : survey_rows(load, survey, error);
    status =
        status == FS_OK ? fs_grid_from_marks(load->solver, fs_survey_marks(survey), error) : status;
    fs_survey_free(survey);
    return status;
}

/* On the finest level, at a node of a coarse one. It keeps within the domain. */
static window window_on_finest(fs_axis finest, fs_axis coarse, int node)
{
    const int64_t place = (int64_t)node * cells_of(finest);
    const double fraction = (double)(place % cells_of(coarse)) / cells_of(coarse);
    finest.held_low = finest.held_high = true;
    return window_around(finest, (int)(place / cells_of(coarse)), fraction, 0);
}

/* By differences along each axis in turn, as on the device. */
static void sample_row(const loader *load, const fs_strip *strip, const double *u, window up, int j)
{
    const fs_axis x = load->solver->levels[strip->depth].grid.x;
    double weights[WINDOW];
    for (int b = 0; b < up.count; ++b) {
        weights[b] = weight_in(up, b);
    }
    for (int first = 0; first < x.nodes; first += FS_BLOCK) {
        double *to = fs_strip_row(strip, first, j);
        for (int i = first; to != NULL && i < first + FS_BLOCK && i < x.nodes; ++i) {
            const window across = window_on_finest(load->solver->grid.x, x, i);
            const double *corner =
                u + (ptrdiff_t)(up.first - load->first_row) * (ptrdiff_t)load->nx + across.first;
            double first_column = 0;
            double rise = 0;
            for (int a = 0; a < across.count; ++a) {
                double column = 0;
                for (int b = 1; b < up.count; ++b) {
                    column += weights[b] * (corner[(size_t)b * load->nx + (size_t)a] - corner[a]);
                }
                first_column = a == 0 ? corner[a] + column : first_column;
                rise += weight_in(across, a) * (corner[a] + column - first_column);
            }
            to[i - first] = first_column + rise;
        }
    }
}

/* Those rows of a coarse level whose windows end before that row. */
static fs_status fill_coarse_rows(loader *load, int depth, int end_row, fs_error *error)
{
    fs_solver *solver = load->solver;
    const fs_axis y = solver->levels[depth].grid.y;
    for (int *j = &load->next_rows[depth]; *j < y.nodes; ++*j) {
        const window up = window_on_finest(solver->grid.y, y, *j);
        if (up.first + up.count > end_row) {
            break;
        }
        for (int species = 0; species < solver->problem.model.count; ++species) {
            fs_strip *strip = &load->strips[species][depth];
            FS_TRY(fs_strip_open(strip, *j, false, error));
            sample_row(load, strip, load->potentials[species], up, *j);
            if ((*j + 1) % FS_BLOCK == 0 || *j + 1 == y.nodes) {
                FS_TRY(fs_strip_store(solver, strip, error));
            }
        }
    }
    return FS_OK;
}

static fs_field field_of(int species)
{
    return species == FS_INSIDE ? FS_FIELD_U : FS_FIELD_V;
}

static fs_status fill_grid(loader *load, fs_error *error)
{
    fs_solver *solver = load->solver;
    const int species_count = solver->problem.model.count;
    solver->can_follow = !solver->grid.x.periodic;
    for (int first = 0, rows = 0; first < solver->grid.y.nodes; first += rows) {
        rows = fs_solver_block_rows(&solver->problem.grid, first);
        FS_TRY(fetch(load, first, rows, error));
        FS_TRY(fs_solver_write(solver, FS_FIELD_PHI, first, rows, load->phi, error));
        for (const double *row = load->phi; row < load->phi + (size_t)rows * load->nx;
             row += load->nx) {
            solver->can_follow = solver->can_follow && row[0] < 0 && row[load->nx - 1] >= 0;
        }
        for (int depth = 1; depth <= solver->top; ++depth) {
            FS_TRY(fill_coarse_rows(load, depth, first + rows, error));
        }
        for (int species = 0; species < species_count; ++species) {
            double *u = load->potentials[species];
            FS_TRY(fs_solver_write(solver, field_of(species), first, rows, u, error));
            const size_t kept = WINDOW * load->nx;
            memmove(u - kept, u + (size_t)rows * load->nx - kept, kept * sizeof *u);
        }
    }
    return FS_OK;
}

fs_status fs_solver_load(fs_solver *solver, fs_row_source *source, void *context, fs_error *error)
{
    loader load = {
        .solver = solver, .source = source, .context = context, .nx = (size_t)solver->grid.x.nodes};
    const size_t length = fs_solver_block_nodes(&solver->problem.grid) + WINDOW * load.nx;
    load.phi = calloc((1 + FS_MOST_SPECIES) * length, sizeof *load.phi);
    if (load.phi == NULL) {
        return FS_OUT_OF_MEMORY(error);
    }
    for (int species = 0; species < FS_MOST_SPECIES; ++species) {
        load.potentials[species] = load.phi + (size_t)(1 + species) * length + WINDOW * load.nx;
        for (int depth = 0; depth < FS_MOST_LEVELS; ++depth) {
            load.strips[species][depth] =
                (fs_strip){.solver = solver, .field = field_of(species), .depth = depth};
        }
    }
    fs_status status = choose_grid(&load, error);
    status = status == FS_OK ? fill_grid(&load, error) : status;
    for (int k = 0; k < FS_MOST_SPECIES * FS_MOST_LEVELS; ++k) {
        fs_strip_free(&load.strips[k / FS_MOST_LEVELS][k % FS_MOST_LEVELS]);
    }
    free(load.phi);
    return status;
}
