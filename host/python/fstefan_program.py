"""Starts the program that a wheel carries. It lies outside the package, so as not to load NumPy."""

import os
import signal
import sys


def main() -> None:
    """Become the program."""
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)  # Python ignores it, which a program inherits
    folder = os.path.join(os.path.dirname(os.path.abspath(__file__)), "fstefan")
    os.environ["LD_ORIGIN_PATH"] = folder  # for the loader, where there is no /proc to ask
    os.execv(os.path.join(folder, "fstefan"), ["fstefan", *sys.argv[1:]])
