"""What the screens of all dialogs share: a titled box over the main screen, a note, and a footer."""

from collections.abc import Callable
from functools import partial
from typing import ClassVar, Generic, TypeVar

from textual import events
from textual.app import ComposeResult
from textual.binding import ActiveBinding, Binding, BindingType
from textual.containers import Vertical
from textual.content import Content
from textual.screen import ModalScreen
from textual.widgets import Static

from sirtui.tui.dialogs import Dialog
from sirtui.tui.key_hints import KeyHint
from sirtui.tui.messages import Act
from sirtui.tui.session import Session
from sirtui.tui.widgets.footer import KeyFooter, footer_bindings
from sirtui.tui.widgets.text import content

Shown = TypeVar("Shown", bound=Dialog)


class DialogScreen(ModalScreen[None], Generic[Shown]):
    """The app pushes and pops these to match `Session.dialogs`."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("escape", "cancel"),
        Binding("ctrl+z", "app.suspend"),
    ]

    def __init__(self, session: Session, dialog: Shown) -> None:
        super().__init__()
        self.session = session
        self.dialog = dialog
        self.box = Vertical(classes="dialog")
        self._noted: object = None
        self.note = Static(classes="note")

    def compose(self) -> ComposeResult:
        self.box.border_title = Content(self.session.host.look.text(self.dialog.title))
        with self.box:
            yield from self.compose_box()
        yield KeyFooter()

    def compose_box(self) -> ComposeResult:
        raise NotImplementedError

    def key_hints(self) -> dict[str, str]:
        raise NotImplementedError

    def show(self) -> None:
        """Follow the dialog, which an action may have changed."""

    @property
    def active_bindings(self) -> dict[str, ActiveBinding]:
        return footer_bindings(self, map(KeyHint._make, self.key_hints().items()))

    def show_note(self, about: str) -> None:
        """The reason for a refusal takes the place of the explanation."""
        role = "error" if self.dialog.error else "muted"
        lines = [((line, role),) for line in (self.dialog.error or about).splitlines()]
        if lines != self._noted:
            self._noted = lines
            self.note.update(content(self.session.host.look, *lines), layout=self.note.styles.auto_dimensions)

    def answer(self, action: Callable[[], object], *, stays: bool = False) -> None:
        self.post_message(Act(partial(self.session.answer, self.dialog, action, stays=stays)))

    def action_cancel(self) -> None:
        self.post_message(Act(partial(self.session.cancel_dialog, self.dialog)))

    def on_click(self, event: events.Click) -> None:
        if event.widget is self:
            self.action_cancel()
