"""Times fits on 150 x 150 nodes against one run of that size. Needs the package installed."""

import time
import warnings

import numpy as np
from experiments import TIMES, distances, rough_masks, square

import fstefan

TRUTH = {"kappa": 2, "growth": 1.3, "diffusivity": 1}
GUESS = {"kappa": 0.8, "growth": 3.25, "diffusivity": 2.5}
DISC = {"shape": "disc", "radius": 2.5, "density": 0.5}


def seconds(function, *arguments, **keywords):
    start = time.perf_counter()
    function(*arguments, **keywords)
    return time.perf_counter() - start


def run_once(case):
    fstefan.Simulation(case, backend="cpu").advance(TIMES[-1])


def main():
    warnings.simplefilter("ignore")
    case = square(TRUTH, DISC, 149)
    fields = distances(case)
    print("| keys | masks | seconds | runs' worth |\n| --- | --- | --- | --- |")
    for count in (2, 3):
        keys = list(TRUTH)[:count]
        guess = square(TRUTH | {key: GUESS[key] for key in keys}, DISC, 149)
        for name, size in (("clean", 0), ("rough", 0.12)):
            data = {"t": TIMES, "file": rough_masks(fields, np.random.default_rng(0), size, 0.1)}
            one = np.median([seconds(run_once, case) for _ in range(7)])
            free = [f"model.{key}" for key in keys]
            whole = seconds(fstefan.fit, guess, data, free, backend="cpu")
            print(f"| {', '.join(keys)} | {name} | {whole:.1f} | {whole / one:.0f} |")


if __name__ == "__main__":
    main()
