/* A field's slope du/dn at each front point, which is `a` in a weighted least-squares fit of
 *     u - u_front = d (a + b d + c s + e s^2 + f d s + g d^2)
 * to its nodes nearby: d is a node's signed distance, s its offset along the tangent and the left
 * side its excess (excess.cl). The weights vanish as a node enters or leaves, so the slope has no
 * grid noise. */
#include "grid/tiles.h"
#include "model/equation.h"
#include "walk/strips.h"

enum { FIT_TERMS = 6, FIT_REACH = 3, FIT_POWERS = 5 };
#define FIT_RADIUS R(3.5) /* cells: about twenty nodes for the six terms */

/* The normal equations are made of the weighted sums of d^(2 + i) s^j, and of d^(1 + i) s^j times
 * the excess. A part has those of one kind and one i. */
typedef struct {
    int first;
    real parts[PARTS_AT_ONCE(FS_FIT_PARTS)][FIT_POWERS];
} fit;

/* A point's sums lie in two triangles. */
INLINE int moment_at(int i, int j)
{
    return (i + j) * (i + j + 1) / 2 + j;
}

INLINE int side_at(int i, int j)
{
    return FS_FIT_SUMS - FIT_TERMS + moment_at(i, j);
}

/* The powers of a term, after its first d. */
INLINE int power_of_d(int term)
{
    return term == 5 ? 2 : term == 1 || term == 4;
}

INLINE int power_of_s(int term)
{
    return term == 3 ? 2 : term == 2 || term == 4;
}

INLINE int sums_in(int part)
{
    return (part < FIT_POWERS ? FIT_POWERS : FS_FIT_PARTS) - part;
}

INLINE void add_to_fit(fit *sums, real weight, real d, real s, real excess)
{
    const real of_s[FIT_POWERS] = {1, s, s * s, s * s * s, square(s * s)};
#pragma GCC unroll 8
    for (int m = 0; m < PARTS_AT_ONCE(FS_FIT_PARTS); ++m) {
        const int part = sums->first + m;
        real factor = weight * d * (part < FIT_POWERS ? d : excess);
        UNROLLED
        for (int i = part < FIT_POWERS ? 0 : FIT_POWERS; i < part; ++i) {
            factor *= d;
        }
#pragma GCC unroll 5
        for (int j = 0; j < sums_in(m); ++j) {
            sums->parts[m][j] = FMA(factor, of_s[j], sums->parts[m][j]);
        }
    }
}

INLINE void store_sums(const fit *sums, GLOBAL real *to)
{
#pragma GCC unroll 8
    for (int m = 0; m < PARTS_AT_ONCE(FS_FIT_PARTS); ++m) {
        const int part = sums->first + m;
#pragma GCC unroll 5
        for (int j = 0; j < FIT_POWERS; ++j) {
            if (j < sums_in(part)) {
                to[part < FIT_POWERS ? moment_at(part, j) : side_at(part - FIT_POWERS, j)] =
                    sums->parts[m][j];
            }
        }
    }
}

/* Symmetric elimination. A term fades out as its pivot falls below about half of what a flat front
 * gives at any angle, so necks, tips and specks get the terms that their nodes can support. */
INLINE void solve_fit(GLOBAL const real *sums, real *coefficients)
{
    const real sound_pivot[FIT_TERMS] = {R(0.01), R(0.5), R(0.8), R(0.6), R(0.2), R(0.1)};
    real factors[FIT_TERMS][FIT_TERMS];
    real inverse[FIT_TERMS];
#pragma GCC unroll 6
    for (int row = 0; row < FIT_TERMS; ++row) {
        real lower[FIT_TERMS];
        coefficients[row] = sums[side_at(power_of_d(row), power_of_s(row))];
#pragma GCC unroll 6
        for (int column = 0; column <= row; ++column) {
            lower[column] = sums[moment_at(power_of_d(row) + power_of_d(column),
                                           power_of_s(row) + power_of_s(column))];
#pragma GCC unroll 6
            for (int k = 0; k < column; ++k) {
                lower[column] = FMA(-lower[k], factors[column][k], lower[column]);
            }
            if (column < row) {
                factors[row][column] = lower[column] * inverse[column];
                coefficients[row] =
                    FMA(-factors[row][column], coefficients[column], coefficients[row]);
            }
        }
        inverse[row] = ramp(0, sound_pivot[row], lower[row]) / greater(lower[row], TINY_SUM);
    }
#pragma GCC unroll 6
    for (int k = FIT_TERMS - 1; k >= 0; --k) {
        coefficients[k] *= inverse[k];
#pragma GCC unroll 6
        for (int row = k + 1; row < FIT_TERMS; ++row) {
            coefficients[k] = FMA(-factors[row][k], coefficients[row], coefficients[k]);
        }
    }
}

/* Indices that stand for consecutive nodes of one tile. Mirror images come one by one. */
typedef struct {
    int node, count;
    bool is_mirrored;
} run_in_tile;

INLINE run_in_tile run_from(fs_axis axis, int i, int most)
{
    const int node = wrap(axis, i);
    const bool is_mirrored = !axis.periodic && (i < 0 || i >= axis.nodes);
    const run_in_tile found = {
        node, is_mirrored ? 1 : lesser_int(next_span(axis, i, FS_TILE) - i, most), is_mirrored};
    return found;
}

typedef struct {
    GLOBAL const int *slots;
    GLOBAL const fs_node_mask *near;
    GLOBAL const fs_foot *feet;
    GLOBAL const real *excesses;
} band_nodes;

typedef struct {
    real x, y;
} planar;

/* A node that lies so far from the point, at the depth d below a front with its `own` normal. */
INLINE void add_node(fit *sums, planar normal, planar node, planar own, real d, real excess)
{
    const real nearness = 1 - FMA(node.x, node.x, node.y * node.y) * (1 / square(FIT_RADIUS));
    if (nearness <= 0) {
        return;
    }
    /* A node across a gap or a neck belongs to a front that faces the other way. */
    const real facing = FMA(normal.x, own.x, normal.y * own.y);
    const real is_alike = facing >= R(0.5) ? 1 : ramp(0, R(0.5), facing); /* within 60 degrees */
    add_to_fit(sums, square(square(nearness)) * is_alike, d,
               FMA(node.y, normal.x, -node.x * normal.y), excess);
}

INLINE void add_nodes(fit *sums, const grid_view *grid, int side, band_nodes from,
                      GLOBAL const fs_link *link, GLOBAL const REREAD fs_point *point)
{
    const bool along_x = link->axis == 0;
    /* Row by row, wherever the tiles lie, so that a flat front has one speed to the last bit. */
    for (int b = -FIT_REACH; b <= FIT_REACH + (int)!along_x; ++b) {
        const run_in_tile up = run_from(grid->y, link->j + b, 1);
        for (int a = -FIT_REACH, columns = 0; a <= FIT_REACH + (int)along_x; a += columns) {
            const run_in_tile across =
                run_from(grid->x, link->i + a, FIT_REACH + 1 + (int)along_x - a);
            columns = across.count;
            const int first = across.node & (FS_TILE - 1);
            const int low = up.node & (FS_TILE - 1);
            const int corner = node_at(grid, across.node - first, up.node - low);
            const int slot = from.slots[tile_of(corner)];
            if (slot == FS_NONE || is_beyond_held_wall(grid->x, link->i + a) ||
                is_beyond_held_wall(grid->y, link->j + b)) {
                continue;
            }
            const int left = a - first;
            FOR_EACH_BIT (place,
                          from.near[2 * slot + side] & (fs_node_mask)((1 << across.count) - 1)
                                                           << (FS_TILE * low + first)) {
                GLOBAL const fs_foot *foot = from.feet + slot * FS_TILE_NODES + place;
                const real offset = point->offset;
                const real x = (real)(left + (place & (FS_TILE - 1))) - (along_x ? offset : 0);
                const real y = (real)b - (along_x ? 0 : offset);
                const planar node = {x, y};
                const planar own = {across.is_mirrored ? -foot->normal_x : foot->normal_x,
                                    up.is_mirrored ? -foot->normal_y : foot->normal_y};
                const planar normal = {point->normal_x, point->normal_y};
                add_node(sums, normal, node, own, sign_of(side) * foot->distance,
                         from.excesses[slot * FS_TILE_NODES + place]);
            }
        }
    }
}

/* In a line whose normal is given. */
INLINE planar reflection_of(planar vector, planar normal)
{
    const real twice = 2 * FMA(vector.x, normal.x, vector.y * normal.y);
    const planar image = {FMA(-twice, normal.x, vector.x), FMA(-twice, normal.y, vector.y)};
    return image;
}

/* Near an obstacle only open nodes count, and if it bars the field, their images too. A point
 * within it takes the slope at its own image. */
INLINE void add_nodes_ashore(fit *sums, const grid_view *grid, const fs_equation *field,
                             band_nodes from, GLOBAL const fs_shore_node *shore, fs_link link,
                             GLOBAL const fs_point *point, shore_view edge)
{
    const real depth = greater(-edge.distance, 0);
    const planar outward = {edge.normal_x, edge.normal_y};
    const planar own_normal = {point->normal_x, point->normal_y};
    const planar normal = depth > 0 ? reflection_of(own_normal, outward) : own_normal;
    const planar centre = {FMA(2 * depth, outward.x, link.axis == 0 ? point->offset : 0),
                           FMA(2 * depth, outward.y, link.axis == 0 ? 0 : point->offset)};
    IN_TURN
    for (int m = 0; m < 64; ++m) {
        const int a = (int)floor(centre.x) - FIT_REACH + (m & 7);
        const int b = (int)floor(centre.y) - FIT_REACH + (m >> 3);
        const int i = wrap(grid->x, link.i + a);
        const int j = wrap(grid->y, link.j + b);
        const int entry = band_entry(grid, from.slots, i, j);
        if (entry == FS_NONE || is_beyond_held_wall(grid->x, link.i + a) ||
            is_beyond_held_wall(grid->y, link.j + b) ||
            (from.near[2 * (entry / FS_TILE_NODES) + field->side] >> place_in_tile(i, j) & 1) ==
                0) {
            continue;
        }
        GLOBAL const fs_shore_node *there = shore + shore_node_at(grid, i, j);
        const real flip_x = grid->x.periodic || i == link.i + a ? 1 : -1;
        const real flip_y = grid->y.periodic || j == link.j + b ? 1 : -1;
        const planar away = {flip_x * there->normal_x, flip_y * there->normal_y};
        const planar node = {(real)a - centre.x, (real)b - centre.y};
        if (there->distance <= 0 || is_hidden((float)outward.x, (float)outward.y, (float)away.x,
                                              (float)away.y, (float)node.x, (float)node.y)) {
            continue;
        }
        const planar own = {flip_x * from.feet[entry].normal_x, flip_y * from.feet[entry].normal_y};
        const planar image = {FMA(-2 * (real)there->distance, away.x, node.x),
                              FMA(-2 * (real)there->distance, away.y, node.y)};
        IN_TURN
        for (int is_image = 0;
             is_image <= (int)(!field->is_held_ashore && there->distance < FIT_RADIUS);
             ++is_image) {
            add_node(sums, normal, is_image ? image : node,
                     is_image ? reflection_of(own, away) : own,
                     sign_of(field->side) * from.feet[entry].distance, from.excesses[entry]);
        }
    }
}

LIST_KERNEL sum_for_fit(const fs_mesh mesh, GLOBAL const int *directory, const fs_equation field,
                        GLOBAL const fs_shore_node *shore, GLOBAL const int *counts,
                        GLOBAL const int *slots, GLOBAL const fs_link *links,
                        GLOBAL const fs_point *points, GLOBAL const fs_node_mask *near,
                        GLOBAL const fs_foot *feet, GLOBAL const real *excesses,
                        GLOBAL real *fit_sums)
{
    const grid_view grid = view_of(mesh, directory);
    const band_nodes from = {slots, near, feet, excesses};
    FOR_EACH_PART (n, first, counts[FS_COUNT_POINTS], FS_FIT_PARTS) {
        fit sums = {first, {{0}}};
        const shore_view edge = shore_of_point(&grid, shore, links + n, points[n].offset);
        if (edge.distance < FIT_RADIUS) {
            add_nodes_ashore(&sums, &grid, &field, from, shore, links[n], points + n, edge);
        } else {
            add_nodes(&sums, &grid, field.side, from, links + n, points + n);
        }
        store_sums(&sums, fit_sums + n * FS_FIT_SUMS);
    }
}

LIST_KERNEL fit_slopes(const fs_equation field, GLOBAL const int *counts,
                       GLOBAL const real *fit_sums, GLOBAL fs_trace *traces)
{
    FOR_EACH (n, counts[FS_COUNT_POINTS]) {
        real coefficients[FIT_TERMS];
        solve_fit(fit_sums + n * FS_FIT_SUMS, coefficients);
        GLOBAL fs_trace *trace = traces + trace_of(&field, n);
        trace->slope = coefficients[0];
        trace->second = coefficients[1];
        trace->third = coefficients[5];
    }
}
