"""Textual's footer, showing a screen's key hints."""

from collections.abc import Iterable
from typing import Any

from textual.binding import ActiveBinding, Binding
from textual.screen import Screen
from textual.widgets import Footer

from sirtui.tui.key_hints import KeyHint
from sirtui.tui.terminal_app import look_of

_KEY_NAMES = {"esc": "escape", "del": "delete", "?": "question_mark", ":": "colon", "%": "percent_sign"}


class KeyFooter(Footer):
    def __init__(self) -> None:
        super().__init__(show_command_palette=False, compact=True)
        self._shown: dict[str, ActiveBinding] = {}

    def bindings_changed(self, screen: Screen[Any]) -> None:
        """Textual says so at every change of focus, but building the keys again is slow."""
        if screen.active_bindings != self._shown:
            self._shown = screen.active_bindings
            super().bindings_changed(screen)


def footer_bindings(screen: Screen[Any], hints: Iterable[KeyHint]) -> dict[str, ActiveBinding]:
    """Hints in the form that the footer reads from `Screen.active_bindings`. A click on one presses its key."""
    found = {}
    for hint in hints:
        key = _KEY_NAMES.get(hint.keys, hint.keys)
        binding = Binding(key, key, hint.does, key_display=hint.shown(look_of(screen)))
        found[key] = ActiveBinding(screen, binding, enabled=True)
    return found
