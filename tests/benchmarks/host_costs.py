"""What surrounds the steps: the launching thread's work, frames, compiling, and a sweep.
Each figure is a ratio within this run. It prints the table of docs/performance.md.

Usage: build/venv/bin/python tests/benchmarks/host_costs.py [SIZE]...
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

ROOT = Path(__file__).parents[2]
PROGRAM = os.environ.get("FSTEFAN", ROOT / "build/fstefan")
CASE = ROOT / "examples/tension_unstable.ini"


def launch(command, keys, *options, case=CASE, is_refused=False, **environment):
    """Wall seconds, and the processor seconds of the process's first thread."""
    with tempfile.TemporaryDirectory() as folder:
        words = [PROGRAM, command, case, "--out", folder, *options]
        words += [word for key in keys for word in ("--set", key)]
        if is_refused:
            Path(folder, "summary.json").touch()
        start = time.perf_counter()
        process = subprocess.Popen(
            words,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            env=os.environ | environment,
        )
        os.waitid(os.P_PID, process.pid, os.WEXITED | os.WNOWAIT)
        wall = time.perf_counter() - start
        thread = int(Path(f"/proc/{process.pid}/schedstat").read_text().split()[0]) * 1e-9
        assert process.wait() == (2 if is_refused else 0)
        return wall, thread


def host_share(size):
    """A run that finds results in its folder only loads the program and opens the device."""
    _, opening = launch(
        "run", [], "--backend", "opencl", case=ROOT / "examples/colonies.ini", is_refused=True
    )
    keys = [f"domain.spacing=10/{size}", "time.end=1"]
    _, host = launch("run", keys, "--backend", "opencl")
    _, core = launch("run", [*keys, "output.frames=0"], "--backend", "cpu", "--threads", "1")
    return core / (host - opening)


def frames():
    options = ("--backend", "cpu", "--threads", "1")
    return launch("run", [], *options)[0] / launch("run", ["output.frames=0"], *options)[0]


def sweep(backend):
    keys = ["domain.spacing=0.1", "output.frames=0"]
    options = ("--vary", "model.gamma=0.05:0.15:12", "--backend", backend)
    one, two = (launch("sweep", keys, *options, OMP_NUM_THREADS=count)[0] for count in "12")
    return one / two


def compiling():
    with tempfile.TemporaryDirectory() as cache:
        first, second = (
            launch(
                "run",
                [],
                "--backend",
                "opencl",
                XDG_CACHE_HOME=cache,
                POCL_CACHE_DIR=f"{cache}/{k}",
            )[0]
            for k in range(2)
        )
    return first / second


def main(sizes):
    launch("run", [], "--backend", "opencl")
    rows = [
        (
            f"one core's run over the launching thread, size {size}",
            host_share,
            [size],
            3 if size < 4096 else 1,
        )
        for size in sizes
    ]
    rows += [
        ("a run with frames over one without", frames, [], 15),
        ("a sweep on one thread over two, CPU path", sweep, ["cpu"], 7),
        ("the same with OpenCL", sweep, ["opencl"], 7),
        ("a first run over one from the cache", compiling, [], 1),
    ]
    for name, measure, arguments, repeats in rows:
        print(f"| {name} | {median(measure(*arguments) for _ in range(repeats)):.3g} |", flush=True)


if __name__ == "__main__":
    main([int(size) for size in sys.argv[1:]] or [2048, 8192])
