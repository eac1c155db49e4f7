#!/usr/bin/env bash
# Redraws the results of Tam and Simpson's paper, and gathers the pictures in FOLDER/figures.
# Usage: examples/paper.sh [FOLDER]
set -euo pipefail
# shellcheck source=examples/setup.sh
source "$(dirname "$0")/setup.sh"

out=${1:-$root/out/paper}
find_program
mkdir -p "$out/figures"

# make_figure NAME PICTURE COMMAND ARGUMENT...
make_figure() {
  local name=$1 picture=$2
  shift 2
  echo "$name"
  "$fstefan" "$@" --out "$out/$name" --force >"$out/$name.txt" 2>&1 || {
    cat "$out/$name.txt" >&2
    exit 1
  }
  cp "$out/$name/$picture" "$out/figures/$name.png"
}

make_figure speed speed.png sweep --set model.uf=0.1 --set domain.spacing=0.1 \
  --set initial.position=5 --set time.end=1 --set output.frames=0 \
  --vary model.kappa=-1,-0.9,-0.7,-0.4,0.2,1,2,3.5,5,7.5,10,15,20

family() { make_figure "dispersion_$1" dispersion.png dispersion --q 0:10:201 "${@:2}"; }
family advancing_kappa --kappa 0.1,0.2,0.5,1,2
family advancing_uf --kappa 0.5 --uf 0:0.5:6
family receding_kappa --kappa -0.1:-0.5:5
family receding_uf --kappa -0.3 --uf 0:0.5:6
family receding_faster_uf --kappa -0.5 --uf 0:0.5:6
family tension_kappa --kappa -0.01,-0.1,-0.2,-0.4,-0.6,-0.8 --uf 0.1 --gamma 0.1
family tension_uf --kappa -0.5 --uf 0:0.8:5 --gamma 0.1
family tension_gamma --kappa -0.5 --uf 0.1 --gamma 0,0.05,0.1,0.2,0.4,0.8

# The paper's open questions: other terms, and the stability of the wave itself.
family porous --kappa -0.3,-0.1,0.1,1 --set model.motility=u
family allee --kappa -0.3,-0.1,0.1,1 --set 'model.reaction=u*(1-u)*(u-0.3)'
make_figure one_dimension omega_1d.png wave --kappa -0.95:3:80

# rates NAME CASE WAVENUMBERS
rates() {
  make_figure "rates_$1" growth_rate.png sweep "$root/examples/$2.ini" --set initial.amplitude=0.002 \
    --set time.end=1 --set output.frames=0 --vary "initial.wavenumber=$3"
}
rates advancing advancing '2*pi/5:16*pi/5:8'
rates receding receding '2*pi/5:16*pi/5:8'
rates tension tension_unstable 'pi/5:8*pi/5:8'

for name in advancing receding tension_unstable tension_stable; do
  make_figure "$name" frames/frame_0050.png run "$root/examples/$name.ini" --set output.frame_size=600
  cp "$out/$name/fronts.png" "$out/figures/${name}_fronts.png"
  cp "$out/$name/series.png" "$out/figures/${name}_amplitude.png"
done
echo "The pictures are in $out/figures."
