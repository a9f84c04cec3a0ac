"""Choosing a view and how to look at it."""

import math
from functools import partial

from sirtui.charts.catalogue import VIEWS
from sirtui.charts.view import View
from sirtui.charts.views.curves import series_of
from sirtui.charts.views.timeline import window_for
from sirtui.charts.wording import answer, averted, report_rows
from sirtui.errors import InputError
from sirtui.tui.actions import rows, studies
from sirtui.tui.dialogs import Block, Checklist, Item, Menu, Reader, Terms
from sirtui.tui.focus import Area
from sirtui.tui.session import Session


def next_view(session: Session) -> None:
    tabs = session.tabs
    session.show(tabs[(tabs.index(session.view) + 1) % len(tabs) if session.view in tabs else 0].key)


def view_items(session: Session) -> list[Item]:
    def show(view: View) -> None:
        if why := view.lacks(session.scenario):
            raise InputError(why)
        session.show(view.key)

    listed = sorted(VIEWS.values(), key=lambda view: bool(view.lacks(session.scenario)))
    return [Item(v.title, partial(show, v), "n/a" * bool(v.lacks(session.scenario)), v.about) for v in listed]


def choose_view(session: Session) -> None:
    items = view_items(session)
    session.ask(Menu("View", items, [item.label for item in items].index(session.view.title)))


def zoom(session: Session) -> None:
    shown = (session.solution, *session.last_scene.pins, *session.last_scene.family)
    session.change({"days": window_for(shown)})
    session.refit_axes()


def toggle_log(session: Session) -> None:
    session.look_with(log=not session.view_options.log)


def toggle_percent(session: Session) -> None:
    session.look_with(percent=not session.view_options.percent)


def choose_series(session: Session) -> None:
    if session.view.key == "quantities":
        listed = {quantity.name: quantity.label for quantity in session.scenario.model.quantities}
    else:
        session.show("curves")
        listed = {series.name: series.label for series in series_of(session.solution)}

    def items() -> list[Item]:
        hidden = session.view_options.hidden
        return [
            Item(label, partial(session.look_with, hidden=hidden ^ {name}), ticked=name not in hidden)
            for name, label in listed.items()
        ]

    session.ask(Checklist("Curves", items, beside_chart=True))


def toggle_cursor(session: Session) -> None:
    if session.view_options.cursor is None:
        move_cursor(session, 0)
    else:
        session.look_with(cursor=None)
    session.focus.area = Area.ROWS if session.view_options.cursor is None else Area.CHART


def move_cursor(session: Session, steps: int) -> None:
    """It first appears at the peak."""
    days, cursor = session.scenario.days, session.view_options.cursor
    if not session.view.over_time:
        session.show("curves")
    step = 1.0 if days >= 5 else 10.0 ** math.floor(math.log10(days / 10))
    day = session.solution.peaks["infected"][1] if cursor is None else min(cursor, days) + steps * step
    session.look_with(cursor=min(max(round(day / step) * step, 0.0), days))


def press(session: Session, *, across: int, down: int) -> None:
    """An arrow key, or enter if there is no movement, while the chart has the keys."""
    key, groups = session.view.key, session.scenario.groups
    if key == "heatmap":
        studies.on_heatmap(session, across, down)
    elif key == "contacts" and groups:
        (row, column), size = session.view_options.cell or (0, 0), len(groups.names)
        row, column = (row + down) % size, (column + across) % size
        session.look_with(cell=(row, column))
        if not across and not down:
            one, other = groups.names[row], groups.names[column]
            about = f"The daily contacts that one person in {one} has with people in {other}."
            rows.ask(session, f"{one} → {other}", f"contacts.{one}.{other}", f"{groups.contacts[row][column]:g}", about)
    elif session.view.over_time and not down:
        move_cursor(session, across)
    elif session.view.over_time:
        session.focus.move(down)
    else:
        session.scroll = max(0, session.scroll + down)


def numbers(session: Session) -> None:
    scene, solution, fit = session.last_scene, session.solution, session.current_fit
    solution.count_averted()
    said = [f"{fit.sentence} {fit.assumption}" if fit else "", *answer(solution, scene.chance_over_capacity)]
    doubts = [message for _, message in (fit.warnings if fit else ())] + [hint.message for hint in solution.hints]
    doubts += scene.envelope.notes if scene.envelope else ()
    estimates = fit.estimates.values() if fit else ()
    listed = report_rows(solution, scene.envelope.intervals if scene.envelope else {})
    about = solution.scenario.about if solution.scenario in session.sources.values() else ""
    cut_short = session.dismissed
    parts: list[list[Block]] = [
        [((cut_short.text, cut_short.role),)] if cut_short and cut_short.text != about else [],
        list(filter(None, [*said, averted(solution)])),
        [(("! ", "warning"), (doubt, "")) for doubt in doubts],
        [Terms([(item.label, f"{item.shown(item.value)}  95%: {item.interval}") for item in estimates])] if fit else [],
        [Terms([(label, "  ".join(filter(None, rest))) for label, *rest in listed])],
        [(("✓ ", "good") if check.agrees else ("✗ ", "error"), (check.description, "")) for check in solution.checks],
        [((about, "muted"),)] if about else [],
    ]
    lines = [line for part in parts if part for line in (*part, "")]
    session.ask(Reader("Numbers, checks and warnings", lines[:-1]))
