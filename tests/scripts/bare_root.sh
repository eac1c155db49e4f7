#!/usr/bin/env bash
# Runs a wheel in a new root folder: its program with the C library alone, and then its package with
# Python and NumPy. Its pictures must be those that it draws outside, where there are fonts.
# Usage: bare_root.sh PYTHON WHEEL FOLDER
set -euo pipefail
python=$1 wheel=$2 bare=$3

(($(stat -c %s "$wheel") < 60000000))
"$python" -m pip --quiet --disable-pip-version-check install --no-deps --target "$bare/site" "$wheel"
inside() {
  local as_root=()
  ((EUID == 0)) || as_root=(unshare --map-root-user)
  env -i PYTHONPATH=/site "${settings[@]}" "${as_root[@]}" "$(PATH=$PATH:/usr/sbin command -v chroot)" "$bare" "$@"
}
# copy_libraries PATTERN FILE...
copy_libraries() {
  ldd "${@:2}" | grep -oE '[[:space:]]/[^ ]+' | grep -E "$1" | sort -u | xargs cp --parents -L -t "$bare"
}

program=site/fstefan/fstefan
copy_libraries '/(ld-linux.*|lib(c|m|mvec|dl|rt|pthread))\.so' "$bare/$program"
printf '[model]\nkappa = 1\n[domain]\nspacing = 0.1\n[time]\nend = 0.2\n[output]\nframes = 2\n' >"$bare/case.ini"
settings=(LD_ORIGIN_PATH=/site/fstefan) # as the launcher sets it
inside "/$program" run /case.ini --out /out 2>"$bare/said"
settings=()
[[ $(<"$bare/said") == "fstefan: the CPU path on "*"no OpenCL device suits" ]]
"$bare/$program" run "$bare/case.ini" --backend cpu --out "$bare/outside" >/dev/null
diff --recursive --exclude summary.json --exclude checkpoint "$bare/out" "$bare/outside"
# The title's letters leave ink, and many shades of it.
"$python" -c 'import sys; from PIL import Image
assert len(Image.open(sys.argv[1]).crop((100, 15, 500, 50)).getcolors()) > 50' "$bare/out/frames/frame_0001.png"

where() { "$python" -c "import sys, os, numpy; print(os.path.realpath($1))"; }
interpreter=$(where sys.executable) standard=$(where 'os.path.dirname(os.__file__)') numpy=$(where 'numpy.__path__[0]')
tar -c --exclude '*-packages' --exclude test --exclude 'config-*' -C / "${interpreter#/}" "${standard#/}" | tar -x -C "$bare"
cp -r "$numpy" "$numpy.libs" "$bare/site"
mapfile -t modules < <(find "$standard/lib-dynload" -name '_ctypes.*' && find "$numpy" -name '_multiarray_umath*.so')
copy_libraries '^.(/usr)?/lib|libpython' "$interpreter" "${modules[@]}"
inside "$interpreter" -c 'import fstefan; assert fstefan.run("/case.ini", "/again")["backend"] == "cpu"'
cmp "$bare"/{out,again}/frames/frame_0001.png
inside "$interpreter" /site/bin/fstefan --version
