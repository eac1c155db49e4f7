#include "algebra/compile.h"

#include "base/system.h"

typedef struct {
    const fs_graph *graph;
    fs_layers *layers;
    fs_code *code;
    fs_program *program;
    short uses_left[FS_MOST_NODES];
    signed char homes[FS_MOST_NODES]; /* each node's register, or 0 */
    bool is_busy[FS_REGISTERS];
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
    return (line.operation >= FS_OP_SQRT) + (line.operation >= FS_OP_LESS) +
           (line.operation == FS_OP_CHOOSE);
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

/* A number is set anew for each use, so that it holds no register for long. */
static void release(compiler *own, fs_node node, int home)
{
    own->is_busy[home] = own->homes[node] != 0 && --own->uses_left[node] > 0;
}

static fs_status emit(compiler *own, fs_node node, int *home, fs_error *error)
{
    fs_instruction line = instruction_of(own, node);
    own->program->takes_place |= line.operation <= FS_OP_Y || line.operation == FS_OP_MAP;
    if (line.operation < FS_INPUT_REGISTERS || own->homes[node] != 0) {
        *home = line.operation < FS_INPUT_REGISTERS ? line.operation : own->homes[node];
        return FS_OK;
    }
    const fs_node operands[] = {line.a, line.b, line.c};
    int *const homes[] = {&line.a, &line.b, &line.c};
    const int count = operand_count(line);
    for (int k = 0; k < count; ++k) {
        FS_TRY(emit(own, operands[k], homes[k], error));
    }
    for (int k = 0; k < count; ++k) {
        release(own, operands[k], *homes[k]);
    }
    for (line.to = FS_INPUT_REGISTERS; line.to < FS_REGISTERS && own->is_busy[line.to];) {
        ++line.to;
    }
    if (line.to == FS_REGISTERS) {
        return FS_REFUSE(
            error,
            "it needs over %d partial results at once; simplify it, or give a part of it as a map",
            FS_REGISTERS - FS_INPUT_REGISTERS);
    }
    own->is_busy[line.to] = true;
    own->homes[node] = (signed char)(line.operation == FS_OP_NUMBER ? 0 : line.to);
    *home = line.to;
    fs_code *code = own->code;
    FS_TRY(fs_reserve(&code->lines, &code->capacity, code->count + 1, sizeof line, error));
    code->lines[code->count++] = line;
    ++own->program->count;
    return FS_OK;
}

fs_status fs_compile(const fs_graph *graph, const fs_node *terms, int count, fs_layers *layers,
                     fs_code *code, fs_program *program, fs_error *error)
{
    compiler own = {.graph = graph, .layers = layers, .code = code, .program = program};
    *program = (fs_program){.first = (int)code->count};
    for (int k = 0; k < count; ++k) {
        count_uses(&own, terms[k]);
    }
    for (int k = 0; k < count; ++k) {
        FS_TRY(emit(&own, terms[k], &program->results[k], error));
    }
    return FS_OK;
}
