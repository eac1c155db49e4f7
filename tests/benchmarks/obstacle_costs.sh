#!/usr/bin/env bash
# What a round dish costs, over the same run without it: three minutes on two idle cores.
# Usage: tests/benchmarks/obstacle_costs.sh [SIZE] [REPEATS]
set -euo pipefail
# shellcheck source=examples/setup.sh
source "$(dirname "$0")/../../examples/setup.sh"
export LC_ALL=C

install_packages jq time >&2
find_program >&2
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
size=${1:-2048}
repeats=${2:-3}

# measure SETTING...: seconds in steps, steps, seconds in all, and kilobytes.
measure() {
  local setting options=()
  for setting in domain.width=25.6 domain.height=25.6 "domain.spacing=25.6/$size" time.end=0.5 output.frames=0 "$@"; do
    options+=(--set "$setting")
  done
  env time -f '%e %M' -o "$work/usage" "$fstefan" run "${options[@]}" --backend cpu --out "$work/run" --force --json 2>/dev/null |
    jq -j '"\(.solve_seconds) \(.steps) "'
  tr '\n' ' ' <"$work/usage"
}

# cost LABEL SETTING...: the median over pairs of runs.
cost() {
  for _ in $(seq "$repeats"); do
    measure "${@:2}"
    measure "${@:2}" 'obstacles.level_set=12.5 - r'
    echo
  done | awk '{ printf "%.2f | %.2f | %.2f | %.2f |\n", $5 / $1, $7 / $3, $6 / $2, $8 / $4 }' |
    sort -g | sed -n "$(((repeats + 1) / 2))s/^/| $1 | /p"
}

echo "| in the dish | time in steps | whole run | steps | peak memory |"
echo "| --- | --- | --- | --- | --- |"
cost "a disc" model.kappa=1 initial.shape=disc initial.radius=6
cost "a hole" model.kappa=1 initial.shape=hole initial.radius=6
cost "no front, and a seed far from the edge" initial.shape=everywhere 'initial.density=0.2 + exp(-r^2)/2'
cost "no front, and a slope all along the edge" initial.shape=everywhere 'initial.density=exp(-r^2/20)'
