#include "support/models.h"

enum { TYPED_ROWS = 33 };

model_row model_row_at(size_t index)
{
    static const char *const names[][7] = {
        {"kappa", "uf", "gamma", "motility", "reaction", NULL},
        {"kappa", "outside.kappa", "outside.diffusivity", "outside.growth", "uf", "gamma", NULL}};
    model_row row = {.has_outside = index >= TYPED_ROWS};
    fs_bytes file = read_whole(row.has_outside ? TEST_DATA "/two_species_waves.csv"
                                               : TEST_DATA "/model_waves.csv");
    char *at = (char *)file.bytes;
    for (size_t line = 0; line <= index - (row.has_outside ? TYPED_ROWS : 0); ++line) {
        at += strcspn(at, "\n") + 1;
    }
    for (const char *const *name = names[row.has_outside]; *name != NULL; ++name) {
        const size_t length = strcspn(at, ",");
        const size_t used = strlen(row.keys);
        fs_format(row.keys + used, sizeof row.keys - used, "%s=%.*s; ", *name, (int)length, at);
        at += length + 1;
    }
    row.speed = strtod(at, &at);
    row.q = strtod(at + 1, &at);
    row.omega = strtod(at + 1, &at);
    row.is_degenerate = strstr(row.keys, "uf=0; gamma=0; motility=u") != NULL;
    fs_bytes_free(&file);
    return row;
}
