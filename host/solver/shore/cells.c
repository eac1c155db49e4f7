/* Cuts each node's cell by the obstacles' edge. The level set is taken at the cell's corners, and
 * its zeros on the faces by bisection, so it may be of any scale, and may jump. Between them the
 * edge is straight. */
#include "solver/shore/nodes.h"

#include <stdlib.h>
#include <string.h>

enum { CORNERS = FS_BLOCK + 1 };

typedef struct {
    const fs_grid *grid;
    const fs_obstacle_source *source;
    fs_shore *shore;
    fs_chords *chords;
    double fault[2]; /* a place at which the level set is not a number, or NaN */
} cutter;

/* Which of a block's corners and nodes lie on open ground. That is most of the work, so threads
 * share it. */
typedef struct {
    int first[2], end[2]; /* nodes */
    int sure_sign;
    bool corners[CORNERS][CORNERS], nodes[FS_BLOCK][FS_BLOCK];
    double fault[2];
} block_survey;

static fs_axis axis_along(const cutter *work, int axis)
{
    return axis == 0 ? work->shore->mesh.x : work->shore->mesh.y;
}

/* In cells: the low side of node k's cell, which a wall cuts short. */
static double side_of(fs_axis axis, int k)
{
    return axis.periodic ? k - 0.5 : fmin(fmax(k - 0.5, 0), axis.nodes - 1);
}

static bool is_open_at(cutter *work, double x, double y)
{
    double place[] = {x, y};
    for (int axis = 0; axis < 2; ++axis) {
        place[axis] += place[axis] < 0 ? axis_along(work, axis).nodes : 0;
        place[axis] *= work->grid->spacing;
    }
    const double level = work->source->at(work->source->context, place[0], place[1]);
    if (isnan(level) && isnan(work->fault[0])) {
        memcpy(work->fault, place, sizeof place);
    }
    return !(level < 0);
}

/* The share of the way from a face's low end to the edge. Both its cells find the same. */
static double find_zero(cutter *work, const double low[2], const double high[2], bool starts_open)
{
    double share = 0.5;
    for (int halving = 2; halving < 30; ++halving) {
        const bool is_open = is_open_at(work, low[0] + share * (high[0] - low[0]),
                                        low[1] + share * (high[1] - low[1]));
        share += ldexp(is_open == starts_open ? 1 : -1, -halving);
    }
    return share;
}

/* Its corners and faces run anticlockwise, from the lower left and the bottom. */
typedef struct {
    double corners[4][2];
    bool is_open[4];
    double zeros[4][2], apertures[4];
} cell;

static void cut_faces(cutter *work, cell *cut)
{
    for (int face = 0; face < 4; ++face) {
        const int low = face < 2 ? face : (face + 1) % 4;
        const int high = face < 2 ? face + 1 : face;
        cut->apertures[face] = cut->is_open[low];
        if (cut->is_open[low] == cut->is_open[high]) {
            continue;
        }
        const double share =
            find_zero(work, cut->corners[low], cut->corners[high], cut->is_open[low]);
        cut->apertures[face] = cut->is_open[low] ? share : 1 - share;
        for (int axis = 0; axis < 2; ++axis) {
            cut->zeros[face][axis] = cut->corners[low][axis] +
                                     share * (cut->corners[high][axis] - cut->corners[low][axis]);
        }
    }
}

/* Twice the area of the triangle, which is positive if it runs anticlockwise. */
static double turn_of(const double a[2], const double b[2], const double c[2])
{
    return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]);
}

/* Each chord runs from a face that leaves open ground to one that enters it. The area is summed
 * from the first corner. Of two open corners that lie opposite, the centre says whether they are
 * joined. */
static fs_status cut_cell(cutter *work, cell *cut, const double place[2], fs_shore_node *node,
                          fs_error *error)
{
    cut_faces(work, cut);
    const bool *is_open = cut->is_open;
    const double *first = cut->corners[0];
    const double *last = cut->corners[2];
    const bool is_saddle = is_open[0] == is_open[2] && is_open[1] == is_open[3];
    const bool is_joined =
        !is_saddle || is_open_at(work, (first[0] + last[0]) / 2, (first[1] + last[1]) / 2);
    const double whole = (last[0] - first[0]) * (last[1] - first[1]);
    double volume = (cut->apertures[1] + cut->apertures[2]) / 2;
    bool is_node_open = is_joined;
    for (int face = 0; face < 4; ++face) {
        if (!is_open[face] || is_open[(face + 1) % 4]) {
            continue;
        }
        int entered = face;
        do {
            entered = (entered + (is_joined ? 1 : 3)) % 4;
        } while (is_open[entered] || !is_open[(entered + 1) % 4]);
        const double *from = cut->zeros[face];
        const double *to = cut->zeros[entered];
        volume += turn_of(first, from, to) / (2 * whole);
        const bool is_left = turn_of(from, to, place) > 0;
        is_node_open = is_joined ? is_node_open && is_left : is_node_open || is_left;
        fs_chords *chords = work->chords;
        FS_TRY(fs_reserve(&chords->items, &chords->capacity, chords->count + 1,
                          sizeof *chords->items, error));
        chords->items[chords->count++] = (fs_chord){{from[0], from[1]}, {to[0], to[1]}};
    }
    const double least_volume = 1e-9; /* so that every open face has a node on either side */
    node->volume = (float)fmin(fmax(volume, least_volume), 1);
    node->east = (float)cut->apertures[1];
    node->north = (float)cut->apertures[2];
    node->distance = is_node_open ? FS_BAND : -FS_BAND;
    return FS_OK;
}

/* A feature that passes between the corners is missed, but may show at the node. */
static void note_missed(cutter *work, int i, int j, bool is_open)
{
    fs_shore_flaw *flaw = is_open ? &work->shore->thin_wall : &work->shore->narrow_gap;
    *flaw = (fs_shore_flaw){flaw->count + 1, i * work->grid->spacing, j * work->grid->spacing};
}

static fs_status cut_node(cutter *work, int i, int j, const block_survey *block, fs_error *error)
{
    const fs_mesh *mesh = &work->shore->mesh;
    cell cut;
    int open_corners = 0;
    for (int corner = 0; corner < 4; ++corner) {
        const int a = corner == 1 || corner == 2;
        const int b = corner / 2;
        cut.corners[corner][0] = side_of(mesh->x, i + a);
        cut.corners[corner][1] = side_of(mesh->y, j + b);
        open_corners += cut.is_open[corner] = block->corners[j % FS_BLOCK + b][i % FS_BLOCK + a];
    }
    const bool is_uncut = open_corners % 4 == 0;
    if (is_uncut && block->nodes[j % FS_BLOCK][i % FS_BLOCK] != (open_corners > 0)) {
        note_missed(work, i, j, open_corners > 0);
    }
    if (is_uncut && (open_corners > 0) == (fs_shore_at(work->shore, i, j)->volume > 0)) {
        return FS_OK;
    }
    fs_shore_node *node = NULL;
    FS_TRY(fs_shore_own(work->shore, i, j, &node, error));
    *node =
        work->shore->nodes[(open_corners > 0 ? FS_OPEN_BLOCK : FS_SOLID_BLOCK) * FS_BLOCK_NODES];
    return is_uncut ? FS_OK : cut_cell(work, &cut, (const double[]){i, j}, node, error);
}

/* One that reaches across a seam is never sure. */
static int sure_sign(const cutter *work, const int first[2], const int end[2])
{
    double low[2];
    double high[2];
    for (int axis = 0; axis < 2; ++axis) {
        low[axis] = work->grid->spacing * side_of(axis_along(work, axis), first[axis]);
        high[axis] = work->grid->spacing * side_of(axis_along(work, axis), end[axis]);
    }
    return work->source->sign_within == NULL || fmin(low[0], low[1]) < 0
               ? 0
               : work->source->sign_within(work->source->context, low, high);
}

typedef struct {
    const cutter *work;
    int first_block;
    block_survey *blocks;
} survey_batch;

static void survey_block(const void *context, int item, int items)
{
    (void)items;
    const survey_batch *batch = context;
    cutter work = *batch->work; /* with a fault of its own */
    const fs_mesh *mesh = &work.shore->mesh;
    const int index = batch->first_block + item;
    const int first[] = {index % mesh->x.blocks * FS_BLOCK, index / mesh->x.blocks * FS_BLOCK};
    const int end[] = {(int)fmin(first[0] + FS_BLOCK, mesh->x.nodes),
                       (int)fmin(first[1] + FS_BLOCK, mesh->y.nodes)};
    block_survey *block = &batch->blocks[item];
    memcpy(block->first, first, sizeof first);
    memcpy(block->end, end, sizeof end);
    block->sure_sign = sure_sign(&work, first, end);
    block->corners[0][0] = block->sure_sign > 0;
    for (int j = first[1]; block->sure_sign == 0 && j <= end[1]; ++j) {
        for (int i = first[0]; i <= end[0]; ++i) {
            block->corners[j - first[1]][i - first[0]] =
                is_open_at(&work, side_of(mesh->x, i), side_of(mesh->y, j));
            if (i < end[0] && j < end[1]) {
                block->nodes[j - first[1]][i - first[0]] = is_open_at(&work, i, j);
            }
        }
    }
    memcpy(block->fault, work.fault, sizeof work.fault);
}

static fs_status cut_block(cutter *work, int index, const block_survey *block, fs_error *error)
{
    if (isnan(work->fault[0])) {
        memcpy(work->fault, block->fault, sizeof work->fault);
    }
    work->shore->directory[index] = block->corners[0][0] ? FS_OPEN_BLOCK : FS_SOLID_BLOCK;
    for (int j = block->first[1]; block->sure_sign == 0 && j < block->end[1]; ++j) {
        for (int i = block->first[0]; i < block->end[0]; ++i) {
            FS_TRY(cut_node(work, i, j, block, error));
        }
    }
    return FS_OK;
}

fs_status fs_cut_cells(const fs_grid *grid, const fs_obstacle_source *source, fs_pool *pool,
                       fs_shore *shore, fs_chords *chords, fs_error *error)
{
    const int at_once = 512;
    const int count = shore->mesh.x.blocks * shore->mesh.y.blocks;
    cutter work = {grid, source, shore, chords, {NAN, NAN}};
    survey_batch batch = {&work, 0, malloc((size_t)at_once * sizeof(block_survey))};
    fs_status status = batch.blocks == NULL ? FS_OUT_OF_MEMORY(error) : FS_OK;
    for (int k = 0; status == FS_OK && k < count; ++k) {
        if (k % at_once == 0) {
            batch.first_block = k;
            fs_pool_run(pool, survey_block, &batch, (int)fmin(at_once, count - k));
        }
        status = cut_block(&work, k, &batch.blocks[k % at_once], error);
    }
    free(batch.blocks);
    FS_TRY(status);
    return isnan(work.fault[0]) ? FS_OK
                                : FS_REFUSE(error, "is not a number at x = %g, y = %g",
                                            work.fault[0], work.fault[1]);
}
