#!/usr/bin/env bash
# The Python package with this build's library, away from the source.
# shellcheck source=tests/scripts/script.sh
source "$(dirname "$0")/script.sh"

# Other tests use the other cores.
export OMP_NUM_THREADS=1 PYTHONDONTWRITEBYTECODE=1 MPLBACKEND=agg FSTEFAN=$fstefan PYTHONPATH=$work/package
mkdir package
cp -r "$root/host/python/fstefan" package
cp "$build/libfstefan.so" package/fstefan
"$build/venv/bin/python" -m pytest --quiet -p no:cacheprovider --basetemp "$work/runs" "$root/tests/python"
