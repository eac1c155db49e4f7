"""Maps as a GIS saves them, and measured curves."""

import json
import math

import numpy as np
import pytest
import tifffile
import xarray as xr

import fstefan

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

RANDOM = np.random.default_rng(3)
VALUES = RANDOM.integers(1, 100, (12, 18))  # top row first
GAPS = RANDOM.random(VALUES.shape) < 0.3
GAPS[:4, :5] = True


def geotiff(path, values, no_data=None, step=(10, -10), corner=(500, 900), more=(), **options):
    matrix = np.eye(4)
    matrix[:2, :2] = np.diag(step) if np.ndim(step) == 1 else step
    matrix[:2, 3] = corner
    tags = [(34264, "d", 16, matrix.ravel()), *more]
    tags += [] if no_data is None else [(42113, "s", 0, no_data)]
    tifffile.imwrite(path, values, extratags=tags, metadata=None, **options)
    return path


def start(density="m", backend="cpu", precision=None, **keys):
    case = {
        "model": {"growth": 0},
        "domain": {"width": 18, "height": 12, "spacing": 0.5},
        "initial": {"shape": "everywhere", "density": density},
    }
    keys = {key.replace("__", "."): value for key, value in keys.items()}
    return fstefan.Simulation(case | keys, backend, precision=precision, threads=1)


def pixels(simulation):
    """The density at the pixels' centres, top row first."""
    return simulation.u[1::2, 1::2][::-1]


@pytest.mark.parametrize(
    ("kind", "mark", "text"),
    [
        ("u1", 255, "255"),
        ("u1", 0, "0"),
        ("i2", -9999, "-9999"),
        ("i4", 2**31 - 1, "2147483647"),
        ("f4", -3.4028235e38, "-3.4028234663852886e+38"),
        ("f4", -3.4028235e38, "-3.40282e+38"),
        ("f4", -99.9, "-99.9"),
        ("f4", math.nan, "nan"),
        ("f8", -1.7976931348623157e308, "-1.7976931348623157e+308"),
    ],
)
def test_no_data_is_no_value(tmp_path, kind, mark, text):
    path = geotiff(tmp_path / "m.tif", np.where(GAPS, mark, VALUES).astype(kind), text)
    filled = start("where(isnan(m), 0.5, m)", maps__m=path)
    assert pixels(filled) == pytest.approx(np.where(GAPS, 0.5, VALUES))
    with pytest.raises(fstefan.InputError, match=r"x = .*map m has no value.*NoData.*isnan\(m\)"):
        start(1, maps__m=path, model__capacity="m")


def test_other_ways_to_mark_no_value(tmp_path):
    alpha = np.dstack([VALUES, 255 * ~GAPS]).astype("u1")
    geotiff(tmp_path / "alpha.tif", alpha, photometric="minisblack", extrasamples=[2])
    geotiff(tmp_path / "mask.tif", VALUES.astype("u1"))
    tifffile.imwrite(tmp_path / "mask.tif", ~GAPS, append=True, subfiletype=4, photometric="mask")
    for source in (tmp_path / "alpha.tif", tmp_path / "mask.tif", np.where(GAPS, np.nan, 1)[::-1]):
        assert np.array_equal(pixels(start("isnan(m)", maps__m=source)), GAPS)
    with pytest.warns(UserWarning, match="-9999, which often means NoData"):
        start(1, maps__m=np.where(GAPS, -9999, VALUES))


def test_no_data_is_vacant_in_a_mask(tmp_path):
    disc = np.hypot(*np.mgrid[-20:20, -30:30]) < 9
    mask = disc.astype("i2")
    mask[:8] = -9999
    path = geotiff(tmp_path / "range.tif", mask, "-9999", step=(10, -20))
    initial = {"shape": "file", "file": path, "pixel_size": 1}
    simulation = fstefan.Simulation({"model.kappa": 1, "initial": initial}, "cpu")
    assert simulation.series["area"][0] == pytest.approx(2 * disc.sum(), rel=0.01)


@pytest.mark.parametrize("compression", [None, "zlib"])
@pytest.mark.parametrize("no_data", [None, "255"])
def test_absent_tiles_have_no_value_or_0(tmp_path, compression, no_data):
    tiles = iter([np.full((16, 16), 7, "u1"), None])
    options = {"shape": (12, 18), "dtype": "u1", "tile": (16, 16), "compression": compression}
    path = geotiff(tmp_path / "m.tif", tiles, no_data, **options)
    found = pixels(start("where(isnan(m), 3, m)", maps__m=path))
    assert np.all(found[:, :16] == 7)
    assert np.all(found[:, 16:] == (3 if no_data else 0))


@pytest.mark.parametrize(
    ("stored", "step"),
    [
        (VALUES, (10, -10)),
        (VALUES[::-1], (10, 10)),
        (VALUES[:, ::-1], (-10, -10)),
        (VALUES.T, [[0, 10], [-10, 0]]),
        (VALUES[::-1].T, [[0, 10], [10, 0]]),
        (VALUES[:, ::-1].T, [[0, -10], [-10, 0]]),
    ],
)
def test_north_is_up(tmp_path, stored, step):
    path = geotiff(tmp_path / "m.tif", stored.astype("f4"), step=step)
    assert pixels(start(maps__m=path)) == pytest.approx(VALUES)


def test_what_is_passed_over_is_told(tmp_path):
    scale = '<Item name="SCALE" sample="0" role="scale">0.002</Item>'
    scaled = geotiff(tmp_path / "a.tif", VALUES.astype("i2"), more=[(42112, "s", 0, scale)])
    with pytest.warns(UserWarning, match="scale of 0.002 and an offset of 0"):
        assert pixels(start(maps__m=scaled)) == pytest.approx(VALUES)
    with pytest.warns(UserWarning, match="stretched"):
        start(maps__m=scaled, domain__width=12)
    elsewhere = geotiff(tmp_path / "b.tif", VALUES.astype("i2"), corner=(540, 900))
    with pytest.warns(UserWarning, match="b.tif covers other ground"):
        start(maps__m=scaled, maps__n=elsewhere)
    keys = [(34735, "H", 8, (1, 1, 0, 1, 1024, 0, 1, 2))]
    in_degrees = geotiff(tmp_path / "c.tif", VALUES.astype("i2"), None, (1, -1), (0, 66), keys)
    with pytest.warns(UserWarning, match="in degrees"):
        start(maps__m=in_degrees)


def test_a_channel_is_chosen(tmp_path):
    bands = np.stack([VALUES + 100 * k for k in range(4)]).astype("f4")
    path = geotiff(tmp_path / "m.tif", bands, planarconfig="separate", photometric="minisblack")
    assert pixels(start(maps__m=path, maps__m__channel=3)) == pytest.approx(VALUES + 200)
    with pytest.raises(fstefan.InputError, match="channel is 5, but it has 4"):
        start(maps__m=path, maps__m__channel=5)


@pytest.mark.parametrize("spacing", [0.3, 12 / 7, 3])
@pytest.mark.parametrize("classes", [(11, 41, 90), (0.1, 0.2, 0.7)])
def test_classes_are_not_blended(spacing, classes):
    cover = np.array(classes, "f4")[VALUES % 3]
    every = " + ".join(f"(m == {each})" for each in classes)
    keys = {"maps__m": cover, "domain__spacing": spacing, "domain__height": 12}
    assert np.all(start(every, **keys).u == 1)
    grown = start(1, model__reaction=every, **keys)
    grown.advance(0.5)
    assert grown.u == pytest.approx(1.5, abs=1e-5)


def test_an_esri_grid_is_read(tmp_path):
    head = "NCOLS 18\nNROWS 12\nXLLCENTER 5\nYLLCENTER 5\nCELLSIZE 2,5\nNODATA_VALUE -1\n"
    words = [f"{value},0" for value in np.where(GAPS, -1, VALUES).ravel()]
    path = tmp_path / "m.asc"
    path.write_text(head + "\r\n".join(" ".join(words[k : k + 10]) for k in range(0, 216, 10)))
    filled = start("where(isnan(m), 0, m)", maps__m=path)
    assert pixels(filled) == pytest.approx(VALUES * ~GAPS)
    path.write_text(head + " ".join(words[1:]))
    with pytest.raises(fstefan.InputError, match="18 x 12 pixels has 215 values"):
        start(maps__m=path)


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("m.xyz", "".join(f"{x} {y} 2\n" for y in (9, 8, 7) for x in (1, 2, 3)), "XYZ.*gdal_tr"),
        ("m.csv", "lon,lat,z\n1,5,0\n1,6,1\n2,5,0\n2,6,3\n3,5,0\n3,6,1\n", "XYZ"),
        ("m.nc", "CDF\x01\0\0\0", "NetCDF.*gdal_translate"),
        ("m.grd", "[general]\ncreator=R\n", "gdal_translate"),
        ("m.roi", "Iout\0\0", "mask"),
        ("m.csv", "t,m\n0,1\n1,2\n1,3\n", "lines 3 and 4 give a curve two values"),
        ("m.csv", "x,y\n0,0\n1,0\n2,1\n1,2\n", "outline"),
        ("m.csv", "t,m\n0,1\n1,2\n", "curve of time"),
    ],
)
def test_what_is_no_map_is_refused(tmp_path, name, content, words):
    (tmp_path / name).write_text(content)
    with pytest.raises(fstefan.InputError, match=words):
        start(maps__m=tmp_path / name)


@pytest.mark.parametrize("level_set", ["0.5 - isnan(m)", "-isnan(m)"])
def test_no_data_can_be_the_obstacle(tmp_path, level_set):
    y, x = np.mgrid[0:48, 0:72] / 4
    sea = x + 2 * np.sin(y) > 12
    path = geotiff(tmp_path / "m.tif", np.where(sea, 255, 2).astype("u1"), "255")
    keys = {"obstacles__level_set": level_set, "model__growth": "m", "model__capacity": "m"}
    simulation = start("m/4", maps__m=path, domain__spacing=0.2, **keys)
    simulation.advance(1)
    assert simulation.series["area"][-1] == pytest.approx((~sea).sum() / 16, rel=2e-3)
    density = simulation.series["mass"][-1] / simulation.series["area"][-1]
    assert density == pytest.approx(2 / (1 + 3 * math.exp(-2)), rel=2e-3)


@pytest.mark.parametrize(
    ("array", "cure"),
    [
        (xr.DataArray(VALUES, coords={"y": -np.arange(12), "x": np.arange(18)}), r"sortby\('y'\)"),
        (xr.DataArray(VALUES.T, dims=("lon", "lat")), r"transpose\('lat', 'lon'\)"),
    ],
)
def test_coordinates_that_are_passed_over_are_told(array, cure):
    with pytest.warns(UserWarning, match=cure):
        start(maps__m=array)


PLACES = np.sort(RANDOM.uniform(1, 11, 15))
LEVELS = RANDOM.uniform(0.2, 1, 15)


def curve(folder, head, places=PLACES, row="{0},{1}"):
    rows = [row.format(*pair, k + 1) for k, pair in enumerate(zip(places, LEVELS, strict=True))]
    (folder / "curve.csv").write_text("\n".join([head, *rows]))
    return folder / "curve.csv"


@pytest.mark.parametrize("variable", "xyr")
def test_a_curve_of_place(tmp_path, variable):
    path = curve(tmp_path, f"{variable},density")
    simulation = start(path)
    x, y = np.meshgrid(simulation.x, simulation.y)
    expected = np.interp({"x": x, "y": y, "r": np.hypot(x - 9, y - 6)}[variable], PLACES, LEVELS)
    assert simulation.u == pytest.approx(expected)
    for backend, precision in (("cpu", "single"), ("opencl", "double")):
        keys = {"maps__m": path, "model__reaction": "m", "model__diffusivity": 0}
        grown = start(1, backend, precision, **keys)
        grown.advance(1)
        assert grown.u == pytest.approx(1 + expected, abs=1e-4)


@pytest.mark.parametrize(
    ("head", "row", "unit", "first"),
    [
        ("t,temp", "{0},{1}", 1, 0),
        (",Time (min),temp", "{2},{0},{1}", 60, 0),
        ('"hours" "temp"', '"{2}" {0} {1}', 1, -7.3),
        ("# logger 4\nElapsed;temp;rain", "{0};{1};3", 1, 2020),
    ],
)
def test_a_curve_of_time(tmp_path, head, row, unit, first):
    path = curve(tmp_path, head, (first + PLACES) * unit, row)
    clock = {"time__start": first, "time__end": first + 12, "units__time": "h"}
    simulation = start(1, maps__m=path, model__reaction="0.1*m*u", domain__spacing=0.4, **clock)
    simulation.advance(first + 12)
    integral = np.trapezoid([LEVELS[0], *LEVELS, LEVELS[-1]], [0, *PLACES, 12])
    assert simulation.t == first + 12
    assert simulation.u == pytest.approx(math.exp(0.1 * integral), rel=2e-3)


@pytest.mark.parametrize("first", [-3.25, 2020])
def test_the_clock_only_shifts_a_run(tmp_path, first):
    def run(zero):
        model = {"kappa": 1, "growth": f"1 + (t > {zero}) - 2*({zero + 0.25} < t < {zero + 0.5})"}
        case = {
            "model": model,
            "domain": {"width": 5, "height": 5, "spacing": 0.125},
            "initial": {"shape": "disc", "radius": 1},
            "time": {"start": zero, "end": zero + 1},
            "measures": {"now": "t", "later": "integral(t + 1)/25"},
            "output": {"frames": 3, "frame_size": 100, "plot_format": "svg"},
        }
        fstefan.run(case, tmp_path / str(zero), backend="cpu", threads=1)
        return np.genfromtxt(tmp_path / str(zero) / "series.csv", delimiter=",", names=True)

    usual, shifted = run(0), run(first)
    assert shifted["t"] - first == pytest.approx(usual["t"], abs=1e-7)
    assert shifted["area"] == pytest.approx(usual["area"], rel=1e-6)
    assert shifted["now"] == pytest.approx(shifted["t"])
    assert shifted["later"] == pytest.approx(shifted["t"] + 1, rel=1e-3)
    folder = tmp_path / str(first)
    assert json.loads((folder / "summary.json").read_text())["t"] == first + 1
    assert {path.name for path in folder.glob("*.[sp][vn]g")} == {
        f"{name}.svg" for name in ("series", "fronts", "spectrum")
    }
