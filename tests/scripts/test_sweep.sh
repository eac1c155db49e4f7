#!/usr/bin/env bash
# Sweeps, alone and under MPI. The second argument is mpirun, if the program has MPI.
# shellcheck source=tests/scripts/script.sh
source "$(dirname "$0")/script.sh"

sweep=(sweep "${small[@]}" --backend opencl --vary 'model.kappa=-0.5,-2,-0.3' --vary 'initial.wavenumber=2*pi/5,4*pi/5')
# without COLUMN FILE
without() {
  awk -F, -v OFS=, -v name="$1" 'NR == 1 { for (k = 1; k <= NF; ++k) if ($k == name) column = k }
    { $column = ""; print }' "$2"
}

expect 1 "2 of 6 runs did not finish" "${sweep[@]}" --out alone --json
holds 'map(.outcome) == ["finished", "finished", "failed", "failed", "finished", "finished"]'
holds '(.[2].error | test("no travelling wave")) and .[4]["model.kappa"] == -0.3'
holds '(.[0].growth_rate / .[0].theory_growth_rate - 1 | fabs) < 0.02'
[[ $(grep -c "OpenCL on" stderr) == 1 && $(wc -l <alone/sweep.csv) == 7 ]]
[[ -s alone/speed.png && -s alone/growth_rate.png ]]

# Runs side by side write the bytes of runs in turn, and their warnings reach the user.
for backend in cpu opencl; do
  for threads in 1 3; do
    OMP_NUM_THREADS=$threads expect 0 "ill-posed" sweep "${small[@]}" --set output.frames=3 --set model.gamma=0 \
      --vary model.kappa=-0.4,-0.2,0.5,1 --backend $backend --out "$backend$threads"
    [[ $(grep -c ill-posed stderr) == 2 ]]
  done
  diff --recursive --exclude summary.json --exclude checkpoint --exclude sweep.csv "$backend"{1,3}
  diff <(without solve_seconds "${backend}1/sweep.csv") <(without solve_seconds "${backend}3/sweep.csv")
done

cp alone/sweep.csv first.csv
expect 1 "" "${sweep[@]}" --out alone
[[ $(grep -c skipped stderr) == 4 ]]
cmp first.csv alone/sweep.csv
rm "$(find alone -name summary.json | head -n 1)"
expect 1 "" "${sweep[@]}" --out alone
[[ $(grep -c skipped stderr) == 3 ]]
diff <(without solve_seconds first.csv) <(without solve_seconds alone/sweep.csv)

expect 2 "other settings" "${sweep[@]}" --out alone --set model.uf=0.2
expect 2 "already holds results" sweep "${small[@]}" --vary model.uf=0.1,0.2 --out alone
expect 2 "did you mean 'model.uf'" sweep "${small[@]}" --vary model.u=0.1,0.2 --out no
expect 2 "no travelling wave" sweep "${small[@]}" --vary model.kappa=-2,-3 --out no
[[ ! -e no ]]

expect 0 "" sweep "${small[@]}" --set time.end=0 --vary initial.seed=1,2,6000000000000001 --out seeds
grep -q '^6000000000000001,' seeds/sweep.csv
touch seeds/seed=2/notes.txt
expect 0 "" sweep "${small[@]}" --set time.end=0 --vary initial.seed=3 --out seeds --force
[[ $(echo seeds/seed=* seeds/seed=2/*) == "seeds/seed=2 seeds/seed=3 seeds/seed=2/notes.txt" ]]

# The file's time is kept, so only its content tells. Without checksums, a later time does.
printf 'x,y\n1,1\n4,1\n4,4\n' >outline.csv
from_file=(sweep --set initial.shape=file --set initial.file=outline.csv --set domain.spacing=0.2
  --set time.end=0 --set output.frames=0 --backend cpu --out files)
expect 0 "" "${from_file[@]}" --vary model.kappa=1
touch -d tomorrow outline.csv
expect 0 "skipped" "${from_file[@]}" --vary model.kappa=1,2
echo 1,4 >>outline.csv
touch -d yesterday outline.csv
expect 2 "the file of initial.file has changed" "${from_file[@]}" --vary model.kappa=1,2,3
expect 0 "" "${from_file[@]}" --vary model.kappa=1,2 --force
rm files/*/inputs.csv
expect 0 "skipped" "${from_file[@]}" --vary model.kappa=1,2
touch -d tomorrow outline.csv
expect 2 "has changed" "${from_file[@]}" --vary model.kappa=1,2

SLURM_STEP_NUM_TASKS=4 expect 0 "" run "${small[@]}" --backend cpu --out task

if (($# < 2)); then
  OMPI_COMM_WORLD_SIZE=3 expect 2 "built without MPI" "${sweep[@]}" --out no
  exit
fi
export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
export OMPI_MCA_rmaps_base_oversubscribe=1 PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe
export OMPI_MCA_btl=self,vader OMPI_MCA_oob_tcp_if_include=lo
status=0
"$2" -n 3 "$fstefan" "${sweep[@]}" --out ranks >stdout 2>stderr || status=$?
[[ $status == 1 && $(grep -c "OpenCL on" stderr) == 3 ]]
diff <(without solve_seconds first.csv) <(without solve_seconds ranks/sweep.csv)

status=0
"$2" -n 2 "$fstefan" run "${small[@]}" --out no >stdout 2>stderr || status=$?
[[ $status == 2 && ! -e no ]]
grep -q "every rank would write" stderr

# PoCL can offer two devices, which the ranks must share out. A GPU would be preferred to both.
export POCL_DEVICES="pthread basic"
expect 0 "" devices --json
if jq -e 'length == 2 and all(.[]; .type == "cpu")' stdout >/dev/null; then
  "$2" -n 2 "$fstefan" sweep "${small[@]}" --vary model.uf=0.1,0.2 --backend opencl --out devices --json >stdout 2>stderr
  holds '.[0].device != .[1].device'
fi

two=("$root/examples/invasion.ini" --set domain.spacing=0.25 --set time.end=0.5 --set output.frames=0)
expect 0 "" sweep "${two[@]}" --vary outside.diffusivity=0.5,1 --backend cpu --out two --json
holds 'length == 2 and .[0].speed != .[1].speed and all(.[]; .outcome == "finished")'
expect 0 "" compare "${two[@]}" --json
holds '.max_difference_u < 1e-8'
