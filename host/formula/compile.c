#include "formula/compile.h"

#include "base/system.h"

#include <string.h>

typedef struct {
    const fs_graph *graph;
    fs_layers *layers;
    fs_code *code;
    fs_program *program;
    int *uses_left;                /* of each node */
    fs_node holders[FS_REGISTERS]; /* the node whose value each register has, or -1 */
    int waiting[FS_REGISTERS];     /* instructions that are yet to read it as their operand */
} compiler;

size_t fs_first_number_of(const fs_graph *graph, int map)
{
    size_t first = (size_t)graph->count;
    for (int k = 0; graph->maps != NULL && k < map && k < graph->maps->count; ++k) {
        first += fs_map_size(&graph->maps->items[k]);
    }
    return first;
}

/* The layer that holds a node, which is added if there is room; or -1. */
static int layer_of(const compiler *work, fs_node node)
{
    fs_layers *layers = work->layers;
    if (layers == NULL || fs_depends(work->graph, node, ~FS_OF_PLACE)) {
        return -1;
    }
    int layer = 0;
    while (layer < layers->count && layers->nodes[layer] != node) {
        ++layer;
    }
    if (layer == layers->count && layer < FS_MOST_LAYERS) {
        layers->nodes[layers->count++] = node;
    }
    return layer < layers->count ? layer : -1;
}

static bool is_number(const compiler *work, fs_node node)
{
    return !fs_depends(work->graph, node, FS_OF_PLACE | FS_OF_U | FS_OF_FIELDS);
}

static const fs_linear as_it_is = {FS_NONE, FS_NONE, FS_PLUS};

static fs_instruction line_of(fs_operation operation, int a, int b, int c)
{
    return (fs_instruction){(int)operation, 0, a, b, c, as_it_is};
}

/* If a node is that operation with a number, gives the number, and goes on to the other operand. */
static bool peel(const compiler *work, fs_operation operation, fs_node *node, int *number)
{
    const fs_term_node *term = &work->graph->nodes[*node];
    const bool is_first = is_number(work, term->a);
    if (term->operation != operation || is_first == is_number(work, term->b) ||
        layer_of(work, *node) >= 0) {
        return false;
    }
    *number = is_first ? term->a : term->b;
    *node = is_first ? term->b : term->a;
    return true;
}

/* A node as a linear form of another, which it returns. Such numbers need no registers. */
static fs_node linear_in(const compiler *work, fs_node node, fs_linear *linear)
{
    const bool is_from_number = is_number(work, work->graph->nodes[node].a);
    *linear = as_it_is;
    if (!peel(work, FS_OP_ADD, &node, &linear->term) &&
        peel(work, FS_OP_SUBTRACT, &node, &linear->term)) {
        linear->kind = is_from_number ? FS_FROM_NUMBER : FS_LESS_NUMBER;
    }
    peel(work, FS_OP_MULTIPLY, &node, &linear->factor);
    return node;
}

static fs_instruction arithmetic_of(const compiler *work, fs_node node)
{
    const fs_term_node *term = &work->graph->nodes[node];
    fs_instruction line = line_of(FS_OP_LINEAR, 0, 0, 0);
    line.a = linear_in(work, node, &line.linear);
    if (line.a != node) {
        return line;
    }
    const bool swaps =
        term->operation != FS_OP_SUBTRACT && linear_in(work, term->b, &line.linear) == term->b;
    line = line_of(term->operation, swaps ? term->b : term->a, 0, 0);
    line.b = linear_in(work, swaps ? term->a : term->b, &line.linear);
    return line;
}

/* With nodes for its operands, unless it is a leaf. */
static fs_instruction instruction_of(const compiler *work, fs_node node)
{
    const fs_term_node *term = &work->graph->nodes[node];
    if (is_number(work, node)) {
        return line_of(FS_OP_NUMBER, node, 0, 0);
    }
    const int layer = term->operation < FS_OP_T ? -1 : layer_of(work, node);
    if (layer >= 0) {
        return line_of(FS_OP_LAYER, layer, 0, 0);
    }
    if (term->operation == FS_OP_VARIABLE) {
        int *after = &work->code->plane_after[(int)term->number];
        *after = *after > 0 ? *after : ++work->code->plane_count;
        return line_of(FS_OP_VARIABLE, *after - 1, 0, 0);
    }
    if (term->operation == FS_OP_MAP || term->operation == FS_OP_CURVE) {
        const fs_map *map = &work->graph->maps->items[(int)term->number];
        const int first = (int)fs_first_number_of(work->graph, (int)term->number);
        return term->operation == FS_OP_MAP ? line_of(FS_OP_MAP, first, map->columns, map->rows)
                                            : line_of(FS_OP_CURVE, term->a, first, map->columns);
    }
    return term->operation >= FS_OP_ADD && term->operation <= FS_OP_MULTIPLY
               ? arithmetic_of(work, node)
               : line_of(term->operation, term->a, term->b, term->c);
}

#define OPERAND_COUNT(line)                                                                        \
    ((line).operation >= FS_OP_CHOOSE   ? 3                                                        \
     : (line).operation >= FS_OP_LESS   ? 2                                                        \
     : (line).operation >= FS_OP_LINEAR ? 1                                                        \
                                        : 0)

static void count_uses(compiler *work, fs_node node)
{
    const fs_instruction line = instruction_of(work, node);
    const fs_node operands[] = {line.a, line.b, line.c};
    const bool is_first = work->uses_left[node]++ == 0;
    for (int k = 0; is_first && k < OPERAND_COUNT(line); ++k) {
        count_uses(work, operands[k]);
    }
}

/* One whose value is of no more use, or else one whose value can be computed again; or -1. */
static int free_register(const compiler *work)
{
    int found = -1;
    for (int k = FS_INPUT_REGISTERS; k < FS_REGISTERS; ++k) {
        if (work->waiting[k] == 0 &&
            (work->holders[k] < 0 || work->uses_left[work->holders[k]] <= 0)) {
            return k;
        }
        found = work->waiting[k] == 0 ? k : found;
    }
    return found;
}

static int register_of(const compiler *work, fs_node node)
{
    int home = FS_REGISTERS - 1;
    while (home >= 0 && work->holders[home] != node) {
        --home;
    }
    return home;
}

/* The tallest operand goes first, so that a long chain holds few registers. A number is set anew
 * for each use. */
static fs_status emit(compiler *work, fs_node node, int *home, fs_error *error)
{
    fs_instruction line = instruction_of(work, node);
    work->program->takes_place |= line.operation <= FS_OP_Y || line.operation == FS_OP_MAP;
    work->program->takes_density |= line.operation == FS_OP_U;
    --work->uses_left[node];
    *home = register_of(work, node);
    if (*home >= 0) {
        ++work->waiting[*home];
        return FS_OK;
    }
    int *const operands[] = {&line.a, &line.b, &line.c};
    const fs_term_node *nodes = work->graph->nodes;
    const int count = OPERAND_COUNT(line);
    int tallest = 0;
    for (int k = 1; k < count; ++k) {
        tallest = nodes[*operands[k]].height > nodes[*operands[tallest]].height ? k : tallest;
    }
    for (int k = 0; k < count; ++k) {
        int *operand = operands[(tallest + k) % count];
        FS_TRY(emit(work, *operand, operand, error));
    }
    for (int k = 0; k < count; ++k) {
        --work->waiting[*operands[k]];
    }
    *home = line.to = free_register(work);
    if (line.to < 0 || ++work->program->count > 4 * FS_MOST_NODES) {
        return FS_REFUSE(
            error,
            "it needs over %d partial results at once; simplify it, or give a part of it as a map",
            FS_REGISTERS - FS_INPUT_REGISTERS);
    }
    work->holders[line.to] = line.operation == FS_OP_NUMBER ? -1 : node;
    ++work->waiting[line.to];
    fs_code *code = work->code;
    FS_TRY(fs_reserve(&code->lines, &code->capacity, code->count + 1, sizeof line, error));
    code->lines[code->count++] = line;
    return FS_OK;
}

fs_status fs_compile(const fs_graph *graph, fs_node first, fs_node second, fs_layers *layers,
                     fs_code *code, fs_program *program, fs_error *error)
{
    int uses[graph->count];
    memset(uses, 0, sizeof uses);
    compiler work = {graph, layers, code, program, .uses_left = uses};
    for (int k = 0; k < FS_REGISTERS; ++k) {
        work.holders[k] = k < FS_INPUT_REGISTERS ? FS_NODE_X + k : -1;
    }
    *program = (fs_program){.first = (int)code->count};
    count_uses(&work, first);
    count_uses(&work, second);
    FS_TRY(emit(&work, first, &program->results[0], error));
    return emit(&work, second, &program->results[1], error);
}
