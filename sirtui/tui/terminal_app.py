"""The base of the app: it behaves well on any terminal, and when the terminal goes away."""

import asyncio
import contextlib
import gc
import os
import signal
import threading
from collections.abc import Callable, Sequence
from typing import Any

from textual import events
from textual.app import App
from textual.driver import Driver
from textual.filter import LineFilter, Monochrome, NoColor
from textual.screen import Screen

from sirtui.charts.render.terminal_style import TerminalStyle
from sirtui.tui.canvas import Canvas
from sirtui.tui.pacer import FramePacer, Link
from sirtui.tui.theming import textual_theme

_COLOURLESS = (NoColor(),)
_GRACE = 3.0  # Seconds that a stuck job or terminal may delay the exit after a signal.


class TerminalApp(App[None]):
    def __init__(self, look: TerminalStyle, **options: Any) -> None:
        self.look, self.link = look, Link()
        super().__init__(**options)
        self.animation_level = "none"
        self._unpainted: dict[Canvas, None] = {}
        self._shut_down = False
        self._stop_signal = 0
        self._adopt_theme()

    def run_in_terminal(self) -> int:
        """Run until the user quits. The answer is the exit status: 1 after a crash, 128 + its number after a signal."""
        numbers = [getattr(signal, name) for name in ("SIGHUP", "SIGTERM", "SIGINT") if hasattr(signal, name)]
        before = [signal.signal(number, lambda caught, _: self.stop_for(caught)) for number in numbers]
        try:
            self.run()
        finally:
            self._shut_down_once()
            for number, handler in zip(numbers, before, strict=True):
                signal.signal(number, handler)
        return 128 + self._stop_signal if self._stop_signal else self.return_code or 0

    def on_shutdown(self) -> None:
        """Save what must not be lost. It is called once, however the app ends: quit, crash, signal or hang-up."""

    def stop_for(self, number: int) -> None:
        """End the app because of a signal. Safe in a signal handler and from any thread."""
        if self._stop_signal:
            return
        self._stop_signal = number
        watchdog = threading.Timer(_GRACE, self._abandon)
        watchdog.daemon = True
        watchdog.start()
        if self._loop is not None:
            with contextlib.suppress(RuntimeError):  # The loop has already closed.
                self._loop.call_soon_threadsafe(self._stop)

    def set_look(self, look: TerminalStyle) -> None:
        """Change theme or glyphs. Rows hold roles, so they take new colours by themselves; new glyphs need new rows."""
        self.look = look
        self._adopt_theme()
        self.refresh_css(animate=False)
        for screen in self.screen_stack:
            screen.refresh()

    def pacer(self, draw: Callable[[], object]) -> FramePacer:
        def guarded() -> None:  # A timer's exception would otherwise only be logged.
            try:
                draw()
            except Exception as error:
                self._handle_exception(error)

        return FramePacer(guarded, self.link)

    def paint_soon(self, canvas: Canvas) -> None:
        if not self._unpainted:
            asyncio.get_running_loop().call_soon(self._paint)
        self._unpainted[canvas] = None

    def is_showing(self, screen: Screen[Any]) -> bool:
        """Whether the screen is on a real terminal, laid out, and has no dialog over it."""
        ready = self._running and not (self._exit or self.is_headless or self._batch_count or screen._layout_required)
        return ready and self.screen_stack[-1:] == [screen]

    def get_driver_class(self) -> type[Driver]:
        if os.name == "nt":
            return super().get_driver_class()
        from sirtui.tui.driver import SturdyDriver

        return SturdyDriver

    def get_line_filters(self) -> Sequence[LineFilter]:
        """NO_COLOR takes colour away, where Textual would turn it to greys."""
        if not self.look.colour:
            return _COLOURLESS
        return [one for one in super().get_line_filters() if not isinstance(one, Monochrome | NoColor)]

    def get_theme_variable_defaults(self) -> dict[str, str]:
        return {name: textual_theme(self.look).variables[name] for name in ("muted", "frame", "selection")}

    def on_ready(self) -> None:
        if self._stop_signal:
            self._stop()
        elif not self.is_headless:
            gc.freeze()  # Else each full collection walks all that was imported, and a key waits for it.

    def on_descendant_focus(self, event: events.DescendantFocus) -> None:
        if hasattr(event.widget, "cursor_blink"):
            event.widget.cursor_blink = False

    def _adopt_theme(self) -> None:
        theme = textual_theme(self.look)
        self.register_theme(theme)
        self.theme = theme.name

    def _paint(self) -> None:
        canvases, self._unpainted = self._unpainted, {}
        try:
            frame = "".join([canvas.take_changes() for canvas in canvases])
        except Exception as error:
            self._handle_exception(error)
            return
        if frame and self._driver is not None:
            self._driver.write(f"\x1b[?2026h{frame}\x1b[?2026l" if self._sync_available else frame)
            self._driver.flush()

    def _shut_down_once(self) -> None:
        if not self._shut_down:
            self._shut_down = True
            self.on_shutdown()

    def _stop(self) -> None:
        try:
            self._shut_down_once()
        finally:
            self.exit()

    def _abandon(self) -> None:
        try:
            self._shut_down_once()
            if self._driver is not None and self._running:
                restoring = threading.Thread(target=self._restore_terminal, args=(self._driver,), daemon=True)
                restoring.start()
                restoring.join(0.5)
        finally:
            os._exit(128 + self._stop_signal)

    @staticmethod
    def _restore_terminal(driver: Driver) -> None:
        driver.write(
            "\x1b[?1000l\x1b[?1003l\x1b[?1015l\x1b[?1006l"
        )  # Off the main thread, Textual leaves the mouse on.
        driver.stop_application_mode()
        driver.close()
