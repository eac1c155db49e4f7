#include "output/labels.h"

#include "base/text.h"

#include <string.h>

void fs_model_title(const fs_plan *plan, char *title, size_t size)
{
    static const struct {
        fs_key key;
        const char *name;
        double usual;
    } shown[] = {{FS_KEY_KAPPA, "\u03BA", NAN},      {FS_KEY_UF, "uf", NAN},
                 {FS_KEY_GAMMA, "\u03B3", NAN},      {FS_KEY_SPEED, "speed", 0},
                 {FS_KEY_DIFFUSIVITY, "D", 1},       {FS_KEY_GROWTH, "g", 1},
                 {FS_KEY_CAPACITY, "capacity", 1},   {FS_KEY_MOTILITY, "motility", NAN},
                 {FS_KEY_REACTION, "reaction", NAN}, {FS_KEY_OUTSIDE_KAPPA, "outside \u03BA", NAN}};
    *title = '\0';
    for (size_t k = 0; k < FS_LENGTH(shown); ++k) {
        const char *text = fs_plan_text(plan, shown[k].key);
        const double value = fs_plan_number(plan, shown[k].key);
        const char *comma = *title == '\0' ? "" : ",  ";
        if (text == NULL || (plan->shape == FS_NO_FRONT && shown[k].key <= FS_KEY_GAMMA)) {
            continue;
        }
        if (isnan(value)) {
            fs_append(title, size, "%s%s = %.24s%s", comma, shown[k].name, text,
                      strlen(text) > 24 ? "..." : "");
        } else if (value != shown[k].usual) {
            fs_append(title, size, "%s%s = %s%.4g", comma, shown[k].name, value < 0 ? "\u2212" : "",
                      fabs(value));
        }
    }
    fs_append(title, size, "%s",
              !plan->problem.grid.is_revolved ? ""
              : *title == '\0'                ? "axisymmetric"
                                              : ",  axisymmetric");
    fs_repair_utf8(title);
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

fs_path fs_plot_path(const fs_case *settings, const char *folder, const char *name)
{
    static const char *const endings[] = {"png", "svg", "pdf"};
    const fs_setting *format = &settings->settings[FS_KEY_PLOT_FORMAT];
    return fs_path_in(folder, "%s.%s", name,
                      endings[format->text == NULL ? 0 : format->value.word]);
}
