"""Work that is too slow for a keystroke, described as a value so that another process can do it."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from importlib import import_module
from typing import Any


@dataclass(frozen=True)
class Job:
    """A call to a generator that yields ever better results; the last is final.

    It is named as `module:function`, so that whoever asks need not import what it needs. It can be dropped at any
    yield, so it should yield often. Equal jobs give equal results.
    """

    function: str
    args: tuple[Hashable, ...]

    def results(self) -> Iterator[Any]:
        module, _, name = self.function.partition(":")
        results: Iterator[Any] = getattr(import_module(module), name)(*self.args)
        return results

    def final_result(self) -> Any:
        result = None
        for result in self.results():  # noqa: B007
            pass
        return result
