/* Each band node's closest point on the front, taken as a chain of circular arcs, and from
 * that its phi. A work-group takes a tile. */
#include "front/along_front.h"
#include "grid/tiles.h"

typedef struct {
    int point;
    real x, y; /* from the point to the node */
} nearby_point;

/* Of a tile's nodes. Single precision is enough to choose a point. */
typedef struct {
    LOCAL float *least; /* squared distance */
    LOCAL int *point;
} nearest_points;

INLINE void try_point(nearest_points best, int n, float x, float y)
{
    FOR_EACH_BETWEEN (place, 0, FS_TILE_NODES) {
        const float across = (float)(place & (FS_TILE - 1)) - x;
        const float up = (float)(place >> 3) - y;
        const float squared = FMA(across, across, up * up);
        const float least = best.least[place];
        const int point = best.point[place];
        best.point[place] = squared < least ? n : point;
        best.least[place] = squared < least ? squared : least;
    }
}

INLINE void find_nearest(const grid_view *grid, GLOBAL const fs_node_mask *masks,
                         GLOBAL const int *first_points, GLOBAL const fs_link *links,
                         GLOBAL const fs_point *points, fs_tile corner, nearest_points best)
{
    const float reach = FS_BAND + 0.1F; /* cells: an arc may be nearer than its points */
    const float middle = (FS_TILE - 1) / 2.0F;
    FOR_EACH_BETWEEN (place, 0, FS_TILE_NODES) {
        best.least[place] = reach * reach;
        best.point[place] = FS_NONE;
    }
    const index_range across = around_tiles(grid->x, corner.i, FS_TILE);
    const index_range up = around_tiles(grid->y, corner.j, FS_TILE);
    FOR_EACH_SQUARE(i, j, grid, across, up, FS_TILE)
    {
        const int tile = tile_at(grid, wrap(grid->x, i), wrap(grid->y, j));
        const int count = crossings_in_tile(masks, tile);
        for (int m = 0; m < count; ++m) {
            const int n = first_points[tile] + m;
            const float offset = (float)points[n].offset;
            const float x = (float)(links[n].i + i - wrap(grid->x, i) - corner.i) +
                            (links[n].axis == 0 ? offset : 0);
            const float y = (float)(links[n].j + j - wrap(grid->y, j) - corner.j) +
                            (links[n].axis == 1 ? offset : 0);
            const float gap_x = greater_float(fabs(x - middle) - middle, 0);
            const float gap_y = greater_float(fabs(y - middle) - middle, 0);
            if (gap_x * gap_x + gap_y * gap_y < reach * reach) {
                try_point(best, n, x, y);
            }
        }
    }
}

/* From a point to a node along one axis, by the nearest periodic image. */
INLINE real separation(fs_axis axis, int cells, real offset)
{
    const real gap = 2 * ((real)cells - offset);
    const int laps = !axis.periodic            ? 0
                     : gap > (real)axis.nodes  ? 1
                     : gap < -(real)axis.nodes ? -1
                                               : 0;
    return (real)(cells - laps * axis.nodes) - offset;
}

typedef struct {
    real distance, along;
} arc_foot;

/* Keeps the closest point to (x, y) on an arc that starts at the origin, if it beats `best`. */
INLINE bool try_arc(GLOBAL const fs_arc *arc, real x, real y, arc_foot *best)
{
    const real k = arc->curvature;
    const real radius = arc->radius;
    const real s = FMA(x, arc->tangent_x, y * arc->tangent_y) - radius;
    const real z = FMA(x, arc->tangent_y, -y * arc->tangent_x);
    const real g = FMA(k, square(s) + square(z) - square(radius), 2 * z * arc->cosine);
    const real stretch_squared = FMA(k, g, R(1.0)); /* of the distance from the centre, times k */
    arc_foot foot;
    if (square(s) < square(radius) * stretch_squared && 1 + k * z > 0) {
        const real stretch = sqrt(stretch_squared);
        foot.distance = fabs(g) / (1 + stretch);
        foot.along = R(0.5) + s / (2 * stretch * radius);
    } else {
        const real squared =
            radius > 0 ? square(fabs(s) - radius) + square(z) : square(x) + square(y);
        if (squared >= square(best->distance)) {
            return false;
        }
        foot.distance = sqrt(squared);
        foot.along = s > 0 ? 1 : 0;
    }
    if (foot.distance < best->distance) {
        *best = foot;
        return true;
    }
    return false;
}

/* The closest point on the arcs on either side of the nearest front point. Where an arc has next to
 * no length, the one beyond it counts too. Returns the arc's first point, or FS_NONE. */
INLINE int closest_arc(GLOBAL const fs_link *links, GLOBAL const fs_point *points,
                       GLOBAL const fs_arc *arcs, nearby_point at, arc_foot *best)
{
    const real stub = R(0.05); /* cells */
    int count = points[at.point].length < stub ? 2 : 1;
    for (int back = 0; back < 2 && links[at.point].previous != FS_NONE; ++back) {
        at.point = links[at.point].previous;
        at.x += points[at.point].chord_x;
        at.y += points[at.point].chord_y;
        ++count;
        if (points[at.point].length >= stub) {
            break;
        }
    }
    int n = FS_NONE;
    for (; count > 0 && links[at.point].next != FS_NONE; --count) {
        const int next = links[at.point].next;
        if (try_arc(arcs + at.point, at.x, at.y, best)) {
            n = at.point;
        }
        at.x -= points[at.point].chord_x;
        at.y -= points[at.point].chord_y;
        at.point = next;
    }
    return n;
}

/* Resetting a node next to the front moves the front a little, so that is done only where phi is
 * some 10% off a distance, as it is after a merger. */
INLINE real reinitialised(real phi, real distance)
{
    const real near = R(2.5); /* cells: the crossings' cubics read no farther */
    const real far = near + 1;
    const real slight = R(0.05); /* of the distance, and in cells next to the front */
    const real large = R(0.15);
    const real size = fabs(distance);
    const real miss = fabs(phi - distance);
    if (size >= far) {
        return distance;
    }
    const real drifted =
        miss > slight * (size + slight) ? ramp(slight, large, miss / (size + slight)) : 0;
    const real reset = greater(ramp(near, far, size), drifted);
    return (1 - reset) * phi + reset * distance;
}

TEAM_KERNEL find_closest_points(const fs_mesh mesh, GLOBAL const int *maps, const int is_raw,
                                GLOBAL const int *counts, GLOBAL const fs_tile *tiles,
                                GLOBAL const fs_node_mask *masks, GLOBAL const int *first_points,
                                GLOBAL const fs_link *links, GLOBAL const fs_point *points,
                                GLOBAL const fs_arc *arcs, GLOBAL const real *front_density,
                                GLOBAL real *phi, GLOBAL int *foot_points, GLOBAL fs_foot *feet)
{
    const grid_view grid = view_of(mesh, maps);
    LOCAL float least[FS_TILE_NODES];
    LOCAL int nearest[FS_TILE_NODES];
    const nearest_points found = {least, nearest};
    FOR_EACH_GROUP (slot, counts[FS_COUNT_TILES]) {
        const fs_tile corner = tiles[slot];
        find_nearest(&grid, masks, first_points, links, points, corner, found);
        FOR_EACH_IN_GROUP (place, FS_TILE_NODES) {
            const int entry = slot * FS_TILE_NODES + place;
            const fs_tile node = node_of_tile(corner, place);
            arc_foot best = {FS_BAND, 0};
            int n = exists(&grid, node) ? nearest[place] : FS_NONE;
            if (n != FS_NONE) {
                const nearby_point at = {n,
                                         separation(grid.x, node.i - links[n].i,
                                                    links[n].axis == 0 ? points[n].offset : 0),
                                         separation(grid.y, node.j - links[n].j,
                                                    links[n].axis == 1 ? points[n].offset : 0)};
                n = closest_arc(links, points, arcs, at, &best);
            }
            foot_points[entry] = n;
            if (!exists(&grid, node)) {
                continue;
            }
            GLOBAL real *level = phi + node.node;
            const real distance =
                is_occupied(*level) ? -greater(best.distance, TINY_SUM) : best.distance;
            *level = is_raw ? distance : reinitialised(*level, distance);
            if (n == FS_NONE) {
                continue;
            }
            feet[entry].distance = distance;
            feet[entry].along = best.along;
            if (best.distance < FS_DENSITY_REACH) {
                const int end = links[n].next;
                feet[entry].density = along_front(links, arcs, front_density, n, best.along);
                feet[entry].normal_x =
                    between(points[n].normal_x, points[end].normal_x, best.along);
                feet[entry].normal_y =
                    between(points[n].normal_y, points[end].normal_y, best.along);
            }
        }
    }
}
