"""Tables and still charts, as they appear in dialogs."""

from rich.text import Text as RichText
from textual.widget import Widget
from textual.widgets import DataTable

from sirtui.charts.chart import Chart, Table, Text
from sirtui.charts.render.draw import render
from sirtui.charts.render.rows import plain, styled
from sirtui.tui.terminal_app import look_of
from sirtui.tui.widgets.canvas import Canvas


class TableBlock(DataTable[RichText], can_focus=False):
    def __init__(self, table: Table) -> None:
        super().__init__(show_header=bool(table.header), show_cursor=False)
        self._table = table

    def on_mount(self) -> None:
        table = self._table
        count = max(map(len, (table.header, *table.rows)))
        self.add_columns(*self._cells(table.header, count))
        self.add_rows(self._cells(row, count) for row in table.rows)

    def _cells(self, row: tuple[Text, ...], count: int) -> list[RichText]:
        """The first column is set to the left and the others to the right."""
        texts = [plain(styled(cell, look_of(self))) for cell in row]
        texts += [""] * (count - len(row))
        return [RichText(text, justify="right" if column else "left") for column, text in enumerate(texts)]


class ChartBlock(Canvas):
    def __init__(self, chart: Chart) -> None:
        super().__init__()
        self._chart = chart

    def on_resize(self) -> None:
        self.show(render(self._chart, self.size.width, self.size.height, look_of(self)))


def preview_of(chart: Chart) -> Widget:
    return TableBlock(chart) if isinstance(chart, Table) else ChartBlock(chart)
