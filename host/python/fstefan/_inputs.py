"""From Python's values to the library's cases and devices."""

import io
import os
import sys
from collections.abc import Mapping
from typing import Any, Literal, TypeAlias

import numpy as np

from ._library import Handle, InputError, Notifier, call, encode, library
from ._watch import warn

Path: TypeAlias = str | os.PathLike[str]
Case: TypeAlias = Path | Mapping[str, Any]
Backend: TypeAlias = Literal["auto", "opencl", "cpu"]
Precision: TypeAlias = Literal["double", "single"] | None


def _warn_of_axes(name: str, value: Any) -> None:
    """An xarray.DataArray has coordinates, but only its values are read, as rows of rising y."""
    dims = [str(dim) for dim in getattr(value, "dims", ())]
    across = {"x", "lon", "long", "longitude", "easting", "col", "column", "west_east"}
    up = {"y", "lat", "latitude", "northing", "row", "south_north"}
    cure = ""
    if len(dims) == 2 and (dims[0].lower() in across or dims[1].lower() in up):
        cure += f".transpose({dims[1]!r}, {dims[0]!r})"
    for dim in dims:
        places = np.asarray(value.coords[dim]) if dim in value.coords else np.zeros(1)
        if places.dtype.kind in "iuf" and places[0] > places[-1]:
            cure += f".sortby({dim!r})"
    if cure:
        warn(
            f"{name}: an array is read as rows of rising y and columns of rising x, whatever its "
            f"coordinates, so this one is turned or flipped; give it as array{cure}"
        )


def text_or_npy(name: str, value: object) -> tuple[str, bytes]:
    """A value as it stands in a file, or else as the bytes of a .npy file."""
    if isinstance(value, str | os.PathLike):
        return os.fspath(value), b""
    if isinstance(value, list | tuple) and all(isinstance(word, str) for word in value):
        return ", ".join(value), b""
    if {"x", "y"} <= {str(column).lower() for column in getattr(value, "columns", ())}:
        raise InputError(f"{name}: save a table of x and y as CSV, and give its path")
    try:
        array = np.asanyarray(value)
    except ValueError as cause:
        raise InputError(f"{name}: {cause}") from None
    if array.dtype.kind not in "biuf" or array.ndim not in (0, 2):
        raise InputError(
            f"{name}: expected a number, text, or a 2-D array of numbers, "
            f"not {type(value).__name__} of {array.dtype} with shape {array.shape}"
        )
    if array.ndim == 0 and np.ma.is_masked(array):
        raise InputError(f"{name}: the value is masked")
    if array.ndim == 0:
        return str(array.item()).lower(), b""
    _warn_of_axes(name, value)
    if np.ma.is_masked(array) and ("density" in name.lower() or name.lower().startswith("maps.")):
        array = array.astype(np.float64)
    elif np.ma.is_masked(array):
        warn(f"{name}: masked pixels count as vacant")
    stream = io.BytesIO()
    np.save(stream, np.ma.filled(array, np.nan if array.dtype.kind == "f" else 0))
    return "", stream.getvalue()


def case_of(case: Case) -> Handle:
    """An fs_case."""
    handle = Handle("fs_case_create", "fs_case_free")
    if isinstance(case, str | os.PathLike):
        call("fs_case_read", handle, encode(case))
        return handle
    if not isinstance(case, Mapping):
        raise InputError(f"a case is a path or a dict of sections, not {type(case).__name__}")
    keys: dict[str, object] = {}
    for section, content in case.items():
        if isinstance(content, Mapping):
            keys.update({f"{section}.{key}": value for key, value in content.items()})
        else:
            keys[str(section)] = content
    names = ("constants.", "maps.", "fields.")
    for key in sorted(keys, key=lambda name: not name.lower().startswith(names)):
        if keys[key] is None:
            continue
        text, npy = text_or_npy(key, keys[key])
        if npy:
            call("fs_case_set_array", handle, encode(key), npy, len(npy))
        else:
            call("fs_case_set", handle, encode(key), encode(text))
    return handle


def number_of(name: str, value: Any) -> float:
    """As a float, or else an InputError."""
    try:
        return float(value)
    except (TypeError, ValueError):
        raise InputError(f"{name}: {value!r} is not a number") from None


def _choice(name: str, value: object, choices: list[str | None]) -> int:
    for index, choice in enumerate(choices):
        if choice == value:
            return index
    raise InputError(f"{name}: {value!r} is not one of {choices}")


def _print_note(_context: object, note: bytes) -> None:
    if sys.stderr is not None:
        print(f"fstefan: {note.decode(errors='replace')}", file=sys.stderr, flush=True)


_notifier = Notifier(_print_note)


def device_of(
    backend: Backend,
    device: int | str | None,
    precision: Precision,
    threads: int,
    settings: Handle | None,
    runs: float = 1,
) -> Handle:
    """An fs_device, for about that many runs of a case."""
    if not isinstance(threads, int | np.integer) or not 0 <= threads < 2**31:
        raise InputError(f"threads: {threads!r} is not a whole number from 0")
    kind = "opencl" if backend == "auto" and device is not None else backend
    handle = Handle(
        "fs_device_open_for",
        "fs_device_close",
        settings,
        runs,
        _choice("backend", kind, ["auto", "opencl", "cpu"]),
        None if device is None else encode(str(device)),
        _choice("precision", precision, [None, "double", "single"]),
        int(threads),
        _notifier,
        None,
    )
    if notice := library.fs_device_property(handle, b"notice"):
        warn(notice.decode(errors="replace"))
    if precision is None and library.fs_device_property(handle, b"precision") == b"single":
        warn("the device has no double precision, so single is used")
    return handle
