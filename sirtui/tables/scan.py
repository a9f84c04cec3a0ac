"""The one pass over a case file. It keeps a running total for each time, and no rows."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field

from sirtui.errors import InputError, printable, quoted, suggestion
from sirtui.tables.axis import Axis
from sirtui.tables.cells import Evidence, cell_at, means_no_value, number_readings
from sirtui.tables.dates import is_time
from sirtui.tables.delimited import NumberedRow, is_comment
from sirtui.tables.layout import IDENTIFIER, Layout
from sirtui.tables.names import Skipped, folded, tidy
from sirtui.tables.selection import CONVENTIONS, ChoiceError
from sirtui.tables.source import RowStream

MAX_PLACES = 20_000  # Distinct labels that are remembered, to offer as choices.

Place = tuple[str, ...]  # A row's cells in the columns of text.


@dataclass(slots=True)
class Entry:
    """What the rows with one text for their time add up to."""

    row: int
    place: Place
    rows: int = 0
    values: int = 0
    point: float = 0.0  # The total if the decimal mark turns out to be a point.
    comma: float = 0.0
    second: tuple[int, Place] | None = None
    blank: tuple[int, str] | None = None
    unreadable: str | None = None


@dataclass
class Tally:
    """One series in the making."""

    name: str
    axis: Axis
    column: int | None = None  # None where rows are counted, and in a wide table.
    label: str | None = None  # In a wide table, a label that the rows must have.
    entries: dict[str, Entry] = field(default_factory=dict)
    marks: Evidence = field(default_factory=lambda: Evidence(CONVENTIONS["decimal"]))

    def add(self, time: str, row: int, place: Place, cell: str) -> None:
        entry = self.entries.get(time)
        if entry is None:
            entry = self.entries[time] = Entry(row, place)
        elif entry.rows == 1:
            entry.second = row, place
        entry.rows += 1
        if cell.isdigit() and cell.isascii() and len(cell) < 100:
            point = comma = float(cell)
        elif readings := number_readings(cell):
            self.marks.see(row, cell, readings)
            point, comma = readings.get("point", 0.0), readings.get("comma", 0.0)
        else:
            if not cell or means_no_value(cell):
                entry.blank = entry.blank or (row, cell.strip())
            else:
                entry.unreadable = entry.unreadable or cell_at(row, cell)
            return
        entry.values += 1
        entry.point += point
        entry.comma += comma


class Filter:
    """The rows whose cell in one column is any of the wanted values."""

    def __init__(self, column: int, values: Sequence[str]) -> None:
        self.column, self.values = column, values
        self.verdicts: dict[str, bool] = {}
        self._wanted = {label_key(value) for value in values}

    def judge(self, cell: str) -> bool:
        verdict = label_key(cell) in self._wanted
        if verdict or len(self.verdicts) < MAX_PLACES:
            self.verdicts[cell] = verdict
        return verdict

    def check_all_found(self, layout: Layout, others: bool) -> None:
        found = {label_key(cell) for cell, verdict in self.verdicts.items() if verdict}
        known = sorted({tidy(cell) for cell in self.verdicts} - {""})
        title = layout.header[self.column]
        for value in self.values:
            if label_key(value) not in found:
                among = " among those that the --where before it leaves" if others else ""
                message = f"{layout.name} has no row with {printable(title)} {quoted(value)}{among}."
                raise ChoiceError(f"{message} {suggestion(value, known)}", "", "where", (f"{title}={v}" for v in known))


def label_key(cell: str) -> str:
    return folded(tidy(cell)).removesuffix(".0").removesuffix(".")


def make_filters(layout: Layout, where: Iterable[tuple[str, str]]) -> list[Filter]:
    wanted: dict[int, list[str]] = {}
    for column, value in where:
        try:
            wanted.setdefault(layout.column(column, "where"), []).append(value)
        except ChoiceError:
            known = layout.names(layout.of_kind("text", "number", "time", "empty"))
            raise InputError(f"{layout.name} has no column {quoted(column)}. {suggestion(column, known)}") from None
    return [Filter(column, values) for column, values in wanted.items()]


def chosen_rows(table: RowStream, layout: Layout, filters: Sequence[Filter], remarks: Skipped) -> Iterator[NumberedRow]:
    """The rows that pass every filter, each at least as wide as the header. Comments go to `remarks`."""
    width = len(layout.header)
    named = layout.kinds[0] == "text"
    tests = [(test.column, test.verdicts, test.judge) for test in filters]
    for row in table.rows_from(layout.first_row):
        number, cells = row
        if len(cells) != width:
            if len(cells) < width:
                cells += [""] * (width - len(cells))
            elif any(map(str.strip, cells[width:])):
                _refuse_if_data(layout, number, cells)
                remarks.add(number, cells)
                continue
        for column, verdicts, judge in tests:
            verdict = verdicts.get(cells[column])
            if not (judge(cells[column]) if verdict is None else verdict):
                break
        else:
            first = cells[0].lstrip()
            if first.startswith(("#", "/", "`")) and is_comment(first) and not (named and IDENTIFIER.fullmatch(first)):
                remarks.add(number, cells)
            elif first or any(map(str.strip, cells)):
                yield row
    for index, test in enumerate(filters):
        test.check_all_found(layout, others=index > 0)


def gather(rows: Iterable[NumberedRow], layout: Layout, tallies: Sequence[Tally]) -> set[Place]:
    """Add every row to every tally, and give the distinct places that were met."""
    texts = layout.of_kind("text")
    places: dict[Place, Place] = {}
    for number, cells in rows:
        place = tuple([cells[c] for c in texts])
        place = places.setdefault(place, place) if len(places) < MAX_PLACES else place
        for tally in tallies:
            if not layout.periods:
                tally.add(tally.axis.text(cells), number, place, "1" if tally.column is None else cells[tally.column])
            elif tally.label is None or tally.label in map(label_key, place):
                if any(number_readings(cells[c]) for c in layout.periods):
                    for column in layout.periods:
                        tally.add(layout.header[column], number, place, cells[column])
                else:
                    tally.add("", number, place, "")
    return set(places)


def _refuse_if_data(layout: Layout, number: int, cells: list[str]) -> None:
    if not is_comment(cells[0]) and sum(bool(number_readings(cell)) or is_time(cell) for cell in cells) > 1:
        count = max(c for c, cell in enumerate(cells, 1) if cell.strip())
        raise InputError(
            f"{layout.name}, row {number}: {count} cells, but the header has {len(layout.header)}. "
            "Name every column, and put quotation marks around a cell that holds the separator."
        )
