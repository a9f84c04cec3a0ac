"""The kernel as machine code, made from the very functions that run without numba, so that their results agree.

Those functions therefore keep to what both can do: they make no arrays, index one axis at a time, and use only
numbers, `math`, the tuples of `layout` and the stand-ins of `plain`. Reach this module through `compiling.compiled`.
"""

from types import FunctionType
from typing import Any, get_args, get_type_hints

import numba
import numpy as np

from sirtui.solve import kernels
from sirtui.solve.chance import draws, driver, events, leaping, plain, spreading, sprint, switching
from sirtui.solve.chance.layout import Batch, Graph, Plan, Scratch

_FOR_EVERY_EVENT = (events.apply, events.note_peaks, draws.exponential, spreading.transmit, spreading.move_on)


def _type_of(layout: type) -> Any:
    fields = (get_args(hint)[1:] for hint in get_type_hints(layout, include_extras=True).values())
    types = [
        numba.types.Array(getattr(numba, entry), axes, "C") if axes else getattr(numba, entry) for entry, axes in fields
    ]
    return numba.types.BaseTuple.from_types(types, layout)


def _entry_point() -> Any:
    swaps: dict[Any, Any] = {plain.Word: np.uint64, plain.prepare: kernels.prepare, plain.evaluate: kernels.evaluate}

    def swapped(value: Any) -> Any:
        if isinstance(value, plain.Word):
            return np.uint64(value)
        if isinstance(value, list):
            return np.array(value)
        return swaps.get(value, value) if isinstance(value, FunctionType | type) else value

    for module in (draws, switching, spreading, events, sprint, leaping, driver):  # Each uses only those before it.
        scope: dict[str, Any] = {}
        for value in vars(module).values():
            if isinstance(value, FunctionType) and value.__module__ == module.__name__:
                scope["__name__"] = module.__name__
                swaps[value] = kernels.helper(FunctionType(value.__code__, scope))
                swaps[value].targetoptions["forceinline"] = value in _FOR_EVERY_EVENT
        scope.update({name: swapped(value) for name, value in vars(module).items()})
    signature = numba.int64(*map(_type_of, (Plan, Scratch, Graph, Batch)), numba.int64, numba.int64)
    return kernels.kernel(signature)(FunctionType(driver.advance.__code__, scope))


advance = _entry_point()
