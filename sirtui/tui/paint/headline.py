"""The top of the screen: what is loaded, whether it can be trusted, and the five numbers."""

from sirtui.charts.render.look import Row
from sirtui.charts.render.rows import fit, row_width, spread, styled
from sirtui.charts.view import Scene
from sirtui.charts.wording import Headline, difference, headlines, shown
from sirtui.numerals import compact
from sirtui.solve.solution import Solution
from sirtui.tui.session import Session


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
        state.insert(0, (f"▲▼ vs {pin.scenario.title[:16]}  ", "accent"))
    if not (session.study.done and session.spread.done):
        state.insert(0, ("working…  ", "muted"))
    title = (
        (" sirtui", "accent bold"),
        (f" · {scenario.model.title}", "text"),
        (f" · {scenario.name}" * bool(scenario.name), "muted"),
    )
    return spread(styled(title, look), styled((*state, (" ", "")), look), width, ellipsis=look.glyph("…", "~"))


def _notes(item: Headline, scene: Scene, pin: Solution | None) -> list[tuple[str, str]]:
    """What may stand under a number, the most telling first and each also in a shorter form."""
    scenario, key = scene.scenario, item.key
    if scene.envelope and (interval := scene.envelope.intervals.get(key)) and interval[0] != interval[2]:
        low, high = (shown(key, interval[end], scenario) for end in (0, 2))
        brief = "–".join(compact(interval[end]) for end in (0, 2))
        return [(f"{low} to {high} ", "accent"), (f"{low}–{high}", "accent"), (brief, "accent")]
    gap = difference(key, scene.solution.numbers[key], pin.numbers[key], scenario) if pin else ""
    if pin is None or gap in ("", "same"):
        return [(item.note, "muted")]
    return [*[(f"{gap} vs {pin.scenario.title}", "accent")] * (key == "peak_infected"), (gap, "accent")]


def headline_rows(session: Session, scene: Scene, width: int) -> list[Row]:
    look, dim = session.host.look, session.stale
    each, ellipsis = min((width - 1) // 5, 30), look.glyph("…", "~")
    # At 80 cells, the columns of single numbers lend room to those with a share beside them.
    widths = [each, each + 3, each - 3, each + 3, each + (width - 1) % 5 - 3] if 15 <= each < 20 else [each] * 5
    rows: list[Row] = [((" ", ""),)] * 3
    pin = _reference(session, scene)
    for item, room in zip(headlines(scene.solution), widths, strict=True):
        notes = [styled(((text, "muted" if dim else role),), look) for text, role in _notes(item, scene, pin)]
        value = styled(((item.value, "muted" if dim else "bold"), (f"  {item.share}", "muted")), look)
        cells = (
            styled(item.label, look, "muted"),
            value if row_width(value) < room else value[:1],
            next((note for note in notes if row_width(note) < room), notes[-1]),
        )
        rows = [row + fit(cell, room, ellipsis=ellipsis) for row, cell in zip(rows, cells, strict=True)]
    return rows
