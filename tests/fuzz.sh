#!/usr/bin/env bash
# Fuzzes the readers with libFuzzer, under the sanitizers. Usage: tests/fuzz.sh [SECONDS]
# Mend what it finds, and copy the input to tests/data/corpus, which the tests run.
set -euo pipefail
# shellcheck source=examples/setup.sh
source "$(dirname "$0")/../examples/setup.sh"

install_for_build libcmocka-dev locales clang libclang-rt-dev libomp-dev
folder=$root/build-fuzz
cmake -S "$root" -B "$folder" -DCMAKE_C_COMPILER=clang -DCMAKE_C_FLAGS="-O1 -g -fsanitize=fuzzer-no-link" \
  -DCMAKE_BUILD_TYPE=None -DFSTEFAN_TESTS=ON -DFSTEFAN_SANITIZE=ON -DFSTEFAN_MPI=OFF >/dev/null
cmake --build "$folder" --target fuzzer --parallel 2 >/dev/null
mkdir -p "$folder/corpus"
cd "$folder"
tests/fuzzer corpus "$root/tests/data/corpus" -max_total_time="${1:-300}" -timeout=20
