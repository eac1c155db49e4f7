"""Makes reference values again, by spectral.py. tests/long.sh runs this."""

import numpy as np
import pytest
from ladders import rows
from spectral import EVERYWHERE, Field, solve


def colony(front, length, kappa, is_round=True, others=None, **terms):
    """A dome of cells, which by default grow logistically."""
    terms = {"reaction": lambda s: s.u * (1 - s.u)} | terms
    u = Field(lambda s: 0.7 * (1 - (s.x / front) ** 2), kappa=kappa, **terms)
    return {"u": u, **(others or {})}, front, length, 2, is_round


def disc(length, kappa, others, **terms):
    return colony(2.5, length, kappa, True, others, **terms)


def strip(kappa, others, **terms):
    return colony(2.513, 6, kappa, False, others, **terms)


def food(diffusivity, uptake, **keys):
    return {"c": Field(1, EVERYWHERE, diffusivity, lambda s: -s.u * uptake(s.c), **keys)}


def fed(s):
    return s.u * (2 * s.c - s.u)


CASES = {
    "chemotaxis": disc(14, 1.2, food(1.5, lambda c: c), attraction=lambda s: 4 * s.c),
    "competitor": disc(
        12,
        2,
        {"w": Field(1, EVERYWHERE, 0.5, lambda s: s.w * (1 - s.w - 1.4 * s.u))},
        reaction=lambda s: s.u * (1.5 - s.u - 0.6 * s.w),
    ),
    "current": strip(1, {}, drift=lambda s: 0.8 * (1 + 0.5 * np.sin(3 * s.t)) * np.tanh(s.x)),
    "fast_oxygen": strip(1.5, food(1000, lambda c: 800 * c / (0.2 + c), right=1), reaction=fed),
    "nutrient": disc(
        16, 1.5, food(2, lambda c: 2 * c), reaction=lambda s: s.u * (2 * s.c / (0.5 + s.c) - s.u)
    ),
    "slow_within": disc(
        18, 1.5, food(lambda s: 0.3 if s.occupied else 3, lambda c: 2 * c), reaction=fed
    ),
    "steady_oxygen": strip(
        1.5, food(1, lambda c: 0.8 * c / (0.2 + c), right=1, steady=True), reaction=fed
    ),
    "substrate": disc(
        5,
        1,
        {"s": Field(0, EVERYWHERE, 0, lambda s: 2 * s.u - s.s)},
        diffusivity=lambda s: 0.3 + s.s,
    ),
    "two_in_one_front": disc(
        5,
        0.8,
        {
            "w": Field(
                lambda s: 0.2 * np.cos(np.pi * s.x / 5),
                diffusivity=2,
                reaction=lambda s: 0.5 * s.u - 0.2 * s.w,
                kappa=2,
            )
        },
        reaction=lambda s: s.u * (1 - s.u - s.w) - 0.5 * s.u + 0.2 * s.w,
    ),
}


@pytest.mark.parametrize("row", rows("coupled_fields"), ids=lambda row: row["case"])
def test_coupled_fields(row):
    found = solve(*CASES[row["case"]])
    assert found["front"] == pytest.approx(float(row["front"]), abs=2e-6)
    assert found[row["field"]] == pytest.approx(float(row["at_origin"]), abs=2e-6)


@pytest.mark.parametrize("row", [row for row in rows("tense_discs") if row["motility"] == "1"])
def test_discs_with_tension(row):
    kappa, uf, gamma, t = (float(row[key]) for key in ("kappa", "uf", "gamma", "t"))
    u = Field(
        lambda s: uf - gamma / 1.5 + 0.8 * np.cos(np.pi / 3 * s.x),
        reaction=lambda s: s.u * (1 - s.u),
        kappa=kappa,
        on_front=uf,
        tension=gamma,
    )
    assert solve({"u": u}, 1.5, 2, t)["front"] == pytest.approx(float(row["radius"]), abs=2e-7)
