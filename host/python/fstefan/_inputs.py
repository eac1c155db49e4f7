"""From Python's values to the library's cases, data and devices."""

import io
import math
import numbers
import os
from collections.abc import Iterable, Mapping
from typing import Any, Literal, TypeAlias

import numpy as np

from ._library import Handle, InputError, call, encode, library
from ._watch import warn

Path: TypeAlias = str | os.PathLike[str]
Case: TypeAlias = Path | Mapping[str, Any]
Data: TypeAlias = Path | Mapping[str, Iterable[Any]]
Backend: TypeAlias = Literal["auto", "opencl", "cpu"]
Precision: TypeAlias = Literal["double", "single"] | None


def _text_or_npy(name: str, value: object) -> tuple[str, bytes]:
    """A value as it stands in a file, or else as the bytes of a .npy file."""
    if isinstance(value, str | os.PathLike):
        return os.fspath(value), b""
    if isinstance(value, list | tuple) and all(isinstance(word, str) for word in value):
        return ", ".join(value), b""
    try:
        array = np.asanyarray(value)
    except ValueError as cause:
        raise InputError(f"{name}: {cause}") from None
    if array.dtype.kind not in "biuf" or array.ndim not in (0, 2):
        raise InputError(
            f"{name}: expected a number, text, or a 2-D array of numbers, "
            f"not {type(value).__name__} of {array.dtype} with shape {array.shape}"
        )
    if array.ndim == 0:
        return str(array.item()).lower(), b""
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
    for key in sorted(keys, key=lambda name: not name.lower().startswith("constants.")):
        if keys[key] is None:
            continue
        text, npy = _text_or_npy(key, keys[key])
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


def data_of(data: Data) -> Handle:
    """An fs_data."""
    handle = Handle("fs_data_create", "fs_data_free")
    if isinstance(data, str | os.PathLike):
        call("fs_data_read", handle, encode(data))
        return handle
    try:
        columns = {str(name): list(cells) for name, cells in data.items()}
    except (AttributeError, TypeError):
        raise InputError("the data are a path, or a dict with a list for each column") from None
    if "t" not in columns:
        raise InputError("the data need a column 't'")
    times = [number_of("t", t) for t in columns.pop("t")]
    for name, cells in columns.items():
        if len(cells) != len(times):
            raise InputError(f"'{name}' has {len(cells)} values, but 't' has {len(times)}")
        for t, cell in zip(times, cells, strict=True):
            if cell is None or (isinstance(cell, numbers.Real) and math.isnan(cell)):
                continue
            text, npy = _text_or_npy(f"{name} at t = {t:g}", cell)
            if npy:
                call("fs_data_add_array", handle, t, encode(name), npy, len(npy))
            else:
                call("fs_data_add", handle, t, encode(name), encode(text))
    return handle


def _choice(name: str, value: object, choices: list[str | None]) -> int:
    for index, choice in enumerate(choices):
        if choice == value:
            return index
    raise InputError(f"{name}: {value!r} is not one of {choices}")


def device_of(
    backend: Backend, device: int | str | None, precision: Precision, threads: int
) -> Handle:
    """An fs_device."""
    if not isinstance(threads, int | np.integer) or not 0 <= threads < 2**31:
        raise InputError(f"threads: {threads!r} is not a whole number from 0")
    kind = "opencl" if backend == "auto" and device is not None else backend
    handle = Handle(
        "fs_device_open",
        "fs_device_close",
        _choice("backend", kind, ["auto", "opencl", "cpu"]),
        None if device is None else encode(str(device)),
        _choice("precision", precision, [None, "double", "single"]),
        int(threads),
    )
    if notice := library.fs_device_property(handle, b"notice"):
        warn(notice.decode(errors="replace"))
    if precision is None and library.fs_device_property(handle, b"precision") == b"single":
        warn("the device has no double precision, so single is used")
    return handle
