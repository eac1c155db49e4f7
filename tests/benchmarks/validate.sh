#!/usr/bin/env bash
# Prints the table of errors in docs/validation.md. Arguments, such as --backend cpu, go to each run.
set -euo pipefail
# shellcheck source=examples/setup.sh
source "$(dirname "$0")/../../examples/setup.sh"
# shellcheck source=tests/benchmarks/reference.sh
source "$root/tests/benchmarks/reference.sh"
export LC_ALL=C

install_packages jq >&2
find_program >&2
data=$root/tests/data
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
options=("$@")

simulate() {
  "$fstefan" run "$@" "${options[@]}" --set output.frames=0 --out "$work" --force --json 2>"$work/log"
}
rows() { tail -n +2 "$data/$1.csv" | tr , ' '; }
largest() { awk '{ size = $1 < 0 ? -$1 : $1; if (size > most) most = size } END { printf "%.1e", most }'; }
percent() { awk '{ printf "%+.3f%%", 100 * $1 }'; }
theory() { "$fstefan" dispersion --kappa "$1" --uf "$2" --gamma "$3" --q "$4" --json 2>/dev/null | jq ".[0] | $5"; }
# line LABEL COMMAND...: the command's result in each precision.
line() { echo "| $1 | $("${@:2}" double) | $("${@:2}" single) |"; }

rate_error() {
  simulate "$root/examples/$1.ini" --set time.end=1 --precision "$2" |
    jq ".growth_rate / $(reference_rate "$1") - 1" | percent
}
linear_error() {
  simulate "$root/examples/$1.ini" --set time.end=1 --set initial.amplitude=0.002 \
    --set "domain.spacing=$2" --precision "$3" | jq '.growth_rate / .theory_growth_rate - 1' | percent
}
extremes_error() {
  simulate "$root/examples/$1.ini" --precision "$2" >/dev/null
  paste -d, <(tail -n 1 "$work/series.csv") <(grep "^$1,5," "$data/planar_front.csv") |
    awk -F, '{ print $6 - $(NF - 1); print $7 - $NF }' | largest
}
speed_error() {
  for kappa in -1 -0.5 0.5 2 5 10 20; do
    simulate --set "model.kappa=$kappa" --set model.uf=0.1 --set domain.spacing=0.1 --set time.end=1 \
      --precision "$1" | jq '.speed / .theory_speed - 1'
  done | largest
}
# radius_error NAME SIDE KEYS PRECISION: the radius is that of the circle with the same area.
radius_error() {
  local key keys=()
  for key in $3 "domain.width=$2" "domain.height=$2" domain.spacing=0.05 \
    "initial.centre_x=$2/2+0.013" "initial.centre_y=$2/2-0.021"; do keys+=(--set "$key"); done
  rows radial_front | grep "^$1" | while read -r name t radius; do
    simulate "${keys[@]}" --set "time.end=$t" --precision "$4" | jq --arg name "$name" \
      "(if \$name == \"closing_hole\" then $2 * $2 - .area else .area end) / 3.141592653589793 | sqrt - $radius"
  done | largest
}

# model_errors TABLE PATTERN PRECISION: of speed and of growth rate, in the rows that match.
model_errors() {
  local names values keys column
  IFS=, read -ra names <"$data/$1.csv"
  tail -n +2 "$data/$1.csv" | grep -E "$2" | while IFS=, read -ra values; do
    keys=()
    for ((column = 0; column < ${#names[@]} - 3; ++column)); do
      keys+=(--set "$(sed -E 's/^/model./; s/model.outside_/outside./' <<<"${names[column]}")=${values[column]}")
    done
    simulate "${keys[@]}" --set "initial.wavenumber=${values[-2]}" --set "domain.height=pi/${values[-2]}" \
      --set domain.bottom=no-flux --set domain.top=no-flux --set domain.width=16 --set initial.amplitude=0.01 \
      --set time.end=1 --precision "$3" | jq -r "[.speed / ${values[-3]} - 1, .growth_rate / ${values[-1]} - 1] | @tsv"
  done >"$work/errors"
  echo "$(cut -f 1 "$work/errors" | largest), $(cut -f 2 "$work/errors" | largest)"
}

set -f # the formulas hold '*'
echo "| quantity | double | single |"
echo "| --- | --- | --- |"
echo "| wave speed, relative | $(rows wave_speed | while read -r kappa uf speed; do
  theory "$kappa" "$uf" 0 0 ".speed / $speed - 1"
done | largest) | |"
echo "| growth rate omega, relative | $(rows growth_rate | while read -r kappa uf gamma q omega; do
  theory "$kappa" "$uf" "$gamma" "$q" ".omega[0] / $omega - 1"
done | largest) | |"
echo "| q_max, omega_max and cut-off, relative | $(rows selection | while read -r kappa uf gamma q omega cutoff; do
  theory "$kappa" "$uf" "$gamma" 0 ".q_max / $q - 1, .omega_max / $omega - 1, .q_cutoff / $cutoff - 1"
done | largest) | |"
names=(advancing receding tension_unstable tension_stable)
for name in "${names[@]}"; do line "growth rate, $name" rate_error "$name"; done
for name in advancing tension_unstable; do line "crest and trough at t = 5, $name" extremes_error "$name"; done
for name in "${names[@]}"; do line "small ripple, $name" linear_error "$name" 0.025; done
for spacing in 0.05 0.0125; do
  line "small ripple, tension_stable, spacing $spacing" linear_error tension_stable "$spacing"
done
line "speed of a flat front, kappa from -1 to 20, spacing 0.1, relative" speed_error
line "radius, growing disc" radius_error growing_disc 10 "model.kappa=1 initial.shape=disc initial.radius=3"
line "radius, shrinking disc" radius_error shrinking_disc 10 "model.kappa=-0.4 model.uf=0.2 model.gamma=0.1
  initial.shape=disc initial.radius=3 initial.density=0.2-0.1/3+0.6*(1-r^2/9)"
line "radius, closing hole" radius_error closing_hole 16 "model.kappa=1 initial.shape=hole initial.radius=2
  initial.density=1-exp(2-r)"
line "speed and rate, motility 0 at the front, relative" model_errors model_waves '^[^,]*,0,0,u'
line "speed and rate, other typed terms, relative" model_errors model_waves '^[^,]*,(0\.|0,0,[01])'
line "speed and rate, two species, relative" model_errors two_species_waves .
