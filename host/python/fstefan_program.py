"""Starts the program that a wheel carries. It lies outside the package, so as not to load NumPy."""

import os
import signal
import sys


def main() -> None:
    """Become the program."""
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)  # Python ignores it, which a program inherits
    program = os.path.join(os.path.dirname(__file__), "fstefan", "fstefan")
    os.execv(program, ["fstefan", *sys.argv[1:]])
