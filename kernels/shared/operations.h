/* What formulas are made of, on the device and on the host. */
#ifndef FS_OPERATIONS_H
#define FS_OPERATIONS_H

typedef enum {
    /* The inputs, in the order of their registers: */
    FS_OP_X,
    FS_OP_Y,
    FS_OP_U,
    FS_OP_T,
    /* Other leaves: */
    FS_OP_NUMBER,
    FS_OP_MAP,
    FS_OP_LAYER,    /* a term of place alone, which has been stored */
    FS_OP_VARIABLE, /* such as another field. The device reads it from a plane */
    /* Of a: */
    FS_OP_LINEAR, /* only in programs: an fs_linear of it */
    FS_OP_CURVE,  /* a map of one variable */
    FS_OP_SQRT,
    FS_OP_EXP,
    FS_OP_EXPM1,
    FS_OP_LOG,
    FS_OP_LOG1P,
    FS_OP_SIN,
    FS_OP_COS,
    FS_OP_TANH,
    FS_OP_ERF,
    FS_OP_ERFC,
    FS_OP_IS_FINITE,
    FS_OP_FLOOR, /* it and the comparisons are the switches, which alone can jump */
    /* Of a and b: */
    FS_OP_LESS,
    FS_OP_LESS_OR_EQUAL,
    FS_OP_EQUAL,
    FS_OP_ADD,
    FS_OP_SUBTRACT,
    FS_OP_MULTIPLY,
    FS_OP_DIVIDE,
    FS_OP_MIN,
    FS_OP_MAX,
    FS_OP_POWER,
    FS_OP_ATAN2,
    FS_OP_CALL, /* of a C function, in a formula that no device sees */
    /* Of a, b and c: */
    FS_OP_CHOOSE, /* b where a is not 0, and else c */
    FS_OP_MIX     /* a b + (1 - a) c, but b alone where a is 1, and c alone where it is 0 */
} fs_operation;

/* Of fs_linear: product + term, product - term and term - product. */
enum { FS_PLUS, FS_LESS_NUMBER, FS_FROM_NUMBER };

enum { FS_INPUT_REGISTERS = 3, FS_REGISTERS = 32 };

/* A map is this head, and then its rows from y = 0 up. Pixel k is where x scale - origin = k. A
 * curve has two rows: its rising places, and its values there. */
enum {
    FS_MAP_SCALE_X,
    FS_MAP_SCALE_Y,
    FS_MAP_ORIGIN,
    FS_MAP_WRAPS_X,
    FS_MAP_WRAPS_Y,
    FS_MAP_KIND,
    FS_MAP_HEAD
};

typedef enum {
    FS_SMOOTH_MAP,
    FS_MAP_OF_CLASSES, /* which is read at its nearest pixel */
    FS_CURVE_OF_X,
    FS_CURVE_OF_Y,
    FS_CURVE_OF_R,
    FS_CURVE_OF_T
} fs_map_kind;

#endif
