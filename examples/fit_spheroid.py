"""Fits four constants of spheroid.ini. The data are synthetic: three runs' radii, with noise.

Usage: python examples/fit_spheroid.py [FOLDER]
"""

import re
import sys
from pathlib import Path

import numpy as np

import fstefan

CASE = Path(__file__).with_name("spheroid.ini")
TRUTH = {"division": 0.5, "depth": 100, "lethal": 0.45, "loss": 1.8}
GUESS = {"division": 0.35, "depth": 80, "lethal": 0.35, "loss": 1.2}
SEEDS = {"small": 90, "medium": 120, "large": 160}  # first radii, in µm
DAYS = [2, 4, 6, 8, 10, 12, 15, 18]
NOISE = 4  # µm


def write_case(path: Path, values: dict[str, float]) -> Path:
    """The case, with those keys changed."""
    text = CASE.read_text(encoding="utf-8")
    for key, value in values.items():
        text = re.sub(rf"^{key} = \S+", f"{key} = {value}", text, flags=re.MULTILINE)
    path.write_text(text, encoding="utf-8")
    return path


def write_experiment(folder: Path) -> Path:
    """A case for each seeding size, and a table of the radii. A core that is not there is 0."""
    folder.mkdir(parents=True, exist_ok=True)
    random = np.random.default_rng(0)
    lines = ["# Synthetic data, from fit_spheroid.py", "t,case,radius,core"]
    for name, radius in SEEDS.items():
        (folder / f"{name}.ini").write_text(f"[initial]\nradius = {radius}\n")
        simulation = fstefan.Simulation(write_case(folder / "truth.ini", {"radius": radius}))
        for day in DAYS:
            simulation.advance(day)
            outer, core = (simulation.series[column][-1] for column in ("outer", "core"))
            outer += random.normal(0, NOISE)
            core += random.normal(0, NOISE) * (core > 0)
            lines.append(f"{day},{name}.ini,{outer:.1f},{core:.1f}")
    table = folder / "observed.csv"
    table.write_text("\n".join(lines) + "\n")
    return table


def main(folder: Path) -> None:
    table = write_experiment(folder)
    guess = write_case(folder / "guess.ini", GUESS)
    keys = [f"constants.{name}" for name in TRUTH]
    result = fstefan.fit(guess, table, keys, folder / "fit", force=True)
    for name, estimate in zip(TRUTH, result["estimates"].values(), strict=True):
        value, low, high = ("none" if x is None else f"{x:.3g}" for x in estimate.values())
        print(f"{name} = {value}, from {low} to {high}; the truth is {TRUTH[name]:.3g}")
    print(f"The pictures are in {folder / 'fit'}.")


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "out/fit_spheroid"))
