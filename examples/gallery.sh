#!/usr/bin/env bash
# Runs the cases beyond the paper, and gathers the pictures of the manual in FOLDER/figures.
# Usage: examples/gallery.sh [FOLDER]
set -euo pipefail
# shellcheck source=examples/setup.sh
source "$(dirname "$0")/setup.sh"

out=${1:-$root/out/gallery}
find_program
mkdir -p "$out/figures"
out=$(cd "$out" && pwd)

# Each case, the frame to show of its eleven, and the plot to show beside it.
while read -r name frame plot; do
  "$fstefan" run "$root/examples/$name.ini" --set output.frames=11 --set output.frame_size=600 \
    --out "$out/$name" --force >/dev/null
  cp "$out/$name/frames/frame_$frame.png" "$out/figures/$name.png"
  cp "$out/$name/$plot.png" "$out/figures/${name}_$plot.png"
done <<'CASES'
fingers 0010 spectrum
disc_survives 0010 series
disc_dies 0001 series
wound 0002 fronts
colonies 0003 fronts
tumour 0010 fronts
scratch 0001 fronts
porous 0010 fronts
allee 0005 fronts
invasion 0010 spectrum
opening_hole 0010 spectrum
habitat 0006 fronts
doses 0010 series
branching 0010 fronts
substrate 0010 series
turing 0010 series
folding 0009 fronts
spheroid 0010 series
pore 0002 series
pillars 0009 fronts
CASES
"$fstefan" sweep "$root/examples/doses.ini" --vary constants.interval=1:3:9 --set output.frames=0 \
  --out "$out/doses_sweep" --force >/dev/null
cp "$out/doses_sweep/mass.png" "$out/figures/doses_sweep.png"
"$fstefan" run "$root/examples/invasion.ini" --set output.frames=31 --set output.frame_size=360 \
  --set output.film=true --out "$out/film" --force >/dev/null
cp "$out/film/film.gif" "$out/figures/film.gif"

"$fstefan" run "$root/examples/fingers.ini" --set domain.spacing=0.0125 --set output.frames=2 \
  --set output.show_grid=true --out "$out/levels" --force >/dev/null
cp "$out/levels/frames/frame_0001.png" "$out/figures/levels.png"

# The tutorial's pictures.
cd "$root/examples/tutorial"
draw() { "$fstefan" "${@:3}" --out "$out/tutorial_$1" --force >/dev/null && cp "$out/tutorial_$1/$2" "$out/figures/tutorial_$1.png"; }
draw disc frames/frame_0050.png run disc.ini --set output.frame_size=500
draw receding frames/frame_0050.png run disc.ini --set output.frame_size=500 --set model.kappa=-200 \
  --set model.uf=0.15 --set model.gamma=5 --set initial.radius=900 --set initial.modes=12 \
  --set initial.amplitude=5 --set time.end=240
draw fronts fronts.png run colony.ini
draw fit fit_front_0003.png fit colony.ini --data observed.csv --free model.kappa model.growth
cp hour_0.png "$out/figures/tutorial_mask.png"
echo "The pictures are in $out/figures."
