"""Against each reference, the graded grid errs at most a quarter more than the uniform one, or
within 1e-6 of it. tests/long.sh runs this."""

import numpy as np
import pytest
from ladders import DIRECTIONS, band_at_t_1, disc_errors, each, ripple_errors, rows

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def check(label, errors_with):
    graded, uniform = np.abs(each(errors_with, ["auto", "off"]))
    print(f"\n| {label} | {uniform.max():.1e} | {np.abs(graded - uniform).max():.1e} |", end="")
    assert np.all(graded <= np.maximum(1.25 * uniform, uniform + 1e-6))


@pytest.mark.parametrize("spacing", [0.01, 2 / 333, 0.003125])
@pytest.mark.parametrize("row", [row for row in rows("tense_discs") if row["t"] == "1"])
def test_a_disc(row, spacing):
    label = "disc: kappa {kappa}, gamma {gamma}, motility {motility}".format(**row)
    check(f"{label}, at {spacing:.3g}", lambda grading: disc_errors(row, spacing, grading))


@pytest.mark.parametrize("spacing", [0.02, 0.01, 0.005])
def test_a_large_ripple(spacing):
    check(f"large ripple, at {spacing}", lambda grading: ripple_errors(spacing, grading))


@pytest.mark.parametrize("spacing", [0.05, 0.025])
@pytest.mark.parametrize("direction", DIRECTIONS)
@pytest.mark.parametrize("row", rows("turned_band"))
def test_a_turned_band(row, direction, spacing):
    truth = np.array([float(row["last_half_width"]), float(row["last_amplitude"])])
    check(
        f"band: kappa {row['kappa']}, {row['waves']} waves, {direction}, at {spacing}",
        lambda grading: band_at_t_1(row, direction, spacing, **{"domain.grading": grading}) - truth,
    )
