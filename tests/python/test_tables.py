"""Observations as instruments, spreadsheets and Python hold them."""

import io
from functools import cache

import numpy as np
import pandas as pd
import pytest
import tifffile
from experiments import distances

import fstefan

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

CASE = {
    "model": {"kappa": 2, "growth": 1.3},
    "domain": {"width": 12, "height": 12, "spacing": 0.15},
    "initial": {"shape": "disc", "radius": 2, "density": "0.5*(1 - r^2/4)"},
    "units": {"time": "h", "length": "mm"},
}
HOURS = np.arange(1, 7) / 2


@cache
def true_areas():
    simulation = fstefan.Simulation(CASE, "cpu", threads=1)
    return np.array([simulation.advance(t) or simulation.series["area"][-1] for t in HOURS])


def fitted(data, case=CASE, tolerance=2e-3):
    """Returns the warnings, once the data have given kappa."""
    result = fstefan.fit({**case, "model.kappa": 1}, data, "model.kappa", backend="cpu", threads=1)
    assert result["estimates"]["model.kappa"]["value"] == pytest.approx(2, rel=tolerance)
    return " ".join(text for text in result["warnings"] if " alone; three or more" not in text)


def table(folder, head, row, foot=""):
    rows = [
        row.format(
            **{"t": t, "a": a, "k": k + 1, "low": 0.98 * a, "high": 1.02 * a, "um2": a * 1e6},
            **{"min": int(60 * t), "days": t / 24, "h": int(t), "m": int(60 * t) % 60},
        )
        for k, (t, a) in enumerate(zip(HOURS, true_areas(), strict=True))
    ]
    (folder / "data.csv").write_text("\n".join([head, *rows, foot]))
    return folder / "data.csv"


@pytest.mark.parametrize(
    ("head", "row", "warning"),
    [
        ("Time (h),Area (mm²)", "{t},{a}", ""),
        ("Time (min),Area [µm^2]", "{min},{um2}", "from min to h"),
        ("time_days,area_um2", "{days},{um2}", "from um2 to mm^2"),
        ("Time in minutes;Area / sq. microns", "{min};{um2}", "converted"),
        ("Time..min.,Area..mm2.", "{min},{a}", "from min to h"),
        ("Minutes,TotalArea", "{min},{a}", "'TotalArea' is read as area"),
        ("t,area\nmin,um2", "{min},{um2}", "from min to h"),
        ("# run 4\n# t (min) area (mm2)", "{min} {a}", "from min to h"),
        ("# t area\n# [min] [mm2]", "{min},{a}", "from min to h"),
        ("t (frames),area", "{t},{a}", "'frames', which cannot be converted"),
        ("time,area", "{h:02}:{m:02},{a}", "hours:minutes"),
        ("time (mm:ss),area", "{min}:00,{a}", "minutes:seconds"),
        ("time,area", "0 days {h:02}:{m:02}:00,{a}", ""),
        ("time,area", "00d{h:02}h{m:02}m,{a}", ""),
        ("Time,Elapsed,Area", "1{h}:{m:02},{t},{a}", "not fitted: 'Time'"),
        ("Time:,9:30\nUser:,me\n\nt,area", "{t},{a}", ""),
        ("a: 1\n" * 9 + "Date\tElapsed\tArea", "3/4/2024 9:30\t{t}\t{a}", "'Date'"),
        ("well,t,area", "SD{k},{t},{a}", "the column 'well' is read as experiment"),
        ("#,t,area", "{k},{t},{a}", "'#'"),
        ("t,area,,", "{t},{low},{a},{high}", "replicates"),
        ("t,area,,", "{t},{a},0.3,3", "not fitted: number 3 (unnamed), number 4"),
        ("t,area,area", "{t},{low},{high}", ""),
        ("t,area_1,Area rep 2,area_sd", "{t},{low},{high},1", "'area_sd'"),
        ("Slice,Total Area,%Area,Time", "{k},{a},9,{t}", "'Slice', '%Area'"),
    ],
)
def test_a_table_gives_the_same_fit_in_any_form(head, row, warning, tmp_path):
    said = fitted(table(tmp_path, head, row), tolerance=5e-3)
    assert warning in said if warning else not said


@pytest.mark.parametrize(
    ("head", "row", "foot"),
    [
        (" ,Label,Area,Time", "{k},,{a},{t}", "7,Mean,22,1.75\n8,SD,6.2,1.2\n9,Max,29,3"),
        ("t,area", "{t},{a}", ",\nAverage,22\nStd. dev.,6.2\nSEM,2"),
    ],
)
def test_rows_of_statistics_are_passed_over(head, row, foot, tmp_path):
    assert "statistics" in fitted(table(tmp_path, head, row, foot))


@pytest.mark.parametrize(
    ("head", "row", "message"),
    [
        ("Plate 1\nDate\tElapsed\tB2", "3/4/2024\t{t}\t{a}", "'Date', 'Elapsed', 'B2'; .* 'area'"),
        ("t,Wound area", "{t},{a}", "'Wound area'; .* 'area' .that occupied"),
        ("Frame,Area", "{k},{a}", "'Frame', 'Area'; a column 't'"),
        ("time,area", "2024-03-04 {h}:{m:02},{a}", "no date"),
    ],
)
def test_an_ambiguous_table_says_what_to_change(head, row, message, tmp_path):
    with pytest.raises(fstefan.InputError, match=message):
        fitted(table(tmp_path, head, row))


def test_a_unit_that_the_case_lacks_is_named(tmp_path):
    case = {**CASE, "units": {}}
    assert "no units.time" in fitted(table(tmp_path, "t (min),area", "{t},{a}"), case)


def test_pixels_are_converted_by_their_size():
    mask = np.hypot(*np.mgrid[-19.5:20, -19.5:20]) < 8
    case = {**CASE, "domain": {}, "initial": {"shape": "file", "file": mask, "pixel_size": 0.3}}
    simulation = fstefan.Simulation(case, "cpu")
    simulation.advance(2)
    t, area = simulation.series["t"][20::5], simulation.series["area"][20::5]
    assert "0.09" in fitted({"t": t, "Area (px)": area / 0.09}, case, 0.01)


@pytest.mark.parametrize("rows", [[0], [1], [2, 3], [5]])
@pytest.mark.parametrize("blank", [0, -1, 144])
def test_a_lost_frame_is_left_out(rows, blank):
    areas = true_areas().copy()
    areas[rows] = blank
    assert f"t = {HOURS[rows[0]]:g} on line" in fitted({"t": HOURS, "area": areas}, tolerance=5e-3)


def test_a_wild_value_is_named():
    areas = true_areas() * [1, 1, 3, 1, 1, 1]
    assert "t = 1.5 on line 4" in fitted({"t": HOURS, "area": areas}, tolerance=1)


def test_masks_of_a_stack_may_have_a_channel_and_a_lost_frame(tmp_path):
    masks = np.array([field[::-1] < 0 for field in distances(CASE, HOURS)], np.uint8)
    masks[1] = 0
    stack = np.stack([1 - masks, masks], 1)
    tifffile.imwrite(tmp_path / "a.tif", stack, imagej=True, metadata={"axes": "TCYX"})
    data = {"t": HOURS, "file": [tmp_path / "a.tif"] * 6, "page": range(1, 7)}
    assert "t = 1 on line 3: 'file' is blank" in fitted(data | {"channel": [2] * 6}, tolerance=0.02)
    fitted(data, {**CASE, "initial.channel": 2}, tolerance=0.02)


def test_python_objects_are_read_as_files_are():
    frame = pd.DataFrame({"well": "B2", "Time (min)": 60 * HOURS, "area": true_areas()})
    assert "the column 'well' is read as experiment" in fitted(frame)
    fitted(frame.set_index("Time (min)"))
    fitted(frame.to_dict("records"))
    fitted(frame.to_records())
    fitted(pd.read_csv(io.StringIO(frame.to_csv())))
    fitted({"time": pd.to_timedelta(HOURS, "h"), "area": true_areas().astype(np.float32)})
    fitted({"time": (60 * HOURS).astype("timedelta64[m]"), "area": true_areas()})


def test_missing_values_are_left_out():
    areas = np.where(HOURS == 3, 99, true_areas())
    for column in (
        np.ma.masked_equal(areas, 99),
        pd.Series(areas, dtype="Float64").mask(areas == 99),
        [*areas[:-1], None],
        np.where(areas == 99, np.nan, areas),
    ):
        assert not fitted({"t": HOURS, "area": column})
