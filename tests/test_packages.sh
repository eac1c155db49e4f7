#!/usr/bin/env bash
# Builds the source again as users get it: by CMake's FetchContent, as a wheel, and as a Debian package.
# shellcheck source=tests/support/script.sh
source "$(dirname "$0")/support/script.sh"
# shellcheck source=tests/support/consume.sh
source "$root/tests/support/consume.sh"

git init -q repository
cp -r "$root"/{CMakeLists.txt,README.md,pyproject.toml,.gitignore,host,kernels,include,docs,examples} repository
git -C repository add .
git -C repository -c user.name=test -c user.email=test@example.invalid commit -qm "Add the source"

consume fetched "include(FetchContent)
FetchContent_Declare(fstefan GIT_REPOSITORY file://$work/repository GIT_TAG $(git -C repository rev-parse HEAD))
FetchContent_MakeAvailable(fstefan)"

python=$build/venv/bin/python
pip() { "$python" -m pip --quiet --disable-pip-version-check "$@"; }
pip wheel --no-deps --config-settings cmake.build-type=None "git+file://$work/repository"
pip install --no-deps --target from_wheel fstefan-*-py3-none-*.whl
[[ -e from_wheel/fstefan/py.typed ]]
diff --recursive --exclude __pycache__ --exclude libfstefan.so from_wheel/fstefan repository/host/python/fstefan
rm -rf repository
PYTHONPATH=from_wheel "$python" -c 'import fstefan; assert fstefan.wave({"model.kappa": 1})["speed"] > 0'

if command -v dpkg-shlibdeps >/dev/null; then
  cpack --config "$build/CPackConfig.cmake" -G DEB -B "$work/package" >/dev/null
  depends=$(dpkg-deb --field package/fstefan_*.deb Depends)
  for needed in libc6 libgomp opencl libpng libcairo libinih libmuparser libcjson fonts-; do
    [[ $depends == *$needed* ]]
  done
  [[ $(dpkg-deb --contents package/fstefan_*.deb) == *./usr/bin/fstefan* ]]
fi
