/* Evaluates a formula, which the host has compiled. Each instruction
 * takes a whole batch of places, so that a CPU spends its time in vector loops. */
#ifndef FS_FORMULA_H
#define FS_FORMULA_H

#include "formula/elementary.h"
#include "grid/grid.h"
#include "shared/maps.h"
#include "walk/batches.h"

typedef struct {
    GLOBAL const fs_instruction *code;
    GLOBAL const real *numbers; /* the terms of time alone, and then the maps */
} formulas;

typedef struct {
    real of[FS_REGISTERS][BATCH];
} registers;

INLINE real chosen(real condition, real first, real second)
{
    return condition != 0 ? first : second;
}

INLINE real mixed(real share, real first, real second)
{
    const real blend = between(second, first, share);
    return share == 1 ? first : share == 0 ? second : blend;
}

/* Places that lie between the second and the third of four nodes in a line. */
typedef struct {
    int nodes[4][BATCH];
    real share[BATCH];
} edge_places;

/* The arrays start at the batch's first node, unless it lies on `edges`. */
typedef struct {
    GLOBAL const real *layers, *planes;
    int plane_nodes;
    const edge_places *edges;
} stored_values;

/* For a program of place, time and the density alone. */
INLINE stored_values nothing_stored(formulas all)
{
    const stored_values none = {all.numbers, all.numbers, 0, 0};
    return none;
}

/* A cubic, within the range of its nodes. A line's error changes from edge to edge, and as a value
 * on the front would leave one of first order in the slope. */
INLINE real on_edge(real before, real start, real end, real after, real share)
{
    const real second = between((before - start) + (end - start), (start - end) + (after - end),
                                (1 + share) * (R(1.0) / 3));
    const real value = between(start, end, share) - share * (1 - share) / 2 * second;
    return lesser(greater(value, lesser(lesser(before, start), lesser(end, after))),
                  greater(greater(before, start), greater(end, after)));
}

/* Returns where the values lie, which is `to` unless they can be read in place. */
INLINE const real *load_plane(stored_values stored, int plane, node_batch batch, real *to)
{
    GLOBAL const real *from = stored.planes + (size_t)plane * (size_t)stored.plane_nodes;
    const edge_places *edges = stored.edges;
    if (edges != 0) {
        for (int m = 0; m < size_of(batch); ++m) {
            to[m] = on_edge(from[edges->nodes[0][m]], from[edges->nodes[1][m]],
                            from[edges->nodes[2][m]], from[edges->nodes[3][m]], edges->share[m]);
        }
        return to;
    }
    FETCH_AHEAD(from, FETCH_DISTANCE, BATCH);
    FOR_EACH_ALONG (m, 0, READS_IN_PLACE ? 0 : size_of(batch)) {
        to[m] = from[m];
    }
    return READS_IN_PLACE ? IN_PLACE(from) : to;
}

/* sign (factor b) + offset, which rounds as the formula's own steps would. */
typedef struct {
    real factor, sign, offset;
} linear_form;

/* An offset of -0 adds nothing, even to a zero. */
INLINE linear_form form_of(GLOBAL const real *numbers, fs_linear linear)
{
    const real offset = linear.term == FS_NONE ? R(-0.0) : numbers[linear.term];
    const linear_form form = {linear.factor == FS_NONE ? 1 : numbers[linear.factor],
                              linear.kind == FS_FROM_NUMBER ? -1 : 1,
                              linear.kind == FS_LESS_NUMBER ? -offset : offset};
    return form;
}

INLINE real formed(linear_form form, real b)
{
    return FMA(form.sign, form.factor * b, form.offset);
}

/* The caller sets the registers of the inputs. */
static void evaluate(formulas all, fs_program program, stored_values stored, node_batch batch,
                     registers *values)
{
    const real *places[FS_REGISTERS]; /* of the registers' values */
    for (int k = 0; READS_IN_PLACE && k < FS_INPUT_REGISTERS; ++k) {
        places[k] = values->of[k];
    }
#define OPERAND(k) (READS_IN_PLACE ? places[k] : values->of[k])
    for (int line = program.first; line < program.first + program.count; ++line) {
        const fs_instruction instruction = all.code[line];
        const bool is_leaf = instruction.operation <= FS_OP_VARIABLE;
        const real *a = OPERAND(is_leaf ? 0 : instruction.a);
        const bool has_more = instruction.operation > FS_OP_CURVE;
        const real *b = OPERAND(has_more ? instruction.b : 0);
        const real *c = OPERAND(has_more ? instruction.c : 0);
        const linear_form form = form_of(all.numbers, instruction.linear);
        real *to = values->of[instruction.to];
        const real *place = to;
#define OPERATION(name, value)                                                                     \
    case FS_OP_##name:                                                                             \
        FOR_EACH_IN_BATCH (m, batch) {                                                             \
            to[m] = (value);                                                                       \
        }                                                                                          \
        break
#define QUICK_OPERATION(name, value)                                                               \
    case FS_OP_##name:                                                                             \
        SET_BATCH(to, m, batch, value)                                                             \
        break
        /* NOLINTBEGIN(bugprone-branch-clone): the check does not look inside a vector loop. */
        switch (instruction.operation) {
            QUICK_OPERATION(NUMBER, all.numbers[instruction.a]);
            OPERATION(MAP, map_at(all.numbers + instruction.a, instruction.b, instruction.c,
                                  values->of[FS_OP_X][m], values->of[FS_OP_Y][m]));
            OPERATION(LAYER, stored.layers[instruction.a * FS_BLOCK_NODES + m]);
        case FS_OP_VARIABLE:
            place = load_plane(stored, instruction.a, batch, to);
            break;
            QUICK_OPERATION(LINEAR, formed(form, a[m]));
        case FS_OP_CURVE:
            for (int m = 0; m < size_of(batch); ++m) {
                to[m] = curve_at(all.numbers + instruction.b, instruction.c, a[m]);
            }
            break;
            OPERATION(SQRT, sqrt(a[m]));
            OPERATION(EXP, exponential_less(a[m], 0));
            OPERATION(EXPM1, exponential_less(a[m], 1));
            OPERATION(LOG, logarithm(a[m]));
            OPERATION(LOG1P, logarithm_of_one_plus(a[m]));
            OPERATION(SIN, sine_ahead(a[m], 0));
            OPERATION(COS, sine_ahead(a[m], R(0.5)));
            OPERATION(TANH, hyperbolic_tangent(a[m]));
        case FS_OP_ERF:
            OPERATION(ERFC, error_function(a[m], instruction.operation == FS_OP_ERFC));
            OPERATION(IS_FINITE, is_finite(a[m]) ? 1 : 0);
            OPERATION(FLOOR, floor(a[m]));
            OPERATION(LESS, a[m] < b[m] ? 1 : 0);
            OPERATION(LESS_OR_EQUAL, a[m] <= b[m] ? 1 : 0);
            OPERATION(EQUAL, a[m] == b[m] ? 1 : 0);
            QUICK_OPERATION(ADD, a[m] + formed(form, b[m]));
            QUICK_OPERATION(SUBTRACT, a[m] - formed(form, b[m]));
            QUICK_OPERATION(MULTIPLY, a[m] * formed(form, b[m]));
            OPERATION(DIVIDE, a[m] / b[m]);
            QUICK_OPERATION(MIN, lesser(b[m], a[m]));
            QUICK_OPERATION(MAX, greater(b[m], a[m]));
            OPERATION(POWER, power_of(a[m], b[m]));
            OPERATION(ATAN2, angle_of(a[m], b[m]));
            OPERATION(CHOOSE, chosen(a[m], b[m], c[m]));
            OPERATION(MIX, mixed(a[m], b[m], c[m]));
        default:
            break;
        }
        /* NOLINTEND(bugprone-branch-clone) */
        if (READS_IN_PLACE) {
            places[instruction.to] = place;
        }
    }
    for (int k = 0; READS_IN_PLACE && k < 2; ++k) {
        real *result = values->of[program.results[k]];
        const real *place = places[program.results[k]];
        FOR_EACH_ALONG (m, 0, place == result ? 0 : size_of(batch)) {
            result[m] = place[m];
        }
    }
}

/* Where a level's nodes lie, in the user's units. */
typedef struct {
    fs_axis x, y;
    real cell_x, cell_y;
    fs_scales scales;
} placing;

INLINE placing placing_of(fs_scales scales, GLOBAL const fs_mesh *meshes, int depth)
{
    const fs_mesh mesh = meshes[depth];
    const placing where = {mesh.x, mesh.y, cell_size(mesh.x, meshes->x),
                           cell_size(mesh.y, meshes->y), scales};
    return where;
}

INLINE real x_of(const placing *where, int i)
{
    return ((real)i * where->cell_x + where->scales.shift) * where->scales.spacing;
}

INLINE real y_of(const placing *where, int j)
{
    return (real)j * where->cell_y * where->scales.spacing;
}

/* Sets x and y for a batch of a box that is `pitch` wide, and starts at the index (i, j). */
INLINE void place_batch(const placing *where, int i, int j, int pitch, node_batch batch,
                        registers *values)
{
    grid_place at = place_of(batch.first, pitch);
    for (int m = 0; m < size_of(batch); at.column = 0, ++at.row) {
        const int count = lesser_int(size_of(batch) - m, pitch - at.column);
        const int first = i + at.column;
        const real y = y_of(where, wrap(where->y, j + at.row));
        FOR_EACH_ALONG (n, 0, count) {
            values->of[FS_OP_X][m + n] = x_of(where, first + n);
            values->of[FS_OP_Y][m + n] = y;
        }
        for (int n = 0; (first < 0 || first + count > where->x.nodes) && n < count; ++n) {
            values->of[FS_OP_X][m + n] = x_of(where, wrap(where->x, first + n));
        }
        m += count;
    }
}

#endif
