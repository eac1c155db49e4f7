"""The errors of converge, against every well-posed reference. tests/long.sh runs this."""

import csv
from pathlib import Path

import numpy as np
import pytest

import fstefan

ROOT = Path(__file__).parents[2]
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

BOWL = "0.2 + 0.6*(1 - r^2/9)"
DISC = {"kappa": 1, "uf": 0.2}
TENSION = {"kappa": -0.5, "uf": 0.1, "gamma": 0.05}
# The model, the start, and the width of a quarter of the domain.
ROUND = {
    "radial_front": {
        "growing_disc": ({"kappa": 1}, {"radius": 3}, 5),
        "shrinking_disc": (
            {"kappa": -0.4, "uf": 0.2, "gamma": 0.1},
            {"radius": 3, "density": f"{BOWL} - 0.1/3"},
            4,
        ),
        "closing_hole": ({"kappa": 1}, {"radius": 2, "density": "1 - exp(2 - r)"}, 8),
    },
    "model_discs": {
        "crowded_disc": ({**DISC, "motility": "u"}, {"radius": 3, "density": BOWL}, 4),
        "allee_disc": (
            {**DISC, "reaction": "4*u*(1-u)*(u-0.3)"},
            {"radius": 3, "density": BOWL},
            4,
        ),
        "invading_disc": (DISC, {"radius": 3, "density": BOWL}, 10),
    },
}


def rows(name):
    with open(ROOT / f"tests/data/{name}.csv") as table:
        return list(csv.DictReader(table))


def excess(case, name, truth, tolerance=None):
    """The stated error over the true one."""
    found = fstefan.converge(case, tolerance, name, backend="cpu")["quantities"][name]
    return found["error"] / abs(found["values"][-1] - truth)


def radii():
    excesses = []
    for table, cases in ROUND.items():
        for row in rows(table):
            model, start, side = cases[row["case"]]
            shape = row["case"].split("_")[1]
            case = {
                "model": model,
                "initial": {"shape": shape, "centre_x": 0, "centre_y": 0, **start},
                "domain": {"width": side, "height": side},
                "time": {"end": row["t"]},
            }
            if row["case"] == "invading_disc":
                case["outside"] = {
                    "kappa": 0.3,
                    "diffusivity": 0.5,
                    "density": "1 - 0.8*exp(3 - r)",
                }
            excesses.append(excess(case, "radius", float(row["radius"])))
    return {"radii": excesses}


def lobes():
    starts = {
        "growing_disc": ({"kappa": 1}, 3, 4, 7, "0.6 - 0.6/9*({})^2"),
        "closing_hole": ({"kappa": 1}, 2, 3, 12, "1 - exp(2 - {})"),
        "opening_hole": (TENSION, 2, 5, 12, "1 - 0.875*exp(2 - {})"),
    }
    excesses = []
    for row in rows("lobes"):
        model, radius, count, side, density = starts[row["case"]]
        start = {"radius": radius, "lobes": count, "amplitude": 0.002}
        start["density"] = density.format(f"r/(1 + 0.002/{radius}*cos({count}*theta))")
        case = {
            "model": model,
            "initial": {"shape": row["case"].split("_")[1], **start},
            "domain": {"width": side, "height": side},
            "time": {"end": row["t"]},
        }
        excesses.append(excess(case, "lobe_amplitude", 0.002 * float(row["relative_amplitude"])))
    return {"lobes": excesses}


def wave_of(row):
    keys = {
        name.replace("_", ".") if "_" in name else f"model.{name}": value
        for name, value in row.items()
        if name not in ("speed", "q", "omega")
    }
    end = min(1, 6 / abs(float(row.get("speed", 1))), 3 / abs(float(row.get("omega", 1))))
    return {**keys, "domain": {"width": 24, "height": 0.4}, "time": {"end": end}}


def is_well_posed(row):
    return fstefan.dispersion(wave_of(row), [60])["omega"][0] < 0


def waves():
    speeds, rates = {}, []
    for table in ("wave_speed", "growth_rate", "model_waves", "two_species_waves"):
        for row in filter(is_well_posed, rows(table)):
            case = wave_of(row)
            if "speed" in row and row["speed"] not in speeds:
                speeds[row["speed"]] = excess(case, "speed", float(row["speed"]))
            if float(row.get("q", 0)) > 1:
                walls = {"height": f"pi/{row['q']}", "bottom": "no-flux", "top": "no-flux"}
                case["domain"].update(walls)
                case["initial"] = {"wavenumber": row["q"], "amplitude": 0.001}
                rates.append(excess(case, "growth_rate", float(row["omega"])))
    return {"speeds": list(speeds.values()), "growth rates": rates}


def test_errors_bound_the_truth_and_are_typically_within_ten_times_it():
    found = radii() | lobes() | waves()
    found["all"] = np.concatenate(list(found.values()))
    for name, excesses in found.items():
        least, median = min(excesses), np.median(excesses)
        print(f"\n{name}: {len(excesses)} cases, least {least:.2g}, median {median:.2g}", end="")
    assert min(found["all"]) >= 1
    assert np.median(found["all"]) <= 10


@pytest.mark.parametrize("name", ["advancing", "tension_unstable"])
def test_a_tolerance_delivers_the_papers_growth_rates(name):
    t, low, high = np.array(
        [
            [float(row[column]) for column in ("t", "x_min", "x_max")]
            for row in rows("planar_front")
            if row["case"] == name and 0.1 <= float(row["t"]) <= 1
        ]
    ).T
    simpson = np.array([1, *[4, 2] * 8, 4, 1])
    truth = np.polyfit(t, np.log(high - low), 1, w=np.sqrt(simpson))[0]
    found = fstefan.converge(ROOT / f"examples/{name}.ini", 1e-4, "growth_rate", backend="cpu")
    rate = found["quantities"]["growth_rate"]
    miss = abs(rate["values"][-1] - truth)
    print(f"\n{name}: off by {miss / abs(truth):.1e} at spacing {found['spacings'][-1]}", end="")
    assert miss <= rate["error"] <= 1e-4 * abs(truth)
