#include "theory/flank.h"

#include "theory/numerics.h"

/* The variable is s = log((capacity - u) / (capacity - uf)). */
static const double first_s = -11.5;

enum { FLUX, REAL_PART, IMAGINARY_PART, XI, RATIO_INTEGRAL };

typedef struct {
    const fs_flank *flank;
    double q;
    double complex omega;
    bool as_fraction; /* then the two parts are the top and the bottom */
    size_t unknowns;
    double flux_scale, ratio_scale;
    fs_profile *profile;
} shot;

typedef struct {
    double deficit, motility, reaction;
} local_terms;

static local_terms terms_at(const fs_flank *flank, double s)
{
    const double range = flank->field->capacity - flank->uf;
    const double u = flank->uf - range * expm1(fmin(s, -1e-100));
    return (local_terms){range * exp(s), fs_motility(flank->field, u),
                         fs_reaction(flank->field, u)};
}

double fs_restoring_rate(const fs_field *field, double uf)
{
    const double step = 1e-5 * (field->capacity - uf);
    const double *at = &field->capacity;
    return (4 * fs_reaction(field, *at - step) - fs_reaction(field, *at - 2 * step) -
            3 * fs_reaction(field, *at)) /
           (2 * step);
}

static void shot_rates(const void *context, double s, const double *y, double *rates)
{
    const shot *aim = context;
    const double diffusivity = aim->flank->field->diffusivity;
    const double c = aim->flank->speed;
    const local_terms at = terms_at(aim->flank, s);
    const double along = y[FLUX] > 0 ? at.deficit / y[FLUX] : NAN;
    const double push = at.motility * diffusivity * at.reaction / y[FLUX];
    rates[FLUX] = along * y[FLUX] * (push - c);
    const double complex drive =
        diffusivity * (aim->omega + diffusivity * aim->q * aim->q * at.motility);
    if (aim->as_fraction) {
        rates[REAL_PART] = along * creal(drive) * y[IMAGINARY_PART];
        rates[IMAGINARY_PART] =
            along * (at.motility * y[REAL_PART] + (2 * push - c) * y[IMAGINARY_PART]);
    } else if (aim->unknowns > 1) {
        const double complex ratio = fs_complex(y[REAL_PART], y[IMAGINARY_PART]);
        const double complex rate = along * (drive - ratio * (at.motility * ratio + 2 * push - c));
        rates[REAL_PART] = creal(rate);
        rates[IMAGINARY_PART] = cimag(rate);
        rates[XI] = along * diffusivity * at.motility;
        rates[RATIO_INTEGRAL] = along * at.motility * y[REAL_PART];
    }
}

static bool observe(void *observer, double s, const double *y, const double *rates)
{
    const shot *aim = observer;
    if (aim->profile != NULL &&
        !fs_profile_add(aim->profile, y[XI], s, 1 / rates[XI], NAN, y[RATIO_INTEGRAL],
                        rates[RATIO_INTEGRAL] / rates[XI])) {
        return false;
    }
    return y[FLUX] > 1e-10 * aim->flux_scale * exp(s) &&
           (aim->unknowns == 1 || aim->as_fraction || y[REAL_PART] > -1e6 * aim->ratio_scale);
}

/* Both start on the solution that decays towards the capacity. The start's error dies away. */
static fs_ode start(shot *aim, double *y)
{
    const fs_field *field = aim->flank->field;
    const double c = aim->flank->speed;
    const local_terms at = terms_at(aim->flank, first_s);
    const double product = field->diffusivity * at.motility * at.reaction / at.deficit;
    const double spread = sqrt(c * c + 4 * product);
    const double complex drive =
        field->diffusivity * (aim->omega + field->diffusivity * aim->q * aim->q * at.motility);
    const double complex ratio =
        2 * drive / (spread + csqrt(spread * spread + 4 * at.motility * drive));
    const double speed = sqrt(field->diffusivity * field->growth);
    aim->flux_scale = speed * (field->capacity - aim->flank->uf);
    aim->ratio_scale = speed + fabs(c) + field->diffusivity * aim->q;
    y[FLUX] = at.deficit * (c > 0 ? 2 * product / (spread + c) : (spread - c) / 2);
    y[REAL_PART] = creal(ratio);
    y[IMAGINARY_PART] = aim->as_fraction ? 1 : cimag(ratio);
    y[XI] = y[RATIO_INTEGRAL] = 0;
    return (fs_ode){aim->unknowns,
                    shot_rates,
                    aim,
                    {1e-9 * aim->flux_scale, 1e-3 * speed, aim->as_fraction ? 1 : 1e-3 * speed,
                     field->diffusivity / speed, 1},
                    0.5,
                    observe,
                    aim,
                    1e-10};
}

static bool shoot(shot *aim, double *y)
{
    const fs_ode ode = start(aim, y);
    return fs_integrate(&ode, first_s, -1e-13, y);
}

double fs_flank_flux(const fs_flank *flank)
{
    double y[FS_MOST_UNKNOWNS];
    return shoot(&(shot){.flank = flank, .unknowns = 1}, y) ? y[FLUX] : 0;
}

double complex fs_flank_ratio(const fs_flank *flank, double q, double complex omega)
{
    double y[FS_MOST_UNKNOWNS];
    return shoot(&(shot){.flank = flank, .q = q, .omega = omega, .unknowns = XI}, y)
               ? fs_complex(y[REAL_PART], y[IMAGINARY_PART])
               : NAN;
}

bool fs_flank_fraction(const fs_flank *flank, double omega, double *top, double *bottom)
{
    double y[FS_MOST_UNKNOWNS];
    shot aim = {.flank = flank, .omega = omega, .as_fraction = true, .unknowns = XI};
    const bool arrived = shoot(&aim, y);
    const double size = hypot(y[REAL_PART] / aim.ratio_scale, y[IMAGINARY_PART]);
    *top = y[REAL_PART] / size;
    *bottom = y[IMAGINARY_PART] / size;
    return arrived;
}

double fs_flank_lowest_rate(const fs_flank *flank, double q)
{
    const local_terms at = terms_at(flank, first_s);
    const double spreading = flank->field->diffusivity * at.motility;
    return -(at.reaction / at.deficit + flank->speed * flank->speed / (4 * spreading) +
             spreading * q * q);
}

fs_status fs_flank_profile(const fs_flank *flank, double q, double omega, double tension,
                           fs_profile **created, fs_error *error)
{
    FS_TRY(fs_profile_begin(flank->field->capacity, flank->field->capacity - flank->uf, created,
                            error));
    double y[FS_MOST_UNKNOWNS];
    shot aim = {
        .flank = flank, .q = q, .omega = omega, .unknowns = FS_MOST_UNKNOWNS, .profile = *created};
    fs_ode ode = start(&aim, y);
    ode.longest_step = 0.02;
    /* The knots crowd towards the front, where u may rise like a root of the depth. */
    bool arrived = fs_integrate(&ode, first_s, -0.2, y);
    for (int k = 0; arrived && k < 90; ++k) {
        arrived = fs_integrate(&ode, -0.2 * pow(0.9, k), -0.2 * pow(0.9, k + 1), y);
    }
    /* The last interval is too short to need more than its length. */
    ode.observe = NULL;
    if (!arrived || !fs_integrate(&ode, -0.2 * pow(0.9, 90), -1e-13, y)) {
        return FS_FAIL(error, "the wave's profile at q = %g did not converge", q);
    }
    fs_profile_end(*created, y[XI], y[RATIO_INTEGRAL],
                   1 - tension * flank->field->diffusivity * terms_at(flank, -1e-13).motility /
                           y[FLUX]);
    return FS_OK;
}
