/* V = -kappa du/dn at each front point, from a weighted least-squares fit of
 *     u - u_front = d (a + b d + c s + e s^2 + f d s + g d^2)
 * to the occupied nodes nearby: d is a node's signed distance, s its offset along the tangent and
 * u_front the density at its own closest point. The weights vanish as a node enters or leaves, so
 * V has no grid noise. With a typed motility the stretched potential takes the place of u. */
#include "grid/tiles.h"
#include "model/front_profile.h"

enum { FIT_TERMS = 6, FIT_REACH = 3 };

/* The normal equations: the lower triangle, with the right-hand side as a last row. */
typedef struct {
    real sums[FIT_TERMS + 1][FIT_TERMS];
} fit;

INLINE void add_to_fit(fit *equations, real weight, real d, real s, real excess)
{
    const real terms[FIT_TERMS + 1] = {d, d * d, d * s, d * s * s, d * d * s, d * d * d, excess};
#pragma GCC unroll 7
    for (int row = 0; row <= FIT_TERMS; ++row) {
#pragma GCC unroll 6
        for (int column = 0; column < FIT_TERMS; ++column) {
            if (column <= row) {
                equations->sums[row][column] =
                    FMA(weight * terms[row], terms[column], equations->sums[row][column]);
            }
        }
    }
}

/* Symmetric elimination. A term fades out as its pivot falls below about half of what a flat front
 * gives at any angle, so necks, tips and specks get the terms that their nodes can support. */
INLINE void solve_fit(fit *equations, real *coefficients)
{
    const real sound_pivot[FIT_TERMS] = {R(0.01), R(0.5), R(0.8), R(0.6), R(0.2), R(0.1)};
    real inverse[FIT_TERMS];
    for (int k = 0; k < FIT_TERMS; ++k) {
        const real pivot = equations->sums[k][k];
        inverse[k] = ramp(0, sound_pivot[k], pivot) / greater(pivot, TINY_SUM);
        for (int row = k + 1; row <= FIT_TERMS; ++row) {
            const real factor = equations->sums[row][k] * inverse[k];
            for (int column = k + 1; column <= row && column < FIT_TERMS; ++column) {
                equations->sums[row][column] -= factor * equations->sums[column][k];
            }
        }
    }
    for (int k = FIT_TERMS - 1; k >= 0; --k) {
        real rest = equations->sums[FIT_TERMS][k];
        for (int row = k + 1; row < FIT_TERMS; ++row) {
            rest -= equations->sums[row][k] * coefficients[row];
        }
        coefficients[k] = rest * inverse[k];
    }
}

INLINE real mirror_sign(fs_axis axis, int i)
{
    return axis.periodic || (i >= 0 && i < axis.nodes) ? 1 : -1;
}

LIST_KERNEL fit_front_speed(const fs_mesh mesh, GLOBAL const int *maps, const fs_law species,
                            GLOBAL const int *counts, GLOBAL const int *slots,
                            GLOBAL const fs_link *links, GLOBAL const int *foot_points,
                            GLOBAL const fs_foot *feet, GLOBAL const real *u,
                            GLOBAL const fs_point *points, GLOBAL const fs_piece *table,
                            GLOBAL fs_slope_fit *fits, GLOBAL real *front_speed)
{
    const grid_view grid = view_of(mesh, maps);
    const real side = side_of(&species);
    const bool stretches = fs_law_has_motility(&species);
    const real radius = R(3.5); /* cells: about twenty nodes for the six terms */
    FOR_EACH (n, counts[FS_COUNT_POINTS]) {
        const fs_link link = links[n];
        const real normal_x = points[n].normal_x;
        const real normal_y = points[n].normal_y;
        /* Alone, a species has V = kappa F whatever F is. */
        const real pull =
            !stretches ? 0
            : !species.has_partner
                ? pull_of(&species, speed_of_front(&species, fits[n].old_slope - TINY_LENGTH),
                          fits[n].old_slope - TINY_LENGTH)
                : pull_of(&species, side * points[n].old_speed, fits[n].old_slope);
        fit equations = {{{0}}};
        for (int b = -FIT_REACH; b <= FIT_REACH + link.axis; ++b) {
            for (int a = -FIT_REACH; a <= FIT_REACH + 1 - link.axis; ++a) {
                const real x = (real)a - (link.axis == 0 ? points[n].offset : 0);
                const real y = (real)b - (link.axis == 1 ? points[n].offset : 0);
                const real nearness = 1 - (square(x) + square(y)) * (1 / square(radius));
                if (nearness <= 0 || is_beyond_held_wall(grid.x, link.i + a) ||
                    is_beyond_held_wall(grid.y, link.j + b)) {
                    continue;
                }
                const int i = wrap(grid.x, link.i + a);
                const int j = wrap(grid.y, link.j + b);
                const int entry = band_entry(&grid, slots, i, j);
                if (entry == FS_NONE || foot_points[entry] == FS_NONE ||
                    !is_inhabited(&species, feet[entry].distance) ||
                    fabs(feet[entry].distance) >= FS_DENSITY_REACH) {
                    continue;
                }
                /* A node across a gap or a neck belongs to a front that faces the other way. */
                const real facing =
                    mirror_sign(grid.x, link.i + a) * feet[entry].normal_x * normal_x +
                    mirror_sign(grid.y, link.j + b) * feet[entry].normal_y * normal_y;
                real excess = u[node_at(&grid, i, j)] - feet[entry].density;
                if (stretches) {
                    const front_profile profile = profile_of(table, feet[entry].density, pull);
                    excess = stretched(&profile, u[node_at(&grid, i, j)] - profile.potential);
                }
                const real is_alike = ramp(0, R(0.5), facing); /* a cosine: within 60 degrees */
                add_to_fit(&equations, square(square(nearness)) * is_alike,
                           side * feet[entry].distance, y * normal_x - x * normal_y, excess);
            }
        }
        real coefficients[FIT_TERMS];
        solve_fit(&equations, coefficients);
        fits[n].slope = coefficients[0];
        fits[n].second = coefficients[1];
        fits[n].third = coefficients[5];
        front_speed[n] = (species.outside != 0 ? front_speed[n] : 0) +
                         side * speed_of_front(&species, coefficients[0]);
    }
}
