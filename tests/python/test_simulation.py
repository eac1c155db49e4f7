import ctypes
import gc
import os
import signal
import subprocess
import sys
import threading
import time

import numpy as np
import pytest
from experiments import square

import fstefan

DISC = square({"kappa": 1}, {"shape": "disc", "radius": 3, "density": 0.5})


@pytest.mark.parametrize("backend", ["cpu", "opencl"])
def test_a_simulation_equals_a_run(backend, tmp_path):
    simulation = fstefan.Simulation(DISC, backend)
    simulation.advance(3)
    fstefan.run({**DISC, "output": {"frames": 2, "fields": ["npy"]}}, tmp_path, backend=backend)
    assert simulation.t == 3
    assert np.array_equal(simulation.u, np.load(tmp_path / "fields/u_final.npy"))
    assert np.array_equal(simulation.phi, np.load(tmp_path / "fields/phi_final.npy"))
    series = np.genfromtxt(tmp_path / "series.csv", delimiter=",", names=True)
    assert list(simulation.series) == list(series.dtype.names)
    np.testing.assert_allclose(simulation.series["area"], series["area"], rtol=1e-14)
    (front,) = simulation.fronts
    saved = np.loadtxt(tmp_path / "fronts/front_0001.csv", delimiter=",", skiprows=1)
    assert np.array_equal(front, saved[:, 1:])


@pytest.mark.parametrize(
    "form", [np.asarray, np.asfortranarray, lambda a: 7 * a.astype(">i2"), np.ndarray.tolist]
)
def test_arrays_go_in_with_row_0_at_the_bottom(form):
    mask = np.zeros((30, 60), bool)
    mask[2:10, 30:55] = True
    density = np.linspace(0.2, 0.8, 60) * np.ones((30, 1))
    initial = {
        "shape": "file",
        "file": form(mask),
        "pixel_size": np.float32(0.25),
        "density": density,
    }
    simulation = fstefan.Simulation({"model": {"kappa": 1}, "initial": initial}, "cpu")
    mask[:] = False
    assert simulation.u.shape == (len(simulation.y), len(simulation.x)) == (31, 61)
    assert simulation.series["area"] == pytest.approx([200 / 16], rel=0.02)
    assert simulation.u[6, 40] == pytest.approx(density[0, 39:41].mean())
    assert simulation.phi[6, 40] < 0 < simulation.phi[24, 40]


def test_a_run_from_arrays_resumes_and_runs_again(tmp_path):
    mask = np.hypot(*np.mgrid[-20:20, -20:20]) < 9
    case = {**square({"kappa": 1}, {"shape": "file", "file": mask}), "output": {"frames": 0}}
    fstefan.run(case, tmp_path / "a", backend="cpu")
    longer = fstefan.resume(tmp_path / "a", 4, backend="cpu")
    again = fstefan.run(tmp_path / "a/case.ini", tmp_path / "b", backend="cpu")
    assert again["t"] == 4
    assert again["area"] == pytest.approx(longer["area"], rel=1e-3)


def test_two_species_are_drawn():
    case = {**DISC, "outside": {"kappa": "k/2"}, "constants": {"k": 1}}
    simulation = fstefan.Simulation(case, "cpu", precision="single", threads=1)
    simulation.advance(0.5)
    assert simulation.series["outside_mass"][-1] == pytest.approx(
        simulation.v.mean() * 225, rel=0.02
    )
    axes = simulation.plot()
    assert (len(axes.images), len(axes.lines)) == (2, 1)
    assert not hasattr(fstefan.Simulation(DISC, "cpu"), "v")


@pytest.mark.parametrize(
    ("changes", "options", "words"),
    [
        ({"model": {"kapa": 1}}, {}, "did you mean"),
        ({"model": {"kappa": np.ones((2, 2))}}, {}, "does not take an array"),
        ({"model": {"kappa": "1\0x"}}, {}, "null"),
        ({"model": {"kappa": float("nan")}}, {}, "model.kappa"),
        ({"initial.density": np.ones((2, 2, 3))}, {}, "2-D"),
        ({"initial.density": [[1, 2], [3]]}, {}, "initial.density"),
        ({}, {"backend": "cuda"}, "backend"),
        ({}, {"threads": 2**32}, "threads"),
    ],
)
def test_bad_input_names_its_cause(changes, options, words):
    with pytest.raises(fstefan.InputError, match=words):
        fstefan.Simulation({**DISC, **changes}, **{"backend": "cpu", **options})


def test_time_does_not_go_back():
    with pytest.raises(ValueError, match="cannot advance"):
        fstefan.Simulation(DISC, "cpu").advance(-1)


def test_warnings_point_at_the_caller(tmp_path):
    case = {**DISC, "initial.position": 1, "output.frames": 0}
    for call in (fstefan.Simulation, lambda case: fstefan.run(case, tmp_path)):
        with pytest.warns(UserWarning, match="no effect") as caught:
            call(case)
        assert caught[0].filename == __file__


def test_ctrl_c_stops_long_calls_while_other_threads_run(tmp_path, capsys):
    slow = {**DISC, "time": {"end": 3, "max_step": 1e-6}, "output.frames": 0}
    simulation = fstefan.Simulation(slow, "cpu")
    for call in (
        lambda: simulation.advance(3, progress=True),
        lambda: fstefan.run(slow, tmp_path, backend="cpu", progress=True),
        lambda: fstefan.converge(slow, backend="cpu", progress=True),
    ):
        threading.Timer(0.8, os.kill, (os.getpid(), signal.SIGINT)).start()
        started = time.monotonic()
        with pytest.raises(KeyboardInterrupt):
            call()
        assert time.monotonic() - started < 10
        assert "%" in capsys.readouterr().err
    assert 0 < simulation.t == simulation.series["t"][-1] < 3
    simulation.advance(simulation.t + 1e-5)
    assert '"interrupted"' in (tmp_path / "summary.json").read_text()


def test_no_order_of_collection_crashes():
    outcomes = []

    class Mourner:
        def __del__(self):
            try:
                outcomes.append(self.simulation.t)
            except ctypes.ArgumentError:
                outcomes.append(0)

    mourner = Mourner()
    mourner.simulation, mourner.cycle = fstefan.Simulation(DISC), mourner
    del mourner
    gc.collect()
    assert outcomes == [0]
    script = f"import fstefan; s = fstefan.Simulation({DISC}); s.cycle = s; s.advance(0.1)"
    subprocess.run([sys.executable, "-c", script], check=True)
