"""Textual's driver for Unix terminals, made to survive what SSH and tmux do.

This is the only module that uses Textual's private parts: its escape parser, and the driver's output file. If it cannot
be imported, the app runs on Textual's own driver.
"""

import codecs
import contextlib
import os
import re
import select
import signal
from collections.abc import Callable
from typing import Any, cast

from textual._xterm_parser import XTermParser
from textual.drivers.linux_driver import LinuxDriver

# tmux falls back to this form after a reattach. Its three bytes are not text, and would be read as keys.
_OLD_MOUSE_REPORT = re.compile(rb"\x1b\[M...", re.DOTALL)
_MOUSE_OFF = "\x1b[?1000l\x1b[?1003l\x1b[?1015l\x1b[?1006l"
_TICK = 0.05


class _Output:
    """Standard output, which goes quiet once the terminal has gone: a dead writer thread would block the app."""

    def write(self, text: str) -> None:
        data = memoryview(text.encode(errors="replace"))
        with contextlib.suppress(OSError):
            while data:
                try:
                    data = data[os.write(1, data) :]
                except BlockingIOError:
                    select.select([], [1], [])

    def flush(self) -> None:
        """Nothing is held back."""


class SturdyDriver(LinuxDriver):
    def __init__(self, app: Any, **options: Any) -> None:
        """`app` is a `TerminalApp`."""
        super().__init__(app, **options)
        self._file = cast(Any, _Output())
        self._count: Callable[[int], None] = app.link.count
        self._stop_app: Callable[[int], None] = app.stop_for
        self.on_screen = False
        app.terminal = self

    def start_application_mode(self) -> None:
        super().start_application_mode()  # type: ignore[no-untyped-call]
        self.on_screen = True

    def stop_application_mode(self) -> None:
        self.on_screen = False
        self.write(_MOUSE_OFF)  # Off the main thread, Textual leaves the mouse on.
        super().stop_application_mode()

    def write(self, data: str) -> None:
        self._count(len(data.encode(errors="replace")))
        super().write(data)

    def run_input_thread(self) -> None:
        parser = XTermParser()
        decoder = codecs.getincrementaldecoder("utf-8")("ignore")
        while not self.exit_event.is_set():
            if select.select([self.fileno], [], [], _TICK)[0]:
                try:
                    data = os.read(self.fileno, 4096)
                except BlockingIOError:
                    continue
                except OSError:
                    data = b""
                if not data:
                    self._stop_app(signal.SIGHUP)
                    return
                # To the parser, empty text means the end of input.
                if text := decoder.decode(_OLD_MOUSE_REPORT.sub(b"", data)):
                    for event in parser.feed(text):
                        self.process_message(event)
            for event in parser.tick():
                self.process_message(event)
