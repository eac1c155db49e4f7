#!/usr/bin/env bash
# Every kernel under Oclgrind's checks: in a GPU's shape and in double precision.
# Further arguments are patterns for other tests of test_kernels_cross.c.
# shellcheck source=tests/scripts/script.sh
source "$(dirname "$0")/script.sh"

patterns=("${@:2}")
((${#patterns[@]} > 0)) || patterns=('double*gpu*')
for pattern in "${patterns[@]}"; do
  OCLGRIND_NUM_THREADS=2 oclgrind --data-races --uniform-writes --uninitialized --check-api --log log \
    "$build/tests/test_kernels_cross" "$pattern" | tee printed
  grep -q ' OK ' printed
  if [[ -s log ]]; then
    head -n 60 log
    exit 1
  fi
done
