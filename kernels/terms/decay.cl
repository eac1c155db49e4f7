/* A stiff reaction is taken as  f - decay (u - g),  where decay is the falling part of its slope at
 * the guess g. So the decay joins sigma in the diagonal, and any step is stable. */
#include "grid/blocks.h"
#include "operator/rows.h"
#include "walk/strips.h"

#if FS_GENERAL

/* Gives the net rates at the present value. Rates that are new are left as they would be at the
 * last step's value, from which later cycles follow the same line. */
PATCH_KERNEL follow_decay(const fs_equation field, const fs_step step, const int is_new,
                          const int count, GLOBAL const fs_mesh *meshes,
                          GLOBAL const fs_block *blocks, GLOBAL const real *u,
                          GLOBAL const float *change, GLOBAL const float *second_change,
                          GLOBAL const fs_piece *table, GLOBAL const float *decays,
                          GLOBAL float *rates, GLOBAL float *net_rates, GLOBAL float *diagonals)
{
    const state_arrays state = {u, change, second_change, 0};
    FOR_EACH_PATCH (item, count) {
        const int slot = FS_FIRST_SLOT + item;
        const int first = slot * FS_BLOCK_NODES;
        const int nodes =
            counts_any(field.side, blocks[slot]) ? nodes_in_rows(meshes, blocks[slot]) : 0;
        FOR_EACH_BETWEEN (k, first, first + nodes) {
            const node_past past = past_of(&step, state_at(state, k));
            const real rise = field.has_motility ? table_density(table, past.w) -
                                                       table_density(table, past.w - past.change)
                                                 : past.change;
            const float lost = decays[k] * (float)rise;
            net_rates[k] = rates[k] - (is_new ? 0 : lost);
            rates[k] += is_new ? lost : 0;
            diagonals[k] = 0; /* until the front cuts the row */
        }
    }
}

/* Adds sigma and the decay to rows that were assembled without them. It leaves as `extra` what
 * multigrid's coarser levels are to add to their diagonal. */
PATCH_KERNEL add_decay(const fs_equation field, const int count, GLOBAL const fs_mesh *meshes,
                       GLOBAL const fs_block *blocks, GLOBAL const fs_overlap *overlaps,
                       GLOBAL const float *faces, GLOBAL const float *decays,
                       GLOBAL const float *diagonals, GLOBAL float *extra, GLOBAL float *r,
                       GLOBAL float *wx, GLOBAL float *wy)
{
    FOR_EACH_PATCH (item, count) {
        const int slot = FS_FIRST_SLOT + item;
        const fs_block block = blocks[slot];
        const fs_mesh mesh = meshes[block.depth];
        const bool has_faces = uses_faces(field.has_faces, field.is_level, block.content);
        const block_faces faced = faces_of(faces, mesh.x, mesh.y, has_faces ? slot : 0, block.i);
        const real cx = 1 / square(cell_size(mesh.x, meshes->x));
        const real cy = 1 / square(cell_size(mesh.y, meshes->y));
        FOR_EACH_STRIP (first, end, b, lesser_int(FS_BLOCK, mesh.x.nodes - block.i),
                        counts_any(field.side, block) ? lesser_int(FS_BLOCK, mesh.y.nodes - block.j)
                                                      : 0) {
            const unsigned leaves =
                block.depth > 0 ? overlaps[slot].rows[b].leaves[field.side] : ~0U;
            float stiffness[STRIP_LENGTH(FS_BLOCK)];
            float volumes[STRIP_LENGTH(FS_BLOCK)];
            FOR_EACH_ALONG (a, first, end) {
                stiffness[a - first] =
                    (float)stiffness_without_sigma(has_faces, faced, a, b, cx, cy);
                volumes[a - first] = (float)volume_of_node(has_faces, faced, a, b);
            }
            FOR_EACH_ALONG (a, first, end) {
                const int k = slot * FS_BLOCK_NODES + b * FS_BLOCK + a;
                const float diagonal = either(diagonals[k] > 0, diagonals[k],
                                              (float)(2 * (cx + cy)) * stiffness[a - first]);
                const float sigma = volumes[a - first] *
                                    FMA((float)field.diffusion_time, decays[k], (float)field.sigma);
                const bool is_unknown = (int)has_bit(leaves, a) & (int)(wx[k] > 0);
                const float kept = either(is_unknown, diagonal / (diagonal + sigma), 1);
                const float beyond =
                    greater_float(sigma / stiffness[a - first] - (float)field.least_sigma, 0);
                extra[k] = either(
                    has_bit(leaves, a),
                    either((int)is_unknown | (int)is_ashore(block.content), beyond, 0), extra[k]);
                r[k] *= kept, wx[k] *= kept, wy[k] *= kept;
            }
        }
    }
}

#endif
