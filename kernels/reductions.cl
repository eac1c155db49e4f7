/* The record of a step. Sums have a fixed order, whatever the work-group size. */
#include "along_front.h"
#include "grid.h"
#include "model.h"
#include "record.h"

INLINE void record_block(real *record, GLOBAL const real *tally)
{
    record[FS_RECORD_MASS] += tally[FS_TALLY_MASS];
    record[FS_RECORD_AREA] += tally[FS_TALLY_AREA];
    raise_to(record + FS_RECORD_MINUS_U_MIN, -tally[FS_TALLY_MIN]);
    raise_to(record + FS_RECORD_U_MAX, tally[FS_TALLY_MAX]);
    raise_to(record + FS_RECORD_RESIDUAL, tally[FS_TALLY_RESIDUAL]);
}

/* The nodes count whole quarter cells; each arc corrects that for the cell which it cuts. */
INLINE void record_point(const fs_parameters *p, GLOBAL const fs_piece *table, real *record,
                         GLOBAL const fs_link *links, GLOBAL const fs_point *points,
                         GLOBAL const real *front_density, GLOBAL const real *front_speed, int n)
{
    const int end = end_of_chord(links, n);
    const real length = points[n].length;
    const real turn = length * (points[n].curvature + points[end].curvature) / 2;
    const real area = side_of(p) * (points[n].area + turn * square(length) / 12);
    const real potential = potential_of(p, table, front_density[n]);
    record[FS_RECORD_AREA] += area;
    record[FS_RECORD_MASS] += area * (front_density[n] + front_density[end]) / 2;
    record[FS_RECORD_PERIMETER] += length * (1 + square(turn) / 24);
    record[FS_RECORD_SPEED_SUM] += fabs(front_speed[n]);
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

/* Each of `count` parts takes a stretch of the blocks and one of the points. */
KERNEL make_record(const fs_parameters p, GLOBAL const int *counts, GLOBAL const block_kind *kinds,
                   GLOBAL const real *tallies, GLOBAL const fs_link *links,
                   GLOBAL const fs_point *points, GLOBAL const real *front_density,
                   GLOBAL const real *front_speed, GLOBAL const fs_piece *table,
                   GLOBAL real *records)
{
    LOCAL real lanes[FS_LANES][FS_RECORD_COUNTS];
    const int blocks = blocks_across(p.x) * p.y.tiles;
    const int blocks_a_part = blocks / p.count + 1;
    const int points_a_part = counts[FS_COUNT_POINTS] / p.count + 1;
    FOR_EACH_GROUP (part, p.count) {
        real record[FS_RECORD_COUNTS];
        FOR_EACH_IN_GROUP (lane, FS_LANES) {
            clear_record(record);
            for (int block = part * blocks_a_part + lane;
                 block < lesser_int((part + 1) * blocks_a_part, blocks); block += FS_LANES) {
                if (kinds[block] != FS_BLOCK_VACANT) {
                    record_block(record, tallies + block * FS_TALLIES);
                }
            }
            for (int n = part * points_a_part + lane;
                 n < lesser_int((part + 1) * points_a_part, counts[FS_COUNT_POINTS]);
                 n += FS_LANES) {
                record_point(&p, table, record, links, points, front_density, front_speed, n);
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
                records[(p.outside * p.count + part) * FS_RECORD_SIZE + k] =
                    k < FS_RECORD_COUNTS ? record[k] : (real)counts[k - FS_RECORD_COUNTS];
            }
        }
        GROUP_BARRIER();
    }
}
