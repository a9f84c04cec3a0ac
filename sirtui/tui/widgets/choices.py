"""Lists to choose from. An input beside them has the focus, so that typing always searches."""

from collections.abc import Sequence

from rich.segment import Segment
from textual.content import Content
from textual.strip import Strip
from textual.widgets import OptionList, SelectionList

from sirtui.charts.render.rows import justify, styled, truncate
from sirtui.charts.render.terminal_style import TerminalStyle
from sirtui.tui.dialogs import Item
from sirtui.tui.terminal_app import look_of
from sirtui.tui.widgets.text import content

_MARGIN = 2  # For the pointer at the highlighted item.
_TICK_BOX = 4


class ChoiceList(OptionList, can_focus=False):
    def show(self, items: Sequence[Item], width: int) -> None:
        look = look_of(self)
        self.clear_options()
        self.add_options([_prompt(item, _MARGIN, width, look) for item in items])

    def render_line(self, y: int) -> Strip:
        line = super().render_line(y)
        if self.scroll_offset.y + y != self.highlighted:
            return line
        return _starting_with(look_of(self).glyph("▸", ">"), line)


class TickList(SelectionList[int], can_focus=False):
    def show(self, items: Sequence[Item], width: int) -> None:
        look = look_of(self)
        prompts = [_prompt(item, 0, width - _TICK_BOX, look) for item in items]
        with self.prevent(SelectionList.SelectedChanged):
            self.clear_options()
            self.add_options([(prompts[index], index, item.ticked) for index, item in enumerate(items)])

    def render_line(self, y: int) -> Strip:
        """Textual's own box shows a tick by colour alone."""
        line = super().render_line(y)
        index = self.scroll_offset.y + y
        if index >= self.option_count:
            return line
        look = look_of(self)
        pointer = look.glyph("▸", ">") if index == self.highlighted else " "
        tick = look.glyph("✓", "x") if index in self.selected else " "
        return _starting_with(f"{pointer} {tick}", line)


def _prompt(item: Item, margin: int, width: int, look: TerminalStyle) -> Content:
    ellipsis = look.glyph("…", "~")
    label = styled(" " * margin + item.label, look)
    detail = truncate(styled(f"{item.detail} ", look, "muted"), width * 2 // 3, ellipsis)
    return content(look, justify(label, detail, width, ellipsis=ellipsis))


def _starting_with(text: str, line: Strip) -> Strip:
    """The line with `text` over its first cells."""
    rest = line.crop(len(text))
    style = next((segment.style for segment in rest), None)
    return Strip([Segment(text, style), *rest])
