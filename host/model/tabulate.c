#include "model/tabulate.h"

#include "base/text.h"

#include <math.h>
#include <stdlib.h>

/* Here the pieces of both signs are numbered in rising order, and densities are in the unit. */
enum { PIECES = 2 * FS_PIECES_A_SIGN, ZERO = FS_PIECES_A_SIGN };

typedef struct {
    const fs_functions *in;
    double edges[PIECES + 1];
    double potentials[PIECES + 1]; /* at the usable edges */
    bool jumps[PIECES];            /* the motility, within it. Then W is taken as linear there */
    bool reaction_jumps[PIECES];
    int first, end; /* the usable pieces */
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
    return work->in->motility == NULL ? 1
                                      : work->in->motility(work->in->context, x * work->in->unit);
}

static double reaction(const builder *work, double x)
{
    return work->in->reaction(work->in->context, x * work->in->unit) / work->in->unit;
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
        const double own = motility(work, *at);
        if (!isfinite(own) || own < 0) {
            return own < 0 ? "motility is negative" : "motility is not finite";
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
    /* W must rise with u. Only next to 0 can it stay flat, since its own pieces are finest there.
     */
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
    limit->density = work->edges[edge] * work->in->unit;
    if (fault != NULL) {
        fs_format(limit->reason, sizeof limit->reason, "%s.%s", work->in->section, fault);
    }
    *fault_at *= work->in->unit;
    return edge;
}

/* W is 0 at the density 0, or else at the lowest usable one. Where it leaves the table, so does u.
 */
static void integrate(builder *work, fs_table *table)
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
                *(way > 0 ? &table->high : &table->low) = (fs_limit){from * table->unit, ""};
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

static void straighten(double *values)
{
    for (int k = 1; k < 3; ++k) {
        values[k] = values[0] + (values[3] - values[0]) * k / 3;
    }
}

static bool has_jump(const double *v)
{
    const double third = (v[3] - v[0]) - 3 * (v[2] - v[1]);
    return fabs(third) > 0.01 * fmax(fmax(fabs(v[0]), fabs(v[1])), fmax(fabs(v[2]), fabs(v[3])));
}

/* Returns whether the reaction jumps within it. */
static bool fill_piece(const builder *work, int index, fs_piece *piece)
{
    const double from = work->edges[index >= ZERO ? index : index + 1];
    const double to = work->edges[index >= ZERO ? index + 1 : index];
    const double nudge = work->edges[ZERO + 1] / 1024; /* a formula may be 0 times infinity at 0 */
    double densities[4];
    double rates[4];
    double potentials[4];
    for (int k = 0; k < 4; ++k) {
        const double x = from + (to - from) * k / 3;
        densities[k] = work->in->motility == NULL ? x : density_at(work, x);
        potentials[k] = work->in->motility == NULL ? x : potential_at(work, x);
        const double low = work->edges[work->first];
        const double high = work->edges[work->end];
        const double u = fmin(fmax(densities[k], low + 1e-9 * fabs(low)), high - 1e-9 * fabs(high));
        rates[k] = reaction(work, u);
        rates[k] = isfinite(rates[k]) ? rates[k] : reaction(work, u + nudge + 1e-9 * fabs(u));
    }
    *piece = (fs_piece){.origin = from, .scale = 1 / (to - from)};
    fit_cubic(densities, piece->density);
    const bool smooth = work->in->motility == NULL || is_smooth(work, from, to, piece);
    piece->reach = smooth ? 0.5 / FS_PIECES_AN_OCTAVE : 0;
    const bool reaction_jumps = from != 0 && has_jump(rates);
    if (reaction_jumps) {
        straighten(rates);
    }
    if (from == 0 || !smooth) { /* u may be far from a cubic here, and a line at least rises */
        straighten(densities);
        straighten(rates);
        fit_cubic(densities, piece->density);
    }
    fit_cubic(rates, piece->reaction);
    fit_cubic(potentials, piece->potential);
    return reaction_jumps;
}

static void warn_of_misfit(const builder *work, const fs_table *table, fs_warnings *warnings)
{
    const fs_functions *in = work->in;
    for (int k = 1; k < 500 && in->to > in->from; ++k) {
        const double u = in->from + (in->to - in->from) * k / 500;
        const double miss = fabs(fs_table_density(table, fs_table_potential(table, u)) - u);
        if (miss > 2e-3 * in->to && k > 5) {
            fs_warn(warnings,
                    "%s.motility changes too sharply near %s = %.3g, so densities there are off by "
                    "%.1g",
                    in->section, in->variable, u, miss);
            return;
        }
    }
}

static fs_piece *piece_at(fs_table *table, int index)
{
    return &table->pieces[index >= ZERO ? index - ZERO : PIECES - 1 - index];
}

static fs_status build(builder *work, fs_table *table, fs_warnings *warnings, fs_error *error)
{
    const fs_functions *in = work->in;
    for (int edge = 0; edge <= PIECES; ++edge) {
        work->edges[edge] = edge_of(edge);
    }
    work->end = PIECES;
    const int start = piece_holding(work, work->edges, in->from / in->unit);
    table->unit = in->unit;
    table->typed = FS_TYPED_REACTION | (in->motility == NULL ? 0 : FS_TYPED_MOTILITY);
    double fault_at = 0;
    work->end = find_limit(work, start, 1, &table->high, &fault_at);
    /* A fault that begins at the capacity itself is never reached. */
    if (work->end == start || (table->high.reason[0] != '\0' && fault_at <= in->to)) {
        return FS_REFUSE(error, "%s at %s = %.4g", table->high.reason, in->variable,
                         fabs(fault_at) < 1e-14 * in->unit ? 0 : fault_at);
    }
    work->first = find_limit(work, start, -1, &table->low, &fault_at);
    integrate(work, table);
    if (!(work->potentials[work->end] > work->potentials[work->first])) {
        return FS_REFUSE(error, "%s.motility is zero at every density from %s = %g on", in->section,
                         in->variable, in->from);
    }
    for (int index = 0; index < PIECES; ++index) {
        fs_piece *piece = piece_at(table, index);
        work->reaction_jumps[index] = fill_piece(work, index, piece);
        const double density = *piece->density * in->unit;
        if (piece->reach == 0 && table->jump_rise == 0 && density > in->from + 0.01 * in->to &&
            density < 0.99 * in->to) {
            table->jump_rise = piece->origin - potential_at(work, in->from / in->unit);
        }
    }
    /* No piece's reaction holds across a jump. */
    for (int index = 1; index + 1 < PIECES; ++index) {
        const bool *near = work->reaction_jumps + index;
        piece_at(table, index)->reach *= near[-1] || near[0] || near[1] ? 0 : 1;
    }
    warn_of_misfit(work, table, warnings);
    return FS_OK;
}

fs_status fs_tabulate(const fs_functions *functions, fs_table *table, fs_warnings *warnings,
                      fs_error *error)
{
    builder *work = calloc(1, sizeof *work);
    if (work == NULL) {
        return FS_OUT_OF_MEMORY(error);
    }
    work->in = functions;
    const fs_status status = build(work, table, warnings, error);
    free(work);
    return status;
}
