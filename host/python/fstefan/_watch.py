"""Long calls. They run on a thread of their own, since ctypes would swallow a KeyboardInterrupt
that arrives within a callback. The caller's thread shows progress, warns, and takes Ctrl-C."""

import inspect
import queue
import sys
import threading
import time
import warnings
from collections.abc import Callable


def warn(message: str) -> None:
    """Warn from the first line outside this package."""
    level, frame = 1, inspect.currentframe()
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        level, frame = level + 1, frame.f_back
    warnings.warn(message, UserWarning, stacklevel=level)


def _has_audience() -> bool:
    return sys.stderr is not None and (sys.stderr.isatty() or "ipykernel" in sys.modules)


class Watch:
    """One long call. `progress` is None to show a bar in a terminal or a notebook."""

    def __init__(self, progress: bool | None) -> None:
        self._shows_bar = _has_audience() if progress is None else progress
        self._bar = ""
        self._share = 0.0
        self._stops = False
        self._warnings: queue.SimpleQueue[bytes] = queue.SimpleQueue()

    def monitor(self, _context: object, t: float, end: float, warning: bytes | None) -> bool:
        """An fs_monitor."""
        self._share = t / end if end > 0 else 1.0
        if warning is not None:
            self._warnings.put(warning)
        return not self._stops

    def run(self, work: Callable[[], None]) -> None:
        """Call `work`, which stops when the monitor says so. It has ended when this does."""
        done = threading.Event()
        failures: list[BaseException] = []

        def guarded() -> None:
            try:
                work()
            except BaseException as failure:
                failures.append(failure)
            finally:
                done.set()

        worker = threading.Thread(target=guarded, name="fstefan")
        try:
            worker.start()
            self._follow(done)
        finally:
            self._stops = True
            while worker.ident is not None and not done.is_set():
                try:
                    done.wait()
                except KeyboardInterrupt:
                    continue
            self._draw("")
        self._pass_on_warnings()
        if failures:
            raise failures.pop()

    def _follow(self, done: threading.Event) -> None:
        started = time.monotonic()
        while not done.wait(0.1):
            self._pass_on_warnings()
            if self._shows_bar and time.monotonic() - started > 0.3:
                self._draw(f"[{'#' * int(30 * self._share):30}] {self._share:4.0%}")

    def _draw(self, bar: str) -> None:
        if bar != self._bar:
            sys.stderr.write(f"\r{bar:{len(self._bar)}}" + ("" if bar else "\r"))
            sys.stderr.flush()
            self._bar = bar

    def _pass_on_warnings(self) -> None:
        while not self._warnings.empty():
            self._draw("")
            warn(self._warnings.get().decode(errors="replace"))
