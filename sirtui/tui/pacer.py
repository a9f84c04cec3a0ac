"""Keeping the screen current on a slow link, by drawing no more than the link can carry."""

import asyncio
import time
from collections.abc import Callable

_BYTES_A_SECOND = 110_000  # 1 Mbit/s, less what SSH and TCP add.
_ALLOWED_LAG = 0.04
_SEPARATE_KEYS = 0.045  # A held key repeats faster than this.


class Link:
    """How far behind a slow link would be with the bytes sent so far. The real speed cannot be seen through sshd."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self.clock = clock
        self._clear_at = 0.0

    def count(self, size: int) -> None:
        self._clear_at = max(self._clear_at, self.clock()) + size / _BYTES_A_SECOND

    def lag(self) -> float:
        return max(self._clear_at - self.clock(), 0.0)

    def forget(self) -> None:
        self._clear_at = 0.0


class FramePacer:
    """Calls `draw` at once for a single change, and for a stream of them as often as the link allows."""

    def __init__(self, draw: Callable[[], object], link: Link) -> None:
        self._draw = draw
        self._link = link
        self._asked_at = -1.0
        self._waiting: asyncio.TimerHandle | None = None

    def request(self) -> None:
        now = self._link.clock()
        if now - self._asked_at >= _SEPARATE_KEYS:
            self._link.forget()
        self._asked_at = now
        wait = self._link.lag() - _ALLOWED_LAG
        if wait <= 0:
            self._draw_now()
        elif self._waiting is None:
            self._waiting = asyncio.get_running_loop().call_later(wait, self._draw_now)

    def _draw_now(self) -> None:
        if self._waiting is not None:
            self._waiting.cancel()
            self._waiting = None
        self._draw()
