"""Photographs the app in a real terminal for the manual: `python -m docs.screenshots`, with the test extra."""

import os
import sys
from html import escape
from itertools import groupby
from pathlib import Path

from tests.terminal import Terminal

# Each is a size, the arguments, and the keys pressed. A word that starts with = is typed.
SHOTS = {
    "overview": ((100, 30), "", "p i down =40 down =60 enter"),
    "town": ((80, 24), "", ""),
    "city": ((80, 24), "", "down down =2.5 tab =2M enter p tab tab =/2 enter z"),
    "goal": ((80, 24), "", "a =cap enter =250 enter i down =60 down g enter enter"),
    "map": ((80, 24), "", "i H enter"),
    "range": ((80, 24), "--capacity 250", "down down =2..3 enter"),
    "chance": ((80, 24), "village", "v"),
    "editor": ((100, 30), "", "E"),
    "fit": ((80, 24), "boarding-school", "f enter"),
}
_SHARED_CACHE = {"XDG_CACHE_HOME": os.environ.get("XDG_CACHE_HOME")}  # Compiled code is slow to make.
_CELL_WIDTH = 9
_CELL_HEIGHT = 18
_BRAILLE_DOTS = ((0, 0), (0, 1), (0, 2), (1, 0), (1, 1), (1, 2), (0, 3), (1, 3))


def photograph(size, arguments, keys):
    with Terminal([sys.executable, "-m", "sirtui", *arguments.split()], size, _SHARED_CACHE) as terminal:
        terminal.wait_for("q quit")
        for word in keys.split():
            terminal.press(*(word[1:] if word[0] == "=" else [word]))
            terminal.read(0.6)
            for busy in ("working…", "esc cancels"):
                terminal.wait_for(busy, 180, gone=True)
        terminal.read(1.5)
        return as_svg(terminal.screen)


def as_svg(screen):
    """Braille and blocks are drawn as shapes, so that the picture does not depend on the reader's fonts."""
    paper = screen.buffer[0][0].bg
    parts = [f'<rect width="100%" height="100%" rx="6" fill="#{paper}"/>']
    for row in range(screen.lines):
        cells = [(column, screen.buffer[row][column]) for column in range(screen.columns)]
        top = row * _CELL_HEIGHT
        for colour, run in groupby(cells, lambda item: item[1].bg):
            columns = [column for column, _ in run]
            if colour != paper:
                parts.append(_block(columns[0], top, len(columns), _CELL_HEIGHT, colour))
        inked = [(column, cell) for column, cell in cells if cell.data.strip()]
        for (colour, bold, kind), run in groupby(inked, lambda item: (item[1].fg, item[1].bold, _kind(item[1].data))):
            parts.append(_ink(list(run), top, colour, bold, kind))
    size = f"{screen.columns * _CELL_WIDTH + 12} {screen.lines * _CELL_HEIGHT + 12}"
    font = 'font-family="\'DejaVu Sans Mono\',Menlo,Consolas,monospace" font-size="15"'
    head = f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {size}" width="{size.split()[0]}" {font}>'
    return "\n".join([head, parts[0], '<g transform="translate(6 6)">', *parts[1:], "</g></svg>\n"])


def _kind(character):
    if "\u2800" <= character <= "\u28ff":
        return "dots"
    return "block" if character in "▀▁▂▃▄▅▆▇█" else "text"


def _block(column, top, columns, height, colour):
    place = f'x="{column * _CELL_WIDTH}" y="{top:g}" width="{columns * _CELL_WIDTH}" height="{height:g}"'
    return f'<rect {place} fill="#{colour}" shape-rendering="crispEdges"/>'


def _ink(run, top, colour, bold, kind):
    if kind == "dots":
        dots = (
            f"M{column * _CELL_WIDTH + 2 + 4.5 * x:g} {top + 2 + 4.5 * y:g}h.1"
            for column, cell in run
            for bit, (x, y) in enumerate(_BRAILLE_DOTS)
            if ord(cell.data) >> bit & 1
        )
        return f'<path d="{"".join(dots)}" stroke="#{colour}" stroke-width="2.8" stroke-linecap="round"/>'
    if kind == "block":
        heights = (
            (column, cell.data == "▀", _CELL_HEIGHT * (ord(cell.data) - 0x2580 or 4) / 8) for column, cell in run
        )
        return "".join(
            _block(c, top + (0 if upper else _CELL_HEIGHT - high), 1, high, colour) for c, upper, high in heights
        )
    weight = ' font-weight="bold"' if bold else ""
    letters = "".join(f'<tspan x="{column * _CELL_WIDTH}">{escape(cell.data)}</tspan>' for column, cell in run)
    return f'<text y="{top + 14}" fill="#{colour}"{weight}>{letters}</text>'


if __name__ == "__main__":
    for name in sys.argv[1:] or SHOTS:
        (Path(__file__).parent / "images" / f"{name}.svg").write_text(photograph(*SHOTS[name]), encoding="utf-8")
