/* Qualifiers and loops that let one kernel source compile as OpenCL C 1.2 and as C11.
 * FS_DOUBLE chooses the precision. With FS_WHOLE_ROWS, the shape for CPUs, a work-group is one
 * work-item, which takes a range of rows, items or groups, and whose inner loops vectorise. */
#ifndef FS_PORTABLE_H
#define FS_PORTABLE_H

#if defined(__OPENCL_VERSION__) || defined(__OPENCL_C_VERSION__)

/* Only an explicit FMA is fused, so that every device rounds as the CPU path does. */
#pragma OPENCL FP_CONTRACT OFF
#if FS_DOUBLE
#pragma OPENCL EXTENSION cl_khr_fp64 : enable
#endif

#define KERNEL __kernel void
#define GLOBAL __global
#define COUNT_BITS(mask) ((int)popcount(mask))
#define BIT(place) (1U << (place))
#define FMA(a, b, c) fma(a, b, c)
#define QUIET_NAN as_float(0x7FC00000) /* the host's bits */
#define FETCH_AHEAD(array, first, count) ((void)(array), (void)(first))
#define READS_IN_PLACE false
#define IN_PLACE(array) 0
#if !FS_WHOLE_ROWS /* with which they are a kernel's first parameters (embed_kernels.cmake) */
#define ITEM ((int)get_global_id(0))
#define ITEMS ((int)get_global_size(0))
#endif
#if FS_WHOLE_ROWS && defined(__clang__)
#define VECTORISE _Pragma("clang loop vectorize(assume_safety)")
#else
#define VECTORISE
#endif

#else

#include <stdbool.h>
#include <stddef.h>
#include <tgmath.h>

/* The work-item, which the CPU path sets before it calls a kernel. */
static _Thread_local int ITEM, ITEMS;
#define FS_WHOLE_ROWS 1
#define KERNEL static __attribute__((noinline)) void
#define GLOBAL
#define COUNT_BITS(mask) __builtin_popcountll(mask)
/* From a table, since GCC does not vectorise the test of a shifted bit. */
#define FOUR_BITS(first) 1U << (first), 2U << (first), 4U << (first), 8U << (first)
static const unsigned single_bits[] = {FOUR_BITS(0),  FOUR_BITS(4),  FOUR_BITS(8),  FOUR_BITS(12),
                                       FOUR_BITS(16), FOUR_BITS(20), FOUR_BITS(24), FOUR_BITS(28)};
#define BIT(place) single_bits[place]
#if defined(__x86_64__) && !defined(__FMA__)
#define FMA(a, b, c) ((a) * (b) + (c)) /* emulating it would be many times slower */
#else
#define FMA(a, b, c) fma(a, b, c)
#endif
#define QUIET_NAN NAN
/* Asks the cache for entries that are soon to be read. They need not exist. */
#define FETCH_AHEAD(array, first, count)                                                           \
    _Pragma("GCC unroll 32") for (size_t line = 0; line < (count) * sizeof *(array); line += 64)   \
        __builtin_prefetch((const char *)(array) + (size_t)(first) * sizeof *(array) + line)
/* A plain pointer to a GLOBAL array, which OpenCL does not allow. */
#define READS_IN_PLACE true
#define IN_PLACE(array) (array)
#define VECTORISE _Pragma("omp simd")

#endif

/* A kernel's first word says how it is launched. The build reads its signature for the host. */
#define GRID_KERNEL KERNEL  /* a work-item for each place, or range of rows, of a dense array */
#define PATCH_KERNEL KERNEL /* a work-group for each block, of a number that the host knows */
#define LIST_KERNEL KERNEL  /* work-items stride over a list, whose length the device knows */
#define TEAM_KERNEL KERNEL  /* a work-group for each item that such a list has room for */
#define SOLO_KERNEL KERNEL  /* one work-group, for work of a bounded size */

/* These spare a GPU's registers and local memory, and cost a CPU nothing:
 *     UNROLLED   a loop that only a CPU unrolls
 *     IN_TURN    a loop that a GPU must not unroll
 *     KEPT       a value that a CPU has stored, and a GPU computes again
 *     REREAD     qualifies what a GPU loads again at each use
 *     OVERLAID   arrays that are needed in turn, and on a GPU share their memory */
/* NOLINTBEGIN(bugprone-macro-parentheses): the first arguments are names to declare. */
#if FS_WHOLE_ROWS
#define LOCAL
#define GROUP_BARRIER() ((void)0)
#define SHARE(count, item) ((int)((long)(count) * (long)(item) / ITEMS))
#define FOR_EACH(k, count)                                                                         \
    for (int k = SHARE(count, ITEM), k##_end = SHARE(count, ITEM + 1); k < k##_end; ++k)
#define FOR_EACH_ROW(j, count) FOR_EACH (j, count)
#define FOR_EACH_GROUP(k, count) FOR_EACH (k, count)
#define FOR_EACH_PATCH(k, count) FOR_EACH (k, count)
#define UNROLLED _Pragma("GCC unroll 16")
#define IN_TURN
#define KEPT(stored, computed) (stored)
#define REREAD
#define OVERLAID struct
#define MAY_SKIP(has_no_work) (has_no_work) /* where a group can afford to ask */
#define FOR_EACH_IN_GROUP(k, count) for (int k = 0; k < (count); ++k)
/* In these two, the passes must not depend on each other. */
#define FOR_EACH_BETWEEN(k, from, to)                                                              \
    VECTORISE                                                                                      \
    for (int k = (from); k < (to); ++k)
#define FOR_EACH_IN_BOX(a, b, width, height)                                                       \
    for (int b = 0; b < (height); ++b)                                                             \
        FOR_EACH_BETWEEN (a, 0, width)
#define FOR_EACH_IN_SQUARE(a, b, side)                                                             \
    UNROLLED                                                                                       \
    FOR_EACH_IN_BOX (a, b, side, side)
#else
#define LOCAL __local
#define GROUP_BARRIER() barrier(CLK_LOCAL_MEM_FENCE | CLK_GLOBAL_MEM_FENCE)
#define FOR_EACH(k, count) for (int k = ITEM; k < (count); k += ITEMS)
#define FOR_EACH_ROW(j, count) for (int j = (int)get_global_id(1); j < (count); j = (count))
#define FOR_EACH_PATCH(k, count)                                                                   \
    for (int k = (int)get_global_id(1), k##_once = ((void)(count), 1); k##_once; k##_once = 0)
#define UNROLLED _Pragma("unroll 1")
#define IN_TURN UNROLLED
#define KEPT(stored, computed) (computed)
#define REREAD volatile
#define OVERLAID union
#define MAY_SKIP(has_no_work) (false && (has_no_work))
#define FOR_EACH_GROUP(k, count) for (int k = (int)get_group_id(0); k < (count); k = (count))
#define FOR_EACH_BETWEEN(k, from, to)                                                              \
    IN_TURN                                                                                        \
    for (int k = (from) + (int)get_local_id(0); k < (to); k += (int)get_local_size(0))
#define FOR_EACH_IN_GROUP(k, count) FOR_EACH_BETWEEN (k, 0, count)
#define FOR_EACH_IN_BOX(a, b, width, height)                                                       \
    FOR_EACH_IN_GROUP (in_box, (width) * (height))                                                 \
        for (int b = (int)((unsigned)in_box / (unsigned)(width)), a = in_box - b * (width),        \
                 once = 1;                                                                         \
             once; once = 0)
#define FOR_EACH_IN_SQUARE(a, b, side) FOR_EACH_IN_BOX (a, b, side, side)
#endif
/* NOLINTEND(bugprone-macro-parentheses) */

#define ALIGNED __attribute__((aligned(64)))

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
#include "shared/values.h"

#define HUGE_REAL R(1e30)
/* These only keep a quotient or a root finite: of a square, of a sum of terms, and of a length. */
#define TINY_SQUARE R(1e-30)
#define TINY_SUM R(1e-20)
#define TINY_LENGTH R(1e-12)

INLINE real lesser(real a, real b)
{
    return a < b ? a : b;
}

INLINE real greater(real a, real b)
{
    return a > b ? a : b;
}

INLINE float greater_float(float a, float b)
{
    return a > b ? a : b;
}

/* Of two finite values. A compiler would store a plain choice under a mask, which some CPUs do many
 * times slower. */
INLINE float either(bool is_first, float first, float second)
{
    const float share = is_first ? 1 : 0;
    return FMA(share, first, (1 - share) * second);
}

INLINE int lesser_int(int a, int b)
{
    return a < b ? a : b;
}

INLINE int greater_int(int a, int b)
{
    return a > b ? a : b;
}

INLINE int lowest_bit(fs_node_mask bits)
{
    return COUNT_BITS(~bits & (bits - 1));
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
    const real t = lesser(greater((value - from) * (1 / (to - from)), 0), 1);
    return t * t * (3 - 2 * t);
}

INLINE real minmod(real a, real b)
{
    return a * b <= 0 ? 0 : (fabs(a) < fabs(b) ? a : b);
}

#endif
