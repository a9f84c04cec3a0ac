"""What it takes to write a rule once, so that it runs both as plain Python and as machine code.

A portable function makes no arrays, raises nothing, and indexes one axis at a time. It uses only numbers, `math`,
named tuples, records, other portable functions, and the stand-ins here, which `numba_support` swaps for its own.
Its arrays are numpy's when it is compiled, and lists when it is plain, since Python is quicker with those.
"""

import math
from collections.abc import Callable
from dataclasses import fields
from functools import cache
from operator import attrgetter
from typing import Annotated, Any, NamedTuple, TypeVar

import numpy as np

# A field of a named tuple says what its entries are and how many axes it has. Records are `Annotated[Any, Class, 1]`.
Whole = Annotated[int, np.int64, 0]
Address = Annotated[Any, np.int64, 0]
Vector = Annotated[Any, np.float64, 1]
Matrix = Annotated[Any, np.float64, 2]
Cube = Annotated[Any, np.float64, 3]
Indices = Annotated[Any, np.int32, 1]
Places = Annotated[Any, np.int64, 1]  # Indices of the same type as a whole number.
IndexTable = Annotated[Any, np.int32, 2]
Words = Annotated[Any, np.uint64, 1]

NONE = -1  # In place of an index.
Parts = TypeVar("Parts")


class Word(int):
    """An unsigned 64-bit number. Sums and products are masked, since Python's do not wrap around."""


class Routine(NamedTuple):
    """Some of a model's expressions, as `llvm_codegen` or `plain_routine` makes them."""

    prepare: Address
    evaluate: Address
    degree_table: Address
    constants: Vector  # What `prepare` works out from the inputs, for `evaluate` to read.


def plain_routine(bind: Callable[[Any], Callable[[Any, Any], Any]]) -> Routine:
    """`bind(p)` gives a function of the day and the states."""
    return Routine(bind, None, None, [None])


def prepare(routine: Routine, p: Any) -> None:
    """Call this whenever an input has changed."""
    try:
        routine.constants[0] = routine.prepare(p)
    except (ArithmeticError, ValueError):
        routine.constants[0] = _undefined


def evaluate(routine: Routine, t: Any, y: Any, out: Any) -> None:
    """Where the arithmetic fails, the results are not finite."""
    try:
        out[:] = routine.constants[0](t, y)
    except (ArithmeticError, ValueError):
        out[:] = [math.nan] * len(out)


def _undefined(_t: float, _y: Any) -> Any:
    raise ArithmeticError


def copy(source: Any, target: Any) -> None:
    """The two have the same length."""
    target[:] = source


def by_reference(parts: Parts) -> Parts:
    """A large named tuple, which compiled code then hands on by its address. It lasts until the caller returns."""
    return parts


@cache
def dtype_of(kind: type) -> np.dtype[Any]:
    """A record is a dataclass of floats, ints and bools. Compiled code sees the same fields in an array."""
    return np.dtype([(field.name, field.type) for field in fields(kind)], align=True)


@cache
def _values_of(kind: type) -> Callable[[Any], Any]:
    return attrgetter(*(field.name for field in fields(kind)))


def as_array(kind: type, records: Any) -> Any:
    """Records as compiled code holds them, from a list of them or a list of lists. An array stays as it is."""
    if isinstance(records, np.ndarray):
        return records
    if records and isinstance(records[0], list):
        return np.array([as_array(kind, row) for row in records])
    return np.array(list(map(_values_of(kind), records)), dtype_of(kind))


def as_objects(kind: type, array: Any) -> list[Any]:
    """The reverse, for plain code."""
    if array.ndim > 1:
        return [as_objects(kind, row) for row in array]
    return [kind(*values) for values in array.tolist()]


def new_records(kind: type, *shape: int) -> Any:
    """An array of records with their default values."""
    records = np.frombuffer(bytearray(_defaults(kind)) * math.prod(shape), dtype_of(kind))
    return records.reshape(shape)


@cache
def _defaults(kind: type) -> bytes:
    return bytes(as_array(kind, [kind()]).tobytes())


def with_lists(parts: Any) -> Any:
    """A named tuple with lists in place of its arrays."""
    return type(parts)(*(part.tolist() if isinstance(part, np.ndarray) else part for part in parts))
