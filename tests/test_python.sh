#!/usr/bin/env bash
# Installs the package in each way, and tests it away from the source.
# shellcheck source=tests/support/script.sh
source "$(dirname "$0")/support/script.sh"

python=$build/venv/bin/python
export PYTHONDONTWRITEBYTECODE=1 MPLBACKEND=agg FSTEFAN=$fstefan
install_as() { "$python" -m pip install --quiet --disable-pip-version-check --no-deps --target "$@"; }

commit_source repository
"$python" -m pip wheel --quiet --disable-pip-version-check --no-deps "git+file://$work/repository"
rm -rf repository
install_as from_wheel fstefan-*-py3-none-*.whl
install_as from_checkout "$root"
[[ -e from_wheel/fstefan/py.typed ]]
PYTHONPATH=from_checkout "$python" -c 'import fstefan; assert fstefan.wave({"model.kappa": 1})["speed"] > 0'
PYTHONPATH=$work/from_wheel "$python" -m pytest --quiet -p no:cacheprovider --basetemp "$work/runs" "$root/tests/python"
