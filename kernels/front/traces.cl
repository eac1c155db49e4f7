/* A field's value and coefficients at each point of the front. There  u = uf - gamma K. */
#include "formula/evaluator.h"
#include "grid/tiles.h"
#include "model/front_profile.h"
#include "multigrid/faces.h"

/* The last step's slope, from the last step's band, and the pull that follows from it. */
INLINE void recall_slope(const fs_equation *field, const grid_view *grid,
                         GLOBAL const int *old_slots, GLOBAL const real *band_slopes, fs_link link,
                         GLOBAL const fs_point *point, bool is_stepped, GLOBAL fs_trace *trace)
{
    const int from = is_stepped ? band_entry(grid, old_slots, link.i, link.j) : FS_NONE;
    const int to = is_stepped ? far_entry(grid, old_slots, link) : FS_NONE;
    if (is_stepped) {
        trace->old_slope = from == FS_NONE || to == FS_NONE
                               ? 0
                               : between(band_slopes[from], band_slopes[to], point->offset);
    }
    /* Alone, a field has V = kappa F whatever its slope F is. */
    const real slope = trace->old_slope - (field->is_alone ? TINY_LENGTH : 0);
    trace->pull =
        pull_of(field, trace,
                field->is_alone ? -trace->stefan * slope : trace->sign * point->old_speed, slope);
}

/* The program gives the share of kappa, and the reaction. */
LIST_KERNEL find_traces(const fs_mesh mesh, GLOBAL const int *directory, const fs_equation field,
                        const fs_scales scales, const fs_program program, const int is_stepped,
                        GLOBAL const int *counts, GLOBAL const int *old_slots,
                        GLOBAL const fs_link *links, GLOBAL const fs_point *points,
                        GLOBAL const fs_instruction *code, GLOBAL const real *numbers,
                        GLOBAL const float *faces, GLOBAL const fs_piece *table,
                        GLOBAL const real *band_slopes, GLOBAL const real *planes,
                        GLOBAL fs_trace *traces)
{
    const grid_view grid = view_of(mesh, directory);
    const formulas all = {code, numbers};
    const bool has_terms = GENERAL(field.has_front_terms);
    FOR_EACH (index, (counts[FS_COUNT_POINTS] + BATCH - 1) / BATCH) {
        const node_batch batch = batch_from(index * BATCH, counts[FS_COUNT_POINTS]);
        registers values ALIGNED;
        edge_places edges;
        for (int n = batch.first; n < batch.end; ++n) {
            GLOBAL fs_trace *trace = traces + trace_of(&field, n);
            const real x = links[n].axis == 0 ? points[n].offset : 0;
            const real y = points[n].offset - x;
            const real resistance =
                GENERAL(field.has_faces)
                    ? resistance_near(&grid, faces, links[n].i, links[n].j, x, y)
                    : 1;
            trace->density = field.on_front - field.tension * points[n].mean_curvature;
            trace->potential = potential_of(&field, table, trace->density);
            trace->sign = sign_of(field.side);
            trace->stefan = field.stefan;
            trace->diffusion_time = field.diffusion_time * resistance;
            trace->peclet_per_speed = field.peclet_per_speed * resistance;
            if (has_terms) {
                values.of[FS_OP_X][n - batch.first] =
                    ((real)links[n].i + x + scales.shift) * scales.spacing;
                values.of[FS_OP_Y][n - batch.first] = ((real)links[n].j + y) * scales.spacing;
                values.of[FS_OP_U][n - batch.first] = scales.density * trace->density;
                edges.from[n - batch.first] = node_at(&grid, links[n].i, links[n].j);
                edges.to[n - batch.first] =
                    node_at(&grid, wrap(grid.x, links[n].i + 1 - links[n].axis),
                            wrap(grid.y, links[n].j + links[n].axis));
                edges.share[n - batch.first] = points[n].offset;
            }
        }
        if (has_terms) {
            const stored_values stored = {numbers, planes, scales.plane_nodes, &edges};
            evaluate(all, program, stored, batch, &values);
        }
        for (int n = batch.first; has_terms && n < batch.end; ++n) {
            GLOBAL fs_trace *trace = traces + trace_of(&field, n);
            /* The reaction only mends the balance's sum, within the cells that the front cuts. */
            const real reaction = scales.per_rate * values.of[program.results[1]][n - batch.first];
            trace->stefan *= values.of[program.results[0]][n - batch.first];
            trace->reaction = is_finite(reaction) ? reaction : 0;
            if (field.has_motility) {
                recall_slope(&field, &grid, old_slots, band_slopes, links[n], points + n,
                             is_stepped, trace);
            }
        }
    }
}
