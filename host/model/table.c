#include "model/table.h"

#include <math.h>
#include <stddef.h>

typedef double real;
#define GLOBAL
#define INLINE static inline
#define FMA(a, b, c) ((a) * (b) + (c))
#include "shared/pieces.h"

enum { SAMPLES = 16 };

double fs_table_potential(const fs_table *table, double density)
{
    return table != NULL ? table->unit * table_potential(table->pieces, density / table->unit)
                         : density;
}

double fs_table_density(const fs_table *table, double potential)
{
    return table != NULL ? table->unit * table_density(table->pieces, potential / table->unit)
                         : potential;
}

double fs_table_motility(const fs_table *table, double low, double high)
{
    double largest = table != NULL ? 0 : 1;
    for (int k = 0; table != NULL && k <= SAMPLES; ++k) {
        /* Over a short range, since a motility may be infinite at 0. */
        const double from = fmax(low + (high - low) * k / SAMPLES, table->least_density);
        const double width = 1e-3 * fmax(table->unit, fabs(from));
        largest = fmax(largest,
                       (fs_table_potential(table, from + width) - fs_table_potential(table, from)) /
                           width);
    }
    return largest;
}
