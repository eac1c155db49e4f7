/* Marks the blocks of the first grid from its rows, as grading/marks.cl does later from the levels.
 * A coarse level is judged on every second node of the finer, which lie within a cell of its own.
 * Only the finest looks across walls and seams: a kink there keeps every level. */
#include "solver/transfer/bands.h"
#include "solver/transfer/strip.h"

#include "shared/roughness.h"

#include <limits.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

enum { MARGIN = 2, SPAN = 2 * MARGIN + 1, QUADRANTS = 4 };

/* A mark of the finest level, while the rows are read: a field lives beside a smooth edge. */
enum { MARK_COAST = FS_MARK_SPLIT };

/* The largest fourth difference, potential and first difference. */
typedef struct {
    double difference, size, slope;
} roughness;

typedef struct {
    const fs_solver *solver;
    fs_block_marks *marks; /* a band owns those of its blocks on the finest level */
    pthread_mutex_t lock;
    roughness *quadrants; /* field by field, under the lock */
} marker;

/* Of one field on one level, in one band. */
typedef struct {
    int columns, rows;                 /* that are judged; and those that it has seen */
    double *last;                      /* SPAN rows in a ring, each with its margins */
    double *difference, *size, *slope; /* the largest in each column, in this row of quadrants */
} level_marker;

typedef struct {
    marker *whole;
    const fs_row_band *band;
    bool *occupied; /* this row and the last, each with the image of one more node */
    double *phi, *potentials[FS_MOST_FIELDS];
    int next_rows[FS_MOST_LEVELS], last_rows[FS_MOST_LEVELS]; /* that each level needs */
    level_marker levels[FS_MOST_FIELDS][FS_MOST_LEVELS];
} band_marker;

static roughness *quadrants_of(const marker *whole, int field)
{
    return whole->quadrants + (size_t)field * (size_t)whole->solver->directory_size * QUADRANTS;
}

static size_t padded(const level_marker *level)
{
    return (size_t)level->columns + SPAN - 1;
}

static void mark(const marker *whole, int i, int j, int marks)
{
    fs_block_marks *block = &whole->marks[cell_at(&whole->solver->mesh, i, j)];
    *block = (fs_block_marks)(*block | marks << quadrant_at(i, j));
}

/* Whether the front crosses an edge from so many nodes along an axis. In an obstacle it does not.
 */
static bool is_crossed(const fs_shore *shore, int axis, int i, int j, const bool *from,
                       const bool *to, size_t count)
{
    bool is_so = memcmp(from, to, count) != 0;
    if (is_so && shore != NULL) {
        is_so = false;
        for (int a = 0; a < (int)count; ++a) {
            is_so = is_so || (from[a] != to[a] && fs_shore_at(shore, i + a, j)->distance > 0 &&
                              fs_shore_at(shore, i + a + 1 - axis, j + axis)->distance > 0);
        }
    }
    return is_so;
}

/* An edge belongs to the node at its lower end. */
static void note_crossings(const band_marker *part, int j)
{
    const fs_mesh *grid = &part->whole->solver->mesh;
    const fs_shore *shore = part->whole->solver->problem.shore;
    const int nx = grid->x.nodes;
    const double *phi = part->phi;
    bool *row = part->occupied + (j & 1) * (nx + 1);
    const bool *below = part->occupied + (1 - (j & 1)) * (nx + 1);
    for (int i = 0; i < nx; ++i) {
        row[i] = phi[i] < 0;
    }
    row[nx] = row[grid->x.periodic ? 0 : nx - 1];
    for (int i = 0; i < nx; i += FS_QUADRANT) {
        const size_t width = (size_t)(nx - i < FS_QUADRANT ? nx - i : FS_QUADRANT);
        if (j < part->band->end && is_crossed(shore, 0, i, j, row + i, row + i + 1, width)) {
            mark(part->whole, i, j, FS_MARK_CROSSED);
        }
        if (j > part->band->first && is_crossed(shore, 1, i, j - 1, below + i, row + i, width)) {
            mark(part->whole, i, j - 1, FS_MARK_CROSSED);
        }
        if (j < part->band->end && j % FS_BLOCK == 0 && i % FS_BLOCK == 0 && !row[i]) {
            mark(part->whole, i, j, FS_MARK_OUTSIDE);
        }
    }
}

/* In a block's row from node i on, as mark_front does. */
static void note_shore(const band_marker *part, int first, int end, int j)
{
    const fs_solver *solver = part->whole->solver;
    const bool fills_ground = fs_fills_ground(&solver->problem.model);
    const int cell = cell_at(&solver->mesh, first, j);
    const int pinned =
        solver->coast.depth > 0 ? solver->coast.cells[cell].pinned : FS_ALL_QUADRANTS;
    fs_block_marks *marks = &part->whole->marks[cell];
    *marks |= j % FS_BLOCK == 0 ? FS_MARK_OUTSIDE : 0;
    const fs_shore_node *node = fs_shore_at(solver->problem.shore, first, j);
    for (int i = first; i < end; ++i, ++node) {
        if (node->distance > 0 && part->phi[i] < 0) {
            *marks &= (fs_block_marks)~FS_MARK_OUTSIDE;
        }
        if (fs_is_at_edge(node->distance, node->image) && (fills_ground || part->phi[i] < 0)) {
            mark(part->whole, i, j,
                 (pinned >> quadrant_at(i, j) & 1) != 0 ? FS_MARK_CROSSED : MARK_COAST);
        }
    }
}

/* Where coarse levels may hold the edge, no value in an obstacle is judged. */
static void walk_shore(const band_marker *part, int j, bool is_own)
{
    const fs_solver *solver = part->whole->solver;
    const fs_shore *shore = solver->problem.shore;
    const int nx = solver->mesh.x.nodes;
    for (int first = 0; first < nx; first += FS_BLOCK) {
        const int end = first + FS_BLOCK < nx ? first + FS_BLOCK : nx;
        if (shore->directory[cell_at(&solver->mesh, first, j)] == FS_OPEN_BLOCK) {
            continue;
        }
        if (is_own) {
            note_shore(part, first, end, j);
        }
        const fs_shore_node *node = fs_shore_at(shore, first, j);
        for (int i = first; solver->coast.depth > 0 && i < end; ++i, ++node) {
            for (int field = 0; node->distance <= 0 && field < solver->problem.model.count;
                 ++field) {
                part->potentials[field][i] = NAN;
            }
        }
    }
}

static double *row_of(const level_marker *level, int rows_back)
{
    return level->last + (size_t)((level->rows - 1 - rows_back) % SPAN) * padded(level) + MARGIN;
}

/* Of the middle row. NaN never counts. */
static void judge_row(const level_marker *level, bool has_coast)
{
    const double *far_low = row_of(level, 4);
    const double *low = row_of(level, 3);
    const double *u = row_of(level, 2);
    const double *high = row_of(level, 1);
    const double *far_high = row_of(level, 0);
#pragma omp simd
    for (int i = 0; i < level->columns; ++i) {
        const double x = fabs(fourth_difference(u[i - 2], u[i - 1], u[i], u[i + 1], u[i + 2]));
        const double y = fabs(fourth_difference(far_low[i], low[i], u[i], high[i], far_high[i]));
        const double so_far = y > level->difference[i] ? y : level->difference[i];
        level->difference[i] = x > so_far ? x : so_far;
        level->size[i] = fabs(u[i]) > level->size[i] ? fabs(u[i]) : level->size[i];
    }
    const int sloped = has_coast ? level->columns : 0;
#pragma omp simd
    for (int i = 0; i < sloped; ++i) {
        const double x = fabs(u[i + 1] - u[i]);
        const double y = fabs(high[i] - u[i]);
        const double so_far = y > level->slope[i] ? y : level->slope[i];
        level->slope[i] = x > so_far ? x : so_far;
    }
}

static void close_quadrants(marker *whole, const level_marker *level, int field, int depth, int row)
{
    const fs_mesh *grid = &whole->solver->levels[depth].grid;
    const int j = wrap(grid->y, row);
    pthread_mutex_lock(&whole->lock);
    for (int first = 0; first < level->columns; first += FS_QUADRANT) {
        const int i = wrap(grid->x, first);
        roughness *found = &quadrants_of(
            whole, field)[(size_t)cell_at(grid, i, j) * QUADRANTS + (size_t)quadrant_at(i, j)];
        for (int k = first; k < first + FS_QUADRANT && k < level->columns; ++k) {
            found->difference =
                level->difference[k] > found->difference ? level->difference[k] : found->difference;
            found->size = level->size[k] > found->size ? level->size[k] : found->size;
            found->slope = level->slope[k] > found->slope ? level->slope[k] : found->slope;
        }
    }
    pthread_mutex_unlock(&whole->lock);
    memset(level->difference, 0, 3 * padded(level) * sizeof *level->difference);
}

/* A node of the other side is NaN. */
static void note_potential(band_marker *part, int field, int depth)
{
    const fs_axis x = part->whole->solver->mesh.x;
    level_marker *level = &part->levels[field][depth];
    ++level->rows;
    double *row = row_of(level, 0);
    const double *phi = part->phi;
    const double *u = part->potentials[field];
    const int side = part->whole->solver->problem.model.fields[field].side;
#pragma omp simd
    for (int i = 0; i < level->columns; ++i) {
        const double value = u[i << depth];
        row[i] = (int)(phi[i << depth] < 0) != side ? value : NAN;
    }
    for (int m = 1; m <= MARGIN; ++m) {
        row[-m] = depth == 0 ? row[wrap(x, -m)] : NAN;
        row[level->columns - 1 + m] = depth == 0 ? row[wrap(x, level->columns - 1 + m)] : NAN;
    }
    const int middle = part->next_rows[depth] - MARGIN;
    if (level->rows >= SPAN) {
        judge_row(level, part->whole->solver->coast.depth > 0);
        if ((middle + 1) % FS_QUADRANT == 0 || part->next_rows[depth] == part->last_rows[depth]) {
            close_quadrants(part->whole, level, field, depth, middle);
        }
    }
}

/* On the finest level; INT_MAX once that level has had all its rows. */
static int row_wanted_by(const band_marker *part, int depth)
{
    return part->next_rows[depth] <= part->last_rows[depth] ? part->next_rows[depth] * (1 << depth)
                                                            : INT_MAX;
}

static fs_status walk_rows(band_marker *part, fs_error *error)
{
    const fs_solver *solver = part->whole->solver;
    const fs_row_band *band = part->band;
    const fs_axis y = solver->mesh.y;
    for (;;) {
        int j = INT_MAX;
        for (int depth = 0; depth < solver->top; ++depth) {
            j = row_wanted_by(part, depth) < j ? row_wanted_by(part, depth) : j;
        }
        if (j == INT_MAX) {
            return FS_OK;
        }
        FS_TRY(
            band->source->give_row(band->cursor, wrap(y, j), part->phi, part->potentials, error));
        if (j >= band->first && j <= band->end && j < y.nodes + y.periodic) {
            note_crossings(part, j);
        }
        if (solver->problem.shore != NULL) {
            walk_shore(part, wrap(y, j), j >= band->first && j < band->end);
        }
        for (int depth = 0; depth < solver->top; ++depth) {
            const bool is_wanted = row_wanted_by(part, depth) == j;
            for (int field = 0; is_wanted && field < solver->problem.model.count; ++field) {
                note_potential(part, field, depth);
            }
            part->next_rows[depth] += is_wanted;
        }
    }
}

/* The rows that a level judges in a band, and their margins. */
static void choose_rows(band_marker *part, int depth)
{
    const int top_row = (part->whole->solver->mesh.y.nodes - 1) >> depth;
    const int edge = depth == 0 ? 0 : MARGIN;
    const int first = (int)fmax(fs_divide_up(part->band->first, 1 << depth), edge);
    const int last = (int)fmin((part->band->end - 1) >> depth, top_row - edge);
    part->next_rows[depth] = first - MARGIN;
    part->last_rows[depth] = first <= last ? last + MARGIN : INT_MIN;
}

static fs_status mark_band(void *context, const fs_row_band *band, fs_error *error)
{
    band_marker part = {.whole = context, .band = band};
    const fs_solver *solver = part.whole->solver;
    const size_t nx = (size_t)solver->mesh.x.nodes;
    const size_t of_levels = (SPAN + 3) * (2 * nx + (size_t)FS_MOST_LEVELS * SPAN);
    part.phi =
        calloc(nx + (size_t)solver->problem.model.count * (nx + of_levels), sizeof *part.phi);
    part.occupied = calloc(2 * (nx + 1), sizeof *part.occupied);
    const bool has_room = part.phi != NULL && part.occupied != NULL;
    for (int field = 0; has_room && field < solver->problem.model.count; ++field) {
        part.potentials[field] = part.phi + nx + (size_t)field * (nx + of_levels);
        double *next = part.potentials[field] + nx;
        for (int depth = 0; depth < solver->top; ++depth) {
            level_marker *level = &part.levels[field][depth];
            *level = (level_marker){.columns = (((int)nx - 1) >> depth) + 1, .last = next};
            level->difference = level->last + SPAN * padded(level);
            level->size = level->difference + padded(level);
            level->slope = level->size + padded(level);
            next = level->slope + padded(level);
            choose_rows(&part, depth);
        }
    }
    const fs_status status = has_room ? walk_rows(&part, error) : FS_OUT_OF_MEMORY(error);
    free(part.phi);
    free(part.occupied);
    return status;
}

static void mark_roughness(const marker *whole, int field)
{
    const fs_solver *solver = whole->solver;
    const roughness *quadrants = quadrants_of(whole, field);
    const size_t count = (size_t)solver->directory_size * QUADRANTS;
    double largest = 0;
    for (size_t k = 0; k < count; ++k) {
        largest = quadrants[k].size > largest ? quadrants[k].size : largest;
    }
    const fs_smoothness allowed = fs_smoothness_of(solver, field, largest);
    const double least = allowed.least_size * solver->fields[field].unit;
    for (size_t k = 0; k < count; ++k) {
        const double scale = quadrants[k].size > least ? quadrants[k].size : least;
        const bool is_beside =
            solver->coast.depth > 0 &&
            (solver->coast.cells[k / QUADRANTS].beside >> k % QUADRANTS & 1) != 0;
        const double difference =
            fmax(quadrants[k].difference, is_beside ? ROUGHNESS_OF_SLOPE * quadrants[k].slope : 0);
        const int marks = roughness_marks(difference, allowed.tolerance * scale) & FS_MARK_KEEP;
        whole->marks[k / QUADRANTS] |= (fs_block_marks)(marks << k % QUADRANTS);
    }
}

/* A smooth edge keeps the last level that may hold it. */
static void keep_coast(const marker *whole)
{
    const fs_solver *solver = whole->solver;
    const fs_mesh *finest = &solver->mesh;
    const int depth = solver->coast.depth;
    for (int j = 0; depth > 0 && j < finest->y.nodes; j += FS_QUADRANT) {
        for (int i = 0; i < finest->x.nodes; i += FS_QUADRANT) {
            fs_block_marks *own = &whole->marks[cell_at(finest, i, j)];
            const int mark = MARK_COAST << quadrant_at(i, j);
            if ((*own & mark) != 0) {
                *own &= (fs_block_marks)~mark;
                whole->marks[cell_at(&solver->levels[depth].grid, i >> depth, j >> depth)] |=
                    (fs_block_marks)(FS_MARK_KEEP << quadrant_at(i >> depth, j >> depth));
            }
        }
    }
}

fs_status fs_mark_first_grid(const fs_solver *solver, const fs_row_source *source,
                             fs_block_marks *marks, fs_error *error)
{
    const int field_count = solver->problem.model.count;
    const size_t count = (size_t)solver->directory_size * QUADRANTS;
    roughness *all = calloc((size_t)field_count * count, sizeof *all);
    if (all == NULL) {
        return FS_OUT_OF_MEMORY(error);
    }
    marker whole = {.solver = solver, .quadrants = all};
    whole.marks = marks;
    pthread_mutex_init(&whole.lock, NULL);
    const fs_status status =
        fs_for_each_band(solver, source, 0, solver->mesh.y.nodes, mark_band, &whole, error);
    for (int field = 0; status == FS_OK && field < field_count; ++field) {
        mark_roughness(&whole, field);
    }
    keep_coast(&whole);
    pthread_mutex_destroy(&whole.lock);
    free(all);
    return status;
}
