/* Finds the densities over which typed terms of u are usable, and tabulates a motility there. */
#include "model/terms.h"

#include "base/text.h"

#include <math.h>
#include <stdlib.h>

/* Here the pieces of both signs are numbered in rising order, and densities are in the unit. */
enum { PIECES = 2 * FS_PIECES_A_SIGN, ZERO = FS_PIECES_A_SIGN };

typedef struct {
    const fs_field *field;
    double unit;
    double from, to; /* densities between which both terms must be usable */
    double edges[PIECES + 1];
    double potentials[PIECES + 1]; /* at the usable edges */
    bool jumps[PIECES];            /* the motility, within it. Then W is taken as linear there */
    int first, end;                /* the usable pieces */
} builder;

static double edge_of(int index)
{
    const int step = abs(index - ZERO) - 1;
    const double size = ldexp(1 + (double)(step % FS_PIECES_AN_OCTAVE) / FS_PIECES_AN_OCTAVE,
                              FS_LOWEST_OCTAVE + step / FS_PIECES_AN_OCTAVE);
    return index == ZERO ? 0 : index < ZERO ? -size : size;
}

static double motility(const builder *work, double x)
{
    return fs_motility(work->field, x * work->unit);
}

static double reaction(const builder *work, double x)
{
    return fs_reaction(work->field, x * work->unit) / work->unit;
}

/* Gauss's three-point rule. */
static double integral(const builder *work, double from, double to)
{
    const double middle = (from + to) / 2;
    const double reach = (to - from) / 2 * sqrt(0.6);
    return (to - from) *
           (8 * motility(work, middle) +
            5 * (motility(work, middle - reach) + motility(work, middle + reach))) /
           18;
}

/* Over a whole piece. Where Simpson's rule disagrees, a jump hides between Gauss's points. */
static double integral_of_piece(builder *work, int piece)
{
    const int parts = 1024;
    const double low = work->edges[piece];
    const double width = work->edges[piece + 1] - low;
    const double usual = integral(work, low, low + width);
    const double simpson =
        width / 6 *
        (motility(work, low + 1e-9 * width) + 4 * motility(work, low + width / 2) +
         motility(work, low + (1 - 1e-9) * width));
    work->jumps[piece] = fabs(simpson - usual) > 0.01 * usual;
    double sum = 0;
    for (int k = 0; work->jumps[piece] && k < parts; ++k) {
        sum += integral(work, low + width * k / parts, low + width * (k + 1) / parts);
    }
    return work->jumps[piece] ? sum : usual;
}

/* The power of the density that a term follows towards 0. */
static double power_at_zero(const builder *work, double (*term)(const builder *, double), int piece)
{
    const double x = work->edges[piece == ZERO ? ZERO + 1 : ZERO - 1];
    const double power = log2(fabs(term(work, 2 * x) / term(work, x)));
    return isfinite(power) ? power : 0;
}

/* Climbs the term's size within a piece and its neighbours: at a pole that never levels off. */
static bool has_pole(const builder *work, double (*term)(const builder *, double), double *low,
                     double high)
{
    const double width = high - *low;
    const double middle = fabs(term(work, *low + width / 2));
    if (!(middle >
              1.02 * fmin(fabs(term(work, *low - width / 2)), fabs(term(work, high + width / 2))) &&
          middle >= fabs(term(work, *low - width / 2)) &&
          middle >= fabs(term(work, high + width / 2)))) {
        return false;
    }
    double from = *low - width / 2;
    double to = high + width / 2;
    for (int pass = 0; pass < 60; ++pass) {
        const double third = (to - from) / 3;
        const bool rises = !(fabs(term(work, from + third)) > fabs(term(work, to - third)));
        from += rises ? third : 0;
        to -= rises ? 0 : third;
    }
    const bool found = !(fabs(term(work, from)) < 1e4 * middle);
    *low = found ? from : *low;
    return found;
}

/* What makes a piece unusable, or NULL; *at is where. */
static const char *fault_in(const builder *work, int piece, double *at)
{
    double low = work->edges[piece];
    double high = work->edges[piece + 1];
    for (int k = 0; k < 4; ++k) {
        const double share = 1e-9 + (1 - 2e-9) * k / 3;
        *at = piece >= ZERO ? low + share * (high - low) : high - share * (high - low);
        const double value = motility(work, *at);
        if (!isfinite(value) || value < 0) {
            return value < 0 ? "motility is negative" : "motility is not finite";
        }
        if (!(fabs(reaction(work, *at)) < 1e60)) {
            return "reaction is not finite";
        }
    }
    if (piece == ZERO || piece == ZERO - 1) {
        *at = 0;
        return power_at_zero(work, motility, piece) < -0.98   ? "motility has no integral"
               : power_at_zero(work, reaction, piece) < -0.02 ? "reaction is not finite"
                                                              : NULL;
    }
    /* W must rise with u. It can stay flat only next to 0, where its pieces are finest. */
    *at = piece > ZERO ? low : high;
    if (motility(work, (low + high) / 2) == 0 &&
        (piece < ZERO || motility(work, 1.5 * low - high / 2) > 0)) {
        return "motility is zero";
    }
    const char *pole = has_pole(work, motility, &low, high)   ? "motility is not finite"
                       : has_pole(work, reaction, &low, high) ? "reaction is not finite"
                                                              : NULL;
    *at = low;
    return pole;
}

/* Walks from a piece, one way, to the edge where a fault begins. */
static int find_limit(const builder *work, int piece, int way, fs_limit *limit, double *fault_at)
{
    const char *fault = NULL;
    while (piece >= 0 && piece < PIECES && (fault = fault_in(work, piece, fault_at)) == NULL) {
        piece += way;
    }
    const int edge = way > 0 ? piece : piece + 1;
    limit->density = work->edges[edge] * work->unit;
    if (fault != NULL) {
        fs_format(limit->reason, sizeof limit->reason, "%s.%s", work->field->section, fault);
    }
    *fault_at *= work->unit;
    return edge;
}

/* W is 0 at the density 0, or else at the lowest usable one. Densities end where W's table does. */
static void integrate(builder *work, fs_field_terms *terms)
{
    const int start = work->first > ZERO ? work->first : ZERO;
    const double reach = work->edges[PIECES];
    for (int way = -1; way <= 1; way += 2) {
        for (int edge = start; edge != (way > 0 ? work->end : work->first); edge += way) {
            const double from = work->edges[edge];
            const double to = work->edges[edge + way];
            work->potentials[edge + way] =
                work->potentials[edge] +
                (edge == ZERO ? to * motility(work, to) /
                                    (1 + power_at_zero(work, motility, way > 0 ? ZERO : ZERO - 1))
                              : way * integral_of_piece(work, way > 0 ? edge : edge - 1));
            if (fabs(work->potentials[edge + way]) > reach) {
                *(way > 0 ? &work->end : &work->first) = edge;
                *(way > 0 ? &terms->high : &terms->low) = (fs_limit){from * work->unit, ""};
                break;
            }
        }
    }
}

/* The usable piece that holds a value, among rising edges. */
static int piece_holding(const builder *work, const double *edges, double value)
{
    int low = work->first;
    for (int high = work->end; high - low > 1;) {
        const int middle = (low + high) / 2;
        *(edges[middle] <= value ? &low : &high) = middle;
    }
    return low;
}

static bool is_straight(const builder *work, int piece)
{
    return piece == ZERO || piece == ZERO - 1 || work->jumps[piece];
}

/* Beyond the usable densities W goes on with slope 1, so that leaving them shows. */
static double potential_at(const builder *work, double x)
{
    const double within = fmin(fmax(x, work->edges[work->first]), work->edges[work->end]);
    const int piece = piece_holding(work, work->edges, within);
    const double from = work->edges[piece];
    const double share = (within - from) / (work->edges[piece + 1] - from);
    const bool is_linear = is_straight(work, piece) || share == 0 || share == 1;
    return x - within + work->potentials[piece] +
           (is_linear ? share * (work->potentials[piece + 1] - work->potentials[piece])
                      : integral(work, from, within));
}

static double density_at(const builder *work, double w)
{
    w = fmin(fmax(w, work->potentials[work->first]), work->potentials[work->end]);
    const int piece = piece_holding(work, work->potentials, w);
    const double low = work->edges[piece];
    const double high = work->edges[piece + 1];
    const double slope = (work->potentials[piece + 1] - work->potentials[piece]) / (high - low);
    double x = slope > 0 ? low + (w - work->potentials[piece]) / slope : low;
    for (int pass = 0; pass < 3 && slope > 0 && x > low && x < high && !is_straight(work, piece);
         ++pass) {
        x = fmin(fmax(x + (w - potential_at(work, x)) / fmax(motility(work, x), slope / 4), low),
                 high);
    }
    return x;
}

/* Through four evenly spaced values. */
static void fit_cubic(const double *v, double *c)
{
    const double first = v[1] - v[0];
    const double second = (v[2] - v[1]) - first;
    const double third = (v[3] - v[2]) - (v[2] - v[1]) - second;
    c[0] = v[0];
    c[1] = 3 * first - 1.5 * second + third;
    c[2] = 4.5 * (second - third);
    c[3] = 4.5 * third;
}

/* Where the motility jumps, u has a kink. A cubic through that may fall, and one beside it does not
 * hold beyond its ends. */
static bool is_smooth(const builder *work, double from, double to, const fs_piece *piece)
{
    const double *c = piece->density;
    for (int k = -2; k <= 4; ++k) {
        const double t = k / 2.0;
        const double miss =
            c[0] + t * (c[1] + t * (c[2] + t * c[3])) - density_at(work, from + t * (to - from));
        if (fabs(miss) > 0.01 * fabs(c[1] + c[2] + c[3])) {
            return false;
        }
    }
    return true;
}

static fs_piece piece_of(const builder *work, int index)
{
    const double from = work->edges[index >= ZERO ? index : index + 1];
    const double to = work->edges[index >= ZERO ? index + 1 : index];
    double densities[4];
    double potentials[4];
    for (int k = 0; k < 4; ++k) {
        densities[k] = density_at(work, from + (to - from) * k / 3);
        potentials[k] = potential_at(work, from + (to - from) * k / 3);
    }
    fs_piece piece = {.origin = from, .scale = 1 / (to - from)};
    fit_cubic(densities, piece.density);
    fit_cubic(potentials, piece.potential);
    piece.reach = is_smooth(work, from, to, &piece) ? 0.5 / FS_PIECES_AN_OCTAVE : 0;
    if (from == 0 || piece.reach == 0) { /* u may be far from a cubic, and a line at least rises */
        piece.density[1] = densities[3] - densities[0];
        piece.density[2] = piece.density[3] = 0;
    }
    return piece;
}

static void warn_of_misfit(const builder *work, const fs_table *table, fs_warnings *warnings)
{
    for (int k = 6; k < 500 && work->to > work->from; ++k) {
        const double u = work->from + (work->to - work->from) * k / 500;
        const double miss = fabs(fs_table_density(table, fs_table_potential(table, u)) - u);
        if (miss > 2e-3 * work->to) {
            fs_warn(warnings,
                    "%s.motility changes too sharply near %s = %.3g, so densities there are off by "
                    "%.1g",
                    work->field->section, work->field->name, u, miss);
            return;
        }
    }
}

static fs_status fill_table(builder *work, fs_table *table, fs_warnings *warnings, fs_error *error)
{
    const fs_field *field = work->field;
    integrate(work, field->terms);
    if (!(work->potentials[work->end] > work->potentials[work->first])) {
        return FS_REFUSE(error, "%s.motility is zero at every density from %s = %g on",
                         field->section, field->name, work->from);
    }
    table->unit = work->unit;
    table->least_density = field->terms->low.density;
    for (int index = 0; index < PIECES; ++index) {
        const fs_piece piece = piece_of(work, index);
        const double density = *piece.density * work->unit;
        table->pieces[index >= ZERO ? index - ZERO : PIECES - 1 - index] = piece;
        if (piece.reach == 0 && table->jump_rise == 0 && density > work->from + 0.01 * work->to &&
            density < 0.99 * work->to) {
            table->jump_rise = piece.origin - potential_at(work, work->from / work->unit);
        }
    }
    warn_of_misfit(work, table, warnings);
    return FS_OK;
}

static fs_status find_limits(builder *work, fs_error *error)
{
    fs_field_terms *terms = work->field->terms;
    for (int edge = 0; edge <= PIECES; ++edge) {
        work->edges[edge] = edge_of(edge);
    }
    work->end = PIECES;
    const int start = piece_holding(work, work->edges, work->from / work->unit);
    double fault_at = 0;
    work->end = find_limit(work, start, 1, &terms->high, &fault_at);
    /* A fault that begins at the capacity itself is never reached. */
    if (work->end == start || (terms->high.reason[0] != '\0' && fault_at <= work->to)) {
        return FS_REFUSE(error, "%s at %s = %.4g", terms->high.reason, work->field->name,
                         fabs(fault_at) < 1e-14 * work->unit ? 0 : fault_at);
    }
    work->first = find_limit(work, start, -1, &terms->low, &fault_at);
    return FS_OK;
}

/* A step's own error may take the density a little past a limit, or to a 0 at which the formula is
 * 0 times infinity. There the reaction takes the nearest density that it can. */
static fs_node usable_reaction(fs_graph *graph, const fs_field *field)
{
    fs_node density = FS_NODE_U;
    for (int inward = -1; inward <= 1; inward += 2) {
        const fs_limit *limit = inward > 0 ? &field->terms->low : &field->terms->high;
        const bool is_at_zero = limit->density < 0 && !isfinite(fs_reaction(field, 0));
        double edge = is_at_zero ? 0 : limit->density;
        edge += isfinite(fs_reaction(field, edge))
                    ? 0
                    : inward * fmax(1e-7 * fabs(edge), 1e-15 * field->capacity);
        if (is_at_zero || limit->reason[0] != '\0') {
            density = fs_graph_binary(graph, inward > 0 ? FS_OP_MAX : FS_OP_MIN, density,
                                      fs_graph_number(graph, edge));
        }
    }
    return fs_graph_copy(graph, graph, field->terms->reaction, density);
}

/* Both leave out the lowest densities, where they may be infinite. */
static void take_sizes(fs_field *field)
{
    const int samples = 64;
    fs_field_terms *terms = field->terms;
    const double range = field->capacity - field->on_front;
    double largest = 0;
    double slope = 0;
    for (int k = samples / 16; k <= samples; ++k) {
        const double u = field->on_front + range * k / samples;
        const double step = 1e-6 * range;
        const double value = fs_motility(field, u);
        largest = k >= samples / 4 && isfinite(value) ? fmax(largest, value) : largest;
        slope = fmax(slope, fabs(fs_reaction(field, u) - fs_reaction(field, u - step)) / step);
    }
    terms->motility_size = largest > 0 ? largest : 1;
    field->kappa *= terms->motility_size;
    field->diffusivity *= terms->motility_size;
    field->growth = terms->has_typed_reaction && terms->is_autonomous ? slope : field->growth;
}

static fs_status tabulate(fs_model *model, int row, fs_warnings *warnings, fs_error *error)
{
    fs_field *field = &model->fields[row];
    fs_field_terms *terms = field->terms;
    fs_graph *graph = &model->terms->graph;
    FS_TRY(fs_formula_of_term(graph, terms->motility, &terms->motility_of_u, error));
    FS_TRY(fs_formula_of_term(graph, terms->is_autonomous ? terms->reaction : 0,
                              &terms->reaction_of_u, error));
    terms->motility_size = 1;
    terms->low.density = -INFINITY;
    terms->high.density = INFINITY;
    if (!terms->has_motility && !(terms->has_typed_reaction && terms->is_autonomous)) {
        return FS_OK;
    }
    take_sizes(field);
    builder work = {.field = field,
                    .unit = fs_field_unit(model, field),
                    .from = field->on_front,
                    .to = field->growth != 0 ? field->capacity : field->on_front};
    FS_TRY(find_limits(&work, error));
    terms->reaction = terms->is_autonomous ? usable_reaction(graph, field) : terms->reaction;
    if (!terms->has_motility) {
        return FS_OK;
    }
    field->table = model->terms->tables[row] = calloc(1, sizeof *field->table);
    return field->table == NULL ? FS_OUT_OF_MEMORY(error)
                                : fill_table(&work, field->table, warnings, error);
}

fs_status fs_terms_tabulate(fs_model *model, fs_warnings *warnings, fs_error *error)
{
    for (int row = 0; row < model->count; ++row) {
        FS_TRY(tabulate(model, row, warnings, error));
    }
    return FS_OK;
}
