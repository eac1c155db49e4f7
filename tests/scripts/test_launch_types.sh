#!/usr/bin/env bash
# A launch compiles only with the names and the types in its kernel's signature, and the examples of
# docs/architecture.md need no more than that page says.
# shellcheck source=tests/scripts/script.sh
source "$(dirname "$0")/script.sh"

# compiles FOLDER TEXT: whether the text compiles as a stage, with the headers written in the folder.
compiles() {
  printf '#include "solver/internal.h"\nfs_status stage(fs_solver *solver, fs_error *error)\n{
    const fs_front_buffers *b = &solver->front;\n%s\nreturn FS_OK;\n}\n' "$2" |
    cc -std=c11 -w -fsyntax-only -I"$root/include" -I"$root/host" -I"$root/kernels" -I"$1" -x c - 2>errors
}

launch() { compiles "$build/host/generated" "LAUNCH(apply_stefan_law, fs_items(1), $1);"; }
launch '.traces = b->traces, .points = b->points, .front_speed = b->speed'
for wrong in '.traces = b->points, .points = b->traces' '.trace = b->traces' '.rows = solver->mesh' \
  '.front_speed = solver->fields->change' '.counts = solver->band.live'; do
  if launch "$wrong"; then
    echo "this compiled: $wrong" >&2
    exit 1
  fi
  grep -q 'error' errors
done

example() { awk -v wanted="$1" '/^```/ { inside = $0 == "```c" && ++count == wanted; next } inside' "$root/docs/architecture.md"; }
printf '#include "model/terms.h"
fs_status term(fs_graph *graph, fs_field_terms *terms, const struct { char *harvest; } *texts, fs_scope scope, fs_error *error)
{\n%s\nreturn FS_OK;\n}\n' "$(example 1)" |
  cc -std=c11 -Werror=implicit-function-declaration -fsyntax-only -I"$root"/{include,host,kernels} -x c - 2>errors

cp -r "$root/kernels" kernels
example 2 >kernels/front/crawling.cl
echo '#include "front/crawling.cl"' >>kernels/program.cl
cmake -DKERNELS="$work/kernels" -DFOLDER="$work/generated" -P "$root/host/cmake/embed_kernels.cmake"
compiles generated "$(example 3)"
cc -std=c11 -w -fsyntax-only -DFS_DOUBLE=0 -DFS_RUNNER=run -I"$root/include" -I"$root/host" -Ikernels -Igenerated \
  "$root/host/device/cpu/kernels.c"
grep -q 'add_crawling(' generated/kernel_calls.h
