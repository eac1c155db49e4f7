/* A field's record of a step, in parts that the host merges. Sums have a fixed order, whatever the
 * work-group size. */
#include "front/along_front.h"
#include "grid/shore.h"
#include "measure/wall_supply.h"
#include "model/equation.h"
#include "shared/record.h"

INLINE void record_block(const fs_equation *field, real *record, GLOBAL const real *tally)
{
    record[FS_RECORD_SUPPLY] +=
        FMA(-field->crowding, tally[FS_TALLY_SQUARES], field->growth * tally[FS_TALLY_MASS]);
    record[FS_RECORD_MASS] += tally[FS_TALLY_MASS];
    record[FS_RECORD_AREA] += tally[FS_TALLY_AREA];
    record[FS_RECORD_VOLUME] += tally[FS_TALLY_VOLUME];
    record[FS_RECORD_NODES] += tally[FS_TALLY_NODES];
    raise_to(record + FS_RECORD_MINUS_U_MIN, tally[FS_TALLY_MINUS_MIN]);
    raise_to(record + FS_RECORD_U_MAX, tally[FS_TALLY_MAX]);
    raise_to(record + FS_RECORD_RESIDUAL, tally[FS_TALLY_RESIDUAL]);
}

/* A term that has failed makes the supply NaN. */
INLINE void record_findings(const fs_equation *field, real *record, GLOBAL const fs_finding *found,
                            bool counts)
{
    raise_to(record + FS_RECORD_DIFFUSIVITY, found[FS_FOUND_FACES].most);
    if (counts) {
        record[FS_RECORD_SUPPLY] += found[FS_FOUND_REACTION].sum;
        raise_to(record + FS_RECORD_SLOPE,
                 field->is_coupled ? -found[FS_FOUND_SLOPE].least : found[FS_FOUND_REACTION].most);
    }
    if (counts && field->is_coupled) {
        for (int kind = 0; kind < FS_FOUND_REACTION; ++kind) {
            record[FS_RECORD_SUPPLY] += 0 * found[kind].sum;
        }
        record[FS_RECORD_SUPPLY] += found[FS_FOUND_FLOW_X].sum + found[FS_FOUND_FLOW_Y].sum;
        record[FS_RECORD_SLOPE_SUM] += found[FS_FOUND_SLOPE].sum;
        raise_to(record + FS_RECORD_RISING_SLOPE, found[FS_FOUND_SLOPE].most);
        raise_to(record + FS_RECORD_FLOW,
                 greater(found[FS_FOUND_FLOW_X].most, found[FS_FOUND_FLOW_Y].most));
    }
}

INLINE void record_history(real *record, GLOBAL const real *history)
{
    for (int k = 0; k < FS_TALLY_SUMS; ++k) {
        record[FS_RECORD_HISTORY + k] += history[k];
    }
    raise_to(record + FS_RECORD_RISE, history[FS_HISTORY_RISE]);
    raise_to(record + FS_RECORD_FADING, history[FS_HISTORY_FADING]);
}

/* A chord of the front. Its radii are distances from the axis of revolution, and 1 on a plane. */
typedef struct {
    real turn;
    real open, length; /* the share of it that lies outside obstacles, and that part's length */
    bool starts_open, moves_ground; /* the second, if its start is near enough to open ground */
    real start_radius, end_radius;
    real arc_radius, area_radius; /* of the arc's centroid, and of the area that it corrects */
} chord_shape;

INLINE chord_shape shape_of_chord(const grid_view *grid, GLOBAL const fs_shore_node *shore,
                                  GLOBAL const fs_link *links, GLOBAL const fs_point *points, int n)
{
    const int end = end_of_chord(links, n);
    const real turn = points[n].length * (points[n].curvature + points[end].curvature) / 2;
    const real from = shore_of_point(grid, shore, links + n, points[n].offset).distance;
    const real to = shore_of_point(grid, shore, links + end, points[end].offset).distance;
    const real open = open_part(from, to);
    const chord_shape plane = {turn, open, open * points[n].length, from > 0, from > R(-0.5), 1, 1,
                               1,    1};
    if (!is_revolved(grid->y)) {
        return plane;
    }
    const real start = height_of_point(links, points, n);
    const real middle = start + points[n].chord_y / 2;
    const chord_shape revolved = {turn,
                                  open,
                                  plane.length,
                                  plane.starts_open,
                                  plane.moves_ground,
                                  start,
                                  start + points[n].chord_y,
                                  middle - turn * points[n].chord_x / 12,
                                  (middle + floor(middle) + R(0.5)) / 2};
    return revolved;
}

/* Without tension a short ripple grows at q r (front/stefan_law.cl). */
INLINE void record_ripples(real *record, GLOBAL const fs_point *point, chord_shape shape,
                           real speed, real end_speed, real usual_speed)
{
    const real shortest = R(0.1); /* cells: over less, the speed's slope is noise */
    const real length = shape.length;
    const real growth = speed - 2 * point->inner_speed;
    record[FS_RECORD_DEVIATION] += length * ((speed + end_speed) / 2 - usual_speed);
    record[FS_RECORD_DEVIATION_SQUARES] += length * square((speed + end_speed) / 2 - usual_speed);
    record[FS_RECORD_SPEED_SLOPES] +=
        shape.open * square(end_speed - speed) / greater(point->length, shortest);
    record[FS_RECORD_ILL_LENGTH] += growth > 0 ? length : 0;
    record[FS_RECORD_ILL_SUM] += length * greater(growth, 0);
    raise_to(record + FS_RECORD_RIPPLE_SPEED, shape.moves_ground ? fabs(growth) : 0);
}

INLINE void record_flux(real *record, GLOBAL const fs_trace *trace, real length, real radius)
{
    const real flux = length * radius * trace->slope / trace->diffusion_time;
    const real strength = trace->stefan * trace->peclet_per_speed;
    record[FS_RECORD_FLUX] += flux;
    record[FS_RECORD_PUSH] += strength * flux;
    record[FS_RECORD_STRENGTH_SUM] += strength * length;
}

/* The nodes count whole quarter cells; each arc corrects that for the cell which it cuts. */
INLINE void record_trace(const fs_equation *field, real *record, GLOBAL const fs_trace *from,
                         GLOBAL const fs_trace *to, GLOBAL const fs_point *point, chord_shape shape,
                         bool has_jump)
{
    const real length = shape.length;
    const real area =
        shape.open * from->sign * (point->area + shape.turn * square(point->length) / 12);
    const real volume = area * shape.area_radius;
    const real density = (from->density + to->density + (has_jump ? from->jump + to->jump : 0)) / 2;
    record[FS_RECORD_AREA] += area;
    record[FS_RECORD_VOLUME] += volume;
    record[FS_RECORD_MASS] += volume * density;
    record[FS_RECORD_SUPPLY] += volume * (logistic(field, density) + from->reaction);
    record_flux(record, from, length / 2, shape.start_radius);
    record_flux(record, to, length / 2, shape.end_radius);
    record[FS_RECORD_JUMP_SUM] +=
        has_jump ? length * (fabs(jump_strength(from)) + fabs(jump_strength(to))) / 2 : 0;
    raise_to(record + FS_RECORD_FRONT_STEFAN, fabs(from->stefan));
    raise_to(record + FS_RECORD_FRONT_DIFFUSION_TIME, from->diffusion_time);
    if (!shape.starts_open) {
        return;
    }
    raise_to(record + FS_RECORD_MINUS_U_MIN, -from->potential);
    raise_to(record + FS_RECORD_MINUS_FRONT_U_MIN, -from->density);
    raise_to(record + FS_RECORD_U_MAX, from->potential);
    raise_to(record + FS_RECORD_FRONT_U_MAX, from->density);
}

/* The mass of the ground that the front wins, as far as a term gives its value there. */
INLINE real swept_by(const fs_equation *field, GLOBAL const fs_trace *trace,
                     GLOBAL const fs_point *point, real speed)
{
    const real typed = trace->density - (field->on_front - field->tension * point->mean_curvature);
    return trace->sign * typed * speed * field->peclet_per_speed / field->diffusion_time;
}

INLINE void record_point(real *record, GLOBAL const fs_link *links, GLOBAL const fs_point *points,
                         GLOBAL const real *front_speed, int n, int end, chord_shape shape)
{
    const real arc = shape.length * (1 + square(shape.turn) / 24);
    record[FS_RECORD_PERIMETER] += arc;
    record[FS_RECORD_SURFACE] += arc * shape.arc_radius;
    record[FS_RECORD_SPEED_SUM] +=
        shape.length * (fabs(front_speed[n]) + fabs(front_speed[end])) / 2;
    if (!shape.moves_ground) {
        return;
    }
    raise_to(record + FS_RECORD_MINUS_SPEED_MIN, -front_speed[n]);
    raise_to(record + FS_RECORD_SPEED_MAX, front_speed[n]);
    raise_to(record + FS_RECORD_SPEED_CHANGE, fabs(front_speed[n] - points[n].old_speed));
    if (links[n].axis == 0 && shape.starts_open) {
        raise_position(record + FS_RECORD_MINUS_X_MIN, -(real)links[n].i, -points[n].offset);
        raise_position(record + FS_RECORD_X_MAX, (real)links[n].i, points[n].offset);
    }
}

/* A lane's items, within its part's range of a list. */
/* NOLINTBEGIN(bugprone-macro-parentheses): the first argument is a name to declare. */
#define FOR_EACH_OF_LANE(k, total)                                                                 \
    for (int k##_a_part = (total) / parts + 1, k = part * k##_a_part + lane;                       \
         k < lesser_int((part + 1) * k##_a_part, total); k += FS_LANES)
/* NOLINTEND(bugprone-macro-parentheses) */

typedef struct {
    real of[FS_LANES][FS_RECORD_COUNTS];
} lane_records;

INLINE void keep_lane(const real *record, int lane, LOCAL lane_records *lanes)
{
    for (int k = 0; k < FS_RECORD_COUNTS; ++k) {
        lanes->of[lane][k] = record[k];
    }
}

INLINE void merge_lanes(LOCAL const lane_records *lanes, GLOBAL real *merged)
{
    GROUP_BARRIER();
    FOR_EACH_IN_GROUP (k, FS_RECORD_COUNTS) {
        const int width = width_of_entry(k);
        const int last = width == 2 ? k + 1 : k;
        real entry[2] = {lanes->of[0][k], lanes->of[0][last]};
        for (int lane = 1; width > 0 && lane < FS_LANES; ++lane) {
            merge_entry(k, entry, lanes->of[lane][k], lanes->of[lane][last]);
        }
        for (int m = 0; m < width; ++m) {
            merged[k + m] = m == 0 ? entry[0] : entry[1];
        }
    }
    GROUP_BARRIER();
}

INLINE GLOBAL real *part_at(GLOBAL real *records, int index)
{
    return records + FS_MOST_LEVELS + index * FS_RECORD_SIZE;
}

/* Each of the `places` for a part takes a range of the blocks, and its share of the held nodes. */
TEAM_KERNEL record_blocks(const fs_equation field, const fs_step step, const fs_slots places,
                          const int has_histories, const int count, const int top,
                          GLOBAL const fs_mesh *meshes, GLOBAL const int *directory,
                          GLOBAL const fs_block *blocks, GLOBAL const fs_overlap *overlaps,
                          GLOBAL const real *tallies, GLOBAL const real *histories,
                          GLOBAL const fs_finding *findings, GLOBAL const real *phi,
                          GLOBAL const real *u, GLOBAL const float *change,
                          GLOBAL const float *second_change, GLOBAL const fs_piece *table,
                          GLOBAL const float *faces, GLOBAL real *records)
{
    const wall_arrays on_walls = {table, u, faces, change, second_change, step};
    const int parts = places.count;
    LOCAL lane_records lanes;
    FOR_EACH_GROUP (part, parts) {
        real record[FS_RECORD_COUNTS];
        FOR_EACH_IN_GROUP (lane, FS_LANES) {
            clear_record(record);
            FOR_EACH_OF_LANE (item, count) {
                const int slot = FS_FIRST_SLOT + item;
                const bool counts = counts_any(field.side, blocks[slot]);
                if (GENERAL(field.has_rates || field.has_faces)) {
                    record_findings(&field, record, findings + slot * FS_FINDINGS, counts);
                }
                if (counts) {
                    record_block(&field, record, tallies + slot * FS_TALLIES);
                }
                if (counts && has_histories) {
                    record_history(record, histories + slot * FS_HISTORIES);
                }
            }
            for (int depth = 0; depth <= top; ++depth) {
                const fs_mesh mesh = meshes[depth];
                const grid_view grid = view_of(mesh, directory);
                for (int k = part * FS_LANES + lane; k < fs_held_nodes(&mesh);
                     k += parts * FS_LANES) {
                    const wall_node node = held_node(&mesh, k);
                    const int slot = slot_at(&grid, node.i, node.j);
                    if (is_stored(slot) && counts_any(field.side, blocks[slot])) {
                        const block_rule rule =
                            rule_of(field.side, meshes, blocks[slot], slot, phi, overlaps);
                        record[FS_RECORD_SUPPLY] +=
                            supply_of_node(&field, &grid, &rule, on_walls, node.axis,
                                           node.i % FS_BLOCK, node.j % FS_BLOCK);
                    }
                }
            }
            keep_lane(record, lane, &lanes);
        }
        merge_lanes(&lanes, part_at(records, places.first + part));
    }
}

/* Each part takes a range of the points. The first field's record has the front's sums too. */
TEAM_KERNEL record_front(const fs_mesh mesh, GLOBAL const int *directory,
                         GLOBAL const fs_shore_node *shore, const fs_equation field,
                         const real usual_speed, const fs_slots places, const int is_loaded,
                         GLOBAL const int *counts, GLOBAL const fs_link *links,
                         GLOBAL const fs_point *points, GLOBAL const fs_trace *traces,
                         GLOBAL const real *front_speed, GLOBAL real *records)
{
    const grid_view grid = view_of(mesh, directory);
    const int parts = places.count;
    LOCAL lane_records lanes;
    FOR_EACH_GROUP (part, parts) {
        real record[FS_RECORD_COUNTS];
        FOR_EACH_IN_GROUP (lane, FS_LANES) {
            clear_record(record);
            FOR_EACH_OF_LANE (n, counts[FS_COUNT_POINTS]) {
                const int end = end_of_chord(links, n);
                const chord_shape shape = shape_of_chord(&grid, shore, links, points, n);
                record_trace(&field, record, traces + trace_of(&field, n),
                             traces + trace_of(&field, end), points + n, shape,
                             is_loaded || GENERAL(field.is_immobile));
                if (GENERAL(field.has_front_law)) {
                    record[FS_RECORD_FLUX] +=
                        shape.length / 2 *
                        (shape.start_radius * swept_by(&field, traces + trace_of(&field, n),
                                                       points + n, front_speed[n]) +
                         shape.end_radius * swept_by(&field, traces + trace_of(&field, end),
                                                     points + end, front_speed[end]));
                }
                if (field.row == 0) {
                    record_point(record, links, points, front_speed, n, end, shape);
                    record_ripples(record, points + n, shape, front_speed[n], front_speed[end],
                                   usual_speed);
                }
            }
            keep_lane(record, lane, &lanes);
        }
        merge_lanes(&lanes, part_at(records, places.first + part));
        FOR_EACH_IN_GROUP (k, FS_COUNTS) {
            part_at(records, places.first + part)[FS_RECORD_COUNTS + k] = (real)counts[k];
        }
    }
}
