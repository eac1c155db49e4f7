/* A travelling wave with ripples: the front is at x = position + sum of a cos(q y + phase), and
 * u = u0(xi) + sum of a u1(xi) cos(q y + phase), where xi is x less the front's. */
#include "base/system.h"
#include "start/source.h"

#include <stdint.h>
#include <stdlib.h>

typedef struct {
    double q, phase;
    fs_profile *profiles[FS_MOST_FIELDS];
    double (*samples[FS_MOST_FIELDS])[2]; /* u0 and u1 at whole cells from the front; may be NULL */
} ripple;

typedef struct {
    const fs_plan *plan;
    double position, amplitude;
    size_t count;
    ripple ripples[];
} wave_state;

/* SplitMix64 (Steele, Lea and Flood, 2014), so that a seed means the same on every platform. */
double fs_next_random(uint64_t *state)
{
    uint64_t bits = *state += UINT64_C(0x9E3779B97F4A7C15);
    bits = (bits ^ bits >> 30) * UINT64_C(0xBF58476D1CE4E5B9);
    bits = (bits ^ bits >> 27) * UINT64_C(0x94D049BB133111EB);
    return ldexp((double)((bits ^ bits >> 31) >> 11), -53);
}

static double ripple_height(const wave_state *wave, size_t k, int j)
{
    const double y = j * wave->plan->problem.grid.spacing;
    return wave->amplitude * cos(wave->ripples[k].q * y + wave->ripples[k].phase);
}

static double front_position(const wave_state *wave, int j)
{
    double x = wave->position;
    for (size_t k = 0; k < wave->count; ++k) {
        x += ripple_height(wave, k, j);
    }
    return x;
}

/* A row's nodes all lie alike between the samples, so one cubic's weights serve them. It starts
 * from a wall `depth` cells behind the front, and returns the number of nodes done. */
static int add_samples(const ripple *mode, int row, int way, double depth, double height,
                       bool is_first, double *u)
{
    const int exact_cells = 64; /* next to the front, where the profile may not be smooth */
    const double t = depth - floor(depth);
    const double weights[4] = {-t * (1 - t) * (2 - t) / 6, (1 + t) * (1 - t) * (2 - t) / 2,
                               t * (1 + t) * (2 - t) / 2, -t * (1 + t) * (1 - t) / 6};
    int done = 0;
    for (int cell = (int)depth; cell >= exact_cells; --cell, ++done, u += way) {
        double sums[2] = {0, 0};
        for (int m = 0; m < 4; ++m) {
            sums[0] += weights[m] * mode->samples[row][cell - 1 + m][0];
            sums[1] += weights[m] * mode->samples[row][cell - 1 + m][1];
        }
        *u = (is_first ? sums[0] : *u) + height * sums[1];
    }
    return done;
}

static void fill_row(const void *state, int j, double *phi, double *const *densities)
{
    const wave_state *wave = state;
    const fs_grid *grid = &wave->plan->problem.grid;
    const double front = front_position(wave, j);
    for (int i = 0; i <= grid->cells_x; ++i) {
        phi[i] = i * grid->spacing - front;
    }
    /* Each field from its far wall to the front. One outside is a mirror image. */
    for (int row = 0; row < wave->plan->problem.model.count; ++row) {
        const int way = (int)fs_sign_of(&wave->plan->problem.model.fields[row]);
        double *u = densities[row];
        for (size_t k = 0; k < wave->count; ++k) {
            const double height = way * ripple_height(wave, k, j);
            const ripple *mode = &wave->ripples[k];
            size_t hint = 0;
            int i = way > 0 ? 0 : grid->cells_x;
            if (mode->samples[row] != NULL) {
                i += way * add_samples(mode, row, way, -way * phi[i] / grid->spacing, height,
                                       k == 0, u + i);
            }
            for (; (phi[i] < 0) == (way > 0); i += way) {
                double u0 = 0;
                double u1 = 0;
                fs_profile_at(mode->profiles[row], way * phi[i], &hint, &u0, &u1);
                u[i] = (k == 0 ? u0 : u[i]) + height * u1;
            }
        }
    }
}

static void release(void *state)
{
    wave_state *wave = state;
    for (size_t k = 0; k < wave->count; ++k) {
        for (int row = 0; row < FS_MOST_FIELDS; ++row) {
            fs_profile_free(wave->ripples[k].profiles[row]);
            free(wave->ripples[k].samples[row]);
        }
    }
    free(wave);
}

static fs_status check_inside(const wave_state *wave, fs_error *error)
{
    const fs_grid *grid = &wave->plan->problem.grid;
    for (int j = 0; j < fs_grid_ny(grid); ++j) {
        const double x = front_position(wave, j);
        if (!(x > 0 && x < fs_grid_width(grid))) {
            return fs_case_refuse(
                wave->plan->settings, FS_KEY_POSITION, error,
                "with amplitude %g the front reaches x = %g, outside the domain (0 < x < %g)",
                wave->amplitude, x, fs_grid_width(grid));
        }
    }
    return FS_OK;
}

/* On a large grid, where a cubic over four cells errs by under 1e-9. */
static fs_status sample_profile(const fs_plan *plan, ripple *mode, int row, fs_error *error)
{
    const fs_grid *grid = &plan->problem.grid;
    const fs_field *field = &plan->problem.model.fields[row];
    const double steepest =
        mode->q + 1 / fs_field_length(grid, field) + fabs(plan->theory.speed) / field->diffusivity;
    if (grid->cells_y < 256 || steepest * grid->spacing > 0.014) {
        return FS_OK;
    }
    const int count = grid->cells_x + 3;
    double(*samples)[2] = mode->samples[row] = calloc((size_t)count, sizeof *samples);
    if (samples == NULL) {
        return FS_OUT_OF_MEMORY(error);
    }
    size_t hint = 0;
    for (int cell = count; cell-- > 0;) {
        fs_profile_at(mode->profiles[row], -cell * grid->spacing, &hint, &samples[cell][0],
                      &samples[cell][1]);
    }
    return FS_OK;
}

static fs_status tabulate_ripples(fs_plan *plan, wave_state *wave, fs_error *error)
{
    const fs_theory *theory = &plan->theory;
    bool warned = false;
    for (ripple *mode = wave->ripples; mode < wave->ripples + wave->count; ++mode) {
        double complex rate = NAN;
        fs_theory_rate(theory, mode->q, &rate, NULL);
        const double omega = cimag(rate) == 0 ? creal(rate) : NAN;
        if (isnan(omega) && !warned) {
            warned = true;
            fs_warn(&plan->warnings,
                    "linear theory has no real growth rate at q = %g; such ripples start with the "
                    "profile for omega = 0",
                    mode->q);
        }
        for (int row = 0; row < theory->model.count; ++row) {
            FS_TRY(fs_theory_profile(theory, row, mode->q, isnan(omega) ? 0 : omega,
                                     &mode->profiles[row], error));
            FS_TRY(sample_profile(plan, mode, row, error));
        }
    }
    return FS_OK;
}

fs_status fs_wave_source(fs_plan *plan, fs_initial_source *source, fs_error *error)
{
    const bool random = fs_plan_text(plan, FS_KEY_MODES) != NULL;
    const size_t count = random ? (size_t)fs_plan_number(plan, FS_KEY_MODES) : 1;
    wave_state *wave = calloc(1, sizeof *wave + count * sizeof(ripple));
    if (wave == NULL) {
        return FS_OUT_OF_MEMORY(error);
    }
    *source = (fs_initial_source){fill_row, release, wave};
    wave->plan = plan;
    wave->position = fs_plan_number(plan, FS_KEY_POSITION);
    wave->amplitude = fs_plan_number(plan, FS_KEY_AMPLITUDE);
    wave->count = count;
    uint64_t seed = (uint64_t)fs_plan_number(plan, FS_KEY_SEED);
    for (size_t k = 0; k < count; ++k) {
        /* Between walls a ripple must have a crest or a trough on each. */
        const double turn = random ? fs_next_random(&seed) : 0;
        const bool periodic = fs_is_periodic(&plan->problem.grid, FS_BOTTOM);
        wave->ripples[k].phase = periodic ? 2 * FS_PI * turn : FS_PI * floor(2 * turn);
        wave->ripples[k].q = wave->amplitude == 0 ? 0 : (double)(k + 1) * plan->wavenumber;
    }
    FS_TRY(check_inside(wave, error));
    return tabulate_ripples(plan, wave, error);
}
