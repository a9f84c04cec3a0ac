"""A small app on the terminal foundations, run by their tests as `python -m tests.tui.demo_app`."""

import sys
import time
from pathlib import Path

from sirtui.errors import InputError
from sirtui.tui.terminal import choose_look, require_terminal

try:
    require_terminal()
except InputError as error:
    sys.exit(str(error))

from textual.containers import Vertical
from textual.screen import ModalScreen
from textual.widgets import Input, OptionList

from sirtui.charts.render.rows import box, styled
from sirtui.charts.theme import load_theme
from sirtui.tui.canvas import Canvas
from sirtui.tui.terminal_app import TerminalApp


class Dialog(ModalScreen):
    DEFAULT_CSS = "Dialog { align: center middle; } Vertical { width: 30; height: 12; border: round $frame; }"
    BINDINGS = (("escape", "dismiss"),)

    def compose(self):
        yield Vertical(Input(placeholder="type β here"), OptionList(*(f"option {n}" for n in range(30))))


class Demo(TerminalApp):
    CSS = "#top { height: 1; }"
    count = 0

    def compose(self):
        self.frames = self.pacer(self.draw)
        yield Canvas(id="top")
        yield Canvas(id="body")

    def on_ready(self):
        self.draw()

    def on_resize(self):
        self.call_after_refresh(self.draw)

    def draw(self):
        width, height = self.size
        self.query_one("#top").show([styled(f"count {self.count} of R₀ at {width}", self.look, "accent bold")])
        rows = [((str((self.count + y) % 10) * (width - 2), f"series{self.count + y}"),) for y in range(height)]
        self.query_one("#body").show(box(rows, width, height - 1, self.look, "body"))

    def on_key(self, event):
        match event.key:
            case "right":
                self.count += 1
                self.frames.request()
            case "d":
                self.push_screen(Dialog())
            case "n":
                self.notify("a notice", timeout=60)
            case "t":
                self.set_look(type(self.look)(load_theme("light")))
            case "x":
                raise RuntimeError("on purpose")
            case "s":
                time.sleep(60)
            case "q":
                self.exit()

    def on_shutdown(self):
        with Path(sys.argv[1]).open("a") as file:
            file.write(f"saved {self.count}\n")


sys.exit(Demo(choose_look()[0]).run_in_terminal())
