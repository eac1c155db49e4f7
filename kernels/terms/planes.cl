/* A plane is an array over the graded grid, in the user's units. It holds something that terms
 * name, such as a field at the new time, or else a term that a stencil is about to read. */
#include "model/equation.h"
#include "terms/findings.h"
#include "terms/occupancy.h"

#if FS_GENERAL

/* Of the nodes round (i, j), that which lies deepest on the field's side. */
INLINE int deepest_neighbour(const grid_view *grid, int side, GLOBAL const real *phi, int i, int j)
{
    int deepest = node_at(grid, i, j);
    IN_TURN
    for (int m = 0; m < 9; ++m) {
        const grid_place at = place_of(m, 3);
        const int k =
            node_at(grid, wrap(grid->x, i + at.column - 1), wrap(grid->y, j + at.row - 1));
        deepest = sign_of(side) * (phi[k] - phi[deepest]) < 0 ? k : deepest;
    }
    return deepest;
}

/* A field that ends at the front goes a little beyond it: by its continuation, with a guess of its
 * own, or else as it is next `within`. */
PATCH_KERNEL store_field(const fs_equation field, const fs_guess guess, const fs_guess guess_beyond,
                         const fs_scales scales, const int plane, const int is_as_within,
                         const int which, const int count, GLOBAL const fs_mesh *meshes,
                         GLOBAL const int *directory, GLOBAL const fs_block *blocks,
                         GLOBAL const real *phi, GLOBAL const real *u, GLOBAL const float *change,
                         GLOBAL const float *second_change, GLOBAL const fs_piece *table,
                         GLOBAL real *planes)
{
    const state_arrays state = {u, change, second_change, 0};
    const grid_view grid = view_of(meshes[0], directory);
    GLOBAL real *to = planes + (size_t)plane * (size_t)scales.plane_nodes;
    FOR_EACH_PATCH (item, count) {
        const fs_block block = blocks[FS_FIRST_SLOT + item];
        const int first = (FS_FIRST_SLOT + item) * FS_BLOCK_NODES;
        const bool is_near = block.depth == 0 && (block.content & FS_NEAR_FRONT) != 0;
        const bool is_due = (which & (is_near ? FS_NEAR_BLOCKS : FS_FAR_BLOCKS)) != 0;
        const bool ends = is_due && is_near && field.side != FS_EVERYWHERE;
        const int end =
            first + (ends || (is_due && counts_any(field.side, block)) ? FS_BLOCK_NODES : 0);
        FOR_EACH_STRIP (left, right, b, FS_BLOCK,
                        field.has_motility ? 0 : (end - first) / FS_BLOCK) {
            const int start = first + b * FS_BLOCK;
            fetch_row_ahead(state, first, b);
            FETCH_AHEAD(to + start, FETCH_DISTANCE, FS_BLOCK);
            FOR_EACH_ALONG (a, left, right) {
                to[start + a] = scales.density * extrapolated(guess, state_at(state, start + a));
            }
        }
        FOR_EACH_BETWEEN (k, first, field.has_motility ? end : first) {
            to[k] = scales.density * table_density(table, extrapolated(guess, state_at(state, k)));
        }
        FOR_EACH_STRIP (left, right, b, FS_BLOCK, ends ? FS_BLOCK : 0) {
            const int start = first + b * FS_BLOCK;
            unsigned near = 0; /* the front, on its other side */
            for (int a = left; a < right; ++a) {
                const real within = to[start + a];
                const bool lives = is_inhabited(field.side, phi[start + a]);
                to[start + a] = lives ? within : scales.density * field.on_front;
                near |=
                    (int)!lives & (int)(fabs(phi[start + a]) < FS_DENSITY_REACH - 1) ? BIT(a) : 0;
            }
            FOR_EACH_BIT (a, near & existing_nodes(grid.x, grid.y, block, b)) {
                const int k = is_as_within ? deepest_neighbour(&grid, field.side, phi, block.i + a,
                                                               block.j + b)
                                           : start + a;
                const real w =
                    extrapolated(is_as_within ? guess : guess_beyond, state_at(state, k));
                to[start + a] = scales.density * density_of(&field, table, w);
            }
        }
    }
}

/* The share of each node's cell that lies inside the front. */
PATCH_KERNEL store_occupancy(const fs_scales scales, const int plane, const int count,
                             GLOBAL const fs_mesh *meshes, GLOBAL const int *directory,
                             GLOBAL const fs_block *blocks, GLOBAL const fs_overlap *overlaps,
                             GLOBAL const real *phi, GLOBAL real *planes)
{
    const grid_view grid = view_of(meshes[0], directory);
    FOR_EACH_PATCH (item, count) {
        const int slot = FS_FIRST_SLOT + item;
        const fs_block block = blocks[slot];
        const block_rule rule = rule_of(FS_INSIDE, meshes, block, slot, phi, overlaps);
        GLOBAL real *to = planes + (size_t)plane * (size_t)scales.plane_nodes + rule.first_node;
        const bool is_mixed =
            (block.content & FS_NEAR_FRONT) != 0 || !is_all_home(FS_INSIDE, block.content);
        FOR_EACH_BETWEEN (k, 0, is_mixed ? 0 : FS_BLOCK_NODES) {
            to[k] = holds(FS_INSIDE, block.content) ? 1 : 0;
        }
        FOR_EACH_IN_BOX (a, b, FS_BLOCK, is_mixed && block.depth > 0 ? FS_BLOCK : 0) {
            to[b * FS_BLOCK + a] = is_current(&rule, a, b) ? 1 : 0;
        }
        FOR_EACH_IN_GROUP (k, is_mixed && block.depth == 0 ? FS_BLOCK_NODES : 0) {
            const real level = phi[rule.first_node + k];
            const int i = block.i + (k & (FS_BLOCK - 1));
            const int j = block.j + k / FS_BLOCK;
            to[k] = fabs(level) < CUT_CELL_DEPTH && i < grid.x.nodes && j < grid.y.nodes
                        ? cell_of_node(&grid, phi, i, j).occupied
                    : is_occupied(level) ? 1
                                         : 0;
        }
    }
}

/* Evaluates a term for a field on that side, and notes it among so many `kinds` of findings. Unless
 * `plane` is FS_NONE it is stored, with `elsewhere` where it fails or the fields are not current.
 */
PATCH_KERNEL evaluate_term(const fs_scales scales, const fs_program program, const real elsewhere,
                           const int side, const int plane, const int kind, const int kinds,
                           const int count, GLOBAL const fs_mesh *meshes,
                           GLOBAL const fs_block *blocks, GLOBAL const fs_overlap *overlaps,
                           GLOBAL const real *phi, GLOBAL const fs_instruction *code,
                           GLOBAL const real *numbers, GLOBAL real *planes,
                           GLOBAL fs_finding *findings)
{
    LOCAL real term[FS_BLOCK_NODES] ALIGNED;
    LOCAL tally_columns columns ALIGNED;
    const formulas all = {code, numbers};
    FOR_EACH_PATCH (item, count) {
        const int slot = FS_FIRST_SLOT + item;
        const fs_block block = blocks[slot];
        const bool is_coarse = block.depth > 0;
        const bool is_needed =
            counts_any(side, block) || (!is_coarse && (block.content & FS_NEAR_FRONT) != 0);
        const int nodes = is_needed ? nodes_in_rows(meshes, block) : 0;
        const placing where = placing_of(scales, meshes, block.depth);
        const block_rule rule = rule_of(side, meshes, block, slot, phi, overlaps);
        FOR_EACH_BATCH (batch, nodes) {
            registers values ALIGNED;
            if (program.takes_place) {
                place_batch(&where, block.i, block.j, FS_BLOCK, batch, &values);
            }
            const stored_values stored = {numbers, planes + rule.first_node + batch.first,
                                          scales.plane_nodes, 0};
            evaluate(all, program, stored, batch, &values);
            FOR_EACH_IN_BATCH (m, batch) {
                term[batch.first + m] = values.of[program.results[0]][m];
            }
        }
        FOR_EACH_BETWEEN (k, nodes, FS_BLOCK_NODES) {
            term[k] = 0;
        }
        weigh_lines(&rule, false, &columns);
        const int rows = nodes / FS_BLOCK;
        GLOBAL real *to =
            planes + (size_t)greater_int(plane, 0) * (size_t)scales.plane_nodes + rule.first_node;
        FOR_EACH_STRIP (first, end, b, FS_BLOCK, plane == FS_NONE ? 0 : FS_BLOCK) {
            GLOBAL const fs_roles *row = rule.overlap->rows + b;
            const unsigned current = b >= rows   ? 0
                                     : is_coarse ? row->leaves[side] | row->fringe[side]
                                                 : ~0U;
            FOR_EACH_ALONG (a, first, end) {
                const real value = term[b * FS_BLOCK + a];
                to[b * FS_BLOCK + a] =
                    (int)has_bit(current, a) & (int)is_finite(value) ? value : elsewhere;
            }
        }
        GROUP_BARRIER();
        survey(&rule, rows, true, term, &columns);
        FOR_EACH_IN_GROUP (leader, 1) {
            GLOBAL fs_finding *finding = findings + slot * kinds + kind;
            finding->least = -columns.of[FS_TALLY_MINUS_MIN][0];
            finding->most = columns.of[FS_TALLY_MAX][0];
            note_sum(&rule, &where, term, &columns, finding);
        }
    }
}

#endif
