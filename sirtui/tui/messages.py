"""The one message that widgets and screens send to the app."""

from collections.abc import Callable
from dataclasses import dataclass

from textual.message import Message


@dataclass
class Act(Message):
    """Asks the app to run an action on the session, and then to bring the screen up to date."""

    action: Callable[[], object]


class Redraw(Act):
    """The session is as it was, but a widget has a new size."""

    def __init__(self) -> None:
        super().__init__(lambda: None)
