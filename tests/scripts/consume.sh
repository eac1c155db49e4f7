# shellcheck shell=bash
# Sourced, after script.sh, by the tests that build the library's example as a user would.
cp "${root:?}/examples/library.c" .
expected="area 37.3"

# consume NAME COMMANDS [OPTION...]: a CMake project that gets the library by these commands.
# It is not optimised, which is quick.
consume() {
  mkdir "$1"
  printf '%s\n' "cmake_minimum_required(VERSION 3.18)" "project(user C)" "$2" \
    "add_executable(user ../library.c)" "target_link_libraries(user fstefan::fstefan)" >"$1/CMakeLists.txt"
  cmake -S "$1" -B "$1/build" -DCMAKE_BUILD_TYPE=None "${@:3}" >/dev/null 2>"$1/log"
  cmake --build "$1/build" --target user --parallel 2 >/dev/null
  [[ $(LD_LIBRARY_PATH="" "$1/build/user") == "$expected" ]]
}
