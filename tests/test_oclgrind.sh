#!/usr/bin/env bash
# Every kernel, in both shapes and precisions, under Oclgrind's checks.
# shellcheck source=tests/support/script.sh
source "$(dirname "$0")/support/script.sh"

OCLGRIND_NUM_THREADS=2 oclgrind --data-races --uniform-writes --uninitialized --check-api --log log \
  "$build/tests/test_kernels_cross"
if [[ -s log ]]; then
  head -n 60 log
  exit 1
fi
