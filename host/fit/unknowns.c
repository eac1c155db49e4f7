#include "fit/unknowns.h"

#include "base/text.h"
#include "case/planner.h"

#include <string.h>

static double coordinate_of(const fs_unknown *unknown, double value)
{
    return unknown->scale > 0 ? asinh(value / unknown->scale) : log(fmax(value, 0));
}

double fs_unknown_value(const fs_unknown *unknown, double z)
{
    return z <= unknown->low    ? unknown->least
           : z >= unknown->high ? unknown->most
           : unknown->scale > 0 ? unknown->scale * sinh(z)
                                : exp(z);
}

bool fs_unknown_is_held(const fs_unknown *unknown, double z)
{
    return z >= unknown->high || (z <= unknown->low && !unknown->low_is_zero);
}

typedef struct {
    double guess;
    fs_value_kind kind;
    double typical; /* size, for a guess of 0 */
} key_facts;

static fs_status find_constant(const fs_plan *plan, fs_unknown *unknown, key_facts *facts,
                               fs_error *error)
{
    const fs_case *settings = plan->settings;
    const size_t k = fs_case_constant_index(settings, fs_constant_name(unknown->key));
    if (k == settings->constant_count) {
        return FS_REFUSE(error, "%s is not in the case; set it to a first guess", unknown->key);
    }
    fs_format(unknown->key, sizeof unknown->key, "constants.%s", settings->constants[k].name);
    *facts = (key_facts){settings->constants[k].value, FS_NUMBER, 1};
    return FS_OK;
}

static double typical_size(const fs_plan *plan, fs_key key)
{
    const fs_field *field = plan->problem.model.fields;
    const double length = fs_problem_length(&plan->problem);
    switch (key) {
    case FS_KEY_KAPPA:
    case FS_KEY_OUTSIDE_KAPPA:
        return field->diffusivity / field->capacity;
    case FS_KEY_SPEED:
        return field->diffusivity / length;
    case FS_KEY_GAMMA:
        return field->capacity * length;
    case FS_KEY_GROWTH:
    case FS_KEY_OUTSIDE_GROWTH:
        return field->diffusivity / (length * length);
    default:
        return key == FS_KEY_SMOOTHING || (key >= FS_KEY_POSITION && key <= FS_KEY_CENTRE_Y)
                   ? length
                   : field->capacity;
    }
}

static fs_status find_key(const fs_plan *plan, fs_unknown *unknown, key_facts *facts,
                          fs_error *error)
{
    fs_key key = FS_KEYS;
    FS_TRY(fs_case_find_key(plan->settings, unknown->key, &key, error));
    const fs_key_entry *entry = fs_key_entry_of(key);
    fs_format(unknown->key, sizeof unknown->key, "%s", fs_case_key_name(plan->settings, key).text);
    /* A diffusivity of 0 is another model. */
    const bool is_diffusivity = key == FS_KEY_DIFFUSIVITY || key == FS_KEY_OUTSIDE_DIFFUSIVITY ||
                                fs_own_key_of(key) == FS_OWN_DIFFUSIVITY;
    const bool is_own = fs_own_key_of(key) < FS_OWN_KEYS;
    *facts = (key_facts){fs_plan_number(plan, key),
                         is_diffusivity && fs_plan_number(plan, key) > 0 ? FS_ABOVE_0
                         : is_own && entry->kind == FS_FIELD_TEXT        ? FS_NUMBER
                                                                         : entry->kind,
                         typical_size(plan, key)};
    if ((key >= FS_KEY_WIDTH && key <= FS_KEY_SPACING) || key == FS_KEY_PIXEL_SIZE ||
        (key >= FS_KEY_START && key < FS_KEYS)) {
        return FS_REFUSE(error,
                         "%s sets the grid or the run, not the model, so it cannot be fitted",
                         unknown->key);
    }
    if (entry->kind == FS_WHOLE || key == FS_KEY_WAVENUMBER) {
        return FS_REFUSE(error, "%s takes only separate values; try them with a sweep",
                         unknown->key);
    }
    return isnan(facts->guess)
               ? FS_REFUSE(error,
                           "%s is not a number in this case; set it to a first guess, or free a "
                           "constant that its formula uses",
                           unknown->key)
               : FS_OK;
}

/* Either side may be empty. */
static fs_status parse_bounds(const char *text, double *bounds, fs_error *error)
{
    const char *colon = strchr(text, ':');
    if (colon == NULL || strchr(colon + 1, ':') != NULL) {
        return FS_REFUSE(error, "'%.80s' is not LOW:HIGH; the first guess is the case's value",
                         text);
    }
    char sides[2][128];
    fs_format(sides[0], sizeof sides[0], "%.*s", (int)(colon - text), text);
    fs_format(sides[1], sizeof sides[1], "%s", colon + 1);
    for (int k = 0; k < 2; ++k) {
        const char *side = fs_trim(sides[k]);
        FS_TRY(*side == '\0' ? FS_OK : fs_parse_number(side, &bounds[k], error));
    }
    return bounds[0] < bounds[1]
               ? FS_OK
               : FS_REFUSE(error, "LOW must be below HIGH, not %g:%g", bounds[0], bounds[1]);
}

static void place_guess(fs_unknown *unknown, double guess)
{
    unknown->guess = coordinate_of(unknown, guess);
    unknown->low = coordinate_of(unknown, unknown->least);
    unknown->high = coordinate_of(unknown, unknown->most);
}

static void set_coordinate(fs_unknown *unknown, key_facts facts, const double *bounds)
{
    const double reach = 1e30; /* of a search without bounds, as a factor on the guess */
    const double size =
        facts.guess != 0 ? fabs(facts.guess) : fmin(facts.typical, bounds[1] - bounds[0]);
    const bool is_positive = facts.kind == FS_ABOVE_0 || bounds[0] > 0;
    unknown->scale = is_positive ? 0 : size / 30;
    unknown->low_is_zero = !is_positive && facts.kind != FS_NUMBER;
    unknown->least = is_positive            ? (bounds[0] > 0 ? bounds[0] : size / reach)
                     : unknown->low_is_zero ? 0
                     : isfinite(bounds[0])  ? bounds[0]
                                            : -size * reach;
    unknown->most = isfinite(bounds[1]) ? bounds[1] : size * reach;
    place_guess(unknown, facts.guess);
}

fs_unknown fs_unknown_rescaled(fs_unknown unknown, double factor)
{
    const double guess = factor * fs_unknown_value(&unknown, unknown.guess);
    unknown.scale *= factor;
    place_guess(&unknown, fmin(fmax(guess, unknown.least), unknown.most));
    return unknown;
}

fs_free_key fs_free_key_of(const char *text)
{
    text += strspn(text, " \t");
    const size_t length = strcspn(text, "=");
    fs_free_key key = {.bounds = text[length] == '=' ? text + length + 1 : NULL};
    fs_format(key.key, sizeof key.key, "%.*s", (int)length, text);
    char *mark = strstr(fs_trim(key.key), "[*]");
    key.is_each = mark != NULL && mark[3] == '\0';
    if (key.is_each) {
        *mark = '\0';
    }
    return key;
}

static fs_status find_in_setup(const fs_setup *setup, fs_unknown *unknown, key_facts *facts,
                               fs_error *error)
{
    fs_plan plan;
    fs_status status = fs_plan_create(setup->settings, &plan, error);
    if (status == FS_OK) {
        status = fs_constant_name(unknown->key) != NULL
                     ? find_constant(&plan, unknown, facts, error)
                     : find_key(&plan, unknown, facts, error);
    }
    fs_plan_free(&plan);
    return status;
}

/* Its first guess is that of the first setup which it serves, and which has it. */
static fs_status parse_unknown(fs_free_key text, const fs_targets *targets, fs_unknown *unknown,
                               fs_error *error)
{
    fs_format(unknown->key, sizeof unknown->key, "%s", text.key);
    key_facts facts = {0};
    fs_status found = FS_BAD_INPUT;
    for (const fs_setup *setup = targets->setups;
         found == FS_BAD_INPUT && setup < targets->setups + targets->setup_count; ++setup) {
        found = fs_unknown_serves(unknown, setup->experiment)
                    ? find_in_setup(setup, unknown, &facts, error)
                    : found;
    }
    FS_TRY(found);
    fs_format(unknown->name, sizeof unknown->name, "%s", unknown->key);
    if (text.is_each) {
        fs_append(unknown->name, sizeof unknown->name, "[%s]",
                  targets->experiments[unknown->experiment].text);
    }
    double bounds[2] = {-INFINITY, INFINITY};
    if (text.bounds != NULL && parse_bounds(text.bounds, bounds, error) != FS_OK) {
        fs_error_prefix(error, "%s: ", unknown->key);
        return FS_BAD_INPUT;
    }
    if (facts.guess < bounds[0] || facts.guess > bounds[1]) {
        return FS_REFUSE(error,
                         "%s: the case's value, %g, is the first guess, but is outside %g:%g",
                         unknown->name, facts.guess, bounds[0], bounds[1]);
    }
    set_coordinate(unknown, facts, bounds);
    return unknown->low < unknown->high
               ? FS_OK
               : FS_REFUSE(error, "%s: it cannot be below 0, so these bounds leave no room",
                           unknown->key);
}

fs_status fs_unknowns_parse(const char *const *texts, size_t count, const fs_targets *targets,
                            fs_unknowns *unknowns, fs_error *error)
{
    unknowns->count = 0;
    for (size_t k = 0; k < count; ++k) {
        const fs_free_key text = fs_free_key_of(texts[k]);
        const int earlier = unknowns->count;
        for (int copy = 0; copy < (text.is_each ? targets->experiment_count : 1); ++copy) {
            if (unknowns->count == FS_MOST_UNKNOWNS) {
                return FS_REFUSE(
                    error, "a fit has at most %d free values, with one for each experiment's own",
                    FS_MOST_UNKNOWNS);
            }
            fs_unknown *unknown = &unknowns->items[unknowns->count++];
            unknown->experiment = text.is_each ? copy : FS_SHARED;
            FS_TRY(parse_unknown(text, targets, unknown, error));
        }
        for (int other = 0; other < earlier; ++other) {
            if (strcmp(unknowns->items[other].key, unknowns->items[earlier].key) == 0) {
                return FS_REFUSE(error, "%s is freed twice", unknowns->items[other].key);
            }
        }
    }
    return FS_OK;
}

fs_place fs_first_guess(const fs_unknowns *unknowns)
{
    fs_place place = {{0}};
    for (int k = 0; k < unknowns->count; ++k) {
        place.z[k] = unknowns->items[k].guess;
    }
    return place;
}

fs_place fs_within_bounds(const fs_unknowns *unknowns, fs_place place)
{
    for (int k = 0; k < unknowns->count; ++k) {
        place.z[k] = fmin(fmax(place.z[k], unknowns->items[k].low), unknowns->items[k].high);
    }
    return place;
}

fs_status fs_unknowns_apply(const fs_unknowns *unknowns, const fs_place *place, int experiment,
                            fs_case *settings, fs_error *error)
{
    for (int k = 0; k < unknowns->count; ++k) {
        const fs_unknown *unknown = &unknowns->items[k];
        if (fs_unknown_serves(unknown, experiment)) {
            FS_TRY(fs_case_set_number(settings, unknown->key,
                                      fs_unknown_value(unknown, place->z[k]), error));
        }
    }
    return FS_OK;
}
