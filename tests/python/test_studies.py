import json
import os
import re
import runpy
import signal
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pytest
from experiments import BAND, DISC, TIMES, distances, rough_masks, square
from PIL import Image

import fstefan

ROOT = Path(__file__).parents[2]
TRUTH = {"kappa": 2, "growth": 1.3}
FREE = ["model.kappa", "model.growth"]
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def command(*words):
    program = os.environ.get("FSTEFAN", ROOT / "build/fstefan")
    return json.loads(subprocess.check_output([program, *words, "--json"]))


def test_functions_return_what_the_commands_print(tmp_path):
    case = ROOT / "examples/tension_unstable.ini"
    assert [fstefan.wave(case)] == command("wave", case)
    assert [fstefan.dispersion(case, q=[1, 2])] == command("dispersion", case, "--q", "1,2")
    case = tmp_path / "disc.ini"
    case.write_text(
        "model.kappa=1\ndomain.spacing=0.1\n[initial]\nshape=disc\nradius=2\n[time]\nend=1"
    )
    options = ("--backend", "cpu", "--quantity", "area")
    assert fstefan.converge(case, quantities="area", backend="cpu") == command(
        "converge", case, *options
    )


def test_a_missing_wave_is_none_with_a_warning():
    with pytest.warns(UserWarning):
        assert fstefan.wave({"model": {"kappa": -2}})["speed"] is None


@pytest.mark.parametrize("factors", [(2.5, 2.5), (2.5, 0.4), (0.4, 2.5), (0.4, 0.4)])
def test_clean_masks_of_colonies_that_join_give_the_keys(factors):
    pair = {"shape": "formula", "level_set": "min(hypot(x-5,y-7)-2, hypot(x-10,y-8)-1.7)"}
    data = {"t": TIMES, "file": [field < 0 for field in distances(square(TRUTH, pair, 100))]}
    guess = {key: factor * TRUTH[key] for key, factor in zip(TRUTH, factors, strict=True)}
    result = fstefan.fit(square(guess, pair, 100), data, FREE, backend="cpu")
    assert result["converged"]
    values = [estimate["value"] for estimate in result["estimates"].values()]
    assert values == pytest.approx([2, 1.3], rel=0.02)


def test_correlated_roughness_widens_the_intervals():
    case = square(TRUTH, DISC)
    widths = []
    for length in (0.01, 0.2):
        masks = rough_masks(distances(case), np.random.default_rng(0), 0.1, length)
        kappa = fstefan.fit(case, {"t": TIMES, "file": masks}, FREE, backend="cpu")["estimates"][
            FREE[0]
        ]
        assert kappa["low"] < 2 < kappa["high"]
        widths.append(kappa["high"] - kappa["low"])
    assert widths[1] > 2 * widths[0]


def test_profiles_stop_where_the_grid_cannot_hold_the_layer():
    """These data fit a ridge that leads to small diffusivities, where runs are slow and noisy."""
    truth = TRUTH | {"diffusivity": 1}
    masks = rough_masks(distances(square(truth, BAND, 149)), np.random.default_rng(1), 0.12, 0.1)
    guess = square({"kappa": 0.8, "growth": 3.25, "diffusivity": 2.5}, BAND, 149)
    free = [f"model.{key}" for key in truth]
    result = fstefan.fit(guess, {"t": TIMES, "file": masks}, free, backend="cpu")
    for estimate, value in zip(result["estimates"].values(), truth.values(), strict=True):
        assert (estimate["low"] or 0) < value < (estimate["high"] or np.inf)
    assert result["estimates"]["model.diffusivity"]["low"] is None
    assert result["estimates"]["model.diffusivity"]["high"] < 4
    assert any("too thin for domain.spacing" in warning for warning in result["warnings"])
    assert result["runs"] < 400


def test_the_command_fits_inverted_images_of_a_wound_that_closes(tmp_path):
    from PIL import Image

    case = square(TRUTH, {"shape": "hole", "radius": 3, "density": 0.8})
    pages = [Image.fromarray(field[::-1] > 0).convert("L") for field in distances(case)]
    assert not np.any(pages[-1])
    pages[0].save(tmp_path / "stack.tif", save_all=True, append_images=pages[1:])
    rows = [f"{t};stack.tif;{page + 1}".replace(".", ",", 1) for page, t in enumerate(TIMES)]
    (tmp_path / "data.csv").write_text("\n".join(["Time (h);File;Page", *reversed(rows)]))
    keys = [f"{section}.{key}={case[section][key]}" for section in case for key in case[section]]
    keys += ["initial.invert=true", "model.kappa=5"]
    settings = [word for key in keys for word in ("--set", key)]
    result = command("fit", *settings, "--data", tmp_path / "data.csv", "--free", *FREE)
    assert result["estimates"]["model.kappa"]["value"] == pytest.approx(2, rel=0.02)
    assert any("no front" in warning for warning in result["warnings"])


def test_mass_separates_what_areas_cannot():
    case = square({"kappa": 2, "growth": 0}, DISC)
    simulation = fstefan.Simulation(case, "cpu")
    simulation.advance(3)
    data = {name: simulation.series[name][10::4] for name in ("t", "area", "mass")}
    guess = {**case, "model.kappa": 0.8, "initial.density": 0.2}
    result = fstefan.fit(guess, data, ["model.kappa", "initial.density"], backend="cpu")
    for estimate, truth in zip(result["estimates"].values(), (2, 0.5), strict=True):
        assert list(estimate.values()) == pytest.approx([truth] * 3, rel=0.05)


def test_a_mask_of_another_shape_is_named():
    mask = np.hypot(*np.mgrid[-20:20, -20:20]) < 9
    case = {"model.kappa": 1, "initial": {"shape": "file", "file": mask, "pixel_size": 0.2}}
    with pytest.raises(
        fstefan.InputError, match=r"t = 2 .*40 x 30 pixels, but the start has 40 x 40"
    ):
        fstefan.fit(case, {"t": [1, 2], "file": [mask, mask[:30]]}, FREE, backend="cpu")


def test_ctrl_c_keeps_the_best_fit(tmp_path):
    data = {"t": TIMES, "file": [field < 0 for field in distances(square(TRUTH, DISC))]}
    threading.Timer(4, os.kill, (os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt) as caught:
        fstefan.fit(square({"kappa": 5}, DISC, 600), data, FREE, tmp_path, backend="cpu")
    assert not caught.value.result["converged"]
    assert caught.value.result["estimates"]["model.kappa"]["value"] < 5
    assert (tmp_path / "case.ini").exists()


def test_the_manual_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for code in re.findall(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text(), re.S):
        exec(code, names)
    assert (tmp_path / "colony.png").exists()
    assert names["result"]["estimates"]["model.kappa"]["value"] == pytest.approx(2, rel=0.03)


def test_the_example_finds_its_truth(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "argv", ["fit_scratch.py", str(tmp_path)])
    truth = runpy.run_path(str(ROOT / "examples/fit_scratch.py"), run_name="__main__")["TRUTH"]
    rows = np.genfromtxt(tmp_path / "fit/fit.csv", delimiter=",", names=True)
    assert all(row["low"] < x < row["high"] for row, x in zip(rows, truth.values(), strict=True))


@pytest.mark.parametrize("column", ["radius", "volume (mm³)", "volume_nl", "surface (mm2)"])
def test_a_sphere_is_fitted_by_its_size(column):
    days = np.array([1.0, 2, 3, 4])
    radii = 100 * np.exp(0.6 * days / 3)
    volumes = 4 / 3 * np.pi * radii**3
    sizes = {"radius": radii, "volume (mm³)": 1e-9 * volumes, "volume_nl": 1e-6 * volumes}
    case = {
        "constants": {"rate": 0.4},
        "model": {"steady": True, "kappa": 1, "gamma": -1e6, "reaction": "rate"},
        "domain": {"geometry": "axisymmetric", "width": 600, "height": 300, "spacing": 10},
        "initial": {"shape": "disc", "radius": 100},
        "units": {"length": "µm", "time": "day"},
    }
    data = {"t": days, column: sizes.get(column, 4e-6 * np.pi * radii**2)}
    result = fstefan.fit(case, data, "constants.rate", backend="cpu")
    assert result["estimates"]["constants.rate"]["value"] == pytest.approx(0.6, rel=2e-3)
    assert not any("layer" in text for text in result["warnings"])


def test_frames_show_the_whole_section_of_a_body(tmp_path):
    case = {
        "model": {"kappa": 1},
        "domain": {"geometry": "axisymmetric", "width": 6, "height": 3, "spacing": 0.1},
        "initial": {"shape": "disc", "radius": 1, "centre_y": 1.5, "density": "y/3"},
        "time": {"end": 0},
        "output": {"frames": 1, "frame_size": 600},
    }
    fstefan.run(case, tmp_path / "ring", backend="cpu")
    pixels = np.asarray(Image.open(tmp_path / "ring/frames/frame_0000.png").convert("RGB"), float)
    column = pixels[:, 75 + 300]
    (coloured,) = np.nonzero(np.ptp(column, axis=1) > 60)
    section = column[coloured[0] : coloured[-1] + 1]
    assert len(section) == pytest.approx(500, abs=4)
    assert np.abs(section - section[::-1]).mean() < 1


def test_a_constant_of_an_obstacle_is_swept_converged_and_fitted(tmp_path):
    case = tmp_path / "ring.ini"
    case.write_text(
        "constants.pillar=0.9\nmodel.kappa=1\nobstacles.level_set=r - pillar\ntime.end=1\n"
        "output.frames=0\n[domain]\nwidth=4\nheight=4\nspacing=0.1\n"
        "[initial]\nshape=disc\nradius=2.5\ncentre_x=0\ncentre_y=0\ndensity=0.7*(1 - r^2/6.25)"
    )
    options = ("--backend", "cpu", "--out", tmp_path / "sweep")
    runs = command("sweep", case, "--vary", "constants.pillar=0.9,1.23", *options)
    assert runs[0]["area"] - runs[1]["area"] > np.pi / 4 * (1.23**2 - 0.9**2)
    area = fstefan.converge(case, quantities="area", backend="cpu")["quantities"]["area"]
    assert area["values"] == pytest.approx([runs[0]["area"]] * 3, rel=2e-3)
    data = {"t": [1], "area": [runs[1]["area"]], "mass": [runs[1]["mass"]]}
    estimate = fstefan.fit(case, data, ["constants.pillar"], backend="cpu")["estimates"]
    assert estimate["constants.pillar"]["value"] == pytest.approx(1.23, rel=1e-3)
