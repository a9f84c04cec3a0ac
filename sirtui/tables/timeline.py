"""Turning the texts of a time column into days, once all of them have had their say."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date

from sirtui.errors import InputError, quoted
from sirtui.tables import dates
from sirtui.tables.axis import Form
from sirtui.tables.cells import Evidence, number_readings
from sirtui.tables.names import words
from sirtui.tables.selection import CONVENTIONS, ChoiceError, Selection

_READERS: dict[Form, tuple[str, Callable[[str], Mapping[str, float]]]] = {
    "date": ("date_order", dates.serial_readings),
    "month": ("date_order", dates.month_readings),
    "week": ("weeks", dates.week_readings),
    "day number": ("decimal", number_readings),
    "week number": ("decimal", number_readings),
}
_ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}


@dataclass(frozen=True)
class Timeline:
    form: Form
    convention: str
    days: dict[str, float]  # For each text that could be read: a date's ordinal, or a day number.
    notes: list[str]

    @property
    def dated(self) -> bool:
        return "number" not in self.form

    def show(self, day: float) -> str:
        return date.fromordinal(int(day)).isoformat() if self.dated else f"day {day:.12g}"

    def window(self, selection: Selection) -> tuple[float, float]:
        start, end = self._bound(selection.start, "--from", -math.inf), self._bound(selection.end, "--to", math.inf)
        if start > end:
            raise InputError(f"--from {self.show(start)} is after --to {self.show(end)}.")
        return start, end

    def _bound(self, text: str | None, flag: str, default: float) -> float:
        if text is None or not text.strip():
            return default
        readings: Mapping[str, float] = number_readings(text)
        if self.dated:
            readings = dates.date_readings(text) or (dates.week_readings(text) if dates.is_marked_week(text) else {})
        if self.convention in readings:
            return readings[self.convention]
        if len(set(readings.values())) == 1:
            return next(iter(readings.values()))
        form = "a date such as 2020-03-31, as the file has dates" if self.dated else "a day number, as in the file"
        raise InputError(f"{flag} {quoted(text)} must be {form}.")


def read_timeline(
    name: str, form: Form, title: str, texts: Mapping[str, int], hints: Mapping[str, int], selection: Selection
) -> Timeline:
    """`texts` are the chosen rows' times, each with its first row. `hints`, from other rows, may settle a doubt."""
    field, read = _READERS[form]
    evidence = Evidence(CONVENTIONS[field])
    readings = {text: read(text) for text in texts}
    for text, row in texts.items():
        evidence.see(row, text, readings[text])
    given = getattr(selection, field)
    if given in evidence.against:
        flag = f"--{field.replace('_', '-')} {given}"
        raise InputError(f"{name}: {evidence.against[given]} cannot be read with {flag}.")
    if not evidence.possible:
        raise InputError(f"{name} writes its times in two ways: {evidence.conflict}. Make them alike.")
    for text in hints if evidence.undecided and not given else ():
        evidence.possible = [c for c in evidence.possible if c in read(text)] or evidence.possible
    notes: list[str] = []
    if form == "date":
        convention = given or _date_order(name, evidence, readings)
        notes += _date_notes(readings, convention)
    elif form == "week":
        says_mmwr = any(word.startswith(("mmwr", "epi", "cdc")) for word in words(title))
        convention = given or evidence.possible[-1 if says_mmwr else 0]
        ends = "ISO weeks, dated by the Sunday" if convention == "iso" else "MMWR weeks, dated by the Saturday"
        doubt = " --weeks iso or --weeks mmwr says which they are." if len(evidence.possible) > 1 and not given else ""
        notes.append(f"Weeks were read as {ends} that ends them.{doubt}")
    elif form == "month":
        convention = evidence.possible[0]
        notes.append("Months are dated by their last day.")
    else:
        if evidence.undecided and not given and "," in evidence.contested:
            raise ask_decimal(name, evidence.contested)
        convention = given or evidence.possible[0]
        if form == "week number":
            notes.append("Week numbers were turned into days: week 1 is day 7.")
    scale = 7 if form == "week number" else 1
    return Timeline(form, convention, {t: days[convention] * scale for t, days in readings.items() if days}, notes)


def ask_decimal(name: str, cell: str) -> ChoiceError:
    message = f"{name}: {cell} could have a thousands mark or a decimal mark. Give --decimal point or --decimal comma."
    return ChoiceError(message, "", "decimal", CONVENTIONS["decimal"])


def _date_notes(readings: Mapping[str, Mapping[str, float]], order: str) -> list[str]:
    """One example for each kind of date that does not speak for itself."""
    notes: dict[str, str] = {}
    for text, days in readings.items():
        if days and (len(days) < len(_ORDERS) or len(set(days.values())) > 1):
            notes.setdefault(f"Dates were read {_ORDERS[order]}", text)
        elif days and text.strip().replace(".", "").isdigit() and not dates.date_readings(text):
            notes.setdefault("Serial numbers were read as dates", text)
    return [
        f"{how}: {quoted(text.strip())} is {date.fromordinal(int(readings[text][order]))}."
        for how, text in notes.items()
    ]


def _date_order(name: str, evidence: Evidence, readings: Mapping[str, Mapping[str, float]]) -> str:
    orders = evidence.possible
    if len(orders) > 1 and "ymd" in orders and evidence.contested:
        # Year first is rare, so it is offered only if the other orders scatter the dates far more widely.
        days = {order: [found[order] for found in readings.values() if found] for order in orders}
        spans = {order: max(days[order]) - min(days[order]) for order in orders}
        others = [order for order in orders if order != "ymd"]
        orders = orders if spans["ymd"] * 4 < min(spans[order] for order in others) else others
    doubtful = [text for text, found in readings.items() if found and len({found[order] for order in orders}) > 1]
    if not doubtful or (orders == ["dmy", "mdy"] and all("." in text for text in doubtful)):  # 03.04.20 is day first.
        return orders[0]
    text = doubtful[0]
    meanings = " or ".join(str(date.fromordinal(int(readings[text][order]))) for order in orders)
    flags = " or ".join(f"--date-order {order}" for order in orders)
    raise ChoiceError(
        f"{name}: {quoted(text.strip())} could be {meanings}, and no date settles it. Give {flags}.",
        "",
        "date_order",
        orders,
    )
