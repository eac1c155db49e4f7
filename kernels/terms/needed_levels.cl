/* Marks the quadrants that varied terms need. The density alone would not do: a coarse level could
 * miss a narrow feature, and so never grow rough. Each level is therefore judged whole, from the
 * finest up, whether it is stored or not. */
#include "formula/evaluator.h"
#include "grid/blocks.h"
#include "shared/roughness.h"
#include "walk/patches.h"

#if FS_GENERAL

enum { SAMPLED_HALO = 2, SAMPLED_SIDE = FS_BLOCK + 2 * SAMPLED_HALO };

/* Along one axis, how the next level would see a term. The reaction errs there by its fourth
 * difference, and the diffusivity by its second and its first. */
INLINE real coarser_roughness(LOCAL const real *v, int stride, bool is_diffusivity, real cell_share)
{
    const real fourth =
        fourth_difference(v[-2 * stride], v[-stride], v[0], v[stride], v[2 * stride]);
    const real second = (v[-stride] - v[0]) + (v[stride] - v[0]);
    return is_diffusivity ? 4 * FMA(cell_share / 2, fabs(v[stride] - v[-stride]), fabs(second))
                          : 16 * fabs(fourth);
}

/* Beyond a wall it is NaN, which is never rough. */
INLINE void sample_term(formulas all, fs_program program, const placing *where, const patch *at,
                        real density, LOCAL real *samples)
{
    FOR_EACH_BATCH (batch, at->pitch * at->rows) {
        registers values ALIGNED;
        place_batch(where, at->i - at->halo, at->j - at->halo, at->pitch, batch, &values);
        FOR_EACH_IN_BATCH (m, batch) {
            values.of[FS_OP_U][m] = density;
        }
        evaluate(all, program, nothing_stored(all), batch, &values);
        FOR_EACH_IN_BATCH (m, batch) {
            samples[batch.first + m] = values.of[program.results[0]][m];
        }
    }
    GROUP_BARRIER();
    const bool nears_edge = lesser_int(at->i, at->j) == 0 || at->i + at->pitch > where->x.nodes ||
                            at->j + at->rows > where->y.nodes;
    FOR_EACH_IN_GROUP (place, nears_edge ? at->pitch * at->rows : 0) {
        const grid_place node = place_of(place, at->pitch);
        if ((!where->x.periodic &&
             (unsigned)(at->i - at->halo + node.column) >= (unsigned)where->x.nodes) ||
            (!where->y.periodic &&
             (unsigned)(at->j - at->halo + node.row) >= (unsigned)where->y.nodes)) {
            samples[place] = (real)QUIET_NAN;
        }
    }
    GROUP_BARRIER();
}

/* The reaction is taken at one `density`, and counts as of at least `least_rate`. `cell_share` is
 * the level's spacing over the field's length. With `skips_vacant` only its present ground is
 * judged. */
PATCH_KERNEL mark_rough_terms(const int side, const fs_scales scales, const real tolerance,
                              const real cell_share, const real density, const real least_rate,
                              const fs_program reaction, const fs_program diffusivity,
                              const int depth, const int skips_vacant, GLOBAL const fs_mesh *meshes,
                              GLOBAL const int *directory, GLOBAL const fs_block *blocks,
                              GLOBAL const fs_instruction *code, GLOBAL const real *numbers,
                              GLOBAL fs_block_marks *wanted)
{
    LOCAL real samples[SAMPLED_SIDE * SAMPLED_SIDE] ALIGNED;
    LOCAL int is_rough[2 * FS_BLOCK];
    const formulas all = {code, numbers};
    const fs_mesh mesh = meshes[depth];
    const fs_mesh fine = meshes[greater_int(depth - 1, 0)];
    const grid_view grid = view_of(mesh, directory);
    const placing where = placing_of(scales, meshes, depth);
    FOR_EACH_PATCH (cell, mesh.x.blocks * mesh.y.blocks) {
        const grid_place place = place_of(cell, mesh.x.blocks);
        const fs_block block = {
            .i = place.column * FS_BLOCK, .j = place.row * FS_BLOCK, .depth = depth};
        const bool counts = !skips_vacant || holds(side, blocks[grid.directory[cell]].content);
        FOR_EACH_BETWEEN (k, 0, 2 * FS_BLOCK) {
            is_rough[k] = 0;
        }
        for (int is_diffusivity = 0; is_diffusivity < 2; ++is_diffusivity) {
            const fs_program program = is_diffusivity ? diffusivity : reaction;
            const patch at =
                patch_of_block(&grid, block, SAMPLED_HALO, counts && program.takes_place);
            const real least = is_diffusivity ? 0 : least_rate;
            sample_term(all, program, &where, &at, density, samples);
            FOR_EACH_STRIP (first, end, upper, at.width, 2) {
                for (int b = upper * FS_QUADRANT;
                     b < lesser_int((upper + 1) * FS_QUADRANT, at.height); ++b) {
                    FOR_EACH_ALONG (a, first, end) {
                        LOCAL const real *v = samples + in_patch(&at, a, b);
                        const real allowed = tolerance * greater(fabs(v[0]), least);
                        is_rough[upper * FS_BLOCK + a] |=
                            (int)(coarser_roughness(v, 1, is_diffusivity, cell_share) > allowed) |
                            (int)(coarser_roughness(v, at.pitch, is_diffusivity, cell_share) >
                                  allowed);
                    }
                }
            }
            GROUP_BARRIER();
        }
        FOR_EACH_IN_GROUP (leader, 1) {
            int found = 0;
            for (int k = 0; k < 2 * FS_BLOCK; ++k) {
                found |= is_rough[k] * FS_MARK_KEEP << k / FS_QUADRANT;
            }
            for (int quadrant = 0; depth > 0 && quadrant < 4; ++quadrant) {
                const int i = 2 * block.i + (quadrant & 1) * FS_BLOCK;
                const int j = 2 * block.j + (quadrant >> 1) * FS_BLOCK;
                if (i < fine.x.nodes && j < fine.y.nodes && wanted[cell_at(&fine, i, j)] != 0) {
                    found |= (FS_MARK_KEEP | FS_MARK_SPLIT) << quadrant;
                }
            }
            wanted[mesh.first_cell + cell] = (fs_block_marks)found;
        }
    }
}

#endif
