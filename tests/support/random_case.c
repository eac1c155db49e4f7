#include "support/random_case.h"

/* Each draw is a statement of its own, since C leaves the order of arguments open. */
static double between(random_case *own, double low, double high)
{
    return low + (high - low) * random_share(&own->seed);
}

static int below(random_case *own, int count)
{
    return (int)between(own, 0, count);
}

static bool chance(random_case *own, double share)
{
    return random_share(&own->seed) < share;
}

#define ONE_OF(own, list) (list)[below(own, (int)FS_LENGTH(list))]
#define ADD(own, ...) fs_append((own)->keys, sizeof(own)->keys, __VA_ARGS__)

typedef struct {
    char text[200];
} formula;

static double length_of(const random_case *own, int axis)
{
    return own->cells[axis] * own->spacing;
}

/* From a random place. Like every formula here, it is the same on both sides of a seam. */
static formula distance(random_case *own)
{
    formula found = {"hypot("};
    for (int axis = 0; axis < 2; ++axis) {
        const double length = length_of(own, axis);
        const double from = between(own, 0, length);
        const char name = "@$"[axis];
        if (own->is_periodic[axis]) {
            fs_append(found.text, sizeof found.text, "%.4f*sin(pi*(%c - %.4f)/%.12g)",
                      length / FS_PI, name, from, length);
        } else {
            fs_append(found.text, sizeof found.text, "%c - %.4f", name, from);
        }
        fs_append(found.text, sizeof found.text, axis == 0 ? ", " : ")");
    }
    return found;
}

/* From -1 to 1. */
static formula pattern(random_case *own, double frequency)
{
    formula found = {"cos("};
    for (int axis = 0; axis < 2; ++axis) {
        const int waves = below(own, 2 + own->cells[axis] / 100);
        fs_append(found.text, sizeof found.text, "%d*pi*%c/%.12g + ", 2 * waves, "@$"[axis],
                  length_of(own, axis));
    }
    fs_append(found.text, sizeof found.text, "%.4f", between(own, 0, 6));
    fs_append(found.text, sizeof found.text, frequency == 0 ? ")" : " - %.4f*t)", frequency);
    return found;
}

/* From 0.5 to 1.5, or just 1. */
static formula factor(random_case *own, double share, double end)
{
    formula found = {"1"};
    const double frequency = between(own, 0.5, 4) / end;
    switch (chance(own, share) ? below(own, 6) : -1) {
    case 0:
        fs_format(found.text, sizeof found.text, "(1 + sin(%.4f*t)/2)", frequency);
        break;
    case 1:
        fs_format(found.text, sizeof found.text, "(0.5 + (t > %.4g))",
                  between(own, 0.1, 0.9) * end);
        break;
    case 2:
        fs_format(found.text, sizeof found.text, "(1 + %s/2)", pattern(own, 0).text);
        break;
    case 3:
        fs_format(found.text, sizeof found.text, "(1 + %s/2)", pattern(own, frequency).text);
        break;
    case 4:
        fs_format(found.text, sizeof found.text, "(0.5 + (%s > 0.3))", pattern(own, 0).text);
        break;
    case 5:
        fs_format(found.text, sizeof found.text, "(0.5 + (max(0, %s) > 0))",
                  pattern(own, frequency / 2).text);
        break;
    default:
        break;
    }
    return found;
}

/* Most grids have just enough blocks to be graded. */
static void draw_grid(random_case *own, int seam_cells)
{
    const bool is_small = seam_cells == 0 && chance(own, 0.3);
    const int first = below(own, 2);
    own->cells[first] = seam_cells != 0 ? seam_cells
                        : is_small      ? 3 + below(own, 70)
                                        : (int)(16 * pow(15, between(own, 0, 1)));
    const int least =
        FS_BLOCK * (FS_MOST_UNIFORM / ((own->cells[first] + FS_BLOCK - 1) / FS_BLOCK)) + 1;
    own->cells[!first] = is_small ? 12 + below(own, 70) : least + below(own, 64);
    own->is_periodic[first] = seam_cells != 0 || chance(own, 0.45);
    own->is_periodic[!first] = chance(own, 0.45);
    own->spacing = (30 + below(own, 80)) / 1000.0;
}

static void draw_walls(random_case *own, double end)
{
    for (fs_side side = 0; side < FS_SIDES; ++side) {
        char *text = own->walls[side];
        const double density = between(own, 0, 1);
        if (own->is_periodic[side / 2] || !chance(own, own->has_front ? 0.08 : 0.25)) {
            fs_format(text, sizeof *own->walls,
                      own->is_periodic[side / 2] ? "periodic" : "no-flux");
        } else {
            fs_format(text, sizeof *own->walls, "%.3f*%s", density, factor(own, 0.3, end).text);
            own->is_closed = false;
        }
    }
}

static void draw_species(random_case *own, const char *section, const char *u, double end,
                         double varied)
{
    static const char *const motilities[] = {"?",         "?",       "?^2",     "sqrt(?)",
                                             "?/(1 + ?)", "0.5 + ?", "exp(-?)", "0.2 + ?^2"};
    static const char *const reactions[] = {"?*(1 - ?)*(? - 0.3)", "?*(1 - ?^2)", "-?", "0.2 - ?/2",
                                            "?*(1 - ?) - 0.3*(? > 0.6)"};
    const size_t start = strlen(own->keys);
    const double diffusivity = between(own, 0.4, 1.3);
    ADD(own, "%s.diffusivity=%.3f*%s;", section, diffusivity, factor(own, varied, end).text);
    if (chance(own, 0.35)) {
        const char *motility = ONE_OF(own, motilities);
        ADD(own, "%s.motility=%s;", section, motility);
    }
    const double growth = between(own, 0.3, 2.5);
    if (chance(own, 0.3)) {
        ADD(own, "%s.growth=0;", section);
    } else if (chance(own, 0.3)) {
        const char *reaction = ONE_OF(own, reactions);
        ADD(own, "%s.reaction=%.3f*(%s)*%s;", section, growth, reaction,
            factor(own, varied, end).text);
        own->is_closed = false;
    } else {
        ADD(own, "%s.growth=%.3f*%s;", section, growth, factor(own, varied, end).text);
        ADD(own, "%s.capacity=%s;", section, factor(own, varied / 2, end).text);
        own->is_closed = false;
    }
    for (char *letter = strchr(own->keys + start, '?'); letter != NULL;
         letter = strchr(letter, '?')) {
        *letter = *u;
    }
}

static void draw_density(random_case *own, const char *key)
{
    const double size = between(own, 0.3, 0.9);
    const double radius = between(own, 4, 25) * own->spacing;
    switch (below(own, 6)) {
    case 0:
        ADD(own, "%s=%.3f;", key, size);
        break;
    case 1:
        ADD(own, "%s=%.3f + 0.2*%s;", key, size, pattern(own, 0).text);
        break;
    case 2:
        ADD(own, "%s=%.3f + 0.4*(%s < %.4f);", key, size, distance(own).text, radius);
        break;
    case 3:
        ADD(own, "%s=%.3f*exp(-(%s/%.4f)^2);", key, size, distance(own).text, radius);
        break;
    case 4:
        ADD(own, "%s=%.3f*max(0, 1 - (%s/%.4f)^2);", key, size, distance(own).text, radius);
        break;
    default:
        ADD(own, "%s=%.3f*(%s < %.4f);", key, size, distance(own).text, radius);
    }
}

/* Every shape leaves some of the ground on either side. */
static void draw_shape(random_case *own)
{
    const double longest = fmax(length_of(own, 0), length_of(own, 1));
    const double most = fmin(0.25 * longest, 50 * own->spacing);
    const int kind = below(own, 5);
    for (int axis = 0; kind < 3 && axis < 2; ++axis) {
        own->centre[axis] = between(own, 0, length_of(own, axis));
        own->sides[axis] = kind == 2 ? between(own, 0.5, 2) * most : NAN;
    }
    if (kind < 2) {
        ADD(own, "shape=%s; radius=%.4f;", kind == 0 ? "disc" : "hole",
            between(own, 0.4, 1) * most);
    } else if (kind == 2) {
        ADD(own, "shape=rectangle;");
    } else {
        ADD(own, "shape=formula; level_set=%smin(9", kind == 3 ? "" : "-");
        for (int blobs = 1 + below(own, 3); blobs > 0; --blobs) {
            const double radius = between(own, 0.3, 0.6) * most;
            ADD(own, ", %s - %.4f", distance(own).text, radius);
        }
        ADD(own, ");");
    }
}

static void draw_front(random_case *own, double end, double varied)
{
    const bool recedes = chance(own, 0.35);
    const double kappa = recedes ? between(own, -0.6, -0.1) : between(own, 0.1, 2.5);
    const bool has_rival = chance(own, 0.3);
    const bool has_tension = !has_rival && chance(own, recedes ? 0.7 : 0.2);
    ADD(own, "kappa=%.3f*%s;", kappa, factor(own, varied, end).text);
    if (has_tension) {
        ADD(own, "uf=0.2; gamma=%.4f;", -copysign(between(own, 0.1, 0.18), kappa) * own->spacing);
    } else if (chance(own, 0.25)) {
        ADD(own, "uf=%.3f;", between(own, 0, 0.25));
    }
    if (has_rival) {
        ADD(own, "outside.kappa=%.3f;", between(own, 0.1, 1.5));
        draw_species(own, "outside", "v", end, varied);
        draw_density(own, "outside.density");
    }
    ADD(own, "when_filled=%s;", chance(own, 0.5) ? "stop" : "continue");
    draw_shape(own);
}

/* A wave has its own walls and density, and cannot be moved. */
static void draw_wave(random_case *own)
{
    static const char *const models[] = {
        "kappa=0.5; uf=0.1;",          TENSION,
        "kappa=-0.3; uf=0.2;",         "kappa=2; motility=u;",
        "kappa=3; outside.kappa=0.5;", "kappa=1; reaction=u*(1 - u^2); motility=0.5 + u;"};
    ADD(own, "%s", ONE_OF(own, models));
    ADD(own, "position=%.4f;", between(own, 0.3, 0.7) * length_of(own, 0));
    ADD(own, "amplitude=%.4f; modes=2;", between(own, 0, 0.02) * fmin(length_of(own, 1), 2));
    ADD(own, "seed=%d;", below(own, 1000));
    ADD(own, "follow=%s;", chance(own, 0.5) ? "true" : "false");
    for (fs_side side = 0; side < FS_SIDES; ++side) {
        fs_format(own->walls[side], sizeof *own->walls,
                  side == FS_LEFT              ? "1"
                  : own->is_periodic[side / 2] ? "periodic"
                                               : "no-flux");
    }
    own->is_closed = false;
}

static void draw_move(random_case *own)
{
    for (int axis = 0; axis < 2; ++axis) {
        own->move.shifts[axis] = own->is_periodic[axis] ? below(own, own->cells[axis]) : 0;
        own->move.mirrors[axis] = chance(own, 0.5);
    }
    own->move.transposes = chance(own, 0.5);
}

random_case draw_case(uint64_t seed, int seam_cells)
{
    random_case own = {.seed = seed * UINT64_C(0x9E3779B97F4A7C15),
                       .is_closed = true,
                       .centre = {NAN, NAN},
                       .sides = {NAN, NAN}};
    own.seed ^= own.seed >> 29;
    draw_grid(&own, seam_cells);
    own.device = chance(&own, 0.2) ? CPU_SINGLE : CPU_DOUBLE;
    own.device += chance(&own, 0.03) ? OPENCL_DOUBLE : 0;
    double end = pow(between(&own, 4, 11) * own.spacing, 2);
    const double varied = chance(&own, 0.45) ? 0.5 : 0;
    own.has_front = chance(&own, 0.6);
    ADD(&own, "frames=0;");
    if (own.has_front && !own.is_periodic[0] && own.cells[0] > 60 && own.cells[1] >= 16 &&
        chance(&own, 0.15)) {
        draw_wave(&own);
        ADD(&own, "end=%.4g;", end);
        return own;
    }
    draw_walls(&own, end);
    /* A front rushes along a held wall, in short steps. */
    end /= own.has_front && !own.is_closed ? 6 : 1;
    ADD(&own, "end=%.4g;", end);
    draw_species(&own, "model", "u", end, varied);
    draw_density(&own, "density");
    if (own.has_front) {
        draw_front(&own, end, varied);
    } else {
        ADD(&own, "shape=everywhere;");
    }
    draw_move(&own);
    return own;
}

/* The coordinate of the drawn case, in those of the moved one. */
static formula coordinate(const random_case *drawn, case_move move, int axis)
{
    const char *name = (axis == 0) != move.transposes ? "x" : "y";
    const double shift = move.shifts[axis] * drawn->spacing;
    formula found;
    if (move.mirrors[axis]) {
        fs_format(found.text, sizeof found.text, "(%.12g - %s)", length_of(drawn, axis) - shift,
                  name);
    } else {
        fs_format(found.text, sizeof found.text, shift == 0 ? "%s" : "(%s - %.12g)", name, shift);
    }
    return found;
}

fs_case *case_from_draw(const random_case *drawn, bool is_moved, const char *more)
{
    static const char *const sides[FS_SIDES] = {"left", "right", "bottom", "top"};
    const case_move move = is_moved ? drawn->move : (case_move){0};
    random_case own = *drawn;
    for (int axis = 0; axis < 2; ++axis) {
        const int to = axis != move.transposes;
        const double length = length_of(drawn, axis);
        const double centre = fmod(own.centre[axis] + move.shifts[axis] * own.spacing, length);
        ADD(&own, "%s=%.12g;", to == 0 ? "width" : "height", length);
        for (int high = 0; high < 2; ++high) {
            ADD(&own, "%s=%s;", sides[2 * to + (high != move.mirrors[axis])],
                drawn->walls[2 * axis + high]);
        }
        if (!isnan(centre)) {
            ADD(&own, "centre_%c=%.15g;", "xy"[to], move.mirrors[axis] ? length - centre : centre);
        }
        if (!isnan(own.sides[axis])) {
            ADD(&own, "size_%c=%.4f;", "xy"[to], own.sides[axis]);
        }
    }
    char keys[2 * sizeof own.keys - 200] = "";
    for (const char *letter = own.keys; *letter != '\0'; ++letter) {
        fs_append(keys, sizeof keys, "%s",
                  *letter == '@' || *letter == '$' ? coordinate(drawn, move, *letter == '$').text
                                                   : (char[]){*letter, '\0'});
    }
    return case_of("%s spacing=%g; %s", keys, own.spacing, more);
}

size_t moved_node(const random_case *drawn, int i, int j)
{
    size_t index[2] = {(size_t)i, (size_t)j};
    size_t nodes[2];
    for (int axis = 0; axis < 2; ++axis) {
        const size_t cells = (size_t)drawn->cells[axis];
        nodes[axis] = cells + !drawn->is_periodic[axis];
        const size_t shifted = (index[axis] + (size_t)drawn->move.shifts[axis]) % nodes[axis];
        index[axis] = drawn->move.mirrors[axis] ? (cells - shifted) % nodes[axis] : shifted;
    }
    const int across = drawn->move.transposes;
    return index[!across] * nodes[across] + index[across];
}
