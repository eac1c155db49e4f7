#include "study/theory_rows.h"

#include "case/model_plan.h"

double fs_typed_kappa(const fs_model *model)
{
    return model->fields->kappa / model->fields->terms->motility_size;
}

static cJSON *model_row(const fs_theory *theory, bool with_gamma)
{
    cJSON *row = cJSON_CreateObject();
    cJSON_AddNumberToObject(row, "kappa", fs_typed_kappa(&theory->model));
    cJSON_AddNumberToObject(row, "uf", theory->model.fields->on_front);
    if (with_gamma) {
        cJSON_AddNumberToObject(row, "gamma", theory->model.gamma);
    }
    cJSON_AddNumberToObject(row, "speed", theory->speed);
    return row;
}

cJSON *fs_wave_row(const fs_theory *theory)
{
    cJSON *row = model_row(theory, false);
    cJSON_AddNumberToObject(row, "omega_1d",
                            isnan(theory->speed) ? NAN : fs_theory_omega_1d(theory));
    return row;
}

cJSON *fs_dispersion_row(const fs_theory *theory, const double *q, size_t count,
                         fs_listener listener)
{
    cJSON *row = model_row(theory, true);
    cJSON_AddItemToObject(row, "q", cJSON_CreateDoubleArray(q, (int)count));
    cJSON *real = cJSON_AddArrayToObject(row, "omega");
    cJSON *imaginary = cJSON_AddArrayToObject(row, "omega_imag");
    fs_error reason = {""};
    size_t missing = 0;
    for (size_t k = 0; k < count; ++k) {
        double complex omega = fs_complex(NAN, NAN);
        const fs_status status =
            isnan(theory->speed) ? FS_OK : fs_theory_rate(theory, q[k], &omega, &reason);
        if (status != FS_OK && (status != FS_NO_SOLUTION || missing++ == 0)) {
            listener.tell(listener.context, status, reason.message);
        }
        cJSON_AddItemToArray(real, cJSON_CreateNumber(creal(omega)));
        cJSON_AddItemToArray(imaginary, cJSON_CreateNumber(cimag(omega)));
    }
    if (missing > 1) {
        fs_error_set(&reason, "nor at %zu more wave numbers", missing - 1);
        listener.tell(listener.context, FS_NO_SOLUTION, reason.message);
    }
    fs_selection selection = {NAN, NAN, NAN};
    const fs_status status =
        isnan(theory->speed) ? FS_OK : fs_theory_select(theory, &selection, &reason);
    if (status != FS_OK) {
        fs_error_prefix(&reason, "no q_max: ");
        listener.tell(listener.context, status, reason.message);
    }
    cJSON_AddNumberToObject(row, "q_max", selection.q_max);
    cJSON_AddNumberToObject(row, "omega_max", selection.omega_max);
    cJSON_AddNumberToObject(row, "q_cutoff", selection.q_cutoff);
    return row;
}

static void keep_failure(void *failure, fs_status status, const char *reason)
{
    if (status == FS_FAILED) {
        fs_error_set(failure, "%s", reason);
    }
}

/* Without wave numbers, the wave's row. */
static fs_status answer(const fs_case *settings, const double *q, size_t count, char **json,
                        fs_error *error)
{
    *json = NULL;
    fs_plan plan;
    fs_theory theory = {.speed = NAN};
    fs_status status = fs_plan_model(settings, &plan, error);
    const bool has_model = status == FS_OK;
    status = has_model ? fs_theory_of(&plan.problem.model, &theory, error) : status;
    if (has_model && (status == FS_OK || status == FS_NO_SOLUTION)) {
        fs_error failure = {""};
        cJSON *row =
            q == NULL ? fs_wave_row(&theory)
                      : fs_dispersion_row(&theory, q, count, (fs_listener){keep_failure, &failure});
        status = fs_json_finish(row, json, error) != FS_OK ? FS_FAILED
                 : failure.message[0] != '\0'              ? FS_FAIL(error, "%s", failure.message)
                                                           : status;
    }
    fs_plan_free(&plan);
    return status;
}

fs_status fs_case_wave(const fs_case *settings, char **json, fs_error *error)
{
    return answer(settings, NULL, 0, json, error);
}

fs_status fs_case_dispersion(const fs_case *settings, const double *q, size_t count, char **json,
                             fs_error *error)
{
    *json = NULL;
    for (size_t k = 0; k < count; ++k) {
        if (!(q[k] >= 0 && isfinite(q[k]))) {
            return FS_REFUSE(error, "q must be at least 0, not %g", q[k]);
        }
    }
    return count == 0 ? FS_REFUSE(error, "there are no wave numbers")
                      : answer(settings, q, count, json, error);
}
