#!/usr/bin/env bash
# Runs the cases beyond the paper, and gathers the pictures of docs/examples.md in FOLDER/figures.
# Usage: examples/gallery.sh [FOLDER]
set -euo pipefail
# shellcheck source=examples/setup.sh
source "$(dirname "$0")/setup.sh"

out=${1:-$root/out/gallery}
find_program
mkdir -p "$out/figures"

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
CASES
"$fstefan" run "$root/examples/invasion.ini" --set output.frames=31 --set output.frame_size=360 \
  --set output.film=true --out "$out/film" --force >/dev/null
cp "$out/film/film.gif" "$out/figures/film.gif"
echo "The pictures are in $out/figures."
