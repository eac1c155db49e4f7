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

INLINE void place_on_edge(const grid_view *grid, fs_scales scales, fs_link link, real offset, int m,
                          registers *values, edge_places *edges)
{
    const real x = link.axis == 0 ? offset : 0;
    values->of[FS_OP_X][m] = ((real)link.i + x + scales.shift) * scales.spacing;
    values->of[FS_OP_Y][m] = ((real)link.j + (offset - x)) * scales.spacing;
    for (int k = 0; k < 4; ++k) {
        edges->nodes[k][m] = node_at(grid, wrap(grid->x, link.i + (k - 1) * (1 - link.axis)),
                                     wrap(grid->y, link.j + (k - 1) * link.axis));
    }
    edges->share[m] = offset;
}

/* A `law` gives the value on the front, and a speed. Then the `program` gives the share of kappa,
 * and the reaction. */
LIST_KERNEL find_traces(const fs_mesh mesh, GLOBAL const int *directory, const fs_equation field,
                        const fs_scales scales, const fs_program law, const fs_program program,
                        const int is_stepped, GLOBAL const int *counts, GLOBAL const int *old_slots,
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
                GENERAL(field.has_faces) && !field.is_level
                    ? resistance_near(&grid, faces, links[n].i, links[n].j, x, y)
                    : 1;
            trace->density = field.on_front - field.tension * points[n].mean_curvature;
            trace->potential = potential_of(&field, table, trace->density);
            trace->sign = sign_of(field.side);
            trace->stefan = field.stefan;
            trace->own_speed = 0;
            trace->diffusion_time = field.diffusion_time * resistance;
            trace->peclet_per_speed = field.peclet_per_speed * resistance;
        }
        IN_TURN
        for (int is_law = field.has_front_law; has_terms && is_law >= 0; --is_law) {
            const fs_program now = is_law ? law : program;
            for (int n = batch.first; n < batch.end; ++n) {
                place_on_edge(&grid, scales, links[n], points[n].offset, n - batch.first, &values,
                              &edges);
                values.of[FS_OP_U][n - batch.first] =
                    scales.density * traces[trace_of(&field, n)].density;
            }
            const stored_values stored = {numbers, planes, scales.plane_nodes, &edges};
            evaluate(all, now, stored, batch, &values);
            for (int n = batch.first; n < batch.end; ++n) {
                GLOBAL fs_trace *trace = traces + trace_of(&field, n);
                const real first = values.of[now.results[0]][n - batch.first];
                const real second = values.of[now.results[1]][n - batch.first];
                if (is_law) {
                    trace->density += first / scales.density;
                    trace->potential = potential_of(&field, table, trace->density);
                    trace->own_speed = field.per_speed * second;
                    continue;
                }
                /* The reaction only mends the balance's sum, within the cells that the front cuts.
                 */
                const real reaction = scales.per_rate * second;
                trace->stefan *= first;
                trace->reaction = is_finite(reaction) ? reaction : 0;
                if (field.has_motility) {
                    recall_slope(&field, &grid, old_slots, band_slopes, links[n], points + n,
                                 is_stepped, trace);
                }
            }
        }
    }
}
