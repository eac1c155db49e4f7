/* The record of a step. Sums have a fixed order, whatever the work-group size. */
#include "front/along_front.h"
#include "measure/wall_supply.h"
#include "model/model.h"
#include "shared/record.h"

INLINE void record_block(const fs_law *species, real *record, GLOBAL const real *tally,
                         GLOBAL const fs_block_terms *findings, int slot)
{
    if (fs_law_has_rates(species)) {
        raise_to(record + FS_RECORD_SLOPE, findings[slot].slope);
    }
    record[FS_RECORD_SUPPLY] +=
        fs_law_has_rates(species) ? findings[slot].reaction
        : fs_law_is_typed(species)
            ? tally[FS_TALLY_REACTION]
            : summed_reaction(species, tally[FS_TALLY_MASS], tally[FS_TALLY_SQUARES]);
    record[FS_RECORD_MASS] += tally[FS_TALLY_MASS];
    record[FS_RECORD_AREA] += tally[FS_TALLY_AREA];
    record[FS_RECORD_NODES] += tally[FS_TALLY_NODES];
    raise_to(record + FS_RECORD_MINUS_U_MIN, tally[FS_TALLY_MINUS_MIN]);
    raise_to(record + FS_RECORD_U_MAX, tally[FS_TALLY_MAX]);
    raise_to(record + FS_RECORD_RESIDUAL, tally[FS_TALLY_RESIDUAL]);
}

INLINE void record_history(real *record, GLOBAL const real *history)
{
    for (int k = 0; k < FS_TALLY_SUMS; ++k) {
        record[FS_RECORD_HISTORY + k] += history[k];
    }
    raise_to(record + FS_RECORD_RISE, history[FS_HISTORY_RISE]);
    raise_to(record + FS_RECORD_FADING, history[FS_HISTORY_FADING]);
}

/* Without tension a short ripple grows at q r, where r is the outer species' part of the speed less
 * the inner one's. */
INLINE void record_ripples(const fs_law *here, real *record, real length, real speed,
                           real end_speed, real usual_speed, real slope)
{
    const real shortest = R(0.1); /* cells: over less, the speed's slope is noise */
    const real growth = speed - 2 * speed_of_front(here, slope);
    record[FS_RECORD_DEVIATION] += length * ((speed + end_speed) / 2 - usual_speed);
    record[FS_RECORD_DEVIATION_SQUARES] += length * square((speed + end_speed) / 2 - usual_speed);
    record[FS_RECORD_SPEED_SLOPES] += square(end_speed - speed) / greater(length, shortest);
    record[FS_RECORD_ILL_LENGTH] += growth > 0 ? length : 0;
    record[FS_RECORD_ILL_SUM] += length * greater(growth, 0);
    raise_to(record + FS_RECORD_RIPPLE_SPEED, fabs(growth));
}

/* Through a length of front with the terms of point n. */
INLINE void record_flux(const fs_law *species, real *record, GLOBAL const fs_front_terms *terms,
                        int n, real length, real slope)
{
    const fs_law here = law_on_front(species, terms, n);
    const real flux = length * slope / here.diffusion_time;
    const real strength = here.stefan * here.peclet_per_speed;
    record[FS_RECORD_FLUX] += flux;
    record[FS_RECORD_PUSH] += strength * flux;
    record[FS_RECORD_STRENGTH_SUM] += strength * length;
}

/* The nodes count whole quarter cells; each arc corrects that for the cell which it cuts. */
INLINE void record_point(const fs_law *species, GLOBAL const fs_piece *table, real *record,
                         GLOBAL const fs_link *links, GLOBAL const fs_point *points,
                         GLOBAL const real *front_density, GLOBAL const real *front_speed,
                         GLOBAL const fs_slope_fit *fits, GLOBAL const fs_front_terms *terms, int n,
                         bool is_start)
{
    const int end = end_of_chord(links, n);
    const real length = points[n].length;
    const real turn = length * (points[n].curvature + points[end].curvature) / 2;
    const real area = side_of(species) * (points[n].area + turn * square(length) / 12);
    const real potential = potential_of(species, table, front_density[n]);
    const real jumps = is_start ? fits[n].jump + fits[end].jump : 0;
    const real density = (front_density[n] + front_density[end] + jumps) / 2;
    record[FS_RECORD_AREA] += area;
    record[FS_RECORD_MASS] += area * density;
    record[FS_RECORD_SUPPLY] +=
        area * (fs_law_has_rates(species)
                    ? terms[n].rate
                    : reaction_at(species, table, potential_of(species, table, density)));
    if (fs_law_varies(species, FS_VARIED_TERMS)) {
        record_flux(species, record, terms, n, length / 2, fits[n].slope);
        record_flux(species, record, terms, end, length / 2, fits[end].slope);
        raise_to(record + FS_RECORD_FRONT_KAPPA, fabs(terms[n].kappa));
        raise_to(record + FS_RECORD_MINUS_FRONT_DIFFUSIVITY, -terms[n].diffusivity);
    } else {
        record_flux(species, record, terms, n, length, (fits[n].slope + fits[end].slope) / 2);
    }
    record[FS_RECORD_PERIMETER] += length * (1 + square(turn) / 24);
    record[FS_RECORD_JUMP_SUM] +=
        is_start ? length * (fabs(fits[n].jump_strength) + fabs(fits[end].jump_strength)) / 2 : 0;
    record[FS_RECORD_SPEED_SUM] += length * (fabs(front_speed[n]) + fabs(front_speed[end])) / 2;
    raise_to(record + FS_RECORD_MINUS_U_MIN, -potential);
    raise_to(record + FS_RECORD_MINUS_FRONT_U_MIN, -front_density[n]);
    raise_to(record + FS_RECORD_U_MAX, potential);
    raise_to(record + FS_RECORD_FRONT_U_MAX, front_density[n]);
    raise_to(record + FS_RECORD_MINUS_SPEED_MIN, -front_speed[n]);
    raise_to(record + FS_RECORD_SPEED_MAX, front_speed[n]);
    raise_to(record + FS_RECORD_SPEED_CHANGE, fabs(front_speed[n] - points[n].old_speed));
    if (links[n].axis == 0) {
        raise_position(record + FS_RECORD_MINUS_X_MIN, -(real)links[n].i, -points[n].offset);
        raise_position(record + FS_RECORD_X_MAX, (real)links[n].i, points[n].offset);
    }
}

/* A lane's items, within its part's stretch of a list. */
/* NOLINTBEGIN(bugprone-macro-parentheses): the first argument is a name to declare. */
#define FOR_EACH_OF_LANE(k, total)                                                                 \
    for (int k##_a_part = (total) / parts + 1, k = part * k##_a_part + lane;                       \
         k < lesser_int((part + 1) * k##_a_part, total); k += FS_LANES)
/* NOLINTEND(bugprone-macro-parentheses) */

/* Each of the parts takes a stretch of the blocks and of the points, and its share of the held
 * nodes. */
TEAM_KERNEL
make_record(const fs_law species, const fs_step step, const real usual_speed, const int parts,
            const int is_loaded, const int has_histories, const int block_count, const int top,
            GLOBAL const fs_mesh *meshes, GLOBAL const int *maps, GLOBAL const fs_block *blocks,
            GLOBAL const fs_content *contents, GLOBAL const fs_roles *roles,
            GLOBAL const float *shares, GLOBAL const int *counts, GLOBAL const real *tallies,
            GLOBAL const real *histories, GLOBAL const fs_link *links,
            GLOBAL const fs_point *points, GLOBAL const real *front_density,
            GLOBAL const real *front_speed, GLOBAL const fs_slope_fit *fits, GLOBAL const real *phi,
            GLOBAL const real *u, GLOBAL const fs_piece *table, GLOBAL const float *change,
            GLOBAL const float *bend, GLOBAL const float *faces, GLOBAL const float *rates,
            GLOBAL const fs_block_terms *findings, GLOBAL const fs_front_terms *front_terms,
            GLOBAL real *records)
{
    const wall_fields on_walls = {table, u, faces, rates, change, bend, step};
    LOCAL real lanes[FS_LANES][FS_RECORD_COUNTS];
    FOR_EACH_GROUP (part, parts) {
        real record[FS_RECORD_COUNTS];
        FOR_EACH_IN_GROUP (lane, FS_LANES) {
            clear_record(record);
            FOR_EACH_OF_LANE (item, block_count) {
                const int slot = FS_FIRST_SLOT + item;
                const fs_block block = blocks[slot];
                if (fs_law_has_faces(&species)) {
                    raise_to(record + FS_RECORD_DIFFUSIVITY, findings[slot].diffusivity);
                }
                if (counts_any(&species, block, contents[slot])) {
                    record_block(&species, record, tallies + slot * FS_TALLIES, findings, slot);
                    if (has_histories) {
                        record_history(record, histories + slot * FS_HISTORIES);
                    }
                }
            }
            for (int depth = 0; depth <= top; ++depth) {
                const fs_mesh mesh = meshes[depth];
                const grid_view grid = view_of(mesh, maps);
                for (int k = part * FS_LANES + lane; k < fs_held_nodes(&mesh);
                     k += parts * FS_LANES) {
                    const wall_node node = held_node(&mesh, k);
                    const int slot = slot_at(&grid, node.i, node.j);
                    if (is_stored(slot) && counts_any(&species, blocks[slot], contents[slot])) {
                        const block_rule rule =
                            rule_of(&species, meshes, blocks[slot], slot, phi, roles, shares);
                        record[FS_RECORD_SUPPLY] +=
                            supply_of_node(&grid, &rule, on_walls, node.axis, node.i % FS_BLOCK,
                                           node.j % FS_BLOCK);
                    }
                }
            }
            FOR_EACH_OF_LANE (n, counts[FS_COUNT_POINTS]) {
                record_point(&species, table, record, links, points, front_density, front_speed,
                             fits, front_terms, n, is_loaded);
                if (species.outside == 0) {
                    const fs_law here = law_on_front(&species, front_terms, n);
                    record_ripples(&here, record, points[n].length, front_speed[n],
                                   front_speed[end_of_chord(links, n)], usual_speed, fits[n].slope);
                }
            }
            for (int k = 0; k < FS_RECORD_COUNTS; ++k) {
                lanes[lane][k] = record[k];
            }
        }
        GROUP_BARRIER();
        GLOBAL real *merged =
            records + FS_MOST_LEVELS + (species.outside * parts + part) * FS_RECORD_SIZE;
        FOR_EACH_IN_GROUP (k, FS_RECORD_COUNTS) {
            const int width = width_of_entry(k);
            const int last = width == 2 ? k + 1 : k;
            real entry[2] = {lanes[0][k], lanes[0][last]};
            for (int lane = 1; width > 0 && lane < FS_LANES; ++lane) {
                merge_entry(k, entry, lanes[lane][k], lanes[lane][last]);
            }
            for (int m = 0; m < width; ++m) {
                merged[k + m] = m == 0 ? entry[0] : entry[1];
            }
        }
        FOR_EACH_IN_GROUP (k, FS_COUNTS) {
            merged[FS_RECORD_COUNTS + k] = (real)counts[k];
        }
        GROUP_BARRIER();
    }
}
