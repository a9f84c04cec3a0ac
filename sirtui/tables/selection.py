"""Which series to read from a case file, and the error that asks for a choice."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, Self

from sirtui.errors import InputError, quoted

CONVENTIONS = {"date_order": ("dmy", "mdy", "ymd"), "decimal": ("point", "comma"), "weeks": ("iso", "mmwr")}


class ChoiceError(InputError):
    """Reading can go on once `field` of the `Selection` is one of `choices`. See `Selection.choosing`."""

    def __init__(self, message: str, field: str, choices: Iterable[str]) -> None:
        super().__init__(message)
        self.field = field
        self.choices = tuple(choices)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (str(self), self.field, self.choices)


@dataclass(frozen=True)
class Selection:
    """Whatever is left as None is worked out from the file."""

    column: str | None = None
    time: str | None = None
    where: tuple[tuple[str, str], ...] = ()
    sheet: str | None = None
    start: str | None = None  # A date or a day number, as the user typed it.
    end: str | None = None
    count: bool = False
    sum: bool = False
    date_order: str | None = None
    decimal: str | None = None
    weeks: str | None = None
    encoding: str | None = None

    def __post_init__(self) -> None:
        for field, allowed in CONVENTIONS.items():
            if (value := getattr(self, field)) not in (None, *allowed):
                flag = field.replace("_", "-")
                raise InputError(f"--{flag} cannot be {quoted(value)}. Give {' or '.join(allowed)}.")

    def choosing(self, field: str, choice: str) -> Self:
        """This selection with one of a `ChoiceError`'s choices taken."""
        if field == "where":
            column, value = parse_where(choice)
            kept = (clause for clause in self.where if clause[0].strip().casefold() != column.casefold())
            return replace(self, where=(*kept, (column, value)))
        change: dict[str, Any] = {choice: True} if field == "sum" else {field: choice}
        return replace(self, **change)


def parse_where(text: str) -> tuple[str, str]:
    column, equals, value = text.partition("=")
    if not equals or not column.strip():
        raise InputError(f"--where {quoted(text)} must have the form COLUMN=VALUE, such as country=Italy.")
    return column.strip(), value.strip()
