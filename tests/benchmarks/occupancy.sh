#!/usr/bin/env bash
# What NVIDIA's assembler makes of each kernel in a GPU's shape: registers, spills, local memory and the
# occupancy that follows. These are static counts, not times. It needs clang and the CUDA toolkit's ptxas.
# Usage: tests/benchmarks/occupancy.sh [double|single]
set -euo pipefail
root=$(cd "$(dirname "$0")/../.." && pwd)
command -v ptxas >/dev/null || {
  echo "ptxas is missing: install the CUDA toolkit" >&2
  exit 2
}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
double=1
[[ ${1:-double} == double ]] || double=0

clang -x cl -cl-std=CL1.2 -cl-no-stdinc -nogpulib -O3 -S -w -target nvptx64-nvidia-cuda -march=sm_80 \
  -Xclang -target-feature -Xclang +ptx70 -include "$root/tests/benchmarks/ptx_builtins.h" -I"$root/kernels" \
  -DFS_WHOLE_ROWS=0 -DFS_DOUBLE=$double "$root/kernels/program.cl" -o "$work/kernels.ptx"
# The sizes of work-groups are those of host/device/opencl/program.c.
grep -hoE '^[A-Z]+_KERNEL [a-z_]+' "$root"/kernels/*/*.cl >"$work/shapes"
for chip in 89 80; do
  ptxas -v -arch=sm_$chip "$work/kernels.ptx" -o "$work/kernels.cubin" 2>"$work/$chip"
done

echo "| kernel | chip | registers | spilled bytes | stack bytes | local bytes | occupancy, % |"
echo "| --- | --- | --- | --- | --- | --- | --- |"
for chip in 89 80; do
  awk -v chip=$chip 'function least(a, b) { return a < b ? a : b }
    BEGIN { warps = chip == 89 ? 48 : 64; groups = chip == 89 ? 24 : 32; memory = 1024 * (chip == 89 ? 100 : 164) }
    NR == FNR { size[$2] = $1 ~ /PATCH|GRID/ ? 8 : $1 ~ /SOLO/ ? 4 : 2; next }
    /Compiling entry/ { split($0, quoted, "'\''"); name = quoted[2] }
    /spill stores/ { stack = $1; spilled = $5 }
    /Used/ { shared = match($0, /[0-9]+ bytes smem/) ? substr($0, RSTART, RLENGTH) + 0 : 0
      by_registers = int(4 * int(16384 / (256 * int(($5 + 7) / 8))) / size[name])
      resident = least(least(groups, int(warps / size[name])), least(by_registers, int(memory / (shared + 1024))))
      printf "| %s | sm_%d | %d | %d | %d | %d | %.0f |\n", name, chip, $5, spilled, stack, shared, 100 * resident * size[name] / warps }' \
    "$work/shapes" "$work/$chip"
done | sort
