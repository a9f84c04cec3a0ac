"""Laying a case file over the chart, and fitting the scenario to it."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from sirtui.charts.chart import Table
from sirtui.errors import InputError, SirtuiError, printable
from sirtui.numerals import exact, people
from sirtui.scenario.fields import canonical_path
from sirtui.scenario.scenario import LIKELIHOODS
from sirtui.study.job import Job
from sirtui.tui.dialogs import Item, Menu, Prompt, typed_path
from sirtui.tui.session import Session

if TYPE_CHECKING:
    from sirtui.study.fit.result import Fit
    from sirtui.tables.series import Series

_SMALL_FILE = 1_000_000  # Bytes that are read sooner than a process could be started for it.
_KINDS = (".csv", ".tsv", ".txt", ".dat", ".xlsx", ".xls", ".ods")
_LIKELIHOODS = {
    "negbin": "Counts that scatter more than chance alone would make them. The safe choice.",
    "poisson": "Counts that scatter by chance alone. Intervals are narrower, often too narrow.",
    "normal": "Least squares.",
}


def load(session: Session, *, then_fit: bool = False) -> None:
    about = "CSV or a spreadsheet, as it was published. For an example, press d and choose the boarding school."
    accept = lambda text: _CaseFile(session, typed_path(text), then_fit).show()  # noqa: E731
    session.dialogs.append(Prompt("Open a case file", accept, about=about, suffixes=_KINDS))


def _pick(session: Session, title: str, choices: Iterable[str], take: Callable[[str], object], note: str = "") -> None:
    session.dialogs.append(Menu(title, [Item(choice, partial(take, choice), about=note) for choice in choices]))


class _CaseFile:
    """The dialog that previews a file and gathers what to read from it."""

    def __init__(self, session: Session, path: Path, then_fit: bool) -> None:
        from sirtui.tables.selection import Selection

        if str(path) in ("-", "."):
            raise InputError("Type the name of a file, or pick one with the arrow keys.")
        self.session, self.path, self.then_fit = session, path.absolute(), then_fit
        self.selection = Selection()
        self.menu = Menu(path.name, self._items)
        self._use_sheet(None)

    def _use_sheet(self, sheet: str | None) -> None:
        from sirtui.tables.preview import preview

        self.preview = seen = preview(self.path, sheet)
        self.selection = replace(self.selection, sheet=seen.sheet, column=None, time=None, where=(), count=False)
        wanted = dict.fromkeys((*(seen.time or "").split(","), *seen.places[:2], *seen.numeric, *seen.header))
        columns = [seen.header.index(name) for name in wanted if name in seen.header][:6]
        rows = tuple(tuple("".join(row[index : index + 1])[:16] for index in columns) for row in seen.rows)
        self.menu.above = Table(tuple(seen.header[index][:16] for index in columns), rows)

    def show(self) -> None:
        self.session.dialogs.append(self.menu)

    def _set(self, **changes: Any) -> None:
        self.selection = replace(self.selection, **changes)
        self.menu.selected, self.menu.filter = 0, ""

    def _items(self) -> list[Item]:
        seen, chosen, pick = self.preview, self.selection, partial(_pick, self.session)
        column = (
            "one row a case" if chosen.count else chosen.column or (seen.numeric[0] if len(seen.numeric) == 1 else "")
        )
        settings: list[tuple[str, Callable[[], object], str, bool]] = [
            ("Sheet", partial(pick, "Sheet", seen.sheets, self._use_sheet), seen.sheet or "", len(seen.sheets) > 1),
            ("Column", self._pick_column, column or "not chosen", not seen.wide),
            (
                "Place",
                partial(pick, "Which column names the place?", seen.places, self._pick_place),
                self._places,
                bool(seen.places),
            ),
            (
                "Time",
                partial(pick, "Time", seen.times, lambda t: self._set(time=t)),
                chosen.time or seen.time or "",
                len(seen.times) > 1,
            ),
            ("From", partial(self._ask_time, "start"), chosen.start or "the first row", True),
            ("To", partial(self._ask_time, "end"), chosen.end or "the last row", True),
        ]
        items = [Item(f"{label}…", action, value, stays=True) for label, action, value, applies in settings if applies]
        return [Item("Read it", self._read, stays=True), *items]

    @property
    def _places(self) -> str:
        return ", ".join(value for _, value in self.selection.where) or "all rows"

    def _pick_column(self, then: Callable[[], None] = lambda: None) -> None:
        def choose(column: str | None) -> None:
            self._set(column=column, count=column is None)
            then()

        items = [Item(name, partial(choose, name)) for name in self.preview.numeric]
        items.append(Item("None: count the rows, one a case", partial(choose, None)))
        self.session.dialogs.append(Menu("Which column?", items))

    def _pick_place(self, column: str) -> None:
        others = tuple(clause for clause in self.selection.where if clause[0] != column)

        def offer(values: tuple[str, ...]) -> None:
            items = [Item(value, partial(self._set, where=(*others, (column, value)))) for value in values]
            self.session.dialogs.append(Menu(column, [*items, Item("All rows", partial(self._set, where=others))]))

        self._run("places", (self.path, column, self.selection), offer)

    def _ask_time(self, key: str) -> None:
        about = "A date like 2020-03-01, or a day number. Leave it empty for no limit."
        accept = lambda text: self._set(**{key: text or None})  # noqa: E731
        self.session.dialogs.append(
            Prompt("From" if key == "start" else "To", accept, getattr(self.selection, key) or "", about)
        )

    def _run(self, function: str, args: tuple[Any, ...], finished: Callable[[Any], None]) -> None:
        job = Job(f"sirtui.study.cases:{function}", args)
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
        self.session.dialogs = [dialog for dialog in self.session.dialogs if dialog is not self.menu]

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
            _pick(self.session, f"Choose: {error.field.replace('_', ' ')}", error.choices, choose, str(error))
        else:
            self.menu.error = str(error)

    def _read(self) -> None:
        self._run("series", (self.path, self.selection), self._ask_meaning)

    def _ask_meaning(self, series: "Series") -> None:
        from sirtui.study.fit.observations import guess_observed, observable

        known, guess = observable(self.session.scenario), guess_observed(series)
        read = f"Read {len(series.values):,} values, {series.times[0]} to {series.times[-1]}. {' '.join(series.notes)}"
        items = [
            Item(label, partial(self._attach, series, key), "likely" * (key == guess), read)
            for key, label in known.items()
        ]
        selected = list(known).index(guess) if guess in known else 0
        self.session.dialogs.append(Menu(f"What does {printable(series.name)[:30]} count?", items, selected))

    def _attach(self, series: "Series", observed: str) -> None:
        from sirtui.study.cases import with_series

        session = self.session
        session.adopt(with_series(session.scenario, series, observed, self.path.name, beside_others=self.then_fit))
        self._hide()
        session.show("fit")
        session.focus.go_to("population")
        session.say(f"Set the population, then press f to fit. {' '.join(series.notes)}")
        if self.then_fit:
            fit(session)


def fit(session: Session) -> None:
    from sirtui.study.fit.observations import free_choices

    if session.scenario.data is None:
        load(session, then_fit=True)
        return

    def toggle(path: str) -> None:
        scenario, linked = session.scenario, session.scenario.model.linked
        free = [canonical_path(scenario, name) for name in (scenario.data.free if scenario.data else ())]
        kept = [name for name in free if name != path and linked.get(name, name) != linked.get(path, path)]
        session.change({"data.free": kept if path in free else [*kept, path]})

    def choose_free() -> None:
        def items() -> list[Item]:
            data = session.scenario.data
            free = {canonical_path(session.scenario, name) for name in (data.free if data else ())}
            choices = free_choices(session.scenario).items()
            return [Item(label, partial(toggle, path), "✓" * (path in free), stays=True) for path, label in choices]

        session.dialogs.append(Menu("What may the fit change?", items))

    def choose_likelihood() -> None:
        items = [
            Item(name, partial(session.change, {"data.likelihood": name}), about=_LIKELIHOODS[name])
            for name in LIKELIHOODS
        ]
        session.dialogs.append(Menu("Likelihood", items))

    def ask_population() -> None:
        accept = lambda text: session.change({"population": text})  # noqa: E731
        session.dialogs.append(
            Prompt("People", accept, exact(session.scenario.population), "Everyone who could be infected, like 60M.")
        )
        menu.selected = 0

    def items() -> list[Item]:
        scenario, data = session.scenario, session.scenario.data
        labels = free_choices(scenario)
        free = ", ".join(labels.get(canonical_path(scenario, name), name) for name in (data.free if data else ()))
        return [
            Item(
                "Fit now", partial(_start_fit, session, False), about="The best values with 95% intervals. u undoes it."
            ),
            Item(
                "People…",
                ask_population,
                people(scenario.population),
                "The population that the counts come from.",
                True,
            ),
            Item("Free…", choose_free, free or "the usual", "The numbers that the fit may change.", True),
            Item(
                "Likelihood…",
                choose_likelihood,
                data.likelihood if data else "",
                "How counts scatter around the model.",
                True,
            ),
            Item(
                "Fit with forecast bands",
                partial(_start_fit, session, True),
                about="Samples the posterior too. Slower.",
            ),
            Item("Open other data…", partial(load, session), about="In place of these."),
            Item("Add another series…", partial(load, session, then_fit=True), about="Such as deaths beside cases."),
        ]

    menu = Menu("Fit", items)
    session.dialogs.append(menu)


def _start_fit(session: Session, posterior: bool) -> None:
    def finished(result: "Fit") -> None:
        session.fit = result
        session.interrupt()
        session.adopt(result.scenario)
        session.show("fit")
        session.refit_axes()
        session.say(result.sentence, "accent" if result.converged and not result.warnings else "warning")

    session.start_task("Fitting", Job("sirtui.study.fit.fitting:fitting", (session.scenario, posterior)), finished)
