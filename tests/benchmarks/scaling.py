"""Time, memory and error against size, for whole processes of the paper's case with tension, to
t = 1. It prints the table of docs/performance.md, and draws build/scaling.png.

Usage: build/venv/bin/python tests/benchmarks/scaling.py [LARGEST_GRADED [LARGEST_UNIFORM]]
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

ROOT = Path(__file__).parents[2]


def reference_rate():
    script = f'source "{ROOT}/tests/benchmarks/reference.sh"; reference_rate tension_unstable'
    return float(subprocess.check_output(["bash", "-c", script]))


def run(size, grading):
    """Seconds, megabytes at the peak, and the summary."""
    keys = [
        f"domain.spacing=10/{size}",
        f"domain.grading={grading}",
        "time.end=1",
        "output.frames=0",
    ]
    program = os.environ.get("FSTEFAN", ROOT / "build/fstefan")
    with tempfile.TemporaryDirectory() as folder:
        command = [program, "run", ROOT / "examples/tension_unstable.ini", "--backend", "cpu"]
        command += ["--out", folder, *(word for key in keys for word in ("--set", key))]
        peak = Path(folder) / "peak"
        start = time.perf_counter()
        subprocess.run(["time", "-f", "%M", "-o", peak, *command], capture_output=True, check=True)
        seconds = time.perf_counter() - start
        summary = json.loads((Path(folder) / "summary.json").read_text())
        return seconds, int(peak.read_text()) * 1024e-6, summary


def main(largest_graded=8192, largest_uniform=2048):
    figure = Figure(figsize=(9, 3.8), layout="constrained")
    panels = figure.subplots(1, 2)
    rate = reference_rate()
    print("| size | grading | steps | seconds | peak MB | nodes used | error, % |")
    for grading, largest in (("auto", largest_graded), ("off", largest_uniform)):
        sizes = [512 << k for k in range(8) if 512 << k <= largest]
        costs = []
        for size in sizes:
            seconds, megabytes, summary = run(size, grading)
            costs.append((seconds, megabytes))
            print(
                f"| {size} | `{grading}` | {summary['steps']} | {seconds:.3g} | {megabytes:.0f} | "
                f"{summary['nodes_used']:,.0f} | {100 * (summary['growth_rate'] / rate - 1):.5f} |",
                flush=True,
            )
        for axes, values in zip(panels, np.transpose(costs), strict=True):
            axes.loglog(sizes, values, "o-", label=f"grading = {grading}")
    for axes, label, power in zip(panels, ("seconds", "peak memory, MB"), (2, 1), strict=True):
        sizes, values = axes.lines[0].get_data()
        guide = values[-1] / 2 * (np.array(sizes) / sizes[-1]) ** power
        axes.loglog(sizes, guide, "k:", label="size squared" if power == 2 else "size")
        axes.set_xticks(sizes, [str(size) for size in sizes])
        axes.set_xticks([], minor=True)
        axes.set(xlabel="cells along a side", ylabel=label)
        axes.legend()
    figure.savefig(ROOT / "build/scaling.png", dpi=90)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
