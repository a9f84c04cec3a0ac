"""Editing the focused row in full, and the intervention or panel that it is in."""

from functools import partial

from sirtui.errors import InputError
from sirtui.numerals import exact, exact_percent
from sirtui.scenario.condition import HERD_IMMUNITY, Condition
from sirtui.scenario.scenario import Intervention
from sirtui.scenario.writing import intervention_table
from sirtui.tui.actions import adding
from sirtui.tui.dialogs import Checklist, Item, Menu, Prompt
from sirtui.tui.focus import as_meant
from sirtui.tui.form import FormRow, PanelKind
from sirtui.tui.session import Session

_OPTIONAL = ("capacity", "start_date")


def ask(session: Session, title: str, path: str, text: str, about: str) -> None:
    def accept(answer: str) -> None:
        row = session.focus.row
        session.change({path: (as_meant(row, answer) if row.path == path else answer) or None})
        session.focus.path = next(
            (row.path for row in session.focus.rows if row.path.startswith(path)), session.focus.path
        )

    session.ask(Prompt(title, accept, text, about))


def _in_full(row: FormRow) -> str:
    if row.field is None or not row.field.low <= row.field.value <= row.field.high:
        return row.text
    return exact_percent(row.field.value) if row.field.unit == "share" else exact(row.field.value)


def edit_row(session: Session) -> None:
    row, item = session.focus.row, session.focus.panel.intervention
    key = row.path.split(".")[1] if item else ""
    if item and key in ("start", "end", "duration"):
        _timing(session, item, "start" if key == "start" else "end")
    elif item and key == "groups":
        _aim(session, item.name)
    elif row.choices:
        items = [Item(choice, partial(session.change, {row.path: choice}), about=row.help) for choice in row.choices]
        session.ask(Menu(row.label, items, row.choices.index(row.text) if row.text in row.choices else 0))
    else:
        ask(session, row.label, row.path, _in_full(row), row.help)


def _timing(session: Session, item: Intervention, key: str) -> None:
    path, now = f"{item.name}.{key}", getattr(item, key)

    def put(value: str | None) -> None:
        session.change({path: value} | ({f"{item.name}.duration": None} if key == "end" else {}))

    day = exact(now) if isinstance(now, float) else ""
    days = (
        "A day, or a date like 2026-10-01." if session.scenario.start_date else "A day. Add a start date to use dates."
    )
    condition = str(now) if isinstance(now, Condition) and now.sign else ""
    examples = "Such as I > 5000, S < 33% or I > 0.8 * capacity."
    items = [
        Item("On a day…", partial(ask, session, f"It {key}s on", path, day, days)),
        Item("When…", partial(ask, session, f"It {key}s when", path, condition, examples), about=examples),
    ]
    if key == "end":
        lasts = exact(30 if item.duration is None else item.duration)
        items += [
            Item("At herd immunity", partial(put, HERD_IMMUNITY), about="Once cases would not rise again without it."),
            Item("After some days…", partial(ask, session, "It lasts", f"{item.name}.duration", lasts, "Days.")),
            Item("Never", partial(put, None)),
        ]
    session.ask(Menu(f"When does {item.name} {key}?", items))


def _focused_intervention(session: Session) -> Intervention:
    item = session.focus.panel.intervention
    if item is None and len(session.scenario.interventions) == 1:
        return session.scenario.interventions[0]
    if item is None:
        raise InputError(
            "Move to an intervention's panel first."
            if session.scenario.interventions
            else "There is no intervention yet. Press i to add one."
        )
    return item


def toggle(session: Session) -> None:
    item = _focused_intervention(session)
    session.change({f"{item.name}.enabled": not item.enabled})


def edit_intervention(session: Session) -> None:
    item = _focused_intervention(session)
    name = item.name

    def prompt(label: str, key: str, text: str, about: str) -> Item:
        return Item(label, partial(ask, session, label.rstrip("…"), f"{name}.{key}", text, about), about=about)

    def also_set() -> None:
        fields = adding.settable(session)
        items = [prompt(f"{f.symbol} {f.label}".strip(), f.path, f"{f.value:.3g}", f.help) for f in fields]
        session.ask(Menu(f"What does {name} set?", items))

    items = [
        prompt("Rename…", "name", name, "The name on the chart, and in flags such as NAME.start."),
        Item("When it starts…", partial(_timing, session, item, "start")),
        Item("When it ends…", partial(_timing, session, item, "end")),
    ]
    if not isinstance(item.start, Condition):
        items.append(prompt("Repeat every…", "every", exact(item.every or 60), "Days from one start to the next."))
    if session.scenario.groups:
        items.append(
            Item("Aim at groups…", partial(_aim, session, name), about="Close schools; vaccinate the old first.")
        )
    items += [
        prompt("Reduce transmission…", "reduce", exact_percent(item.reduce or 0.5), "Leave it empty for no effect."),
        Item("Set a parameter…", also_set),
        prompt("Vaccinate…", "vaccinate", exact(item.vaccinate or 10), "Doses a day. Leave it empty for none."),
        Item("Switch off" if item.enabled else "Switch on", partial(toggle, session), "space"),
        Item("Remove", partial(_remove_intervention, session, item), "del"),
    ]
    session.ask(Menu(name, items))


def _aim(session: Session, name: str) -> None:
    about = "With none ticked it is for everybody. A campaign serves them in the order ticked."

    def item(group: str) -> Item:
        aimed = next((each.groups for each in session.scenario.interventions if each.name == name), ())
        if group in aimed:
            others = [each for each in aimed if each != group]
            place = str(aimed.index(group) + 1)
            return Item(group, partial(session.change, {f"{name}.groups": others}), place, about, ticked=True)
        return Item(group, partial(session.change, {f"{name}.groups": [*aimed, group]}), about=about)

    groups = session.scenario.groups.names if session.scenario.groups else ()
    session.ask(Checklist(f"Whom is {name} for?", lambda: [item(group) for group in groups], beside_chart=True))


def _remove_intervention(session: Session, item: Intervention) -> None:
    session.change(
        {"interventions": [intervention_table(i) for i in session.scenario.interventions if i.name != item.name]}
    )


def remove(session: Session) -> None:
    row, panel, scenario = session.focus.row, session.focus.panel, session.scenario
    removed = panel.title
    if panel.intervention:
        _remove_intervention(session, panel.intervention)
    elif row.path in _OPTIONAL or (row.path.startswith("initial.") and len(scenario.initial) > 1):
        session.change({".".join(row.path.split(".")[:2]): None})
        removed = row.label
    elif panel.kind is PanelKind.VACCINATION:
        session.change({"coverage": None, "efficacy": None, "vaccine": None})
    elif panel.kind in (PanelKind.GROUPS, PanelKind.NETWORK):
        adding.restructure(session, {panel.kind.name.lower(): None})
    elif panel.kind in (PanelKind.CHANCE, PanelKind.DATA):
        session.change({panel.kind.name.lower(): None})
        session.refit_axes()
    else:
        raise InputError(f"Every scenario needs {row.label}.")
    session.say(f"Removed {removed}. u undoes this.")
