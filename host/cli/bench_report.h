/* The benchmark's tables, files and plot. */
#ifndef FS_BENCH_REPORT_H
#define FS_BENCH_REPORT_H

#include "cli/cli.h"

extern const char *const cli_bench_files[];

fs_status cli_bench_report(const cli_arguments *arguments, const fs_case *changes,
                           const cJSON *rows, fs_error *error);

#endif
