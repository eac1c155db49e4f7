#!/usr/bin/env bash
# Installs what is missing, builds fstefan, and simulates a receding front on OpenCL.
# Usage: examples/quickstart.sh [FOLDER]
set -euo pipefail
# shellcheck source=examples/setup.sh
source "$(dirname "$0")/setup.sh"

out=${1:-$root/out/quickstart}
find_program
"$fstefan" run "$root/examples/tension_unstable.ini" --backend opencl --set output.film=true \
  --out "$out" --force
echo
echo "The film is $out/film.gif, and its frames are in $out/frames."
echo "The plots are $out/fronts.png and $out/series.png."
