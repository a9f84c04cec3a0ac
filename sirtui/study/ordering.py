"""Results in the order of their chunks, from a pool or a cluster that finishes them in any order."""

from collections import deque
from collections.abc import Callable, Generator, Iterable
from typing import Any, TypeVar

Chunk = TypeVar("Chunk")
Result = TypeVar("Result")


def in_order(
    submit: Callable[[Chunk], Any], wait: Callable[[Any], Result], chunks: Iterable[Chunk], ahead: Callable[[], int]
) -> Generator[Result, None, None]:
    """Only `ahead()` chunks are under way at once. Closing the generator cancels them."""
    pending: deque[Any] = deque()
    try:
        for chunk in chunks:
            pending.append(submit(chunk))
            while len(pending) > ahead():
                yield wait(pending.popleft())
        while pending:
            yield wait(pending.popleft())
    finally:
        for future in pending:
            future.cancel()
