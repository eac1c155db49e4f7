#!/usr/bin/env bash
# Installs to a temporary prefix, and uses the result away from the source.
# shellcheck source=tests/scripts/script.sh
source "$(dirname "$0")/script.sh"

cmake --install "$build" --prefix "$work/prefix" >/dev/null
library=$(find prefix -name libfstefan.so)
export LD_LIBRARY_PATH=$work/${library%/*} PKG_CONFIG_PATH=$work/${library%/*}/pkgconfig
# shellcheck source=tests/scripts/consume.sh
source "$root/tests/scripts/consume.sh"

fstefan=$work/prefix/bin/fstefan
expect 0 "" run prefix/share/doc/fstefan/examples/wound.ini --set time.end=0.01 --set output.frames=2 --out wound
[[ -s wound/frames/frame_0001.png && -s prefix/share/man/man1/fstefan.1 ]]

# The library exports what the header declares, and nothing else.
diff <(nm -D --defined-only "$library" | awk '$3 !~ /^_(_bss_start|edata|end)$/ { print $3 }' | sort) \
  <(grep FS_API prefix/include/fstefan.h | grep -oE 'fs_[a-z_]+\(' | tr -d '(' | sort)
# It neither prints nor exits, and has no variables of its own but those round the search for devices,
# its font, a page of zeros, each thread's work-item, and an older libtiff's turn.
nm -D --undefined-only "$library" | awk '$2 ~ /^(stdout|stderr|printf|puts|perror|_?exit)@/ { print; exit 1 }'
objdump -t "$build/host/libfstefan_static.a" | awk '/ O \.t?(data|bss)/ && !/\.data\.rel\.ro|listing_lock|driver_process| (ITEMS?|font|(library|once|zeros)\.[0-9]+|turn|lent_for_.*|being_read)$/ { print; exit 1 }'

read -ra flags < <(pkg-config --cflags --libs fstefan)
cc library.c "${flags[@]}" -o from_c
[[ $(./from_c) == "$expected" ]]
c++ -x c++ -Wall -Wextra -Werror library.c "${flags[@]}" -o from_cxx
[[ $(./from_cxx) == "$expected" ]]

consume found "find_package(fstefan 0.1 REQUIRED)" -DCMAKE_PREFIX_PATH="$work/prefix"
