"""From a tally to one value for each time: the doubts that only the whole file can settle."""

import math
from collections import defaultdict
from datetime import date

import numpy as np
from numpy.typing import NDArray

from sirtui.errors import InputError, printable, quoted
from sirtui.tables.cells import Evidence, cell_at, number_readings
from sirtui.tables.layout import Layout
from sirtui.tables.names import Skipped, counted, folded, is_total, listed, row_list, tidy
from sirtui.tables.scan import Entry, Place, Tally
from sirtui.tables.selection import CONVENTIONS, ChoiceError, Selection
from sirtui.tables.timeline import ask_decimal, read_timeline

MAX_COUNTED_DAYS = 36_500


class Settlement:
    """Faults outside the chosen window of time are no concern of the user's, so they raise no error or note."""

    def __init__(
        self, layout: Layout, separator: str | None, tally: Tally, places: set[Place], selection: Selection
    ) -> None:
        self.layout, self.tally, self.selection = layout, tally, selection
        self._separator, self._places = separator, places
        self.notes: list[str] = []
        if not tally.entries:
            wanted = f"no row labelled {quoted(tally.name)}" if tally.label else "no rows of data"
            raise InputError(f"{layout.name} has {wanted}.")
        texts = {text: entry.row for text, entry in tally.entries.items()}
        hints = {tally.axis.text(cells): number for number, cells in layout.sample if not layout.periods}
        title = " ".join(layout.names(tally.axis.columns))
        self.timeline = read_timeline(layout.name, tally.axis.form, title, texts, hints, selection)
        self.start, self.end = self.timeline.window(selection)

    def points(self) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """Days and values over the whole file, in order."""
        by_day = self._by_day()
        chosen = {day: entries for day, entries in by_day.items() if self.start <= day <= self.end}
        if self.selection.count:
            return self._counts(by_day, chosen)
        self._check_repeats(chosen)
        self._check_values([entry for entries in chosen.values() for entry in entries])
        mark = self._decimal_mark()
        totals = {
            day: math.fsum(getattr(entry, mark) for entry in entries)
            for day, entries in by_day.items()
            if any(entry.values for entry in entries)
        }
        if not totals:
            raise InputError(f"{self.layout.name} has no numbers for {quoted(self.tally.name)} in the chosen rows.")
        return np.array(list(totals), float), np.array(list(totals.values()), float)

    def _by_day(self) -> dict[float, list[Entry]]:
        by_day = defaultdict(list)
        timeless, form = Skipped(), self.timeline.form
        for text, entry in self.tally.entries.items():
            if (day := self.timeline.days.get(text)) is not None:
                by_day[math.floor(day) if self.selection.count else day].append(entry)
            elif entry.values and text.strip()[:1].isdigit() and len(text.split()) <= 4:
                place = f"{quoted(text)} in the header" if self.layout.periods else cell_at(entry.row, text)
                example = {"date": "2020-03-31", "week": "2020-W14", "month": "2020-03"}.get(form, "12")
                raise InputError(f"{self.layout.name}: {place} is not a {form} such as {example}.")
            elif entry.blank and self._heads_another_table(text, entry.blank[1]):
                problem = f"a second table starts here, with {quoted(entry.blank[1])} for {quoted(self.tally.name)}"
                raise InputError(f"{self.layout.name}, row {entry.row}: {problem}. Give each table its own file.")
            else:
                timeless.add(entry.row, [text], entry.rows)
        if not by_day:
            title = ",".join(self.layout.names(self.tally.axis.columns))
            message = (
                f"{self.layout.name} has no times in {quoted(title)} in the chosen rows. Name a column with --time."
            )
            raise ChoiceError(message, "", "time", self.layout.names(self.layout.of_kind("time", "number")))
        self.notes += timeless.notes("no numbers" if self.layout.periods else f"no {form}")
        return dict(sorted(by_day.items()))

    def _heads_another_table(self, time: str, value: str) -> bool:
        titles = list(map(folded, self.layout.names(self.tally.axis.columns)))
        later = self.tally.entries[time].row > self.layout.sample[0][0] if self.layout.sample else False
        return later and [folded(time)] == titles and folded(value) not in ("", folded(self.tally.name))

    def _counts(
        self, by_day: dict[float, list[Entry]], chosen: dict[float, list[Entry]]
    ) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """Every period from the first case to the last, with zero where there is none."""
        step = 7 if self.timeline.form.startswith("week") else 1
        first, last = min(by_day), max(by_day)
        low, high = max(first, self.start), min(last, self.end)
        if high - low > MAX_COUNTED_DAYS:
            ends = " to ".join(f"{self.timeline.show(day)} (row {by_day[day][0].row})" for day in (first, last))
            raise InputError(
                f"{self.layout.name} runs from {ends}, past the limit of 36,500 days. Give --from or --to."
            )
        if low > high:
            return np.array([first, last], float), np.zeros(2)
        days = np.arange(math.ceil((low - first) / step), (high - first) // step + 1) * step + float(first)
        if self.timeline.form == "month":
            days = days[[day == date.max.toordinal() or date.fromordinal(int(day) + 1).day == 1 for day in days]]
        if not len(days):
            return np.array([first, last], float), np.zeros(2)
        values = np.array([sum(entry.rows for entry in chosen.get(day, ())) for day in days.tolist()], float)
        zeros = int((values == 0).sum())
        period = self.timeline.form.split()[0].replace("date", "day")
        filled = f"; {counted(zeros, period)} had none" if zeros else ""
        self.notes.append(f"Counted {counted(int(values.sum()), 'row')}{filled}.")
        return days, values

    def _check_repeats(self, chosen: dict[float, list[Entry]]) -> None:
        sizes = {day: sum(entry.rows for entry in entries) for day, entries in chosen.items()}
        day = next((day for day, size in sizes.items() if size > 1), None)
        if day is None:
            return
        first, *others = chosen[day]
        if self.layout.periods and others:
            raise InputError(f"{self.layout.name} has two columns for {self.timeline.show(day)}. Remove one.")
        placed = self.layout.periods and (self.selection.where or self.tally.label)
        if not (self.selection.sum or placed):
            raise self._ask_about_repeats(day, sizes[day], first, first.second or (others[0].row, others[0].place))
        least, most = min(sizes.values()), max(sizes.values())
        amount = f"{most:,}" if least == most else f"{least:,} to {most:,}"
        column = self._telling_column(first.place, first.second[1]) if first.second else None
        labels = [] if column is None or self.tally.label else list(filter(None, self._labels(column)))
        self.notes.append(f"Summed {amount} rows for each time{f': {listed(labels, 3)}' if labels else ''}.")
        if total := next(filter(is_total, labels), None):
            self.notes.append(f"The rows of {quoted(total)} are in that sum, so cases may be counted twice.")

    def _ask_about_repeats(self, day: float, size: int, first: Entry, second: tuple[int, Place]) -> ChoiceError:
        rows = row_list(sorted([first.row, second[0]]), size)
        fact = f"{self.layout.name} has {size:,} rows for {self.timeline.show(day)} ({rows})."
        column = self._telling_column(first.place, second[1])
        if column is None:
            advice = "Add them up with --sum, pick some with --where COLUMN=VALUE, or give --count if each is a case."
            return ChoiceError(f"{fact} {advice}", "", "sum", ("sum",) if self.layout.periods else ("sum", "count"))
        title = self.layout.header[self.layout.of_kind("text")[column]]
        choices = [f"{title}={label}" for label in self._labels(column)]
        example = next((choice for choice in choices if not choice.endswith("=")), f"{title}=VALUE")
        advice = f'Pick some of them, such as --where "{printable(example[:80])}", or add them up with --sum.'
        return ChoiceError(f"{fact} {advice}", "", "where", choices)

    def _telling_column(self, one: Place, other: Place) -> int | None:
        """Of the text columns that tell rows apart, the one with the fewest blanks, and then the fullest names."""
        columns = [c for c in range(len(one)) if tidy(one[c]) != tidy(other[c])]
        if self.layout.periods:
            columns = [c for c in range(len(one)) if len(self._labels(c)) > 1]

        def merit(column: int) -> tuple[int, int]:
            cells = [place[column].strip() for place in self._places]
            return sum(map(bool, cells)), sum(map(len, cells))

        return max(columns, key=merit, default=None)

    def _labels(self, column: int) -> list[str]:
        return sorted({tidy(place[column]) for place in self._places})

    def _check_values(self, entries: list[Entry]) -> None:
        if unreadable := next((entry.unreadable for entry in entries if entry.unreadable), None):
            where = f"{self.layout.name}, {quoted(self.tally.name)}"
            raise InputError(f"{where}: {unreadable} is not a number. Correct it, or leave the cell empty.")
        if blanks := sorted(entry.blank for entry in entries if entry.blank):
            count = sum(entry.rows - entry.values for entry in entries)
            marks = list(dict.fromkeys(mark for _, mark in blanks if mark))
            rows = list(dict.fromkeys(row for row, _ in blanks))
            place = row_list(rows, len(rows) if self.layout.periods else count)
            marked = f", marked {listed(marks, 3)}" if marks else ""
            self.notes.append(
                f"Left out {counted(count, 'missing value')} of {quoted(self.tally.name)}{marked}: {place}."
            )

    def _decimal_mark(self) -> str:
        marks, given, name = self.tally.marks, self.selection.decimal, self.layout.name
        if given in marks.against:
            raise InputError(f"{name}: {marks.against[given]} cannot be read with --decimal {given}.")
        if not marks.possible:
            raise InputError(f"{name} mixes decimal points and decimal commas: {marks.conflict}. Make them alike.")
        if given or not marks.undecided:
            return given or marks.possible[0]
        neighbours = Evidence(CONVENTIONS["decimal"])
        for number, cells in self.layout.sample:
            for column in (*self.layout.of_kind("number"), *self.layout.periods):
                neighbours.see(number, cells[column], number_readings(cells[column]))
        if len(neighbours.possible) == 1:
            mark = neighbours.possible[0]
        elif self._separator in (",", " ") and not self._hundreds_beside_decimals():
            mark = "point"  # Those who write decimal commas separate their cells in other ways.
        else:
            raise ask_decimal(name, marks.contested)
        has_comma = "," in marks.contested
        if mark == "comma" or has_comma:
            role = "decimal" if mark == "comma" and has_comma else "thousands"
            self.notes.append(f"The mark in {marks.contested} was read as a {role} mark; --decimal changes that.")
        return mark

    def _hundreds_beside_decimals(self) -> bool:
        """True for a column such as 870, 990, 1.234, whose points may well mark thousands."""
        entries = [entry for entry in self.tally.entries.values() if entry.values]
        whole = [entry.point for entry in entries if entry.point == entry.comma]
        return max(whole, default=0) >= 100 and any(entry.point < entry.comma for entry in entries)
