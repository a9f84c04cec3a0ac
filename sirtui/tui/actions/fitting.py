"""Fitting the scenario to its data, in the background."""

from functools import partial
from typing import TYPE_CHECKING

from sirtui.numerals import exact, people
from sirtui.scenario.paths import canonical_path
from sirtui.scenario.scenario import Scenario
from sirtui.study.job import Job
from sirtui.tui.actions import cases
from sirtui.tui.dialogs import Checklist, Item, Menu, Prompt
from sirtui.tui.session import Session

if TYPE_CHECKING:
    from sirtui.study.fit.result import Fit

_LIKELIHOODS = {
    "negbin": "Counts that scatter more than chance alone would make them. The safe choice.",
    "poisson": "Counts that scatter by chance alone. Intervals are narrower, often too narrow.",
    "normal": "Least squares.",
}
_PEOPLE = "Everyone who could have been infected, like 60M. The fit depends on it."


def fit(session: Session) -> None:
    from sirtui.study.fit.observations import free_choices

    def items() -> list[Item]:
        scenario, labels = session.scenario, free_choices(session.scenario)
        free = ", ".join(labels.get(path, path) for path in _free(scenario)) or "the usual"
        likelihood = scenario.data.likelihood if scenario.data else ""
        return [
            Item("Fit now", partial(_start, session, False), about="The best values, with 95% intervals."),
            Item("People…", partial(_ask_population, session), people(scenario.population), _PEOPLE, stays=True),
            Item("Free…", partial(_choose_free, session), free, "What the fit may change. The rest is held.", True),
            Item("Likelihood…", partial(_choose_likelihood, session), likelihood, "How counts scatter.", stays=True),
            Item("Fit with forecast bands", partial(_start, session, True), about="Samples the posterior too. Slower."),
            Item("Open other data…", partial(_load, session, False), about="In place of these."),
            Item("Add another series…", partial(_load, session, True), about="Such as deaths beside cases."),
        ]

    if session.scenario.data is None:
        _load(session, False)
    else:
        session.ask(Menu("Fit", items))


def _load(session: Session, beside_others: bool) -> None:
    def loaded() -> None:
        fit(session)
        if not beside_others:
            _ask_population(session)

    cases.load(session, beside_others=beside_others, then=loaded)


def _ask_population(session: Session) -> None:
    def accept(text: str) -> None:
        session.change({"population": text})
        if isinstance(menu := session.dialogs[-1], Menu):
            menu.restart()

    session.ask(Prompt("How many people live there?", accept, exact(session.scenario.population), _PEOPLE))


def _free(scenario: Scenario) -> list[str]:
    return [canonical_path(scenario, name) for name in (scenario.data.free if scenario.data else ())]


def _choose_free(session: Session) -> None:
    from sirtui.study.fit.observations import free_choices

    def toggle(path: str) -> None:
        free, linked = _free(session.scenario), session.scenario.model.linked
        kept = [name for name in free if linked.get(name, name) != linked.get(path, path)]
        session.change({"data.free": kept if path in free else [*kept, path]})

    def items() -> list[Item]:
        free, choices = _free(session.scenario), free_choices(session.scenario)
        return [Item(label, partial(toggle, path), ticked=path in free) for path, label in choices.items()]

    session.ask(Checklist("What may the fit change?", items))


def _choose_likelihood(session: Session) -> None:
    choose = session.change
    items = [Item(name, partial(choose, {"data.likelihood": name}), about=text) for name, text in _LIKELIHOODS.items()]
    session.ask(Menu("Likelihood", items))


def _forecast_view(scenario: Scenario) -> str:
    """The view over time on which both the bands and the first series are drawn."""
    observed = scenario.data.series[0].observed.partition(":")[0] if scenario.data else ""
    return observed if observed in ("incidence", "cumulative") else "curves"


def _start(session: Session, posterior: bool) -> None:
    def finished(result: "Fit") -> None:
        session.fit = result
        session.interrupt()
        session.adopt(result.scenario)
        session.show(_forecast_view(result.scenario) if posterior else "fit")
        session.refit_axes()
        doubts = " Press n for why to be wary." if result.warnings else ""
        session.say(
            f"{result.sentence} {result.assumption}{doubts}", "warning" if doubts or not result.converged else "accent"
        )

    from sirtui.study.fit.fitting import fitting

    session.start_task("Fitting", Job(fitting, (session.scenario, posterior)), finished)
