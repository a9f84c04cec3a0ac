"""The top of the screen: what is loaded, whether it can be trusted, and the five numbers."""

from collections.abc import Iterable

from sirtui.charts.render.rows import blanks, justify, plain, row_width, styled, truncate
from sirtui.charts.render.terminal_style import Row
from sirtui.charts.view import Scene
from sirtui.charts.wording import Headline, difference, headlines, shown
from sirtui.numerals import compact
from sirtui.solve.solution import Solution
from sirtui.tui.session import Session

_LEAST_NAME = 12
_SHORT_LABELS = {
    "peak_infected": "Peak",
    "final_size": "In all",
    "infections_in_window": "In all",
    "herd_immunity_threshold": "Herd imm.",
}


def _reference(session: Session, scene: Scene) -> Solution | None:
    """What the differences are from: the user's latest pin, or else the first that came with the scenario."""
    own = [pin for pin in scene.pins if pin.scenario not in session.companions]
    return own[-1] if own else scene.pins[0] if scene.pins else None


def header(session: Session, scene: Scene, width: int) -> Row:
    look, scenario, solution = session.host.look, session.scenario, session.solution
    checks, hints = solution.checks, solution.hints
    if session.stale:
        state = [("stale: the last good result", "warning")]
    elif solution.scenario != scenario:
        state = [("solving…", "muted")]
    elif not all(check.agrees for check in checks):
        state = [("✗ a check disagrees (n)", "error bold")]
    else:
        state = [(f"{len(hints)} note{'s' * (len(hints) > 1)} (n)  ", "warning")] if hints else []
        agree = "1 check agrees" if len(checks) == 1 else f"{len(checks)} checks agree"
        state += [(f"✓ {agree}", "good")] if checks else []
    if scene.envelope:
        state.insert(0, ("90% intervals  ", "accent"))
    elif pin := _reference(session, scene):
        state.insert(0, (f"▲▼ vs {plain(truncate(((pin.scenario.title, ''),), max(width // 4, 12)))}  ", "accent"))
    if not (session.study.done and session.uncertainty.done):
        state.insert(0, ("working…  ", "muted"))
    title = styled(((" sirtui", "accent bold"), (f" · {scenario.model.title}", "text")), look)
    name, right = styled(f" · {scenario.name}" * bool(scenario.name), look, "muted"), styled((*state, (" ", "")), look)
    if state and state[-1][1] == "good" and row_width(title + name + right) >= width:
        right = (*right[:-2], *styled("✓ ", look, "good"))
    if row_width(title + right) + min(row_width(name), _LEAST_NAME) < width:
        title += name
    return justify(title, right, width, ellipsis=look.glyph("…", "~"))


def _notes(item: Headline, scene: Scene, pin: Solution | None, joint: str) -> tuple[list[str], str]:
    """What stands under a number, in ever shorter forms, and its colour."""
    scenario, key = scene.scenario, item.key
    if scene.envelope and (interval := scene.envelope.intervals.get(key)) and interval[0] != interval[2]:
        ends = [shown(key, interval[end], scenario) for end in (0, 2)]
        rough = [end if "%" in end else compact(value) for end, value in zip(ends, interval[::2], strict=True)]
        return [joint.join(ends), joint.join(rough)], "accent"
    gap = difference(key, scene.solution.numbers[key], pin.numbers[key], scenario, brief=True) if pin else ""
    if pin is None or gap in ("", "same"):
        return [item.note], "muted"
    return [*[f"{gap} vs {pin.scenario.title} "] * (key == "peak_infected"), gap], "accent"


def _first_that_fits(forms: Iterable[Row], room: int) -> Row:
    """Nothing is better than a number cut short."""
    for form in forms:
        if (size := row_width(form)) < room:
            return form + blanks(room - size)
    return blanks(room)


def headline_rows(session: Session, scene: Scene, width: int) -> list[Row]:
    look, dim = session.host.look, session.stale
    each = min((width - 1) // 5, 30)
    # At 80 cells, the columns of single numbers lend room to those with a share beside them.
    widths = [each, each + 3, each - 2, each + 2, each] if 15 <= each < 20 else [each] * 5
    widths[-1] = width - 1 - sum(widths[:-1])
    rows: list[Row] = [((" ", ""),)] * 3
    pin = _reference(session, scene)
    columns = list(zip(headlines(scene.solution), widths, strict=True))
    # All the intervals are written one way.
    roomy = not scene.envelope or all(
        len(_notes(item, scene, None, " to ")[0][0]) < room - (item is not columns[-1][0]) for item, room in columns
    )
    for item, room in columns:
        notes, role = _notes(item, scene, pin, " to " if roomy else "–")
        value = styled(((item.value, "muted" if dim else "bold"), (f"  {item.share}", "muted")), look)
        cells = (
            (styled(label, look, "muted") for label in (item.label, _SHORT_LABELS.get(item.key, ""))),
            (value, value[:1], truncate(value, room - 1, look.glyph("…", "~"))),
            (styled(note, look, "muted" if dim else role) for note in notes),
        )
        rows = [row + _first_that_fits(forms, room) for row, forms in zip(rows, cells, strict=True)]
    return rows
