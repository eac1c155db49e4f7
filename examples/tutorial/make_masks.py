"""Writes the tutorial's masks beside this file. They are synthetic: a run's, with rough edges."""

from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image

import fstefan

HOURS = [0, 18, 36, 54, 72]
PIXELS = 200
CASE: dict[str, Any] = {
    "model": {"diffusivity": 500, "growth": 0.05, "kappa": 1000},
    "domain": {"width": 2000, "height": 2000, "spacing": 10},
    "initial": {
        "shape": "formula",
        "level_set": "r - 380 - 70*cos(2*theta - 1) - 45*sin(3*theta) - 25*cos(5*theta)",
        "density": 0.8,
    },
}
WELLS = {
    "a": "r - 300 - 50*cos(2*theta)",
    "b": "r - 420 - 60*sin(3*theta) - 30*cos(4*theta)",
    "c": "r - 350 - 80*sin(2*theta) - 35*cos(3*theta)",
}


def roughness(random: np.random.Generator) -> NDArray[np.float64]:
    """Errors of 8 µm in the edge, which are alike over about five pixels."""
    q = 2 * np.pi * np.fft.fftfreq(PIXELS)
    spectrum = np.exp(-4 * (q[:, None] ** 2 + q**2))
    field = np.fft.ifft2(spectrum * np.fft.fft2(random.standard_normal(spectrum.shape))).real
    return np.asarray(8 * field / field.std(), np.float64)


def write_masks(
    case: dict[str, Any], hours: list[int], stem: str, random: np.random.Generator
) -> None:
    simulation = fstefan.Simulation(case)
    for hour in hours:
        simulation.advance(hour)
        phi = simulation.phi
        pixels = (phi[1:, 1:] + phi[1:, :-1] + phi[:-1, 1:] + phi[:-1, :-1]) / 4
        mask = Image.fromarray(pixels[::-1] < roughness(random))
        mask.save(Path(__file__).parent / f"{stem}_{hour}.png")


def main() -> None:
    random = np.random.default_rng(0)
    write_masks(CASE, HOURS, "hour", random)
    for name, level_set in WELLS.items():
        own = {
            "model": CASE["model"] | {"kappa": random.normal(1000, 50)},
            "initial": CASE["initial"] | {"level_set": level_set},
        }
        write_masks(CASE | own, HOURS[::2], f"wells/{name}", random)


if __name__ == "__main__":
    main()
