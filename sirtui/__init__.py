"""Explore epidemic models in the terminal, or solve them from Python with `simulate`."""

from typing import TYPE_CHECKING

from sirtui.errors import InputError, SolveError
from sirtui.version import __version__

if TYPE_CHECKING:
    from sirtui.api import simulate

__all__ = ["InputError", "SolveError", "__version__", "simulate"]


def __getattr__(name: str) -> object:
    # Loaded on first use, so that `sirtui --help` does not wait for numpy and scipy.
    if name == "simulate":
        from sirtui.api import simulate

        return simulate
    raise AttributeError(f"module 'sirtui' has no attribute {name!r}")
