/* OpenCL's built-in functions for clang's NVIDIA target, which has no library of them. */
#define OVERLOADED static inline __attribute__((overloadable, always_inline))
#define REGISTER(name, axis)                                                                       \
    ((axis) == 0 ? __nvvm_read_ptx_sreg_##name##_x() : __nvvm_read_ptx_sreg_##name##_y())
#define get_local_id(axis) REGISTER(tid, axis)
#define get_local_size(axis) REGISTER(ntid, axis)
#define get_group_id(axis) REGISTER(ctaid, axis)
#define get_num_groups(axis) REGISTER(nctaid, axis)
#define get_global_id(axis) (get_group_id(axis) * get_local_size(axis) + get_local_id(axis))
#define get_global_size(axis) (get_num_groups(axis) * get_local_size(axis))
#define barrier(flags) __syncthreads()
#define popcount(bits) __builtin_popcountl(bits)
#define isnan(value) __builtin_isnan(value)
#define INFINITY __builtin_inff()
#define NAN __builtin_nanf("")
#define as_float(bits) __builtin_astype(bits, float)

typedef unsigned long ulong;
typedef unsigned long size_t;

#define FOR_TYPE(type, suffix)                                                                     \
    OVERLOADED type fabs(type a)                                                                   \
    {                                                                                              \
        return __builtin_fabs##suffix(a);                                                          \
    }                                                                                              \
    OVERLOADED type floor(type a)                                                                  \
    {                                                                                              \
        return __builtin_floor##suffix(a);                                                         \
    }                                                                                              \
    OVERLOADED type sqrt(type a)                                                                   \
    {                                                                                              \
        return __builtin_sqrt##suffix(a);                                                          \
    }                                                                                              \
    OVERLOADED type fma(type a, type b, type c)                                                    \
    {                                                                                              \
        return __builtin_fma##suffix(a, b, c);                                                     \
    }
FOR_TYPE(float, f)
FOR_TYPE(double, )
