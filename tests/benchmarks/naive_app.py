"""The obvious way to build the app, as a baseline: solve_ivp, plotext, and Static.update."""

import plotext
from rich.text import Text
from textual.app import App
from textual.widgets import Static

from tests.benchmarks.timing import textbook_recipe


class Naive(App):
    beta = 0.3

    def compose(self):
        yield Static(id="numbers")
        yield Static(id="chart")

    def on_mount(self):
        plotext.terminal.limit(False, False)
        self.redraw()

    def on_key(self, event):
        self.beta += {"right": 0.01, "left": -0.01}.get(event.key, 0)
        self.redraw()

    def redraw(self):
        solution, figure = textbook_recipe(self.beta), plotext.figure
        figure.clear.data()
        figure.plot_size(88, 31)  # The size of sirtui's own chart at 120×40.
        for curve, colour in zip(solution.y, ((90, 170, 255), (255, 95, 95), (135, 215, 135)), strict=True):
            marker = plotext.marker("braille", plotext.pixel(colour))
            figure.draw(figure.signal(solution.t.tolist(), curve.tolist(), marker=marker).lines())
        self.query_one("#numbers").update(f"beta {self.beta:.2f}  peak {solution.y[1].max():.0f}  q quit")
        self.query_one("#chart").update(Text.from_ansi(figure.build().string()))


if __name__ == "__main__":
    Naive().run()
