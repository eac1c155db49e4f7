"""A simulation in memory."""

import math
import threading
from ctypes import POINTER, c_double, c_size_t
from typing import TYPE_CHECKING, NoReturn, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ._inputs import Backend, Case, Precision, case_of, device_of, number_of
from ._library import Handle, InputError, call, encode, library
from ._watch import Watch, warn

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Array: TypeAlias = NDArray[np.float64]


class Simulation:
    """A case, set up at t = 0. It writes no files.

    `backend` is "auto", "opencl" or "cpu", and `device` an OpenCL device's index or part of its
    name. `precision` is "double", "single", or None for the device's best. `threads` is the most
    CPU cores to use, or 0 for all.
    """

    def __init__(
        self,
        case: Case,
        backend: Backend = "auto",
        device: int | str | None = None,
        precision: Precision = None,
        threads: int = 0,
    ) -> None:
        settings = case_of(case)
        opened = device_of(backend, device, precision, threads, settings)
        self._handle = Handle(
            "fs_simulation_create", "fs_simulation_free", settings, opened, parent=opened
        )
        self._lock = threading.RLock()
        self._columns: list[str] = []
        while name := library.fs_simulation_column(self._handle, len(self._columns)):
            self._columns.append(name.decode())
        self._has_outside = "outside_mass" in self._columns
        self._rows = [self._row()]
        self._warnings_told: list[str] = []
        self._pass_on_warnings()

    def __reduce__(self) -> NoReturn:
        raise TypeError(
            "a Simulation cannot be copied or pickled, since its state is on a device; "
            "make another from the same case, or use run and resume"
        )

    def advance(self, t: float, *, progress: bool | None = None) -> None:
        """Step to time `t`, or until the population is extinct or fills the domain.

        After Ctrl-C the simulation is at its last whole step, and can go on.
        """
        end = number_of("t", t)
        start = self.t
        if math.isinf(end):
            raise InputError(f"cannot advance to t = {end}")
        watch = Watch(progress)

        def work() -> None:
            while self._step(end) and watch.monitor(None, self.t - start, end - start, None):
                pass

        try:
            watch.run(work)
        finally:
            self._pass_on_warnings()

    @property
    def t(self) -> float:
        """The present time."""
        return self._value("t")

    @property
    def outcome(self) -> str:
        """One of "running", "extinct", "filled" and "failed"."""
        with self._lock:
            return str(library.fs_simulation_outcome(self._handle).decode())

    @property
    def x(self) -> Array:
        """The places of the arrays' columns."""
        with self._lock:
            return self._value("x_offset") + self._places("nx")

    @property
    def y(self) -> Array:
        """The places of the arrays' rows."""
        return self._places("ny")

    @property
    def u(self) -> Array:
        """A copy of the density, of shape (ny, nx). It is uf where the ground is vacant."""
        return self._field(b"u")

    @property
    def v(self) -> Array:
        """Likewise, of the second species."""
        if not self._has_outside:
            raise AttributeError("there is no v, since the case has no outside.kappa")
        return self._field(b"v")

    @property
    def phi(self) -> Array:
        """A copy of the level set: negative where occupied, and a distance near the front."""
        return self._field(b"phi")

    def field(self, name: str) -> Array:
        """A copy of any field, as `u` is. Where it does not live it has its value on the front."""
        return self._field(encode(name))

    @property
    def fronts(self) -> list[Array]:
        """The curves of the present front, as rows of x and y, with the population on the left."""
        count = c_size_t()
        with self._lock:
            call("fs_simulation_front", self._handle, None, 0, count)
            rows = np.empty((count.value, 3))
            pointer = rows.ctypes.data_as(POINTER(c_double))
            call("fs_simulation_front", self._handle, pointer, len(rows), count)
        return np.split(rows[:, 1:], np.flatnonzero(np.diff(rows[:, 0])) + 1) if len(rows) else []

    @property
    def series(self) -> dict[str, Array]:
        """The columns of series.csv, with a value for the start and for each step."""
        with self._lock:
            return dict(zip(self._columns, np.array(self._rows).T, strict=True))

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the density and the front with matplotlib, on new axes unless `ax` is given."""
        if ax is None:
            try:
                from matplotlib import pyplot
            except ImportError as cause:
                raise ImportError("plot needs matplotlib: pip install matplotlib") from cause
            ax = pyplot.subplots(layout="constrained")[1]
        with self._lock:
            x, y, occupied = self.x, self.y, self.phi < 0
            half = (x[1] - x[0]) / 2
            extent = (x[0] - half, x[-1] + half, y[0] - half, y[-1] + half)
            layers = [("u", self.u, occupied, "viridis")]
            if self._has_outside:
                layers.append(("v", self.v, ~occupied, "pink_r"))
            for name, density, lives, colours in layers:
                shown = np.where(lives, density, np.nan)
                image = ax.imshow(shown, colours, origin="lower", extent=extent)
                ax.figure.colorbar(image, ax=ax, label=name)
            solid = np.isnan(self.phi)
            if solid.any():
                ax.contourf(x, y, solid, levels=[0.5, 1.5], colors="#9c8f7e")
            for curve in self.fronts:
                ax.plot(*curve.T, color="#e8431f", linewidth=1)
            ax.set(xlabel="x", ylabel="y", title=f"t = {self.t:.4g}", facecolor="#f0f0f0")
        return ax

    def _value(self, name: str) -> float:
        value = c_double()
        with self._lock:
            call("fs_simulation_value", self._handle, name.encode(), value)
        return value.value

    def _places(self, count: str) -> Array:
        return np.arange(self._value(count), dtype=np.float64) * self._value("spacing")

    def _row(self) -> list[float]:
        return [self._value(name) for name in self._columns]

    def _field(self, name: bytes) -> Array:
        values = np.empty((int(self._value("ny")), int(self._value("nx"))))
        pointer = values.ctypes.data_as(POINTER(c_double))
        with self._lock:
            call("fs_simulation_field", self._handle, name, pointer, values.size)
        return values

    def _step(self, end: float) -> bool:
        with self._lock:
            before = self._value("steps")
            call("fs_simulation_step", self._handle, end)
            if self._value("steps") == before:
                return False
            self._rows.append(self._row())
            return True

    def _pass_on_warnings(self) -> None:
        told = self._warnings_told
        with self._lock:
            while text := library.fs_simulation_warning(self._handle, len(told)):
                told.append(text.decode(errors="replace"))
                warn(told[-1])
