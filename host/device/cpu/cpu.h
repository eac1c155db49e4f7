/* The CPU reference path: the kernels compiled as C11, on the host's threads. */
#ifndef FS_CPU_H
#define FS_CPU_H

#include "base/pool.h"
#include "solver/backend.h"

fs_status fs_cpu_open(bool is_double, fs_pool *pool, fs_open_backend *opened, fs_error *error);

/* kernels.c is compiled once for each precision and instruction set. Each runs a share
 * of an fs_launch. */
fs_task fs_cpu_run_double_portable, fs_cpu_run_single_portable;
fs_task fs_cpu_run_double_avx2, fs_cpu_run_single_avx2;

#endif
