#!/usr/bin/env bash
# A launch compiles only with the names and the types in its kernel's signature, and the kernel of
# docs/architecture.md needs no more than that page says.
# shellcheck source=tests/scripts/script.sh
source "$(dirname "$0")/script.sh"

# compiles FOLDER TEXT: whether the text compiles as a stage, with the headers written in the folder.
compiles() {
  printf '#include "solver/internal.h"\nfs_status stage(fs_solver *solver, fs_error *error)\n{
    const fs_buffers *b = &solver->buffers;\n%s\nreturn FS_OK;\n}\n' "$2" |
    cc -std=c11 -w -fsyntax-only -I"$root/include" -I"$root/host" -I"$root/kernels" -I"$1" -x c - 2>errors
}

launch() { compiles "$build/host/generated" "LAUNCH(apply_tension, fs_items(1), $1);"; }
launch '.links = b->links, .points = b->points, .front_density = b->front_density'
for wrong in '.links = b->points, .points = b->links' '.link = b->links' '.species = solver->grid' \
  '.front_density = solver->species->change' '.counts = b->live'; do
  if launch "$wrong"; then
    echo "this compiled: $wrong" >&2
    exit 1
  fi
  grep -q 'error' errors
done

example() { awk -v wanted="$1" '/^```/ { inside = $0 == "```c" && ++count == wanted; next } inside' "$root/docs/architecture.md"; }
cp -r "$root/kernels" kernels
example 1 >kernels/front/speed_limit.cl
echo '#include "front/speed_limit.cl"' >>kernels/program.cl
cmake -DKERNELS="$work/kernels" -DFOLDER="$work/generated" -P "$root/host/cmake/embed_kernels.cmake"
compiles generated "$(example 2)"
cc -std=c11 -w -fsyntax-only -DFS_DOUBLE=0 -DFS_RUNNER=run -I"$root/include" -I"$root/host" -Ikernels -Igenerated \
  "$root/host/device/cpu/kernels.c"
grep -q 'limit_speed(' generated/kernel_calls.h
