/* u_t = D laplacian(u) + reaction(u) by variable-step BDF2. This assembles the equation for the
 * correction e to a guess g:
 *     (shift - laplacian) e = laplacian(g) + (h^2 / D) (reaction - du/dt of g).
 * The Laplacian is Shortley and Weller's, with the front's density at each crossing. The reaction
 * is explicit: it is taken at the linear extrapolation. */
#include "guess.h"
#include "model.h"
#include "tiles.h"

/* Within the halo of a patch. */
INLINE bool touches_held_wall(fs_axis axis, int first, int width)
{
    return (axis.held_low && first == 0) || (axis.held_high && first + width + 4 >= axis.nodes);
}

/* In `front_kinds` all but the blocks at the front count as vacant. */
KERNEL classify_blocks(const fs_parameters p, GLOBAL const int *slots, GLOBAL const real *phi,
                       GLOBAL block_kind *kinds, GLOBAL block_kind *front_kinds)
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
        int in_band = 0;
        for (int i = first; i < lesser_int(first + FS_BLOCK_WIDTH, p.x.nodes); i += FS_TILE) {
            in_band |= slots[tile_at(&p, i, j)] == FS_NONE ? 0 : FS_BLOCK_MIXED;
        }
        kinds[block] = (block_kind)(kind | in_band);
        front_kinds[block] = (block_kind)(FS_BLOCK_VACANT | in_band);
    }
}

typedef struct {
    GLOBAL const node_mask *masks;
    GLOBAL const int *first_points;
    GLOBAL const fs_point *points;
    GLOBAL const real *front_density, *phi, *u;
    GLOBAL const float *change, *bend;
} assembly;

INLINE float step_at(const fs_parameters *p, const assembly *in, int k)
{
    return guessed_step(p->guess, in->change[k], in->bend[k]);
}

INLINE real source_term(const fs_parameters *p, const assembly *in, int k)
{
    const float step = step_at(p, in, k);
    const float bend = p->guess.bend_kept * in->bend[k];
    const float change = FMA(p->guess.kept, in->change[k], step);
    return p->diffusion_time * FMA(-p->inverse_step, (real)FMA(p->guess.bend_weight, bend, change),
                                   reaction(p, in->u[k] + (real)(step - bend)));
}

/* From the guess at node k to a value. Differences come first, so single precision loses no digits.
 */
INLINE real rise_to(const fs_parameters *p, const assembly *in, int k, real value)
{
    return (value - in->u[k]) - (real)step_at(p, in, k);
}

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
        const stencil_arm whole = {1, rise_to(p, in, k, in->u[neighbour]) +
                                          (real)step_at(p, in, neighbour)};
        return whole;
    }
    const bool mirrored = !has_cell(axis == 0 ? p->x : p->y, (axis == 0 ? i : j) + (side - 1) / 2);
    const bool edge_starts_here = (side > 0) != mirrored;
    const int n = point_on_edge(p, in->masks, in->first_points, edge_starts_here ? i : to_i,
                                edge_starts_here ? j : to_j, axis);
    const real offset = in->points[n].offset;
    const stencil_arm cut = {greater(edge_starts_here ? offset : 1 - offset, R(1e-9)),
                             rise_to(p, in, k, in->front_density[n])};
    return cut;
}

typedef struct {
    real r, wx, wy;
} stencil_row;

INLINE stencil_row cut_row(const fs_parameters *p, const assembly *in, int i, int j)
{
    real r = source_term(p, in, j * p->x.nodes + i);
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

INLINE real regular_residual(const fs_parameters *p, node_run run, const assembly *in, int k)
{
    GLOBAL const real *u = in->u;
    const float step = step_at(p, in, k);
    const real of_u = ((u[k + run.west] - u[k]) + (u[k + run.east] - u[k])) +
                      ((u[k + run.south] - u[k]) + (u[k + run.north] - u[k]));
    const float of_step =
        ((step_at(p, in, k + run.west) - step) + (step_at(p, in, k + run.east) - step)) +
        ((step_at(p, in, k + run.south) - step) + (step_at(p, in, k + run.north) - step));
    return p->inverse_diagonal * (of_u + (real)of_step + source_term(p, in, k));
}

INLINE bool is_cut(const assembly *in, node_run run, int k)
{
    return !(is_occupied(in->phi[k + run.west]) && is_occupied(in->phi[k + run.east]) &&
             is_occupied(in->phi[k + run.south]) && is_occupied(in->phi[k + run.north]));
}

/* A CPU's prefetcher follows rows, but not the narrow column of mixed blocks. */
INLINE void prefetch_ahead(const fs_parameters *p, node_run run, int j, const assembly *in,
                           GLOBAL const float *r, GLOBAL const float *wx, GLOBAL const float *wy,
                           GLOBAL const float *clearance)
{
    const int ahead = lesser_int(j + 2, p->y.nodes - 1) * p->x.nodes;
    for (int k = ahead + run.first; k < ahead + run.end; k += 8) {
        PREFETCH(in->phi + k);
        PREFETCH(in->u + k);
        PREFETCH(in->change + k);
        PREFETCH(in->bend + k);
        PREFETCH(r + k);
        PREFETCH(wx + k);
        PREFETCH(wy + k);
        PREFETCH(clearance + k);
    }
}

KERNEL assemble_density(const fs_parameters p, GLOBAL const block_kind *kinds,
                        GLOBAL const node_mask *masks, GLOBAL const int *first_points,
                        GLOBAL const fs_point *points, GLOBAL const real *front_density,
                        GLOBAL const real *phi, GLOBAL const real *u, GLOBAL const float *change,
                        GLOBAL const float *bend, GLOBAL float *r, GLOBAL float *wx,
                        GLOBAL float *wy, GLOBAL float *clearance)
{
    const assembly in = {masks, first_points, points, front_density, phi, u, change, bend};
    FOR_EACH_ROW (j, p.y.nodes) {
        FOR_EACH_RUN (run, p, kinds, j) {
            if (FS_WHOLE_ROWS && run.kind == FS_BLOCK_MIXED) {
                prefetch_ahead(&p, run, j, &in, r, wx, wy, clearance);
            }
            if (run.kind != FS_BLOCK_VACANT) {
                FOR_EACH_NODE (k, run) {
                    r[k] = (float)regular_residual(&p, run, &in, k);
                }
            }
            if (run.kind != FS_BLOCK_MIXED) {
                continue;
            }
            const float weight = p.cycle.weight_x;
            FOR_EACH_NODE (k, run) {
                const float present = is_occupied(phi[k]) ? 1 : 0;
                r[k] *= present;
                wx[k] = wy[k] = present * weight;
                clearance[k] = (float)phi[k];
            }
            const bool held = is_held(p.x, run.first) || is_held(p.y, j);
            for (int i = run.first; i < run.end; ++i) {
                const int k = run.row_start + i;
                if ((held || fabs(phi[k] + 1) <= 1) && is_occupied(phi[k]) &&
                    (held || is_cut(&in, run, k))) {
                    const stencil_row pinned = {rise_to(&p, &in, k, held_density(&p, i, j)), 0, 0};
                    const stencil_row row = held ? pinned : cut_row(&p, &in, i, j);
                    r[k] = (float)row.r;
                    wx[k] = (float)row.wx;
                    wy[k] = (float)row.wy;
                }
            }
        }
    }
}
