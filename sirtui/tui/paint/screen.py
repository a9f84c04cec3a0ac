"""The whole screen: where each part goes, and what a click on it does."""

from dataclasses import dataclass

from sirtui.charts.render.rows import beside, block, styled, wrap
from sirtui.charts.render.terminal_style import Row
from sirtui.tui import keys
from sirtui.tui.paint.chart import chart_box
from sirtui.tui.paint.dialog import lay_over
from sirtui.tui.paint.headline import header, headline_rows
from sirtui.tui.paint.panels import panel_column
from sirtui.tui.paint.status import footer, sentence, sentence_height
from sirtui.tui.paint.zone import Zone, moved
from sirtui.tui.session import Session

_NARROWEST, _LOWEST = 50, 14


@dataclass(frozen=True)
class Frame:
    rows: list[Row]
    zones: list[Zone]

    def point(self, session: Session, x: int, y: int, wheel: int = 0) -> None:
        """A click, or a turn of the wheel: 1 is up."""
        zone = next((z for z in self.zones if z.y <= y < z.y + z.height and z.x <= x < z.x + z.width), None)
        if wheel and session.dialogs:
            keys.press(session, "up" if wheel > 0 else "down")
        elif zone is not None and (zone.wheel or not wheel):
            session.interrupt()
            if zone.action:
                session.attempt(zone.action)
            if key := (zone.wheel[wheel > 0] if zone.wheel and wheel else zone.key):
                keys.press(session, key)


def paint(session: Session, width: int, height: int) -> Frame:
    session.catch_up()
    look = session.host.look
    left = 25 if width < 100 else 30 if width < 150 else 34
    lines = sentence_height(session, width, height)
    body = height - 5 - lines
    scene = session.scene(max(width - left - 2, 1), max(body - 2, 1))
    if width < _NARROWEST or height < _LOWEST:
        note = styled(
            f"The window is too small. sirtui needs {_NARROWEST}×{_LOWEST}, and 80×24 is better.", look, "warning"
        )
        rows, zones = [row for line in (note, *sentence(session, scene, width, 4)) for row in wrap(line, width)], []
    else:
        panels, panel_zones = panel_column(session, left, body)
        chart, chart_zones = chart_box(session, scene, width - left, body)
        keys_row, key_zones = footer(session, width)
        rows = [header(session, scene, width), *headline_rows(session, scene, width), *beside(panels, chart)]
        rows += [*sentence(session, scene, width, lines), keys_row]
        zones = [*moved(panel_zones, 0, 4), *moved(chart_zones, left, 4), *moved(key_zones, 0, height - 1)]
        zones.append(Zone(0, 0, width, 4, key="n"))
    if session.dialogs:
        kept = [zone for zone in zones if zone.y == height - 1]
        rows, zones = lay_over(block(rows, width, height, ""), session.dialogs[-1], look, width)
        zones = [*zones, *kept, Zone(0, 0, width, height, key="escape")]
    return Frame(rows, zones)
