/* The record of a step. Sums have a fixed order, whatever the work-group size. */
#include "front/along_front.h"
#include "grid/grid.h"
#include "model/model.h"
#include "shared/record.h"

INLINE void record_block(const fs_law *species, real *record, GLOBAL const real *tally)
{
    record[FS_RECORD_SUPPLY] += species->typed != 0 ? tally[FS_TALLY_REACTION]
                                                    : summed_reaction(species, tally[FS_TALLY_MASS],
                                                                      tally[FS_TALLY_SQUARES]);
    record[FS_RECORD_MASS] += tally[FS_TALLY_MASS];
    record[FS_RECORD_AREA] += tally[FS_TALLY_AREA];
    raise_to(record + FS_RECORD_MINUS_U_MIN, -tally[FS_TALLY_MIN]);
    raise_to(record + FS_RECORD_U_MAX, tally[FS_TALLY_MAX]);
    raise_to(record + FS_RECORD_RESIDUAL, tally[FS_TALLY_RESIDUAL]);
}

/* A held node passes its difference from the next one inward, and its own reaction does not count.
 * Even places are on the low wall across `axis`, and odd ones on the high wall. */
INLINE real supply_of_wall(const fs_mesh *grid, const fs_law *species, GLOBAL const fs_piece *table,
                           GLOBAL const real *phi, GLOBAL const real *u, int axis, int place)
{
    const fs_axis across = axis == 0 ? grid->x : grid->y;
    const fs_axis along = axis == 0 ? grid->y : grid->x;
    const int wall = (place & 1) * (across.nodes - 1);
    const int m = place >> 1;
    const int k = axis == 0 ? m * grid->x.nodes + wall : wall * grid->x.nodes + m;
    if (!is_held(across, wall) || !is_inhabited(species, phi[k])) {
        return 0;
    }
    const int inward = (wall == 0 ? 1 : -1) * (axis == 0 ? 1 : grid->x.nodes);
    const real own = reaction_at(species, table, u[k]) / 2;
    return trapezium_weight(along, m) *
           (is_held(along, m) ? -own / 2 : (u[k] - u[k + inward]) / species->diffusion_time - own);
}

INLINE int wall_places(fs_axis across, fs_axis along)
{
    return across.held_low || across.held_high ? 2 * along.nodes : 0;
}

/* The nodes count whole quarter cells; each arc corrects that for the cell which it cuts. */
INLINE void record_point(const fs_law *species, GLOBAL const fs_piece *table, real *record,
                         GLOBAL const fs_link *links, GLOBAL const fs_point *points,
                         GLOBAL const real *front_density, GLOBAL const real *front_speed,
                         GLOBAL const fs_slope_fit *fits, int n, bool is_start)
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
        area * reaction_at(species, table, potential_of(species, table, density));
    record[FS_RECORD_FLUX] +=
        length * (fits[n].slope + fits[end].slope) / (2 * species->diffusion_time);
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

/* Each of the parts takes a stretch of the blocks, of the points and of the walls. */
TEAM_KERNEL make_record(const fs_mesh grid, const fs_law species, const int parts,
                        const int is_loaded, GLOBAL const int *counts,
                        GLOBAL const fs_block_kind *kinds, GLOBAL const real *tallies,
                        GLOBAL const fs_link *links, GLOBAL const fs_point *points,
                        GLOBAL const real *front_density, GLOBAL const real *front_speed,
                        GLOBAL const fs_slope_fit *fits, GLOBAL const real *phi,
                        GLOBAL const real *u, GLOBAL const fs_piece *table, GLOBAL real *records)
{
    LOCAL real lanes[FS_LANES][FS_RECORD_COUNTS];
    FOR_EACH_GROUP (part, parts) {
        real record[FS_RECORD_COUNTS];
        FOR_EACH_IN_GROUP (lane, FS_LANES) {
            clear_record(record);
            FOR_EACH_OF_LANE (block, blocks_across(grid.x) * grid.y.tiles) {
                if (kinds[block] != FS_BLOCK_VACANT) {
                    record_block(&species, record, tallies + block * FS_TALLIES);
                }
            }
            FOR_EACH_OF_LANE (n, counts[FS_COUNT_POINTS]) {
                record_point(&species, table, record, links, points, front_density, front_speed,
                             fits, n, is_loaded);
            }
            FOR_EACH_OF_LANE (place, wall_places(grid.x, grid.y)) {
                record[FS_RECORD_SUPPLY] +=
                    supply_of_wall(&grid, &species, table, phi, u, 0, place);
            }
            FOR_EACH_OF_LANE (place, wall_places(grid.y, grid.x)) {
                record[FS_RECORD_SUPPLY] +=
                    supply_of_wall(&grid, &species, table, phi, u, 1, place);
            }
            for (int k = 0; k < FS_RECORD_COUNTS; ++k) {
                lanes[lane][k] = record[k];
            }
        }
        GROUP_BARRIER();
        FOR_EACH_IN_GROUP (leader, 1) {
            clear_record(record);
            for (int lane = 0; lane < FS_LANES; ++lane) {
                real other[FS_RECORD_COUNTS];
                for (int k = 0; k < FS_RECORD_COUNTS; ++k) {
                    other[k] = lanes[lane][k];
                }
                merge_record(record, other);
            }
            for (int k = 0; k < FS_RECORD_SIZE; ++k) {
                records[(species.outside * parts + part) * FS_RECORD_SIZE + k] =
                    k < FS_RECORD_COUNTS ? record[k] : (real)counts[k - FS_RECORD_COUNTS];
            }
        }
        GROUP_BARRIER();
    }
}
