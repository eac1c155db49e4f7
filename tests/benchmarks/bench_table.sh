#!/usr/bin/env bash
# Tabulates what bench measures, and some whole runs: about ten minutes on two idle cores.
# Usage: tests/benchmarks/bench_table.sh [FOLDER]
set -euo pipefail
# shellcheck source=examples/setup.sh
source "$(dirname "$0")/../../examples/setup.sh"
# shellcheck source=tests/benchmarks/reference.sh
source "$root/tests/benchmarks/reference.sh"
export LC_ALL=C

out=${1:-$root/out/benchmark}
install_packages jq time
find_program
mkdir -p "$out"
"$fstefan" bench --sizes 1024,2048,4096 --json --out "$out/bench" --force >"$out/bench.json"
jq -r 'def to(n): . * n | round / n;
  "| size | grading | precision | path | step, ms | cycles | launches | front work | smoother | bytes a node | gain |",
  "| --- | --- | --- | --- | --- | --- | --- | --- | --- | --- | --- |",
  (.[] | "| \(.size) | \(.grading) | \(.precision) | \(.backend) | \(.step_seconds * 1000 | to(10)) | \(.cycles) | \(.launches) " +
    "| \(.front_share * 100 | round)% | \(.smoother_bandwidth_share * 100 | round)% " +
    "| \(.bytes_per_node | to(10)) | \(.baseline_over_run | to(10)) |")' "$out/bench.json"

reference=$(reference_rate tension_unstable)

# whole_run SIZE PRECISION BACKEND FRAMES [END]: times the whole process.
whole_run() {
  local seconds kilobytes
  env time -f '%e %M' -o "$out/time" "$fstefan" run "$root/examples/tension_unstable.ini" \
    --set "time.end=${5:-1}" --set "domain.spacing=10/$1" --precision "$2" --backend "$3" \
    --set "output.frames=$4" --out "$out/run" --force --json >"$out/run.json" 2>"$out/log"
  read -r seconds kilobytes <"$out/time"
  jq -r --slurpfile bench "$out/bench.json" "def to(n): if . then . * n | round / n else \"\" end;
    (\$bench[0] | map(select(.size == $1 and .backend == \"cpu\" and .precision == \"double\"))[0]) as \$row
    | \"| $1 | $2 | $3 | $4 | \(.steps) | $seconds | \(.solve_seconds | to(100)) \" +
      \"| \(\$row.baseline_seconds | if . then . / $seconds else . end | to(10)) \" +
      \"| \(.growth_rate | if . then 100 * (. / $reference - 1) else . end | to(10000)) \" +
      \"| \($kilobytes * 1024 / .nx / .ny | to(10)) |\"" "$out/run.json"
}

echo
echo "| size | precision | path | frames | steps | process, s | in steps, s | gain | error, % | peak bytes a node |"
echo "| --- | --- | --- | --- | --- | --- | --- | --- | --- | --- |"
for size in 1024 2048; do whole_run $size double cpu 0; done
whole_run 2048 double cpu 50
whole_run 2048 double opencl 0
whole_run 4096 double cpu 0
whole_run 4096 single cpu 0
whole_run 8192 double cpu 0 2e-6
whole_run 8192 single opencl 0 2e-6
rm -r "$out/run"
