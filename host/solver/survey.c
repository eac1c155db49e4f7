/* A coarse level is judged on every second node of the finer, which lie within a cell of its own.
 * Only the finest looks across walls and seams: a kink there keeps every level. */
#include "solver/survey.h"
#include "solver/strip.h"

#include "shared/roughness.h"

#include <stdlib.h>
#include <string.h>

enum { SPAN = 2 * FS_SURVEY_MARGIN + 1 };

/* Of one species on one level. */
typedef struct {
    int columns, rows;         /* that are judged; and those that it has seen */
    double *last;              /* SPAN rows in a ring, each with its margins */
    double *difference, *size; /* the largest in each column, within this row of quadrants */
} level_survey;

struct fs_survey {
    const fs_solver *solver;
    fs_block_marks *marks;
    bool *occupied; /* this row and the last, each with the image of one more node */
    double largest[FS_MOST_SPECIES];
    level_survey levels[FS_MOST_SPECIES][FS_MOST_LEVELS];
};

void fs_survey_free(fs_survey *survey)
{
    if (survey == NULL) {
        return;
    }
    for (int k = 0; k < FS_MOST_SPECIES * FS_MOST_LEVELS; ++k) {
        free(survey->levels[k / FS_MOST_LEVELS][k % FS_MOST_LEVELS].last);
    }
    free(survey->marks);
    free(survey->occupied);
    free(survey);
}

static size_t padded(const level_survey *own)
{
    return (size_t)own->columns + SPAN - 1;
}

fs_survey *fs_survey_create(const fs_solver *solver)
{
    fs_survey *survey = calloc(1, sizeof *survey);
    if (survey == NULL) {
        return NULL;
    }
    survey->solver = solver;
    survey->marks = calloc((size_t)solver->map_cells, sizeof *survey->marks);
    survey->occupied = calloc(2 * ((size_t)solver->grid.x.nodes + 1), sizeof *survey->occupied);
    bool has_room = survey->marks != NULL && survey->occupied != NULL;
    for (int k = 0; k < solver->problem.model.count * solver->top; ++k) {
        const int depth = k % solver->top;
        level_survey *own = &survey->levels[k / solver->top][depth];
        own->columns = ((solver->grid.x.nodes - 1) >> depth) + 1;
        own->last = calloc((SPAN + 2) * padded(own), sizeof *own->last);
        has_room = has_room && own->last != NULL;
        if (has_room) {
            own->difference = own->last + SPAN * padded(own);
            own->size = own->difference + padded(own);
        }
    }
    if (!has_room) {
        fs_survey_free(survey);
        return NULL;
    }
    return survey;
}

const fs_block_marks *fs_survey_marks(const fs_survey *survey)
{
    return survey->marks;
}

static void mark(fs_survey *survey, int depth, int i, int j, int marks)
{
    fs_block_marks *own = &survey->marks[cell_at(&survey->solver->levels[depth].grid, i, j)];
    *own = (fs_block_marks)(*own | marks << quadrant_at(i, j));
}

/* An edge belongs to the node at its lower end. */
static void note_crossings(fs_survey *survey, int j, const double *phi)
{
    const fs_mesh *grid = &survey->solver->grid;
    const int nx = grid->x.nodes;
    bool *own = survey->occupied + (j & 1) * (nx + 1);
    const bool *below = survey->occupied + (1 - (j & 1)) * (nx + 1);
    for (int i = 0; i < nx; ++i) {
        own[i] = phi[i] < 0;
    }
    own[nx] = own[grid->x.periodic ? 0 : nx - 1];
    for (int i = 0; i < nx; i += FS_QUADRANT) {
        const size_t width = (size_t)(nx - i < FS_QUADRANT ? nx - i : FS_QUADRANT);
        if (j < grid->y.nodes && memcmp(own + i, own + i + 1, width) != 0) {
            mark(survey, 0, i, j, FS_MARK_CROSSED);
        }
        if (j > 0 && memcmp(own + i, below + i, width) != 0) {
            mark(survey, 0, i, j - 1, FS_MARK_CROSSED);
        }
        if (j < grid->y.nodes && j % FS_BLOCK == 0 && i % FS_BLOCK == 0 && !own[i]) {
            mark(survey, 0, i, j, FS_MARK_OUTSIDE);
        }
    }
}

static double *row_of(const level_survey *own, int rows_back)
{
    return own->last + (size_t)((own->rows - 1 - rows_back) % SPAN) * padded(own) +
           FS_SURVEY_MARGIN;
}

/* Of the middle row. NaN never counts. */
static void judge_row(const level_survey *own)
{
    const double *far_low = row_of(own, 4);
    const double *low = row_of(own, 3);
    const double *u = row_of(own, 2);
    const double *high = row_of(own, 1);
    const double *far_high = row_of(own, 0);
#pragma omp simd
    for (int i = 0; i < own->columns; ++i) {
        const double x = fabs(fourth_difference(u[i - 2], u[i - 1], u[i], u[i + 1], u[i + 2]));
        const double y = fabs(fourth_difference(far_low[i], low[i], u[i], high[i], far_high[i]));
        const double so_far = y > own->difference[i] ? y : own->difference[i];
        own->difference[i] = x > so_far ? x : so_far;
        own->size[i] = fabs(u[i]) > own->size[i] ? fabs(u[i]) : own->size[i];
    }
}

static void close_quadrants(fs_survey *survey, int species, int depth, int j)
{
    const fs_solver *solver = survey->solver;
    const level_survey *own = &survey->levels[species][depth];
    const fs_mesh *grid = &solver->levels[depth].grid;
    for (int first = 0; first < own->columns; first += FS_QUADRANT) {
        double difference = 0;
        double size = 0;
        for (int i = first; i < first + FS_QUADRANT && i < own->columns; ++i) {
            difference = fmax(difference, own->difference[i]);
            size = fmax(size, own->size[i]);
            own->difference[i] = own->size[i] = 0;
        }
        survey->largest[species] = fmax(survey->largest[species], size);
        const fs_smoothness allowed = fs_smoothness_of(solver, species, survey->largest[species]);
        const double scale = fmax(size, allowed.least_size * solver->units.density);
        mark(survey, depth, wrap(grid->x, first), wrap(grid->y, j),
             roughness_marks(difference, allowed.tolerance * scale) & FS_MARK_KEEP);
    }
}

/* A node of the other side is NaN. */
static void note_potential(fs_survey *survey, int species, int depth, int j, const double *phi,
                           const double *u)
{
    const fs_mesh *grid = &survey->solver->grid;
    level_survey *own = &survey->levels[species][depth];
    ++own->rows;
    double *row = row_of(own, 0);
    const bool is_inside = species == FS_INSIDE;
#pragma omp simd
    for (int i = 0; i < own->columns; ++i) {
        const double value = u[i << depth];
        row[i] = (phi[i << depth] < 0) == is_inside ? value : NAN;
    }
    for (int m = 1; m <= FS_SURVEY_MARGIN; ++m) {
        row[-m] = depth == 0 ? row[wrap(grid->x, -m)] : NAN;
        row[own->columns - 1 + m] = depth == 0 ? row[wrap(grid->x, own->columns - 1 + m)] : NAN;
    }
    const int middle = (j >> depth) - FS_SURVEY_MARGIN;
    if (own->rows >= SPAN) {
        judge_row(own);
        const int last =
            depth == 0 ? grid->y.nodes - 1 : ((grid->y.nodes - 1) >> depth) - FS_SURVEY_MARGIN;
        if ((middle + 1) % FS_QUADRANT == 0 || middle == last) {
            close_quadrants(survey, species, depth, middle);
        }
    }
}

void fs_survey_row(fs_survey *survey, int j, const double *phi, const double *const *potentials)
{
    const fs_solver *solver = survey->solver;
    const fs_axis y = solver->grid.y;
    if (j >= 0 && j < y.nodes + y.periodic) {
        note_crossings(survey, j, phi);
    }
    for (int depth = 0;
         depth < solver->top && (depth == 0 || (j >= 0 && j < y.nodes && j % (1 << depth) == 0));
         ++depth) {
        for (int species = 0; species < solver->problem.model.count; ++species) {
            note_potential(survey, species, depth, j, phi, potentials[species]);
        }
    }
}
