"""Numbers in cells. One cell may not say whether 1.234 is a thousand, so the whole column decides."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from functools import lru_cache

from sirtui.errors import quoted

_TYPOGRAPHY = str.maketrans({"−": "-", "–": "-", "’": "'", "\0": "", "\u200b": "", "\ufeff": ""})
_NO_VALUE = re.compile(r"[^0-9]*|#.*|[<≤] ?[0-9]+", re.DOTALL)
_FAILED = re.compile(r"n/?a|nan|null|unknown|missing|-?inf(inity)?|#[a-z/0]+[!?]|#n/a", re.IGNORECASE)


def _number_pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?P<mark>[{thousands} '_])(?:\d{{2,3}}(?P=mark))*\d{{3}}"
    return re.compile(rf"[+-]?(?:(?:{grouped}|\d+)(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][+-]?\d{{1,3}})?")


_PATTERNS = {"point": _number_pattern(".", ","), "comma": _number_pattern(",", ".")}


def plain(cell: str) -> str:
    """A cell with ordinary digits, signs and spaces."""
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell)
    return cell.translate(_TYPOGRAPHY).strip()


@lru_cache(maxsize=4096)
def number_readings(cell: str) -> Mapping[str, float]:
    """The cell's value with a decimal "point" and with a decimal "comma", as far as each is possible."""
    text = plain(cell)
    percent = text.endswith("%")
    text = text.removesuffix("%").rstrip()
    readings = {}
    for decimal, pattern in _PATTERNS.items():
        if len(text) <= 100 and (match := pattern.fullmatch(text)):
            digits = text.replace(match["mark"], "") if match["mark"] else text
            value = float(digits.replace(",", "."))
            if percent:
                value /= 100
            if abs(value) < 1e200:  # Sums must stay finite too.
                readings[decimal] = value + 0.0
    return readings


def means_no_value(cell: str) -> bool:
    """True for blanks, words and signs such as NA or X, spreadsheet errors and withheld counts such as <5."""
    return _NO_VALUE.fullmatch(plain(cell)) is not None


def is_missing_mark(cell: str) -> bool:
    """True for what programs write in place of a value, as opposed to any word that might be a label."""
    return _FAILED.fullmatch(cell.strip()) is not None


class Evidence:
    """What a column's cells say about the convention they are written in, such as day first or month first."""

    def __init__(self, conventions: Iterable[str]) -> None:
        self.possible = list(conventions)
        self.against: dict[str, str] = {}  # The first cell that rules each convention out.
        self.contested = ""  # The first cell that has two meanings.

    def see(self, row: int, cell: str, readings: Mapping[str, object]) -> None:
        if not readings:
            return
        for convention in [c for c in self.possible if c not in readings]:
            self.possible.remove(convention)
            self.against[convention] = cell_at(row, cell)
        if not self.contested and len({readings[c] for c in self.possible}) > 1:
            self.contested = cell_at(row, cell)

    @property
    def undecided(self) -> bool:
        return len(self.possible) > 1 and bool(self.contested)

    @property
    def conflict(self) -> str:
        """The cells that between them rule out every convention."""
        return " and ".join(list(dict.fromkeys(self.against.values()))[-2:])


def cell_at(row: int, cell: str) -> str:
    return f"{quoted(cell.strip(), 40)} in row {row}"
