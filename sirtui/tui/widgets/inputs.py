"""A line editor with a shell's keys."""

from typing import ClassVar

from textual import events
from textual.binding import Binding, BindingType
from textual.widgets import Input

from sirtui.errors import printable

# Beyond those that Textual binds itself: ctrl+a, e, d, k, u and w.
SHELL_KEYS = {
    "ctrl+b": "cursor_left",
    "ctrl+f": "cursor_right",
    "ctrl+h": "delete_left",
}
_LONGEST = 2000


class LineInput(Input):
    BINDINGS: ClassVar[list[BindingType]] = [
        *(Binding(key, action, show=False) for key, action in SHELL_KEYS.items()),
        Binding("alt+b,alt+left", "cursor_left_word", show=False),
        Binding("alt+f,alt+right", "cursor_right_word", show=False),
        Binding("alt+d", "delete_right_word", show=False),
        Binding("alt+backspace,ctrl+backspace", "delete_left_word", show=False),
    ]

    def __init__(self, value: str = "", *, placeholder: str = "", select_on_focus: bool = False) -> None:
        super().__init__(printable(value), placeholder, select_on_focus=select_on_focus, compact=True)
        self.cursor_blink = False  # A blinking cursor is never silent over SSH.

    def on_key(self, event: events.Key) -> None:
        withhold_alt_letter(event)

    def on_paste(self, event: events.Paste) -> None:
        event.text = pasted_line(event.text)


def withhold_alt_letter(event: events.Key) -> None:
    """A key with alt carries its letter, which an editor would insert."""
    if event.key.startswith("alt+"):
        event.prevent_default()


def pasted_line(text: str) -> str:
    return printable(text[:_LONGEST]).strip()
