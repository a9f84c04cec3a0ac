"""Choosing what to read from a case file, and laying it over the chart."""

import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from sirtui.charts.chart import Table
from sirtui.errors import InputError, SirtuiError, printable
from sirtui.study.job import Job
from sirtui.tui.dialogs import Item, Menu, Prompt, typed_path
from sirtui.tui.session import Session

if TYPE_CHECKING:
    from sirtui.tables.series import Series

_SMALL_FILE = 1_000_000  # Bytes that are read sooner than a process could be started for it.
_KINDS = (".csv", ".tsv", ".txt", ".dat", ".xlsx", ".xls", ".ods")
_PREVIEW_ROWS = 4
_QUESTIONS = {
    "where": "Which place?",
    "time": "Which column holds the time?",
    "sheet": "Which sheet?",
    "sum": "Several rows share a date",
    "date_order": "In what order are day, month and year?",
    "decimal": "Which is the decimal mark?",
    "weeks": "How are the weeks numbered?",
    "encoding": "How is the text encoded?",
}


def load(session: Session, *, beside_others: bool = False, then: Callable[[], None] = lambda: None) -> None:
    def accept(text: str) -> None:
        _CaseFile(session, typed_path(text), beside_others, then).show()

    about = "CSV or a spreadsheet, as it was published. For an example, press d and choose the boarding school."
    session.ask(Prompt("Open a case file", accept, about=about, suffixes=_KINDS))


def _without_flags(message: str) -> str:
    """The reader's messages end with the flag that settles the matter. Here a list does that."""
    return " ".join(sentence for sentence in re.split(r"(?<=[.?]) (?=[A-Z])", message) if "--" not in sentence)


def _pick(session: Session, title: str, choices: Iterable[str], take: Callable[[str], object], note: str = "") -> None:
    session.ask(Menu(title, [Item(choice, partial(take, choice), about=note) for choice in choices]))


class _CaseFile:
    """The dialog that previews a file and gathers what to read from it."""

    def __init__(self, session: Session, path: Path, beside_others: bool, then: Callable[[], None]) -> None:
        from sirtui.tables.selection import Selection

        if str(path) in ("-", "."):
            raise InputError("Type the name of a file, or pick one with the arrow keys.")
        self.session, self.path, self.beside_others, self.then = session, path.absolute(), beside_others, then
        self.selection = Selection()
        self.menu = Menu(path.name, self._items)
        self._use_sheet(None)

    def _use_sheet(self, sheet: str | None) -> None:
        from sirtui.tables.preview import preview

        self.preview = seen = preview(self.path, sheet)
        self.selection = replace(self.selection, sheet=seen.sheet, column=None, time=None, where=(), count=False)
        wanted = dict.fromkeys((*(seen.time or "").split(","), *seen.places[:2], *seen.numeric, *seen.header))
        columns = [seen.header.index(name) for name in wanted if name in seen.header][:6]
        rows = tuple(
            tuple("".join(row[index : index + 1])[:16] for index in columns) for row in seen.rows[:_PREVIEW_ROWS]
        )
        self.menu.above = Table(tuple(seen.header[index][:16] for index in columns), rows)

    def show(self) -> None:
        self.session.ask(self.menu)

    def _set(self, **changes: Any) -> None:
        self.selection = replace(self.selection, **changes)
        self.menu.restart()

    def _items(self) -> list[Item]:
        seen, chosen, pick = self.preview, self.selection, partial(_pick, self.session)
        column = (
            "one row a case" if chosen.count else chosen.column or (seen.numeric[0] if len(seen.numeric) == 1 else "")
        )
        time = chosen.time or seen.time or ""
        settings: dict[str, tuple[Callable[[], object], str]] = {}
        if len(seen.sheets) > 1:
            settings["Sheet"] = partial(pick, _QUESTIONS["sheet"], seen.sheets, self._use_sheet), seen.sheet or ""
        if not seen.wide:
            settings["Column"] = self._pick_column, column or "not chosen"
        if seen.places:
            settings["Place"] = partial(pick, "Which column names it?", seen.places, self._pick_place), self._places
        if len(seen.times) > 1:
            settings["Time"] = partial(pick, _QUESTIONS["time"], seen.times, lambda name: self._set(time=name)), time
        settings["From"] = partial(self._ask_time, "start"), chosen.start or "the first row"
        settings["To"] = partial(self._ask_time, "end"), chosen.end or "the last row"
        items = [Item(f"{label}…", action, value, stays=True) for label, (action, value) in settings.items()]
        return [Item("Read it", self._read, stays=True), *items]

    @property
    def _places(self) -> str:
        return ", ".join(value for _, value in self.selection.where) or "all rows"

    def _pick_column(self, then: Callable[[], None] = lambda: None) -> None:
        def choose(column: str | None) -> None:
            self._set(column=column, count=column is None)
            then()

        items = [Item(name, partial(choose, name)) for name in self.preview.numeric]
        rows = Item("None: each row is one case", partial(choose, None))
        # Several dates in a row are those of one patient: onset, report, death.
        self.session.ask(Menu("Which column?", [rows, *items], int(len(self.preview.times) < 2)))

    def _pick_place(self, column: str) -> None:
        others = tuple(clause for clause in self.selection.where if clause[0] != column)

        def offer(values: tuple[str, ...]) -> None:
            items = [Item(value, partial(self._set, where=(*others, (column, value)))) for value in values]
            self.session.ask(Menu(column, [*items, Item("All rows", partial(self._set, where=others))]))

        from sirtui.study.cases import places

        self._run(places, (self.path, column, self.selection), offer)

    def _ask_time(self, key: str) -> None:
        about = "A date like 2020-03-01, or a day number. Leave it empty for no limit."
        accept = lambda text: self._set(**{key: text or None})  # noqa: E731
        self.session.ask(Prompt("From" if key == "start" else "To", accept, getattr(self.selection, key) or "", about))

    def _run(self, function: Callable[..., Any], args: tuple[Any, ...], finished: Callable[[Any], None]) -> None:
        job = Job(function, args)
        try:
            if self.path.is_file() and self.path.stat().st_size > _SMALL_FILE:
                self._hide()
                self.session.start_task(
                    f"Reading {self.path.name}", job, partial(self._back, finished), partial(self._back, self._refused)
                )
            else:
                finished(job.final_result())
        except InputError as error:
            if not getattr(error, "choices", ()):
                raise
            self._refused(error)

    def _hide(self) -> None:
        self.session.close(self.menu)

    def _back(self, then: Callable[[Any], None], result: object) -> None:
        self.show()
        then(result)

    def _refused(self, error: SirtuiError) -> None:
        """Where the reader needs a choice, offer it and carry on."""
        from sirtui.tables.selection import ChoiceError

        def choose(choice: str) -> None:
            assert isinstance(error, ChoiceError)
            self.selection = self.selection.choosing(error.field, choice)
            self._read()

        if isinstance(error, ChoiceError) and error.field == "column" and self.preview.numeric:
            self._pick_column(self._read)
        elif isinstance(error, ChoiceError) and error.choices:
            _pick(
                self.session, _QUESTIONS.get(error.field, "Which?"), error.choices, choose, _without_flags(str(error))
            )
        else:
            self.menu.error = str(error)

    def _read(self) -> None:
        from sirtui.study.cases import series

        self._run(series, (self.path, self.selection), self._ask_meaning)

    def _ask_meaning(self, series: "Series") -> None:
        from sirtui.study.fit.observations import guess_observed, observable

        known, guess = observable(self.session.scenario), guess_observed(series)
        notes = " ".join(map(_without_flags, series.notes))
        read = f"Read {len(series.values):,} values, {series.times[0]} to {series.times[-1]}. {notes}"
        items = [
            Item(label, partial(self._attach, series, key), "likely" * (key == guess), read)
            for key, label in known.items()
        ]
        selected = list(known).index(guess) if guess in known else 0
        self.session.ask(Menu(f"What does {printable(series.name)[:30]} count?", items, selected))

    def _attach(self, series: "Series", observed: str) -> None:
        from sirtui.study.cases import with_series

        session = self.session
        session.adopt(with_series(session.scenario, series, observed, self.path.name, beside_others=self.beside_others))
        self._hide()
        session.show("fit")
        session.focus.go_to("population")
        session.say(f"Set the population, then press f to fit. {' '.join(map(_without_flags, series.notes))}")
        self.then()
