"""Chunks of work on a Dask cluster. Its scheduler runs a chunk again if the worker that had it is lost."""

import contextlib
import logging
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from typing import Any

from sirtui.errors import InputError, SirtuiError, SolveError, printable, quoted
from sirtui.study.chunks import Chunk, Result, in_order

SECONDS_TO_CONNECT, SECONDS_WITHOUT_WORKERS = 2.0, 30.0


def map_on_cluster(function: Callable[[Chunk], Result], chunks: Iterable[Chunk], address: str) -> Iterator[Result]:
    client, slots = _connect(address), 1

    def count_slots() -> int:
        nonlocal slots
        slots = sum(client.nthreads().values())
        return slots

    def wait(future: Any) -> Any:
        staffed = time.monotonic()
        while True:
            with contextlib.suppress(TimeoutError):
                return future.result(timeout=0.5)
            if count_slots():
                staffed = time.monotonic()
            elif time.monotonic() - staffed > SECONDS_WITHOUT_WORKERS:
                raise SolveError(f"The Dask scheduler at {quoted(address)} has no workers.")

    try:
        count_slots()
        yield from in_order(
            lambda chunk: client.submit(_call, _Sealed(function, chunk), pure=False),
            wait,
            chunks,
            lambda: 3 * max(slots, 2),
        )
    except SirtuiError:
        raise
    except (Exception, CancelledError) as error:
        cause = printable(f"{type(error).__name__}: {error}")[:200].rstrip(". ")
        advice = "Its scheduler must stay up, and each worker needs this version of sirtui."
        raise SolveError(f"The Dask cluster at {quoted(address)} failed ({cause}). {advice}") from None
    finally:
        with contextlib.suppress(OSError):
            client.close(timeout=SECONDS_TO_CONNECT)


class _Sealed:
    """Keeps Dask from looking for tasks inside a chunk, and from rebuilding its tuples and dataclasses."""

    def __init__(self, function: Callable[[Any], Any], chunk: object) -> None:
        self.function, self.chunk = function, chunk


def _call(work: _Sealed) -> Any:
    return work.function(work.chunk)


def _connect(address: str) -> Any:
    if not address.strip():  # Dask would start a cluster of its own.
        raise InputError("The scheduler's address is empty. Write it like tcp://host:8786.")
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs the cluster extra, which is: pip install 'dask[distributed]'.") from None
    logging.getLogger("distributed").setLevel(logging.CRITICAL)  # Failures are told in a sentence instead.
    try:
        return Client(address, timeout=SECONDS_TO_CONNECT, set_as_default=False)
    except OSError:
        raise SolveError(f"No Dask scheduler answers at {quoted(address)}. Check that it is running there.") from None
    except (ValueError, TypeError, RuntimeError):
        raise InputError(f"{quoted(address)} is not a scheduler's address. Write it like tcp://host:8786.") from None
