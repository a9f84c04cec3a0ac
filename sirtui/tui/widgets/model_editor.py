"""The model as text, beside the chart."""

import re
from functools import partial
from typing import ClassVar

from rich.text import Text as RichText
from textual import events
from textual.binding import Binding, BindingType
from textual.content import Content
from textual.widgets import TextArea

from sirtui.errors import printable
from sirtui.tui.actions import model_editing
from sirtui.tui.draft import Draft
from sirtui.tui.messages import Act
from sirtui.tui.session import Session
from sirtui.tui.theming import rich_ink
from sirtui.tui.widgets.inputs import SHELL_KEYS, withhold_alt_letter

_LONGEST_PASTE = 100_000


class ModelEditor(TextArea):
    FOCUS_ON_CLICK = False
    BINDINGS: ClassVar[list[BindingType]] = [
        *(Binding(key, action) for key, action in SHELL_KEYS.items()),
        Binding("ctrl+p", "cursor_up"),
        Binding("ctrl+n", "cursor_down"),
        Binding("alt+b,alt+left", "cursor_word_left"),
        Binding("alt+f,alt+right", "cursor_word_right"),
        Binding("alt+d", "delete_word_right"),
    ]

    def __init__(self, session: Session, draft: Draft) -> None:
        self._session = session
        self._draft = draft
        self._marked: int | None = None
        super().__init__(draft.text, show_line_numbers=True, classes="box")
        self.cursor_blink = False

    def follow(self, draft: Draft) -> None:
        if draft is not self._draft:
            self._draft = draft
            with self.prevent(TextArea.Changed):
                self.load_text(draft.text)
        self.set_class(self._session.focus.in_editor, "-current")
        self.set_class(bool(draft.error), "-wrong")
        place = f" · see line {draft.error_line}" if draft.error_line else ""
        self.border_title = Content(self._session.host.look.text(f"Model{place}"))
        if draft.error_line != self._marked:
            self._marked = draft.error_line
            self.notify_style_update()  # It keeps the lines that it has drawn.
            self.refresh()

    def get_line(self, line_index: int) -> RichText:
        look = self._session.host.look
        line = super().get_line(line_index)
        line.plain = "\t".join(map(printable, line.plain.split("\t")))  # A file's text must not steer the terminal.
        if line_index + 1 == self._marked:
            line.stylize(rich_ink(look.pen("error")))
            line.stylize("underline")
        elif line.plain.lstrip().startswith("#"):
            line.stylize(rich_ink(look.pen("muted")))
        elif line.plain.startswith("["):
            line.stylize(rich_ink(look.pen("accent")))
        return line

    def on_text_area_changed(self) -> None:
        self.post_message(Act(partial(model_editing.retype, self._session, self.text)))

    def on_mouse_down(self) -> None:
        self.post_message(Act(partial(model_editing.point_at_editor, self._session)))

    def on_key(self, event: events.Key) -> None:
        withhold_alt_letter(event)

    def on_paste(self, event: events.Paste) -> None:
        lines = re.split(r"\r\n|\r|\n", event.text[:_LONGEST_PASTE])
        event.text = "\n".join(map(printable, lines))
