"""Fits of data as experiments give them."""

import numpy as np
import pytest
from experiments import BAND, DISC, HOLE, TIMES, distances, on_pixels, plate, specimen, square
from PIL import Image

import fstefan

TRUTH = {"kappa": 2, "growth": 1.3}
GUESS = {"kappa": 1.2, "growth": 2}
FREE = ["model.kappa", "model.growth"]
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def fit(case, data, free=(), **options):
    return fstefan.fit(case, data, list(free), backend="cpu", **options)


def values(result):
    return [estimate["value"] for estimate in result["estimates"].values()]


def width(result):
    return result["estimates"]["model.kappa"]["high"] - result["estimates"]["model.kappa"]["low"]


def masks(model, initial=DISC):
    return [field < 0 for field in distances(square(model, initial))]


def densities(case, times):
    simulation = fstefan.Simulation(case, backend="cpu")
    fields = []
    for t in times:
        simulation.advance(t)
        fields.append(simulation.u.copy())
    return fields


def test_the_order_of_rows_changes_nothing():
    times = np.repeat([1.5, 3], 20)
    areas = np.repeat([45, 80], 20) * np.random.default_rng(0).normal(1, 0.1, 40)
    shuffled, by_size = (
        fit(square(TRUTH, DISC), {"t": times[order], "area": areas[order]}, FREE[:1])
        for order in (np.random.default_rng(1).permutation(40), np.argsort(areas))
    )
    assert shuffled == by_size
    assert not any("far from" in warning for warning in shuffled["warnings"])


def test_more_frames_of_lasting_lumps_do_not_widen_an_interval():
    times = np.linspace(0.125, 3, 24)
    frames = specimen(TRUTH, DISC, np.random.default_rng(0), 0.1, times)
    few, many = (
        fit(square(TRUTH, DISC), {"t": times[rows], "file": frames[rows]}, FREE[:1])
        for rows in (slice(5, None, 6), slice(None))
    )
    assert few["estimates"]["model.kappa"]["low"] > 1
    assert width(many) < 1.1 * width(few)


def test_densities_go_on_after_a_wound_has_closed(tmp_path):
    case = square({"kappa": 3, "growth": 1}, {"shape": "hole", "radius": 2.5, "density": 0.3})
    times = [1, 2, 3, 4, 5]
    fields = densities(case | {"time": {"end": 5, "when_filled": "continue"}}, times)
    assert fields[2].min() > 0
    data = {"t": times, "density": [on_pixels(field, 120) for field in fields]}
    result = fit(case | {"model": GUESS}, data, FREE, out=tmp_path / "fit")
    assert values(result) == pytest.approx([3, 1], rel=0.02)
    assert len(list(tmp_path.glob("fit/fit_residual_*.png"))) == 5


@pytest.mark.parametrize("guess", [1e-9, 1e-4])
def test_a_guess_that_changes_nothing_is_left(guess):
    data = {"t": TIMES, "file": masks(TRUTH)}
    result = fit(square(TRUTH | {"growth": guess}, DISC), data, FREE[1:])
    assert values(result) == pytest.approx([1.3], rel=0.02)


def test_a_dense_rim_names_uf_and_spares_the_front():
    case = square(TRUTH | {"uf": 0.4}, DISC)
    fronts = {"t": TIMES, "file": masks(case["model"])}
    fields = [on_pixels(field, 240) for field in densities(case, TIMES)]
    both = fronts | {"density": [u * mask for u, mask in zip(fields, fronts["file"], strict=True)]}
    alone, together = (fit(square(TRUTH, DISC), data, FREE[:1]) for data in (fronts, both))
    assert sum("model.uf" in warning for warning in together["warnings"]) == 1
    assert values(together) == pytest.approx(values(alone), rel=0.05)


def test_a_grid_that_limits_the_search_is_named_first():
    data = {"t": TIMES, "file": masks({"kappa": 4, "growth": 1.3, "uf": 0.4})}
    result = fit(square(GUESS, DISC, 30), data, FREE)
    assert not result["converged"]
    assert result["warnings"][0].startswith("the grid limits this fit")
    assert len(result["warnings"]) <= 3


@pytest.mark.parametrize("initial", [DISC, HOLE])
def test_radii(initial, tmp_path):
    shares = [np.mean(mask if initial is DISC else ~mask) for mask in masks(TRUTH, initial)]
    data = {"t": TIMES, "radius": np.sqrt(225 * np.array(shares) / np.pi)}
    result = fit(square(TRUTH | {"kappa": 1}, initial), data, FREE[:1], out=tmp_path / "fit")
    assert values(result) == pytest.approx([2], rel=0.01)
    assert (tmp_path / "fit/fit_radius.png").exists()


def test_profiles_in_a_long_table(tmp_path):
    profiles = [field.mean(axis=0) for field in densities(square(TRUTH, BAND), [1, 2, 3])]
    x = np.tile(np.linspace(0, 15, 61), 3)
    data = {"t": np.repeat([1, 2, 3], 61), "x": x, "density": np.concatenate(profiles)}
    data["experiment"] = np.where(data["t"] < 3, "early", "late")
    result = fit(square(GUESS, BAND), data, FREE, out=tmp_path / "fit")
    assert values(result) == pytest.approx([2, 1.3], rel=0.02)
    assert len(list(tmp_path.glob("fit/fit_profile_*.png"))) == 2


def test_a_profile_needs_its_places():
    with pytest.raises(fstefan.InputError, match="a number as its density, but no x"):
        fit(square(TRUTH, BAND), {"t": [1, 2], "density": [0.5, 0.6]})


def test_scores_tell_the_right_model():
    data = plate([masks(TRUTH), masks(TRUTH | {"kappa": 3})])
    result = fit(square(TRUTH, DISC), data)
    assert (result["estimates"], result["runs"]) == ({}, 1)
    right, wrong = (found["rms"]["file"] for found in result["experiments"].values())
    assert right < 0.01 < 0.2 < wrong


def test_each_experiment_has_its_own_start_and_key(tmp_path):
    rows = ["case,t,file"]
    for name, radius, kappa in [("small", 2, 1.5), ("large", 3, 2.5)]:
        (tmp_path / f"{name}.ini").write_text(f"initial.radius = {radius}\nmodel.growth = 9\n")
        frames = masks(TRUTH | {"kappa": kappa}, DISC | {"radius": radius})
        for t, mask in zip(TIMES, frames, strict=True):
            Image.fromarray(mask[::-1]).save(tmp_path / f"{name}_{t}.png")
            rows.append(f"{name}.ini,{t},{name}_{t}.png")
    table = tmp_path / "wells.csv"
    table.write_text("\n".join(rows))
    one, three = (
        fit(square(GUESS, DISC), table, FREE[1:], each=FREE[:1], threads=threads)
        for threads in (1, 3)
    )
    assert one == three
    assert {key: found["value"] for key, found in one["estimates"].items()} == pytest.approx(
        {"model.growth": 1.3, "model.kappa[small]": 1.5, "model.kappa[large]": 2.5}, rel=0.03
    )


def test_specimens_that_differ_widen_the_interval_and_an_odd_one_is_named():
    alike, spread, odd = (
        fit(square(TRUTH, DISC), plate([masks(TRUTH | {"kappa": k}) for k in kappas]), FREE[:1])
        for kappas in ([2, 2, 2, 2], [1.8, 1.95, 2.05, 2.2], [1.95, 2, 2.05, 4])
    )
    assert width(spread) == pytest.approx(2 * 3.182 * 0.168 / 2, rel=0.2)  # Student's
    assert width(alike) < width(spread) / 4
    assert not any("disagrees" in warning for warning in spread["warnings"])
    assert "'well 3' disagrees" in odd["warnings"][0]


def test_a_constant_of_a_landscape_is_fitted():
    soil = np.linspace(0, 1, 8) * np.ones((8, 1))
    case = square({"kappa": 2, "growth": "0.5 + rich*soil"}, DISC) | {"maps": {"soil": soil}}
    fields = distances(case | {"constants": {"rich": 1.5}})
    data = {"t": TIMES, "file": [field < 0 for field in fields]}
    result = fit(case | {"constants": {"rich": 0.6}}, data, ["constants.rich"])
    assert values(result) == pytest.approx([1.5], rel=0.02)
