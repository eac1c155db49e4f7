#!/usr/bin/env bash
# Installs to a temporary prefix, and uses the result away from the source.
# shellcheck source=tests/support/script.sh
source "$(dirname "$0")/support/script.sh"

cmake --install "$build" --prefix "$work/prefix" >/dev/null
library=$(find prefix -name libfstefan.so)
export LD_LIBRARY_PATH=$work/${library%/*} PKG_CONFIG_PATH=$work/${library%/*}/pkgconfig
cp "$root/examples/library.c" .
expected="area 37.3"

fstefan=$work/prefix/bin/fstefan
expect 0 "" run prefix/share/doc/fstefan/examples/wound.ini --set time.end=0.01 --set output.frames=2 --out wound
[[ -s wound/frames/frame_0001.png && -s prefix/share/man/man1/fstefan.1 ]]

# The library exports what the header declares, and nothing else.
diff <(nm -D --defined-only "$library" | awk '{ print $3 }' | sort) \
  <(grep FS_API prefix/include/fstefan.h | grep -oE 'fs_[a-z_]+\(' | tr -d '(' | sort)
# It neither prints nor exits, and has no variables of its own but those round the search for devices,
# and each thread's work-item.
nm -D --undefined-only "$library" | awk '$2 ~ /^(stdout|stderr|printf|puts|perror|_?exit)@/ { print; exit 1 }'
objdump -t "$build/host/libfstefan_static.a" | awk '/ O \.t?(data|bss)/ && !/\.data\.rel\.ro|listing_lock|driver_process|ITEMS?$/ { print; exit 1 }'

read -ra flags < <(pkg-config --cflags --libs fstefan)
cc library.c "${flags[@]}" -o from_c
[[ $(./from_c) == "$expected" ]]
c++ -x c++ -Wall -Wextra -Werror library.c "${flags[@]}" -o from_cxx
[[ $(./from_cxx) == "$expected" ]]

# consume NAME COMMANDS: a CMake project that gets the library by these commands. It is not optimised, which is quick.
consume() {
  mkdir "$1"
  printf '%s\n' "cmake_minimum_required(VERSION 3.18)" "project(user C)" "$2" \
    "add_executable(user ../library.c)" "target_link_libraries(user fstefan::fstefan)" >"$1/CMakeLists.txt"
  cmake -S "$1" -B "$1/build" -DCMAKE_BUILD_TYPE=None -DCMAKE_PREFIX_PATH="$work/prefix" >/dev/null 2>"$1/log"
  cmake --build "$1/build" --target user --parallel 2 >/dev/null
  [[ $(LD_LIBRARY_PATH="" "$1/build/user") == "$expected" ]]
}
consume found "find_package(fstefan 0.1 REQUIRED)"

commit_source repository
consume fetched "include(FetchContent)
FetchContent_Declare(fstefan GIT_REPOSITORY file://$work/repository GIT_TAG $(git -C repository rev-parse HEAD))
FetchContent_MakeAvailable(fstefan)"

if command -v dpkg-shlibdeps >/dev/null; then
  cpack --config "$build/CPackConfig.cmake" -G DEB -B "$work/package" >/dev/null
  depends=$(dpkg-deb --field package/fstefan_*.deb Depends)
  for needed in libc6 libgomp opencl libpng libcairo libinih libmuparser libcjson fonts-; do
    [[ $depends == *$needed* ]]
  done
  [[ $(dpkg-deb --contents package/fstefan_*.deb) == *./usr/bin/fstefan* ]]
fi
