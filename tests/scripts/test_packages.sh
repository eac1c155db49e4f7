#!/usr/bin/env bash
# Builds the source again as users get it: by CMake's FetchContent, as a wheel, and as a Debian package.
# shellcheck source=tests/scripts/script.sh
source "$(dirname "$0")/script.sh"
# shellcheck source=tests/scripts/consume.sh
source "$root/tests/scripts/consume.sh"

git init -q repository
cp -r "$root"/{CMakeLists.txt,README.md,pyproject.toml,.gitignore,host,kernels,include,docs,examples} repository
git -C repository add .
git -C repository -c user.name=test -c user.email=test@example.invalid commit -qm "Add the source"

consume fetched "include(FetchContent)
FetchContent_Declare(fstefan GIT_REPOSITORY file://$work/repository GIT_TAG $(git -C repository rev-parse HEAD))
FetchContent_MakeAvailable(fstefan)"

if cmake -S repository -B lacking -DCMAKE_DISABLE_FIND_PACKAGE_GIF=ON >/dev/null 2>said; then
  exit 1
fi
grep -q 'giflib 5 (libgif-dev)' said

python=$build/venv/bin/python
repository/host/python/wheel.sh wheels --config-settings cmake.build-type=None
"$root/tests/scripts/bare_root.sh" "$python" wheels/fstefan-*-py3-none-manylinux_*.whl bare
[[ -e bare/site/fstefan/py.typed ]]
rm -rf repository

# With a driver on the system, the wheel's program uses it.
"$python" -m pip --quiet --disable-pip-version-check install --no-deps --target from_wheel wheels/*.whl
diff <(PYTHONPATH=from_wheel from_wheel/bin/fstefan devices --json | jq '.[].name') <("$fstefan" devices --json | jq '.[].name')

if command -v dpkg-shlibdeps >/dev/null; then
  cpack --config "$build/CPackConfig.cmake" -G DEB -B "$work/package" >/dev/null
  depends=$(dpkg-deb --field package/fstefan_*.deb Depends)
  for needed in libc6 libgomp opencl libpng libcairo libinih libcjson; do
    [[ $depends == *$needed* ]]
  done
  [[ $(dpkg-deb --contents package/fstefan_*.deb) == *./usr/bin/fstefan* ]]
fi
