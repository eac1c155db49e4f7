#!/usr/bin/env bash
# Checks what bench says: its projection against whole runs, and its bytes against those that Oclgrind
# sees touched. About five minutes.
# Usage: tests/bench_truth.sh [times|bytes]...
set -euo pipefail
# shellcheck source=examples/setup.sh
source "$(dirname "$0")/../examples/setup.sh"
export LC_ALL=C

install_packages jq oclgrind liboclgrind-dev g++ >&2
find_program >&2
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

times() {
  echo "| size | grading | projected, s | run, s | ratio |"
  "$fstefan" bench --sizes 400,1024,2048 --backend cpu --precision double --json 2>/dev/null |
    jq -r '.[] | [.size, .grading, .run_seconds] | @tsv' | while read -r size grading projected; do
    "$fstefan" run "$root/examples/tension_unstable.ini" --set "domain.spacing=10/$size" --set time.end=1 \
      --set "domain.grading=$grading" --set output.frames=0 --backend cpu --out "$work/run" --force --json 2>/dev/null |
      jq -r --argjson p "$projected" "\"| $size | $grading | \(\$p * 100 | round / 100) | \(.solve_seconds * 100 | round / 100) | \(\$p / .solve_seconds * 100 | round / 100) |\""
  done
}

# The fewest of any of the last 15 steps, which are those that bench profiles, leaves out new grids.
bytes() {
  g++ -std=c++17 -O2 -shared -fPIC -fno-rtti "$root/tests/support/touched_bytes.cpp" -o "$work/touched.so"
  echo "| grading | kernel | bench, bytes | Oclgrind, bytes | ratio |"
  for grading in auto off; do
    oclgrind --plugins "$work/touched.so" "$fstefan" bench --sizes 32 --set domain.height=0.3125 \
      --set domain.width=10.24 --set 'initial.wavenumber=2*pi/0.3125' --set initial.amplitude=0.001 --set time.end=0.001 \
      --set "domain.grading=$grading" --backend opencl --precision double --json >"$work/bench" 2>"$work/log"
    jq -r '.[0].kernels | group_by(.kernel)[] | "said \(.[0].kernel) \(map(.bytes) | add)"' "$work/bench" |
      awk -v grading=$grading '$1 == "said" { said[$2] = $3 }
        $1 == "touched" { steps += $2 == "advect_predict"; seen[$2, steps] += $3 }
        END { for (kernel in said) { least = 1e99
            for (k = steps - 14; k <= steps; ++k) least = seen[kernel, k] < least ? seen[kernel, k] : least
            all_said += said[kernel]; all_seen += least
            printf "| %s | %s | %d | %d | %.2f |\n", grading, kernel, said[kernel], least, said[kernel] / least }
          printf "| %s | whole step | %d | %d | %.2f |\n", grading, all_said, all_seen, all_said / all_seen }' - "$work/log" | sort
  done
}

(($# > 0)) || set -- times bytes
for part; do
  case $part in
  times) times ;;
  bytes) bytes ;;
  esac
done
