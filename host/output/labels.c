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
}
