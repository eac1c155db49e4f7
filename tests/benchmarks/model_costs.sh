#!/usr/bin/env bash
# Times typed terms, a second species and landscapes against the paper's model: three minutes on two idle cores.
# Usage: tests/benchmarks/model_costs.sh [SIZE] [END]
set -euo pipefail
# shellcheck source=examples/setup.sh
source "$(dirname "$0")/../../examples/setup.sh"
export LC_ALL=C

install_packages jq time >&2
find_program >&2
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
keys=(--set model.kappa=0.5 --set initial.amplitude=0.1 --set 'initial.wavenumber=2*pi/5' --set initial.position=9.5
  --set "domain.spacing=10/${1:-2048}" --set "time.end=${2:-0.2}" --set output.frames=0)

# cost LABEL [OPTION]...
cost() {
  env time -f %M -o "$work/memory" "$fstefan" run "${keys[@]}" "${@:2}" --backend cpu --out "$work/run" --force --json 2>/dev/null |
    jq -r --arg name "$1" '[$name, .solve_seconds, .steps] | @tsv' >"$work/row"
  paste "$work/row" "$work/memory"
}

table() {
  echo "| model | time in steps, over the first | steps | peak MB |"
  echo "| --- | --- | --- | --- |"
  awk -F '\t' 'NR == 1 { first = $2 } { printf "| %s | %.2f | %d | %.0f |\n", $1, $2 / first, $3, 1024e-6 * $4 }'
}

{
  cost "the paper's"
  cost "reaction u*(1-u^2)" --set 'model.reaction=u*(1-u^2)'
  cost "motility u" --set model.motility=u
  cost "two species" --set outside.kappa=0.1 --set initial.position=5
} | table

echo
keys=(--set model.kappa=1 --set initial.shape=disc --set initial.radius=4.5 --set 'initial.density=0.6*(1 - r^2/4.5^2)'
  --set domain.grading=off --set "domain.spacing=10/${1:-2048}" --set "time.end=${2:-0.2}" --set output.frames=0)
{
  cost uniform
  cost "growth, kappa and diffusivity of t" --set 'model.growth=1 + 0.8*sin(2*pi*t)' --set 'model.kappa=1 + t' \
    --set 'model.diffusivity=1 + t/2'
  cost "growth and capacity of place" --set 'model.growth=1 + 0.5*sin(x)' --set 'model.capacity=1 + 0.2*cos(y)'
  cost "kappa and diffusivity of place" --set 'model.kappa=1 + 0.5*sin(r)' --set 'model.diffusivity=1 + 0.6*cos(3*r)'
  cost "all four of place" --set 'model.growth=1 + 0.5*sin(x)' --set 'model.capacity=1 + 0.2*cos(y)' \
    --set 'model.kappa=1 + 0.5*sin(r)' --set 'model.diffusivity=1 + 0.6*cos(3*r)'
  cost "reaction u*(tanh(4 + 0.3*t - x) - u)" --set 'model.reaction=u*(tanh(4 + 0.3*t - x) - u)'
} | table
