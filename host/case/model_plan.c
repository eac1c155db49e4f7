#include "case/model_plan.h"

#include "base/system.h"
#include "base/text.h"
#include "case/species_keys.h"
#include "solver/landscape.h"

#include <string.h>

static fs_status plan_species(fs_plan *plan, int index, fs_error *error)
{
    const fs_species_keys *keys = fs_keys_of_species(index);
    fs_model *model = &plan->problem.model;
    fs_species *own = &model->species[index];
    if (model->uf >= own->capacity) {
        return fs_case_refuse(plan->settings, FS_KEY_UF, error,
                              "must be at least 0 and below %g, which is %s.capacity, not %g",
                              own->capacity, keys->section, model->uf);
    }
    /* The names of those that vary are left unknown. */
    const bool is_fixed[] = {!fs_plan_varies(plan, keys->growth),
                             !fs_plan_varies(plan, keys->capacity)};
    fs_constant constants[FS_MOST_CONSTANTS + 2] = {{"growth", own->growth},
                                                    {"capacity", own->capacity}};
    constants[0] = constants[!is_fixed[0]];
    const size_t fixed = (size_t)is_fixed[0] + is_fixed[1];
    memcpy(constants + fixed, plan->settings->constants, sizeof plan->settings->constants);
    const fs_landscape *landscape = plan->problem.landscape;
    const bool is_steady = landscape == NULL || landscape->species[index].kind == FS_STEADY;
    const fs_typed typed = {keys->section,
                            keys->variable,
                            fs_plan_motility(plan, index),
                            is_steady ? fs_plan_text(plan, keys->reaction) : NULL,
                            !is_steady,
                            constants,
                            plan->settings->constant_count + fixed,
                            model->uf,
                            fs_power_of_two(model->species->capacity)};
    const fs_status status = fs_terms_attach(&typed, own, &plan->warnings, error);
    if (status == FS_BAD_INPUT && own->table == NULL) {
        fs_error_prefix(error,
                        "%s.motility: is of the density alone, so it cannot name a growth or a "
                        "capacity that varies: ",
                        keys->section);
    }
    return status;
}

fs_status fs_plan_species(fs_plan *plan, fs_error *error)
{
    for (int k = 0; k < plan->problem.model.count; ++k) {
        FS_TRY(plan_species(plan, k, error));
    }
    return FS_OK;
}

fs_status fs_plan_require_uniform(const fs_plan *plan, const char *use, fs_error *error)
{
    const fs_key key = fs_plan_first_varied(plan, FS_KEY_OUTSIDE_DENSITY);
    return key == FS_KEYS
               ? FS_OK
               : fs_case_refuse(plan->settings, key, error,
                                "depends on place or time, but %s needs a uniform model", use);
}

fs_status fs_plan_model_keys(const fs_case *settings, fs_plan *plan, fs_error *error)
{
    memset(plan, 0, sizeof *plan);
    plan->growth_rate = plan->q_max = NAN;
    FS_TRY(fs_case_copy(settings, &plan->settings, error));
    FS_TRY(fs_case_refresh(plan->settings, error));
    FS_TRY(fs_case_check_spellings(plan->settings, &plan->warnings, error));
    const bool has_outside = fs_plan_text(plan, FS_KEY_OUTSIDE_KAPPA) != NULL;
    for (fs_key key = 0; key <= FS_KEY_OUTSIDE_DENSITY; ++key) {
        if (has_outside || !fs_key_is_outside(key)) {
            FS_TRY(fs_plan_default(plan, key, fs_key_entry_of(key)->fallback, error));
        } else if (fs_plan_text(plan, key) != NULL) {
            return fs_case_refuse(plan->settings, key, error,
                                  "needs outside.kappa, which turns the second species on");
        }
    }
    if (fs_plan_word(plan, FS_KEY_SHAPE) == FS_EVERYWHERE) {
        FS_TRY(has_outside
                   ? fs_case_refuse(plan->settings, FS_KEY_OUTSIDE_KAPPA, error,
                                    "shape = everywhere leaves no ground for a second species")
                   : fs_plan_default(plan, FS_KEY_KAPPA, "0", error));
    }
    if (fs_plan_text(plan, FS_KEY_KAPPA) == NULL) {
        return fs_case_refuse(plan->settings, FS_KEY_KAPPA, error, "is required (%s)",
                              fs_key_entry_of(FS_KEY_KAPPA)->help);
    }
    fs_model *model = &plan->problem.model;
    *model = (fs_model){.count = has_outside ? 2 : 1,
                        .uf = fs_plan_number(plan, FS_KEY_UF),
                        .gamma = fs_plan_number(plan, FS_KEY_GAMMA)};
    for (int k = 0; k < model->count; ++k) {
        const fs_species_keys *keys = fs_keys_of_species(k);
        model->species[k] = (fs_species){.kappa = fs_plan_number(plan, keys->kappa),
                                         .diffusivity = fs_plan_number(plan, keys->diffusivity),
                                         .growth = fs_plan_number(plan, keys->growth),
                                         .capacity = fs_plan_number(plan, keys->capacity)};
    }
    return FS_OK;
}

fs_status fs_plan_model(const fs_case *settings, fs_plan *plan, fs_error *error)
{
    FS_TRY(fs_plan_model_keys(settings, plan, error));
    FS_TRY(fs_plan_require_uniform(plan, "the theory of waves", error));
    return fs_plan_species(plan, error);
}

static bool has_varied_kappa(const fs_plan *plan)
{
    return fs_plan_varies(plan, FS_KEY_KAPPA) || fs_plan_varies(plan, FS_KEY_OUTSIDE_KAPPA);
}

fs_status fs_plan_tension(fs_plan *plan, fs_error *error)
{
    const fs_model *model = &plan->problem.model;
    if (has_varied_kappa(plan) && model->gamma != 0) {
        double weights[FS_MOST_SPECIES] = {0, 0};
        for (int k = 0; k < model->count; ++k) {
            const fs_species *own = &model->species[k];
            weights[k] = (k == FS_INSIDE ? 1 : -1) * copysign(1, model->gamma) * own->kappa *
                         fs_motility(own, model->uf + 1e-12 * own->capacity);
        }
        return fs_landscape_limit_kappa(plan->problem.landscape, &plan->problem, weights, error);
    }
    return fs_cubic_term(model) <= 0
               ? FS_OK
               : fs_case_refuse(plan->settings, FS_KEY_GAMMA, error,
                                "with %s %c 0, this sign makes short waves grow like q^3, so the "
                                "problem is ill-posed; set gamma = 0, or give it the other sign",
                                model->count == 1 ? "kappa" : "kappa d - outside.kappa d",
                                model->gamma > 0 ? '>' : '<');
}

/* Filtered over a length l, the fastest ripple grows at 0.75 rate / l, where `rate` is that of the
 * short-wave rule. The length is chosen so that grid noise gains at most exp(10) in the run, within
 * limits that leave long ripples alone. */
static double automatic_smoothing(const fs_plan *plan, double rate)
{
    const fs_problem *problem = &plan->problem;
    const double length = fs_plan_layer(plan);
    const double needed = 0.75 * rate * fs_plan_number(plan, FS_KEY_END) / 10;
    return fmax(fmin(fmax(needed, 0.025 * length), 0.25 * length), problem->grid.spacing);
}

/* Without a wave, each species' slope is taken as its capacity over its length. A varied kappa
 * counts where and when it is worst. */
static double short_wave_rate(fs_plan *plan, const fs_theory *theory)
{
    const fs_problem *problem = &plan->problem;
    double rates[FS_MOST_SPECIES] = {0, 0};
    for (int k = 0; k < problem->model.count; ++k) {
        const fs_species *own = &problem->model.species[k];
        rates[k] = -own->kappa * own->capacity / fs_species_length(&problem->grid, own);
    }
    return has_varied_kappa(plan) ? fs_largest_weighted_kappa(problem->landscape, problem, rates,
                                                              fs_plan_number(plan, FS_KEY_END))
           : isnan(theory->speed) ? rates[FS_INSIDE] + rates[FS_OUTSIDE]
                                  : fs_linear_term(theory);
}

/* Whether the front is ill-posed shows only in the run, so the length is ready for either sign. */
static fs_status plan_smoothing(fs_plan *plan, const fs_theory *theory, fs_error *error)
{
    fs_model *model = &plan->problem.model;
    const double asked = fs_plan_number(plan, FS_KEY_SMOOTHING);
    const double rate = plan->shape == FS_EVERYWHERE ? 0 : short_wave_rate(plan, theory);
    model->lacks_tension = plan->shape != FS_EVERYWHERE && fs_cubic_term(model) == 0;
    model->seems_ill_posed = model->lacks_tension && rate > 0;
    model->smoothing = !model->lacks_tension ? 0
                       : isnan(asked)        ? automatic_smoothing(plan, fabs(rate))
                                             : asked;
    if (asked > 0 && !model->seems_ill_posed) {
        fs_warn(&plan->warnings, "model.smoothing has no effect %s",
                plan->shape == FS_EVERYWHERE
                    ? "with shape = everywhere"
                    : "unless the front is ill-posed, as where it recedes with gamma = 0");
    }
    return isnan(asked) && model->seems_ill_posed
               ? fs_plan_set_number(plan, FS_KEY_SMOOTHING, model->smoothing, error)
               : FS_OK;
}

/* The layer behind a front is sqrt(D / g) thick, or D / |V| if that is less. */
static void warn_of_resolution(fs_plan *plan, const fs_theory *theory)
{
    const fs_model *model = &plan->problem.model;
    const fs_landscape *landscape = plan->problem.landscape;
    double standing = INFINITY;
    double moving = INFINITY;
    for (const fs_species *own = model->species; own < model->species + model->count; ++own) {
        const double least =
            landscape == NULL ? 1 : landscape->species[own - model->species].least_diffusivity;
        standing = fmin(standing, sqrt(least * own->diffusivity / own->growth));
        moving = fmin(moving, own->diffusivity / fabs(theory->speed));
    }
    const double h = plan->problem.grid.spacing;
    if (!fs_resolves(h, standing) || (plan->shape == FS_WAVE && !fs_resolves(h, moving))) {
        fs_plan_warn_of_layer(plan, "",
                              moving < standing ? "diffusivity/speed" : "sqrt(diffusivity/growth)",
                              fmin(standing, moving));
    }
}

fs_status fs_plan_front(fs_plan *plan, fs_error *error)
{
    const fs_model *model = &plan->problem.model;
    const fs_species *last = &model->species[model->count - 1];
    fs_theory theory = plan->theory;
    if (plan->shape != FS_WAVE) {
        theory.speed = NAN;
        const bool has_waves = plan->shape != FS_EVERYWHERE &&
                               fs_plan_first_varied(plan, FS_KEY_OUTSIDE_DENSITY) == FS_KEYS;
        if (has_waves &&
            (fmin(model->species->kappa, last->kappa) < 0 ||
             !fs_resolves(plan->problem.grid.spacing, fs_problem_length(&plan->problem)))) {
            fs_theory_of(model, &theory, NULL);
        }
    }
    FS_TRY(plan_smoothing(plan, &theory, error));
    warn_of_resolution(plan, &theory);
    return FS_OK;
}
