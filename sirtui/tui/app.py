"""The Textual app: it passes events to the session, and the session's picture to the terminal."""

import asyncio
import contextlib
import os
import sys
import threading
from collections.abc import Callable
from functools import partial
from typing import Any

from textual import events
from textual.app import ComposeResult

from sirtui.charts.render.terminal_style import TerminalStyle
from sirtui.errors import InputError
from sirtui.study.job import Job
from sirtui.study.worker import Update
from sirtui.tui import keys
from sirtui.tui.actions.scenario import reload_model
from sirtui.tui.canvas import Canvas
from sirtui.tui.host import Host
from sirtui.tui.paint.screen import Frame, paint
from sirtui.tui.resume import SessionSaver, Snapshot
from sirtui.tui.session import Session
from sirtui.tui.terminal_app import TerminalApp
from sirtui.tui.worker_client import Lane

_SAVE_AFTER, _POLL_MODEL = 0.1, 0.4


class ExplorerApp(TerminalApp):
    TITLE = "sirtui"
    ENABLE_COMMAND_PALETTE = False

    def __init__(
        self, look: TerminalStyle, make_session: Callable[[Host], Session], *, worth_keeping: bool = True
    ) -> None:
        super().__init__(look)
        self.session, self.canvas, self.frame = make_session(self), Canvas(), Frame([], [])
        self._keeper = SessionSaver(None if worth_keeping else self._snapshot())
        self._lanes: dict[str, Lane] = {}
        self._frames = self.pacer(self._draw)
        self._draw_due = self._save_due = self._cannot_save = False
        self._model_seen: tuple[object, ...] = ()

    def compose(self) -> ComposeResult:
        yield self.canvas

    def on_mount(self) -> None:
        sys.setswitchinterval(0.001)  # A key then waits a millisecond at most for a solve in a thread.
        self._draw()
        self._watch_model()

    async def on_event(self, event: events.Event) -> None:
        session = self.session
        if isinstance(event, events.Key):
            self._do(
                partial(keys.press, session, event.character if event.is_printable and event.character else event.key)
            )
        elif isinstance(event, events.Paste):
            self._do(partial(keys.paste, session, event.text))
        elif isinstance(event, events.MouseDown | events.MouseScrollUp | events.MouseScrollDown):
            wheel = isinstance(event, events.MouseScrollUp) - isinstance(event, events.MouseScrollDown)
            self._do(partial(self.frame.point, session, event.screen_x, event.screen_y, wheel))
        elif not isinstance(event, events.MouseEvent):
            await super().on_event(event)

    def on_resize(self) -> None:
        self._do(lambda: None)

    def on_shutdown(self) -> None:
        self.session.interrupt()
        self._save()
        for lane in self._lanes.values():
            lane.close()

    def run_job(self, lane: str, job: Job | None, receive: Callable[[Update], None]) -> None:
        self._lanes.setdefault(lane, Lane(self._from_thread)).run(job, receive)

    def in_background(self, work: Callable[[], None], done: Callable[[], None]) -> None:
        def run() -> None:
            try:
                work()
            except Exception as error:
                self._from_thread(partial(self._handle_exception, error))
            else:
                self._from_thread(done)

        threading.Thread(target=run, daemon=True).start()

    def later(self, seconds: float, callback: Callable[[], None]) -> None:
        asyncio.get_running_loop().call_later(seconds, self._do, callback)

    def _from_thread(self, callback: Callable[[], None]) -> None:
        with contextlib.suppress(RuntimeError):  # The loop has closed.
            if self._loop is not None:
                self._loop.call_soon_threadsafe(self._do, callback)

    def _do(self, action: Callable[[], Any]) -> None:
        """Act, then draw once for everything that has arrived by then."""
        if self._exit:
            return
        try:
            action()
        except Exception as error:
            self._handle_exception(error)
        if not self._draw_due:
            self._draw_due = True
            asyncio.get_running_loop().call_soon(self._request_frame)

    def _request_frame(self) -> None:
        self._draw_due = False
        self._frames.request()

    def _draw(self) -> None:
        self.frame = paint(self.session, self.size.width, self.size.height)
        self.canvas.show(self.frame.rows)
        if not self._save_due:
            self._save_due = True
            asyncio.get_running_loop().call_later(_SAVE_AFTER, self._save)

    def _snapshot(self) -> Snapshot:
        session = self.session
        return Snapshot(session.playing or session.scenario, tuple(session.pins), session.view_key)

    def _save(self) -> None:
        self._save_due = False
        try:
            self._keeper.keep(self._snapshot())
        except InputError as error:
            if not self._cannot_save and not self._shut_down:
                self._do(partial(self.session.say, f"--resume will not work. {error}", "warning"))
            self._cannot_save = True

    def _watch_model(self) -> None:
        path, seen = self.session.scenario.model.path, self._model_seen
        with contextlib.suppress(OSError):  # An editor may be between removing the file and writing it.
            status = os.stat(path) if path else None
            self._model_seen = (path, status.st_mtime_ns, status.st_size) if status else ()
        if seen[:1] == (path,) and seen != self._model_seen:
            self._do(partial(reload_model, self.session))
        asyncio.get_running_loop().call_later(_POLL_MODEL, self._watch_model)
