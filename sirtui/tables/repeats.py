"""Several rows for one time: asking what to do with them, and making sure that their sum counts no case twice."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from sirtui.errors import InputError, printable, quoted
from sirtui.tables.filters import MAX_LABELS, Filter
from sirtui.tables.layout import Layout
from sirtui.tables.names import as_label, listed, row_list
from sirtui.tables.scan import Entry, Tally
from sirtui.tables.selection import ChoiceError, Selection
from sirtui.tables.timeline import Timeline
from sirtui.tables.totals import Place, find_total


@dataclass(frozen=True)
class Repeats:
    layout: Layout
    label_columns: Sequence[int]  # Those that make up a `Place`.
    filters: Sequence[Filter]
    tally: Tally
    selection: Selection

    def check(self, entries: Mapping[float, list[Entry]], timeline: Timeline) -> list[str]:
        """Notes on the rows that are summed, if there are any and they may be."""
        sizes = {day: sum(entry.rows for entry in found) for day, found in entries.items()}
        day = next((day for day, size in sizes.items() if size > 1), None)
        if day is None:
            return []
        first, *others = entries[day]
        if self.layout.periods and others:
            raise InputError(f"{self.layout.name} has two columns for {timeline.show(day)}. Remove one.")
        second_row, second_place = first.second or (others[0].row, others[0].place)
        position = self._telling_position(first.place, second_place)
        placed = self.layout.periods and (self.selection.where or self.tally.label)
        if not (self.selection.sum or placed):
            rows = row_list(sorted([first.row, second_row]), sizes[day])
            raise self._ask(f"{self.layout.name} has {sizes[day]:,} rows for {timeline.show(day)} ({rows}).", position)
        least = min(sizes.values())
        most = max(sizes.values())
        amount = f"{most:,}" if least == most else f"{least:,} to {most:,}"
        if position is None or self.tally.label:
            return [f"Summed {amount} rows for each time."]
        labels = [label for label in self._labels(position) if label]
        return [f"Summed {amount} rows for each time: {listed(labels, 3)}."]

    def check_no_total(self, decimal_mark: str) -> list[str]:
        """Stop if some of the summed rows are the total of the rest, unless the user asked for them by name."""
        if len(self.tally.places) >= MAX_LABELS:
            return ["There are too many places to check whether some rows are the total of others."]
        total = find_total({place: getattr(sums, decimal_mark) for place, sums in self.tally.places.items()})
        if total is None:
            return []
        position, label = total
        column = self.label_columns[position]
        title = self.layout.header[column]
        rows = f"rows with {printable(title)} {quoted(label)}"
        if any(test.column == column and test.keep and test.names(label) for test in self.filters):
            return [f"The {rows} look like the total of the rest, so the sum may count cases twice."]
        choices = [f"{title}={label}", f"{title}!={label}"]
        only, without = (self.selection.naming.option("where", choice) for choice in choices)
        problem = f"{self.layout.name}: the {rows} look like the total of the rest, so a sum would count cases twice."
        raise ChoiceError(problem, f"Read them alone with {only}, or leave them out with {without}.", "where", choices)

    def _ask(self, problem: str, position: int | None) -> ChoiceError:
        option = self.selection.naming.option
        if position is None:
            advice = f"Add them up with {option('sum')}, or pick some with {option('where')}."
            if self.layout.periods or not self.selection.naming.can_count:
                return ChoiceError(problem, advice, "sum", ["sum"])
            return ChoiceError(problem, f"{advice} If each is a case, give {option('count')}.", "sum", ["sum", "count"])
        title = self.layout.header[self.label_columns[position]]
        labels = self._labels(position)
        example = next((label for label in labels if label), "VALUE")
        advice = (
            f"Pick some of them, such as {option('where', f'{title}={example}')}, or add them up with {option('sum')}."
        )
        return ChoiceError(problem, advice, "where", [f"{title}={label}" for label in labels])

    def _telling_position(self, one: Place, other: Place) -> int | None:
        """Of the labels that tell rows apart, the one with the fewest blanks, and then the fullest names."""
        if self.layout.periods:
            positions = [p for p in range(len(one)) if len(self._labels(p)) > 1]
        else:
            positions = [p for p in range(len(one)) if as_label(one[p]) != as_label(other[p])]

        def merit(position: int) -> tuple[int, int]:
            cells = [place[position].strip() for place in self.tally.places]
            return sum(map(bool, cells)), sum(map(len, cells))

        return max(positions, key=merit, default=None)

    def _labels(self, position: int) -> list[str]:
        return sorted({as_label(place[position]) for place in self.tally.places})
