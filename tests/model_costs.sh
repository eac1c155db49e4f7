#!/usr/bin/env bash
# Times typed terms and a second species against the paper's model: under a minute on two idle cores.
# Usage: tests/model_costs.sh [SIZE] [END]
set -euo pipefail
# shellcheck source=examples/setup.sh
source "$(dirname "$0")/../examples/setup.sh"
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

echo "| model | time in steps, over the paper's | steps | peak MB |"
echo "| --- | --- | --- | --- |"
{
  cost "the paper's"
  cost "reaction u*(1-u^2)" --set 'model.reaction=u*(1-u^2)'
  cost "motility u" --set model.motility=u
  cost "two species" --set outside.kappa=0.1 --set initial.position=5
} | awk -F '\t' 'NR == 1 { first = $2 } { printf "| %s | %.2f | %d | %.0f |\n", $1, $2 / first, $3, 1024e-6 * $4 }'
