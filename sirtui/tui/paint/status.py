"""The bottom of the screen: the answer in a sentence, and the keys that apply now."""

from collections.abc import Iterator
from functools import lru_cache

from sirtui.charts.render.rows import clipped, row_width, styled, truncate, wrap
from sirtui.charts.render.terminal_style import Row, TerminalStyle
from sirtui.charts.view import Scene
from sirtui.charts.wording import answer, averted
from sirtui.tui.dialogs import Menu, Prompt
from sirtui.tui.focus import as_meant
from sirtui.tui.paint.zone import Zone
from sirtui.tui.session import Session

_BAR = 20
_KEY_NAMES = {"enter": "enter", "esc": "escape", "space": " ", "del": "delete", "tab": "tab"}
_NUMBER = ("k", "which number")
_VIEW_KEYS = {"response": _NUMBER, "sensitivity": _NUMBER, "heatmap": _NUMBER, "quantities": ("h", "which outcome")}
_CHART_KEYS = {
    "heatmap": [("arrows", "move"), ("enter", "adopt"), _NUMBER, ("H", "axes")],
    "contacts": [("arrows", "move"), ("enter", "edit")],
    "model": [("↑↓", "scroll")],
    "compare": [("↑↓", "scroll"), ("P", "pins")],
}


def _phrases(session: Session, scene: Scene) -> Iterator[tuple[str, str]]:
    """What there is to say, the most pressing first."""
    if error := session.focus.error or session.failure:
        yield error, "error"
        return
    if task := session.task:
        done = round(_BAR * min(task.fraction or 0.0, 1.0))
        filled, empty = session.host.look.glyph("━", "#"), session.host.look.glyph("─", "-")
        yield f"{task.label}  {filled * done}{empty * (_BAR - done)} {task.fraction or 0:.0%}  esc cancels", "accent"
    if message := session.message:
        yield message.text, message.role
        if message.accept or message.role == "error":
            return
    row, typed = session.focus.row, session.focus.typed
    share = row.field and row.field.unit == "share" and row.field.value
    if typed and share and "%" not in typed and as_meant(row, typed) == typed:
        yield f"{typed} is read as {row.text}; add % to mean {typed}%.", "accent"
    if session.uncertainty.error:
        yield session.uncertainty.error, "error"
    for hint in (hint for hint in scene.solution.hints[:1] if hint.urgent):
        yield hint.message + " Press z to see it." * (hint.code == "beyond_window"), "warning"
    if spread := getattr(session.uncertainty.result, "sentence", ""):
        yield spread, "text"
    main, *others = answer(scene.solution, scene.chance_over_capacity)
    if session.weighs_measures and (saved := averted(scene.solution)):
        others.insert(0 if session.shows_baseline else len(others), saved)
    if others and session.focus.panel.title == "Vaccination":
        main, others = others[0], [main, *others[1:]]
    yield from ((text, "text") for text in (main, *others))
    yield from ((hint.message, "warning") for hint in scene.solution.hints if not hint.urgent)
    if not session.focus.on_chart:
        yield session.focus.row.help, "muted"


def sentence_height(session: Session, width: int, height: int) -> int:
    """The same from key to key, so that the chart holds still, unless a message needs more."""
    message = session.message
    text = session.focus.error or session.failure or (message.text if message else "")
    needed = len(wrap(styled(" ".join(text.split()), session.host.look), width - 2))
    answer_too = bool(message and message.role == "text")
    return max(3 if height >= 32 and width < 160 else 2, min(needed + answer_too, height // 6))


def sentence(session: Session, scene: Scene, width: int, height: int) -> list[Row]:
    """Whole phrases, as many as fit. Each starts a line while there are lines to spare."""
    look = session.host.look
    rows: list[Row] = []
    for text, role in _phrases(session, scene):
        phrase = styled(" ".join(text.split()), look, role)
        lines = wrap(phrase, width - 2)
        if not rows and len(lines) > height:
            lines[height - 1] = clipped(
                (*lines[height - 1], (" ", ""), *lines[height]), width - 2, look.glyph("…", "~")
            )
            rows = lines[:height]
        elif len(rows) + len(lines) <= height:
            rows += lines
        elif (
            role != "muted"
            and len(joined := wrap((*rows[-1], (" ", ""), *phrase), width - 2)) <= height - len(rows) + 1
        ):
            rows[-1:] = joined
    return [((" ", ""), *row) for row in rows] + [()] * (height - len(rows))


def _hints(session: Session) -> list[tuple[str, str]]:
    """The keys worth showing, the most useful first."""
    focus, view, scenario = session.focus, session.view.key, session.scenario
    if session.dialogs:
        dialog = session.dialogs[-1]
        if isinstance(dialog, Menu):
            done = "close" if dialog.current and dialog.current.stays else "back"
            return [("↑↓", "move"), ("enter", "choose"), ("esc", done), ("a-z", "filter")]
        if isinstance(dialog, Prompt):
            return [
                ("enter", "accept"),
                ("esc", "back"),
                *([("↑↓", "pick"), ("tab", "complete")] if dialog.suffixes else []),
            ]
        return [("↑↓", "scroll"), ("esc", "close")]
    if session.playing:
        return [("enter", "keep this value"), ("esc", "stop")]
    if focus.typed is not None:
        return [("0-9", "type"), ("k M %", "units"), ("..", "range"), ("enter", "done"), ("esc", "put back")]
    own = [("enter", "apply")] if session.message and session.message.accept else []
    # What the view cannot show at once comes early, so that it is on the narrowest screen.
    of_view = [_VIEW_KEYS[view]] if view in _VIEW_KEYS else []
    if focus.on_chart:
        over_time = [("←→", "day"), *(of_view or [("h", "hide")]), ("l", "log"), ("%", "percent")]
        own += [*_CHART_KEYS.get(view, over_time if session.view.over_time else of_view), ("esc", "back")]
    elif focus.panel.intervention:
        own += [
            ("←→", "adjust"),
            *of_view,
            ("enter", "edit"),
            ("g", "goal"),
            ("b", "no measures"),
            ("space", "off"),
            ("del", "remove"),
        ]
    else:
        own += [("←→", "adjust"), *of_view, ("0-9", "type")]
        own += [("g", "goal")] * (focus.panel.title == "Vaccination")
    own += [("f", "fit")] * bool(scenario.data)
    general = [
        ("v", "view"),
        ("a", "add"),
        ("d", "disease"),
        ("p", "pin"),
        ("x", "export"),
        ("u", "undo"),
        ("m", "model"),
    ]
    return [*own, *general, ("g", "goal"), ("w", "family"), ("t", "cursor"), ("f", "fit"), (":", "commands")]


def footer(session: Session, width: int) -> tuple[Row, tuple[Zone, ...]]:
    idle = not (session.dialogs or session.playing or session.focus.typed is not None)
    return _footer(tuple(_hints(session)), idle, width, session.host.look)


@lru_cache(maxsize=16)
def _footer(
    hints: tuple[tuple[str, str], ...], idle: bool, width: int, look: TerminalStyle
) -> tuple[Row, tuple[Zone, ...]]:
    always = [("?", "help"), ("q", "quit")] if idle else []

    def cells(key: str, label: str) -> Row:
        return (
            (look.glyph(key, {"←→": "<-/->", "↑↓": "up/down"}.get(key, key)), "accent bold"),
            (f" {label}  ", "muted"),
        )

    listed, room = [], width + 1 - sum(row_width(cells(*hint)) for hint in always)
    for hint in dict.fromkeys(hints):
        if (room := room - row_width(cells(*hint))) >= 0:
            listed.append(hint)
    row: Row = ((" ", ""),)
    zones = []
    for key, label in listed + always:
        zones.append(
            Zone(row_width(row), 0, len(key) + len(label) + 1, key=key if len(key) == 1 else _KEY_NAMES.get(key, ""))
        )
        row += cells(key, label)
    return truncate(row, width, ""), tuple(zones)
