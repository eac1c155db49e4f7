"""Constants and typed terms that are easy to get wrong."""

import numpy as np
import pytest
from experiments import DISC, square

import fstefan

LOGISTIC = {"model": {"kappa": 1, "reaction": "k*u*(1 - u/K)"}}


def test_constants_that_differ_only_in_case_are_refused():
    with pytest.raises(fstefan.InputError, match="k and K are one name"):
        fstefan.wave({**LOGISTIC, "constants": {"k": 3, "K": 1}})


def test_one_constant_in_two_letter_cases_is_named():
    with pytest.warns(UserWarning, match="constants.k is used in two letter cases"):
        fstefan.Simulation({**LOGISTIC, "constants.k": 1}, "cpu")
    with pytest.warns(UserWarning, match="constants.k is set in two letter cases"):
        fstefan.Simulation({"model.kappa": "k", "constants": {"K": 2, "k": 1}}, "cpu")


@pytest.mark.parametrize(
    ("text", "value"),
    [("np.round(2.5)", 2), ("rint(2.5)", 2), ("numpy.around(3.5)", 4), ("round(2.5)", 3)],
)
def test_halves_round_as_in_their_language(text, value):
    assert fstefan.wave({"model.kappa": text})["kappa"] == value


def test_a_density_below_zero_is_named_when_it_first_falls():
    simulation = fstefan.Simulation(square({"kappa": 1, "reaction": "u*(1-u) - 0.3"}, DISC), "cpu")
    with pytest.warns(UserWarning) as caught:
        simulation.advance(3)
    series = simulation.series
    first = series["t"][np.argmax(series["u_min"] < -1e-5)]
    assert any(
        f"at t = {first:.4g} the density u is below 0" in str(warning.message) for warning in caught
    )


def front_at(t, motility, spacing, **device):
    case = {
        "model": {"kappa": 1, "motility": motility},
        "domain": {"height": 4 * spacing, "spacing": spacing},
        "initial": {"shape": "formula", "level_set": "x - 2.013"},
    }
    simulation = fstefan.Simulation(case, **{"backend": "cpu", **device})
    simulation.advance(t)
    return simulation.series["x_max"][-1]


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_motility_may_jump():
    for device in ({}, {"backend": "opencl", "precision": "single"}):
        assert front_at(2, "u < 0.3 ? 0.1 : 1", 0.025, **device) == pytest.approx(2.594, abs=1e-3)
    for motility, tolerance in [("u < 0.3 ? 1 : 0.01", 1e-3), ("u < 0.3 ? 0.01 : 1", 0.02)]:
        places = [front_at(0.2, motility, spacing) for spacing in (0.025, 0.0125, 0.00625)]
        assert np.ptp(places) < tolerance
