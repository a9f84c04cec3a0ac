"""The one place that talks to plotext, which turns lines and points into braille dots.

plotext aborts the interpreter on NaN and stalls on far points, so it is only ever given a `Path`.
"""

import threading
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sirtui.charts.render.paths import Path
from sirtui.charts.render.ruler import DOTS_ACROSS, DOTS_UP

BRAILLE = 0x2800  # The character with no dots. Each dot adds its bit to this.
_figure_lock = threading.Lock()  # plotext has one figure for the whole process.


def draw_layers(layers: Sequence[Sequence[Path]], columns: int, rows: int) -> NDArray[np.uint8]:
    """The braille pattern of each cell of each layer. Paths are measured in dots, from the bottom left one.

    Building a figure costs more than a curve does, so all layers are drawn in one, each above the next.
    """
    if not layers:
        return np.zeros((0, rows, columns), np.uint8)
    import plotext  # Slow to import, and tables and pictures do without it.

    with _figure_lock:
        figure = _bare_figure(plotext, columns, rows * len(layers))
        braille = plotext.marker("braille")
        for index, paths in enumerate(reversed(layers)):
            for path in paths:
                if len(path.points):
                    figure.draw(_signal(figure, path, braille, floor=index * rows))
        text = figure.build().string(colorless=True)
    characters = np.frombuffer(text.replace("\n", "").encode("utf-16-le"), np.uint16)
    patterns = np.where(characters >= BRAILLE, characters - BRAILLE, 0)
    return patterns.astype(np.uint8).reshape(len(layers), rows, columns)


def _bare_figure(plotext: Any, columns: int, rows: int) -> Any:
    """A figure with no frame or ticks, in which x and y count cells."""
    plotext.terminal.limit(False, False)
    figure = plotext.figure
    figure.clear.data()
    figure.plot_size(columns, rows)
    figure.axes(False)
    for axis, cells in (("x", columns), ("y", rows)):
        ruler = figure.ruler(axis)
        ruler.ticks([])
        ruler.alignment(lim="edge")
        ruler.lim(0, cells)
    return figure


def _signal(figure: Any, path: Path, marker: Any, floor: int) -> Any:
    x = (path.points.real + 0.5) / DOTS_ACROSS
    y = (path.points.imag + 0.5) / DOTS_UP + floor
    signal = figure.signal(x.tolist(), y.tolist(), marker=marker).lines()
    for index in np.flatnonzero(~path.joined).tolist():
        signal.line(index, False)
    return signal
