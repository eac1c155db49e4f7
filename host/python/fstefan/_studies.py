"""Whole runs, theory and fits. Each returns what the command of its name prints with --json."""

import ctypes
import json
from collections.abc import Iterable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ._inputs import Backend, Case, Path, Precision, case_of, device_of, number_of
from ._library import NO_SOLUTION, Error, InputError, Monitor, check, encode, library
from ._tables import Data, data_of
from ._watch import Watch, warn

Result: TypeAlias = dict[str, Any]


def _answer(name: str, *arguments: object) -> tuple[int, Error, Result]:
    text, error = ctypes.c_void_p(), Error()
    try:
        status = getattr(library, name)(*arguments, text, error)
        return status, error, json.loads(ctypes.string_at(text)) if text else {}
    finally:
        library.fs_text_free(text)


def _theory(name: str, *arguments: object) -> Result:
    status, error, result = _answer(name, *arguments)
    if status == NO_SOLUTION:
        warn(str(error))
    else:
        check(status, error, result or None)
    return result


def _watched(name: str, progress: bool | None, *arguments: object) -> Result:
    watch = Watch(progress)
    found: Result = {}

    def work() -> None:
        status, error, result = _answer(name, *arguments, Monitor(watch.monitor), None)
        found.update(result)
        check(status, error, result or None)

    try:
        watch.run(work)
    except KeyboardInterrupt as interrupt:
        vars(interrupt)["result"] = found or None
        if "estimates" in found:
            interrupt.args = (f"the best fit so far is {found['estimates']}",)
        raise
    return found


def _listed(texts: str | Iterable[str]) -> list[str]:
    return [texts] if isinstance(texts, str) else list(texts)


def _texts(texts: str | Iterable[str]) -> tuple[object, int]:
    encoded = [encode(str(text)) for text in _listed(texts)]
    return (ctypes.c_char_p * len(encoded))(*encoded), len(encoded)


def run(
    case: Case,
    out: Path,
    *,
    force: bool = False,
    backend: Backend = "auto",
    device: int | str | None = None,
    precision: Precision = None,
    threads: int = 0,
    progress: bool | None = None,
) -> Result:
    """Simulate a case, write its results in the folder `out`, and return its summary.

    `force` overwrites results that are there. Ctrl-C leaves a checkpoint for `resume`. The device
    is chosen as for a `Simulation`.
    """
    settings = case_of(case)
    opened = device_of(backend, device, precision, threads, settings)
    return _watched("fs_run", progress, settings, opened, encode(out), force)


def resume(
    out: Path,
    end: float | None = None,
    *,
    backend: Backend = "auto",
    device: int | str | None = None,
    precision: Precision = None,
    threads: int = 0,
    progress: bool | None = None,
) -> Result:
    """Go on from the checkpoint in `out`, to the run's own end or to `end`."""
    changes = case_of({"time.end": end})
    opened = device_of(backend, device, precision, threads, None)
    return _watched("fs_resume", progress, encode(out), changes, opened)


def wave(case: Case) -> Result:
    """The travelling wave of a case's model. Where there is none, its numbers are None."""
    return _theory("fs_case_wave", case_of(case))


def dispersion(case: Case, q: ArrayLike | None = None) -> Result:
    """The growth rates of ripples on that wave, at wave numbers `q`: by default 0 to 10."""
    try:
        values = np.linspace(0, 10, 101) if q is None else np.array(q, dtype=np.float64).ravel()
    except (TypeError, ValueError):
        raise InputError(f"q: {q!r} is not a list of numbers") from None
    pointer = values.ctypes.data_as(ctypes.POINTER(ctypes.c_double))
    return _theory("fs_case_dispersion", case_of(case), pointer, values.size)


def converge(
    case: Case,
    tolerance: float | None = None,
    quantities: str | Iterable[str] = (),
    *,
    backend: Backend = "auto",
    device: int | str | None = None,
    precision: Precision = None,
    threads: int = 0,
    progress: bool | None = None,
) -> Result:
    """Put error bars on numbers of a case's summary, from runs at three spacings.

    With a relative `tolerance`, the spacing is halved until the errors meet it.
    """
    wanted = 0.0 if tolerance is None else number_of("tolerance", tolerance)
    settings = case_of(case)
    opened = device_of(backend, device, precision, threads, settings, runs=10)
    return _watched("fs_converge", progress, settings, *_texts(quantities), wanted, opened)


def fit(
    case: Case,
    data: Data,
    free: str | Iterable[str] = (),
    out: Path | None = None,
    *,
    each: str | Iterable[str] = (),
    force: bool = False,
    backend: Backend = "auto",
    device: int | str | None = None,
    precision: Precision = None,
    threads: int = 0,
    progress: bool | None = None,
) -> Result:
    """Estimate the `free` keys, each "section.key" or "section.key=low:high", with 95% intervals.

    The keys in `each` have one value an experiment. With neither, the case is only scored.
    `data` is a CSV file, or a dict or data frame of its columns, in which "file" and "density" may
    hold arrays. `out` gets the best case and pictures. After Ctrl-C, the KeyboardInterrupt's
    `result` has the best fit so far.
    """
    if isinstance(free, dict) or isinstance(each, dict):
        raise InputError("free is a list, such as ['model.kappa', 'model.growth=0.1:10']")
    separate = [str(text).partition("=") for text in _listed(each)]
    keys = [*_listed(free), *(f"{key}[*]{sign}{bounds}" for key, sign, bounds in separate)]
    inputs = (case_of(case), data_of(data), *_texts(keys))
    opened = device_of(backend, device, precision, threads, inputs[0], runs=30)
    folder = None if out is None else encode(out)
    return _watched("fs_fit", progress, *inputs, opened, folder, force)
