/* The term  -div(u w),  where w = drift + grad attraction, one axis at a time. The flux through a
 * face takes u from upstream, with Koren's limiter. A node gives no more than its `spare`, so that
 * it keeps half of its density, and BDF2 then keeps it positive. */
#include "formula/elementary.h"
#include "grid/interpolation.h"
#include "model/equation.h"
#include "walk/tally.h"

#if FS_GENERAL

/* Stores the density, which is NaN where the field does not live or is not current, and the rate at
 * which a node can spare it. Next to the front that has no limit. */
PATCH_KERNEL store_cargo(const fs_equation field, const fs_step step, const fs_scales scales,
                         const int is_signed, const int count, GLOBAL const fs_mesh *meshes,
                         GLOBAL const fs_block *blocks, GLOBAL const fs_overlap *overlaps,
                         GLOBAL const real *phi, GLOBAL const real *u, GLOBAL const float *change,
                         GLOBAL const float *second_change, GLOBAL const fs_piece *table,
                         GLOBAL real *planes)
{
    const state_arrays state = {u, change, second_change, 0};
    GLOBAL real *cargo = planes + (size_t)FS_PLANE_CARGO * (size_t)scales.plane_nodes;
    GLOBAL real *spare = planes + (size_t)FS_PLANE_SPARE * (size_t)scales.plane_nodes;
    const real of_last = (1 + 2 * step.ratio) / (1 + step.ratio) / 2;
    const real of_gain = square(step.ratio) / (1 + step.ratio);
    FOR_EACH_PATCH (item, count) {
        const int slot = FS_FIRST_SLOT + item;
        const block_rule rule = rule_of(field.side, meshes, blocks[slot], slot, phi, overlaps);
        const bool is_coarse = rule.block.depth > 0;
        FOR_EACH_BETWEEN (k, rule.first_node, rule.first_node + FS_BLOCK_NODES) {
            const fs_node_state node = state_at(state, k);
            const node_past past = past_of(&step, node);
            const real last = density_of(&field, table, past.w - past.change);
            const real older = density_of(&field, table, past.w - past.change - past.before);
            cargo[k] = density_of(&field, table, extrapolated(step.guess, node));
            spare[k] = is_signed
                           ? HUGE_REAL
                           : step.inverse * greater(FMA(of_gain, last - older, of_last * last), 0);
        }
        GROUP_BARRIER();
        FOR_EACH_IN_BOX (a, b, FS_BLOCK, is_coarse ? FS_BLOCK : 0) {
            const real density = cargo[rule.first_node + b * FS_BLOCK + a];
            cargo[rule.first_node + b * FS_BLOCK + a] =
                is_current(&rule, a, b) ? density : (real)QUIET_NAN;
        }
        FOR_EACH_BETWEEN (k, rule.first_node,
                          rule.first_node +
                              (is_coarse || field.side == FS_EVERYWHERE ? 0 : FS_BLOCK_NODES)) {
            const real density = cargo[k];
            const real most = spare[k];
            cargo[k] = is_inhabited(field.side, phi[k]) ? density : (real)QUIET_NAN;
            spare[k] = (int)(fabs(phi[k]) < 2) & (int)!field.is_immobile ? HUGE_REAL : most;
        }
    }
}

enum { LINE_HALO = 3, LINE_NODES = FS_BLOCK * (FS_BLOCK + 2 * LINE_HALO) };

/* A block's lines along one axis, each with a halo at both ends. Face k lies after node k. */
typedef struct {
    grid_view grid, coarse;
    fs_block block;
    int slot, side, axis;
    int length, lines; /* within the domain */
    int pitch, stride; /* from row to row, and along a line */
} block_lines;

INLINE int in_lines(const block_lines *at, int a, int b)
{
    return LINE_HALO * at->stride + b * at->pitch + a;
}

INLINE int along_line(const block_lines *at, int line, int m)
{
    return at->axis == 0 ? in_lines(at, m, line) : in_lines(at, line, m);
}

/* A ghost comes from the next level, or else is `outside`, as is a node that the field lacks. */
INLINE void gather_lines(const block_lines *at, GLOBAL const real *plane, bool has_ghosts,
                         real outside, LOCAL real *to)
{
    FOR_EACH_IN_BOX (a, b, FS_BLOCK, at->lines > 0 ? FS_BLOCK : 0) {
        to[in_lines(at, a, b)] = plane[at->slot * FS_BLOCK_NODES + b * FS_BLOCK + a];
    }
    GROUP_BARRIER();
    FOR_EACH_IN_GROUP (k, 2 * LINE_HALO * at->lines) {
        const grid_place place = place_of(k, 2 * LINE_HALO);
        const int m = place.column < LINE_HALO ? place.column - LINE_HALO
                                               : at->length + place.column - LINE_HALO;
        const int i = wrap(at->grid.x, at->block.i + (at->axis == 0 ? m : place.row));
        const int j = wrap(at->grid.y, at->block.j + (at->axis == 0 ? place.row : m));
        const int slot = slot_at(&at->grid, i, j);
        const bool is_read = m > -LINE_HALO && m < at->length + LINE_HALO - 1;
        to[along_line(at, place.row, m)] =
            is_stored(slot) ? plane[node_in(slot, i, j)]
            : has_ghosts && is_read && is_coarser(at->side, slot)
                ? value_from_above(&at->grid, &at->coarse, plane, i, j)
                : outside;
    }
    GROUP_BARRIER();
}

/* Nothing crosses a wall, so the faces beyond it mirror those within. */
INLINE void reflect_at_walls(const block_lines *at, LOCAL real *speeds)
{
    const fs_axis axis = at->axis == 0 ? at->grid.x : at->grid.y;
    const int first = at->axis == 0 ? at->block.i : at->block.j;
    const int last = axis.nodes - 1 - first;
    FOR_EACH_IN_BOX (line, m, at->lines, axis.periodic ? 0 : LINE_HALO - 1) {
        if (first == 0) {
            speeds[along_line(at, line, -1 - m)] = -speeds[along_line(at, line, m)];
        }
        if (last + m <= at->length) {
            speeds[along_line(at, line, last + m)] = -speeds[along_line(at, line, last - 1 - m)];
        }
    }
    GROUP_BARRIER();
}

/* Across the axis of a body of revolution, a speed counts by its face's aperture, and a spare by
 * its node's volume. */
INLINE void revolve_lines(const block_lines *at, real cell, LOCAL real *speeds, LOCAL real *spare)
{
    const bool is_radial = at->axis == 1 && is_revolved(at->grid.y);
    FOR_EACH_STRIP (first, end, b, FS_BLOCK, is_radial ? FS_BLOCK + 2 * LINE_HALO : 0) {
        const int j = at->block.j - LINE_HALO + b;
        const real aperture = aperture_after(at->grid.y, cell, j);
        const real volume = volume_of_row(at->grid.y, cell, j);
        FOR_EACH_ALONG (a, first, end) {
            const real most = spare[b * FS_BLOCK + a];
            speeds[b * FS_BLOCK + a] *= aperture;
            spare[b * FS_BLOCK + a] = most < HUGE_REAL ? most * volume : most;
        }
    }
    GROUP_BARRIER();
}

/* Beside an obstacle, a speed counts by its face's open share, and a spare by that of its cell. */
INLINE void bar_lines(const block_lines *at, bool is_barred, GLOBAL const fs_shore_node *shore,
                      LOCAL real *speeds, LOCAL real *spare)
{
    const int length = at->length + 2 * LINE_HALO;
    FOR_EACH_IN_GROUP (index, is_barred ? length * at->lines : 0) {
        const grid_place place = place_of(index, length);
        const int m = place.column - LINE_HALO;
        const int i = at->block.i + (at->axis == 0 ? m : place.row);
        const int j = at->block.j + (at->axis == 0 ? place.row : m);
        const fs_axis x = at->grid.x;
        const fs_axis y = at->grid.y;
        const int k = along_line(at, place.row, m);
        speeds[k] *= at->axis == 0 ? shore[shore_node_at(&at->grid, lower_end(x, i), j)].east
                                   : shore[shore_node_at(&at->grid, i, lower_end(y, j))].north;
        spare[k] *= spare[k] < HUGE_REAL
                        ? shore[shore_node_at(&at->grid, wrap(x, i), wrap(y, j))].volume
                        : 1;
    }
    GROUP_BARRIER();
}

/* 1 over the volumes of a node, and of its neighbours along the line. */
typedef struct {
    real lower, own, higher;
} inverse_volumes;

INLINE inverse_volumes volumes_round(const block_lines *at, real cell, int b)
{
    const inverse_volumes plane = {1, 1, 1};
    if (at->axis == 0 || !is_revolved(at->grid.y)) {
        return plane;
    }
    const int j = at->block.j + b;
    const inverse_volumes revolved = {1 / volume_of_row(at->grid.y, cell, j - 1),
                                      1 / volume_of_row(at->grid.y, cell, j),
                                      1 / volume_of_row(at->grid.y, cell, j + 1)};
    return revolved;
}

/* The density on a face, from the nodes along the flow. The first of them may be unknown. */
INLINE real carried(real far, real near, real next, bool is_limited)
{
    const real behind = near - far;
    const real ahead = next - near;
    const real koren = minmod(minmod(behind, ahead), (behind + 2 * ahead) * (R(1.0) / 6));
    return near + ((int)is_finite(behind) & (int)is_limited ? koren : ahead / 2);
}

/* Turns each face's speed into its flux, and each node's spare into the most density that a face
 * may carry from it. An axis takes half of the spare. What comes from beyond the ground is
 * `on_front`. */
INLINE void find_fluxes(const block_lines *at, bool is_limited, real on_front,
                        LOCAL const real *cargo, LOCAL real *spare, LOCAL real *faces)
{
    const int s = at->stride;
    const int end = at->lines > 0 ? LINE_NODES - s : 0;
    FOR_EACH_BETWEEN (k, s, end) {
        const real outflow = greater(faces[k], 0) + greater(-faces[k - s], 0);
        const real most = spare[k] / (2 * outflow + TINY_SUM);
        spare[k] = spare[k] < HUGE_REAL ? most : (real)INFINITY;
    }
    GROUP_BARRIER();
    FOR_EACH_BETWEEN (k, s, end - s) {
        const bool is_forward = faces[k] > 0;
        const real before = cargo[k - s], low = cargo[k], high = cargo[k + s],
                   after = cargo[k + 2 * s];
        const real most_low = spare[k], most_high = spare[k + s];
        const real near = is_forward ? low : high;
        const real most = is_forward ? most_low : most_high;
        const real usual =
            carried(is_forward ? before : after, near, is_forward ? high : low, is_limited);
        const real density = is_finite(usual) ? usual : is_finite(near) ? near : on_front;
        faces[k] *= is_finite(most) ? greater(lesser(density, most), 0) : density;
    }
    GROUP_BARRIER();
}

/* Where a neighbour is missing, a node takes the outflow of the next one within, which is smooth.
 * By the share `upwind` it keeps its own, which is stable where diffusion is weak. Behind a
 * face that an obstacle closes, none is missed. */
INLINE real outflow_at(LOCAL const real *cargo, LOCAL const real *flux, int s, inverse_volumes per,
                       bool is_coarse, bool is_barred, real upwind)
{
    const bool has_low = (int)is_finite(cargo[-s]) | ((int)is_barred & (int)(flux[-s] == 0));
    const bool has_high = (int)is_finite(cargo[s]) | ((int)is_barred & (int)(flux[0] == 0));
    const real own = per.own * (flux[0] - flux[-s]);
    const real lower = per.lower * (flux[-s] - flux[-2 * s]);
    const real higher = per.higher * (flux[s] - flux[0]);
    const real without = is_coarse ? 0 : own;
    const real within = (int)has_low & (int)is_finite(cargo[-2 * s])   ? lower
                        : (int)has_high & (int)is_finite(cargo[2 * s]) ? higher
                                                                       : without;
    const real outflow =
        (int)has_low & (int)has_high ? own : between(within, own, is_coarse ? 0 : upwind);
    return (int)is_finite(*cargo) & (int)is_finite(outflow) ? outflow : 0;
}

/* Each column's weighted sum, or else its largest size. */
INLINE void sum_lines(const block_lines *at, const block_rule *rule, LOCAL const real *values,
                      bool is_sum, LOCAL real *columns)
{
    const int width = at->axis == 0 ? at->length : at->lines;
    const int height = at->axis == 0 ? at->lines : at->length;
    FOR_EACH_IN_GROUP (a, FS_BLOCK) {
        real found = 0;
        for (int b = 0; a < width && b < height; ++b) {
            const real share = share_at(rule, rule->block.depth > 0, a, b) * open_share(rule, a, b);
            const real value = share != 0 ? values[in_lines(at, a, b)] : 0;
            found = is_sum ? FMA(weight_of_row(rule, true, b) * share, value, found)
                           : greater(fabs(value), found);
        }
        columns[a] = is_sum && a < width ? found * weight_of_column(rule, true, a) : found;
    }
    GROUP_BARRIER();
}

/* Adds the term to the rates. */
PATCH_KERNEL add_drift(const fs_equation field, const fs_scales scales, const real upwind,
                       const int axis, const int has_attraction, const int has_drift,
                       const int is_limited, const int count, GLOBAL const fs_mesh *meshes,
                       GLOBAL const int *directory, GLOBAL const fs_block *blocks,
                       GLOBAL const fs_overlap *overlaps, GLOBAL const real *phi,
                       GLOBAL const fs_shore_node *shore, GLOBAL const real *planes,
                       GLOBAL float *rates, GLOBAL fs_finding *findings)
{
    LOCAL real cargo[LINE_NODES] ALIGNED;
    LOCAL real faces[LINE_NODES] ALIGNED;
    LOCAL real other[LINE_NODES] ALIGNED;
    LOCAL real speeds[FS_BLOCK];
    LOCAL real sums[FS_BLOCK];
    const size_t nodes = (size_t)scales.plane_nodes;
    FOR_EACH_PATCH (item, count) {
        const int slot = FS_FIRST_SLOT + item;
        const fs_block block = blocks[slot];
        if (MAY_SKIP(!counts_any(field.side, block))) {
            continue;
        }
        const block_rule rule = rule_of(field.side, meshes, block, slot, phi, overlaps);
        const int width = lesser_int(FS_BLOCK, rule.x.nodes - block.i);
        const int height = lesser_int(FS_BLOCK, rule.y.nodes - block.j);
        const block_lines at = {view_of(meshes[block.depth], directory),
                                view_of(meshes[block.depth + 1], directory),
                                block,
                                slot,
                                field.side,
                                axis,
                                axis == 0 ? width : height,
                                !counts_any(field.side, block) ? 0
                                : axis == 0                    ? height
                                                               : width,
                                axis == 0 ? FS_BLOCK + 2 * LINE_HALO : FS_BLOCK,
                                axis == 0 ? 1 : FS_BLOCK};
        const real cell = scales.spacing * (axis == 0 ? rule.cell_x : rule.cell_y);
        const real per_speed = scales.per_rate * scales.density / cell;
        const int s = at.stride;
        FOR_EACH_BETWEEN (k, 0, LINE_NODES) {
            cargo[k] = faces[k] = other[k] = 0;
        }
        GROUP_BARRIER();
        for (int is_drift = !has_attraction; is_drift <= has_drift; ++is_drift) {
            gather_lines(&at, planes + (is_drift ? FS_PLANE_DRIFT : FS_PLANE_ATTRACTION) * nodes,
                         true, 0, other);
            FOR_EACH_BETWEEN (k, 0, LINE_NODES - s) {
                faces[k] += is_drift ? per_speed / 2 * (other[k] + other[k + s])
                                     : per_speed / cell * (other[k + s] - other[k]);
            }
            GROUP_BARRIER();
        }
        reflect_at_walls(&at, faces);
        gather_lines(&at, planes + FS_PLANE_CARGO * nodes, true, (real)QUIET_NAN, cargo);
        FOR_EACH_BETWEEN (k, 0, LINE_NODES - s) {
            const real speed = faces[k];
            other[k] = is_finite(cargo[k] + cargo[k + s]) ? speed : 0;
        }
        GROUP_BARRIER();
        sum_lines(&at, &rule, other, false, speeds);
        gather_lines(&at, planes + FS_PLANE_SPARE * nodes, false, HUGE_REAL, other);
        revolve_lines(&at, rule.cell_y, faces, other);
        const bool is_barred =
            is_ashore(block.content) && block.depth == 0 && !field.is_held_ashore;
        bar_lines(&at, is_barred, shore, faces, other);
        find_fluxes(&at, is_limited, field.on_front, cargo, other, faces);
        FOR_EACH_STRIP (first, end, b, width, at.lines > 0 ? height : 0) {
            const inverse_volumes per = volumes_round(&at, rule.cell_y, b);
            FOR_EACH_ALONG (a, first, end) {
                const int k = in_lines(&at, a, b);
                other[k] =
                    outflow_at(cargo + k, faces + k, s, per, block.depth > 0, is_barred, upwind);
            }
            for (int a = first; is_ashore(block.content) && a < end; ++a) {
                const real open = rule.overlap->shares[b * FS_BLOCK + a];
                const bool is_solid = open == 0 && is_leaf(&rule, block.depth > 0, a, b);
                other[in_lines(&at, a, b)] *= is_solid ? 0 : is_barred && open > 0 ? 1 / open : 1;
            }
            FOR_EACH_ALONG (a, first, end) {
                const int k = in_lines(&at, a, b);
                rates[rule.first_node + b * FS_BLOCK + a] -= (float)other[k];
            }
        }
        GROUP_BARRIER();
        sum_lines(&at, &rule, other, true, sums);
        FOR_EACH_IN_GROUP (leader, 1) {
            GLOBAL fs_finding *finding = findings + slot * FS_FINDINGS + FS_FOUND_FLOW_X + axis;
            finding->sum = finding->most = 0;
            for (int a = 0; a < FS_BLOCK; ++a) {
                finding->sum -= sums[a];
                finding->most = greater(finding->most, speeds[a]);
            }
        }
    }
}

#endif
