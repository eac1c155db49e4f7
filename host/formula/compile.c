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
static int layer_of(const compiler *own, fs_node node)
{
    fs_layers *layers = own->layers;
    if (layers == NULL || fs_depends(own->graph, node, FS_OF_U | FS_OF_T)) {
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

/* With nodes for its operands, unless it is a leaf. */
static fs_instruction instruction_of(const compiler *own, fs_node node)
{
    const fs_term_node *term = &own->graph->nodes[node];
    if (!fs_depends(own->graph, node, FS_OF_PLACE | FS_OF_U)) {
        return (fs_instruction){.operation = FS_OP_NUMBER, .a = node};
    }
    const int layer = term->operation < FS_OP_T ? -1 : layer_of(own, node);
    if (layer >= 0) {
        return (fs_instruction){.operation = FS_OP_LAYER, .a = layer};
    }
    if (term->operation == FS_OP_MAP) {
        const fs_map *map = &own->graph->maps->items[(int)term->number];
        return (fs_instruction){FS_OP_MAP, 0,
                                (int)fs_first_number_of(own->graph, (int)term->number),
                                map->columns, map->rows};
    }
    return (fs_instruction){(int)term->operation, 0, term->a, term->b, term->c};
}

static int operand_count(fs_instruction line)
{
    return line.operation == FS_OP_CHOOSE ? 3
           : line.operation >= FS_OP_LESS ? 2
                                          : line.operation >= FS_OP_SQRT;
}

static void count_uses(compiler *own, fs_node node)
{
    const fs_instruction line = instruction_of(own, node);
    const fs_node operands[] = {line.a, line.b, line.c};
    const bool is_first = own->uses_left[node]++ == 0;
    for (int k = 0; is_first && k < operand_count(line); ++k) {
        count_uses(own, operands[k]);
    }
}

/* One whose value is of no more use, or else one whose value can be computed again; or -1. */
static int free_register(const compiler *own)
{
    int found = -1;
    for (int k = FS_INPUT_REGISTERS; k < FS_REGISTERS; ++k) {
        if (own->waiting[k] == 0 && (own->holders[k] < 0 || own->uses_left[own->holders[k]] <= 0)) {
            return k;
        }
        found = own->waiting[k] == 0 ? k : found;
    }
    return found;
}

static int register_of(const compiler *own, fs_node node)
{
    int home = FS_REGISTERS - 1;
    while (home >= 0 && own->holders[home] != node) {
        --home;
    }
    return home;
}

/* The tallest operand goes first, so that a long chain holds few registers. A number is set anew
 * for each use. */
static fs_status emit(compiler *own, fs_node node, int *home, fs_error *error)
{
    fs_instruction line = instruction_of(own, node);
    own->program->takes_place |= line.operation <= FS_OP_Y || line.operation == FS_OP_MAP;
    --own->uses_left[node];
    *home = register_of(own, node);
    if (*home >= 0) {
        ++own->waiting[*home];
        return FS_OK;
    }
    int *const operands[] = {&line.a, &line.b, &line.c};
    const fs_term_node *nodes = own->graph->nodes;
    const int count = operand_count(line);
    int tallest = 0;
    for (int k = 1; k < count; ++k) {
        tallest = nodes[*operands[k]].height > nodes[*operands[tallest]].height ? k : tallest;
    }
    for (int k = 0; k < count; ++k) {
        int *operand = operands[(tallest + k) % count];
        FS_TRY(emit(own, *operand, operand, error));
    }
    for (int k = 0; k < count; ++k) {
        --own->waiting[*operands[k]];
    }
    *home = line.to = free_register(own);
    if (line.to < 0 || ++own->program->count > 4 * FS_MOST_NODES) {
        return FS_REFUSE(
            error,
            "it needs over %d partial results at once; simplify it, or give a part of it as a map",
            FS_REGISTERS - FS_INPUT_REGISTERS);
    }
    own->holders[line.to] = line.operation == FS_OP_NUMBER ? -1 : node;
    ++own->waiting[line.to];
    fs_code *code = own->code;
    FS_TRY(fs_reserve(&code->lines, &code->capacity, code->count + 1, sizeof line, error));
    code->lines[code->count++] = line;
    return FS_OK;
}

fs_status fs_compile(const fs_graph *graph, fs_node first, fs_node second, fs_layers *layers,
                     fs_code *code, fs_program *program, fs_error *error)
{
    int uses[graph->count];
    memset(uses, 0, sizeof uses);
    compiler own = {graph, layers, code, program, .uses_left = uses};
    for (int k = 0; k < FS_REGISTERS; ++k) {
        own.holders[k] = k < FS_INPUT_REGISTERS ? FS_NODE_X + k : -1;
    }
    *program = (fs_program){.first = (int)code->count};
    count_uses(&own, first);
    count_uses(&own, second);
    FS_TRY(emit(&own, first, &program->results[0], error));
    return emit(&own, second, &program->results[1], error);
}
