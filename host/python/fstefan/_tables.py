"""Observations in memory. They become CSV text, so that the reader of files reads them."""

import datetime
import os
from collections.abc import Iterable, Mapping
from ctypes import c_char_p, c_size_t
from typing import Any, TypeAlias

import numpy as np

from ._inputs import Path, text_or_npy
from ._library import Handle, InputError, call, encode

Data: TypeAlias = Path | Mapping[str, Iterable[Any]] | Iterable[Any]


def _columns_of(data: Any) -> list[tuple[str, list[Any]]]:
    """Of a dict, a data frame, a structured array, or a list of dicts."""
    if any(name is not None for name in getattr(getattr(data, "index", None), "names", ())):
        data = data.reset_index()
    if hasattr(data, "items"):
        return [(str(name), list(cells)) for name, cells in data.items()]
    names = data.dtype.names if isinstance(data, np.ndarray) else getattr(data, "columns", None)
    if names is not None:
        return [(str(name), list(data[name])) for name in names]
    rows = list(data)
    names = dict.fromkeys(name for row in rows for name in row.keys())  # noqa: SIM118
    return [(str(name), [row.get(name) for row in rows]) for name in names]


def _cell_text(name: str, cell: Any, arrays: list[bytes]) -> str:
    if cell is None or cell is np.ma.masked:
        return ""
    if isinstance(cell, datetime.timedelta | np.timedelta64):
        seconds = cell / (
            np.timedelta64(1, "s") if isinstance(cell, np.timedelta64) else datetime.timedelta(0, 1)
        )
        return "" if np.isnan(seconds) else f"{seconds:.6f} s"
    if isinstance(cell, os.PathLike) or np.ndim(cell) > 1:
        text, npy = text_or_npy(name, cell)
        arrays.extend([npy] if npy else [])
        return text or f"@{len(arrays) - 1}"
    if isinstance(cell, np.floating):
        return str(cell.item())
    return "" if str(cell) == "NaT" else " ".join(str(cell).splitlines())


def _line(cells: Iterable[str]) -> str:
    return "\t".join('"' + cell.replace('"', '""') + '"' for cell in cells)


def data_of(data: Data) -> Handle:
    """An fs_data."""
    handle = Handle("fs_data_create", "fs_data_free")
    if isinstance(data, str | os.PathLike):
        call("fs_data_read", handle, encode(data))
        return handle
    try:
        columns = _columns_of(data)
    except (AttributeError, TypeError):
        raise InputError(
            "the data are a path, a data frame, or a dict with a list for each column"
        ) from None
    arrays: list[bytes] = []
    texts = []
    for name, cells in columns:
        if len(cells) != len(columns[0][1]):
            first, others = columns[0]
            raise InputError(f"'{name}' has {len(cells)} values, but '{first}' has {len(others)}")
        try:
            texts.append([name, *(_cell_text(name, cell, arrays) for cell in cells)])
        except ValueError as cause:
            raise InputError(f"'{name}': {cause}") from None
    table = encode("\n".join(map(_line, zip(*texts, strict=True))))
    npys, sizes = (c_char_p * len(arrays))(*arrays), (c_size_t * len(arrays))(*map(len, arrays))
    call("fs_data_read_text", handle, table, npys, sizes, len(arrays))
    return handle
