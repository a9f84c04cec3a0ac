"""An SVG document, built from shapes whose colours are roles."""

from html import escape
from typing import NamedTuple

from rich.cells import cell_len

from sirtui.charts.colours import hex_code
from sirtui.charts.render.terminal_style import TRUE_COLOUR, Row, TerminalStyle
from sirtui.charts.theme import Theme
from sirtui.errors import printable

CELL, LINE = 8, 20  # The room for a character, and for a line of text.


class Area(NamedTuple):
    left: float
    top: float
    width: float
    height: float

    @property
    def right(self) -> float:
        return self.left + self.width

    @property
    def bottom(self) -> float:
        return self.top + self.height

    def x(self, place: float) -> float:
        return self.left + place * self.width

    def y(self, place: float) -> float:
        return self.bottom - place * self.height

    def inset(self, left: float = 0, top: float = 0, right: float = 0, bottom: float = 0) -> "Area":
        width, height = max(self.width - left - right, 1), max(self.height - top - bottom, 1)
        return Area(self.left + left, self.top + top, width, height)


class Drawing:
    def __init__(self, theme: Theme) -> None:
        self.look = TerminalStyle(theme, depth=TRUE_COLOUR)
        self._parts: list[str] = []
        self._labels: list[str] = []  # Drawn last, each on a halo, so that no curve strikes one through.
        self._taken: list[Area] = []
        paper = self.look.pen("").paper
        self._background = hex_code((233 if theme.dark else 231) if paper is None else paper)

    def colour(self, style: str) -> str:
        ink = self.look.pen(style).ink
        return hex_code((252 if self.look.theme.dark else 234) if ink is None else ink)

    def shape(self, name: str, content: str = "", /, **attributes: object) -> None:
        written = "".join(
            f' {key.replace("_", "-")}="{round(value, 2) if isinstance(value, float) else value}"'
            for key, value in attributes.items()
        )
        self._parts.append(f"<{name}{written}>{content}</{name}>" if content else f"<{name}{written}/>")

    def rectangle(self, area: Area, role: str, **attributes: object) -> None:
        fill = self.colour(role)
        self.shape("rect", x=area.left, y=area.top, width=area.width, height=area.height, fill=fill, **attributes)

    def line(self, x1: float, y1: float, x2: float, y2: float, role: str, **attributes: object) -> None:
        self.shape("line", x1=x1, y1=y1, x2=x2, y2=y2, stroke=self.colour(role), **attributes)

    def text(self, x: float, y: float, text: str, style: str = "", anchor: str = "start", **more: object) -> None:
        """Text whose middle is at the height y."""
        if text:
            more |= {"font_weight": "bold"} if "bold" in style.split() else {}
            fill = self.colour(style)
            self.shape("text", escape(printable(text)), x=x, y=y + 4.5, fill=fill, text_anchor=anchor, **more)

    def label(self, x: float, y: float, text: str, style: str, within: Area) -> None:
        """Text that starts near a point, inside an area and clear of the labels before it."""
        width = cell_len(text) * CELL
        x = max(min(x, within.right - width), within.left)
        for shift in (0, 1, -1, 2, -2, 3, -3) if text else ():
            room = Area(x, y + shift * 16 - 8, width, 15)
            clashes = (
                room.left < old.right and old.left < room.right and room.top < old.bottom and old.top < room.bottom
                for old in self._taken
            )
            if within.top - LINE <= room.top and room.bottom <= within.bottom and not any(clashes):
                self._taken.append(room)
                first = len(self._parts)
                self.text(x, room.top + 8, text, style, stroke=self._background, stroke_width=4)
                self.text(x, room.top + 8, text, style)
                self._labels += self._parts[first:]
                del self._parts[first:]
                return

    def row(self, x: float, y: float, row: Row) -> None:
        """A row of terminal text, whose columns line up."""
        spans = "".join(f'<tspan fill="{self.colour(style)}">{escape(printable(text))}</tspan>' for text, style in row)
        if spans:
            font = "DejaVu Sans Mono, Menlo, Consolas, monospace"
            self.shape("text", spans, x=x, y=y + 4.5, font_family=font, **{"xml:space": "preserve"})

    def document(self, width: int, height: int, title: str) -> str:
        head = (
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}"'
            ' font-family="DejaVu Sans, Helvetica, Arial, sans-serif" font-size="13" role="img">'
        )
        name = f"<title>{escape(printable(title))}</title>"
        ground = f'<rect width="{width}" height="{height}" fill="{self._background}"/>'
        return "\n".join([head, name, ground, *self._parts, *self._labels, "</svg>\n"])
