"""The functions of fstefan.h, their errors, and the lifetime of their objects."""

import ctypes
import os
import weakref
from ctypes import POINTER, c_bool, c_char_p, c_double, c_int, c_size_t, c_void_p
from importlib import resources
from typing import Any

OK, FAILED, BAD_INPUT, NO_SOLUTION = range(4)


class InputError(ValueError):
    """The request was refused, and nothing was written."""


class SolverError(RuntimeError):
    """The device, the disk or the computation failed."""

    result: dict[str, Any] | None = None
    """What had been found by then, if anything."""


class Error(ctypes.Structure):
    """fs_error."""

    _fields_ = (("message", ctypes.c_char * 4096),)

    def __str__(self) -> str:
        return bytes(self.message).decode(errors="replace")


Monitor = ctypes.CFUNCTYPE(c_bool, c_void_p, c_double, c_double, c_char_p)
Notifier = ctypes.CFUNCTYPE(None, c_void_p, c_char_p)

_out = POINTER(c_void_p)
_doubles = POINTER(c_double)
_texts = [POINTER(c_char_p), c_size_t]
_watched = [Monitor, c_void_p, _out]

# These return a status, and take an fs_error last.
_FALLIBLE: dict[str, list[Any]] = {
    "fs_case_create": [_out],
    "fs_case_read": [c_void_p, c_char_p],
    "fs_case_set": [c_void_p, c_char_p, c_char_p],
    "fs_case_set_array": [c_void_p, c_char_p, c_char_p, c_size_t],
    "fs_case_wave": [c_void_p, _out],
    "fs_case_dispersion": [c_void_p, _doubles, c_size_t, _out],
    "fs_device_open_for": [
        c_void_p,
        c_double,
        c_int,
        c_char_p,
        c_int,
        c_int,
        Notifier,
        c_void_p,
        _out,
    ],
    "fs_simulation_create": [c_void_p, c_void_p, _out],
    "fs_simulation_step": [c_void_p, c_double],
    "fs_simulation_value": [c_void_p, c_char_p, _doubles],
    "fs_simulation_field": [c_void_p, c_char_p, _doubles, c_size_t],
    "fs_simulation_front": [c_void_p, _doubles, c_size_t, POINTER(c_size_t)],
    "fs_run": [c_void_p, c_void_p, c_char_p, c_bool, *_watched],
    "fs_resume": [c_char_p, c_void_p, c_void_p, *_watched],
    "fs_converge": [c_void_p, *_texts, c_double, c_void_p, *_watched],
    "fs_data_create": [_out],
    "fs_data_read": [c_void_p, c_char_p],
    "fs_data_read_text": [c_void_p, c_char_p, POINTER(c_char_p), POINTER(c_size_t), c_size_t],
    "fs_fit": [c_void_p, c_void_p, *_texts, c_void_p, c_char_p, c_bool, *_watched],
}
_TEXTUAL: dict[str, list[Any]] = {
    "fs_version": [],
    "fs_device_property": [c_void_p, c_char_p],
    "fs_simulation_outcome": [c_void_p],
    "fs_simulation_warning": [c_void_p, c_size_t],
    "fs_simulation_column": [c_void_p, c_size_t],
}
_RELEASING = "fs_text_free fs_case_free fs_device_close fs_simulation_free fs_data_free"


def _load() -> ctypes.CDLL:
    cores = os.sched_getaffinity(0)
    loaded = ctypes.CDLL(str(resources.files(__package__) / "libfstefan.so"))
    os.sched_setaffinity(0, cores)  # OpenMP may have pinned this thread as it loaded

    def declare(name: str, result: Any, arguments: list[Any]) -> None:
        function = getattr(loaded, name)
        function.restype, function.argtypes = result, arguments

    for name, arguments in _FALLIBLE.items():
        declare(name, c_int, [*arguments, POINTER(Error)])
    for name, arguments in _TEXTUAL.items():
        declare(name, c_char_p, arguments)
    for name in _RELEASING.split():
        declare(name, None, [c_void_p])
    return loaded


library = _load()


def check(status: int, error: Error, result: dict[str, Any] | None = None) -> None:
    """Raise the exception that a status stands for."""
    if status == BAD_INPUT:
        raise InputError(str(error))
    if status != OK:
        failure = SolverError(str(error))
        failure.result = result
        raise failure


def call(name: str, *arguments: object) -> None:
    """Call a function that can fail. ctypes releases the GIL meanwhile."""
    error = Error()
    check(getattr(library, name)(*arguments, error), error)


def encode(text: str | os.PathLike[str]) -> bytes:
    """As a C string."""
    encoded = os.fsencode(text)
    if b"\0" in encoded:
        raise InputError(f"{text!r} has a null character")
    return encoded


def _release(pointer: c_void_p, free: str, _parent: object) -> None:
    address, pointer.value = pointer.value, None
    getattr(library, free)(address)


class Handle:
    """Owns a C object. Its finalizer holds the parent, which is thus always freed later."""

    def __init__(
        self, create: str, free: str, *arguments: object, parent: "Handle | None" = None
    ) -> None:
        self._pointer = c_void_p()
        # At exit another thread may still be using it.
        weakref.finalize(self, _release, self._pointer, free, parent).atexit = False
        call(create, *arguments, self._pointer)

    @property
    def _as_parameter_(self) -> c_void_p:
        # The __del__ of an object in the same dead cycle runs after the finalizer.
        if not self._pointer:
            raise ReferenceError("this object has been garbage collected")
        return self._pointer
