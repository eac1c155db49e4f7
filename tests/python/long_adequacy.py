"""How often a fit says that its model is wrong. tests/long.sh runs this."""

import multiprocessing
import warnings
from functools import cache, partial

import numpy as np
import pytest
from experiments import DISC, TIMES, distances, rough_masks, square

import fstefan

TRUTH = {"kappa": 2, "growth": 1.3}


@cache
def true_areas(count, kappa=2):
    times = np.linspace(0, 3, count + 1)[1:]
    simulation = fstefan.Simulation(square(TRUTH | {"kappa": kappa}, DISC), "cpu", threads=1)
    return times, np.array([simulation.advance(t) or simulation.series["area"][-1] for t in times])


def areas(count, replicates, share, random, most=np.inf):
    """The noise is 1, or else that share of the area, which stops at `most` of its last value."""
    t, area = (np.tile(each, replicates) for each in true_areas(count))
    area = np.minimum(area, most * area[-1])
    return {"t": t, "area": area + (share * area if share else 1) * random.standard_normal(t.size)}


def wells(count, random):
    """Each has its own kappa, within 10%, and its own error of scale, of 2%."""
    runs = [true_areas(8, round(2 + 0.2 * random.standard_normal(), 1)) for _ in range(count)]
    area = np.concatenate([run[1] * (1 + 0.02 * random.standard_normal()) for run in runs])
    return {
        "experiment": np.repeat(np.arange(count), 8),
        "t": np.tile(runs[0][0], count),
        "area": area + 0.5 * random.standard_normal(area.size),
    }


def masks(random):
    return {"t": TIMES, "file": rough_masks(distances(square(TRUTH, DISC)), random, 0.12, 0.3, 0.8)}


def is_warned(experiment, seed):
    warnings.simplefilter("ignore")
    data = experiment(np.random.default_rng(seed))
    case = square(TRUTH | {"kappa": 1.5}, DISC)
    result = fstefan.fit(case, data, "model.kappa", backend="cpu", threads=1)
    return any("model misses" in text for text in result["warnings"][:1])


def count_warnings(name, experiment):
    with multiprocessing.get_context("spawn").Pool() as pool:
        count = sum(pool.map(partial(is_warned, experiment), range(100), 5))
    print(f"\n{name}: {count} of 100", end="")
    return count


RIGHT = {
    "6 times": partial(areas, 6, 1, 0),
    "24 times, noise of 3%": partial(areas, 24, 1, 0.03),
    "8 times, twice": partial(areas, 8, 2, 0),
    "8 times, six replicates, noise of 3%": partial(areas, 8, 6, 0.03),
    "2 wells": partial(wells, 2),
    "5 wells": partial(wells, 5),
    "5 rough masks": masks,
}
WRONG = {
    "6 times": partial(areas, 6, 1, 0, most=0.7),
    "12 times": partial(areas, 12, 1, 0, most=0.7),
    "8 times, twice": partial(areas, 8, 2, 0, most=0.7),
}


@pytest.mark.parametrize("name", RIGHT)
def test_the_right_model_is_seldom_doubted(name):
    assert count_warnings(f"right, {name}", RIGHT[name]) <= 5


@pytest.mark.parametrize("name", WRONG)
def test_a_growth_that_stops_is_noticed(name):
    assert count_warnings(f"wrong, {name}", WRONG[name]) >= (25 if name == "6 times" else 80)
