/* u_t = D laplacian(u) + reaction(u) by variable-step BDF2, diffusion implicit. With the guess
 * g = u + ratio (u - u_old), the new density is g + e, where
 *     (shift - laplacian) e = laplacian(g) + (h^2 / D) (reaction(g) - (g - u) / dt).
 * The Laplacian is Shortley and Weller's, with the front's density at each crossing. */
#include "model.h"
#include "stencil.h"
#include "tiles.h"

INLINE bool touches_held_wall(fs_axis axis, int first, int width)
{
    return is_held(axis, first) || is_held(axis, lesser_int(first + width, axis.nodes) - 1);
}

KERNEL classify_blocks(const fs_parameters p, GLOBAL const int *slots, GLOBAL const real *phi,
                       GLOBAL block_kind *kinds)
{
    FOR_EACH (block, blocks_across(p.x) * p.y.tiles) {
        const grid_place place = place_of(block, blocks_across(p.x));
        const int first = place.column * FS_BLOCK_WIDTH;
        const int j = place.row * FS_TILE;
        int kind = is_occupied(phi[j * p.x.nodes + first]) ? FS_BLOCK_REGULAR : FS_BLOCK_VACANT;
        if (kind == FS_BLOCK_REGULAR &&
            (touches_held_wall(p.x, first, FS_BLOCK_WIDTH) || touches_held_wall(p.y, j, FS_TILE))) {
            kind = FS_BLOCK_MIXED;
        }
        for (int i = first; i < lesser_int(first + FS_BLOCK_WIDTH, p.x.nodes); i += FS_TILE) {
            kind |= slots[tile_at(&p, i, j)] == FS_NONE ? 0 : FS_BLOCK_MIXED;
        }
        kinds[block] = (block_kind)kind;
    }
}

/* Differences are taken before they are combined, so single precision loses no digits to them. */
INLINE real guess_rise(const fs_parameters *p, GLOBAL const real *u, GLOBAL const real *u_old,
                       int k, int offset)
{
    const real rise = u[k + offset] - u[k];
    return rise + p->step_ratio * (rise - (u_old[k + offset] - u_old[k]));
}

INLINE real source_term(const fs_parameters *p, real u, real u_old)
{
    const real change = p->step_ratio * (u - u_old);
    return p->diffusion_time * (reaction(p, u + change) - change * p->inverse_step);
}

typedef struct {
    GLOBAL const node_mask *masks;
    GLOBAL const int *first_points;
    GLOBAL const fs_point *points;
    GLOBAL const real *front_density, *phi, *u, *u_old;
} assembly;

typedef struct {
    real length, rise;
} stencil_arm;

/* From occupied node (i, j) to its neighbour, or to the front if that comes first. */
INLINE stencil_arm arm_towards(const fs_parameters *p, const assembly *in, int i, int j, int axis,
                               int side)
{
    const int k = j * p->x.nodes + i;
    const int to_i = axis == 0 ? wrap(p->x, i + side) : i;
    const int to_j = axis == 1 ? wrap(p->y, j + side) : j;
    const int neighbour = to_j * p->x.nodes + to_i;
    if (is_occupied(in->phi[neighbour])) {
        const stencil_arm whole = {1, guess_rise(p, in->u, in->u_old, k, neighbour - k)};
        return whole;
    }
    const bool mirrored = !has_cell(axis == 0 ? p->x : p->y, (axis == 0 ? i : j) + (side - 1) / 2);
    const bool edge_starts_here = (side > 0) != mirrored;
    const int n = point_on_edge(p, in->masks, in->first_points, edge_starts_here ? i : to_i,
                                edge_starts_here ? j : to_j, axis);
    const real offset = in->points[n].offset;
    const stencil_arm cut = {greater(edge_starts_here ? offset : 1 - offset, R(1e-9)),
                             in->front_density[n] - in->u[k] -
                                 p->step_ratio * (in->u[k] - in->u_old[k])};
    return cut;
}

typedef struct {
    real r, wx, wy;
} stencil_row;

INLINE stencil_row cut_row(const fs_parameters *p, const assembly *in, int i, int j)
{
    const int k = j * p->x.nodes + i;
    real r = source_term(p, in->u[k], in->u_old[k]);
    real diagonal = p->shift;
    real weights[2];
    for (int axis = 0; axis < 2; ++axis) {
        const stencil_arm low = arm_towards(p, in, i, j, axis, -1);
        const stencil_arm high = arm_towards(p, in, i, j, axis, 1);
        /* Between two crossings no neighbour counts, so the weight need only stay bounded. */
        weights[axis] = 2 / greater(low.length + high.length, 1);
        r += 2 * (low.rise / low.length + high.rise / high.length) / (low.length + high.length);
        diagonal += 2 / (low.length * high.length);
    }
    const stencil_row row = {r / diagonal, weights[0] / diagonal, weights[1] / diagonal};
    return row;
}

INLINE real regular_residual(const fs_parameters *p, node_run run, GLOBAL const real *u,
                             GLOBAL const real *u_old, int k)
{
    const real laplacian =
        (guess_rise(p, u, u_old, k, run.west) + guess_rise(p, u, u_old, k, run.east)) +
        (guess_rise(p, u, u_old, k, run.south) + guess_rise(p, u, u_old, k, run.north));
    return p->weight_x * (laplacian + source_term(p, u[k], u_old[k]));
}

KERNEL assemble_density(const fs_parameters p, GLOBAL const block_kind *kinds,
                        GLOBAL const node_mask *masks, GLOBAL const int *first_points,
                        GLOBAL const fs_point *points, GLOBAL const real *front_density,
                        GLOBAL const real *phi, GLOBAL const real *u, GLOBAL const real *u_old,
                        GLOBAL float *r, GLOBAL float *wx, GLOBAL float *wy,
                        GLOBAL float *clearance)
{
    const assembly in = {masks, first_points, points, front_density, phi, u, u_old};
    FOR_EACH_ROW (j, p.y.nodes) {
        FOR_EACH_RUN (run, p, kinds, j) {
            if (run.kind != FS_BLOCK_VACANT) {
                FOR_EACH_NODE (k, run) {
                    r[k] = (float)regular_residual(&p, run, u, u_old, k);
                }
            }
            if (run.kind != FS_BLOCK_MIXED) {
                continue;
            }
            prefetch_weights(run, wx, wy);
            prefetch_next_row(run, phi, sizeof(real));
            prefetch_next_row(run, clearance, sizeof(float));
            for (int i = run.first; i < run.end; ++i) {
                const int k = run.row_start + i;
                stencil_row row = {r[k], p.weight_x, p.weight_y};
                const bool held = is_held(p.x, i) || is_held(p.y, j);
                if (held || !is_occupied(phi[k])) {
                    const real gap =
                        held_density(&p, i, j) - u[k] - p.step_ratio * (u[k] - u_old[k]);
                    row.r = is_occupied(phi[k]) ? gap : 0;
                    row.wx = row.wy = 0;
                } else if (phi[k] > -2) {
                    row = cut_row(&p, &in, i, j);
                }
                r[k] = (float)row.r;
                wx[k] = (float)row.wx;
                wy[k] = (float)row.wy;
                clearance[k] = (float)phi[k];
            }
        }
    }
}

INLINE void add_to_tally(GLOBAL real *tally, int stride, int i, real weight, real u, float residual)
{
    tally[FS_TALLY_MASS * stride + i] += weight * u;
    tally[FS_TALLY_AREA * stride + i] += weight;
    tally[FS_TALLY_MIN * stride + i] = lesser(u, tally[FS_TALLY_MIN * stride + i]);
    tally[FS_TALLY_MAX * stride + i] = greater(u, tally[FS_TALLY_MAX * stride + i]);
    tally[FS_TALLY_RESIDUAL * stride + i] =
        greater(fabs(residual), tally[FS_TALLY_RESIDUAL * stride + i]);
}

/* Writes guess + e over u_old, and tallies it by columns in the same pass. With a step ratio of -1
 * the guess is u_old itself, which adds a further correction to it. */
KERNEL update_density(const fs_parameters p, GLOBAL const block_kind *kinds, GLOBAL const real *phi,
                      GLOBAL const float *wx, GLOBAL const float *wy, GLOBAL const float *r,
                      GLOBAL const float *e, GLOBAL const real *u, GLOBAL real *u_old,
                      GLOBAL real *tallies)
{
    const int nx = p.x.nodes;
    const float regular_x = (float)p.weight_x;
    const float regular_y = (float)p.weight_y;
    FOR_EACH_ROW (group, (p.y.nodes + FS_ROWS_PER_TALLY - 1) / FS_ROWS_PER_TALLY) {
        GLOBAL real *tally = tallies + group * FS_TALLIES * nx;
        for (int i = FIRST_COLUMN; i < END_COLUMN(p); ++i) {
            tally[FS_TALLY_MASS * nx + i] = tally[FS_TALLY_AREA * nx + i] = 0;
            tally[FS_TALLY_RESIDUAL * nx + i] = 0;
            tally[FS_TALLY_MIN * nx + i] = HUGE_REAL;
            tally[FS_TALLY_MAX * nx + i] = -HUGE_REAL;
        }
        const int end_row = lesser_int((group + 1) * FS_ROWS_PER_TALLY, p.y.nodes);
        for (int j = group * FS_ROWS_PER_TALLY; j < end_row; ++j) {
            const real weight = trapezium_weight(p.y, j);
            FOR_EACH_RUN (run, p, kinds, j) {
                if (run.kind == FS_BLOCK_REGULAR) {
                    FOR_EACH_NODE (k, run) {
                        const real next = u[k] + (p.step_ratio * (u[k] - u_old[k]) + e[k]);
                        u_old[k] = next;
                        add_to_tally(tally, nx, k - run.row_start, weight, next,
                                     defect(run, r, e, k, regular_x, regular_y));
                    }
                } else if (run.kind == FS_BLOCK_MIXED) {
                    prefetch_weights(run, wx, wy);
                    prefetch_next_row(run, phi, sizeof(real));
                    for (int k = run.row_start + run.first; k < run.row_start + run.end; ++k) {
                        real next = p.front_density;
                        if (is_occupied(phi[k])) {
                            next = u[k] + (p.step_ratio * (u[k] - u_old[k]) + e[k]);
                            add_to_tally(tally, nx, k - run.row_start, weight, next,
                                         defect(run, r, e, k, wx[k], wy[k]));
                        }
                        u_old[k] = next;
                    }
                }
            }
        }
    }
}
