/* The record of a step. Sums have a fixed order, whatever the work-group size. */
#include "along_front.h"
#include "grid.h"

/* Folds the tallies of each column into its first. The launch has a row for each kind of tally. */
KERNEL fold_tallies(const fs_parameters p, GLOBAL real *tallies)
{
    const int nx = p.x.nodes;
    FOR_EACH_ROW (kind, FS_TALLIES) {
        GLOBAL real *total = tallies + kind * nx;
        for (int group = 1; group * FS_ROWS_PER_TALLY < p.y.nodes; ++group) {
            GLOBAL const real *part = total + group * FS_TALLIES * nx;
            VECTORISE
            for (int i = FIRST_COLUMN; i < END_COLUMN(p); ++i) {
                const real extreme =
                    kind == FS_TALLY_MIN ? lesser(total[i], part[i]) : greater(total[i], part[i]);
                total[i] = kind < FS_TALLY_MIN ? total[i] + part[i] : extreme;
            }
        }
    }
}

INLINE void clear_record(real *record)
{
    for (int k = 0; k < FS_RECORD_COUNTS; ++k) {
        record[k] = k < FS_RECORD_SUMS ? 0 : -HUGE_REAL;
    }
}

INLINE void raise_to(real *entry, real value)
{
    *entry = greater(*entry, value);
}

INLINE void raise_position(real *entry, real column, real offset)
{
    if ((column - entry[0]) + (offset - entry[1]) > 0) {
        entry[0] = column;
        entry[1] = offset;
    }
}

INLINE void record_column(const fs_parameters *p, real *record, GLOBAL const real *tallies, int i)
{
    const int nx = p->x.nodes;
    record[FS_RECORD_MASS] += trapezium_weight(p->x, i) * tallies[FS_TALLY_MASS * nx + i];
    record[FS_RECORD_AREA] += trapezium_weight(p->x, i) * tallies[FS_TALLY_AREA * nx + i];
    raise_to(record + FS_RECORD_MINUS_U_MIN, -tallies[FS_TALLY_MIN * nx + i]);
    raise_to(record + FS_RECORD_U_MAX, tallies[FS_TALLY_MAX * nx + i]);
    raise_to(record + FS_RECORD_RESIDUAL, tallies[FS_TALLY_RESIDUAL * nx + i]);
}

/* The nodes count whole quarter cells; each arc corrects that for the cell which it cuts. */
INLINE void record_point(real *record, GLOBAL const fs_link *links, GLOBAL const fs_point *points,
                         GLOBAL const real *front_density, GLOBAL const real *front_speed, int n)
{
    const int end = end_of_chord(links, n);
    const real length = points[n].length;
    const real turn = length * (points[n].curvature + points[end].curvature) / 2;
    const real area = points[n].area + turn * square(length) / 12;
    record[FS_RECORD_AREA] += area;
    record[FS_RECORD_MASS] += area * (front_density[n] + front_density[end]) / 2;
    record[FS_RECORD_PERIMETER] += length * (1 + square(turn) / 24);
    record[FS_RECORD_SPEED_SUM] += fabs(front_speed[n]);
    raise_to(record + FS_RECORD_MINUS_U_MIN, -front_density[n]);
    raise_to(record + FS_RECORD_MINUS_FRONT_U_MIN, -front_density[n]);
    raise_to(record + FS_RECORD_U_MAX, front_density[n]);
    raise_to(record + FS_RECORD_MINUS_SPEED_MIN, -front_speed[n]);
    raise_to(record + FS_RECORD_SPEED_MAX, front_speed[n]);
    raise_to(record + FS_RECORD_SPEED_CHANGE, fabs(front_speed[n] - points[n].old_speed));
    if (links[n].axis == 0) {
        raise_position(record + FS_RECORD_MINUS_X_MIN, -(real)links[n].i, -points[n].offset);
        raise_position(record + FS_RECORD_X_MAX, (real)links[n].i, points[n].offset);
    }
}

INLINE void merge_record(real *record, GLOBAL const real *part)
{
    for (int k = 0; k < FS_RECORD_MAXIMA_END; ++k) {
        record[k] = k < FS_RECORD_SUMS ? record[k] + part[k] : greater(record[k], part[k]);
    }
    for (int k = FS_RECORD_MAXIMA_END; k < FS_RECORD_COUNTS; k += 2) {
        raise_position(record + k, part[k], part[k + 1]);
    }
}

INLINE void store_record(GLOBAL real *destination, const real *record)
{
    for (int k = 0; k < FS_RECORD_COUNTS; ++k) {
        destination[k] = record[k];
    }
}

/* `records` has room for one record a lane; the first ends as the total. */
KERNEL make_record(const fs_parameters p, GLOBAL const int *counts, GLOBAL const real *tallies,
                   GLOBAL const fs_link *links, GLOBAL const fs_point *points,
                   GLOBAL const real *front_density, GLOBAL const real *front_speed,
                   GLOBAL real *records)
{
    FOR_EACH_IN_GROUP (lane, FS_LANES) {
        real record[FS_RECORD_COUNTS];
        clear_record(record);
        for (int i = lane; i < p.x.nodes; i += FS_LANES) {
            record_column(&p, record, tallies, i);
        }
        for (int n = lane; n < counts[FS_COUNT_POINTS]; n += FS_LANES) {
            record_point(record, links, points, front_density, front_speed, n);
        }
        store_record(records + lane * FS_RECORD_SIZE, record);
    }
    GROUP_BARRIER();
    for (int lanes = FS_LANES / 16; lanes > 0; lanes /= 16) {
        FOR_EACH_IN_GROUP (lane, lanes) {
            real record[FS_RECORD_COUNTS];
            clear_record(record);
            for (int part = 0; part < 16; ++part) {
                merge_record(record, records + (lane + part * lanes) * FS_RECORD_SIZE);
            }
            store_record(records + lane * FS_RECORD_SIZE, record);
        }
        GROUP_BARRIER();
    }
    FOR_EACH_IN_GROUP (k, FS_COUNTS) {
        records[FS_RECORD_COUNTS + k] = (real)counts[k];
    }
}
