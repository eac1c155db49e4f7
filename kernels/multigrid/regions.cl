/* Unless walls are sealed (straddling.h), a coarse level may join two regions that a wall parts.
 * Cycles then hardly move a region's mean, if nothing but a weak decay or a long step fixes it. So
 * each region is first shifted by the constant that makes its residuals sum to 0 (deflation).
 * And a region that is level, with no residual, is kept so. What a cycle leaves in an empty one is
 * tiny, but could feed another field's growth. */
#include "grid/history.h"
#include "grid/interpolation.h"
#include "grid/quadrature.h"
#include "model/equation.h"
#include "multigrid/faces.h"
#include "walk/strips.h"

#if FS_GENERAL

/* A block's rows, the whole shore, and the region of each of its open blocks. */
typedef struct {
    const fs_equation *field;
    float sigma; /* less the ballast */
    block_rule rule;
    grid_view finest;
    GLOBAL const fs_shore_node *shore;
    GLOBAL const int *block_regions;
    GLOBAL const float *wx, *decays;
    int width, height;
    bool is_mixed;
    int own; /* the region of its first node */
} region_block;

INLINE int region_under(const region_block *at, int a, int b)
{
    const block_rule *rule = &at->rule;
    const grid_place place =
        finest_place_near(&at->finest, rule->x, rule->y, rule->block.i + a, rule->block.j + b);
    const int node = shore_node_at(&at->finest, place.column, place.row);
    return node >= FS_BLOCK_NODES ? at->shore[node].region
                                  : at->block_regions[place.row / FS_BLOCK * at->finest.x.blocks +
                                                      place.column / FS_BLOCK];
}

INLINE region_block block_at(const fs_equation *field, real ballast, int slot,
                             GLOBAL const fs_mesh *meshes, GLOBAL const fs_block *blocks,
                             GLOBAL const fs_overlap *overlaps, GLOBAL const int *directory,
                             GLOBAL const fs_shore_node *shore, GLOBAL const int *block_regions,
                             GLOBAL const real *phi, GLOBAL const float *wx,
                             GLOBAL const float *decays)
{
    const fs_block block = blocks[slot];
    const grid_view level = view_of(meshes[block.depth], directory);
    const bool has_nodes = holds(field->side, block.leaves) || block.depth == 0;
    region_block found = {
        field,
        (float)(field->sigma - ballast),
        rule_of(field->side, meshes, block, slot, phi, overlaps),
        view_of(meshes[0], directory),
        shore,
        block_regions,
        wx,
        decays,
        lesser_int(FS_BLOCK, level.x.nodes - block.i),
        has_nodes ? lesser_int(FS_BLOCK, level.y.nodes - block.j) : 0,
        kind_of(&level, field->side, field->has_diagonal, block.content, block.i, block.j) == MIXED,
        FS_NONE};
    found.own = region_under(&found, 0, 0);
    return found;
}

/* A block off the shore lies in one region, its `own`. A coarse node counts only as a leaf. */
INLINE int region_of(const region_block *at, int a, int b)
{
    const block_rule *rule = &at->rule;
    return rule->block.depth > 0 && !is_leaf(rule, true, a, b) ? FS_NONE
           : is_ashore(rule->block.content)                    ? region_under(at, a, b)
                                                               : at->own;
}

/* What a leaf's row has been divided by, or 0 if it has no equation. */
INLINE float diagonal_of_leaf(const region_block *at, int k)
{
    const float cx = (float)(1 / square(at->rule.cell_x));
    const float cy = (float)(1 / square(at->rule.cell_y));
    return !at->is_mixed   ? (float)at->field->least_sigma + 2 * (cx + cy)
           : at->wx[k] > 0 ? cx / at->wx[k]
                           : 0;
}

/* By how much a leaf's residual falls when its whole region rises by 1. */
INLINE float sink_of(const region_block *at, int a, int b)
{
    const int k = at->rule.first_node + b * FS_BLOCK + a;
    const float decay = at->field->is_stiff ? at->decays[k] : 0;
    return open_share(&at->rule, a, b) * FMA((float)at->field->diffusion_time, decay, at->sigma);
}

typedef struct {
    int regions[FS_BLOCK_NODES];
    float weights[FS_BLOCK_NODES], residuals[FS_BLOCK_NODES], sinks[FS_BLOCK_NODES];
    real levels[FS_BLOCK_NODES]; /* HUGE_REAL if not at rest, and its opposite without a row */
} node_terms;

/* A front or a held wall anchors its region, as a sink without limit would. */
INLINE void note_node(const region_block *at, int a, int b, state_arrays state,
                      GLOBAL const float *r, LOCAL node_terms *terms)
{
    const block_rule *rule = &at->rule;
    const int m = b * FS_BLOCK + a;
    const int k = rule->first_node + m;
    const bool has_row = is_leaf(rule, rule->block.depth > 0, a, b);
    const bool is_anchor =
        !has_row || is_held(rule->x, rule->block.i + a) || is_held(rule->y, rule->block.j + b);
    const float weight = (float)(weight_of_column(rule, false, a) * weight_of_row(rule, false, b));
    const float diagonal = is_anchor ? 0 : diagonal_of_leaf(at, k);
    terms->regions[m] = region_of(at, a, b);
    terms->weights[m] = weight;
    terms->residuals[m] = diagonal > 0 ? weight * (diagonal * r[k]) : 0;
    terms->sinks[m] = is_anchor ? FS_BOUNDLESS_SINK : diagonal > 0 ? weight * sink_of(at, a, b) : 0;
    const bool rests = r[k] == 0 && state.change[k] == 0 && state.second_change[k] == 0;
    terms->levels[m] = !has_row ? -HUGE_REAL : rests ? state.u[k] : HUGE_REAL;
}

/* In the order of the nodes, so on every device alike. */
INLINE void sum_by_region(LOCAL const node_terms *terms, int width, int height,
                          GLOBAL fs_region_sum *sums)
{
    for (int entry = 0; entry < FS_REGIONS_A_BLOCK; ++entry) {
        const fs_region_sum unused = {FS_NONE, 0, 0, 0, 0, -HUGE_REAL, -HUGE_REAL};
        sums[entry] = unused;
    }
    for (int b = 0; b < height; ++b) {
        for (int m = b * FS_BLOCK, end = m + width; m < end;) {
            const int region = terms->regions[m];
            int entry = 0;
            while (entry < FS_REGIONS_A_BLOCK - 1 && sums[entry].region != (real)region &&
                   sums[entry].region != FS_NONE) {
                ++entry;
            }
            fs_region_sum sum = sums[entry];
            sum.region = (real)region;
            for (; m < end && terms->regions[m] == region; ++m) {
                sum.volume += (real)terms->weights[m];
                sum.residual += (real)terms->residuals[m];
                sum.unrest += (real)fabs(terms->residuals[m]);
                sum.sink += (real)terms->sinks[m];
                const real level = terms->levels[m];
                sum.most = greater(sum.most, level);
                sum.minus_least = greater(sum.minus_least, level > -HUGE_REAL ? -level : level);
            }
            if (region != FS_NONE) {
                sums[entry] = sum;
            }
        }
    }
}

PATCH_KERNEL sum_regions(const fs_equation field, const real ballast, const int count,
                         GLOBAL const fs_mesh *meshes, GLOBAL const fs_block *blocks,
                         GLOBAL const fs_overlap *overlaps, GLOBAL const int *directory,
                         GLOBAL const fs_shore_node *shore, GLOBAL const int *block_regions,
                         GLOBAL const real *phi, GLOBAL const float *wx, GLOBAL const float *decays,
                         GLOBAL const float *r, GLOBAL const real *u, GLOBAL const float *change,
                         GLOBAL const float *second_change, GLOBAL fs_region_sum *sums)
{
    LOCAL node_terms terms;
    const state_arrays state = {u, change, second_change, 0};
    FOR_EACH_PATCH (item, count) {
        const region_block at =
            block_at(&field, ballast, FS_FIRST_SLOT + item, meshes, blocks, overlaps, directory,
                     shore, block_regions, phi, wx, decays);
        FOR_EACH_STRIP (first, end, b, at.width, at.height) {
            for (int a = first; a < end; ++a) {
                note_node(&at, a, b, state, r, &terms);
            }
        }
        GROUP_BARRIER();
        FOR_EACH_IN_GROUP (leader, 1) {
            sum_by_region(&terms, at.width, at.height, sums + item * FS_REGIONS_A_BLOCK);
        }
    }
}

/* The residuals lose each region's shift before a cycle, and the values gain it after. */
PATCH_KERNEL shift_regions(const fs_equation field, const real ballast, const int is_after,
                           const int count, GLOBAL const fs_mesh *meshes,
                           GLOBAL const fs_block *blocks, GLOBAL const fs_overlap *overlaps,
                           GLOBAL const int *directory, GLOBAL const fs_shore_node *shore,
                           GLOBAL const int *block_regions, GLOBAL const real *phi,
                           GLOBAL const float *wx, GLOBAL const float *decays,
                           GLOBAL const fs_region_shift *shifts, GLOBAL float *r, GLOBAL real *u,
                           GLOBAL float *change, GLOBAL float *second_change)
{
    FOR_EACH_PATCH (item, count) {
        const region_block at =
            block_at(&field, ballast, FS_FIRST_SLOT + item, meshes, blocks, overlaps, directory,
                     shore, block_regions, phi, wx, decays);
        const bool stays =
            !is_ashore(at.rule.block.content) &&
            (at.own == FS_NONE || (shifts[at.own].by == 0 && isnan(shifts[at.own].level)));
        FOR_EACH_STRIP (first, end, b, at.width, stays ? 0 : at.height) {
            for (int a = first; a < end; ++a) {
                const int k = at.rule.first_node + b * FS_BLOCK + a;
                const int region = region_of(&at, a, b);
                if (region == FS_NONE || !is_leaf(&at.rule, at.rule.block.depth > 0, a, b)) {
                    continue;
                }
                const float by = (float)shifts[region].by;
                const float diagonal = by != 0 ? diagonal_of_leaf(&at, k) : 0;
                if (is_after && !isnan(shifts[region].level)) {
                    u[k] = shifts[region].level, change[k] = second_change[k] = 0;
                } else if (is_after && diagonal > 0) {
                    u[k] += (real)by, change[k] += by, second_change[k] += by;
                } else if (diagonal > 0) {
                    r[k] -= by * sink_of(&at, a, b) / diagonal;
                }
            }
        }
    }
}

#endif
