/* The keys of a case: one table drives reading, checking, help and writing. */
#ifndef FS_KEYS_H
#define FS_KEYS_H

#include "base/text.h"
#include "formula/formula.h"
#include "model/measures.h"

/* The keys of a declared field's section. */
typedef enum {
    FS_OWN_DENSITY,
    FS_OWN_DIFFUSIVITY,
    FS_OWN_REACTION,
    FS_OWN_ATTRACTION, /* and the drifts, as for u and v */
    FS_OWN_DRIFT_X,
    FS_OWN_DRIFT_Y,
    FS_OWN_STEADY,
    FS_OWN_LEFT, /* the walls are in the order of fs_side */
    FS_OWN_RIGHT,
    FS_OWN_BOTTOM,
    FS_OWN_TOP,
    FS_OWN_OBSTACLES,
    FS_OWN_ON_FRONT,
    FS_OWN_KAPPA,
    FS_OWN_KEYS
} fs_own_key;

enum { FS_MOST_DECLARED = FS_MOST_FIELDS - 1 };

typedef enum {
    FS_KEY_KAPPA,
    FS_KEY_UF,
    FS_KEY_GAMMA,
    FS_KEY_DIFFUSIVITY,
    FS_KEY_GROWTH,
    FS_KEY_CAPACITY,
    FS_KEY_MOTILITY,
    FS_KEY_REACTION,
    FS_KEY_ATTRACTION,
    FS_KEY_DRIFT_X,
    FS_KEY_DRIFT_Y,
    FS_KEY_STEADY,
    FS_KEY_SPEED,
    FS_KEY_SMOOTHING,
    FS_KEY_OUTSIDE_KAPPA,
    FS_KEY_OUTSIDE_DIFFUSIVITY,
    FS_KEY_OUTSIDE_GROWTH,
    FS_KEY_OUTSIDE_CAPACITY,
    FS_KEY_OUTSIDE_MOTILITY,
    FS_KEY_OUTSIDE_REACTION,
    FS_KEY_OUTSIDE_ATTRACTION,
    FS_KEY_OUTSIDE_DRIFT_X,
    FS_KEY_OUTSIDE_DRIFT_Y,
    FS_KEY_OUTSIDE_STEADY,
    FS_KEY_OUTSIDE_DENSITY,
    FS_KEY_WIDTH,
    FS_KEY_HEIGHT,
    FS_KEY_SPACING,
    FS_KEY_LEFT, /* the walls are in the order of fs_side */
    FS_KEY_RIGHT,
    FS_KEY_BOTTOM,
    FS_KEY_TOP,
    FS_KEY_OBSTACLES,
    FS_KEY_FOLLOW,
    FS_KEY_GRADING,
    FS_KEY_GEOMETRY,
    FS_KEY_OBSTACLE_LEVEL_SET,
    FS_KEY_OBSTACLE_FILE, /* and the next five, in the order of the start's */
    FS_KEY_OBSTACLE_INVERT,
    FS_KEY_OBSTACLE_THRESHOLD,
    FS_KEY_OBSTACLE_LABEL,
    FS_KEY_OBSTACLE_PAGE,
    FS_KEY_OBSTACLE_CHANNEL,
    FS_KEY_SHAPE,
    FS_KEY_POSITION,
    FS_KEY_AMPLITUDE,
    FS_KEY_WAVENUMBER,
    FS_KEY_LOBES,
    FS_KEY_MODES,
    FS_KEY_SEED,
    FS_KEY_RADIUS,
    FS_KEY_SIZE_X,
    FS_KEY_SIZE_Y,
    FS_KEY_CENTRE_X,
    FS_KEY_CENTRE_Y,
    FS_KEY_LEVEL_SET,
    FS_KEY_FILE,
    FS_KEY_INVERT,
    FS_KEY_THRESHOLD,
    FS_KEY_LABEL,
    FS_KEY_PAGE,
    FS_KEY_CHANNEL,
    FS_KEY_PIXEL_SIZE,
    FS_KEY_DENSITY,
    FS_KEY_START,
    FS_KEY_END,
    FS_KEY_MAX_STEP,
    FS_KEY_WHEN_FILLED,
    FS_KEY_FRAMES,
    FS_KEY_FRAME_SIZE,
    FS_KEY_FIELDS,
    FS_KEY_FILM,
    FS_KEY_SHOW,
    FS_KEY_SHOW_GRID,
    FS_KEY_PLOT_FORMAT,
    FS_KEY_CHECKPOINT_SECONDS,
    FS_KEY_LENGTH_UNIT,
    FS_KEY_TIME_UNIT,
    FS_KEY_DENSITY_UNIT,
    FS_KEYS, /* which also stands for none */
    /* Each case names its own of the rest: */
    FS_KEY_FIRST_MAP,
    FS_KEY_FIRST_MAP_CHANNEL = FS_KEY_FIRST_MAP + FS_MOST_MAPS,
    FS_KEY_FIRST_FIELD = FS_KEY_FIRST_MAP_CHANNEL + FS_MOST_MAPS, /* its line in [fields] */
    FS_KEY_FIRST_OWN = FS_KEY_FIRST_FIELD + FS_MOST_DECLARED,     /* and each one's section */
    FS_KEY_FIRST_MEASURE = FS_KEY_FIRST_OWN + FS_MOST_DECLARED * FS_OWN_KEYS,
    FS_ALL_KEYS = FS_KEY_FIRST_MEASURE + FS_MOST_MEASURES
} fs_key;

typedef enum {
    FS_WAVE,
    FS_DISC,
    FS_HOLE,
    FS_RECTANGLE,
    FS_FORMULA,
    FS_FILE,
    FS_NO_FRONT,
    FS_SHAPES
} fs_shape;

typedef enum {
    FS_NUMBER, /* any */
    FS_AT_LEAST_0,
    FS_ABOVE_0,
    FS_WHOLE,
    FS_WORD,
    FS_WORD_SET,
    FS_FORMULA_TEXT,
    FS_TERM_TEXT, /* a formula of the density */
    FS_PATH_TEXT,
    FS_LABEL_TEXT,
    FS_PLANNED_TEXT, /* which may name anything in the case, and is read when that is planned */
    FS_FIELD_TEXT    /* a number, a formula or a file */
} fs_value_kind;

typedef struct {
    const char *name;     /* section.key */
    const char *words;    /* that it takes, beside or instead of a number; separated by '|' */
    const char *fallback; /* NULL where it is required, or follows from other keys */
    fs_value_kind kind;
    unsigned shapes; /* that use it, as bits; 0 for all */
    const char *help;
    long long least, most; /* of a whole number */
    bool is_implied; /* its fallback is left out of a case that is written, so that earlier sweeps
                        still match */
} fs_key_entry;

/* The keys that a case names share entries, whose names have NAME in that place. */
const fs_key_entry *fs_key_entry_of(fs_key key);

static inline fs_key fs_key_of_own(int field, fs_own_key own)
{
    return (fs_key)(FS_KEY_FIRST_OWN + field * FS_OWN_KEYS + (int)own);
}

/* FS_OWN_KEYS for a key of any other section. */
static inline fs_own_key fs_own_key_of(fs_key key)
{
    return key >= FS_KEY_FIRST_OWN && key < FS_KEY_FIRST_MEASURE
               ? (fs_own_key)((key - FS_KEY_FIRST_OWN) % FS_OWN_KEYS)
               : FS_OWN_KEYS;
}

/* Of a declared field's section, by its name there; FS_OWN_KEYS if there is none. */
fs_own_key fs_own_key_named(const char *name, fs_hint *hint);
/* Takes any letter case, and 'center'. An unknown name is refused with the nearest known one. */
fs_status fs_key_find(const char *name, fs_key *key, fs_error *error);

typedef struct {
    double number; /* NaN for a word or text */
    int word;      /* index among the key's words, or -1; for a set of words, their bits */
    bool varies;   /* it is a coefficient or a held wall that names a place, the time, a map or a
                      field */
} fs_value;

enum { FS_LONGEST_LABEL = 40, FS_MOST_CONSTANTS = 64 };
enum { FS_WORD_NO_FLUX, FS_WORD_PERIODIC };
enum { FS_WORD_STOP, FS_WORD_CONTINUE };
enum { FS_WORD_PLANE, FS_WORD_AXISYMMETRIC };
enum { FS_WRITES_NPY = 1 << 1, FS_WRITES_VTK = 1 << 2 };

/* `names` has the case's constants, maps and fields. */
fs_status fs_key_parse(fs_key key, const char *text, const fs_scope *names, fs_value *value,
                       fs_error *error);
static inline bool fs_key_is_outside(fs_key key)
{
    return key >= FS_KEY_OUTSIDE_KAPPA && key <= FS_KEY_OUTSIDE_DENSITY;
}

bool fs_key_takes_path(fs_key key, const char *text);

/* Splits SECTION.KEY=VALUE. */
fs_status fs_split_assignment(const char *text, char *key, size_t size, const char **value,
                              fs_error *error);

#endif
