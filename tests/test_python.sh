#!/usr/bin/env bash
# Builds a wheel from a git URL, installs it, and tests it away from the source.
# shellcheck source=tests/support/script.sh
source "$(dirname "$0")/support/script.sh"

python=$build/venv/bin/python
# Other tests use the other cores.
export OMP_NUM_THREADS=1 PYTHONDONTWRITEBYTECODE=1 MPLBACKEND=agg FSTEFAN=$fstefan
pip() { "$python" -m pip --quiet --disable-pip-version-check "$@"; }

# The wheel is built without optimisation, which is quick. The tests then get this build's library.
commit_source repository
pip wheel --no-deps --config-settings cmake.build-type=None "git+file://$work/repository"
rm -rf repository
pip install --no-deps --target from_wheel fstefan-*-py3-none-*.whl
[[ -e from_wheel/fstefan/py.typed ]]
PYTHONPATH=from_wheel "$python" -c 'import fstefan; assert fstefan.wave({"model.kappa": 1})["speed"] > 0'
cp "$build/libfstefan.so" from_wheel/fstefan/libfstefan.so
PYTHONPATH=$work/from_wheel "$python" -m pytest --quiet -p no:cacheprovider --basetemp "$work/runs" "$root/tests/python"
