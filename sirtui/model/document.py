"""Reading TOML that people wrote: forgiving number forms, and errors that say where."""

import contextlib
import math
import re
import tomllib
from collections.abc import Collection, Iterator, Mapping
from datetime import date, datetime
from numbers import Real
from typing import Any

from sirtui.errors import InputError, printable, quoted, suggestion
from sirtui.numerals import Range, parse_value

FORMAT = 1
TomlTable = dict[str, Any]
_BARE_NUMBER = re.compile(r"(?m)^([ \t]*[\w.-]+[ \t]*=[ \t]*)([0-9.][0-9.,_/%kKMBe +-]{0,60}?)([ \t]*(?:#.*)?)$")


class PlacedError(InputError):
    """An error that knows a piece of text near its cause, so that the line can be quoted."""

    def __init__(self, message: str, near: str = "") -> None:
        super().__init__(message)
        self.near = near


class LineError(InputError):
    """An error at a known line of a file, counted from 1."""

    def __init__(self, message: str, line: int = 0) -> None:
        super().__init__(message)
        self.line = line


def parse_toml(text: str, place: str) -> TomlTable:
    try:
        try:
            return tomllib.loads(text)
        except tomllib.TOMLDecodeError:
            spaced = text.replace("\u00a0", " ")  # As pasted from a web page.
            return tomllib.loads(_BARE_NUMBER.sub(_quote_unless_toml, spaced))
    except RecursionError:
        raise InputError(f"{place} is nested too deeply to be read.") from None
    except ValueError as error:
        found = re.search(r" \(at line (\d+), column \d+\)", str(error))
        if found is None:
            raise InputError(f"{place} is not valid TOML: {printable(error)[:200]}.") from None
        cause = printable(str(error)[: found.start()])[:200]
        raise _at_line(text, place, int(found[1]), f"Not valid TOML: {cause}.") from None


def _quote_unless_toml(match: re.Match[str]) -> str:
    try:
        tomllib.loads(match[0])
    except ValueError:
        return f'{match[1]}"{match[2]}"{match[3]}'
    return match[0]


def _at_line(text: str, place: str, line: int, message: str) -> LineError:
    shown = "".join(text.split("\n")[line - 1 : line]).strip()
    return LineError(f"{place}, line {line}: {message}\n    {printable(shown[:160])}", line)


def line_of(text: str, near: str) -> int | None:
    """The line that most likely states `near`: as a key or a table, else in quotes, else anywhere."""
    lines = [line.partition("#")[0] for line in text.split("\n")]
    word = re.escape(near)
    for pattern in (rf"(?<![\w.]){word}\s*=", rf"\.{word}\]", f"[\"']{word}[\"']", rf"\b{word}\b", word):
        for number, line in enumerate(lines, 1):
            if near in line and re.search(pattern, line):
                return number
    return None


@contextlib.contextmanager
def errors_in(text: str, place: str) -> Iterator[None]:
    """Add the file's name, and the line where it can be found, to any error raised inside."""
    try:
        yield
    except InputError as error:
        near = error.near[:200] if isinstance(error, PlacedError) else ""
        if near and (line := line_of(text, near)):
            raise _at_line(text, place, line, str(error)) from None
        raise InputError(f"{place}: {error}") from None


@contextlib.contextmanager
def errors_near(near: str, prefix: str = "") -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise PlacedError(f"{prefix}{error}", getattr(error, "near", "") or near) from None


def check_format(table: Mapping[str, Any]) -> None:
    stated = table.get("format", FORMAT)
    if type(stated) not in (int, str) or stated not in (FORMAT, str(FORMAT)):
        raise PlacedError(f"This sirtui reads format {FORMAT}, not {quoted(stated)}. A newer one may.", "format")


def as_table(value: object, what: str, keys: Collection[str] | None = None) -> TomlTable:
    """`value` as a table that holds none but the `keys`."""
    if not isinstance(value, dict):
        raise PlacedError(f"{what} must be a table of names and values, not {quoted(value)}.", what)
    for key in value:
        if keys is not None and key not in keys:
            raise PlacedError(f"Unknown key {quoted(key)} in {what}. {suggestion(str(key), keys)}", str(key))
    return value


def as_list(value: object, what: str) -> list[Any]:
    if not isinstance(value, list | tuple):
        raise PlacedError(f"{what} must be a list, not {quoted(value)}.", what)
    return list(value)


def as_text(value: object, what: str, limit: int = 80) -> str:
    if not isinstance(value, str):
        raise PlacedError(f"{what} must be text in quotes, not {quoted(value)}.", what)
    if len(value) > limit:
        raise PlacedError(f"{what} is longer than the limit of {limit:,} characters.", what)
    return printable(value).strip()


def as_choice(value: object, what: str, choices: Collection[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise PlacedError(f"{what} cannot be {quoted(value)}. {suggestion(str(value), choices)}", str(value))
    return value


def as_flag(value: object, what: str) -> bool:
    spelled = str(value).strip().lower()
    if spelled not in ("true", "false", "yes", "no", "1", "0"):
        raise PlacedError(f"{what} must be true or false, not {quoted(value)}.", what)
    return spelled in ("true", "yes", "1")


def as_number(value: object, what: str, *, whole: bool = False, percent_of: float = 1.0) -> float:
    """A finite number or a `Range`, from a number or from text."""
    if isinstance(value, Range) or (type(value) is float and math.isfinite(value)):
        return value
    key = what.rpartition(".")[2]
    if isinstance(value, str):
        with errors_near(key, f"{what}: "):
            return parse_value(value, whole=whole, percent_of=percent_of)
    if isinstance(value, Real) and not isinstance(value, bool):
        with contextlib.suppress(OverflowError):
            if math.isfinite(value):
                return float(value)
    raise PlacedError(f"{what} must be a finite number, not {quoted(value)}.", key)


def as_date(value: object, what: str) -> date:
    day = value.date() if isinstance(value, datetime) else value
    if isinstance(value, str):
        with contextlib.suppress(ValueError):
            day = datetime.strptime(value.strip(), "%Y-%m-%d").date()
    if not isinstance(day, date) or not 200 <= day.year <= 9000:
        raise PlacedError(f"{what} must be a date written like 2026-09-01, not {quoted(value)}.", what)
    return day
