"""The kernel as machine code, made from the very functions that run without numba, so that their results agree.

Those functions therefore keep to what both can do: they make no arrays, index one axis at a time, and use only
numbers, `math`, the tuples of `layout` and the stand-ins of `plain`. Reach this module through `jit_policy.compiled`.
"""

from types import FunctionType
from typing import Any, get_args, get_type_hints

import numba
import numpy as np

from sirtui.solve import numba_support
from sirtui.solve.stochastic import driver, gillespie, network_events, plain, rng, sprint, switching, tau_leap
from sirtui.solve.stochastic.layout import Batch, Graph, Plan, Scratch

_FOR_EVERY_EVENT = (
    gillespie.apply,
    gillespie.note_peaks,
    rng.exponential,
    network_events.transmit,
    network_events.move_on,
)


def _type_of(layout: type) -> Any:
    fields = (get_args(hint)[1:] for hint in get_type_hints(layout, include_extras=True).values())
    types = [
        numba.types.Array(getattr(numba, entry), axes, "C") if axes else getattr(numba, entry) for entry, axes in fields
    ]
    return numba.types.BaseTuple.from_types(types, layout)


def _entry_point() -> Any:
    swaps: dict[Any, Any] = {
        plain.Word: np.uint64,
        plain.prepare: numba_support.prepare,
        plain.evaluate: numba_support.evaluate,
    }

    def swapped(value: Any) -> Any:
        if isinstance(value, plain.Word):
            return np.uint64(value)
        if isinstance(value, list):
            return np.array(value)
        return swaps.get(value, value) if isinstance(value, FunctionType | type) else value

    for module in (
        rng,
        switching,
        network_events,
        gillespie,
        sprint,
        tau_leap,
        driver,
    ):  # Each uses only those before it.
        scope: dict[str, Any] = {}
        for value in vars(module).values():
            if isinstance(value, FunctionType) and value.__module__ == module.__name__:
                scope["__name__"] = module.__name__
                swaps[value] = numba_support.helper(FunctionType(value.__code__, scope))
                swaps[value].targetoptions["forceinline"] = value in _FOR_EVERY_EVENT
        scope.update({name: swapped(value) for name, value in vars(module).items()})
    signature = numba.int64(*map(_type_of, (Plan, Scratch, Graph, Batch)), numba.int64, numba.int64)
    return numba_support.kernel(signature)(FunctionType(driver.advance.__code__, scope))


advance = _entry_point()
