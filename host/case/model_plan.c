#include "case/model_plan.h"

#include "base/system.h"
#include "base/text.h"

#include <string.h>

typedef struct {
    const char *section, *variable;
    fs_key kappa, diffusivity, growth, capacity, motility, reaction;
} species_keys;

static const species_keys keys_of[FS_MOST_SPECIES] = {
    {"model", "u", FS_KEY_KAPPA, FS_KEY_DIFFUSIVITY, FS_KEY_GROWTH, FS_KEY_CAPACITY,
     FS_KEY_MOTILITY, FS_KEY_REACTION},
    {"outside", "v", FS_KEY_OUTSIDE_KAPPA, FS_KEY_OUTSIDE_DIFFUSIVITY, FS_KEY_OUTSIDE_GROWTH,
     FS_KEY_OUTSIDE_CAPACITY, FS_KEY_OUTSIDE_MOTILITY, FS_KEY_OUTSIDE_REACTION}};

static fs_status plan_species(fs_plan *plan, int index, fs_error *error)
{
    const species_keys *keys = &keys_of[index];
    fs_model *model = &plan->problem.model;
    fs_species *own = &model->species[index];
    *own = (fs_species){.kappa = fs_plan_number(plan, keys->kappa),
                        .diffusivity = fs_plan_number(plan, keys->diffusivity),
                        .growth = fs_plan_number(plan, keys->growth),
                        .capacity = fs_plan_number(plan, keys->capacity)};
    if (model->uf >= own->capacity) {
        return fs_case_refuse(plan->settings, FS_KEY_UF, error,
                              "must be at least 0 and below %g, which is %s.capacity, not %g",
                              own->capacity, keys->section, model->uf);
    }
    fs_constant constants[FS_MOST_CONSTANTS + 2] = {{"growth", own->growth},
                                                    {"capacity", own->capacity}};
    memcpy(constants + 2, plan->settings->constants, sizeof plan->settings->constants);
    const char *motility = fs_plan_text(plan, keys->motility);
    const fs_typed typed = {keys->section,
                            keys->variable,
                            motility != NULL && strcmp(motility, "1") == 0 ? NULL : motility,
                            fs_plan_text(plan, keys->reaction),
                            constants,
                            plan->settings->constant_count + 2,
                            model->uf,
                            fs_power_of_two(model->species->capacity)};
    return fs_terms_attach(&typed, own, &plan->warnings, error);
}

fs_status fs_plan_model(const fs_case *settings, fs_plan *plan, fs_error *error)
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
    if (fs_plan_text(plan, FS_KEY_KAPPA) == NULL) {
        return fs_case_refuse(plan->settings, FS_KEY_KAPPA, error, "is required (%s)",
                              fs_key_entry_of(FS_KEY_KAPPA)->help);
    }
    fs_model *model = &plan->problem.model;
    *model = (fs_model){.count = has_outside ? 2 : 1,
                        .uf = fs_plan_number(plan, FS_KEY_UF),
                        .gamma = fs_plan_number(plan, FS_KEY_GAMMA)};
    for (int k = 0; k < model->count; ++k) {
        FS_TRY(plan_species(plan, k, error));
    }
    return FS_OK;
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

/* Without a wave, each species' slope is taken as its capacity over its length. */
static double short_wave_rate(const fs_problem *problem, const fs_theory *theory)
{
    double rate = 0;
    for (const fs_species *own = problem->model.species;
         own < problem->model.species + problem->model.count; ++own) {
        rate -= own->kappa * own->capacity / fs_species_length(&problem->grid, own);
    }
    return isnan(theory->speed) ? rate : fs_linear_term(theory);
}

static fs_status plan_smoothing(fs_plan *plan, const fs_theory *theory, fs_error *error)
{
    fs_model *model = &plan->problem.model;
    const double asked = fs_plan_number(plan, FS_KEY_SMOOTHING);
    const double rate = short_wave_rate(&plan->problem, theory);
    if (rate <= 0 || fs_cubic_term(model) < 0) {
        if (asked > 0) {
            fs_warn(&plan->warnings, "model.smoothing has no effect unless the front is ill-posed, "
                                     "as with kappa < 0 and gamma = 0");
        }
        return FS_OK;
    }
    model->smoothing = isnan(asked) ? automatic_smoothing(plan, rate) : asked;
    char remedy[128] = "smoothing is off, so grid noise will grow";
    if (model->smoothing > 0) {
        fs_format(remedy, sizeof remedy,
                  "the front's speed is filtered over a smoothing length of %.4g",
                  model->smoothing);
    }
    fs_warn(&plan->warnings, "%s is ill-posed (the shorter a ripple, the faster it grows); %s",
            model->count == 1
                ? "kappa < 0 with gamma = 0"
                : "without net surface tension, a front whose kappas times slopes sum to below 0",
            remedy);
    return isnan(asked) ? fs_plan_set_number(plan, FS_KEY_SMOOTHING, model->smoothing, error)
                        : FS_OK;
}

/* The layer behind a front is sqrt(D / g) thick, or D / |V| if that is less. */
static void warn_of_resolution(fs_plan *plan, const fs_theory *theory)
{
    const fs_model *model = &plan->problem.model;
    double standing = INFINITY;
    double moving = INFINITY;
    for (const fs_species *own = model->species; own < model->species + model->count; ++own) {
        standing = fmin(standing, sqrt(own->diffusivity / own->growth));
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
        if (fmin(model->species->kappa, last->kappa) < 0 ||
            !fs_resolves(plan->problem.grid.spacing, fs_problem_length(&plan->problem))) {
            fs_theory_of(model, &theory, NULL);
        }
    }
    FS_TRY(plan_smoothing(plan, &theory, error));
    warn_of_resolution(plan, &theory);
    return FS_OK;
}
