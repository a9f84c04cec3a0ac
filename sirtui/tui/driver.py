"""Textual's driver for Unix terminals, made to survive what SSH and tmux do. It overrides private methods."""

import codecs
import contextlib
import os
import re
import select
import signal
from typing import TYPE_CHECKING, Any, cast

from textual._xterm_parser import XTermParser
from textual.drivers.linux_driver import LinuxDriver

from sirtui.charts.render.ascii import to_ascii_cells

if TYPE_CHECKING:
    from sirtui.tui.terminal_app import TerminalApp

# tmux falls back to this form after a reattach. Its three bytes are not text, and would be read as keys.
_OLD_MOUSE_REPORT = re.compile(rb"\x1b\[M...", re.DOTALL)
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
    def __init__(self, app: "TerminalApp", **options: Any) -> None:
        super().__init__(app, **options)
        self._owner = app
        self._file = cast(Any, _Output())

    def write(self, data: str) -> None:
        if self._owner.look.glyphs == "ascii":
            data = to_ascii_cells(data)
        self._owner.link.count(len(data.encode(errors="replace")))
        super().write(data)

    def run_input_thread(self) -> None:
        parser, decoder = XTermParser(), codecs.getincrementaldecoder("utf-8")("ignore")
        while not self.exit_event.is_set():
            if select.select([self.fileno], [], [], _TICK)[0]:
                try:
                    data = os.read(self.fileno, 4096)
                except BlockingIOError:
                    continue
                except OSError:
                    data = b""
                if not data:
                    self._owner.stop_for(signal.SIGHUP)
                    return
                # To the parser, empty text means the end of input.
                if text := decoder.decode(_OLD_MOUSE_REPORT.sub(b"", data)):
                    for event in parser.feed(text):
                        self.process_message(event)
            for event in parser.tick():
                self.process_message(event)
