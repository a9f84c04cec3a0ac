"""What the session needs from the program around it. The Textual app is one host; tests supply another."""

from collections.abc import Callable
from typing import Protocol

from sirtui.charts.render.terminal_style import TerminalStyle
from sirtui.study.job import Job
from sirtui.study.worker import Update


class Host(Protocol):
    """Every callback runs on the main thread, and the screen is drawn again after it."""

    look: TerminalStyle

    def set_look(self, look: TerminalStyle) -> None: ...

    def run_job(self, lane: str, job: Job | None, receive: Callable[[Update], None]) -> None:
        """Run a job in the lane's own process, in place of the one before. None only stops that one."""

    def in_background(self, work: Callable[[], None], done: Callable[[], None]) -> None: ...

    def later(self, seconds: float, callback: Callable[[], None]) -> None: ...

    def copy_to_clipboard(self, text: str) -> None: ...

    def exit(self) -> None: ...
