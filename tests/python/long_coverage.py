"""How often the 95% intervals hold the truth. tests/long.sh runs this."""

import numpy as np
import pytest
from experiments import BAND, DISC, HOLE, TIMES, distances, rough_masks, square

import fstefan

TRUTH = {"kappa": 2, "growth": 1.3}
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def estimates(experiment, guess):
    """Each key's values and ends. `experiment` gives a start and data, from a random generator."""
    found = {f"model.{key}": [] for key in guess}
    for seed in range(100):
        initial, data = experiment(np.random.default_rng(seed))
        case = square(guess, initial)
        result = fstefan.fit(case, data, list(found), backend="cpu", threads=1)
        for key, estimate in result["estimates"].items():
            found[key].append([estimate[side] for side in ("value", "low", "high")])
    return {key: np.array(rows, dtype=float).T for key, rows in found.items()}


def check_coverage(name, experiment):
    found = estimates(experiment, {"kappa": 1.2, "growth": 2})
    for (key, (value, low, high)), truth in zip(found.items(), TRUTH.values(), strict=True):
        covered = np.sum(~(low > truth) & ~(high < truth))
        excess = np.nanmedian(high - low) / (2 * 1.96 * np.std(value))
        print(f"\n{name}, {key}: {covered} of 100, {excess:.2f} times the spread's width", end="")
        assert covered >= 85
        assert excess < 2.5


@pytest.mark.parametrize(
    ("initial", "length", "kept"),
    [(DISC, 0.02, 0), (DISC, 0.1, 0), (DISC, 0.3, 0), (DISC, 0.1, 0.8), (BAND, 0.15, 0)],
)
def test_rough_masks(initial, length, kept):
    fields = distances(square(TRUTH, initial))
    check_coverage(
        f"{initial['shape']}, length {length}, kept {kept}",
        lambda random: (
            initial,
            {"t": TIMES, "file": rough_masks(fields, random, 0.12, length, kept)},
        ),
    )


@pytest.mark.parametrize("initial", [DISC, BAND, HOLE])
def test_keys_that_fronts_hardly_separate(initial):
    fields = distances(square(TRUTH, initial))
    found = estimates(
        lambda random: (initial, {"t": TIMES, "file": rough_masks(fields, random, 0.12, 0.1)}),
        {"kappa": 1.2, "growth": 2, "diffusivity": 1.6},
    )
    for (key, (_, low, high)), truth in zip(found.items(), [*TRUTH.values(), 1], strict=True):
        covered = np.sum(~(low > truth) & ~(high < truth))
        sides = np.isnan([low, high]).sum()
        print(f"\n{initial['shape']}, {key}: {covered} of 100, {sides} of 200 sides open", end="")
        assert covered >= 85


def test_a_rough_start():
    fields = distances(square(TRUTH, DISC), [0, *TIMES])

    def experiment(random):
        first, *later = rough_masks(fields, random, 0.12, 0.1)
        return {"shape": "file", "file": first, "density": 0.5}, {"t": TIMES, "file": later}

    check_coverage("rough start", experiment)


def test_noisy_areas():
    times = np.linspace(0.375, 3, 8)
    areas = np.array([225 * np.mean(field < 0) for field in distances(square(TRUTH, DISC), times)])
    check_coverage("areas", lambda random: (DISC, {"t": times, "area": random.normal(areas, 1)}))
