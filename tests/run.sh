#!/usr/bin/env bash
# Installs what is missing, builds fstefan with its tests, and runs them. With --all as the first
# argument, it also runs those that compile the source again. Other arguments go to ctest.
set -euo pipefail
# shellcheck source=examples/setup.sh
source "$(dirname "$0")/../examples/setup.sh"

selection=(--label-exclude rebuild)
if [[ ${1:-} == --all ]]; then
  selection=()
  shift
fi

install_for_build libcmocka-dev oclgrind clang g++ git jq locales libopenmpi-dev openmpi-bin \
  dpkg-dev file bsdutils python3-venv
build "$root/build" -DFSTEFAN_TESTS=ON -DFSTEFAN_STRICT="${FSTEFAN_STRICT:-OFF}" -DCMAKE_EXPORT_COMPILE_COMMANDS=ON
cd "$root/build"
[[ -x venv/bin/pip ]] || python3 -m venv venv
venv/bin/pip install --quiet --disable-pip-version-check numpy matplotlib pillow tifffile pandas xarray pytest
OMP_WAIT_POLICY=passive ctest --output-on-failure --parallel "$(getconf _NPROCESSORS_ONLN)" "${selection[@]}" "$@"
