"""Hands input to the widgets one event at a time.

Over SSH several keys often arrive at once. Textual would send them all to the widget that has the focus then, though
the first may open a dialog that the rest are meant for.
"""

import asyncio
from collections.abc import Awaitable, Callable
from typing import Any

from textual import events
from textual.app import App
from textual.widget import Widget

# The wait is counted in rounds, not on the clock, so that a stalled machine cannot use it up.
_MOST_ROUNDS = 1000
_ROUNDS_WITHOUT_A_PAUSE = 50
_PAUSE = 0.002
# Under the kitty keyboard protocol these are reported as keys of their own.
_MODIFIERS = {
    *(f"{side}_{name}" for side in ("left", "right") for name in ("shift", "control", "alt", "super", "hyper", "meta")),
    *("iso_level3_shift", "iso_level5_shift", "caps_lock", "num_lock", "scroll_lock"),
}


class TypeAhead:
    def __init__(self, app: App[Any]) -> None:
        self._app = app
        self._events: asyncio.Queue[events.Event] = asyncio.Queue()
        self._undelivered = 0

    @property
    def waiting(self) -> bool:
        """Whether more input has already arrived."""
        return self._undelivered > 0

    def add(self, event: events.Event) -> None:
        if isinstance(event, events.Key) and event.key.rpartition("+")[2] in _MODIFIERS:
            return
        self._undelivered += 1
        self._events.put_nowait(event)

    async def feed(self, deliver: Callable[[events.Event], Awaitable[None]], drained: Callable[[], None]) -> None:
        while True:
            event = await self._events.get()
            is_text = isinstance(event, events.Key) and event.is_printable
            await self.settle(searches_too=not is_text)
            self._undelivered -= 1
            await deliver(event)
            if not self.waiting:
                drained()

    async def settle(self, *, searches_too: bool = True) -> None:
        """Wait until the screen has dealt with every message, and perhaps the palette with its search."""
        for rounds in range(_MOST_ROUNDS):
            await self._app_has_caught_up()
            if not (self._has_messages() or (searches_too and self._is_searching())):
                return
            if rounds >= _ROUNDS_WITHOUT_A_PAUSE:
                await asyncio.sleep(_PAUSE)

    def _has_messages(self) -> bool:
        widgets = self._app.screen.walk_children(Widget, with_self=True)
        return self._app.message_queue_size > 0 or any(map(_is_busy, widgets))

    def _is_searching(self) -> bool:
        return any(job.node is self._app.screen and not job.is_finished for job in self._app.workers)

    async def _app_has_caught_up(self) -> None:
        """An empty queue is not enough, since the app may be waiting in the middle of a message."""
        reached = asyncio.Event()
        if self._app.call_later(reached.set):
            await reached.wait()
        else:
            await asyncio.sleep(0)


def _is_busy(widget: Widget) -> bool:
    return widget.message_queue_size > 0 or not widget.is_mounted
