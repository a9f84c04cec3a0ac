"""The three kinds of dialog: choose from a list, type a line, read a page. They hold state and take keys."""

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import takewhile
from pathlib import Path

from sirtui.charts.chart import Chart, Text
from sirtui.charts.render.ascii import to_ascii

_LONGEST_LINE, _MOST_FILES = 2000, 500
_STEPS = {"up": -1, "down": 1, "shift+tab": -1, "tab": 1, "pageup": -10, "pagedown": 10, "home": -(10**6), "end": 10**6}


@dataclass(frozen=True)
class Item:
    label: str
    action: Callable[[], object]
    detail: str = ""  # At the right: a value, or the key that does the same.
    about: str = ""
    stays: bool = False  # The menu stays open, as for a tick box.


@dataclass
class Menu:
    """Typing filters the list. `items` may be a function, for a list that its own actions change."""

    title: str
    items: Sequence[Item] | Callable[[], Sequence[Item]]
    selected: int = 0
    above: Chart | None = None
    on_move: Callable[[Item], None] | None = None
    on_cancel: Callable[[], None] | None = None
    filter: str = ""
    error: str = ""

    @property
    def shown(self) -> list[Item]:
        """The items that have every typed word, those with a label that starts so before the rest."""
        items, wanted = self.items() if callable(self.items) else self.items, self.filter.lower()
        if not wanted:
            return list(items)

        def rank(item: Item) -> int:
            label = f"{item.label} {to_ascii(item.label)}".lower()
            places = (label, f"{label} {item.detail} {item.about}".lower())
            found = next((2 + n for n, text in enumerate(places) if all(word in text for word in wanted.split())), 9)
            return 0 if item.label.lower() == wanted else 1 if label.startswith(wanted) else found

        return sorted((item for item in items if rank(item) < 9), key=rank)

    @property
    def current(self) -> Item | None:
        shown = self.shown
        self.selected = max(0, min(self.selected, len(shown) - 1))
        return shown[self.selected] if shown else None

    def key(self, name: str) -> None:
        if name in _STEPS:
            self.selected += _STEPS[name]
            if abs(_STEPS[name]) == 1:
                self.selected %= max(len(self.shown), 1)
        elif name in ("backspace", "ctrl+u"):
            self.filter, self.selected = self.filter[:-1] if name == "backspace" else "", 0
        self._moved()

    def insert(self, text: str) -> None:
        self.filter, self.selected = (self.filter + text).lstrip()[:40], 0
        self._moved()

    def _moved(self) -> None:
        self.error = ""
        if (item := self.current) and self.on_move:
            self.on_move(item)


@dataclass
class Prompt:
    """The first character typed replaces the text that it opens with. With `suffixes`, it offers files."""

    title: str
    accept: Callable[[str], object]
    text: str = ""
    about: str = ""
    suffixes: tuple[str, ...] | None = None
    error: str = ""
    fresh: bool = True
    cursor: int = field(init=False)
    selected: int = -1

    def __post_init__(self) -> None:
        self.cursor = len(self.text)

    @property
    def offers(self) -> list[str]:
        """The files and folders that the text could be the start of."""
        if self.suffixes is None:
            return []
        folder, start = os.path.split("" if self.fresh else self.text)
        try:
            with os.scandir(os.path.expanduser(folder) or ".") as entries:
                found = [
                    (entry.is_dir(), entry.name)
                    for entry in entries
                    if entry.name.lower().startswith(start.lower()) and (start or not entry.name.startswith("."))
                ]
        except (OSError, ValueError):
            return []
        kept = sorted(entry for entry in found if entry[0] or entry[1].lower().endswith(self.suffixes))
        return [os.path.join(folder, name) + os.sep * is_folder for is_folder, name in kept[:_MOST_FILES]]

    def key(self, name: str) -> None:
        before, after = self.text[: self.cursor], self.text[self.cursor :]
        if name in ("up", "down") and (offers := self.offers):
            self.selected = (self.selected + 1 + _STEPS[name]) % (len(offers) + 1) - 1
        elif name == "tab" and (offers := self.offers):
            self.set_text(
                offers[self.selected] if 0 <= self.selected < len(offers) else _shared_start(offers) or self.text
            )
        elif name in ("left", "right", "home", "end"):
            step = {"left": -1, "right": 1}.get(name) or _STEPS[name]
            self.cursor, self.fresh = max(0, min(self.cursor + step, len(self.text))), False
        elif name == "backspace":
            self.set_text(before[:-1], after)
        elif name == "delete":
            self.set_text(before, after[1:])
        elif name == "ctrl+u":
            self.set_text("")

    def insert(self, text: str) -> None:
        before, after = ("", "") if self.fresh else (self.text[: self.cursor], self.text[self.cursor :])
        self.set_text((before + text)[: _LONGEST_LINE - len(after)], after)

    def set_text(self, before: str, after: str = "") -> None:
        self.text, self.cursor, self.fresh, self.selected, self.error = before + after, len(before), False, -1, ""

    def answer(self) -> str | None:
        """The text, or the file picked. None if a folder was picked, which is then entered."""
        offers = self.offers if self.selected >= 0 else []
        if self.selected in range(len(offers)):
            self.set_text(offers[self.selected])
            if self.text.endswith(os.sep):
                return None
        return self.text.strip()


@dataclass
class Reader:
    """A line may be a pair, a term and its meaning, which are set in two columns."""

    title: str
    lines: Sequence[Text | list[str]]
    bare: bool = False  # With no side borders, so that text selected with the mouse is clean.
    scroll: int = 0
    error: str = ""

    def key(self, name: str) -> None:
        self.scroll = max(0, self.scroll + _STEPS.get(name, 0))

    def insert(self, text: str) -> None:
        self.key({" ": "pagedown", "j": "down", "k": "up"}.get(text, ""))


Dialog = Menu | Prompt | Reader


def _shared_start(texts: Sequence[str]) -> str:
    return "".join(column[0] for column in takewhile(lambda c: len(set(c)) == 1, zip(*texts, strict=False)))


def typed_path(text: str) -> Path:
    return Path(os.path.expanduser(text))
