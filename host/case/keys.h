/* The keys of a case: one table drives reading, checking, help and writing. */
#ifndef FS_KEYS_H
#define FS_KEYS_H

#include "formula/formula.h"
#include "model/problem.h"

typedef enum {
    FS_KEY_KAPPA,
    FS_KEY_UF,
    FS_KEY_GAMMA,
    FS_KEY_DIFFUSIVITY,
    FS_KEY_GROWTH,
    FS_KEY_CAPACITY,
    FS_KEY_MOTILITY,
    FS_KEY_REACTION,
    FS_KEY_SMOOTHING,
    FS_KEY_OUTSIDE_KAPPA,
    FS_KEY_OUTSIDE_DIFFUSIVITY,
    FS_KEY_OUTSIDE_GROWTH,
    FS_KEY_OUTSIDE_CAPACITY,
    FS_KEY_OUTSIDE_MOTILITY,
    FS_KEY_OUTSIDE_REACTION,
    FS_KEY_OUTSIDE_DENSITY,
    FS_KEY_WIDTH,
    FS_KEY_HEIGHT,
    FS_KEY_SPACING,
    FS_KEY_LEFT, /* the walls are in the order of fs_side */
    FS_KEY_RIGHT,
    FS_KEY_BOTTOM,
    FS_KEY_TOP,
    FS_KEY_FOLLOW,
    FS_KEY_GRADING,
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
    FS_KEY_END,
    FS_KEY_MAX_STEP,
    FS_KEY_WHEN_FILLED,
    FS_KEY_FRAMES,
    FS_KEY_FRAME_SIZE,
    FS_KEY_FIELDS,
    FS_KEY_FILM,
    FS_KEY_SHOW_GRID,
    FS_KEY_CHECKPOINT_SECONDS,
    FS_KEY_LENGTH_UNIT,
    FS_KEY_TIME_UNIT,
    FS_KEY_DENSITY_UNIT,
    FS_KEYS,          /* which also stands for none */
    FS_KEY_FIRST_MAP, /* each case names its own */
    FS_KEYS_AND_MAPS = FS_KEY_FIRST_MAP + FS_MOST_MAPS
} fs_key;

typedef enum {
    FS_WAVE,
    FS_DISC,
    FS_HOLE,
    FS_RECTANGLE,
    FS_FORMULA,
    FS_FILE,
    FS_EVERYWHERE,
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
    FS_FIELD_TEXT /* a number, a formula or a file */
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

const fs_key_entry *fs_key_entry_of(fs_key key);
/* Takes any letter case, and 'center'. An unknown name is refused with the nearest known one. */
fs_status fs_key_find(const char *name, fs_key *key, fs_error *error);

typedef struct {
    double number; /* NaN for a word or text */
    int word;      /* index among the key's words, or -1; for a set of words, their bits */
    bool varies;   /* it is a coefficient or a held wall that names a place, the time or a map */
} fs_value;

enum { FS_LONGEST_LABEL = 40, FS_MOST_CONSTANTS = 64 };
enum { FS_WORD_NO_FLUX, FS_WORD_PERIODIC };
enum { FS_WORD_STOP, FS_WORD_CONTINUE };
enum { FS_WRITES_NPY = 1 << 1, FS_WRITES_VTK = 1 << 2 };

/* `names` has the case's constants and maps. */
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
