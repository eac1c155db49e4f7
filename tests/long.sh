#!/usr/bin/env bash
# The long forms of some tests. The last needs 15 GB of memory. Run tests/run.sh first.
set -euo pipefail
cd "$(dirname "$0")/../build"

FSTEFAN_FLAT_STEPS=100000 FSTEFAN_CLOCK_STEPS=1000000 FSTEFAN_RANDOM_CASES=600 FSTEFAN_HUGE_GRID=1 \
  ctest --output-on-failure --tests-regex '^(devices|library|topology)$'
