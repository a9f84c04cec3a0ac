"""The named bars above a plot that show when each measure is in force, and how it ramps in and out."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from rich.cells import cell_len

from sirtui.charts.chart import Span
from sirtui.charts.render.plot_area import PlotArea
from sirtui.charts.render.regions import Grip, MeasureTarget, Region
from sirtui.charts.render.rows import plain, truncate


class _Spell(NamedTuple):
    span: Span
    columns: range  # From its start until its effect has faded.
    at_full_strength: range


@dataclass
class _Lane:
    """One row of bars. Each set holds columns."""

    row: int
    barred: set[int] = field(default_factory=set)
    wanted: set[int] = field(default_factory=set)  # With room for a name after each measure's last bar.
    named: set[int] = field(default_factory=set)


def draw_measure_bars(area: PlotArea, spans: tuple[Span, ...], rows: int) -> list[Region]:
    """A lane for each name. With more names than rows, each goes where it covers the least."""
    measures: dict[tuple[str, str], list[_Spell]] = {}
    for span in spans:
        if spell := _spell(area, span):
            measures.setdefault((span.label, span.role), []).append(spell)
    lanes = [_Lane(row) for row in range(rows)]
    placed = []
    regions: list[Region] = []
    for (label, _), spells in measures.items():
        columns = {column for spell in spells for column in spell.columns}
        lane = min(lanes, key=lambda lane: (len(lane.wanted & columns), max(lane.barred, default=-1)))
        last = spells[-1].columns.stop
        lane.wanted |= columns | set(range(last, last + len(label) + 2))
        lane.barred |= columns
        placed.append((lane, spells))
        for spell in spells:
            _draw_bar(area, spell, lane.row)
            regions += _grips(area, spell, lane.row)
    for lane, spells in placed:
        _write_name(area, lane, spells)
    return regions


def _columns(area: PlotArea, start: float, end: float) -> range:
    stretch = area.x.scale.stretch(start, end)
    if stretch is None:
        return range(0)
    return range(area.column(stretch[0]), area.column(stretch[1]) + 1)


def _spell(area: PlotArea, span: Span) -> _Spell | None:
    columns = _columns(area, span.start, span.end + span.ramp_out)
    if not columns:
        return None
    return _Spell(span, columns, _columns(area, span.start + span.ramp, span.end))


def _draw_bar(area: PlotArea, spell: _Spell, row: int) -> None:
    """A bar with ramps is a slope of blocks, as high in each column as the measure is strong."""
    span = spell.span
    if span.ramp or span.ramp_out:
        heights = area.look.glyph("▁▂▃▄▅", "_.-==")
        strengths = (span.strength(area.x.value_at(column)) for column in spell.columns)
        bar = "".join(heights[round(strength * (len(heights) - 1))] for strength in strengths)
    else:
        bar = area.look.glyph("━", "=") * len(spell.columns)
    area.surface.write(area.left + spell.columns.start, row, bar, span.role)
    if area.look.colour:
        area.papers[:, spell.columns.start : spell.columns.stop] = area.surface.number("shade")


def _grips(area: PlotArea, spell: _Spell, row: int) -> Iterator[Region]:
    """An end is two columns wide: its own, and the one just outside the bar."""
    span = spell.span
    x = area.column_scale

    def region(left: int, width: int, grip: Grip) -> Region:
        return Region(left, row, width, 1, MeasureTarget(span.label, span.start, span.end, grip, x))

    yield region(area.left + spell.columns.start, len(spell.columns), Grip.WHOLE)
    yield region(x.column_of(span.end), 2, Grip.END)
    yield region(x.column_of(span.start) - 1, 2, Grip.START)


def _write_name(area: PlotArea, lane: _Lane, spells: list[_Spell]) -> None:
    span = spells[0].span
    if not span.label:
        return
    for column, text, inside in _name_places(area.look.text(span.label), spells, area.look.ellipsis):
        cells = range(column, column + cell_len(text))
        clear = lane.named.isdisjoint(cells) and (inside or lane.barred.isdisjoint(cells))
        if clear and column >= 0 and cells.stop <= area.columns + 1:
            area.surface.write(area.left + column, lane.row, text, span.role)
            lane.named.update(cells[1:-1])
            return


def _name_places(name: str, spells: list[_Spell], ellipsis: str) -> Iterator[tuple[int, str, bool]]:
    """Columns for a name, and whether each is within its own bar. It is shortened sooner than cover another."""
    longest = max(spells, key=lambda spell: len(spell.columns))
    level = longest.at_full_strength
    number = name[-1] if name[-1].isdigit() else ""  # All that tells lockdown2 from lockdown3.
    shorter = (plain(truncate(((name, ""),), size, ellipsis)) + number for size in range(cell_len(name) - 2, 2, -1))
    for form in (name, *shorter):
        text = f" {form} "
        size = cell_len(text)
        if len(level) >= size + 2:
            yield (level.start + level.stop - size) // 2, text, True
        for column in (spells[-1].columns.stop, spells[0].columns.start - size, longest.columns.stop):
            yield column, text, False
