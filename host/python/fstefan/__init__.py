"""The two-dimensional Fisher-Stefan model: simulation, linear theory, error bars and fits.

A case is the path of a case file, or a dict of its sections, such as
``{"model": {"kappa": 1}, "initial": {"shape": "file", "file": mask}}``. ``initial.file`` and the
densities may be arrays. Row 0 of every array is at y = 0.
"""

from ._library import InputError, SolverError, library
from ._simulation import Simulation
from ._studies import converge, dispersion, fit, resume, run, wave

__all__ = [
    "InputError",
    "Simulation",
    "SolverError",
    "converge",
    "dispersion",
    "fit",
    "resume",
    "run",
    "wave",
]
__version__: str = library.fs_version().decode()
del library
