"""Green functions and quasinormal frequencies of static black holes, self-forces and waves.

Units are G = c = 1, and M = 1 unless a lapse says otherwise. The functions take the words of the
``nullcone`` command as keywords.
Bad input raises ``ValueError``, and a run that cannot meet its tolerance raises ``RuntimeError``.
A long call releases the GIL, and Ctrl-C stops it.
"""

from ._compute import green, redshift, reproduce, scattering, self_force
from ._load import load
from ._modes import convergence, direct, frequency, modes, ringdown, tail
from ._native import VERSION as __version__
from ._result import Result
from ._stencil import stencil_weights
from ._sweep import sweep
from ._waves import Observer, flux, radiated, waveform

__all__ = [
    "Observer",
    "Result",
    "__version__",
    "convergence",
    "direct",
    "flux",
    "frequency",
    "green",
    "load",
    "modes",
    "radiated",
    "redshift",
    "reproduce",
    "ringdown",
    "scattering",
    "self_force",
    "stencil_weights",
    "sweep",
    "tail",
    "waveform",
]
