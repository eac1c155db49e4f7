"""How often the 95% intervals hold the truth. tests/long.sh runs this."""

import multiprocessing
import warnings
from functools import partial

import numpy as np
import pytest
from experiments import BAND, DISC, HOLE, TIMES, distances, plate, rough_masks, specimen, square

import fstefan

TRUTH = {"kappa": 2, "growth": 1.3}
GUESS = {"kappa": 1.2, "growth": 2, "diffusivity": 1.6}


def fit_seed(experiment, keys, seed):
    warnings.simplefilter("ignore")
    initial, data = experiment(np.random.default_rng(seed))
    case = square(TRUTH | {key: GUESS[key] for key in keys}, initial)
    result = fstefan.fit(case, data, [f"model.{key}" for key in keys], backend="cpu", threads=1)
    return [[found["value"], found["low"], found["high"]] for found in result["estimates"].values()]


def measure(name, experiment, keys=tuple(TRUTH)):
    """For each key: the intervals that hold it, their width over the spread's, and the open sides.

    `experiment` gives a start and data, from a random generator.
    """
    with multiprocessing.get_context("spawn").Pool() as pool:
        found = np.array(pool.map(partial(fit_seed, experiment, keys), range(100), 1), float)
    for key, (value, low, high) in zip(keys, found.transpose(1, 2, 0), strict=True):
        truth = TRUTH.get(key, 1)
        covered = np.sum(~(low > truth) & ~(high < truth))
        excess = np.nanmedian(high - low) / (2 * 1.96 * np.std(value))
        sides = np.isnan([low, high]).sum()
        print(f"\n{name}, {key}: {covered} of 100, width {excess:.2f}, {sides} sides open", end="")
        yield covered, excess, sides


def check_coverage(name, experiment):
    for covered, excess, _ in measure(name, experiment):
        assert covered >= 85
        assert excess < 2.5


def masks(initial, length, kept, random):
    fields = distances(square(TRUTH, initial))
    return initial, {"t": TIMES, "file": rough_masks(fields, random, 0.12, length, kept)}


def rough_start(random):
    first, *later = rough_masks(distances(square(TRUTH, DISC), [0, *TIMES]), random, 0.12, 0.1)
    return {"shape": "file", "file": first, "density": 0.5}, {"t": TIMES, "file": later}


def noisy_areas(random):
    times = np.linspace(0.375, 3, 8)
    areas = np.array([225 * np.mean(field < 0) for field in distances(square(TRUTH, DISC), times)])
    return DISC, {"t": times, "area": random.normal(areas, 1)}


def specimens(count, length, random):
    return DISC, plate([specimen(TRUTH, DISC, random, length) for _ in range(count)])


@pytest.mark.parametrize("keys", [("kappa",), ("kappa", "growth")])
@pytest.mark.parametrize("count", [1, 5])
def test_specimens_from_outside_the_model(count, keys):
    for covered, excess, sides in measure(
        f"{count} specimens", partial(specimens, count, 0.1), keys
    ):
        assert 90 <= covered <= 99
        assert excess <= 2
        assert sides == 0 or len(keys) > 1


def widening(seed):
    """The most by which kappa's interval widens, from 3 frames to 6, 12 and 24."""
    warnings.simplefilter("ignore")
    times = np.linspace(0.125, 3, 24)
    frames = specimen(TRUTH, DISC, np.random.default_rng(seed), [0.05, 0.1, 0.2][seed % 3], times)
    widths = []
    for every in (8, 4, 2, 1):
        data = {"t": times[every - 1 :: every], "file": frames[every - 1 :: every]}
        result = fstefan.fit(square(TRUTH, DISC), data, ["model.kappa"], backend="cpu", threads=1)
        kappa = result["estimates"]["model.kappa"]
        widths.append(kappa["high"] - kappa["low"])
    return max(widths / np.minimum.accumulate(widths))


def test_more_frames_seldom_widen_an_interval():
    with multiprocessing.get_context("spawn").Pool() as pool:
        ratios = np.array(pool.map(widening, range(60), 1))
    print(f"\nwider by a tenth: {np.sum(ratios > 1.1)} of 60; most {ratios.max():.2f}", end="")
    assert np.mean(ratios > 1.1) <= 0.1
    assert ratios.max() < 1.2


@pytest.mark.parametrize(
    ("initial", "length", "kept"),
    [(DISC, 0.02, 0), (DISC, 0.1, 0), (DISC, 0.3, 0), (DISC, 0.1, 0.8), (BAND, 0.15, 0)],
)
def test_rough_masks(initial, length, kept):
    name = f"{initial['shape']}, length {length}, kept {kept}"
    check_coverage(name, partial(masks, initial, length, kept))


def test_a_rough_start():
    check_coverage("rough start", rough_start)


def test_noisy_areas():
    check_coverage("areas", noisy_areas)


@pytest.mark.parametrize("initial", [DISC, BAND, HOLE])
def test_keys_that_fronts_hardly_separate(initial):
    for covered, _, _ in measure(initial["shape"], partial(masks, initial, 0.1, 0), tuple(GUESS)):
        assert covered >= 85
