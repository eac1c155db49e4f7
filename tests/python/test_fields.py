"""Further fields and measures, through the package and the commands."""

import re
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from test_studies import command

import fstefan

(MANUAL,) = re.findall(
    r"```ini\n(.*?)```", (Path(__file__).parents[2] / "docs/fields.md").read_text(), re.S
)
CASE = {
    "measures": {"cover": "integral(u > 0.3)"},
    "c": {"reaction": "-eat*u*c", "density": np.ones((4, 4))},
    "model": {"kappa": 1.5, "reaction": "u*(2*c - u)"},
    "constants": {"eat": 2},
    "fields": {"c": "everywhere"},
    "domain": {"width": 6, "height": 6, "spacing": 0.15},
    "initial": {"shape": "disc", "radius": 2, "density": "0.7*(1 - r^2/4)"},
    "time": {"end": 1},
}


def test_a_field_and_a_measure_are_those_of_a_run(tmp_path):
    simulation = fstefan.Simulation(CASE, "cpu")
    simulation.advance(1)
    summary = fstefan.run(
        {**CASE, "output": {"frames": 2, "fields": "npy"}}, tmp_path, backend="cpu"
    )
    assert np.array_equal(simulation.field("c"), np.load(tmp_path / "fields/c_final.npy"))
    assert simulation.series["c_min"][-1] == pytest.approx(simulation.field("c").min())
    assert simulation.series["cover"][-1] == pytest.approx(summary["cover"])
    assert summary["cover"] == pytest.approx(np.sum(simulation.u > 0.3) * 0.15**2, rel=0.05)
    with pytest.raises(fstefan.InputError, match="oxygen"):
        simulation.field("oxygen")


def test_each_panel_has_the_front(tmp_path):
    def front_pixels(show):
        output = {"frames": 1, "frame_size": 300, "show": show}
        fstefan.run({**CASE, "output": output}, tmp_path / show, backend="cpu")
        with Image.open(tmp_path / show / "frames/frame_0000.png") as frame:
            red, green, blue = np.moveaxis(np.asarray(frame.convert("RGB"), int), 2, 0)
        return np.sum((red > 180) & (green < 110) & (blue < 90))

    alone = front_pixels("c")
    assert alone > 300
    assert front_pixels("u c") == pytest.approx(2 * alone, rel=0.3)


def test_a_fit_to_a_threshold_finds_the_constant():
    simulation = fstefan.Simulation(CASE, "cpu")
    data = {"t": [0.25, 0.5, 0.75, 1], "cover": []}
    for t in data["t"]:
        simulation.advance(t)
        data["cover"].append(simulation.series["cover"][-1])
    guess = {**CASE, "constants": {"eat": 0.7}}
    result = fstefan.fit(guess, data, ["constants.eat"], backend="cpu")
    assert result["estimates"]["constants.eat"]["value"] == pytest.approx(2, rel=0.01)


def test_the_manuals_case_converges_and_sweeps(tmp_path):
    case = tmp_path / "case.ini"
    case.write_text(MANUAL)
    found = command("converge", case, "--backend", "cpu")["quantities"]
    assert found["centre"]["error"] < 2e-3
    assert 0 < found["starved"]["values"][-1] < 1
    keys = ("--set", "domain.spacing=0.2", "--set", "output.frames=0", "--backend", "cpu")
    command("sweep", case, *keys, "--vary", "c.diffusivity=1,4", "--out", tmp_path / "sweep")
    table = np.genfromtxt(tmp_path / "sweep/sweep.csv", delimiter=",", names=True)
    assert table["centre"][0] < table["centre"][1]
    assert (tmp_path / "sweep/centre.png").exists()


def test_the_theory_names_the_key_that_it_cannot_take():
    with pytest.raises(fstefan.InputError, match=r"fields\.c"):
        fstefan.wave({"model.kappa": 1, "fields.c": "inside"})
    with pytest.raises(fstefan.InputError, match=r"model\.drift_x"):
        fstefan.dispersion({"model": {"kappa": 1, "drift_x": 0.2}}, q=[1])
