#!/usr/bin/env bash
# Each folder of host/ includes only those below it, and the program's files call in no circle.
# shellcheck source=tests/support/script.sh
source "$(dirname "$0")/support/script.sh"

below=""
for layer in base solver device io draw model theory case start output run study fit cli; do
  below+="${below:+|}$layer"
  if [[ -d $root/host/$layer ]] &&
    grep -rE '^#include "[a-z]+/' "$root/host/$layer" | grep -vE "#include \"($below)/"; then
    exit 1
  fi
done

# tsort fails on a circle of object files that use each other's symbols.
while read -r source; do
  find "$build/host" -path "*.dir/${source#"$root/host/"}.o"
done < <(find "$root/host" -name '*.c') | xargs nm --print-file-name --extern-only |
  awk '{ sub(/:.*/, "", $1) } $2 == "U" { users[$3] = users[$3] " " $1 } $2 == "T" { home[$3] = $1 }
    END { for (name in home) for (k = split(users[name], list, " "); k > 0; --k) print list[k], home[name] }' |
  tsort >order
[[ $(wc -l <order) -gt 50 ]]
