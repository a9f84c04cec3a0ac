"""A dialog, laid over the dimmed screen."""

from functools import partial
from itertools import takewhile

from rich.cells import cell_len, chop_cells

from sirtui.charts.render.draw import render
from sirtui.charts.render.rows import block, box, fit, justify, plain, styled, truncate, wrap
from sirtui.charts.render.terminal_style import Row, TerminalStyle
from sirtui.tui.dialogs import Dialog, Menu, Prompt, Reader
from sirtui.tui.paint.zone import Zone, moved

Content = tuple[list[Row], list[Zone]]
_ABOVE = 7
_LEAST_AROUND = 10  # Fewer cells of the screen than this beside a dialog are only clutter.


def lay_over(screen: list[Row], dialog: Dialog, look: TerminalStyle, width: int) -> Content:
    """The last row, with the keys, stays in sight."""
    bare = isinstance(dialog, Reader) and dialog.bare
    wide = isinstance(dialog, Reader) or (isinstance(dialog, Menu) and dialog.above is not None)
    # A theme or a curve is chosen by how the chart looks with it, so that stays lit and uncovered.
    lit = isinstance(dialog, Menu) and bool(
        dialog.on_move or (dialog.current and dialog.current.stays and not dialog.above)
    )
    outer = min(width, _beside_chart(dialog, look) if lit and isinstance(dialog, Menu) else 100 if wide else 64)
    outer = width if bare or width - outer < _LEAST_AROUND else outer
    inner, room = max(outer - 4, 2), max(min(len(screen) - 4, 44), 1)
    if isinstance(dialog, Menu):
        rows, zones = _menu(dialog, look, inner, room)
    elif isinstance(dialog, Prompt):
        rows, zones = _prompt(dialog, look, inner, room)
    else:
        rows, zones = _reader(dialog, look, width if bare else inner, room), []
    boxed = box([((" ", ""), *row) for row in rows], outer, len(rows) + 2, look, dialog.title, focused=True)
    if bare:
        boxed[1:-1] = block(rows, width, len(rows), "")
    left, top = (width - outer) // 2, max(0, min(3, (len(screen) - 1 - len(boxed)) // 2))
    if lit:
        left, top = 0, max(0, min(4, len(screen) - 1 - len(boxed)))
    result = [*(row if lit else ((plain(row), "border"),) for row in screen[:-1]), *screen[-1:]]
    for y, row in enumerate(boxed[: len(screen) - top], top):
        result[y] = fit(result[y], left, ellipsis="") + row + _from_cell(result[y], left + outer, width)
    return result, [*moved(zones, left + 2, top + 1), Zone(left, top, outer, len(boxed))]


def _beside_chart(menu: Menu, look: TerminalStyle) -> int:
    """The width that a menu needs."""
    every = menu.items() if callable(menu.items) else menu.items
    if menu.error or any(item.about for item in every):
        return 44
    return max([25, *(cell_len(look.text(item.label + item.detail)) + 8 for item in every[:100])])


def _from_cell(row: Row, start: int, width: int) -> Row:
    backwards = tuple((text[::-1], style) for text, style in reversed(row))
    return tuple((text[::-1], style) for text, style in reversed(truncate(backwards, width - start, "")))


def _note(text: str, role: str, look: TerminalStyle, width: int, most: int) -> list[Row]:
    return [row for line in text.splitlines() for row in wrap(styled(line, look, role), width)][:most]


def _listing(
    entries: list[tuple[str, str]], selected: int, look: TerminalStyle, width: int, height: int
) -> tuple[list[Row], int]:
    """A window on a list, around its selected entry, and the index of the first in it."""
    first = max(0, min(selected - height // 2, len(entries) - height))
    rows = []
    for index, (label, detail) in enumerate(entries[first : first + height], first):
        behind = " on selection" if index == selected else ""
        more = "▼" if index == first + height - 1 < len(entries) - 1 else "▲" if index == first > 0 else " "
        name = styled((("▸" if behind else more, f"accent{behind}"), (f" {label}", f"text{behind}")), look)
        value = truncate(styled(f"{detail} ", look, f"muted{behind}"), width * 2 // 3, look.glyph("…", "~"))
        rows.append(justify(name, value, width, fill=behind.strip(), ellipsis=look.glyph("…", "~")))
    return rows, first


def _menu(menu: Menu, look: TerminalStyle, width: int, room: int) -> Content:
    current, shown = menu.current, menu.shown
    every = menu.items() if callable(menu.items) else menu.items
    # The height is that of the whole list, so that the box holds still while it is filtered.
    explained = max((len(_note(item.about, "muted", look, width, 3)) for item in every[:100]), default=0)
    below = _note(menu.error, "error", look, width, 5) or _note(
        current.about if current else "", "muted", look, width, 3
    )
    below = [(), *block(below, width, max(explained, len(below)), "")] if explained or below else []
    tall = min(_ABOVE + max(room - 24, 0), room - len(every) - len(below) - 1)
    above = [*render(menu.above, width, tall, look), ()] if menu.above and tall >= 3 else []
    if menu.filter or (len(every) > 8 and not above):
        typed = ((menu.filter + "_", "accent bold"),) if menu.filter else (("type to filter", "border"),)
        above[-1:] = [styled((("  ", ""), *typed), look)]
    height = max(1, min(len(every), room - len(above) - len(below)))
    rows, first = _listing([(item.label, item.detail) for item in shown], menu.selected, look, width, height)
    zones = [
        Zone(0, len(above) + n, width, 1, partial(setattr, menu, "selected", first + n), "enter")
        for n in range(len(rows))
    ]
    rows = rows or [styled("  Nothing matches.", look, "muted")]
    return [*above, *block(rows, width, height, ""), *below], zones


def _prompt(prompt: Prompt, look: TerminalStyle, width: int, room: int) -> Content:
    before, after = look.text(prompt.text[: prompt.cursor]), look.text(prompt.text[prompt.cursor :])
    while cell_len(before) > width - 2:
        before = before[max(1, len(before) - width) :]
    style = "bold on selection" if prompt.fresh else "bold"
    rows = [((before, style), (after[:1] or " ", "reverse"), (after[1:], style)), ()]
    rows += _note(prompt.error, "error", look, width, 6) or _note(prompt.about, "muted", look, width, 3)
    offers = [(offer, "") for offer in prompt.offers]
    listed, first = _listing(offers, prompt.selected, look, width, min(10, room - len(rows) - 1))
    zones = [
        Zone(0, len(rows) + 1 + n, width, 1, partial(setattr, prompt, "selected", first + n), "enter")
        for n in range(len(listed))
    ]
    return rows + ([(), *listed] if listed else []), zones


def _reader(reader: Reader, look: TerminalStyle, width: int, room: int) -> list[Row]:
    rows: list[Row] = []
    indent = 0
    for index, line in enumerate(reader.lines):
        if not isinstance(line, list):
            indent, row = 0, styled(line, look)
            exact = reader.bare and not index  # A command is cut anywhere, so that joining its lines restores it.
            rows += [((part, row[0][1]),) for part in chop_cells(plain(row), width)] if exact else wrap(row, width)
            continue
        if not indent:
            following = (entry for entry in reader.lines[index:])
            terms = [entry[0] for entry in takewhile(lambda entry: isinstance(entry, list), following)]
            indent = min(max(cell_len(look.text(str(term))) for term in terms) + 2, width // 2)
        term = fit(styled(line[0], look, "accent"), indent, ellipsis=" ")
        for number, part in enumerate(wrap(styled(line[1], look), width - indent)):
            rows.append((term if not number else fit((), indent)) + part)
    reader.scroll = top = max(0, min(reader.scroll, len(rows) - room))
    if top + room >= len(rows):
        return rows[top:]
    return [
        *rows[top : top + room - 1],
        fit(styled(f"{len(rows) - top - room + 1} more lines ▼", look, "muted"), width, "centre", ellipsis=""),
    ]
