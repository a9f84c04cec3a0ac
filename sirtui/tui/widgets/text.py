"""Text in the theme's roles, such as "muted" or "accent bold", as Textual content."""

from functools import lru_cache

from textual.color import Color
from textual.content import Content
from textual.style import Style
from textual.widgets import Static

from sirtui.charts.chart import Text
from sirtui.charts.render.rows import styled
from sirtui.charts.render.terminal_style import TerminalStyle
from sirtui.tui.terminal_app import look_of
from sirtui.tui.theming import css_colour


def content(look: TerminalStyle, *lines: Text) -> Content:
    """It is never read as markup, and is spelled in ASCII if need be. Text with no role takes its widget's style."""
    parts: list[str | tuple[str, Style]] = []
    for number, line in enumerate(lines):
        if number:
            parts.append("\n")
        for text, role in styled(line, look):
            parts.append((text, _style(role, look)) if role else text)
    return Content.assemble(*parts)


@lru_cache(maxsize=256)
def _style(role: str, look: TerminalStyle) -> Style:
    pen = look.pen(role)
    return Style(
        foreground=Color.parse(css_colour(pen.ink)),
        bold="bold" in pen.attributes,
        dim="faint" in pen.attributes,
        underline="underline" in pen.attributes,
    )


class Lines(Static):
    """Lines of text that are repainted only when they change."""

    _shown: tuple[TerminalStyle, tuple[Text, ...]] | None = None

    def show(self, *lines: Text) -> None:
        look = look_of(self)
        if (look, lines) != self._shown:
            self._shown = (look, lines)
            self.update(content(look, *lines), layout=self.styles.auto_dimensions)
