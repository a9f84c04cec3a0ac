"""Runs one function over many chunks of work, on this machine's cores or on a cluster."""

import os
import signal
import threading
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import BrokenExecutor, Executor, ThreadPoolExecutor
from functools import cache
from itertools import chain, islice
from typing import Any

from sirtui.errors import SolveError
from sirtui.study.ordering import Chunk, Result, in_order


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def map_chunks(
    function: Callable[[Chunk], Result],
    chunks: Iterable[Chunk],
    *,
    scheduler: str | None = None,
    jobs: int | None = None,
    nogil: bool = True,
    deaf: bool = False,
) -> Generator[Result, None, None]:
    """The results in order, with only a few chunks under way at once. Closing the generator drops the rest.

    `function` is module-level and chunks are picklable. Work that holds the GIL (`nogil=False`) goes to processes,
    which take about a second to start, so give it `jobs=1` unless it is long. Compiled work that is `deaf` to
    ctrl+c for long goes to a thread even when there is only one.
    """
    if scheduler is not None:
        from sirtui.study.cluster import map_on_cluster

        yield from map_on_cluster(function, chunks, scheduler)
        return
    jobs = jobs or cores()
    rest = iter(chunks)
    first = list(islice(rest, 2))
    chunks = chain(first, rest)
    if (jobs == 1 or len(first) < 2) and not deaf:
        yield from map(function, chunks)
    elif nogil:
        yield from _on_pool(_threads(jobs, os.getpid()), function, chunks, jobs)
    else:
        yield from _on_processes(function, chunks, jobs)


def _on_pool(pool: Executor, function: Callable[[Chunk], Result], chunks: Iterable[Chunk], jobs: int) -> Any:
    return in_order(
        lambda chunk: pool.submit(function, chunk), lambda future: future.result(), chunks, lambda: 2 * jobs
    )


@cache
def _threads(jobs: int, _process: int) -> Executor:
    """Kept, since starting threads would show in a job of a few milliseconds. A forked process needs its own."""
    return ThreadPoolExecutor(jobs, "chunks")


def _on_processes(function: Callable[[Chunk], Result], chunks: Iterable[Chunk], jobs: int) -> Any:
    import multiprocessing
    from concurrent.futures import ProcessPoolExecutor

    if multiprocessing.current_process().daemon:  # It may have no children.
        yield from map(function, chunks)
        return
    others = set(multiprocessing.active_children())
    pool = ProcessPoolExecutor(jobs, multiprocessing.get_context("spawn"), _follow_parent)
    try:
        yield from _on_pool(pool, function, chunks, jobs)
    except BrokenExecutor:
        raise SolveError("A worker process was stopped, perhaps for lack of memory. Try --jobs 1.") from None
    except BaseException:  # Nobody wants the chunks under way, and stiff ones can take minutes.
        for process in set(multiprocessing.active_children()) - others:
            process.kill()
        raise
    finally:
        pool.shutdown(cancel_futures=True)


def _follow_parent() -> None:
    """Leave ctrl+c to the parent, and do not outlive it."""
    import multiprocessing

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()
