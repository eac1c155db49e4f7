#include "theory/planar.h"

#include "theory/numerics.h"

fs_flank fs_theory_flank(const fs_theory *theory, int row)
{
    const fs_field *field = &theory->model.fields[row];
    return (fs_flank){field, field->on_front, fs_sign_of(field) * theory->speed};
}

/* The speed that the fluxes give, less the one tried. */
static double try_speed(fs_theory *theory, double speed)
{
    theory->speed = speed;
    double mismatch = -speed;
    for (int k = 0; k < theory->model.count; ++k) {
        const fs_flank flank = fs_theory_flank(theory, k);
        theory->fluxes[k] = fs_flank_flux(&flank);
        mismatch += fs_sign_of(flank.field) * flank.field->kappa / flank.field->diffusivity *
                    theory->fluxes[k];
    }
    return mismatch;
}

static double speed_mismatch(const void *context, double speed)
{
    fs_theory trial = *(const fs_theory *)context;
    return try_speed(&trial, speed);
}

static bool reaches_front(const fs_theory *theory)
{
    bool all_do = true;
    for (int row = 0; row < theory->model.count; ++row) {
        all_do = all_do && theory->fluxes[row] > 0;
    }
    return all_do;
}

/* The slowest wave: first the way that a standing front would move, then the other. */
static fs_status find_speed(fs_theory *theory, fs_error *error)
{
    const double at_rest = try_speed(theory, 0);
    if (at_rest == 0 && reaches_front(theory)) {
        return FS_OK;
    }
    const bool rests = reaches_front(theory);
    for (int turn = 0; turn < 2; ++turn) {
        const double unit =
            ((at_rest >= 0) == (turn == 0) ? 1 : -1) * theory->length / theory->time;
        double near = 0;
        double at_near = at_rest;
        for (int power = -6; power <= 12; ++power) {
            const double far = ldexp(unit, power);
            const double at_far = try_speed(theory, far);
            if (at_near * at_far < 0) {
                const double speed = fs_find_root(speed_mismatch, theory, near, far);
                if (fabs(try_speed(theory, speed)) < 1e-7 * fabs(speed) + 1e-9 * fabs(unit) &&
                    reaches_front(theory)) {
                    return FS_OK;
                }
            }
            near = far;
            at_near = at_far;
            /* A faster wave leaves the field behind it with no flux at all. */
            if (theory->model.count == 1 && far > 0 && theory->fluxes[0] == 0) {
                break;
            }
        }
    }
    theory->speed = NAN;
    fs_error_set(
        error, "no travelling wave exists: %s",
        rests ? "at every speed the density drives the front on faster, so kappa is too far below 0"
              : "between uf and the capacity the reaction takes away more than it gives, so the "
                "population cannot hold a front");
    return FS_NO_SOLUTION;
}

static bool is_typed(const fs_field *field)
{
    return field->terms->has_motility || field->terms->has_typed_reaction;
}

static fs_status check_capacity(const fs_field *field, fs_error *error)
{
    const char *section = field->section;
    if (!(field->on_front >= 0 && field->on_front < field->capacity)) {
        return FS_REFUSE(error, "uf must be at least 0 and below %g, not %g", field->capacity,
                         field->on_front);
    }
    if (!is_typed(field) && field->growth <= 0) {
        return FS_REFUSE(error,
                         "%s.growth: a travelling wave needs growth above 0; for a planar front "
                         "without growth, use shape = formula",
                         section);
    }
    const double rest = fs_reaction(field, field->capacity);
    const double rate = fs_restoring_rate(field, field->on_front);
    if (!(fabs(rest) <= 1e-10 * field->growth * field->capacity) ||
        !(rate > 1e-6 * field->growth)) {
        return FS_REFUSE(error,
                         "%s.reaction: a travelling wave needs a stable zero at %s.capacity = %g, "
                         "where it is %g with slope %.3g",
                         section, section, field->capacity, rest, -rate);
    }
    return FS_OK;
}

fs_status fs_theory_of(const fs_model *model, fs_theory *theory, fs_error *error)
{
    const fs_field *inner = model->fields;
    *theory = (fs_theory){.model = *model,
                          .length = sqrt(inner->diffusivity / inner->growth),
                          .time = 1 / inner->growth,
                          .speed = NAN,
                          .is_plain = model->count == 1 && !is_typed(inner)};
    FS_FOR_EACH_FIELD (field, model) {
        FS_TRY(check_capacity(field, error));
    }
    if (!theory->is_plain) {
        return find_speed(theory, error);
    }
    const fs_status status =
        fs_wave_solve(inner->kappa * inner->capacity / inner->diffusivity,
                      inner->on_front / inner->capacity, 0, &theory->wave, error);
    if (status == FS_NO_SOLUTION) {
        fs_error_set(error,
                     "no travelling wave exists for kappa = %g: it must exceed -%s/(%s - uf) = %g",
                     inner->kappa, inner->diffusivity == 1 ? "1" : "diffusivity",
                     inner->capacity == 1 ? "1" : "capacity",
                     -inner->diffusivity / (inner->capacity - inner->on_front));
    }
    FS_TRY(status);
    theory->wave.gamma = model->gamma / inner->capacity / theory->length;
    theory->speed = theory->wave.speed * theory->length / theory->time;
    const fs_flank flank = fs_theory_flank(theory, 0);
    theory->fluxes[0] = inner->kappa != 0 ? theory->speed * inner->diffusivity / inner->kappa
                                          : fs_flank_flux(&flank);
    return FS_OK;
}

fs_status fs_theory_profile(const fs_theory *theory, int row, double q, double omega,
                            fs_profile **created, fs_error *error)
{
    if (theory->is_plain) {
        FS_TRY(fs_wave_profile(&theory->wave, q * theory->length, omega * theory->time, created,
                               error));
        fs_profile_scale(*created, theory->length, theory->model.fields->capacity);
        return FS_OK;
    }
    const fs_flank flank = fs_theory_flank(theory, row);
    return fs_flank_profile(&flank, q, omega, fs_sign_of(flank.field) * theory->model.gamma * q * q,
                            created, error);
}

/* Just above uf, since a curved front leaves a density where the motility vanishes. */
double fs_cubic_term(const fs_model *model)
{
    double sum = 0;
    double size = 0;
    for (int k = 0; k < model->count; ++k) {
        const fs_field *field = &model->fields[k];
        const double term =
            field->is_declared
                ? 0
                : field->kappa * fs_motility(field, field->on_front + 1e-12 * field->capacity);
        sum += fs_sign_of(field) * term;
        size += fabs(term);
    }
    return fabs(sum) > 1e-10 * size ? model->gamma * sum : 0;
}

double fs_linear_term(const fs_theory *theory)
{
    double sum = 0;
    for (int k = 0; k < theory->model.count; ++k) {
        sum -=
            theory->model.fields[k].kappa / theory->model.fields[k].diffusivity * theory->fluxes[k];
    }
    return sum;
}
