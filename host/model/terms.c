#include "model/terms.h"

#include "model/tabulate.h"

#include <stdlib.h>

struct fs_terms {
    fs_formula motility, reaction;
    double growth; /* of the logistic reaction, where none is typed */
    double size;   /* of the motility */
    int users;
    fs_table table;
};

void fs_terms_share(fs_terms *terms)
{
    if (terms != NULL) {
        ++terms->users;
    }
}

void fs_terms_release(fs_terms *terms)
{
    if (terms != NULL && --terms->users == 0) {
        fs_formula_free(&terms->motility);
        fs_formula_free(&terms->reaction);
        free(terms);
    }
}

double fs_motility_size(const fs_species *species)
{
    return species->terms == NULL ? 1 : species->terms->size;
}

double fs_motility(const fs_species *species, double u)
{
    const fs_terms *terms = species->terms;
    return terms == NULL || terms->motility.graph.nodes == NULL
               ? 1
               : fs_formula_at(&terms->motility, (fs_site){.u = u}) / terms->size;
}

double fs_reaction(const fs_species *species, double u)
{
    const fs_terms *terms = species->terms;
    return terms != NULL && terms->reaction.graph.nodes != NULL
               ? fs_formula_at(&terms->reaction, (fs_site){.u = u})
               : (terms == NULL ? species->growth : terms->growth) * u *
                     (1 - u / species->capacity);
}

static double motility_at(const void *species, double u)
{
    return fs_motility(species, u);
}

static double reaction_at(const void *species, double u)
{
    return fs_reaction(species, u);
}

/* Both leave out the lowest densities, where they may be infinite. */
static void take_sizes(fs_species *species, double uf)
{
    const int samples = 64;
    const double range = species->capacity - uf;
    double motility = 0;
    double slope = 0;
    for (int k = samples / 16; k <= samples; ++k) {
        const double u = uf + range * k / samples;
        const double step = 1e-6 * range;
        const double own = fs_motility(species, u);
        motility = k >= samples / 4 && isfinite(own) ? fmax(motility, own) : motility;
        slope = fmax(slope, fabs(fs_reaction(species, u) - fs_reaction(species, u - step)) / step);
    }
    species->terms->size = motility > 0 ? motility : 1;
    species->kappa *= species->terms->size;
    species->diffusivity *= species->terms->size;
    species->growth = species->terms->reaction.graph.nodes == NULL ? species->growth : slope;
}

fs_status fs_terms_attach(const fs_typed *typed, fs_species *species, fs_warnings *warnings,
                          fs_error *error)
{
    if (typed->motility == NULL && typed->reaction == NULL) {
        return FS_OK;
    }
    fs_terms *terms = species->terms = calloc(1, sizeof *terms);
    if (terms == NULL) {
        return FS_OUT_OF_MEMORY(error);
    }
    terms->users = 1;
    terms->size = 1;
    terms->growth = typed->lacks_reaction ? 0 : species->growth;
    const fs_scope scope = {.meaning = "a formula of the density",
                            .variables = {{typed->variable, FS_NODE_U}},
                            .constants = typed->constants,
                            .constant_count = typed->constant_count};
    if (typed->motility != NULL) {
        FS_TRY(fs_formula_read(typed->motility, &scope, NULL, &terms->motility, error));
    }
    if (typed->reaction != NULL) {
        FS_TRY(fs_formula_read(typed->reaction, &scope, NULL, &terms->reaction, error));
    }
    take_sizes(species, typed->uf);
    const fs_functions functions = {typed->motility == NULL ? NULL : motility_at,
                                    reaction_at,
                                    species,
                                    typed->section,
                                    typed->variable,
                                    typed->unit,
                                    typed->uf,
                                    species->growth != 0 ? species->capacity : typed->uf};
    species->table = &terms->table;
    return fs_tabulate(&functions, &terms->table, warnings, error);
}
