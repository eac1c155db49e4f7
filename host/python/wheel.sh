#!/usr/bin/env bash
# Leaves in FOLDER a wheel that carries the program and every library but the C library.
# Usage: host/python/wheel.sh FOLDER [OPTION OF PIP WHEEL]...
set -euo pipefail
# shellcheck source=examples/setup.sh
source "$(dirname "$0")/../../examples/setup.sh"
if (($# < 1)); then
  echo "Usage: $0 FOLDER [OPTION OF PIP WHEEL]..." >&2
  exit 2
fi
mkdir -p "$1"

install_packages "${build_packages[@]}" python3-venv patchelf binutils
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
python3 -m venv "$work/venv"
pip() { "$work/venv/bin/pip" --quiet --disable-pip-version-check "$@"; }
pip install 'wheel>=0.42'
pip wheel --no-deps --wheel-dir "$work" "${@:2}" "$root"
"$work/venv/bin/wheel" unpack --dest "$work/tree" "$work"/*.whl >/dev/null
package=$(echo "$work"/tree/*/fstefan)
libraries=$package/libraries
mkdir "$libraries" "$package/licences"

of_glibc='^(ld-linux.*|lib(c|m|mvec|dl|rt|pthread|resolv|util))\.so'
# A GPU's driver uses these too, and may need newer ones. So the system's come first, and the wheel's
# are spares. Every other library gets a name of its own, so that it meets no other copy.
is_spare() { [[ $1 =~ ^lib(OpenCL|stdc\+\+|gcc_s|expat)\.so ]]; }
system_folders=/usr/lib/$(uname -m)-linux-gnu:/lib/$(uname -m)-linux-gnu:/usr/lib64:/usr/lib

# keep_licence FILE
keep_licence() {
  local owner
  owner=$(dpkg-query --search "*/$(basename "$(realpath "$1")")" 2>/dev/null | sed -n '1s/[:,].*//p') || true
  if [[ -e /usr/share/doc/$owner/copyright ]]; then
    cp "/usr/share/doc/$owner/copyright" "$package/licences/$owner"
  else
    echo "The licence of $1 was not found; add it before you pass the wheel on." >&2
  fi
}

declare -A new_names
binaries=("$package/libfstefan.so" "$package/fstefan")
carried=()
while read -r name path; do
  [[ ! $name =~ $of_glibc ]] || continue
  keep_licence "$path"
  if is_spare "$name"; then
    install -m 644 "$path" "$libraries/$name"
  else
    new_names[$name]=fstefan-$name
    install -m 644 "$path" "$libraries/fstefan-$name"
    patchelf --set-soname "fstefan-$name" "$libraries/fstefan-$name"
    carried+=("$libraries/fstefan-$name")
  fi
done < <(ldd "${binaries[@]}" | awk '$2 == "=>" { print $1, $3 }' | sort -u)
keep_licence DejaVuSans.ttf

for file in "${binaries[@]}" "$libraries"/*; do
  for name in $(patchelf --print-needed "$file"); do
    [[ -z ${new_names[$name]:-} ]] || patchelf --replace-needed "$name" "${new_names[$name]}" "$file"
  done
  patchelf --set-rpath "$system_folders:\$ORIGIN:\$ORIGIN/libraries" "$file"
done

# The spares may need a newer glibc than the rest, but the tag lets a wheel count on the system's.
glibc=$(objdump -p "${binaries[@]}" "${carried[@]}" | grep -oE 'GLIBC_2\.[0-9]+' | sort -V | tail -n 1)
sed -i "s/^Tag: .*/Tag: py3-none-manylinux_2_${glibc#*.}_$(uname -m)/" "$package"/../*.dist-info/WHEEL
"$work/venv/bin/wheel" pack --dest-dir "$1" "$(dirname "$package")"
