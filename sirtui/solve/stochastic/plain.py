"""The few things that differ when the kernel runs as plain Python. `compiled` swaps each for numba's."""

import math
from typing import Any


class Word(int):
    """An unsigned 64-bit number. Sums and products are masked, since Python's do not wrap around."""


def prepare(factory: Any, p: Any, _table: Any, constants: Any) -> None:
    try:
        constants[0] = factory(p, None)
    except (ArithmeticError, ValueError):
        constants[0] = lambda t, y: math.sqrt(-1)


def evaluate(_factory: Any, t: float, y: Any, constants: Any, out: Any) -> None:
    try:
        out[:] = constants[0](t, y)
    except (ArithmeticError, ValueError):
        out[:] = [math.nan] * len(out)
