"""Adding to the scenario. Each addition starts at values that already show an effect."""

import contextlib
from collections.abc import Mapping
from datetime import date
from functools import partial
from typing import Any

from sirtui.errors import InputError
from sirtui.model.document import TomlTable
from sirtui.scenario.editing import CHILDREN_AND_ADULTS, edit
from sirtui.scenario.equations.problem import problem_of
from sirtui.scenario.fields import Field
from sirtui.scenario.interventions import unused_name
from sirtui.scenario.paths import all_fields
from sirtui.tui.actions import cases
from sirtui.tui.dialogs import Item, Menu, Prompt, typed_path
from sirtui.tui.form import PanelKind
from sirtui.tui.session import Session

_TABLES = (".csv", ".tsv", ".txt", ".xlsx")


def choose(session: Session) -> None:
    session.ask(Menu("Add", additions(session)))


def additions(session: Session) -> list[Item]:
    offered = {
        "Lockdown": (lockdown, "Cut transmission from a given day, for a time."),
        "Lockdown on a trigger": (_triggered, "On whenever cases pass one level, off when they fall below another."),
        "Vaccination": (_vaccination, "A share of people is vaccinated before day 0: coverage and efficacy."),
        "Vaccination campaign": (_campaign, "So many doses a day, from a given day."),
        "New variant or other change…": (_variant, "Any parameter takes another value from a given day."),
        "Capacity": (_capacity, "A line on the chart, with the days on which hospitals are over it."),
        "Chance": (_chance, "Random outbreaks among whole people: how likely is it to take off, or to fizzle?"),
        "Case file…": (cases.load, "Lay your own data over the chart, to fit the model to it."),
        "Age groups": (_two_groups, "Children and adults, with a contact matrix that you can edit."),
        "Groups from files…": (_groups_from_files, "A contact matrix and the groups' sizes, as CSV."),
        "Network": (_network, "Each person meets only a few others: regular, Poisson or power-law."),
        "Network from a file…": (_edge_list, "A real contact graph, as a list of edges."),
        "People on day 0…": (_initial, "Some who are already immune, recovered or exposed."),
        "Start date…": (start_date, "Show days as dates."),
    }
    return [Item(label, partial(action, session), about=about) for label, (action, about) in offered.items()]


def _round(value: float) -> float:
    return float(f"{value:.1g}")


def _first_day(session: Session) -> float:
    peak_day = session.solution.peaks["infected"][1]
    return 30.0 if peak_day > 30 else float(round(0.6 * peak_day))


def _add_intervention(session: Session, stem: str, table: TomlTable, row: str = "start") -> None:
    scenario = session.scenario
    name = unused_name(stem, {*(item.name for item in scenario.interventions), *scenario.model.linked})
    session.change({}, [{"name": name} | table])
    session.focus.go_to(f"{name}.{row}")


def lockdown(session: Session) -> None:
    _add_intervention(session, "lockdown", {"start": _first_day(session), "duration": 30, "reduce": 0.5})


def _triggered(session: Session) -> None:
    level = _round(session.solution.peaks["infected"][0] / 4) or 1.0
    table = {"start": f"infected > {level:g}", "end": f"infected < {level / 4:g}", "repeat": True, "reduce": 0.8}
    if "I" in session.scenario.model.named("infectious"):
        table |= {key: str(table[key]).replace("infected", "I") for key in ("start", "end")}
    _add_intervention(session, "lockdown", table, "start.level")


def _campaign(session: Session) -> None:
    _add_intervention(
        session, "campaign", {"start": 0, "vaccinate": _round(session.scenario.population / 100)}, "vaccinate"
    )


def settable(session: Session) -> list[Field]:
    """The parameters that an intervention can set, each with its present value."""
    fields, linked = all_fields(session.scenario), session.scenario.model.linked
    names = (name for name in linked if name != "mass_action_beta")
    found = ((name, next((f for path, f in fields.items() if path.partition(".")[0] == name), None)) for name in names)
    return [field._replace(path=name) for name, field in found if field and field.low <= field.value <= field.high]


def _variant(session: Session) -> None:
    def add(field: Field) -> None:
        value = min(float(f"{1.5 * field.value:.2g}"), field.high)
        _add_intervention(session, "change", {"start": _first_day(session), "set": {field.path: value}}, field.path)

    items = [Item(f"{f.symbol} {f.label}".strip(), partial(add, f), about=f.help) for f in settable(session)]
    session.ask(Menu("Which parameter changes?", items))


def _add_values(session: Session, values: Mapping[str, Any], present: bool) -> None:
    if not present:
        session.change(values)
    session.focus.go_to(next(iter(values)))


def _vaccination(session: Session) -> None:
    stated = session.scenario.stated
    _add_values(session, {"coverage": 0.5, "efficacy": stated.get("efficacy", 0.9)}, "coverage" in stated)


def _capacity(session: Session) -> None:
    peaks = session.solution.peaks
    level = _round(peaks.get(session.scenario.model.load, peaks["infected"])[0] / 2) or 1.0
    _add_values(session, {"capacity": level}, session.scenario.capacity is not None)
    if session.scenario.model.load in peaks:
        session.show("quantities")


def _chance(session: Session) -> None:
    if session.scenario.chance is None:
        session.change({"chance": {}})
    session.focus.go_to("population")
    session.show("curves")
    session.refit_axes()


def _initial(session: Session) -> None:
    def add(field: Field) -> None:
        _add_values(session, {field.path: 0}, field.path in problem_of(session.scenario).stated)

    fields = (field for path, field in all_fields(session.scenario).items() if path.startswith("initial."))
    session.ask(Menu("Who is there on day 0?", [Item(f.label, partial(add, f)) for f in fields]))


def start_date(session: Session) -> None:
    today = (session.scenario.start_date or date.today()).isoformat()
    accept = lambda text: session.change({"start_date": text or None})  # noqa: E731
    session.ask(Prompt("The date of day 0", accept, today, "Like 2026-09-01. Leave it empty for none."))


def restructure(session: Session, changes: dict[str, Any]) -> None:
    """Change who meets whom. β then means something else, so it is reset to keep R₀ where that is possible."""
    before, name = session.scenario, session.scenario.model.transmission
    after = None
    with contextlib.suppress(InputError):
        after = edit(before, changes | {"r0": float(problem_of(before).r0)})
        after = edit(after, {name: float(f"{problem_of(after).input(name):.6g}")})
    session.adopt(after or edit(before, changes))
    if after is not None:
        meaning = "per contact" if after.groups else "per edge" if after.network else "per day"
        session.say(f"Transmission is now {meaning}, and was set to keep R₀ as it was.")


def _two_groups(session: Session) -> None:
    if session.scenario.groups is None:
        sizes = [float(share * session.scenario.population) for share in (0.25, 0.75)]
        restructure(session, {"groups": CHILDREN_AND_ADULTS | {"sizes": sizes}})
    _show_groups(session)


def _show_groups(session: Session) -> None:
    session.focus.go_to(next(panel for panel in session.focus.panels if panel.kind is PanelKind.GROUPS).rows[0].path)
    session.show("groups")


def _groups_from_files(session: Session) -> None:
    from sirtui.tables.matrix import read_matrix

    def with_sizes(contacts: str, sizes: str) -> None:
        restructure(session, {"groups": {"contacts": typed_path(contacts), "sizes": typed_path(sizes)}})
        _show_groups(session)

    def ask_sizes(contacts: str) -> None:
        count = len(read_matrix(typed_path(contacts)).rows)
        about = f"A row for each of the {count} groups, with its number of people."
        session.ask(Prompt("The groups' sizes", partial(with_sizes, contacts), about=about, suffixes=_TABLES))

    about = "Row i, column j: the daily contacts that one person in group i has with people in group j."
    session.ask(Prompt("The contact matrix", ask_sizes, about=about, suffixes=_TABLES))


def _add_network(session: Session, table: TomlTable) -> None:
    restructure(session, {"network": table})
    session.focus.go_to("network.degrees")
    session.show("network")


def _network(session: Session) -> None:
    _add_network(session, {"degrees": "poisson", "mean": max(6.0, _round(2 * (session.solution.numbers["r0"] or 0)))})


def _edge_list(session: Session) -> None:
    accept = lambda text: _add_network(session, {"edges": typed_path(text)})  # noqa: E731
    session.ask(Prompt("The edge list", accept, about="A row for each pair in contact.", suffixes=_TABLES))
