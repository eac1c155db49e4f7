/* A diffusivity on the faces of one level (multigrid/faces.h). It is a factor of place and time,
 * which may jump, times one that names fields, which may vanish. A face takes the harmonic mean of
 * the first, but not of the second, since that would pin a front at a zero. */
#include "formula/evaluator.h"
#include "grid/coast.h"
#include "grid/interpolation.h"
#include "model/equation.h"
#include "multigrid/coarse_faces.h"
#include "walk/patches.h"

#if FS_GENERAL

enum { SAMPLED_NODES = (FS_BLOCK + 2 * FS_SWEEPS + 1) * (FS_BLOCK + 2 * FS_SWEEPS + 2) };

/* A formula that fails leaves this, which the host takes for a fault. */
INLINE float usable_diffusivity(real share)
{
    return (int)(share > TINY_SQUARE) & (int)(share < HUGE_REAL) ? (float)share : (float)HUGE_REAL;
}

/* Two halves in series, which keeps the flux right across a jump. */
INLINE float harmonic_mean(float a, float b)
{
    return a * (2 * b / (a + b));
}

/* A field's own value falls to an edge along a line. What other fields leave behind it falls along
 * a parabola, over which the mean is Heron's. */
INLINE float mean_of_kind(int kind, float a, float b)
{
    const float heronian = (a + b + sqrt(a * b)) * (1.0F / 3);
    return either(kind == FS_MEAN_HARMONIC, harmonic_mean(a, b),
                  either(kind == FS_MEAN_PLAIN, (a + b) / 2, heronian));
}

enum { FACTOR_HALO = FS_SWEEPS + 1, FACTOR_SIDE = FS_BLOCK + 2 * FACTOR_HALO };

/* A ghost farther out than the next two matters only to the sweeps, and takes the nearest value. */
INLINE float factor_of_ghost(const grid_view *grid, const grid_view *coarse, const patch *at,
                             GLOBAL const real *factors, span s, int a, int b)
{
    const bool is_near =
        s.a + a >= -2 && s.a + a < at->width + 2 && s.b + b >= -2 && s.b + b < at->height + 2;
    const real factor = is_near ? value_from_above(grid, coarse, factors, s.i + a, s.j + b)
                                : value_at(coarse, factors, (s.i + a) / 2, (s.j + b) / 2);
    return (float)greater(factor, FS_LEAST_DIFFUSIVITY);
}

INLINE void gather_factors(const grid_view *grid, const grid_view *coarse, const patch *at,
                           int side, GLOBAL const real *factors, LOCAL float *to)
{
    FOR_EACH_SPAN (s, grid, at) {
        if (is_stored(s.slot)) {
            BY_WIDTH(s, FACTOR_HALO, to[place_in(s, a, b)] = (float)factors[node_in_span(s, a, b)])
            continue;
        }
        for (int b = 0; b < s.rows; ++b) {
            for (int a = 0; a < s.columns; ++a) {
                to[place_in(s, a, b)] = is_coarser(side, s.slot)
                                            ? factor_of_ghost(grid, coarse, at, factors, s, a, b)
                                            : 1;
            }
        }
    }
}

INLINE void revolve_faces(fs_axis y, real cell, const patch *at, int slot, GLOBAL float *faces)
{
    GLOBAL const float *shared = faces + first_face(y, slot, FS_FACES_Y);
    FOR_EACH_STRIP (first, end, b, at->pitch, is_revolved(y) ? at->rows : 0) {
        const row_apertures open = apertures_of(y, cell, at->j - FS_SWEEPS + b);
        GLOBAL float *south = faces + first_face(y, slot, FS_FACES_SOUTH) + b * at->pitch;
        GLOBAL float *north = faces + first_face(y, slot, FS_FACES_NORTH) + b * at->pitch;
        FOR_EACH_ALONG (a, first, end) {
            south[a] = (float)open.south * shared[(b - 1) * at->pitch + a];
            north[a] = (float)open.north * shared[b * at->pitch + a];
        }
    }
}

/* Of the face after index (i, j). A coarse level's serves only where the field is level. */
INLINE float aperture_at(const coast_view *coast, const grid_view *grid, int depth, int axis, int i,
                         int j)
{
    if (depth > 0) {
        const float low = openness_at(coast, depth, i, j);
        const float high = openness_at(coast, depth, i + 1 - axis, j + axis);
        return volume_of_openness(low < high ? low : high);
    }
    GLOBAL const fs_shore_node *node = shore_near(coast, 0, axis == 0 ? lower_end(grid->x, i) : i,
                                                  axis == 1 ? lower_end(grid->y, j) : j);
    return axis == 0 ? node->east : node->north;
}

/* Where obstacles hold the field, a node is wholly open or wholly in one. */
INLINE void find_volumes(const coast_view *coast, int depth, const level_pair *pair,
                         const patch *at, bool is_near, int slot, GLOBAL float *faces)
{
    const grid_view *grid = pair->coarse;
    GLOBAL float *volumes = faces + first_face(grid->y, slot, FS_VOLUMES);
    GLOBAL float *distances = faces + first_face(grid->y, slot, FS_SHORE_DISTANCES);
    FOR_EACH_BETWEEN (k, 0, has_obstacles(grid->y) && !is_near ? at->pitch * at->rows : 0) {
        volumes[k] = 1;
        distances[k] = FS_BAND;
    }
    FOR_EACH_IN_GROUP (k, is_near ? at->pitch * at->rows : 0) {
        const grid_place place = place_of(k, at->pitch);
        const int i = at->i - FS_SWEEPS + place.column;
        const int j = at->j - FS_SWEEPS + place.row;
        GLOBAL const fs_shore_node *node = shore_near(coast, depth, i, j);
        const float sampled = pair->field->is_held_ashore ? (float)(node->distance > 0)
                              : depth > 0 ? volume_of_openness(openness_at(coast, depth, i, j))
                                          : node->volume;
        volumes[k] = depth > 0 ? coarsened_volume(pair, i, j, sampled) : sampled;
        distances[k] = node->distance;
    }
}

/* With `has_factors`, the second factor is in the first of the planes. The program's second result
 * is the value at which obstacles hold the field. */
PATCH_KERNEL find_faces(const fs_equation field, const fs_scales scales, const fs_program program,
                        const fs_slots slots, const int has_factors, const int mean_kind,
                        const int coast_depth, GLOBAL const float *openness,
                        GLOBAL const fs_mesh *meshes, GLOBAL const int *directory,
                        GLOBAL const fs_block *blocks, GLOBAL const fs_shore_node *shore,
                        GLOBAL const fs_instruction *code, GLOBAL const real *numbers,
                        GLOBAL const real *planes, GLOBAL const fs_piece *table,
                        GLOBAL float *faces, GLOBAL fs_finding *findings)
{
    LOCAL float samples[SAMPLED_NODES] ALIGNED;
    LOCAL float factors[FACTOR_SIDE * FACTOR_SIDE] ALIGNED;
    LOCAL float largest[FS_BLOCK + 2 * FS_SWEEPS + 1];
    const formulas all = {code, numbers};
    const coast_view coast = {meshes, directory, shore, openness, coast_depth};
    FOR_EACH_PATCH (item, slots.count) {
        const int slot = slots.first + item;
        const fs_block block = blocks[slot];
        const grid_view grid = view_of(meshes[block.depth], directory);
        const grid_view fine = view_of(meshes[greater_int(block.depth - 1, 0)], directory);
        const placing where = placing_of(scales, meshes, block.depth);
        const patch at = patch_of_block(&grid, block, FS_SWEEPS,
                                        uses_faces(true, field.is_level, block.content));
        const int i = at.i - FS_SWEEPS;
        const int j = at.j - FS_SWEEPS - 1;
        const int pitch = at.pitch + 1;
        const bool is_near = is_ashore(block.content);
        const level_pair pair = {&field, &grid, &fine, faces};
        find_volumes(&coast, block.depth, &pair, &at, is_near, slot, faces);
        FOR_EACH_BATCH (batch, pitch * (at.rows + 2)) {
            registers values ALIGNED;
            place_batch(&where, i, j, pitch, batch, &values);
            evaluate(all, program, nothing_stored(all), batch, &values);
            FOR_EACH_IN_BATCH (m, batch) {
                samples[batch.first + m] = usable_diffusivity(values.of[program.results[0]][m]);
            }
            for (int m = 0; is_near && field.is_held_ashore && m < size_of(batch); ++m) {
                const grid_place place = place_of(batch.first + m, pitch);
                const real value = values.of[program.results[1]][m] / scales.density;
                if (place.column < at.pitch && place.row > 0 && place.row <= at.rows) {
                    faces[first_face(grid.y, slot, FS_SHORE_VALUES) +
                          (size_t)((place.row - 1) * at.pitch + place.column)] =
                        (float)potential_of(&field, table, value);
                }
            }
        }
        const grid_view coarse =
            view_of(meshes[lesser_int(block.depth + 1, FS_MOST_LEVELS - 1)], directory);
        const patch wide = patch_of_block(&grid, block, FACTOR_HALO, has_factors);
        gather_factors(&grid, &coarse, &wide, field.side, planes, factors);
        GROUP_BARRIER();
        GLOBAL const float *volumes = faces + first_face(grid.y, slot, FS_VOLUMES);
        for (int axis = 0; axis < 2; ++axis) {
            GLOBAL float *stored = faces + first_face(grid.y, slot, FS_FACES_X + axis) - at.pitch;
            FOR_EACH_STRIP (first, end, b, at.pitch, at.rows + 1) {
                LOCAL const float *row = samples + b * pitch;
                LOCAL const float *next = row + (axis == 0 ? 1 : pitch);
                FOR_EACH_ALONG (a, first, end) {
                    /* NOLINTNEXTLINE(clang-analyzer-core.CallAndMessage): the batches fill it. */
                    stored[b * at.pitch + a] = harmonic_mean(row[a], next[a]);
                }
                FOR_EACH_ALONG (a, first, has_factors ? end : 0) {
                    LOCAL const float *factor = factors + b * wide.pitch + a + 1;
                    const float beyond = factor[axis == 0 ? 1 : wide.pitch];
                    const float mean = mean_of_kind(mean_kind, *factor, beyond);
                    stored[b * at.pitch + a] =
                        greater_float(stored[b * at.pitch + a] * mean, FS_LEAST_DIFFUSIVITY);
                }
                for (int a = first; is_near && !field.is_held_ashore && a < end; ++a) {
                    stored[b * at.pitch + a] *=
                        aperture_at(&coast, &grid, block.depth, axis, i + a, j + b);
                }
                for (int a = first; block.depth > 0 && a < end; ++a) {
                    stored[b * at.pitch + a] =
                        coarsened_face(&pair, axis, i + a, j + b, stored[b * at.pitch + a]);
                }
                for (int a = first; block.depth > 0 && is_near && b > 0 && a < end; ++a) {
                    const int k = (b - 1) * at.pitch + a;
                    const int beyond =
                        lesser_int(k + (axis == 0 ? 1 : at.pitch), at.pitch * at.rows - 1);
                    if (field.seals_walls && volumes[k] > 0 && volumes[beyond] > 0 &&
                        crosses_wall(&pair, axis, i + a, j + b)) {
                        stored[b * at.pitch + a] = 0;
                    }
                }
            }
        }
        GROUP_BARRIER();
        revolve_faces(grid.y, where.cell_y, &at, slot, faces);
        FOR_EACH_IN_BOX (a, b, pitch, has_factors ? at.rows + 2 : 0) {
            samples[b * pitch + a] *= factors[b * wide.pitch + a + 1];
        }
        GROUP_BARRIER();
        FOR_EACH_IN_BOX (a, b, at.pitch, block.depth == 0 ? at.rows : 0) {
            faces[first_face(grid.y, slot, FS_RESISTANCES) + (size_t)(b * at.pitch + a)] =
                1 / samples[(b + 1) * pitch + a];
        }
        FOR_EACH_IN_GROUP (a, pitch) {
            float most = 0;
            for (int b = 0; b < at.rows + 2; ++b) {
                most = greater_float(most, samples[b * pitch + a]);
            }
            largest[a] = most;
        }
        GROUP_BARRIER();
        FOR_EACH_IN_GROUP (leader, 1) {
            float most = 0;
            for (int a = 0; a < pitch; ++a) {
                most = greater_float(most, largest[a]);
            }
            findings[slot * FS_FINDINGS + FS_FOUND_FACES].most = (real)most;
        }
    }
}

#endif
