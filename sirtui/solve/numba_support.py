"""What a kernel is written with. This imports numba, so reach modules that use it through `jit_policy.compiled`."""

import contextlib
import inspect
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from llvmlite import ir
from numba.core.caching import FunctionCache
from numba.extending import intrinsic

from sirtui.solve.jit_policy import kernel_folder

Function = TypeVar("Function", bound=Callable[..., Any])


def _numbers_used(function: Any, seen: set[Any]) -> Iterator[float]:
    """The constants that are compiled into a kernel. They may come from modules that are not beside it."""
    seen.add(function)
    names = function.__code__.co_names
    for value in map(function.__globals__.get, names):
        if isinstance(value, int | float):
            yield value
        for callee in map(vars(value).get, names) if inspect.ismodule(value) else [value]:
            if isinstance(callee, numba.core.dispatcher.Dispatcher) and callee.py_func not in seen:
                yield from _numbers_used(callee.py_func, seen)


class _ForgivingCache(FunctionCache):  # type: ignore[misc]
    """A damaged file or a full disk costs a compile, and not the job."""

    def _index_key(self, *arguments: Any) -> Any:
        return *super()._index_key(*arguments), tuple(_numbers_used(self._py_func, set()))

    def load_overload(self, *arguments: Any) -> Any:
        try:
            return super().load_overload(*arguments)
        except Exception:
            with contextlib.suppress(OSError):
                self.flush()
            return None

    def save_overload(self, *arguments: Any) -> None:
        with contextlib.suppress(OSError):
            super().save_overload(*arguments)


def kernel(signature: Any = None) -> Callable[[Function], Function]:
    """An entry point: cached on disk, and free of the GIL. With a signature it is compiled on import."""

    def decorate(function: Function) -> Function:
        dispatcher = numba.njit(nogil=True, error_model="numpy")(function)
        if folder := kernel_folder(Path(inspect.getfile(function))):
            usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
            try:
                dispatcher._cache = _ForgivingCache(function)
            finally:
                numba.config.CACHE_DIR = usual
        if signature is not None:
            dispatcher.compile(signature)
            dispatcher.disable_compile()
        return cast(Function, dispatcher)

    return decorate


def helper(function: Function) -> Function:
    """A function that only kernels call. It counts no references, so it cannot make or return an array."""
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "_nrt": False}
    return cast(Function, numba.njit(error_model="numpy", **options)(function))


def _call_address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    arguments = [
        context.make_array(kind)(context, builder, value).data if isinstance(kind, numba.types.Array) else value
        for kind, value in zip(signature.args[1:], values[1:], strict=True)
    ]
    shape = ir.FunctionType(ir.VoidType(), [argument.type for argument in arguments])
    builder.call(builder.inttoptr(values[0], shape.as_pointer()), arguments)
    return context.get_dummy_value()


def _prepare(_context: Any, address: Any, p: Any, table: Any, constants: Any) -> Any:
    return numba.void(numba.int64, p, table, constants), _call_address


def _evaluate(_context: Any, address: Any, t: Any, y: Any, constants: Any, out: Any) -> Any:
    return numba.void(numba.int64, numba.float64, y, constants, out), _call_address


# For use within kernels, on contiguous arrays of float64 whose lengths nothing checks:
# prepare(routine.prepare, p, table, constants) whenever an input changes, and then, any number of times,
# evaluate(routine.evaluate, t, y, constants, out).
prepare, evaluate = intrinsic(_prepare), intrinsic(_evaluate)
