#!/usr/bin/env bash
# The commands: their output, their files and their exit status.
# shellcheck source=tests/scripts/script.sh
source "$(dirname "$0")/script.sh"

for command in run resume compare converge fit sweep wave dispersion bench devices; do
  expect 0 "" "$command" --help
  grep -q "^  fstefan $command" stdout
  grep -q "$command" "$root/docs/fstefan.1"
done
expect 0 "" run --help
while read -r key; do
  grep -q "\`${key#*.}\`" "$root/docs/case-file.md"
done < <(grep -oE '^  [a-z]+\.[a-z_]+' stdout)
expect 2 "did you mean 'dispersion'" dispresion
expect 2 "did you mean '--backend'" run --backed cpu
expect 2 "--out DIR is required" run "${small[@]}"
expect 2 "--threads: must be a whole number" run "${small[@]}" --out no --threads 0
expect 2 "did you mean 'model.gamma'" run "${small[@]}" --out no --set model.gama=1
expect 2 "in that section there are kappa, uf" run "${small[@]}" --out no --set model.harvest=1
expect 2 "did you mean 'outside.growth'" run "${small[@]}" --out no --set outside.grwoth=1
expect 2 "did you mean 'model.diffusivity'" run "${small[@]}" --out no --set model.diffusion=1
expect 2 "nearest that do" run "${small[@]}" --out no --set initial.wavenumber=1
[[ ! -e no ]]

expect 0 "" devices --json
holds '.[0].index == 0 and (.[0].name | length) > 0 and (.[0].type | length) > 0'
expect 0 "" devices --check --json
holds 'all(.[]; .check == "passed" and .max_difference_u < 1e-8)'
expect 0 "OpenCL on" run "${small[@]}" --backend opencl --out a --json --set model.kappa=9 --set model.kappa=-0.4
holds '.outcome == "finished" and .backend == "opencl" and (.growth_rate / .theory_growth_rate - 1 | fabs) < 0.02'
grep -q "kappa = -0.4" a/case.ini
expect 2 "--force" run "${small[@]}" --out a
expect 0 "" run a/case.ini --out b --device 0
cmp a/series.csv b/series.csv
expect 0 "" compare "${small[@]}" --json --out c
holds '.max_difference_u < 1e-8 and .ratio > 0'
[[ -s c/compare.csv && -s c/compare.png ]]
expect 0 "read as labels" run "$root/examples/scratch.ini" --backend opencl --set time.end=1 --set output.frames=2 \
  --out scratch --json
holds '.nx == 381 and .spacing == 5 and (.warnings | length) == 1'
[[ -s scratch/frames/frame_0001.png ]]
# No example trips the balance. long.sh runs them to their ends.
for example in "$root"/examples/*.ini; do
  expect 0 "" run "$example" --set time.end=0.2 --set output.frames=0 --backend cpu --out example --force --json
  case $example in
  */folding.ini | */spheroid.ini | */pore.ini) holds '.balance == null' ;; # a steady u, or one that obstacles hold
  *) holds '.balance > 0 and .balance < 0.01' ;;
  esac
done
expect 1 "no longer finite" run --set model.kappa=1 --set initial.shape=disc --set initial.radius=1 \
  --set initial.density=1e100 --backend cpu --out d

mkdir no_drivers
OCL_ICD_VENDORS=$work/no_drivers expect 1 "pocl-opencl-icd" run "${small[@]}" --out e --backend opencl
OCL_ICD_VENDORS=$work/no_drivers expect 0 "the CPU path" run "${small[@]}" --out e

# script(1) gives the program a terminal.
script -qec "$(printf '%q ' "$fstefan" run "${small[@]}" --out f --backend cpu)" terminal >/dev/null
grep -qE '\[[# ]{30}\] +[0-9]+%' terminal

expect 0 "-1/(1 - uf) = -1" wave --kappa -2,0.5 --uf 0,0.1 --json --out wave
holds 'length == 4 and .[0].speed == null and (.[3].speed - 0.226234153 | fabs) < 1e-8'
[[ -s wave/wave.png && -s wave/profiles.png && $(wc -l <wave/wave.csv) == 5 ]]
expect 2 "--force" wave --kappa 1 --out wave
expect 2 "uf must be" wave --kappa 1 --uf 1
expect 0 "no travelling wave" dispersion --kappa -0.5,-1.11,-3 --uf 0.1 --gamma 0.1 --q '0,2*pi/5' --json --out rates
holds '(.[0].omega[1] - 0.265202182 | fabs) < 1e-8 and (.[0].q_max - 1.557143 | fabs) < 1e-5'
holds '.[1].omega[1] < 0 and .[1].omega_imag[1] > 0 and .[0].omega_imag == [0, 0] and .[1].q_max == null and .[2].speed == null'
[[ -s rates/dispersion.png && -s rates/profiles.csv && $(wc -l <rates/dispersion.csv) == 7 ]]

expect 0 "further error" converge --set model.kappa=-0.3 --set domain.height=0.4 --set time.end=0.3 --backend cpu --json --out errors
holds '(.spacings | length) == 3 and (.quantities | keys) == ["area", "mass", "speed"] and .quantities.speed.error < 1e-3'
[[ -s errors/converge.png && $(wc -l <errors/converge.csv) == 10 ]]
expect 2 "did you mean 'speed'" converge --set model.kappa=1 --quantity sped --backend cpu

expect 0 "" bench --sizes 48,64 --set output.frames=2 --json --out bench
holds 'length == 16 and (map(.grading) | unique) == ["auto", "off"] and all(.[]; .step_seconds > 0 and .reads == 1 and .max_difference_u < 1e-3)'
holds 'all(.[]; .baseline_seconds > 0 and (.device_type | length) > 0 and all(.kernels[]; .bytes > 0))'
holds 'map(select(.grading == "auto")) | all(.[]; .whole_seconds > 0 and .colonies_steps > 20 and .whole_cpu_over_opencl > 0)'
holds 'map(select(.backend == "opencl" and .grading == "auto")) | all(.[]; .whole_waits < 1.1*.whole_steps + 300 and .whole_host_share > 0)'
holds '(.rows | length) == 16 and (.processor | length) > 0 and (.rows[1].driver | test("OpenCL"))' bench/bench.json
[[ -s bench/bench.png && -s bench/bench.csv && -s bench/kernels.csv ]]
expect 0 "" bench --sizes 1024 --set time.end=1e-4 --set output.frames=0 --backend cpu --precision double --json
holds 'all(.[]; .launches <= 40 and .reads == 1 and .cycles == 1) and .[0].bytes_per_node <= 30 and .[1].bytes_per_node <= 60'
expect 0 "" bench --sizes 32 --set output.frames=0 --precision single
grep -qE "^OpenCL on (a CPU|a GPU|another device) +single" stdout

# A library of NVIDIA's name, which no vendor file names until the advice is taken.
mkdir vendors
cc -shared -x c /dev/null -o libnvidia-opencl.so.1
LD_LIBRARY_PATH=$work OCL_ICD_VENDORS=$work/vendors expect 0 "echo libnvidia-opencl.so.1 >" devices
echo libnvidia-opencl.so.1 >vendors/nvidia.icd
LD_LIBRARY_PATH=$work OCL_ICD_VENDORS=$work/vendors expect 0 "install your GPU's OpenCL driver" devices
