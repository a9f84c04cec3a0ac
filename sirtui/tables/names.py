"""Matching the names that users type to those in a file, and naming things in messages."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field

from sirtui.errors import printable, quoted, suggestion
from sirtui.tables.selection import ChoiceError

_TOTAL = re.compile(r"(grand )?(totals?|totale|totaal|sum|summe|gesamt|insgesamt):?")
_INVISIBLE = re.compile(r"\x1b\[[0-9;]*m|[\x00\xad\u200b-\u200f\ufeff]")
_TIME_WORDS = {
    "week": "week weeks wk epiweek isoweek yearweek mmwrweek woche kw meldewoche semaine semana settimana",
    "date": "date dates datum data fecha datetime timestamp",
    "day": "day days t time tag jour dia giorno",
    "month": "month monat mois mes mese",
    "year": "year yr epiyear isoyear mmwryear jahr meldejahr annee ano anno",
}


def folded(text: str) -> str:
    """Text without the differences of case, spacing and Unicode form."""
    return " ".join(unicodedata.normalize("NFKC", text).casefold().replace("_", " ").split())


def words(text: str) -> list[str]:
    """The words of a name, however they are joined, in lower case and without accents."""
    spaced = unicodedata.normalize("NFKD", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text))
    return re.findall(r"[^\W_]+|%", "".join(c for c in spaced if not unicodedata.combining(c)).casefold())


def time_unit(name: str) -> str | None:
    """Whether a column's name speaks of a "week", "date", "day", "month" or "year"."""
    found = set(words(name))
    if found & {"per", "of"} and not found & {"date", "year"}:  # Such as "cases per day" and "day of week".
        return None
    return next((unit for unit, known in _TIME_WORDS.items() if found.intersection(known.split())), None)


def is_total(label: str) -> bool:
    return _TOTAL.fullmatch(folded(label)) is not None


def position(name: str, names: Sequence[str]) -> int | None:
    """Where a name stands, by the strictest comparison that finds just one, or else by its number from 1."""
    for form in (str.strip, folded, lambda text: "".join(words(text))):
        wanted = form(name)
        found = [index for index, candidate in enumerate(names) if form(candidate) == wanted]
        if len(found) == 1:
            return found[0]
    if re.fullmatch(r"[0-9]{1,6}", name.strip()) and 1 <= int(name) <= len(names):
        return int(name) - 1
    return None


def find(name: str, names: Sequence[str], file: str, noun: str, field: str) -> int:
    if (index := position(name, names)) is None:
        raise ChoiceError(f"{file} has no {noun} {quoted(name)}. {suggestion(name, names)}", "", field, names)
    return index


def listed(names: Sequence[str], limit: int = 8) -> str:
    more = f" and {len(names) - limit:,} more" if len(names) > limit else ""
    return ", ".join(quoted(name, 40) for name in names[:limit]) + more


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def row_list(first_rows: Sequence[int], count: int) -> str:
    """Such as "rows 3, 8, 9 and 20 more"."""
    shown = first_rows[:5]
    more = f" and {count - len(shown):,} more" if count > len(shown) else ""
    return f"row{'' if count == 1 else 's'} {', '.join(map(str, shown))}{more}"


def tidy(cell: str) -> str:
    """A cell as a name that is safe to show."""
    text = unicodedata.normalize("NFC", cell)
    return " ".join((text if text.isprintable() else printable(_INVISIBLE.sub("", text))).split())


@dataclass
class Skipped:
    """Rows that were passed over, kept in constant memory until they make a note."""

    count: int = 0
    first: list[tuple[int, str]] = field(default_factory=list)

    def add(self, row: int, cells: Sequence[str], count: int = 1) -> None:
        self.count += count
        self.first = sorted([*self.first, (row, next(filter(str.strip, cells), "").strip())])[:5]

    def notes(self, why: str) -> list[str]:
        if not self.count:
            return []
        example = f" ({quoted(self.first[0][1], 40)})" if self.first[0][1] else ""
        return [f"Skipped {row_list([row for row, _ in self.first], self.count)}{example}: {why}."]
