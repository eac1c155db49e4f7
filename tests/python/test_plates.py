"""Fits to whole plates, to profiles of any field, and of a model that is wrong."""

from functools import cache

import numpy as np
import pandas as pd
import pytest

import fstefan

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

CASE = {
    "constants": {"Dose": 0},
    "model": {"kappa": 0.8, "growth": "1 - Dose"},
    "domain": {"width": 7, "height": 7, "spacing": 0.25},
    "initial": {"shape": "disc", "radius": 2, "density": "0.5*(1 - r^2/4)"},
    "time": {"end": 0.6},
}
TIMES = (0.2, 0.4, 0.6)


@cache
def areas(kappa, dose=0, times=TIMES):
    simulation = fstefan.Simulation(CASE | {"model.kappa": kappa, "constants.Dose": dose}, "cpu")
    return [simulation.advance(t) or simulation.series["area"][-1] for t in times]


def fit(data, free=(), case=CASE, **options):
    result = fstefan.fit(case, data, free, backend="cpu", threads=1, **options)
    return {key: each["value"] for key, each in result["estimates"].items()}, result["warnings"]


@pytest.mark.parametrize(
    ("head", "rows", "names"),
    [
        ("experiment,t,area", ["#1,{t},{a}", "# 2,{t},{b}"], ["#1", "# 2"]),
        ("Well,t,area", ["A1,{t},{a}", "#A1,{t},99", "A2,{t},{b}"], ["A1", "A2"]),
        ("Metric: Total Area\nNotes:\n\nElapsed\tA1\tB12", ["{t}\t{a}\t{b}"], ["A1", "B12"]),
        ("# area\nt,low,high,high (SD)", ["{t},{a},{b},0.1"], ["low", "high"]),
        ("t;Area A1;B2 area", ["{t};{a};{b}"], ["A1", "B2"]),
        ("experiment,t,area", ["{slip},{t},{a}", "0.1,{t},{b}"], ["con tról", "0.1"]),
    ],
)
def test_specimens_are_told_apart(tmp_path, head, rows, names):
    slips = ("con tról", "Control.", "con tról")
    cells = zip(TIMES, areas(0.6), areas(1.2), slips, strict=True)
    lines = [row.format(t=t, a=a, b=b, slip=slip) for t, a, b, slip in cells for row in rows]
    (tmp_path / "plate.csv").write_text("\n".join([head, *lines]))
    found, warnings = fit(tmp_path / "plate.csv", each="model.kappa")
    expected = {f"model.kappa[{names[0]}]": 0.6, f"model.kappa[{names[1]}]": 1.2}
    assert found == pytest.approx(expected, rel=2e-3)
    assert "holds for those specimens alone" in " ".join(warnings)


@pytest.mark.parametrize(
    "labels",
    [
        {"dose (uM)": [0, 0, 0, 0.9, 0.9, 0.9]},
        {"experiment": ["ctrl", "", "", "drug", "", ""], "DOSE": [0, None, None, 0.9, None, None]},
    ],
)
def test_a_column_sets_a_constant(tmp_path, labels):
    data = {"t": 2 * TIMES, "area": areas(1.2) + areas(1.2, 0.9), **labels}
    case = CASE | {"output.plot_format": "pdf"}
    found, _ = fit(data, "model.kappa", case, out=tmp_path)
    assert found["model.kappa"] == pytest.approx(1.2, rel=2e-3)
    assert (tmp_path / "fit_area.pdf").read_bytes().startswith(b"%PDF")
    curves = pd.read_csv(tmp_path / "fit_area.csv").groupby("experiment").last()
    assert list(curves["area"]) == pytest.approx(data["area"][2::3], rel=1e-3)
    assert all(curves["low"] < curves["area"])
    profile = pd.read_csv(tmp_path / "profile_0000.csv").query("curve == 'profile'")
    assert len(profile) >= 9
    assert profile["value"][profile["rise"].idxmin()] == found["model.kappa"]


def test_what_cannot_be_fitted_is_refused():
    data = {"t": TIMES, "area": areas(1.2)}
    with pytest.raises(fstefan.InputError, match=r"\[measures\]"):
        fit(data, "constants.dose", CASE | {"initial.shape": "everywhere"})
    with pytest.raises(fstefan.InputError, match="both 'Dose=0' and 'Dose=1'"):
        fit(data | {"experiment": "aaa", "Dose": [0, 0, 1]}, "model.kappa")
    with pytest.raises(fstefan.InputError, match=r"at least 0.3.*time\.start"):
        fit(data, "model.kappa", CASE | {"time.start": 0.3})


def test_a_wild_guess_on_a_late_clock():
    data = {"t": np.add(TIMES, 1990), "area": areas(0.8, -2)}
    case = CASE | {"time": {"start": 1990, "end": 1990.6}, "constants.Dose": -30000}
    found, warnings = fit(data, "constants.Dose", case)
    assert found["constants.dose"] == pytest.approx(-2, rel=0.01)
    assert "letter case" not in " ".join(warnings)


@pytest.mark.parametrize("geometry", ["plane", "axisymmetric"])
def test_a_radial_profile_of_another_field(geometry):
    """A Gaussian spreads as the heat equation says."""
    r, t = (each.ravel() for each in np.meshgrid(np.linspace(0, 2.4, 9), (0.2, 0.5)))
    spread = 1 + 4 * 0.7 * t
    exact = 50 * np.exp(-(r**2) / spread) / spread ** (1 if geometry == "plane" else 1.5)
    case = {
        "domain": {
            "geometry": geometry,
            "spacing": 0.1,
            "height": 10 if geometry == "plane" else 5,
        },
        "initial": {"shape": "everywhere"},
        "fields": {"c": "everywhere"},
        "c": {"density": "50*exp(-r^2)", "diffusivity": 1},
    }
    found, _ = fit({"t": t, "r": r, "density": exact, "field": "c" * 18}, "c.diffusivity", case)
    assert found["c.diffusivity"] == pytest.approx(0.7, rel=0.01)


@pytest.mark.parametrize(
    ("replicates", "words"), [(4, "more than the replicates differ"), (1, "runs with time")]
)
def test_a_wrong_model_is_owned_up_to(replicates, words):
    times = tuple(np.linspace(0.15, 1.5, 10))
    t, right = np.tile(times, replicates), np.tile(areas(1.2, 0, times), replicates)
    noise = 0.06 * np.random.default_rng(1).standard_normal(t.size)
    _, warnings = fit({"t": t, "area": np.minimum(right, right[4]) + noise}, "model.kappa")
    assert words in warnings[0]
    assert "intervals assume the model" in warnings[0]
    _, warnings = fit({"t": t, "area": right + noise}, "model.kappa")
    assert "model misses" not in " ".join(warnings)
