"""Work that is too slow for a keystroke, described as a value so that another process can do it."""

from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Job:
    """A call to a generator that yields ever better results; the last is final.

    The function stands at the top of its module, so that it can be sent to another process. The job can be dropped
    at any yield, so it should yield often. Equal jobs give equal results.
    """

    function: Callable[..., Iterator[Any]]
    args: tuple[Hashable, ...]

    def results(self) -> Iterator[Any]:
        return self.function(*self.args)

    def final_result(self) -> Any:
        last = None
        for result in self.results():
            last = result
        return last
