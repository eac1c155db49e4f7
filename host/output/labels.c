#include "output/labels.h"

#include "base/text.h"

void fs_model_title(const fs_model *model, char *title, size_t size)
{
    fs_format(title, size, "\u03BA = %s%.4g,  uf = %.4g,  \u03B3 = %.4g",
              model->kappa < 0 ? "\u2212" : "", fabs(model->kappa), model->uf, model->gamma);
    if (model->diffusivity != 1) {
        fs_append(title, size, ",  D = %.4g", model->diffusivity);
    }
    if (model->growth != 1) {
        fs_append(title, size, ",  g = %.4g", model->growth);
    }
    if (model->capacity != 1) {
        fs_append(title, size, ",  capacity = %.4g", model->capacity);
    }
}

const char *fs_unit(const fs_plan *plan, fs_key key)
{
    return fs_plan_text(plan, key) == NULL ? "" : fs_plan_text(plan, key);
}

fs_label fs_unit_in(const fs_plan *plan, fs_key key, const char *format)
{
    fs_label label = {""};
    if (fs_plan_text(plan, key) != NULL) {
        fs_format(label.text, sizeof label.text, format, fs_plan_text(plan, key));
        fs_repair_utf8(label.text);
    }
    return label;
}
