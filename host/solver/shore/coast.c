/* Finds where an edge is smooth enough for coarse cells: nearly straight, and with no other edge
 * within their reach. Lengths are in cells of the finest level. */
#include "solver/shore/coast.h"
#include "solver/shore/nodes.h"

#include "base/system.h"

#include <stdlib.h>

enum { REACH = 6 }; /* quadrants: twice that of the coarsest cells' interpolation */

/* Sums over the open nodes next to the edge: of their feet on it, and of its normals. */
typedef struct {
    double count, x, y, normal_x, normal_y;
    double squares, products; /* x^2 - y^2, and 2 x y */
} edge_sums;

/* The edge in a quadrant of the finest level. Its line is the mean over nine quadrants. */
typedef struct {
    edge_sums own, line;
    bool is_straight;
} stretch;

typedef struct {
    const fs_shore *shore;
    fs_level_list levels;
    fs_coast_map *map;
    int columns, rows;
    stretch *stretches;
} coast_survey;

/* NULL unless the edge runs through that quadrant. */
static stretch *stretch_at(const coast_survey *survey, int column, int row)
{
    const bool exists = column >= 0 && column < survey->columns && row >= 0 && row < survey->rows;
    stretch *found = exists ? &survey->stretches[row * survey->columns + column] : NULL;
    return found != NULL && found->own.count > 0 ? found : NULL;
}

static edge_sums sums_of_node(const fs_shore *shore, int i, int j)
{
    const fs_shore_node *node = fs_shore_at(shore, i, j);
    const double distance = node->distance;
    const double x = i - distance * node->normal_x;
    const double y = j - distance * node->normal_y;
    return (edge_sums){distance > 0 && distance <= 1,
                       x,
                       y,
                       node->normal_x,
                       node->normal_y,
                       x * x - y * y,
                       2 * x * y};
}

static void add_sums(edge_sums *sums, edge_sums more)
{
    *sums = (edge_sums){sums->count + more.count,
                        sums->x + more.x,
                        sums->y + more.y,
                        sums->normal_x + more.normal_x,
                        sums->normal_y + more.normal_y,
                        sums->squares + more.squares,
                        sums->products + more.products};
}

static double distance_from(const edge_sums *line, double x, double y)
{
    return (x - line->x) * line->normal_x + (y - line->y) * line->normal_y;
}

static double cosine_of(const edge_sums *one, const edge_sums *other)
{
    return one->normal_x * other->normal_x + one->normal_y * other->normal_y;
}

/* A coarse level has rules of its own at a held wall, a seam and an axis. A wall that is a mirror
 * must not meet the open ground in a wedge. */
static bool clears_walls(fs_axis axis, double place, double normal)
{
    const double reach = REACH * FS_QUADRANT;
    const double slack = 3;
    const bool is_mirror = !axis.periodic && !axis.is_radial;
    const double ahead = place + reach * normal;
    return (is_mirror && !axis.held_low ? ahead > -slack : place > reach) &&
           (is_mirror && !axis.held_high ? ahead < axis.nodes + slack : place < axis.nodes - reach);
}

/* By least squares. */
static void fit_line(const coast_survey *survey, int column, int row, stretch *part)
{
    const double least_agreement = 0.6; /* of the normals: a mask's steps have 0.7 */
    edge_sums sums = {0};
    for (int k = 0; k < 9; ++k) {
        const stretch *near = stretch_at(survey, column + k % 3 - 1, row + k / 3 - 1);
        add_sums(&sums, near != NULL ? near->own : (edge_sums){0});
    }
    const double x = sums.x / sums.count;
    const double y = sums.y / sums.count;
    const double angle =
        atan2(sums.products / sums.count - 2 * x * y, sums.squares / sums.count - x * x + y * y) /
        2;
    const double outward = sums.normal_y * cos(angle) - sums.normal_x * sin(angle);
    const double sense = copysign(1, outward);
    part->line = (edge_sums){.count = 1,
                             .x = x,
                             .y = y,
                             .normal_x = -sense * sin(angle),
                             .normal_y = sense * cos(angle)};
    const fs_mesh *finest = survey->levels.meshes;
    part->is_straight = fabs(outward) > least_agreement * sums.count &&
                        clears_walls(finest->x, part->line.x, part->line.normal_x) &&
                        clears_walls(finest->y, part->line.y, part->line.normal_y);
}

static void check_lines(const coast_survey *survey, int i, int j, edge_sums node)
{
    const double farthest = 3;
    const double least_cosine = -0.2;
    for (int k = 0; k < 9; ++k) {
        stretch *part =
            stretch_at(survey, i / FS_QUADRANT + k % 3 - 1, j / FS_QUADRANT + k / 3 - 1);
        if (part != NULL && (fabs(distance_from(&part->line, node.x, node.y)) > farthest ||
                             cosine_of(&part->line, &node) < least_cosine)) {
            part->is_straight = false;
        }
    }
}

/* On each level, the quadrants whose nodes may interpolate to a node of the edge. */
static void mark_beside(const coast_survey *survey, int i, int j)
{
    const fs_mesh *finest = survey->levels.meshes;
    for (int depth = 0; depth <= survey->map->depth; ++depth) {
        const fs_mesh *grid = finest + depth;
        const int reach = depth == 0 ? 4 : WINDOW + 1;
        const int column = (int)lround((double)i * cells_of(grid->x) / cells_of(finest->x));
        const int row = (int)lround((double)j * cells_of(grid->y) / cells_of(finest->y));
        for (int k = 0; k < 9; ++k) {
            const int a = wrap(grid->x, column + (k % 3 - 1) * reach);
            const int b = wrap(grid->y, row + (k / 3 - 1) * reach);
            survey->map->cells[cell_at(grid, a, b)].beside |= 1 << quadrant_at(a, b);
        }
    }
}

static void fit_stretches(const coast_survey *survey)
{
    FS_FOR_EACH_OWNED(survey->shore, i, j)
    {
        const edge_sums node = sums_of_node(survey->shore, i, j);
        if (node.count > 0) {
            add_sums(&survey->stretches[j / FS_QUADRANT * survey->columns + i / FS_QUADRANT].own,
                     node);
        }
    }
    for (int k = 0; k < survey->columns * survey->rows; ++k) {
        if (survey->stretches[k].own.count > 0) {
            fit_line(survey, k % survey->columns, k / survey->columns, &survey->stretches[k]);
        }
    }
    FS_FOR_EACH_OWNED(survey->shore, i, j)
    {
        const edge_sums node = sums_of_node(survey->shore, i, j);
        if (node.count > 0) {
            check_lines(survey, i, j, node);
            mark_beside(survey, i, j);
        }
    }
}

/* Whether all the edge within reach is straight, and faces one way. */
static bool is_smooth(const coast_survey *survey, int column, int row)
{
    const double least_cosine = 0.7;
    const int side = 2 * REACH + 1;
    const stretch *own = stretch_at(survey, column, row);
    bool is_so = true;
    for (int k = 0; is_so && k < side * side; ++k) {
        const stretch *near = stretch_at(survey, column + k % side - REACH, row + k / side - REACH);
        is_so = near == NULL ||
                (near->is_straight && cosine_of(&own->line, &near->line) > least_cosine);
    }
    return is_so;
}

/* Offers a stretch to the blocks within its reach, which keep the nearest. One that is not smooth
 * pins the quadrants round it. */
static void offer_stretch(const coast_survey *survey, int column, int row, bool is_pinned,
                          double *nearest)
{
    const fs_mesh *finest = survey->levels.meshes;
    const stretch *part = stretch_at(survey, column, row);
    const int side = 2 * REACH + 1;
    for (int k = 0; k < side * side; ++k) {
        const int steps[] = {k % side - REACH, k / side - REACH};
        const int x = (column + steps[0]) * FS_QUADRANT;
        const int y = (row + steps[1]) * FS_QUADRANT;
        const int i = wrap(finest->x, x);
        const int j = wrap(finest->y, y);
        const int cell = cell_at(finest, i, j);
        fs_coast *block = &survey->map->cells[cell];
        block->pinned |= (is_pinned && abs(steps[0]) <= 1 && abs(steps[1]) <= 1)
                         << quadrant_at(i, j);
        const double away = hypot(x - i % FS_BLOCK + FS_QUADRANT - part->own.x / part->own.count,
                                  y - j % FS_BLOCK + FS_QUADRANT - part->own.y / part->own.count);
        const bool is_image = (i != x && !finest->x.periodic) || (j != y && !finest->y.periodic);
        if (!is_image && (block->home == FS_NONE || away < nearest[cell])) {
            nearest[cell] = away;
            block->home = cell_at(finest, column * FS_QUADRANT, row * FS_QUADRANT);
            block->normal_x = part->is_straight ? (float)part->line.normal_x : 0;
            block->normal_y = part->is_straight ? (float)part->line.normal_y : 0;
            block->distance = (float)distance_from(&part->line, i - i % FS_BLOCK, j - j % FS_BLOCK);
        }
    }
}

static bool has_ground(const fs_shore *shore, int cell)
{
    const fs_shore_node *nodes = shore->nodes + (size_t)shore->directory[cell] * FS_BLOCK_NODES;
    const int i = cell % shore->mesh.x.blocks * FS_BLOCK;
    const int j = cell / shore->mesh.x.blocks * FS_BLOCK;
    for (int k = 0; shore->directory[cell] != FS_SOLID_BLOCK && k < FS_BLOCK_NODES; ++k) {
        if (nodes[k].distance > 0 && i + k % FS_BLOCK < shore->mesh.x.nodes &&
            j + k / FS_BLOCK < shore->mesh.y.nodes) {
            return true;
        }
    }
    return false;
}

/* A block with open ground is its own home, and so is a coarse one over any that has a home. */
static void settle_homes(const coast_survey *survey)
{
    fs_coast *cells = survey->map->cells;
    for (int depth = 0; depth < survey->levels.count; ++depth) {
        const fs_mesh *grid = survey->levels.meshes + depth;
        for (int k = 0; k < grid->x.blocks * grid->y.blocks; ++k) {
            cells[k].home = depth == 0 && has_ground(survey->shore, k) ? k : cells[k].home;
            if (cells[grid->first_cell + k].home != FS_NONE && depth + 1 < survey->levels.count) {
                const int above = cell_at(grid + 1, k % grid->x.blocks * FS_QUADRANT,
                                          k / grid->x.blocks * FS_QUADRANT);
                cells[above].home = above;
            }
        }
    }
}

/* Says whether the edge is smooth anywhere. */
static bool survey_coast(const coast_survey *survey, double *nearest)
{
    bool has_smooth = false;
    for (int cell = 0; cell < survey->levels.directory_size; ++cell) {
        survey->map->cells[cell].home = FS_NONE;
    }
    fit_stretches(survey);
    for (int k = 0; k < survey->columns * survey->rows; ++k) {
        if (survey->stretches[k].own.count > 0) {
            const bool is_free = is_smooth(survey, k % survey->columns, k / survey->columns);
            offer_stretch(survey, k % survey->columns, k / survey->columns, !is_free, nearest);
            has_smooth = has_smooth || is_free;
        }
    }
    settle_homes(survey);
    return has_smooth;
}

static fs_status find_smooth_edges(const fs_shore *shore, fs_level_list levels, fs_coast_map *map,
                                   fs_error *error)
{
    const int columns = (shore->mesh.x.nodes + FS_QUADRANT - 1) / FS_QUADRANT;
    const int rows = (shore->mesh.y.nodes + FS_QUADRANT - 1) / FS_QUADRANT;
    const coast_survey survey = {
        shore, levels, map, columns, rows, calloc((size_t)columns * (size_t)rows, sizeof(stretch))};
    double *nearest = calloc((size_t)levels.directory_size, sizeof *nearest);
    map->cells = calloc((size_t)levels.directory_size, sizeof *map->cells);
    const bool has_room = survey.stretches != NULL && nearest != NULL && map->cells != NULL;
    map->depth = has_room && survey_coast(&survey, nearest) ? map->depth : 0;
    free(survey.stretches);
    free(nearest);
    return has_room ? FS_OK : FS_OUT_OF_MEMORY(error);
}

fs_status fs_map_coast(const fs_shore *shore, fs_level_list levels, int depth, fs_pool *pool,
                       fs_coast_map *map, fs_error *error)
{
    *map = (fs_coast_map){.depth = depth};
    FS_TRY(depth > 0 ? find_smooth_edges(shore, levels, map, error) : FS_OK);
    return fs_coarsen_shore(shore, levels, pool, map, error);
}

void fs_coast_free(fs_coast_map *map)
{
    free(map->directory);
    free(map->cells);
    free(map->openness);
}
