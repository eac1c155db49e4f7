#!/usr/bin/env bash
# What each further field costs, over a run of one typed field on the same ground: twenty minutes on two idle cores.
# Usage: tests/benchmarks/field_costs.sh [SIZE] [PAIRS]
# The runs without a front are short, and so are given more pairs.
set -euo pipefail
# shellcheck source=examples/setup.sh
source "$(dirname "$0")/../../examples/setup.sh"
export LC_ALL=C

install_packages jq time >&2
find_program >&2
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
size=${1:-2048}
pairs=${2:-3}

# measure SETTING...: seconds, steps and kilobytes.
measure() {
  local setting options=()
  for setting in "domain.spacing=10/$size" output.frames=0 "${ground[@]}" "$@"; do
    options+=(--set "$setting")
  done
  env time -f %M -o "$work/memory" "$fstefan" run "${options[@]}" --backend cpu --out "$work/run" --force --json 2>/dev/null |
    jq -j '"\(.solve_seconds) \(.steps) "'
  tr '\n' ' ' <"$work/memory"
}

# cost LABEL FIELDS SETTING...: the median over pairs of runs.
cost() {
  for _ in $(seq "$repeats"); do
    measure 'model.reaction=u*(1 - u^2)'
    measure 'model.reaction=u*(1 - u^2)*(1 + 0.1*c)' "${@:3}"
    echo
  done | awk -v fields="$2" '{ printf "%.2f | %.2f | %.2f |\n", ($4 / $1 - 1) / fields, $5 / $2, ($6 / $3 - 1) / fields }' |
    sort -g | sed -n "$(((repeats + 1) / 2))s/^/| $1 | /p"
}

# costs LABEL SIDE TIMES
costs() {
  repeats=$(($3 * pairs))
  local name many=() field=("fields.c=$2" "c.density=$bump/2" 'c.reaction=u - c*(1 + u)')
  for name in a b d; do
    many+=("fields.$name=$2" "$name.density=$bump/2" "$name.reaction=c - $name*(1 + u)")
  done
  cost "$1, one" 1 "${field[@]}"
  cost "$1, each of four" 4 "${field[@]}" "${many[@]}"
  cost "$1, not diffusing" 1 "${field[@]}" c.diffusivity=0
  cost "$1, each of four not diffusing" 4 "${field[@]}" "${many[@]}" {a,b,c,d}.diffusivity=0
}

echo "| further fields | time | steps, over the first run's | peak memory |"
echo "| --- | --- | --- | --- |"
bump='(1 - r^2/4.5^2)'
disc=(model.kappa=1 initial.shape=disc initial.radius=4.5 "initial.density=0.6*$bump")
ground=("${disc[@]}" time.end=0.2)
costs "in a disc" inside 1
ground=("${disc[@]}" time.end=0.02 domain.grading=off)
costs "in a disc, ungraded" inside 1
bump='(1 + cos(0.4*pi*x)*cos(0.6*pi*y))'
ground=(initial.shape=everywhere "initial.density=0.4*$bump" time.end=0.05)
costs "without a front" everywhere 7
ground=("${ground[@]}" time.end=0.002 domain.grading=off)
costs "without a front, ungraded" everywhere 3
