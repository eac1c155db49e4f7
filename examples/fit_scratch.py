"""Fits the scratch assay of scratch.ini. The data are synthetic: a run's masks, roughened.

Usage: python examples/fit_scratch.py [FOLDER]
"""

import sys
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

import fstefan

CASE = Path(__file__).with_name("scratch.ini")
TRUTH = {"model.kappa": 1e6, "model.growth": 0.044}
HOURS = [6, 12, 18, 24, 36]


def roughness(random: np.random.Generator, rows: int, columns: int) -> NDArray[np.float64]:
    """Errors of 4 µm in the edge, which are alike over a few cells' widths."""
    kernel = np.exp(-(np.linspace(-3, 3, 25) ** 2) / 2)
    field = random.normal(0, 4, (rows + len(kernel) - 1, columns + len(kernel) - 1))
    for axis in (0, 1):
        field = np.apply_along_axis(
            np.convolve, axis, field, kernel / np.linalg.norm(kernel), "valid"
        )
    return field


def write_experiment(folder: Path) -> Path:
    """A mask for each time, and the table that lists them."""
    folder.mkdir(parents=True, exist_ok=True)
    random = np.random.default_rng(0)
    simulation = fstefan.Simulation(CASE)
    lines = ["# Synthetic data, from fit_scratch.py", "t,file"]
    for hour in HOURS:
        simulation.advance(hour)
        phi = simulation.phi
        pixels = (phi[1:, 1:] + phi[1:, :-1] + phi[:-1, 1:] + phi[:-1, :-1]) / 4
        np.save(folder / f"hour_{hour}.npy", pixels < roughness(random, *pixels.shape))
        lines.append(f"{hour},hour_{hour}.npy")
    table = folder / "observed.csv"
    table.write_text("\n".join(lines) + "\n")
    return table


def write_first_guess(folder: Path) -> Path:
    """The case, with wrong values for the fit to correct."""
    text = CASE.read_text(encoding="utf-8")
    text = text.replace("kappa = 1e6", "kappa = 4e5").replace("growth = 0.044", "growth = 0.1")
    guess = folder / "guess.ini"
    image = CASE.with_suffix(".tif").resolve()
    guess.write_text(text.replace("scratch.tif", f'"{image}"'), encoding="utf-8")
    return guess


def main(folder: Path) -> None:
    table = write_experiment(folder)
    result = fstefan.fit(write_first_guess(folder), table, list(TRUTH), folder / "fit", force=True)
    for key, estimate in result["estimates"].items():
        value, low, high = ("none" if x is None else f"{x:.3g}" for x in estimate.values())
        print(f"{key} = {value}, from {low} to {high}; the truth is {TRUTH[key]:.3g}")
    print(f"The pictures are in {folder / 'fit'}.")


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "out/fit_scratch"))
