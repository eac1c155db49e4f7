/* A varied reaction apart from the assembly: its slopes for the length of a step, or its rates for
 * a typed motility. */
#include "density/varied_reaction.h"

#if FS_GENERAL

/* Stores the term of place alone that is layer `layer` of each block. */
PATCH_KERNEL fill_layer(const fs_scales scales, const fs_program program, const int layer,
                        const int layer_count, const int count, GLOBAL const fs_mesh *meshes,
                        GLOBAL const int *maps, GLOBAL const fs_block *blocks,
                        GLOBAL const fs_instruction *code, GLOBAL const real *numbers,
                        GLOBAL real *layers)
{
    const formulas all = {code, numbers};
    FOR_EACH_PATCH (item, count) {
        const int slot = FS_FIRST_SLOT + item;
        const fs_block block = blocks[slot];
        const grid_view grid = view_of(meshes[block.depth], maps);
        const placing where = placing_of(scales, meshes, block.depth);
        const patch at = patch_of_block(&grid, block, 1, true);
        GLOBAL real *stored = layers + (size_t)(slot * layer_count + layer) * FS_RATES_A_BLOCK;
        FOR_EACH_BATCH (batch, at.pitch * at.rows) {
            registers values ALIGNED;
            place_batch(&where, at.i - 1, at.j - 1, at.pitch, batch, &values);
            evaluate(all, program, layers, batch.end - batch.first, &values);
            FOR_EACH_IN_BATCH (m, batch) {
                stored[batch.first + m] = values.of[program.results[0]][m];
            }
        }
    }
}

PATCH_KERNEL evaluate_reaction(const fs_law species, const fs_step step, const fs_scales scales,
                               const fs_program program, const int layer_count,
                               const int are_slopes, const int count, GLOBAL const fs_mesh *meshes,
                               GLOBAL const int *maps, GLOBAL const fs_block *blocks,
                               GLOBAL const fs_content *contents, GLOBAL const fs_roles *roles,
                               GLOBAL const float *shares, GLOBAL const real *phi,
                               GLOBAL const real *u, GLOBAL const float *change,
                               GLOBAL const float *bend, GLOBAL const fs_node_state *ghosts,
                               GLOBAL const fs_piece *table, GLOBAL const fs_instruction *code,
                               GLOBAL const real *numbers, GLOBAL const real *layers,
                               GLOBAL float *rates, GLOBAL fs_block_terms *findings)
{
    LOCAL stencil_memory memory ALIGNED;
    LOCAL reaction_memory own ALIGNED;
    const hierarchy levels = {meshes, maps, blocks, contents, roles};
    const equations all = {
        .species = &species, .step = &step, .phi = phi, .state = {u, change, bend}, .table = table};
    const varied_reaction formula = {{code, numbers}, program, scales, layers,
                                     layer_count,     shares,  &own};
    assembly in = assembly_of(all, &memory, 0);
    FOR_EACH_PATCH (item, count) {
        const int slot = FS_FIRST_SLOT + item;
        take_block(&in, levels, slot);
        if (MAY_SKIP(in.kind == VACANT)) {
            continue;
        }
        gather_state(&in, levels, ghosts);
        find_rates(&in, &formula, levels);
        tally_rates(&in, &formula, levels, are_slopes, findings + slot);
        store_rates(&in, &formula, !are_slopes, rates);
    }
}

#endif
