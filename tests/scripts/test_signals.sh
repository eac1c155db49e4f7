#!/usr/bin/env bash
# Runs that are interrupted, killed or starved of disk go on to the same bits.
# shellcheck source=tests/scripts/script.sh
source "$(dirname "$0")/script.sh"

case=("${small[@]}" --set time.max_step=0.001 --set output.frames=4 --set output.fields=npy --backend cpu)
has_rows() { [[ -e $1/series.csv && $(wc -l <"$1/series.csv") -gt 100 ]]; }
check_resumes() {
  expect 0 "the CPU path" resume "$1" --json --set output.checkpoint_seconds=60
  holds '.outcome == "finished"'
  cmp whole/series.csv "$1/series.csv"
  cmp whole/fields/u_final.npy "$1/fields/u_final.npy"
}

expect 0 "" run "${case[@]}" --out whole
for signal in INT TERM KILL; do
  "$fstefan" run "${case[@]}" --set output.checkpoint_seconds=0 --out "$signal" >/dev/null 2>&1 &
  wait_until has_rows "$signal"
  expect 2 "in use by another run" run "${case[@]}" --out "$signal" --force
  expect 2 "in use by another run" resume "$signal"
  kill -s "$signal" $!
  status=0
  wait $! || status=$?
  ((status == 128 + $(kill -l "$signal")))
  [[ $signal == KILL ]] || holds '.outcome == "interrupted"' "$signal/summary.json"
  check_resumes "$signal"
done

# This start would take minutes.
"$fstefan" run "${small[@]}" --set domain.spacing=2e-4 --backend cpu --out huge >/dev/null 2>&1 &
wait_until test -d huge
kill $!
timeout 5 tail --pid $! --sleep-interval 0.1 --follow /dev/null
status=0
wait $! || status=$?
((status == 143))

# Room for the first checkpoint, but not for all of the series.
(
  ulimit -f 120
  expect 1 "series.csv: File too large" run "${case[@]}" --out starved
)
[[ $(tail -c 1 starved/series.csv) == "" ]]
check_resumes starved
expect 2 "checkpoint" resume absent
