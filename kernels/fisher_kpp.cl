/* u_t = D laplacian(u) + reaction(u) by variable-step BDF2. This assembles the equation for the
 * correction e to a guess g:
 *     (shift - laplacian) e = laplacian(g) + (h^2 / D) (reaction - du/dt of g).
 * The reaction
 * is explicit: it is taken at the linear extrapolation. */
#include "batches.h"
#include "stencil.h"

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
        int kind =
            is_inhabited(&p, phi[j * p.x.nodes + first]) ? FS_BLOCK_REGULAR : FS_BLOCK_VACANT;
        if (kind == FS_BLOCK_REGULAR &&
            ((p.typed & FS_TYPED_MOTILITY) != 0 || touches_held_wall(p.x, first, FS_BLOCK_WIDTH) ||
             touches_held_wall(p.y, j, FS_TILE))) {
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

/* Where the reaction is taken. */
INLINE real extrapolated(const fs_parameters *p, const assembly *in, int k)
{
    return in->u[k] + (real)(step_at(p, in, k) - p->guess.bend_kept * in->bend[k]);
}

INLINE real source_term(const fs_parameters *p, const assembly *in, int k, real rate)
{
    const float change = FMA(p->guess.kept, in->change[k], step_at(p, in, k));
    return p->diffusion_time *
           FMA(-p->inverse_step,
               (real)FMA(p->guess.bend_weight, p->guess.bend_kept * in->bend[k], change), rate);
}

INLINE float regular_row(const fs_parameters *p, node_run run, const assembly *in, int k, real rate)
{
    return (float)(p->inverse_diagonal *
                   (regular_laplacian(p, run, in, k) + source_term(p, in, k, rate)));
}

INLINE void assemble_regular(const fs_parameters *p, node_run run, const assembly *in,
                             GLOBAL float *r)
{
    if (p->typed == 0) {
        FOR_EACH_NODE (k, run) {
            r[k] = regular_row(p, run, in, k, reaction(p, extrapolated(p, in, k)));
        }
        return;
    }
    FOR_EACH_BATCH (batch, run) {
        real rates[BATCH];
        FOR_EACH_IN_BATCH (m, batch) {
            rates[m] = extrapolated(p, in, index_in(batch, m));
        }
        look_up(in->table, REACTION, batch, rates);
        FOR_EACH_IN_BATCH (m, batch) {
            r[index_in(batch, m)] = regular_row(p, run, in, index_in(batch, m), rates[m]);
        }
    }
}

KERNEL assemble_density(const fs_parameters p, GLOBAL const block_kind *kinds,
                        GLOBAL const node_mask *masks, GLOBAL const int *first_points,
                        GLOBAL const fs_point *points, GLOBAL const real *front_density,
                        GLOBAL const real *phi, GLOBAL const real *u, GLOBAL const float *change,
                        GLOBAL const float *bend, GLOBAL const fs_piece *table, GLOBAL float *r,
                        GLOBAL float *wx, GLOBAL float *wy, GLOBAL float *clearance)
{
    const assembly in = {masks, first_points, points, front_density, phi, u, change, bend, table};
    const real side = side_of(&p);
    FOR_EACH_ROW (j, p.y.nodes) {
        FOR_EACH_RUN (run, p, kinds, j) {
            if (FS_WHOLE_ROWS && run.kind == FS_BLOCK_MIXED) {
                prefetch_ahead(&p, run, j, &in, r, wx, wy, clearance);
            }
            if (run.kind != FS_BLOCK_VACANT) {
                assemble_regular(&p, run, &in, r);
            }
            if (run.kind != FS_BLOCK_MIXED) {
                continue;
            }
            const float weight = p.cycle.weight_x;
            FOR_EACH_NODE (k, run) {
                const float present = is_inhabited(&p, phi[k]) ? 1 : 0;
                r[k] *= present;
                wx[k] = wy[k] = present * weight;
                clearance[k] = (float)(side * phi[k]);
            }
            const bool held = is_held(p.x, run.first) || is_held(p.y, j);
            for (int i = run.first; i < run.end; ++i) {
                const int k = run.row_start + i;
                if (held && is_inhabited(&p, phi[k])) {
                    store_held_row(&p, &in, rows_from(r, wx, wy), i, j);
                } else if (fabs(phi[k] + side) <= 1 && is_inhabited(&p, phi[k]) &&
                           is_cut(&p, &in, run, k)) {
                    const real rate = reaction_at(&p, table, extrapolated(&p, &in, k));
                    store_row(rows_from(r, wx, wy), k, cut_row(&p, &in, i, j),
                              source_term(&p, &in, k, rate), p.shift);
                }
            }
        }
    }
}
