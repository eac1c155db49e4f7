#!/usr/bin/env bash
# Checks what bench says: its projection against whole runs, and its bytes against those that Oclgrind
# sees touched. About three minutes. Run tests/run.sh first.
# Usage: tests/benchmarks/bench_truth.sh [times|bytes]...
set -euo pipefail
# shellcheck source=examples/setup.sh
source "$(dirname "$0")/../../examples/setup.sh"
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

bytes() {
  g++ -std=c++17 -O2 -shared -fPIC -fno-rtti "$root/tests/benchmarks/touched_bytes.cpp" -o "$work/touched.so"
  cmake --build "$root/build" --target bench_bytes >&2
  echo "| grading | kernel | bench, bytes | Oclgrind, bytes | ratio |"
  for grading in auto off; do
    oclgrind --plugins "$work/touched.so" "$root/build/tests/bench_bytes" $grading 2>&1 |
      awk -v grading=$grading '$1 == "said" { said[$2] += $3; all_said += $3 }
        $1 == "touched" { if ($2 == "advect_predict") { split("", seen); all_seen = 0 } seen[$2] += $3; all_seen += $3 }
        END { for (kernel in seen) printf "| %s | %s | %d | %d | %.2f |\n", grading, kernel, said[kernel], seen[kernel], said[kernel] / seen[kernel]
          printf "| %s | whole step | %d | %d | %.2f |\n", grading, all_said, all_seen, all_said / all_seen }' | sort
  done
}

(($# > 0)) || set -- times bytes
for part; do
  case $part in
  times) times ;;
  bytes) bytes ;;
  esac
done
