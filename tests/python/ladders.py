"""Cases that are refined and turned, and what is measured on them."""

import configparser
import csv
import os
import re
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np

import fstefan

ROOT = Path(__file__).parents[2]
DIRECTIONS = [(1, 0), (1, 1), (2, 1), (3, 2)]
PERIODIC = dict.fromkeys(["left", "right", "bottom", "top"], "periodic")


def rows(name):
    with open(ROOT / f"tests/data/{name}.csv") as table:
        return list(csv.DictReader(table))


def each(measure, arguments):
    """measure(argument) for each, on all cores, the last and dearest first."""
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        return list(pool.map(measure, arguments[::-1]))[::-1]


def simulate(case, t, **device):
    simulation = fstefan.Simulation(case, **{"backend": "cpu", "threads": 1, **device})
    simulation.advance(t)
    return simulation


def order_of(spacings, errors):
    return np.polyfit(np.log(spacings), np.log(np.abs(errors)), 1)[0]


def disc_errors(row, spacing, grading="auto", **device):
    """Of the mean radius, and the largest departure from it."""
    case = {
        "model": {key: row[key] for key in ("kappa", "uf", "gamma", "motility")},
        "domain": {"width": 2, "height": 2, "spacing": spacing, "grading": grading},
        "initial": {"shape": "disc", "radius": 1.5, "centre_x": 0, "centre_y": 0},
        "initial.density": f"{row['uf']} - ({row['gamma']})/1.5 + 0.8*cos(pi/2*r/1.5)",
    }
    radii = np.hypot(*np.vstack(simulate(case, float(row["t"]), **device).fronts).T)
    return radii.mean() - float(row["radius"]), np.abs(radii - radii.mean()).max()


def band_at_t_1(row, direction, spacing, **keys):
    """The half width and the amplitude of a rippled band whose normal is `direction`."""
    m, n = direction
    norm, q = float(np.hypot(m, n)), 2 * np.pi * float(row["waves"]) / 6
    amplitude, side = row["amplitude"], 6 * norm
    across = f"(({m}*x + {n}*y)/{norm})"
    across = f"({across} - 6*floor({across}/6 + 0.5))"
    phase = f"({q}*({m}*y - {n}*x)/{norm})"
    half_width = f"(2 + {amplitude}*cos({phase}))"
    curvature = f"{amplitude}*{q}^2*cos({phase})/(1 + ({amplitude}*{q}*sin({phase}))^2)^1.5"
    on_front = f"({row['uf']} - ({row['gamma']})*{curvature})"
    bulge = f"cos(pi*{across}/(2*{half_width}))"
    case = {
        "model": {key: row[key] for key in ("kappa", "uf", "gamma")},
        "domain": {"width": side, "height": side, "spacing": side / round(side / spacing)},
        "initial": {"shape": "formula", "level_set": f"abs({across}) - {half_width}"},
        "initial.density": f"{on_front} + (0.9 - {on_front})*{bulge}",
        **{f"domain.{wall}": kind for wall, kind in PERIODIC.items()},
        **keys,
    }
    if "outside.kappa" in keys:
        rise = f"sin(pi/2*(abs({across}) - {half_width})/(3 - {half_width}))"
        case["outside.density"] = f"{on_front} + (0.9 - {on_front})*{rise}"
    x, y = np.vstack(simulate(case, 1).fronts).T
    distance = np.abs(((m * x + n * y) / norm + 3) % 6 - 3)
    modes = np.cos(np.outer(q * (m * y - n * x) / norm, np.arange(6)))
    return np.linalg.lstsq(modes, distance, rcond=None)[0][:2]


def ripple_errors(spacing, grading="auto"):
    """The larger of the trough's and the crest's at each time, for an amplitude of 0.5."""
    case = example("tension_unstable")
    case["domain"].update(height=2.5, bottom="no-flux", top="no-flux", spacing=spacing)
    case["domain"]["grading"] = grading
    case["initial"]["amplitude"] = 0.5
    simulation, errors = simulate(case, 0), []
    for row in rows("large_ripple"):
        simulation.advance(float(row["t"]))
        errors += [simulation.series[end][-1] - float(row[end]) for end in ("x_min", "x_max")]
    return np.abs(errors).reshape(-1, 2).max(axis=1)


def example(name):
    parser = configparser.ConfigParser(inline_comment_prefixes=";")
    parser.read(ROOT / f"examples/{name}.ini")
    case = {"domain": {}, **{section: dict(parser[section]) for section in parser.sections()}}
    if "file" in case["initial"]:
        case["initial"]["file"] = ROOT / "examples" / case["initial"]["file"]
    if "maps" in case:
        case["maps"] = {key: ROOT / "examples" / file for key, file in case["maps"].items()}
    return case


def turned(level_set, middle, angle):
    """The formula of a shape that is turned about (middle, middle)."""
    x, y = f"(x - {middle})", f"(y - {middle})"
    places = {
        "x": f"({middle} + cos({angle})*{x} + sin({angle})*{y})",
        "y": f"({middle} + cos({angle})*{y} - sin({angle})*{x})",
        "theta": f"(theta - {angle})",
    }
    return re.sub(r"\b(x|y|theta)\b", lambda name: places[name[0]], level_set)


def mean_gap(curves, others):
    """From some points of the first curves to the others' chords. Points are complex numbers."""
    starts = np.concatenate([curve[:-1] for curve in others])
    chords = np.concatenate([np.diff(curve) for curve in others])
    starts, chords = starts[chords != 0], chords[chords != 0]
    offsets = ((point - starts) / chords for point in np.concatenate(curves)[::7])
    return np.mean([np.abs((way - way.real.clip(0, 1)) * chords).min() for way in offsets])
