"""Images and outlines as cameras, microscopes and editors save them."""

import io
import struct
import warnings
import zlib

import numpy as np
import pytest
import tifffile
from PIL import Image, ImageOps

import fstefan

ROWS, COLUMNS = np.mgrid[:80, :100]
DISC = np.uint8(255) * (np.hypot(COLUMNS - 32.8, ROWS - 26.2) < 13.3)


def start(file, **keys):
    """The simulation, and its warnings."""
    initial = {"shape": "file", "file": file, "pixel_size": 0.15, **keys}
    return started({"model.kappa": 1, "initial": initial})


def started(case):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        simulation = fstefan.Simulation(case, "cpu", threads=1)
    return simulation, " ".join(str(warning.message) for warning in caught)


def shows(file, picture=DISC, **keys):
    """Returns the warnings, once the file has given the picture."""
    simulation, said = start(file, **keys)
    np.testing.assert_allclose(simulation.phi, start(picture[::-1] > 0)[0].phi, atol=0.02)
    return said


def numbered(k):
    return np.roll(DISC, 4 * k, axis=1)


@pytest.mark.parametrize("ending", ["jpg", "png", "tif"])
@pytest.mark.parametrize("orientation", range(1, 9))
def test_a_turned_image_is_read_upright(ending, orientation, tmp_path):
    path, exif = tmp_path / f"a.{ending}", Image.Exif()
    exif[0x0112] = orientation
    Image.fromarray(DISC).save(tmp_path / "shown.png", exif=exif)
    if ending == "tif":
        tifffile.imwrite(path, DISC, extratags=[(0x0112, "H", 1, orientation)])
    else:
        Image.fromarray(DISC).save(path, exif=exif, quality=98)
    shows(path, np.array(ImageOps.exif_transpose(Image.open(tmp_path / "shown.png"))))


def test_a_png_may_give_its_orientation_after_its_pixels(tmp_path):
    stream, exif = io.BytesIO(), Image.Exif()
    exif[0x0112] = 6
    Image.fromarray(np.rot90(DISC)).save(stream, "png")
    chunk = b"eXIf" + exif.tobytes()[6:]
    chunk = struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk))
    (tmp_path / "a.png").write_bytes(stream.getvalue()[:-12] + chunk + stream.getvalue()[-12:])
    shows(tmp_path / "a.png")


@pytest.mark.parametrize("colours", [1, 3])
@pytest.mark.parametrize("kind", [np.uint8, np.uint16, np.float32])
@pytest.mark.parametrize("planes", ["contig", "separate"])
@pytest.mark.parametrize("alpha", ["unassalpha", "assocalpha"])
def test_what_is_erased_in_a_tiff_is_vacant(colours, kind, planes, alpha, tmp_path):
    white = 1 if kind == np.float32 else np.iinfo(kind).max
    drawn = DISC if alpha == "assocalpha" else DISC | numbered(10)
    samples = np.stack([drawn > 0] * colours + [COLUMNS < 50], 0 if planes == "separate" else 2)
    options = {"photometric": "rgb" if colours == 3 else "minisblack", "planarconfig": planes}
    tifffile.imwrite(
        tmp_path / "a.tif", (samples * white).astype(kind), extrasamples=[alpha], **options
    )
    shows(tmp_path / "a.tif")


def test_a_dark_drawing_on_a_clear_ground_is_alike_in_png_and_tiff(tmp_path):
    for name in ("a.png", "a.tif"):
        Image.fromarray(np.dstack([0 * DISC, DISC])).save(tmp_path / name)
        assert "transparent" in shows(tmp_path / name, ~DISC)


@pytest.mark.parametrize(
    ("axes", "options"),
    [
        ("TCYX", {"imagej": True}),
        ("TCYX", {"imagej": True, "truncate": True, "byteorder": ">"}),
        ("ZCYX", {"imagej": True}),
        ("TCYX", {"ome": True}),
        ("CTYX", {"ome": True}),
        ("CTYX", {}),
        ("TCYX", {"truncate": True}),
    ],
)
def test_a_stack_gives_the_frame_and_channel(axes, options, tmp_path):
    path = tmp_path / "a.tif"
    stack = np.array([[numbered(2 * frame + k) for k in range(2)] for frame in range(5)])
    stack = stack.swapaxes(0, 1) if axes == "CTYX" else stack
    tifffile.imwrite(path, stack, photometric="minisblack", metadata={"axes": axes}, **options)
    assert not shows(path, numbered(5), page=3, channel=2)
    assert "initial.channel" in shows(path, stack.reshape(-1, 80, 100)[3], page=4)
    with pytest.raises(fstefan.InputError, match="it has 5 frames"):
        start(path, page=6, channel=1)
    with pytest.raises(fstefan.InputError, match="channel is 3, but it has 2"):
        start(path, channel=3)


def test_slices_are_named(tmp_path):
    stack = np.array([numbered(k) for k in range(12)]).reshape(2, 3, 2, 80, 100)
    tifffile.imwrite(tmp_path / "a.tif", stack, imagej=True, metadata={"axes": "TZCYX"})
    assert "3 slices" in shows(tmp_path / "a.tif", numbered(7), page=2, channel=2)


def test_a_stack_that_is_cut_short_is_refused(tmp_path):
    path = tmp_path / "a.tif"
    tifffile.imwrite(path, np.array([DISC] * 5), imagej=True, truncate=True)
    path.write_bytes(path.read_bytes()[:-5000])
    shows(path, page=4)
    with pytest.raises(fstefan.InputError, match="not a readable"):
        start(path, page=5)


def test_thumbnails_are_not_pages(tmp_path):
    with tifffile.TiffWriter(tmp_path / "a.tif") as file:
        for k in range(2):
            file.write(DISC[::4, ::4], subfiletype=1, metadata=None)
            file.write(numbered(k), metadata=None)
    assert "has 2 pages" in shows(tmp_path / "a.tif")
    shows(tmp_path / "a.tif", numbered(1), page=2)


@pytest.mark.parametrize("name", ["a.png", "a.tif", "a.jpg", "grey.tif"])
def test_a_channel_may_be_a_colour(name, tmp_path):
    colours = np.dstack([numbered(9), DISC, numbered(12)])
    if name == "grey.tif":
        tifffile.imwrite(tmp_path / name, colours, photometric="minisblack", planarconfig="contig")
        assert "initial.channel" in shows(tmp_path / name, numbered(9))
    else:
        options = {"quality": 100, "subsampling": 0} if name == "a.jpg" else {}
        Image.fromarray(colours).save(tmp_path / name, **options)
    shows(tmp_path / name, channel=2)


@pytest.mark.parametrize("name", ["a.tif", "a.png", "a.jpg", "a.ome.tif", "turned.tif"])
def test_oblong_pixels_keep_their_shape(name, tmp_path):
    path, rows = tmp_path / name, DISC[::2]
    if name == "a.ome.tif":
        tifffile.imwrite(path, rows, metadata={"PhysicalSizeX": 0.65, "PhysicalSizeY": 1.3})
    elif name == "turned.tif":
        tifffile.imwrite(path, rows.T, resolution=(10 / 3, 20 / 3), extratags=[(0x0112, "H", 1, 5)])
    else:
        Image.fromarray(rows).save(path, dpi=(254, 127))
    simulation, said = start(path)
    assert simulation.phi.shape == (81, 101)
    assert simulation.series["area"][0] == pytest.approx(np.pi * (13.3 * 0.15) ** 2, rel=0.015)
    assert "oblong" in said


@pytest.mark.parametrize("progressive", [False, True])
def test_a_jpeg_is_read_unless_pixels_are_missing(progressive, tmp_path):
    path = tmp_path / "a.jpg"
    Image.fromarray(DISC).save(path, quality=98, progressive=progressive)
    whole = path.read_bytes()
    path.write_bytes(whole.replace(b"\xff\xdb", b"junk\xff\xdb", 1))
    assert "extraneous" in shows(path)
    path.write_bytes(whole[:-2])
    shows(path)
    last_scan = whole.rindex(b"\xff\xda")
    for end in (last_scan, (last_scan + len(whole)) // 2):
        path.write_bytes(whole[:end])
        with pytest.raises(fstefan.InputError, match="not a readable"):
            start(path)


def test_floats_are_a_mask_unless_they_go_below_zero():
    assert not shows(DISC[::-1] / 255)
    shows(DISC[::-1].astype(np.float32))
    shows(DISC[::-1] - 9.0, threshold=0)
    assert "masked" in shows(np.ma.array((DISC | numbered(10))[::-1], mask=COLUMNS > 50))


SQUARES = [[(x, y), (x + 2, y), (x + 2, y + 2), (x, y + 2)] for x, y in [(1, 1), (7, 1), (4, 7)]]


def listed(header, row="{x},{y}", between=""):
    blocks = [
        "".join(row.format(x=x, y=y, n=n, k=k) + "\n" for k, (x, y) in enumerate(square))
        for n, square in enumerate(SQUARES)
    ]
    return header + "\n" + between.join(blocks)


def side_by_side(header):
    rows = [",".join(f"{x},{y}" for x, y in row) for row in zip(*SQUARES, strict=True)]
    return "\n".join([header, *rows, ",,7,2,,"])


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (listed("roi,x,y", "{n},{x},{y}"), ""),
        (listed("X\tY\tLabel", "{x}\t{y}\tcell {n}"), ""),
        (listed("id,x,y,z", "{n},{x},{y},0"), ""),
        (listed("# id x y", "{n} {x} {y}"), ""),
        (listed("colony,x,y", "c{n},{x},{y}"), "'colony' changes"),
        (listed("vertex,x,y", "{k},{x},{y}"), "'vertex' changes"),
        (listed("curve,x,y,Value", "{n},{x},{y},{x}{y}"), "'Value' are passed over"),
        (listed("x,y", between="\n"), "3 outlines"),
        (listed("x,y", between="\n").replace("\n", "\r\r\n"), "3 outlines"),
        (listed("x,y", between="NaN,NaN\n"), "3 outlines"),
        (listed("x,y", between="x,y\n"), "3 outlines"),
        (listed("", "{x} {y}", between="# next\n"), "3 outlines"),
        ("x,y\n" + "".join(f"{x},{y}\n" for s in SQUARES for x, y in [*s, s[0]]), "3 outlines"),
        (listed("roi,x (µm),y (µm)", "{n},{x}000,{y}000"), "converted from µm to mm"),
        (side_by_side("X,Y,X,Y,X,Y"), ""),
        (side_by_side("x1,y1,x2,y2,x3,y3"), ""),
        (side_by_side("a_x,a_y,b_x,b_y,c_x,c_y"), ""),
    ],
)
def test_several_outlines_stay_apart(text, warning, tmp_path):
    (tmp_path / "a.dat").write_bytes(text.encode())
    initial = {"shape": "file", "file": tmp_path / "a.dat"}
    case = {"model.kappa": 1, "domain.spacing": 0.05, "units.length": "mm", "initial": initial}
    simulation, said = started(case)
    assert simulation.series["area"][0] == pytest.approx(12, rel=1e-3)
    assert len(simulation.fronts) == 3
    assert warning in said if warning else not said


def test_an_outline_with_other_columns_lists_them(tmp_path):
    (tmp_path / "a.xy").write_text(listed("east,north"))
    with pytest.raises(fstefan.InputError, match="'east', 'north'"):
        start(tmp_path / "a.xy", pixel_size=None)


def test_a_density_may_have_any_ending(tmp_path):
    (tmp_path / "u.dat").write_text("0.2 0.2\n0.2 0.2\n")
    assert start(DISC > 0, density=tmp_path / "u.dat")[0].u.max() == pytest.approx(0.2)
