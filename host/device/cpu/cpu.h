/* The CPU reference path: the kernels compiled as C11, run by OpenMP. */
#ifndef FS_CPU_H
#define FS_CPU_H

#include "solver/backend.h"

fs_status fs_cpu_open(bool is_double, int threads, fs_open_backend *opened, fs_error *error);

/* kernels.c is compiled once for each precision and instruction set. Each runs its thread's share
 * of a launch. */
typedef void fs_cpu_runner(const fs_launch *launch);
fs_cpu_runner fs_cpu_run_double_portable, fs_cpu_run_single_portable;
fs_cpu_runner fs_cpu_run_double_avx2, fs_cpu_run_single_avx2;

#endif
