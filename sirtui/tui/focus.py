"""Which row has the keys, and the value being typed into it."""

import contextlib
import re
from enum import Enum, auto

from sirtui.errors import InputError
from sirtui.numerals import ends, exact, parse_number, parse_value
from sirtui.scenario.editing import edit
from sirtui.scenario.scenario import Scenario
from sirtui.tui.form import FormRow, Panel, panels
from sirtui.tui.history import History
from sirtui.tui.nudging import nudged

STARTS_A_NUMBER = "0123456789.,-"


class Area(Enum):
    ROWS = auto()
    CHART = auto()
    EDITOR = auto()


def as_meant(row: FormRow, text: str) -> str:
    """/2 halves the row's value. In a row shown as a percentage, 60 can only mean 60%."""
    if row.field and text[:1] in ("/", "*"):
        if len(text) == 1:
            raise InputError(f"Type what to {'divide' if text == '/' else 'multiply'} {row.text} by.")
        factor = parse_number(f"1{text}" if text[0] == "/" else text[1:])
        return "..".join(exact(float(f"{end * factor:.12g}")) for end in dict.fromkeys(ends(row.field.value)))
    if row.path == "population" and re.fullmatch(r"[0-9.]+m", text):  # It can only mean millions.
        return text.upper()
    plain = row.field and row.field.unit == "share" and re.fullmatch(r"[0-9.]+", text)
    with contextlib.suppress(InputError):
        if plain and ends(parse_value(text))[1] > 1:
            return "..".join(f"{end}%" for end in text.split(".."))
    return text


class Focus:
    def __init__(self, history: History) -> None:
        self._history = history
        self.path = ""
        self.area = Area.ROWS
        self.typed: str | None = None
        self.error = ""
        self._before = history.current  # The scenario when typing began. Each character is applied to it afresh.
        self._nudged_from: tuple[str, Scenario, Scenario] | None = None
        self._form: tuple[Scenario, list[Panel]] | None = None
        self._index = 0

    @property
    def on_rows(self) -> bool:
        return self.area is Area.ROWS

    @property
    def on_chart(self) -> bool:
        return self.area is Area.CHART

    @property
    def in_editor(self) -> bool:
        return self.area is Area.EDITOR

    @property
    def panels(self) -> list[Panel]:
        scenario = self._history.current
        if self._form is None or self._form[0] is not scenario:
            self._form = scenario, panels(scenario)
        return self._form[1]

    @property
    def rows(self) -> list[FormRow]:
        return [row for panel in self.panels for row in panel.rows]

    @property
    def row(self) -> FormRow:
        """If the focused row has gone, the one that took its place."""
        rows = self.rows
        found = next((index for index, row in enumerate(rows) if row.path == self.path), None)
        self._index = found if found is not None else min(self._index, len(rows) - 1) if self.path else 0
        self.path = rows[self._index].path
        return rows[self._index]

    @property
    def panel(self) -> Panel:
        path = self.row.path
        return next(panel for panel in self.panels if any(row.path == path for row in panel.rows))

    def go_to(self, path: str) -> None:
        self.path = path
        self.area = Area.ROWS

    def move(self, rows: int) -> None:
        listed = self.rows
        self.go_to(listed[(listed.index(self.row) + rows) % len(listed)].path)

    def next_panel(self, step: int) -> None:
        """The chart comes after the last panel."""
        listed = self.panels
        index = ((len(listed) if self.on_chart else listed.index(self.panel)) + step) % (len(listed) + 1)
        if index < len(listed):
            self.go_to(listed[index].rows[0].path)
        else:
            self.area = Area.CHART

    def nudge(self, steps: int) -> None:
        row, before = self.row, self._history.current
        if row.field:
            value: object = nudged(row.field, steps, fractions=before.in_fractions)
        elif row.choices:
            at = row.choices.index(row.text) if row.text in row.choices else 0
            value = row.choices[(at + (1 if steps > 0 else -1)) % len(row.choices)]
        else:
            return
        self._history.current = edit(before, {row.path: value})
        self._history.record(before, row.path)
        run = self._nudged_from
        start = run[1] if run and run[0] == row.path and run[2] is before else before
        self._nudged_from = row.path, start, self._history.current

    def type(self, text: str) -> None:
        """Make `text` what has been typed so far."""
        if self.typed is None:
            self._before, self._typed_row = self._history.current, self.row
        self.typed, self.error = text, ""
        try:
            self._history.current = (
                edit(self._before, {self._typed_row.path: as_meant(self._typed_row, self.typed)})
                if text
                else self._before
            )
        except InputError as error:
            self.error = str(error)

    def finish_typing(self) -> str:
        """Keep a good value. For a bad one, put the old value back and give the reason."""
        if self.typed is None:
            return ""
        error, self.typed, self.error = self.error, None, ""
        if error:
            self._history.current = self._before
        self._history.record(self._before)
        return error

    def put_back(self) -> bool:
        """Drop what was typed, or take back a run of nudges. False if there was neither."""
        if self.typed is not None:
            self._history.current, self.typed, self.error = self._before, None, ""
            return True
        run, self._nudged_from = self._nudged_from, None
        if run is None or run[0] != self.path or run[2] is not self._history.current:
            return False
        self._history.current = run[1]
        self._history.record(run[2])
        return True
