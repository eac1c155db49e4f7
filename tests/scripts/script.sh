# shellcheck shell=bash
# Sourced by the script tests, which get the build folder as their argument.
set -euo pipefail

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
build=$(cd "$1" && pwd)
fstefan=$build/fstefan
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
trap 'echo "failed at line $LINENO: $BASH_COMMAND" >&2' ERR
cd "$work"

# A case that takes a fraction of a second.
# shellcheck disable=SC2034
small=("$root/examples/tension_unstable.ini" --set domain.spacing=0.1 --set domain.height=5
  --set time.end=1 --set output.frames=0)

# expect STATUS TEXT ARGUMENT...: runs fstefan, whose standard error must hold TEXT.
expect() {
  local wanted=$1 text=$2 status=0
  shift 2
  "$fstefan" "$@" >stdout 2>stderr || status=$?
  if [[ $status != "$wanted" || $(<stderr) != *"$text"* ]]; then
    echo "fstefan $*: expected status $wanted with '$text', got $status with: $(<stderr)" >&2
    exit 1
  fi
}

# holds FILTER [FILE]: the jq filter must be true of the file, or of the last standard output.
holds() {
  jq -e "$1" "${2:-stdout}" >/dev/null || {
    echo "not true: $1, of $(<"${2:-stdout}")" >&2
    exit 1
  }
}

# wait_until COMMAND...
wait_until() {
  for _ in {1..1200}; do
    "$@" && return
    sleep 0.05
  done
  return 1
}
