#!/usr/bin/env bash
# Each folder includes only those below it, and no files include or call each other in a circle.
# shellcheck source=tests/scripts/script.sh
source "$(dirname "$0")/script.sh"

# check_order FOLDER LAYER...
check_order() {
  local below=shared layer
  for layer in "${@:2}"; do
    below+="|$layer"
    if grep -rE '^#include "[a-z]+/' "$root/$1/$layer" | grep -vE "#include \"($below)/"; then
      exit 1
    fi
  done
}
check_order host base formula model solver device io draw theory case start output run observations study fit cli
check_order kernels shared portable grid walk formula model multigrid front operator terms grading measure

# How a device walks the nodes is no business of the mathematics.
if grep -rE 'FS_WHOLE_ROWS|VECTORISE|get_(global|local|group)_' "$root/kernels" \
  --exclude-dir=portable --exclude-dir=walk; then
  exit 1
fi

# A header and the source of its name count as one file.
for folder in host kernels; do
  (cd "$root/$folder" && grep -rE --include='*.[ch]' --include='*.cl' '^#include "[a-z]+/') |
    sed -E 's/\.[a-z]+:#include "/ /; s/\.[a-z]+".*//' | tsort >order
  [[ $(wc -l <order) -gt 40 ]]
done

# tsort fails on a circle of object files that use each other's symbols.
while read -r source; do
  find "$build/host" -path "*.dir/${source#"$root/host/"}.o"
done < <(find "$root/host" -name '*.c') | xargs nm --print-file-name --extern-only |
  awk '{ sub(/:.*/, "", $1) } $2 == "U" { users[$3] = users[$3] " " $1 } $2 == "T" { home[$3] = $1 }
    END { for (name in home) for (k = split(users[name], list, " "); k > 0; --k) print list[k], home[name] }' |
  tsort >order
[[ $(wc -l <order) -gt 50 ]]
