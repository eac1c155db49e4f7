#include "case/model_plan.h"

#include "case/field_keys.h"
#include "case/field_plan.h"
#include "model/terms.h"

#include <string.h>

static fs_field_texts texts_of(const fs_plan *plan, int row)
{
    const fs_field_keys keys = fs_keys_of_field(plan->settings, row);
    const char *motility = fs_plan_text(plan, keys.motility);
    fs_field_texts texts = {.kappa = fs_plan_text(plan, keys.kappa),
                            .diffusivity = fs_plan_text(plan, keys.diffusivity),
                            .growth = fs_plan_text(plan, keys.growth),
                            .capacity = fs_plan_text(plan, keys.capacity),
                            .reaction = fs_plan_text(plan, keys.reaction),
                            .motility =
                                motility != NULL && strcmp(motility, "1") == 0 ? NULL : motility};
    texts.on_front = fs_plan_varies(plan, keys.on_front) ? fs_plan_text(plan, keys.on_front) : NULL;
    texts.speed = row == 0 ? fs_plan_text(plan, FS_KEY_SPEED) : NULL;
    for (int k = 0; k < FS_FLOW_TERMS; ++k) {
        texts.flows[k] = fs_plan_text(plan, (fs_key)((int)keys.attraction + k));
    }
    for (fs_side side = 0; side < FS_BOUNDARIES; ++side) {
        const fs_key key = (fs_key)((int)keys.left + (int)side);
        const bool is_held = keys.declaration != FS_KEYS || side == FS_ON_OBSTACLES
                                 ? fs_plan_text(plan, key) != NULL && fs_plan_word(plan, key) < 0
                                 : plan->problem.grid.walls[side] == FS_WALL_HELD;
        texts.walls[side] = is_held ? fs_plan_text(plan, key) : NULL;
    }
    return texts;
}

fs_status fs_plan_terms(fs_plan *plan, fs_error *error)
{
    fs_model *model = &plan->problem.model;
    fs_field_texts texts[FS_MOST_FIELDS];
    for (int row = 0; row < model->count; ++row) {
        texts[row] = texts_of(plan, row);
    }
    FS_TRY(fs_terms_read(model, texts, fs_plan_scope(plan, FS_NUMBER_SCOPE), plan->maps, error));
    FS_TRY(fs_plan_check_fields(plan, error));
    FS_TRY(fs_terms_measure(&plan->problem, error));
    FS_FOR_EACH_FIELD (field, model) {
        if (!field->is_declared && field->on_front >= field->capacity) {
            return fs_case_refuse(plan->settings, FS_KEY_UF, error,
                                  "must be at least 0 and below %g, which is %s.capacity, not %g",
                                  field->capacity, field->section, field->on_front);
        }
    }
    return fs_terms_tabulate(model, &plan->warnings, error);
}

fs_status fs_plan_require_uniform(const fs_plan *plan, const char *use, fs_error *error)
{
    if (fs_case_is_revolved(plan->settings)) {
        return fs_case_refuse(plan->settings, FS_KEY_GEOMETRY, error, "must be plane for %s", use);
    }
    const fs_key further = fs_plan_first_coupling(plan);
    if (further != FS_KEYS) {
        return fs_case_refuse(plan->settings, further, error,
                              "%s cannot take this key; it is for u, and v, by diffusion and their "
                              "own reactions alone",
                              use);
    }
    const fs_key key = fs_plan_first_varied(plan, FS_KEY_OUTSIDE_DENSITY);
    return key == FS_KEYS
               ? FS_OK
               : fs_case_refuse(
                     plan->settings, key, error,
                     "depends on place or time, or on a field, but %s needs a uniform model", use);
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
    if (fs_plan_word(plan, FS_KEY_SHAPE) == FS_NO_FRONT) {
        FS_TRY(has_outside
                   ? fs_case_refuse(plan->settings, FS_KEY_OUTSIDE_KAPPA, error,
                                    "shape = everywhere leaves no ground for a second species")
                   : fs_plan_default(plan, FS_KEY_KAPPA, "0", error));
    }
    if (fs_plan_text(plan, FS_KEY_KAPPA) == NULL) {
        return fs_case_refuse(plan->settings, FS_KEY_KAPPA, error, "is required (%s)",
                              fs_key_entry_of(FS_KEY_KAPPA)->help);
    }
    FS_TRY(fs_case_columns(plan->settings, &plan->columns, error));
    return fs_plan_fields(plan, error);
}

fs_status fs_plan_model(const fs_case *settings, fs_plan *plan, fs_error *error)
{
    FS_TRY(fs_plan_model_keys(settings, plan, error));
    FS_TRY(fs_plan_require_uniform(plan, "the theory of waves", error));
    return fs_plan_terms(plan, error);
}

static bool has_varied_kappa(const fs_plan *plan)
{
    bool has_any = false;
    for (int row = 0; row < plan->problem.model.count; ++row) {
        has_any = has_any || fs_plan_varies(plan, fs_keys_of_field(plan->settings, row).kappa);
    }
    return has_any;
}

fs_status fs_plan_tension(fs_plan *plan, fs_error *error)
{
    const fs_model *model = &plan->problem.model;
    if (has_varied_kappa(plan) && model->gamma != 0) {
        double weights[FS_MOST_FIELDS] = {0};
        for (int k = 0; k < model->count; ++k) {
            const fs_field *field = &model->fields[k];
            weights[k] = field->is_declared
                             ? 0
                             : fs_sign_of(field) * copysign(1, model->gamma) * field->kappa *
                                   fs_motility(field, field->on_front + 1e-12 * field->capacity);
        }
        return fs_limit_kappa(&plan->problem, weights, error);
    }
    return fs_cubic_term(model) <= 0
               ? FS_OK
               : fs_case_refuse(plan->settings, FS_KEY_GAMMA, error,
                                "with %s %c 0, this sign makes short waves grow like q^3, so the "
                                "problem is ill-posed; set gamma = 0, or give it the other sign",
                                fs_rival_row(model) < 0 ? "kappa" : "kappa d - outside.kappa d",
                                model->gamma > 0 ? '>' : '<');
}

/* Filtered over a length l, the fastest ripple grows at 0.75 rate / l, where `rate` is that of the
 * short-wave rule. The length is chosen so that grid noise gains at most exp(10) in the run, within
 * limits that leave long ripples alone. */
static double automatic_smoothing(const fs_plan *plan, double rate)
{
    const fs_problem *problem = &plan->problem;
    const double length = fs_plan_layer(plan);
    const double needed = 0.75 * rate * fs_plan_duration(plan) / 10;
    return fmax(fmin(fmax(needed, 0.025 * length), 0.25 * length), problem->grid.spacing);
}

/* Without a wave, each field's slope is taken as its capacity over its length. A varied kappa
 * counts where and when it is worst. */
static double short_wave_rate(fs_plan *plan, const fs_theory *theory)
{
    const fs_problem *problem = &plan->problem;
    double rates[FS_MOST_FIELDS] = {0};
    double sum = 0;
    for (int k = 0; k < problem->model.count; ++k) {
        const fs_field *field = &problem->model.fields[k];
        rates[k] = -field->kappa * field->capacity / fs_field_length(&problem->grid, field);
        sum += rates[k];
    }
    return has_varied_kappa(plan)
               ? fs_largest_weighted_kappa(problem, rates, fs_plan_duration(plan))
           : isnan(theory->speed) ? sum
                                  : fs_linear_term(theory);
}

/* Whether the front is ill-posed shows only in the run, so the length is ready for either sign. */
static fs_status plan_smoothing(fs_plan *plan, const fs_theory *theory, fs_error *error)
{
    fs_model *model = &plan->problem.model;
    const double asked = fs_plan_number(plan, FS_KEY_SMOOTHING);
    const double rate = plan->shape == FS_NO_FRONT ? 0 : short_wave_rate(plan, theory);
    model->lacks_tension = plan->shape != FS_NO_FRONT && fs_cubic_term(model) == 0;
    model->seems_ill_posed = model->lacks_tension && rate > 0;
    model->smoothing = !model->lacks_tension ? 0
                       : isnan(asked)        ? automatic_smoothing(plan, fabs(rate))
                                             : asked;
    if (asked > 0 && !model->seems_ill_posed) {
        fs_warn(&plan->warnings, "model.smoothing has no effect %s",
                plan->shape == FS_NO_FRONT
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
    double standing = INFINITY;
    double moving = INFINITY;
    FS_FOR_EACH_FIELD (field, model) {
        if (field->is_immobile || field->terms->least_diffusivity == 0) {
            continue;
        }
        standing = fmin(standing,
                        sqrt(field->terms->least_diffusivity * field->diffusivity / field->growth));
        moving = fmin(moving, field->diffusivity / fabs(theory->speed));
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
    bool may_recede = false;
    FS_FOR_EACH_FIELD (field, model) {
        may_recede = may_recede || field->kappa < 0;
    }
    fs_theory theory = plan->theory;
    if (plan->shape != FS_WAVE) {
        theory.speed = NAN;
        const bool has_waves = plan->shape != FS_NO_FRONT && !model->is_coupled &&
                               fs_plan_first_varied(plan, FS_KEY_OUTSIDE_DENSITY) == FS_KEYS;
        if (has_waves && (may_recede || !fs_resolves(plan->problem.grid.spacing,
                                                     fs_problem_length(&plan->problem)))) {
            fs_theory_of(model, &theory, NULL);
        }
    }
    FS_TRY(plan_smoothing(plan, &theory, error));
    warn_of_resolution(plan, &theory);
    return FS_OK;
}
