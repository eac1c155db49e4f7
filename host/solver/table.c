#include "solver/table.h"

#include <math.h>

typedef double real;
#define GLOBAL
#define INLINE static inline
#define FMA(a, b, c) ((a) * (b) + (c))
#include "shared/pieces.h"

enum { SAMPLES = 16 };

double fs_table_potential(const fs_table *table, double density)
{
    return fs_has_motility(table)
               ? table->unit * table_potential(table->pieces, density / table->unit)
               : density;
}

double fs_table_density(const fs_table *table, double potential)
{
    return fs_has_motility(table)
               ? table->unit * table_density(table->pieces, potential / table->unit)
               : potential;
}

double fs_table_motility(const fs_table *table, double low, double high)
{
    double largest = fs_has_motility(table) ? 0 : 1;
    for (int k = 0; fs_has_motility(table) && k <= SAMPLES; ++k) {
        /* Over a short range, since a motility may be infinite at 0. */
        const double from = fmax(low + (high - low) * k / SAMPLES, table->low.density);
        const double width = 1e-3 * fmax(table->unit, fabs(from));
        largest = fmax(largest,
                       (fs_table_potential(table, from + width) - fs_table_potential(table, from)) /
                           width);
    }
    return largest;
}

double fs_table_reaction_slope(const fs_table *table, double low, double high)
{
    const double width = fmax(high - low, 1e-2 * fmax(table->unit, fabs(high))) / SAMPLES;
    double largest = 0;
    double last = 0;
    for (int k = 0; k <= SAMPLES; ++k) {
        const double rate =
            table->unit *
            table_reaction(table->pieces, fs_table_potential(table, low + k * width) / table->unit);
        largest = k == 0 ? 0 : fmax(largest, fabs(rate - last) / width);
        last = rate;
    }
    return largest;
}
