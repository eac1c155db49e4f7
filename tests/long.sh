#!/usr/bin/env bash
# The long forms of some tests. The last needs 15 GB of memory. Run tests/run.sh first.
set -euo pipefail
cd "$(dirname "$0")/../build"

FSTEFAN_FLAT_STEPS=100000 FSTEFAN_CLOCK_STEPS=1000000 FSTEFAN_RANDOM_CASES=600 FSTEFAN_HUGE_GRID=1 \
  ctest --output-on-failure --tests-regex '^(devices|library|topology)$'

# 3,000 drawn cases, in a process for each core.
cores=$(getconf _NPROCESSORS_ONLN)
draws=$(((3000 + cores - 1) / cores))
seq 1 "$draws" 3000 | OMP_NUM_THREADS=1 FSTEFAN_DRAWS=$draws xargs -P "$cores" -I {} \
  env FSTEFAN_FIRST_DRAW={} tests/test_random_cases

tests/test_kernels_cross '*gpu*'
FSTEFAN_DEAR_CASES=1 ../tests/scripts/test_oclgrind.sh . 'single*gpu*' 'double*own*' 'single*own*'

venv/bin/pip install --quiet --force-reinstall --no-deps ..
venv/bin/pip install --quiet scipy
venv/bin/pytest --quiet --capture=no ../tests/python/long_*.py

# Two more OpenCL compilers: Mesa's rusticl, and Intel's runtime for CPUs.
# shellcheck source=examples/setup.sh
source ../examples/setup.sh
drivers=$PWD/drivers
mkdir -p "$drivers"/{rusticl,intel}
install_packages mesa-opencl-icd python3-venv jq
cp /etc/OpenCL/vendors/rusticl.icd "$drivers/rusticl"
python3 -m venv "$drivers/venv"
"$drivers/venv/bin/pip" install --quiet intel-opencl-rt intel-cmplr-lib-rt
echo "$drivers/venv/lib/libintelocl.so" >"$drivers/intel/intel.icd"
for driver in rusticl intel; do
  export OCL_ICD_VENDORS=$drivers/$driver RUSTICL_ENABLE=llvmpipe LD_LIBRARY_PATH=$drivers/venv/lib
  ./fstefan devices --check
  ./fstefan compare ../examples/tension_unstable.ini --set domain.spacing=0.05 --set time.end=0.2 --json |
    jq -e 'debug | .max_difference_u < (if .precision == "double" then 1e-10 else 1e-4 end)'
done
