#include "support/random_case.h"

#include <ctype.h>

/* Each draw is a statement of its own, since C leaves the order of arguments open. */
static double between(random_case *drawn, double low, double high)
{
    return low + (high - low) * random_share(&drawn->seed);
}

static int below(random_case *drawn, int count)
{
    return (int)between(drawn, 0, count);
}

static bool chance(random_case *drawn, double share)
{
    return random_share(&drawn->seed) < share;
}

#define ONE_OF(drawn, list) (list)[below(drawn, (int)FS_LENGTH(list))]
#define ADD(drawn, ...) fs_append((drawn)->keys, sizeof(drawn)->keys, __VA_ARGS__)

typedef struct {
    char text[200];
} formula;

static double length_of(const random_case *drawn, int axis)
{
    return drawn->cells[axis] * drawn->spacing;
}

/* From a random place. Like every formula here, it is the same on both sides of a seam. */
static formula distance(random_case *drawn)
{
    formula found = {"hypot("};
    for (int axis = 0; axis < 2; ++axis) {
        const double length = length_of(drawn, axis);
        const double from = between(drawn, 0, length);
        const char name = "@$"[axis];
        if (drawn->is_periodic[axis]) {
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
static formula pattern(random_case *drawn, double frequency)
{
    formula found = {"cos("};
    for (int axis = 0; axis < 2; ++axis) {
        const int waves = below(drawn, 2 + drawn->cells[axis] / 100);
        fs_append(found.text, sizeof found.text, "%d*pi*%c/%.12g + ", 2 * waves, "@$"[axis],
                  length_of(drawn, axis));
    }
    fs_append(found.text, sizeof found.text, "%.4f", between(drawn, 0, 6));
    fs_append(found.text, sizeof found.text, frequency == 0 ? ")" : " - %.4f*t)", frequency);
    return found;
}

/* From 0.5 to 1.5, or just 1. */
static formula factor(random_case *drawn, double share, double end)
{
    formula found = {"1"};
    const double frequency = between(drawn, 0.5, 4) / end;
    switch (chance(drawn, share) ? below(drawn, 6) : -1) {
    case 0:
        fs_format(found.text, sizeof found.text, "(1 + sin(%.4f*t)/2)", frequency);
        break;
    case 1:
        fs_format(found.text, sizeof found.text, "(0.5 + (t > %.4g))",
                  between(drawn, 0.1, 0.9) * end);
        break;
    case 2:
        fs_format(found.text, sizeof found.text, "(1 + %s/2)", pattern(drawn, 0).text);
        break;
    case 3:
        fs_format(found.text, sizeof found.text, "(1 + %s/2)", pattern(drawn, frequency).text);
        break;
    case 4:
        fs_format(found.text, sizeof found.text, "(0.5 + (%s > 0.3))", pattern(drawn, 0).text);
        break;
    case 5:
        fs_format(found.text, sizeof found.text, "(0.5 + (max(0, %s) > 0))",
                  pattern(drawn, frequency / 2).text);
        break;
    default:
        break;
    }
    return found;
}

/* Most grids have just enough blocks to be graded. */
static void draw_grid(random_case *drawn, int seam_cells)
{
    const bool is_small = seam_cells == 0 && chance(drawn, 0.3);
    const int first = below(drawn, 2);
    drawn->cells[first] = seam_cells != 0 ? seam_cells
                          : is_small      ? 3 + below(drawn, 70)
                                          : (int)(16 * pow(15, between(drawn, 0, 1)));
    const int least =
        FS_BLOCK * (FS_MOST_UNIFORM / ((drawn->cells[first] + FS_BLOCK - 1) / FS_BLOCK)) + 1;
    drawn->cells[!first] = is_small ? 12 + below(drawn, 70) : least + below(drawn, 64);
    drawn->is_periodic[first] = seam_cells != 0 || chance(drawn, 0.45);
    drawn->is_periodic[!first] = chance(drawn, 0.45);
    drawn->spacing = (30 + below(drawn, 80)) / 1000.0;
}

static void draw_walls(random_case *drawn, double end)
{
    for (fs_side side = 0; side < FS_SIDES; ++side) {
        char *text = drawn->walls[side];
        const double density = between(drawn, 0, 1);
        if (drawn->is_periodic[side / 2] || !chance(drawn, drawn->has_front ? 0.08 : 0.25)) {
            fs_format(text, sizeof *drawn->walls,
                      drawn->is_periodic[side / 2] ? "periodic" : "no-flux");
        } else {
            fs_format(text, sizeof *drawn->walls, "%.3f*%s", density, factor(drawn, 0.3, end).text);
            drawn->is_closed = false;
        }
    }
}

static void name_species(random_case *drawn, size_t start, char name)
{
    for (char *letter = strchr(drawn->keys + start, '?'); letter != NULL;
         letter = strchr(letter, '?')) {
        *letter = name;
    }
}

static void draw_species(random_case *drawn, const char *section, const char *u, double end,
                         double varied)
{
    static const char *const motilities[] = {"?",         "?",       "?^2",     "sqrt(?)",
                                             "?/(1 + ?)", "0.5 + ?", "exp(-?)", "0.2 + ?^2"};
    static const char *const reactions[] = {"?*(1 - ?)*(? - 0.3)", "?*(1 - ?^2)", "-?", "0.2 - ?/2",
                                            "?*(1 - ?) - 0.3*(? > 0.6)"};
    const size_t start = strlen(drawn->keys);
    const double diffusivity = between(drawn, 0.4, 1.3);
    ADD(drawn, "%s.diffusivity=%.3f*%s;", section, diffusivity, factor(drawn, varied, end).text);
    if (chance(drawn, 0.35)) {
        const char *motility = ONE_OF(drawn, motilities);
        ADD(drawn, "%s.motility=%s;", section, motility);
    }
    const double growth = between(drawn, 0.3, 2.5);
    if (chance(drawn, 0.3)) {
        ADD(drawn, "%s.growth=0;", section);
    } else if (chance(drawn, 0.3)) {
        const char *reaction = ONE_OF(drawn, reactions);
        ADD(drawn, "%s.reaction=%.3f*(%s)*%s;", section, growth, reaction,
            factor(drawn, varied, end).text);
        drawn->is_closed = false;
    } else {
        ADD(drawn, "%s.growth=%.3f*%s;", section, growth, factor(drawn, varied, end).text);
        ADD(drawn, "%s.capacity=%s;", section, factor(drawn, varied / 2, end).text);
        drawn->is_closed = false;
    }
    name_species(drawn, start, *u);
}

static void draw_density(random_case *drawn, const char *key)
{
    const double size = between(drawn, 0.3, 0.9);
    const double radius = between(drawn, 4, 25) * drawn->spacing;
    switch (below(drawn, 6)) {
    case 0:
        ADD(drawn, "%s=%.3f;", key, size);
        break;
    case 1:
        ADD(drawn, "%s=%.3f + 0.2*%s;", key, size, pattern(drawn, 0).text);
        break;
    case 2:
        ADD(drawn, "%s=%.3f + 0.4*(%s < %.4f);", key, size, distance(drawn).text, radius);
        break;
    case 3:
        ADD(drawn, "%s=%.3f*exp(-(%s/%.4f)^2);", key, size, distance(drawn).text, radius);
        break;
    case 4:
        ADD(drawn, "%s=%.3f*max(0, 1 - (%s/%.4f)^2);", key, size, distance(drawn).text, radius);
        break;
    default:
        ADD(drawn, "%s=%.3f*(%s < %.4f);", key, size, distance(drawn).text, radius);
    }
}

/* Every shape leaves some of the ground on either side. */
static void draw_shape(random_case *drawn)
{
    const double longest = fmax(length_of(drawn, 0), length_of(drawn, 1));
    const double most = fmin(0.25 * longest, 50 * drawn->spacing);
    const int kind = below(drawn, 5);
    for (int axis = 0; kind < 3 && axis < 2; ++axis) {
        drawn->centre[axis] = between(drawn, 0, length_of(drawn, axis));
        drawn->sides[axis] = kind == 2 ? between(drawn, 0.5, 2) * most : NAN;
    }
    if (kind < 2) {
        ADD(drawn, "shape=%s; radius=%.4f;", kind == 0 ? "disc" : "hole",
            between(drawn, 0.4, 1) * most);
    } else if (kind == 2) {
        ADD(drawn, "shape=rectangle;");
    } else {
        ADD(drawn, "shape=formula; level_set=%smin(9", kind == 3 ? "" : "-");
        for (int blobs = 1 + below(drawn, 3); blobs > 0; --blobs) {
            const double radius = between(drawn, 0.3, 0.6) * most;
            ADD(drawn, ", %s - %.4f", distance(drawn).text, radius);
        }
        ADD(drawn, ");");
    }
}

static void draw_front(random_case *drawn, double end, double varied)
{
    const bool recedes = chance(drawn, 0.35);
    const double kappa = recedes ? between(drawn, -0.6, -0.1) : between(drawn, 0.1, 2.5);
    const bool has_rival = chance(drawn, 0.3);
    const bool has_tension = !has_rival && chance(drawn, recedes ? 0.7 : 0.2);
    ADD(drawn, "kappa=%.3f*%s;", kappa, factor(drawn, varied, end).text);
    if (has_tension) {
        ADD(drawn, "uf=0.2; gamma=%.4f;",
            -copysign(between(drawn, 0.1, 0.18), kappa) * drawn->spacing);
    } else if (chance(drawn, 0.25)) {
        ADD(drawn, "uf=%.3f;", between(drawn, 0, 0.25));
    }
    if (has_rival) {
        ADD(drawn, "outside.kappa=%.3f;", between(drawn, 0.1, 1.5));
        draw_species(drawn, "outside", "v", end, varied);
        draw_density(drawn, "outside.density");
    }
    ADD(drawn, "when_filled=%s;", chance(drawn, 0.5) ? "stop" : "continue");
    draw_shape(drawn);
}

/* A wave has its own walls and density, and cannot be moved. */
static void draw_wave(random_case *drawn)
{
    static const char *const models[] = {
        "kappa=0.5; uf=0.1;",          TENSION,
        "kappa=-0.3; uf=0.2;",         "kappa=2; motility=u;",
        "kappa=3; outside.kappa=0.5;", "kappa=1; reaction=u*(1 - u^2); motility=0.5 + u;"};
    ADD(drawn, "%s", ONE_OF(drawn, models));
    ADD(drawn, "position=%.4f;", between(drawn, 0.3, 0.7) * length_of(drawn, 0));
    ADD(drawn, "amplitude=%.4f; modes=2;", between(drawn, 0, 0.02) * fmin(length_of(drawn, 1), 2));
    ADD(drawn, "seed=%d;", below(drawn, 1000));
    ADD(drawn, "follow=%s;", chance(drawn, 0.5) ? "true" : "false");
    for (fs_side side = 0; side < FS_SIDES; ++side) {
        fs_format(drawn->walls[side], sizeof *drawn->walls,
                  side == FS_LEFT                ? "1"
                  : drawn->is_periodic[side / 2] ? "periodic"
                                                 : "no-flux");
    }
    drawn->is_closed = false;
}

/* In the terms, ? stands for the field's name. */
static void draw_field(random_case *drawn, char name, double end)
{
    static const char *const sides[] = {"everywhere", "everywhere", "inside", "outside"};
    static const char *const reactions[] = {
        "2*u - ?",      "1 - ? - 3*u*?", "0.5 - ? - 2*u*?/(0.1 + ?)", "300*(u - ?)",
        "occupied - ?", "(u > 0.4) - ?", "2*a*(1 - ?) - ?/2"};
    static const char *const diffusivities[] = {
        "0", "0", "0.3", "2", "30", "0.2 + u^2", "where(occupied, 0.4, 2)"};
    const size_t start = strlen(drawn->keys);
    const int side = drawn->has_front ? below(drawn, 4) : 0;
    const int mobility = below(drawn, (int)FS_LENGTH(diffusivities));
    const int reaction = below(drawn, (int)FS_LENGTH(reactions) - (name == 'a'));
    ADD(drawn, "fields.?=%s; ?.reaction=(%s)*%s;", sides[side], reactions[reaction],
        factor(drawn, 0.2, end).text);
    ADD(drawn, "?.diffusivity=%s;", diffusivities[mobility]);
    draw_density(drawn, "?.density");
    if (mobility > 1) {
        ADD(drawn, "?.steady=%s;", chance(drawn, 0.3) ? "true" : "false");
        ADD(drawn, "?.attraction=%s;", chance(drawn, name == 'b' ? 0.4 : 0) ? "u" : "0");
        const fs_side wall = (fs_side)below(drawn, FS_SIDES);
        drawn->held = name == 'a' && !drawn->is_periodic[wall / 2] && side < 2 ? wall : drawn->held;
    }
    if (side > 1) {
        ADD(drawn, "?.on_front=%.3f;", chance(drawn, 0.5) ? 0 : between(drawn, 0, 0.5));
        const bool pushes =
            side == 2 && mobility > 1 && strstr(drawn->keys, "gamma") == NULL && chance(drawn, 0.4);
        ADD(drawn, "?.kappa=%s;", pushes ? "0.4" : "0");
    }
    name_species(drawn, start, name);
}

static void draw_fields(random_case *drawn, double end)
{
    static const char *const couplings[] = {"attraction=a", "attraction=-a",
                                            "diffusivity=0.5 + a^2", "reaction=u*(2*a - u)",
                                            "reaction=u*((a > 0.3) - u)"};
    draw_field(drawn, 'a', end);
    if (chance(drawn, 0.4)) {
        draw_field(drawn, 'b', end);
    }
    /* Such a case more often needs a finer run, in which a cusp must not take u below 0. */
    ADD(drawn, "%s", strstr(drawn->keys, "gamma") != NULL ? "uf=0.4;" : "");
    const char *coupling = ONE_OF(drawn, couplings);
    ADD(drawn, "model.%s; measures.m=integral(a*(u > 0.3));", coupling);
    drawn->is_closed = drawn->is_closed && strstr(coupling, "reaction") == NULL;
    for (int axis = 0; axis < 2; ++axis) {
        drawn->drift[axis] = chance(drawn, 0.2) ? between(drawn, -1, 1) : 0;
    }
}

static void draw_move(random_case *drawn)
{
    for (int axis = 0; axis < 2; ++axis) {
        drawn->move.shifts[axis] = drawn->is_periodic[axis] ? below(drawn, drawn->cells[axis]) : 0;
        drawn->move.mirrors[axis] = chance(drawn, 0.5);
    }
    drawn->move.transposes = chance(drawn, 0.5);
}

/* Its axis must stay where it is. */
static void revolve(random_case *drawn)
{
    ADD(drawn, "geometry=axisymmetric;");
    fs_format(drawn->walls[FS_BOTTOM], sizeof *drawn->walls, "no-flux");
    drawn->held = drawn->held == FS_BOTTOM ? FS_TOP : drawn->held;
    drawn->move.mirrors[1] = drawn->move.transposes = false;
    drawn->centre[1] = !isnan(drawn->centre[1]) && chance(drawn, 0.5) ? 0 : drawn->centre[1];
}

/* A pressure, which the other fields may feed. */
static void make_steady(random_case *drawn)
{
    ADD(drawn, "model.steady=true; motility=1; model.attraction=0; kappa=1; uf=0;");
    ADD(drawn, "gamma=%.4f;", -between(drawn, 0.1, 1) * drawn->spacing);
    ADD(drawn, "model.reaction=%.3f*%s - u;", between(drawn, -0.3, 1),
        strstr(drawn->keys, "fields.a") != NULL ? "a" : "1");
    drawn->drift[0] = drawn->drift[1] = 0;
    drawn->is_closed = false;
}

/* Pillars, a dish, or a ragged coast. */
static void draw_obstacles(random_case *drawn, double end)
{
    const double h = drawn->spacing;
    const double size = fmin(length_of(drawn, 0), length_of(drawn, 1));
    ADD(drawn, "obstacles.level_set=");
    switch (below(drawn, 3)) {
    case 0:
        ADD(drawn, "min(9");
        for (int pillars = 1 + below(drawn, 6); pillars > 0; --pillars) {
            const double radius = fmin(between(drawn, 3, 15) * h, size / 5);
            ADD(drawn, ", %s - %.4f", distance(drawn).text, radius);
        }
        ADD(drawn, ")");
        break;
    case 1:
        ADD(drawn, "%.4f - %s", 0.7 * fmax(length_of(drawn, 0), length_of(drawn, 1)),
            distance(drawn).text);
        break;
    default:
        ADD(drawn, "0.7 + %s", pattern(drawn, 0).text);
        for (int waves = 0; waves < 3; ++waves) {
            const double wavenumber = between(drawn, 0.2, 0.7) / h;
            ADD(drawn, " + 0.2*sin(%.4f*%s)", wavenumber, distance(drawn).text);
        }
    }
    ADD(drawn, ";");
    if (!drawn->has_front && chance(drawn, 0.3)) {
        const double density = between(drawn, 0, 1);
        ADD(drawn, "domain.obstacles=%.3f*%s;", density, factor(drawn, 0.3, end).text);
        drawn->is_closed = false;
    }
}

random_case draw_case(uint64_t seed, int seam_cells)
{
    random_case drawn = {.seed = seed * UINT64_C(0x9E3779B97F4A7C15),
                         .is_closed = true,
                         .held = FS_SIDES,
                         .centre = {NAN, NAN},
                         .sides = {NAN, NAN}};
    drawn.seed ^= drawn.seed >> 29;
    draw_grid(&drawn, seam_cells);
    drawn.device = chance(&drawn, 0.2) ? CPU_SINGLE : CPU_DOUBLE;
    drawn.device += chance(&drawn, 0.03) ? OPENCL_DOUBLE : 0;
    double end = pow(between(&drawn, 4, 11) * drawn.spacing, 2);
    const double varied = chance(&drawn, 0.45) ? 0.5 : 0;
    drawn.has_front = chance(&drawn, 0.6);
    ADD(&drawn, "frames=0;");
    if (drawn.has_front && !drawn.is_periodic[0] && drawn.cells[0] > 60 && drawn.cells[1] >= 16 &&
        chance(&drawn, 0.15)) {
        draw_wave(&drawn);
        ADD(&drawn, "end=%.4g;", end);
        return drawn;
    }
    draw_walls(&drawn, end);
    /* A front rushes along a held wall, in short steps. */
    end /= drawn.has_front && !drawn.is_closed ? 6 : 1;
    ADD(&drawn, "end=%.4g;", end);
    draw_species(&drawn, "model", "u", end, varied);
    draw_density(&drawn, "density");
    if (drawn.has_front) {
        draw_front(&drawn, end, varied);
    } else {
        ADD(&drawn, "shape=everywhere;");
    }
    draw_move(&drawn);
    if (chance(&drawn, 0.4)) {
        draw_fields(&drawn, end);
    }
    if (drawn.has_front && chance(&drawn, 0.2)) {
        ADD(&drawn, "uf=%g*%s;", strstr(drawn.keys, "gamma") != NULL ? 0.45 : 0.15,
            factor(&drawn, 0.8, end).text);
        ADD(&drawn, "speed=0.4*(%s - 0.8);", factor(&drawn, 0.8, end).text);
    }
    if (!drawn.is_periodic[1] && chance(&drawn, 0.4)) {
        revolve(&drawn);
    }
    if (drawn.has_front && strstr(drawn.keys, "outside.kappa") == NULL && chance(&drawn, 0.15)) {
        make_steady(&drawn);
    }
    const bool has_room = drawn.cells[0] >= 16 && drawn.cells[1] >= 16;
    if (has_room && chance(&drawn, 0.2)) {
        draw_obstacles(&drawn, end);
    } else {
        drawn.has_mask = has_room && chance(&drawn, 0.15);
    }
    drawn.has_curve = chance(&drawn, 0.1);
    drawn.end = end;
    return drawn;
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

/* Blots with frayed edges, in a pixel for each cell. */
static fs_path write_mask(const random_case *drawn, case_move move)
{
    random_case pen = *drawn;
    const int columns = drawn->cells[move.transposes];
    const int pixels = drawn->cells[0] * drawn->cells[1];
    double turn[2];
    turn[0] = between(&pen, 0, 6);
    turn[1] = between(&pen, 0, 6);
    char *text = malloc(2 * (size_t)pixels);
    assert_non_null(text);
    for (int k = 0; k < pixels; ++k) {
        int at[] = {k % drawn->cells[0], k / drawn->cells[0]};
        double level = 1;
        for (int axis = 0; axis < 2; ++axis) {
            const int cells = drawn->cells[axis];
            level *= sin(turn[axis] + 2 * FS_PI * ceil(cells / 50.0) * at[axis] / cells);
            at[axis] = (at[axis] + move.shifts[axis]) % cells;
            at[axis] = move.mirrors[axis] ? cells - 1 - at[axis] : at[axis];
        }
        const int column = at[move.transposes];
        char *pixel = text + 2 * (pixels - (at[!move.transposes] + 1) * columns + column);
        pixel[0] = level > between(&pen, 0.6, 0.75) ? '1' : '0';
        pixel[1] = column == columns - 1 ? '\n' : ',';
    }
    const fs_path path = scratch("mask.csv");
    write_whole(path.text, text, 2 * (size_t)pixels);
    free(text);
    return path;
}

static fs_path write_curve(const random_case *drawn, double start)
{
    random_case pen = *drawn;
    char text[400] = "t,value\n";
    for (int row = 0; row < 5; ++row) {
        const double t = (row + between(&pen, -0.4, 0.4)) * drawn->end / 4;
        fs_append(text, sizeof text, "%.15g,%.3f\n", start + t, between(&pen, 0.4, 1.3));
    }
    const fs_path path = scratch("curve.csv");
    write_whole(path.text, text, strlen(text));
    return path;
}

fs_case *case_from_draw(const random_case *drawn, bool is_moved, const char *more)
{
    static const char *const sides[FS_SIDES] = {"left", "right", "bottom", "top"};
    const case_move move = is_moved ? drawn->move : (case_move){0};
    random_case made = *drawn;
    for (int axis = 0; axis < 2; ++axis) {
        const int to = axis != move.transposes;
        const double length = length_of(drawn, axis);
        const double centre = fmod(made.centre[axis] + move.shifts[axis] * made.spacing, length);
        ADD(&made, "%s=%.12g;", to == 0 ? "width" : "height", length);
        for (int high = 0; high < 2; ++high) {
            ADD(&made, "%s=%s;", sides[2 * to + (high != move.mirrors[axis])],
                drawn->walls[2 * axis + high]);
            if (drawn->held == (fs_side)(2 * axis + high)) {
                ADD(&made, "a.%s=0.6;", sides[2 * to + (high != move.mirrors[axis])]);
            }
        }
        if (drawn->drift[axis] != 0) {
            ADD(&made, "drift_%c=%.3f;", "xy"[to],
                move.mirrors[axis] ? -drawn->drift[axis] : drawn->drift[axis]);
        }
        if (!isnan(centre)) {
            ADD(&made, "centre_%c=%.15g;", "xy"[to], move.mirrors[axis] ? length - centre : centre);
        }
        if (!isnan(made.sides[axis])) {
            ADD(&made, "size_%c=%.4f;", "xy"[to], made.sides[axis]);
        }
    }
    static const double starts[] = {0, -3.7, 2020.25};
    const double start = is_moved ? starts[drawn->seed % FS_LENGTH(starts)] : 0;
    char keys[2 * sizeof made.keys - 200] = "";
    for (const char *letter = made.keys; *letter != '\0'; ++letter) {
        if (*letter == '@' || *letter == '$') {
            fs_append(keys, sizeof keys, "%s", coordinate(drawn, move, *letter == '$').text);
        } else if (letter > made.keys && *letter == 't' && !islower(letter[-1]) &&
                   !islower(letter[1])) {
            fs_append(keys, sizeof keys, "(t - (%g))", start);
        } else if (letter > made.keys + 3 && strncmp(letter - 4, ";end=", 5) == 0) {
            fs_append(keys, sizeof keys, "=%g + ", start);
        } else {
            fs_append(keys, sizeof keys, "%c", *letter);
        }
    }
    if (drawn->has_mask) {
        fs_append(keys, sizeof keys, "obstacles.file=%s;", write_mask(drawn, move).text);
    }
    if (drawn->has_curve) {
        fs_append(keys, sizeof keys, "maps.curve=%s; model.diffusivity=curve;",
                  write_curve(drawn, start).text);
    }
    return case_of("%s start=%g; spacing=%g; %s", keys, start, made.spacing, more);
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
