"""Textual's command palette, filled from the command table."""

from collections.abc import Callable
from functools import partial
from typing import ClassVar, cast

from rich.text import Text as RichText
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.command import CommandInput, CommandList, CommandPalette, DiscoveryHit, Hit, Hits, Provider
from textual.containers import Horizontal, Vertical
from textual.widgets import LoadingIndicator

from sirtui.tui.commands import palette_items, run_action
from sirtui.tui.dialogs import Item
from sirtui.tui.messages import Act
from sirtui.tui.screens.main import MainScreen
from sirtui.tui.searching import relevance
from sirtui.tui.theming import rich_ink
from sirtui.tui.widgets.inputs import LineInput


class _PaletteInput(CommandInput, LineInput):
    """The palette's own input, with a shell's keys."""


class Palette(CommandPalette):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("ctrl+z", "app.suspend")]

    def __init__(self) -> None:
        super().__init__([Commands])

    def compose(self) -> ComposeResult:
        """As Textual lays it out, but in a titled box, and with no emoji."""
        with Vertical(id="--container", classes="dialog") as box:
            box.border_title = "Commands"
            with Horizontal(id="--input"):
                yield _PaletteInput(placeholder="type to search")
            with Vertical(id="--results"):
                yield CommandList(compact=True)
                yield LoadingIndicator()


class Commands(Provider):
    """Every command, addition, view and preset."""

    async def startup(self) -> None:
        self._session = cast(MainScreen, self.screen).session
        self._items = palette_items(self._session)

    async def discover(self) -> Hits:
        for item in self._items:
            yield DiscoveryHit(self._prompt(item), self._runner(item), item.label)

    async def search(self, query: str) -> Hits:
        for item in self._items:
            if score := relevance(item, query):
                yield Hit(score, self._prompt(item), self._runner(item), item.label)

    def _runner(self, item: Item) -> Callable[[], object]:
        return partial(self.app.post_message, Act(partial(run_action, self._session, lambda _: item.action())))

    def _prompt(self, item: Item) -> RichText:
        look = self._session.host.look
        return RichText.assemble(
            (look.text(item.detail).rjust(6), rich_ink(look.pen("accent"))),
            f"  {look.text(item.label)}  ",
            (look.text(item.about), rich_ink(look.pen("muted"))),
        )
