#!/usr/bin/env bash
# The kernels compile for NVIDIA and AMD GPUs, and for a device without double precision.
# shellcheck source=tests/scripts/script.sh
source "$(dirname "$0")/script.sh"

compile=(clang -x cl -cl-std=CL1.2 -Xclang -finclude-default-header -nogpulib -O2 -S -Wall -Wextra
  -Werror -DFS_WHOLE_ROWS=0 "$build/host/generated/kernel_source.cl")
kernels=$(cat "$root"/kernels/*/*.cl | grep -c '^[A-Z]*_KERNEL\b')
for double in 0 1; do
  "${compile[@]}" -DFS_DOUBLE=$double -target nvptx64-nvidia-nvcl -o nvidia_$double.s
  "${compile[@]}" -DFS_DOUBLE=$double -target amdgcn-amd-amdhsa -mcpu=gfx900 -o amd_$double.s
  [[ $(grep -c '\.entry' nvidia_$double.s) == "$kernels" && $(grep -c '\.amdhsa_kernel' amd_$double.s) == "$kernels" ]]
done
[[ $(grep -c '\.f64' nvidia_0.s || true) == 0 && $(grep -c '\.f64' nvidia_1.s) -gt 0 ]]
"${compile[@]}" -DFS_DOUBLE=0 -target nvptx64-nvidia-nvcl -Xclang -cl-ext=-cl_khr_fp64 -O0 -o single.s
