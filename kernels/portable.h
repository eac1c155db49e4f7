/* Qualifiers and loops that let one kernel source compile as OpenCL C 1.2 and as C11.
 * FS_DOUBLE chooses the precision. FS_WHOLE_ROWS gives a work-item a row, as CPUs like, in place
 * of a node. In C a kernel is called from an OpenMP parallel region. */
#ifndef FS_PORTABLE_H
#define FS_PORTABLE_H

#if defined(__OPENCL_VERSION__) || defined(__OPENCL_C_VERSION__)

/* No fused multiply-add, so that every device rounds as the CPU path does. */
#pragma OPENCL FP_CONTRACT OFF
#if FS_DOUBLE
#pragma OPENCL EXTENSION cl_khr_fp64 : enable
#endif

typedef ulong node_mask; /* one bit for each node of a tile */
#define KERNEL __kernel void
#define GLOBAL __global
#define COUNT_BITS(mask) ((int)popcount(mask))
#if FS_WHOLE_ROWS
/* Neighbouring items of a list share cache lines, so a CPU core takes a stretch of them. */
#define LIST_SHARE(count, item) ((int)((long)(count) * (long)(item) / (long)get_global_size(0)))
#define FOR_EACH(k, count)                                                                         \
    for (int k = LIST_SHARE(count, get_global_id(0)),                                              \
             list_end = LIST_SHARE(count, get_global_id(0) + 1);                                   \
         k < list_end; ++k)
#else
#define FOR_EACH(k, count)                                                                         \
    for (int k = (int)get_global_id(0); k < (count); k += (int)get_global_size(0))
#endif
#define FOR_EACH_ROW(j, count) for (int j = (int)get_global_id(1); j < (count); j = (count))
#define FOR_EACH_IN_GROUP(k, count)                                                                \
    for (int k = (int)get_local_id(0); k < (count); k += (int)get_local_size(0))
#define GROUP_BARRIER() barrier(CLK_GLOBAL_MEM_FENCE)
#if FS_WHOLE_ROWS && defined(__clang__)
#define VECTORISE _Pragma("clang loop vectorize(assume_safety)")
#else
#define VECTORISE
#endif

#else

#include <stdbool.h>
#include <stdint.h>
#include <tgmath.h>

typedef uint64_t node_mask;
#define FS_HOST_C 1
#define FS_WHOLE_ROWS 1
#define KERNEL static __attribute__((noinline)) void
#define GLOBAL
#define COUNT_BITS(mask) __builtin_popcountll(mask)
/* NOLINTBEGIN(bugprone-macro-parentheses): the first argument is a name to declare. */
#define FOR_EACH(k, count)                                                                         \
    _Pragma("omp for schedule(static, 64) nowait") for (int k = 0; k < (count); ++k)
#define FOR_EACH_ROW(j, count)                                                                     \
    _Pragma("omp for schedule(guided) nowait") for (int j = 0; j < (count); ++j)
#define FOR_EACH_IN_GROUP(k, count) for (int k = 0; k < (count); ++k)
/* NOLINTEND(bugprone-macro-parentheses) */
#define GROUP_BARRIER() ((void)0)
#define VECTORISE _Pragma("omp simd")

#endif

#ifdef FS_HOST_C
#define PREFETCH(address) __builtin_prefetch(address)
#elif FS_WHOLE_ROWS && defined(__clang__) && (defined(__x86_64__) || defined(__aarch64__))
#define PREFETCH(address) __builtin_prefetch((const void *)(uintptr_t)(address))
#else
#define PREFETCH(address) ((void)(address))
#endif

#ifdef __clang__
#pragma clang diagnostic ignored "-Wpass-failed" /* VECTORISE is a hint */
#endif

#define INLINE static inline __attribute__((always_inline))

#if FS_DOUBLE
typedef double real;
#define R(literal) literal
#else
typedef float real;
#define R(literal) literal##f
#endif

#define FS_REAL real
#include "parameters.h"

#define HUGE_REAL R(1e30)

INLINE real lesser(real a, real b)
{
    return a < b ? a : b;
}

INLINE real greater(real a, real b)
{
    return a > b ? a : b;
}

INLINE int lesser_int(int a, int b)
{
    return a < b ? a : b;
}

INLINE int greater_int(int a, int b)
{
    return a > b ? a : b;
}

INLINE real limited(real value, real bound)
{
    return lesser(greater(value, -bound), bound);
}

INLINE real square(real a)
{
    return a * a;
}

INLINE real between(real a, real b, real share_of_b)
{
    return a + share_of_b * (b - a);
}

/* 0 below `from`, 1 above `to`, smooth between. Every fall-back in the scheme is blended in by
 * this, so that results depend continuously on the data. */
INLINE real ramp(real from, real to, real value)
{
    const real t = lesser(greater((value - from) / (to - from), 0), 1);
    return t * t * (3 - 2 * t);
}

INLINE real minmod(real a, real b)
{
    return a * b <= 0 ? 0 : (fabs(a) < fabs(b) ? a : b);
}

#endif
