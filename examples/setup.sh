# shellcheck shell=bash
# Sourced by the scripts here and in tests/: installs what is missing, and builds.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

build_packages=(gcc libc6-dev make cmake pkg-config ocl-icd-opencl-dev opencl-c-headers libpng-dev
  libtiff-dev libjpeg-dev libexif-dev libexpat1-dev zlib1g-dev libisal-dev libgif-dev libinih-dev
  libcjson-dev libcairo2-dev libcminpack-dev fonts-dejavu-core)

is_installed() {
  dpkg-query -W -f '${Status}\n' "$1" 2>/dev/null | grep -q 'install ok installed'
}

# Installs those of the named Debian packages that are missing. Elsewhere it lists them all.
install_packages() {
  if ! command -v apt-get >/dev/null || ! command -v dpkg-query >/dev/null; then
    echo "This is not Debian or Ubuntu. If the build fails, install your system's equivalents of:"
    printf '  %s\n' "$@"
    return
  fi
  local package missing=() as_root=()
  for package in "$@"; do
    is_installed "$package" || missing+=("$package")
  done
  ((${#missing[@]} > 0)) || return 0
  echo "Installing: ${missing[*]}"
  if ((EUID != 0)); then
    if ! command -v sudo >/dev/null; then
      echo "That needs root. As root, run: apt-get install ${missing[*]}" >&2
      return 1
    fi
    as_root=(sudo)
  fi
  "${as_root[@]}" apt-get update -qq
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
}

# Installs what the build needs, the named packages, and PoCL if there is no OpenCL device.
install_for_build() {
  install_packages "${build_packages[@]}" clinfo "$@"
  if [[ $(clinfo --list 2>/dev/null) != *Device* ]]; then
    install_packages pocl-opencl-icd
  fi
}

# build FOLDER [CMAKE OPTION]...
build() {
  local folder=$1
  shift
  echo "Building in $folder"
  cmake -S "$root" -B "$folder" "$@" >/dev/null
  cmake --build "$folder" --parallel "$(getconf _NPROCESSORS_ONLN)" >/dev/null
}

# Sets $fstefan to the program that FSTEFAN names, or else builds it.
find_program() {
  fstefan=${FSTEFAN:-$root/build/fstefan}
  if [[ -z ${FSTEFAN:-} ]]; then
    install_for_build cmake
    build "$root/build"
  fi
  "$fstefan" --version
}
