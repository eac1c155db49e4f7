"""Errors by spacing and by angle. tests/long.sh runs this; it prints the tables of
docs/validation.md, and draws build/convergence.png."""

from fractions import Fraction

import numpy as np
import pytest
from ladders import (
    DIRECTIONS,
    ROOT,
    band_at_t_1,
    disc_errors,
    each,
    example,
    mean_gap,
    order_of,
    ripple_errors,
    rows,
    simulate,
    turned,
)
from matplotlib.figure import Figure

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

DISCS = [row for row in rows("tense_discs") if row["t"] == "1"]
BANDS = rows("turned_band")
EXAMPLES = sorted(path.stem for path in (ROOT / "examples").glob("*.ini"))


def halvings(spacing, count):
    return [spacing / 2**k for k in range(count + 1)]


def show(label, values, form=".1e"):
    print(f"\n| {label} | " + " | ".join(f"{value:{form}}" for value in values) + " |", end="")


@pytest.fixture(scope="module")
def plots():
    figure = Figure(figsize=(10, 4), layout="constrained")
    discs, bands = figure.subplots(1, 2)
    yield discs, bands
    discs.set(title="Discs, and a large ripple", ylabel="error in the front's place")
    bands.set(title="A decaying ripple, by its direction", ylabel="error in the band's half width")
    for axes in (discs, bands):
        if axes.lines:
            spacings, errors = axes.lines[0].get_data()
            slope = 3 * errors[0] * (np.array(spacings) / spacings[0]) ** 2
            axes.loglog(spacings, slope, "k:", label="second order")
            axes.set_xticks(spacings, [f"{spacing:g}" for spacing in spacings])
            axes.set_xticks([], minor=True)
            axes.set(xlabel="spacing")
            axes.legend(fontsize=7, loc="upper left")
    figure.savefig(ROOT / "build/convergence.png", dpi=90)


@pytest.mark.parametrize("row", DISCS)
def test_discs_with_tension_are_second_order(row, plots):
    spacings = halvings(0.05, 4)
    errors = each(lambda spacing: np.abs(disc_errors(row, spacing)).sum(), spacings)
    label = "disc: kappa {kappa}, gamma {gamma}, motility {motility}".format(**row)
    show(label, errors)
    plots[0].loglog(spacings, errors, "o-", label=label)
    assert order_of(spacings, errors) > 1.8
    assert errors[-1] < min(3e-6, errors[-2] / 3)


def test_discs_hold_in_single_precision():
    errors = each(lambda row: np.abs(disc_errors(row, 0.003125, precision="single")).sum(), DISCS)
    show("discs in single precision, spacing 0.003125", errors)
    assert max(errors) < 2e-5


def test_a_disc_stays_round_on_the_finest_grid():
    errors = np.abs(disc_errors(DISCS[0], 0.0015625, threads=0))
    show("disc at spacing 0.0015625: radius, out of round", errors)
    assert errors.sum() < 1e-6


def test_a_large_ripple_has_no_floor(plots):
    spacings = halvings(0.02, 3)
    errors = np.array(each(ripple_errors, spacings))
    early = errors[:, :-1].max(axis=1)  # at t = 3 the reference is good to about 1e-5
    show("large ripple, to t = 2", early)
    show("large ripple, at t = 3", errors[:, -1])
    plots[0].loglog(spacings, early, "s-", label="ripple of amplitude 0.5, to t = 2")
    assert errors[3].max() < errors[2].max() < 3e-5
    assert all(early[1:] < early[:-1] / 1.3)


@pytest.mark.parametrize("row", BANDS)
def test_a_band_is_second_order_at_any_angle(row, plots):
    spacings = halvings(0.1, 3)
    runs = [(direction, spacing) for spacing in spacings for direction in DIRECTIONS]
    truth = np.array([float(row["last_half_width"]), float(row["last_amplitude"])])
    found = np.reshape(each(lambda run: band_at_t_1(row, *run) - truth, runs), (4, 4, 2))
    widths, amplitudes = np.abs(found[..., 0].T), 100 * found[..., 1].T / truth[1]
    for direction, width, amplitude in zip(DIRECTIONS, widths, amplitudes, strict=True):
        label = f"kappa {row['kappa']}, {row['waves']} waves, {direction}"
        show(f"{label}: half width", width)
        show(f"{label}: amplitude, %", amplitude, "+.3f")
        if row is BANDS[-1]:
            plots[1].loglog(spacings, width, "o-", label=f"normal {direction}")
    assert min(order_of(spacings, width) for width in widths) > 1.8
    assert order_of(spacings, np.abs(amplitudes).max(axis=0)) > 1.8
    assert np.abs(amplitudes[:, 2:]).max() < 0.1


@pytest.mark.parametrize(
    "keys",
    [
        {"model.kappa": -0.3, "model.smoothing": 0.2},
        {"model.uf": 0, "model.motility": "u"},
        {"model.kappa": -0.1, "model.gamma": -0.1, "outside.kappa": -0.5},
    ],
    ids=["filtered", "vanishing motility", "two species"],
)
def test_other_models_agree_between_angles(keys):
    row = {**BANDS[0], **{key[6:]: value for key, value in keys.items() if key[:6] == "model."}}
    spacings = halvings(0.1, 3)
    runs = [(direction, spacing) for spacing in spacings for direction in DIRECTIONS[:3]]
    found = np.reshape(each(lambda run: band_at_t_1(row, *run, **keys), runs), (4, 3, 2))
    spreads = np.ptp(found, axis=1).max(axis=1)
    changes = np.abs(np.diff(found, axis=0)).max(axis=(1, 2))
    show(f"{keys}: spread over the angles", spreads)
    show(f"{keys}: change at each halving", changes)
    assert order_of(spacings, spreads) > 1
    assert order_of(spacings[1:], changes) > 1


def ending(case, spacing):
    """The area and the mass, before the front can vanish, and the largest balance."""
    case = {**case, "domain.spacing": spacing}
    series = simulate(case, float(case["time"]["end"])).series
    return series["area"][-1], series["mass"][-1], np.abs(series["balance"]).max()


@pytest.mark.parametrize("name", EXAMPLES)
def test_an_example_settles(name):
    case = example(name)
    ends = {"wound": 1.5, "scratch": 12, "branching": 100, "substrate": 10, "turing": 4}
    case["time"]["end"] = ends.get(name, case["time"]["end"])
    spacings = halvings(2 * float(Fraction(case["domain"].get("spacing", 5))), 3)
    found = np.array(each(lambda spacing: ending(case, spacing), spacings))
    changes = np.abs(np.diff(found[:, :2], axis=0) / found[-1, :2]).max(axis=1)
    show(f"{name}: area", found[:, 0], ".7g")
    show(f"{name}: mass", found[:, 1], ".7g")
    show(f"{name}: changes, and balance at its own spacing", [*changes, found[1, 2]])
    assert found[1:, 2].max() < 0.01
    if name == "colonies":  # the cusps of a merger are first order
        assert order_of(spacings, found[:, 2]) > 0.8
    else:
        assert changes[-1] < changes[0] / 3


@pytest.mark.parametrize(
    ("name", "middle", "end"), [("tumour", 12, 12), ("porous", 5, 3), ("colonies", 8, 1.5)]
)
def test_a_turned_example_settles_on_the_same_front(name, middle, end):
    case = example(name)
    level_set = case["initial"].get("level_set", "r - 2 - 0.6*cos(5*theta)")

    def front(run):
        angle, spacing = run
        start = {"initial.shape": "formula", "initial.level_set": turned(level_set, middle, angle)}
        curves = simulate({**case, **start, "domain.spacing": spacing}, end).fronts
        return [((curve - middle) @ [1, 1j]) * np.exp(-1j * angle) for curve in curves]

    spacings = halvings(0.1, 3)
    fronts = each(front, [(angle, spacing) for spacing in spacings for angle in (0, 0.3, 0.7)])
    gaps = [max(mean_gap(fronts[k], fronts[k + n]) for n in (1, 2)) for k in range(0, 12, 3)]
    show(f"{name}: mean distance from the front of a turned start", gaps)
    assert all(np.diff(gaps) < 0)
    assert order_of(spacings, gaps) > 1
