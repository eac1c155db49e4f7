#!/usr/bin/env bash
# Builds an earlier commit, and measures this tree against it in one run: about 10 minutes on two
# idle cores, and far longer for the counts and for 8192.
# Usage: tests/benchmarks/against_release.sh [COMMIT] [counts|small|pair|2048|4096|8192|shapes]...
set -euo pipefail
# shellcheck source=examples/setup.sh
source "$(dirname "$0")/../../examples/setup.sh"
# shellcheck source=tests/benchmarks/reference.sh
source "$root/tests/benchmarks/reference.sh"
export LC_ALL=C

install_packages jq time oclgrind git >&2
find_program >&2
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
earlier=${FSTEFAN_EARLIER:-$work/build/fstefan}
if [[ -z ${FSTEFAN_EARLIER:-} ]]; then
  git -C "$root" archive "${1:-HEAD}" | tar -x -C "$work"
  # shellcheck disable=SC2016
  bash -c 'source "$0/examples/setup.sh" && install_for_build' "$work" >&2
  cmake -S "$work" -B "$work/build" >/dev/null
  cmake --build "$work/build" --parallel 2 >/dev/null
fi
parts=("${@:2}")
((${#parts[@]} > 0)) || parts=(counts small pair 2048 4096)
case=("$root/examples/tension_unstable.ini" --force --json)

# row LABEL COMMAND...: the command prints figures for a program, with their names between them.
row() {
  "${@:2}" "$earlier" >"$work/then"
  "${@:2}" "$fstefan" >"$work/now"
  paste -d '|' "$work/then" "$work/now" | awk -F '|' -v label="$1" \
    '{ printf "| %s: %s | %.4g | %.4g | %.2f |\n", label, $1, $2, $4, $4 == 0 ? 0 : $2 / $4 }'
}

# Of the last ten steps of a strip of 513 x 64 nodes.
counts() {
  cc -shared -fPIC -D_GNU_SOURCE -DCL_TARGET_OPENCL_VERSION=120 "$root/tests/support/as_gpu.c" -o "$work/as_gpu.so" -ldl
  # shellcheck disable=SC2016
  oclgrind --inst-counts sh -c 'LD_PRELOAD="$0 $LD_PRELOAD" exec "$@"' "$work/as_gpu.so" "$1" run "${case[@]}" \
    --set domain.spacing=10/512 --set domain.height=1.25 --set 'initial.wavenumber=2*pi/1.25' \
    --set initial.amplitude=0.01 --set time.end=0.05 --set output.frames=0 --out "$work/run" 2>/dev/null |
    awk '/^Instructions executed for kernel/ { steps += /advect_predict/; ++launches[steps] }
      $2 == "-" { gsub(",", ""); instructions[steps] += $1 }
      /(load|store) global/ { bytes[steps] += substr($5, 2) }
      END { for (k = steps - 9; k <= steps; ++k) { a += instructions[k]; b += bytes[k]; c += launches[k] }
        print "instructions a node|" a / 328320 "\nglobal bytes a node|" b / 328320 "\nlaunches|" c / 10 }'
}

# whole SIZE END FRAMES BACKEND REPEATS PROGRAM: the median of the repeats.
whole() {
  for ((repeat = 0; repeat < $5; ++repeat)); do
    rm -rf "$work/run"
    env time -f '%e %M' -o "$work/time" "$6" run "${case[@]}" --set "domain.spacing=10/$1" --set "time.end=$2" \
      --set "output.frames=$3" --backend "$4" --out "$work/run" 2>/dev/null >"$work/json"
    echo "$(<"$work/time") $(jq -r "[.solve_seconds, .nx * .ny, .growth_rate / $(reference_rate tension_unstable)] | @tsv" "$work/json")"
  done | sort -n | awk -v middle=$((($5 + 1) / 2)) 'NR == middle { print "seconds|" $1 "\nerror, %|" 100 * ($5 - 1)
    if ($4 > 1e7) print "seconds outside steps|" $1 - $3 "\nbytes a node|" 1024 * $2 / $4 }'
}

# shape EXAMPLE OPTION... PROGRAM
shape() {
  env time -f 'seconds|%e' -o "$work/time" "${*: -1}" run "$root/examples/$1.ini" "${@:2:$#-2}" --set output.frames=0 \
    --backend cpu --force --out "$work/run" >/dev/null 2>&1
  cat "$work/time"
}

both_at_once() {
  local start=$EPOCHREALTIME copy
  for copy in a b; do
    "$1" run "${case[@]}" "${@:2}" --out "$work/$copy" >/dev/null 2>&1 &
  done
  wait
  awk "BEGIN { print $EPOCHREALTIME - $start }"
}

pair() {
  awk "BEGIN { print \"time over that with one thread each|\" $(both_at_once "$2" --backend "$1") / $(both_at_once "$2" --backend "$1" --threads 1) }"
}

echo "| measure | then | now | ratio |"
echo "| --- | --- | --- | --- |"
for part in "${parts[@]}"; do
  case $part in
  counts) row "a GPU's step" counts ;;
  small) row "100 to t = 5, cpu" whole 100 5 0 cpu 15 && for backend in cpu opencl; do for frames in 0 51; do
    row "400 to t = 5, $frames frames, $backend" whole 400 5 "$frames" "$backend" 7
  done; done ;;
  pair) for backend in cpu opencl; do row "two runs at once, $backend" pair "$backend"; done ;;
  2048) for backend in cpu opencl; do row "2048, $backend" whole 2048 1 0 "$backend" 1; done ;;
  4096) row "4096, cpu" whole 4096 1 0 cpu 1 ;;
  8192) row "8192, cpu" whole 8192 1 0 cpu 1 ;;
  shapes)
    row "a disc of radius 17 at 0.008" shape disc_survives --set initial.radius=17 --set domain.spacing=0.008 \
      --set domain.width=40 --set domain.height=40 --set initial.centre_x=20 --set initial.centre_y=20 --set time.end=0.25
    row "fingers at 0.0125" shape fingers --set domain.spacing=0.0125
    ;;
  esac
done
