"""Forked workers, copies, and the settings of a cluster."""

import copy
import multiprocessing
import os
import subprocess
import sys
import warnings

import pytest
from experiments import DISC, square

import fstefan

CASE = square({"kappa": 1}, DISC)
inherited = []


def area_in_child(backend):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        simulation = inherited.pop() if backend is None else fstefan.Simulation(CASE, backend)
        simulation.advance(1)
    return simulation.series["area"][-1], " ".join(str(warning.message) for warning in caught)


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_a_forked_worker_never_waits_for_opencl():
    expected = area_in_child("opencl")[0]
    inherited.append(fstefan.Simulation(CASE, "opencl"))
    with multiprocessing.get_context("fork").Pool(1) as pool:
        for backend in ("opencl", None):
            with pytest.raises(fstefan.SolverError, match="spawn"):
                pool.apply_async(area_in_child, [backend]).get(60)
        area, said = pool.apply_async(area_in_child, ["auto"]).get(60)
    assert area == pytest.approx(expected, rel=1e-9)
    assert "the CPU path is taken" in said
    assert area_in_child(None)[0] == expected


@pytest.mark.parametrize("way", [copy.copy, copy.deepcopy])
def test_a_simulation_is_not_copied(way):
    with pytest.raises(TypeError, match="cannot be copied"):
        way(fstefan.Simulation(CASE, "cpu"))


@pytest.mark.parametrize("setting", [{"OMP_PROC_BIND": "true"}, {"OMP_PLACES": "cores"}])
def test_no_thread_is_pinned(setting):
    script = (
        "import ctypes, numpy, os; ctypes.CDLL('libgomp.so.1');"
        "import fstefan; kept = fstefan.Simulation({'model.kappa': 1});"
        "print(min(len(os.sched_getaffinity(int(k))) for k in os.listdir('/proc/self/task')))"
    )
    cores = subprocess.check_output([sys.executable, "-c", script], env=os.environ | setting)
    assert int(cores) == len(os.sched_getaffinity(0))
