#include "case/keys.h"

#include "base/text.h"
#include "formula/formula.h"
#include "io/dataset.h"
#include "io/decode.h"
#include "io/files.h"

#include <string.h>
#include <strings.h>

#define ONLY(shape) (1U << FS_##shape)
#define ROUND (ONLY(DISC) | ONLY(HOLE))
#define WALL(side)                                                                                 \
    {                                                                                              \
        "domain." side, "no-flux|periodic", NULL, FS_AT_LEAST_0, 0,                                \
            "a held density, no-flux or periodic", 0, 0, false                                     \
    }

#define YES_OR_NO "false|true|no|yes|off|on|0|1"
#define FLOW(name, help)                                                                           \
    {                                                                                              \
        name, "", "0", FS_NUMBER, 0, help, 0, 0, true                                              \
    }
#define STEADY(name, help)                                                                         \
    {                                                                                              \
        name, YES_OR_NO, "false", FS_WORD, 0, help, 0, 0, true                                     \
    }
#define OWN_WALL(side)                                                                             \
    {                                                                                              \
        "NAME." side, "no-flux|periodic", "no-flux", FS_NUMBER, 0, "a held value, or no-flux", 0,  \
            0, true                                                                                \
    }

static const fs_key_entry entries[FS_KEYS] = {
    [FS_KEY_KAPPA] = {"model.kappa", "", NULL, FS_NUMBER, 0, "front speed V = -kappa du/dn", 0, 0,
                      false},
    [FS_KEY_UF] = {"model.uf", "", "0", FS_AT_LEAST_0, 0, "density at the front", 0, 0, false},
    [FS_KEY_GAMMA] = {"model.gamma", "", "0", FS_NUMBER, 0,
                      "surface tension: u = uf - gamma K at the front", 0, 0, false},
    [FS_KEY_DIFFUSIVITY] = {"model.diffusivity", "", "1", FS_AT_LEAST_0, 0,
                            "D in u_t = D laplacian(u) + g u (1 - u/capacity)", 0, 0, false},
    [FS_KEY_GROWTH] = {"model.growth", "", "1", FS_AT_LEAST_0, 0, "g; 0 gives the Stefan problem",
                       0, 0, false},
    [FS_KEY_CAPACITY] = {"model.capacity", "", "1", FS_ABOVE_0, 0,
                         "the density at which growth stops", 0, 0, true},
    [FS_KEY_MOTILITY] = {"model.motility", "", NULL, FS_TERM_TEXT, 0,
                         "d(u) in u_t = D div(d grad u) + reaction (1)", 0, 0, false},
    [FS_KEY_REACTION] = {"model.reaction", "", NULL, FS_TERM_TEXT, 0,
                         "a formula of u (growth*u*(1 - u/capacity))", 0, 0, false},
    [FS_KEY_ATTRACTION] = FLOW("model.attraction", "u climbs this formula's gradient"),
    [FS_KEY_DRIFT_X] = FLOW("model.drift_x", "a velocity that carries u"),
    [FS_KEY_DRIFT_Y] = FLOW("model.drift_y", "likewise"),
    [FS_KEY_STEADY] = STEADY("model.steady", "0 stands in place of u_t"),
    [FS_KEY_SPEED] = FLOW("model.speed", "adds to the front's speed"),
    [FS_KEY_OUTSIDE_KAPPA] = {"outside.kappa", "", NULL, FS_NUMBER, 0,
                              "turns on a second species, v, beyond the front", 0, 0, false},
    [FS_KEY_OUTSIDE_DIFFUSIVITY] = {"outside.diffusivity", "", "1", FS_AT_LEAST_0, 0, "of v", 0, 0,
                                    false},
    [FS_KEY_OUTSIDE_GROWTH] = {"outside.growth", "", "1", FS_AT_LEAST_0, 0, "of v", 0, 0, false},
    [FS_KEY_OUTSIDE_CAPACITY] = {"outside.capacity", "", "1", FS_ABOVE_0, 0, "of v", 0, 0, false},
    [FS_KEY_OUTSIDE_MOTILITY] = {"outside.motility", "", NULL, FS_TERM_TEXT, 0, "a formula of v", 0,
                                 0, false},
    [FS_KEY_OUTSIDE_REACTION] = {"outside.reaction", "", NULL, FS_TERM_TEXT, 0, "a formula of v", 0,
                                 0, false},
    [FS_KEY_OUTSIDE_ATTRACTION] = FLOW("outside.attraction", "of v"),
    [FS_KEY_OUTSIDE_DRIFT_X] = FLOW("outside.drift_x", "of v"),
    [FS_KEY_OUTSIDE_DRIFT_Y] = FLOW("outside.drift_y", "of v"),
    [FS_KEY_OUTSIDE_STEADY] = STEADY("outside.steady", "of v"),
    [FS_KEY_OUTSIDE_DENSITY] = {"outside.density", "", NULL, FS_FIELD_TEXT, ~ONLY(WAVE),
                                "as initial.density", 0, 0, false},
    [FS_KEY_SMOOTHING] = {"model.smoothing", "auto", "auto", FS_AT_LEAST_0, 0,
                          "filter length where the front is ill-posed", 0, 0, false},
    [FS_KEY_WIDTH] = {"domain.width", "", "10", FS_ABOVE_0, 0, "rounded to whole cells", 0, 0,
                      false},
    [FS_KEY_HEIGHT] = {"domain.height", "", "10", FS_ABOVE_0, 0, "of the domain", 0, 0, false},
    [FS_KEY_SPACING] = {"domain.spacing", "", "0.025", FS_ABOVE_0, 0,
                        "adjusted to divide the height", 0, 0, false},
    [FS_KEY_LEFT] = WALL("left"),
    [FS_KEY_RIGHT] = WALL("right"),
    [FS_KEY_BOTTOM] = WALL("bottom"),
    [FS_KEY_TOP] = WALL("top"),
    [FS_KEY_OBSTACLES] = {"domain.obstacles", "no-flux", "no-flux", FS_AT_LEAST_0, 0,
                          "the density held on obstacles, or no-flux", 0, 0, true},
    [FS_KEY_FOLLOW] = {"domain.follow", YES_OR_NO, "false", FS_WORD,
                       ONLY(WAVE) | ONLY(RECTANGLE) | ONLY(FORMULA) | ONLY(FILE),
                       "move the grid with a front that spans its height", 0, 0, true},
    [FS_KEY_GRADING] = {"domain.grading", "auto|off", "auto", FS_WORD, 0,
                        "auto coarsens the grid where the density is smooth; or off", 0, 0, true},
    [FS_KEY_GEOMETRY] = {"domain.geometry", "plane|axisymmetric", "plane", FS_WORD, 0,
                         "plane, or axisymmetric about the bottom wall", 0, 0, true},
    [FS_KEY_OBSTACLE_LEVEL_SET] = {"obstacles.level_set", "", NULL, FS_FORMULA_TEXT, 0,
                                   "nothing enters where this formula is negative", 0, 0, false},
    [FS_KEY_OBSTACLE_FILE] = {"obstacles.file", "", NULL, FS_PATH_TEXT, 0,
                              "or a mask, outlines or a level set", 0, 0, false},
    [FS_KEY_OBSTACLE_INVERT] = {"obstacles.invert", YES_OR_NO, "false", FS_WORD, 0,
                                "the file marks the open ground", 0, 0, true},
    [FS_KEY_OBSTACLE_THRESHOLD] = {"obstacles.threshold", "auto", "auto", FS_NUMBER, 0,
                                   "as initial.threshold", 0, 0, true},
    [FS_KEY_OBSTACLE_LABEL] = {"obstacles.label", "all", "all", FS_WHOLE, 0, "as initial.label", 0,
                               1 << 24, true},
    [FS_KEY_OBSTACLE_PAGE] = {"obstacles.page", "", "1", FS_WHOLE, 0, "as initial.page", 1, 1000000,
                              true},
    [FS_KEY_OBSTACLE_CHANNEL] = {"obstacles.channel", "none", "none", FS_WHOLE, 0,
                                 "as initial.channel", 1, 1000000, true},
    [FS_KEY_SHAPE] = {"initial.shape", "wave|disc|hole|rectangle|formula|file|everywhere", "wave",
                      FS_WORD, 0, "wave, disc, hole, rectangle, formula, file or everywhere", 0, 0,
                      false},
    [FS_KEY_POSITION] = {"initial.position", "", NULL, FS_NUMBER, ONLY(WAVE), "of a wave's front",
                         0, 0, false},
    [FS_KEY_AMPLITUDE] = {"initial.amplitude", "", "0", FS_NUMBER, ONLY(WAVE) | ROUND,
                          "of each ripple or lobe", 0, 0, false},
    [FS_KEY_WAVENUMBER] = {"initial.wavenumber", "", NULL, FS_AT_LEAST_0, ONLY(WAVE),
                           "of a single ripple", 0, 0, false},
    [FS_KEY_LOBES] = {"initial.lobes", "", NULL, FS_WHOLE, ROUND, "on a disc or hole", 1, 100000,
                      false},
    [FS_KEY_MODES] = {"initial.modes", "", NULL, FS_WHOLE, ONLY(WAVE) | ROUND,
                      "number of ripples or lobes with random phases", 1, 10000, false},
    [FS_KEY_SEED] = {"initial.seed", "", "0", FS_WHOLE, ONLY(WAVE) | ROUND, "of the random phases",
                     0, (1LL << 53) - 1, false},
    [FS_KEY_RADIUS] = {"initial.radius", "", NULL, FS_ABOVE_0, ROUND, "of a disc or hole", 0, 0,
                       false},
    [FS_KEY_SIZE_X] = {"initial.size_x", "", NULL, FS_ABOVE_0, ONLY(RECTANGLE),
                       "width of a rectangle", 0, 0, false},
    [FS_KEY_SIZE_Y] = {"initial.size_y", "", NULL, FS_ABOVE_0, ONLY(RECTANGLE),
                       "height of a rectangle", 0, 0, false},
    [FS_KEY_CENTRE_X] = {"initial.centre_x", "", NULL, FS_NUMBER, ~ONLY(WAVE),
                         "of the shape, and of r", 0, 0, false},
    [FS_KEY_CENTRE_Y] = {"initial.centre_y", "", NULL, FS_NUMBER, ~ONLY(WAVE),
                         "of the shape, and of r", 0, 0, false},
    [FS_KEY_LEVEL_SET] = {"initial.level_set", "", NULL, FS_FORMULA_TEXT, ONLY(FORMULA),
                          "occupied where this formula is negative", 0, 0, false},
    [FS_KEY_FILE] = {"initial.file", "", NULL, FS_PATH_TEXT, ONLY(FILE),
                     "a mask, outlines or a level set", 0, 0, false},
    [FS_KEY_INVERT] = {"initial.invert", YES_OR_NO, "false", FS_WORD, ONLY(FILE),
                       "swap occupied and vacant", 0, 0, false},
    [FS_KEY_THRESHOLD] = {"initial.threshold", "auto", "auto", FS_NUMBER, ONLY(FILE),
                          "pixel values above it are occupied", 0, 0, true},
    [FS_KEY_LABEL] = {"initial.label", "all", "all", FS_WHOLE, ONLY(FILE), "the one label to keep",
                      0, 1 << 24, true},
    [FS_KEY_PAGE] = {"initial.page", "", "1", FS_WHOLE, ONLY(FILE), "of a TIFF stack", 1, 1000000,
                     true},
    [FS_KEY_CHANNEL] = {"initial.channel", "none", "none", FS_WHOLE, ONLY(FILE),
                        "of an image; page then counts frames", 1, 1000000, true},
    [FS_KEY_PIXEL_SIZE] = {"initial.pixel_size", "none", "none", FS_ABOVE_0, ONLY(FILE),
                           "a pixel's width; sets the domain's size", 0, 0, true},
    [FS_KEY_DENSITY] = {"initial.density", "", NULL, FS_FIELD_TEXT, ~ONLY(WAVE),
                        "a number, a formula or a file (half the capacity)", 0, 0, false},
    [FS_KEY_START] = {"time.start", "", "0", FS_NUMBER, 0, "time of the first state", 0, 0, true},
    [FS_KEY_END] = {"time.end", "", "5", FS_NUMBER, 0, "time at which the run ends", 0, 0, false},
    [FS_KEY_MAX_STEP] = {"time.max_step", "auto", "auto", FS_ABOVE_0, 0,
                         "cap on the automatic step", 0, 0, false},
    [FS_KEY_WHEN_FILLED] = {"time.when_filled", "stop|continue", "stop", FS_WORD, 0,
                            "stop, or continue once the last front has gone", 0, 0, true},
    [FS_KEY_FRAMES] = {"output.frames", "", "51", FS_WHOLE, 0, "snapshots from start to end", 0,
                       100000, false},
    [FS_KEY_FRAME_SIZE] = {"output.frame_size", "full", "800", FS_WHOLE, 0,
                           "pixels along the domain's longer side, or full", 100,
                           FS_LARGEST_IMAGE_SIDE, false},
    [FS_KEY_FIELDS] = {"output.fields", "none|npy|vtk", "none", FS_WORD_SET, 0,
                       "arrays to write: npy, vtk", 0, 0, false},
    [FS_KEY_FILM] = {"output.film", YES_OR_NO, "false", FS_WORD, 0, "also write film.gif", 0, 0,
                     true},
    [FS_KEY_SHOW] = {"output.show", "", NULL, FS_PLANNED_TEXT, 0,
                     "the fields that get a panel (the first four)", 0, 0, false},
    [FS_KEY_SHOW_GRID] = {"output.show_grid", YES_OR_NO, "false", FS_WORD, 0,
                          "outline the grid's levels in the frames", 0, 0, true},
    [FS_KEY_PLOT_FORMAT] = {"output.plot_format", "png|svg|pdf", "png", FS_WORD, 0,
                            "of plots: png, svg or pdf", 0, 0, true},
    [FS_KEY_CHECKPOINT_SECONDS] = {"output.checkpoint_seconds", "", "60", FS_AT_LEAST_0, 0,
                                   "wall time between checkpoints", 0, 0, false},
    [FS_KEY_LENGTH_UNIT] = {"units.length", "", NULL, FS_LABEL_TEXT, 0,
                            "such as mm; for pictures, and to convert tables", 0, 0, false},
    [FS_KEY_TIME_UNIT] = {"units.time", "", NULL, FS_LABEL_TEXT, 0, "likewise", 0, 0, false},
    [FS_KEY_DENSITY_UNIT] = {"units.density", "", NULL, FS_LABEL_TEXT, 0, "likewise", 0, 0, false},
};

static const fs_key_entry own_entries[FS_OWN_KEYS] = {
    [FS_OWN_DENSITY] = {"NAME.density", "", "0", FS_FIELD_TEXT, 0,
                        "its start: a number, a formula or a file", 0, 0, false},
    [FS_OWN_DIFFUSIVITY] = {"NAME.diffusivity", "", "1", FS_AT_LEAST_0, 0, "may be 0", 0, 0, false},
    [FS_OWN_REACTION] = {"NAME.reaction", "", "0", FS_TERM_TEXT, 0, "a formula of any fields", 0, 0,
                         false},
    [FS_OWN_ATTRACTION] = FLOW("NAME.attraction", "it climbs this formula's gradient"),
    [FS_OWN_DRIFT_X] = FLOW("NAME.drift_x", "a velocity that carries it"),
    [FS_OWN_DRIFT_Y] = FLOW("NAME.drift_y", "likewise"),
    [FS_OWN_STEADY] = STEADY("NAME.steady", "0 stands in place of its rate of change"),
    [FS_OWN_LEFT] = OWN_WALL("left"),
    [FS_OWN_RIGHT] = OWN_WALL("right"),
    [FS_OWN_BOTTOM] = OWN_WALL("bottom"),
    [FS_OWN_TOP] = OWN_WALL("top"),
    [FS_OWN_OBSTACLES] = {"NAME.obstacles", "no-flux", "no-flux", FS_NUMBER, 0,
                          "the value held on obstacles, or no-flux", 0, 0, true},
    [FS_OWN_ON_FRONT] = {"NAME.on_front", "", "0", FS_NUMBER, 0, "its value on the front", 0, 0,
                         true},
    [FS_OWN_KAPPA] = {"NAME.kappa", "", "0", FS_NUMBER, 0,
                      "adds -kappa times its slope to the front's speed", 0, 0, true}};

const fs_key_entry *fs_key_entry_of(fs_key key)
{
    static const fs_key_entry map = {
        "maps.NAME", "",
        NULL,        FS_PATH_TEXT,
        0,           "an image, array or curve, whose name formulas may use",
        0,           0,
        false};
    static const fs_key_entry channel = {"maps.NAME.channel",      "", NULL,    FS_WHOLE, 0,
                                         "of a file with several", 1,  1000000, false};
    static const fs_key_entry field = {"fields.NAME",
                                       "inside|outside|everywhere",
                                       NULL,
                                       FS_WORD,
                                       0,
                                       "a further field: inside, outside or everywhere",
                                       0,
                                       0,
                                       false};
    static const fs_key_entry measure = {"measures.NAME",
                                         "",
                                         NULL,
                                         FS_PLANNED_TEXT,
                                         0,
                                         "a further column, such as integral(u > 0.5)",
                                         0,
                                         0,
                                         false};
    return key < FS_KEYS                    ? &entries[key]
           : key < FS_KEY_FIRST_MAP_CHANNEL ? &map
           : key < FS_KEY_FIRST_FIELD       ? &channel
           : key < FS_KEY_FIRST_OWN         ? &field
           : key < FS_KEY_FIRST_MEASURE     ? &own_entries[fs_own_key_of(key)]
                                            : &measure;
}

fs_own_key fs_own_key_named(const char *name, fs_hint *hint)
{
    const char *names[FS_OWN_KEYS];
    for (fs_own_key own = 0; own < FS_OWN_KEYS; ++own) {
        names[own] = strchr(own_entries[own].name, '.') + 1;
    }
    const int index = fs_word_index(name, names, FS_OWN_KEYS);
    if (index < 0 && hint != NULL) {
        *hint = fs_hint_for(name, names, FS_OWN_KEYS);
    }
    return index < 0 ? FS_OWN_KEYS : (fs_own_key)index;
}

fs_status fs_key_find(const char *name, fs_key *key, fs_error *error)
{
    static const char *const american[] = {"initial.center_x", "initial.center_y"};
    const char *names[FS_KEYS];
    const char *bare_names[FS_KEYS];
    for (fs_key k = 0; k < FS_KEYS; ++k) {
        names[k] = entries[k].name;
        bare_names[k] = strchr(names[k], '.') + 1;
    }
    const int alias = fs_word_index(name, american, FS_LENGTH(american));
    const int index = alias >= 0 ? FS_KEY_CENTRE_X + alias : fs_word_index(name, names, FS_KEYS);
    if (index >= 0) {
        *key = (fs_key)index;
        return FS_OK;
    }
    /* The key's own name says more than its section, which may be wrong or missing. */
    const char *dot = strrchr(name, '.');
    const char *bare = dot == NULL ? name : dot + 1;
    const char *neighbours[FS_KEYS];
    size_t count = 0;
    for (fs_key k = 0; dot != NULL && k < FS_KEYS; ++k) {
        if (strncasecmp(names[k], name, (size_t)(bare - name)) == 0) {
            neighbours[count++] = bare_names[k];
        }
    }
    const char *nearest = fs_nearest_word(bare, bare_names, FS_KEYS);
    if (nearest == NULL) {
        return FS_REFUSE(error, "unknown key '%.80s'; %s%s", name,
                         count > 0 ? "in that section " : "",
                         count > 0 ? fs_hint_for(bare, neighbours, count).text
                                   : "'fstefan help run' lists the keys");
    }
    const int neighbour = fs_word_index(nearest, neighbours, count);
    fs_key meant = 0;
    while (bare_names[meant] != (neighbour < 0 ? nearest : neighbours[neighbour])) {
        ++meant;
    }
    return FS_REFUSE(error, "unknown key '%.80s'; did you mean '%s'?", name, names[meant]);
}

/* The index of the first `length` letters of `text` among words separated by '|', or -1. */
static int word_among(const char *words, const char *text, size_t length)
{
    for (int index = 0; *words != '\0'; ++index) {
        const size_t word_length = strcspn(words, "|");
        size_t same = 0;
        while (same < length && same < word_length &&
               (text[same] == '_' ? '-' : fs_lower(text[same])) == words[same]) {
            ++same;
        }
        if (same == length && same == word_length) {
            return index;
        }
        words += word_length + (words[word_length] == '|' ? 1 : 0);
    }
    return -1;
}

static fs_status refuse_word(const fs_key_entry *entry, const char *text, fs_error *error)
{
    const bool only_words = entry->kind == FS_WORD || entry->kind == FS_WORD_SET;
    return FS_REFUSE(error, "'%.80s' is not %sone of %s", text,
                     only_words ? "" : "a number (with a decimal point) or ", entry->words);
}

static fs_status parse_word_set(const fs_key_entry *entry, const char *text, fs_value *value,
                                fs_error *error)
{
    static const char separators[] = ", \t";
    value->word = 0;
    for (const char *at = text + strspn(text, separators); *at != '\0';
         at += strspn(at, separators)) {
        const size_t length = strcspn(at, separators);
        const int word = word_among(entry->words, at, length);
        if (word < 0) {
            return refuse_word(entry, text, error);
        }
        value->word |= 1 << word;
        at += length;
    }
    return FS_OK;
}

static fs_status check_range(fs_value_kind kind, double number, fs_error *error)
{
    if (kind == FS_ABOVE_0 && number <= 0) {
        return FS_REFUSE(error, "must be above 0, not %g", number);
    }
    if (kind != FS_NUMBER && number < 0) {
        return FS_REFUSE(error, "must be at least 0, not %g", number);
    }
    return FS_OK;
}

static fs_status parse_numeric(const fs_key_entry *entry, const char *text, const fs_scope *names,
                               fs_value *value, fs_error *error)
{
    if (fs_evaluate(text, names, &value->number, error) != FS_OK) {
        return *entry->words == '\0' ? FS_BAD_INPUT : refuse_word(entry, text, error);
    }
    long long whole = 0;
    return entry->kind == FS_WHOLE ? fs_parse_integer(fs_number_text(value->number).text,
                                                      entry->least, entry->most, &whole, error)
                                   : check_range(entry->kind, value->number, error);
}

static fs_status check_formula(const char *text, fs_scope scope, const fs_scope *names,
                               fs_error *error)
{
    scope.constants = names->constants;
    scope.constant_count = names->constant_count;
    scope.maps = names->maps;
    scope.map_count = names->map_count;
    scope.variables = names->variables;
    scope.variable_count = names->variable_count;
    fs_formula formula;
    const fs_status status = fs_formula_read(text, &scope, NULL, &formula, error);
    fs_formula_free(&formula);
    return status;
}

static fs_scope usual_scope(fs_key key)
{
    const bool is_outer = fs_key_is_outside(key);
    const fs_scope term = {
        .meaning = is_outer ? "a formula of v" : "a formula of u",
        .aliases = {{is_outer ? "v" : "u", FS_NODE_U}, {"growth", 0}, {"capacity", 0}}};
    return fs_key_entry_of(key)->kind == FS_TERM_TEXT ? term : FS_PLACE_SCOPE;
}

static bool may_vary(fs_key key)
{
    const fs_own_key own = fs_own_key_of(key);
    if (own < FS_OWN_KEYS) {
        return own != FS_OWN_DENSITY;
    }
    const bool is_of_field = key <= FS_KEY_OUTSIDE_DRIFT_Y;
    const bool is_fixed = key == FS_KEY_GAMMA || key == FS_KEY_SMOOTHING ||
                          key == FS_KEY_MOTILITY || key == FS_KEY_OUTSIDE_MOTILITY;
    return (is_of_field && !is_fixed) || (key >= FS_KEY_LEFT && key <= FS_KEY_OBSTACLES);
}

static fs_status parse_varied(fs_key key, const char *text, const fs_scope *names, fs_value *value,
                              fs_error *error)
{
    const fs_key_entry *entry = fs_key_entry_of(key);
    const bool is_wall = *entry->words != '\0';
    fs_scope scope = {.meaning =
                          is_wall ? "a number, or a formula of x, y, r, theta, t and maps"
                                  : "a number, or a formula of x, y, r, theta, t, maps and fields",
                      .inputs = FS_OF_PLACE | FS_OF_T | (is_wall ? 0 : FS_OF_FIELDS)};
    if (entry->kind == FS_TERM_TEXT) {
        scope.meaning = key >= FS_KEYS ? "a formula of x, y, r, theta, t, maps and fields"
                        : fs_key_is_outside(key)
                            ? "a formula of v, x, y, r, theta, t, maps and fields"
                            : "a formula of u, x, y, r, theta, t, maps and fields";
        memcpy(scope.aliases, usual_scope(key).aliases, sizeof scope.aliases);
    }
    *value = (fs_value){NAN, -1, true};
    const fs_status status = check_formula(text, scope, names, error);
    if (status != FS_OK && is_wall) {
        fs_error_prefix(error, "'%.80s' is not a number (with a decimal point) or one of %s; ",
                        text, entry->words);
    }
    return status;
}

/* No formula ends in a point and letters, but for such as np.pi and 2.e. */
static bool has_ending(const char *text)
{
    const char *point = strrchr(text, '.');
    size_t letters = 0;
    while (point != NULL && fs_lower(point[letters + 1]) >= 'a' &&
           fs_lower(point[letters + 1]) <= 'z') {
        ++letters;
    }
    return letters > 1 && point[letters + 1] == '\0' && !fs_same_word(point, ".pi");
}

bool fs_key_takes_path(fs_key key, const char *text)
{
    const fs_value_kind kind = fs_key_entry_of(key)->kind;
    return kind == FS_PATH_TEXT ||
           (kind == FS_FIELD_TEXT && (fs_names_dataset(text) || has_ending(text)));
}

fs_status fs_key_parse(fs_key key, const char *text, const fs_scope *names, fs_value *value,
                       fs_error *error)
{
    const fs_key_entry *entry = fs_key_entry_of(key);
    char plain[32];
    fs_format(plain, sizeof plain, "%s", text);
    fs_plain_symbols(plain);
    *value = (fs_value){NAN, word_among(entry->words, plain, strlen(plain)), false};
    if (*text == '\0') {
        return FS_REFUSE(error, "has no value");
    }
    if (entry->kind == FS_LABEL_TEXT) {
        return strlen(text) <= FS_LONGEST_LABEL
                   ? FS_OK
                   : FS_REFUSE(error, "may have at most %d bytes", FS_LONGEST_LABEL);
    }
    if (entry->kind == FS_WORD_SET) {
        return parse_word_set(entry, text, value, error);
    }
    if (value->word >= 0 || entry->kind == FS_PLANNED_TEXT || fs_key_takes_path(key, text)) {
        return FS_OK;
    }
    if (entry->kind == FS_WORD) {
        return refuse_word(entry, text, error);
    }
    if (entry->kind == FS_FIELD_TEXT && fs_evaluate(text, names, &value->number, NULL) == FS_OK) {
        return check_range(key < FS_KEYS ? FS_AT_LEAST_0 : FS_NUMBER, value->number, error);
    }
    if (entry->kind == FS_FIELD_TEXT || entry->kind == FS_FORMULA_TEXT ||
        entry->kind == FS_TERM_TEXT) {
        value->number = NAN;
        const fs_status status = check_formula(text, usual_scope(key), names, error);
        return status == FS_OK || !may_vary(key) ? status
                                                 : parse_varied(key, text, names, value, error);
    }
    if (may_vary(key) && !fs_read_decimal(text, &value->number) &&
        check_formula(text, FS_NUMBER_SCOPE, names, NULL) != FS_OK) {
        return parse_varied(key, text, names, value, error);
    }
    return parse_numeric(entry, text, names, value, error);
}

fs_status fs_split_assignment(const char *text, char *key, size_t size, const char **value,
                              fs_error *error)
{
    const char *equals = strchr(text, '=');
    if (equals == NULL) {
        return FS_REFUSE(error, "'%.80s' is not SECTION.KEY=VALUE", text);
    }
    text += strspn(text, " \t");
    fs_format(key, size, "%.*s", (int)(equals - text), text);
    fs_trim(key);
    *value = equals + 1;
    return FS_OK;
}
