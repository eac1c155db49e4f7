"""Times fits on 150 x 150 nodes against one run of that size. Needs the package installed.

Usage: PYTHONPATH=tests/python build/venv/bin/python tests/benchmarks/fit_cost.py
"""

import tempfile
import time
import warnings
from pathlib import Path

import numpy as np
from experiments import BAND, DISC, HOLE, TIMES, distances, plate, rough_masks, square

import fstefan

TRUTH = {"kappa": 2, "growth": 1.3, "diffusivity": 1}
GUESS = {"kappa": 0.8, "growth": 3.25, "diffusivity": 2.5}
ROUGH_SEEDS = 8


def seconds(function, *arguments, **keywords):
    start = time.perf_counter()
    function(*arguments, **keywords)
    return time.perf_counter() - start


def run_once(case):
    fstefan.Simulation(case, backend="cpu").advance(TIMES[-1])


def costs(initial, keys):
    """In runs' worth: of clean masks, and then of each set of rough ones."""
    case = square(TRUTH, initial, 149)
    fields = distances(case)
    guess = square(TRUTH | {key: GUESS[key] for key in keys}, initial, 149)
    free = [f"model.{key}" for key in keys]
    for seed, size in [(0, 0), *((seed, 0.12) for seed in range(ROUGH_SEEDS))]:
        data = {"t": TIMES, "file": rough_masks(fields, np.random.default_rng(seed), size, 0.1)}
        one = np.median([seconds(run_once, case) for _ in range(7)])
        yield seconds(fstefan.fit, guess, data, free, backend="cpu") / one


def gains(seed):
    """Of two threads over one, for three keys; and the cost of five specimens over that of one."""
    random = np.random.default_rng(seed)
    fields = distances(square(TRUTH, DISC, 149))
    wells = [rough_masks(fields, random, 0.12, 0.1) for _ in range(5)]
    free = [f"model.{key}" for key in TRUTH]
    one, two = (
        seconds(
            fstefan.fit, square(GUESS, DISC, 149), plate(wells[:1]), free, backend="cpu", threads=n
        )
        for n in (1, 2)
    )
    case = square(GUESS | {"diffusivity": 1}, DISC, 149)
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, f"{k}.ini") for k in range(5)]
        for path in paths:
            path.write_text("initial.radius = 2.5")  # so that each has runs of its own
        tables = (
            plate(wells[:n]) | {"case": [str(path) for path in paths[:n] for _ in TIMES]}
            for n in (1, 5)
        )
        single, joint = (
            seconds(fstefan.fit, case, table, free[:2], backend="cpu") for table in tables
        )
    return one / two, joint / single


def main():
    warnings.simplefilter("ignore")
    threads, joint = np.median([gains(seed) for seed in range(5)], axis=0)
    print(f"two threads gain {threads:.2f}; five specimens cost {joint:.2f} times one")
    print("| keys | start | clean | rough, median | rough, most |\n| --- | --- | --- | --- | --- |")
    for count in (2, 3):
        for initial in (DISC, BAND, HOLE):
            clean, *rough = costs(initial, list(TRUTH)[:count])
            figures = " | ".join(f"{cost:.0f}" for cost in (clean, np.median(rough), max(rough)))
            print(f"| {count} | {initial['shape']} | {figures} |", flush=True)


if __name__ == "__main__":
    main()
