"""Choosing rows by the values in their columns."""

from collections.abc import Sequence

from sirtui.errors import InputError, printable, quoted, suggestion
from sirtui.tables.names import as_label, folded, position
from sirtui.tables.selection import ChoiceError, TableChoice

MAX_LABELS = 20_000  # Distinct labels that are remembered, to offer as choices.


class Filter:
    """The rows whose cell in one column is any of some values, or with `keep` false is none of them."""

    def __init__(self, column: int, title: str, values: Sequence[str], keep: bool) -> None:
        self.column = column
        self.title = title
        self.values = values
        self.keep = keep
        self.verdicts: dict[str, bool] = {}  # Whether a row with this cell passes.
        self._keys = {label_key(value) for value in values}

    def names(self, cell: str) -> bool:
        return label_key(cell) in self._keys

    def judge(self, cell: str) -> bool:
        named = self.names(cell)
        verdict = named == self.keep
        if named or len(self.verdicts) < MAX_LABELS:
            self.verdicts[cell] = verdict
        return verdict


def label_key(cell: str) -> str:
    return folded(as_label(cell)).removesuffix(".0").removesuffix(".")


def make_filters(file: str, header: Sequence[str], choice: TableChoice, offered: Sequence[str]) -> list[Filter]:
    """`offered` are the titles to suggest in place of a mistyped one."""
    filters = []
    for clauses, keep in ((choice.where, True), (choice.where_not, False)):
        values: dict[int, list[str]] = {}
        for title, value in clauses:
            column = position(title, header)
            if column is None:
                raise InputError(f"{file} has no column {quoted(title)}. {suggestion(title, offered)}")
            values.setdefault(column, []).append(value)
        filters += [Filter(column, header[column], values[column], keep) for column in values]
    return filters


def passes(cells: list[str], filters: Sequence[Filter]) -> bool:
    for test in filters:
        cell = cells[test.column]
        verdict = test.verdicts.get(cell)
        if verdict is None:
            verdict = test.judge(cell)
        if not verdict:
            return False
    return True


def check_all_found(file: str, filters: Sequence[Filter]) -> None:
    """Once every row has been judged: a value that no row has is a slip."""
    for index, test in enumerate(filters):
        found = {label_key(cell) for cell, verdict in test.verdicts.items() if verdict == test.keep}
        for value in test.values:
            if label_key(value) in found:
                continue
            known = sorted({as_label(cell) for cell in test.verdicts} - {""})
            among = " among those that the other conditions leave" if index else ""
            problem = f"{file} has no row with {printable(test.title)} {quoted(value)}{among}."
            if not test.keep:
                raise InputError(f"{problem} {suggestion(value, known)}")
            raise ChoiceError(problem, suggestion(value, known), "where", (f"{test.title}={each}" for each in known))
