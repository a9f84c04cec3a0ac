"""The named bars above a plot that show when each measure is in force."""

from collections.abc import Iterator

from rich.cells import cell_len

from sirtui.charts.chart import Span
from sirtui.charts.render.plot_area import PlotArea
from sirtui.charts.render.rows import plain, truncate

Stretches = list[tuple[int, int]]


def draw_lanes(field: PlotArea, spans: tuple[Span, ...], count: int) -> None:
    """A lane for each name. With more names than lanes, each goes where it covers the least."""
    surface, look = field.surface, field.look
    named: dict[tuple[str, str], Stretches] = {}
    for span in spans:
        if stretch := field.x.stretch(span.start, span.end):
            own = named.setdefault((span.label, span.role), [])
            own.append((field.column(stretch[0]), field.column(stretch[1]) + 1))
    taken: list[set[int]] = [set() for _ in range(count)]
    rows = []
    wanted: list[set[int]] = [set() for _ in range(count)]  # With room for a name after each bar.
    for (label, role), own in named.items():
        columns = {column for start, end in own for column in range(start, end)}
        row = min(range(count), key=lambda lane: (len(wanted[lane] & columns), max(taken[lane], default=-1)))
        wanted[row] |= columns | set(range(own[-1][1], own[-1][1] + len(label) + 2))
        taken[row] |= columns
        rows.append(row)
        for start, end in own:
            surface.write(field.left + start, row, look.glyph("━", "=") * (end - start), role)
            if look.colour:
                field.papers[:, start:end] = surface.number("shade")
    written: list[set[int]] = [set() for _ in range(count)]
    for row, ((label, role), own) in zip(rows, named.items(), strict=True):
        for column, text, inside in _name_places(look.text(label), own, look.glyph("…", "~")) if label else ():
            cells = range(column, column + cell_len(text))
            clear = written[row].isdisjoint(cells) and (inside or taken[row].isdisjoint(cells))
            if clear and column >= 0 and cells.stop <= field.columns + 1:
                surface.write(field.left + column, row, text, role)
                written[row].update(cells[1:-1])
                break


def _name_places(name: str, own: Stretches, ellipsis: str) -> Iterator[tuple[int, str, bool]]:
    """Columns for a name, and whether each is within its own bar. It is shortened sooner than cover another."""
    start, end = max(own, key=lambda stretch: stretch[1] - stretch[0])
    number = name[-1] * name[-1].isdigit()  # All that tells lockdown2 from lockdown3.
    shorter = (plain(truncate(((name, ""),), size, ellipsis)) + number for size in range(cell_len(name) - 2, 2, -1))
    for form in (name, *shorter):
        text, size = f" {form} ", cell_len(form) + 2
        if end - start >= size + 2:
            yield (start + end - size) // 2, text, True
        yield from ((column, text, False) for column in (own[-1][1], own[0][0] - size, end))
