#include "theory/planar.h"

/* In lengths of sqrt(D / g) and times of 1 / g, with densities as shares of the capacity, the model
 * has D = g = 1. */
fs_status fs_theory_of(const fs_model *model, fs_theory *theory, fs_error *error)
{
    *theory = (fs_theory){.speed = NAN, .growth_rate = NAN, .q_max = NAN};
    if (model->growth <= 0) {
        return FS_REFUSE(error,
                         "a travelling wave needs growth above 0; for a planar front without "
                         "growth, use shape = formula");
    }
    theory->length = sqrt(model->diffusivity / model->growth);
    theory->time = 1 / model->growth;
    const fs_status status = fs_wave_solve(
        model->kappa * model->capacity / model->diffusivity, model->uf / model->capacity,
        model->gamma / model->capacity / theory->length, &theory->wave, error);
    if (status == FS_NO_SOLUTION) {
        return FS_REFUSE(
            error, "no travelling wave exists for kappa = %g: it must exceed -%s/(%s - uf) = %g",
            model->kappa, model->diffusivity == 1 ? "1" : "diffusivity",
            model->capacity == 1 ? "1" : "capacity",
            -model->diffusivity / (model->capacity - model->uf));
    }
    theory->speed = theory->wave.speed * theory->length / theory->time;
    return status;
}

double fs_theory_growth_rate(const fs_theory *theory, double q)
{
    double omega = NAN;
    fs_wave_omega(&theory->wave, q * theory->length, &omega, NULL);
    return omega / theory->time;
}
