"""The one place that talks to plotext, which turns paths into braille dots.

It uses the layer under plotext's figure: signals drawn straight into a matrix. That is several times quicker,
shares no figure between threads, and needs none of the documentation that `import plotext` spends its time building.
plotext aborts the interpreter on NaN and stalls on far points, so it is only ever given a `Path`.
"""

import importlib
import importlib.util
import sys
import threading
from collections.abc import Iterable
from functools import cache, lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sirtui.charts.render.paths import Path

_PARTS = (("_primitives.matrix", "matrix"), ("_primitives.marker", "marker"), ("_signal.signal", "signal_class"))


@cache
def _plotext() -> tuple[Any, Any, Any]:
    spec = None if "plotext" in sys.modules else importlib.util.find_spec("plotext")
    if spec:
        sys.modules["plotext"] = importlib.util.module_from_spec(spec)  # The package, with its __init__ not run.
    try:
        matrix, marker, signal = (getattr(importlib.import_module(f"plotext.{part}"), name) for part, name in _PARTS)
    finally:
        if spec:  # Leave no half-made package for whoever imports plotext later.
            for module in [module for module in list(sys.modules) if module.partition(".")[0] == "plotext"]:
                del sys.modules[module]
    return matrix, marker("braille"), signal


@lru_cache(maxsize=8)
def _matrix(columns: int, rows: int, thread: int) -> Any:
    """Clearing a matrix is ten times quicker than making one. Each thread has its own."""
    return _plotext()[0](columns, rows)


def draw_paths(paths: Iterable[Path], columns: int, rows: int) -> NDArray[np.uint8]:
    """The braille pattern of each cell. Paths are measured in dots, from the centre of the bottom left one."""
    _, marker, new_signal = _plotext()
    matrix = _matrix(columns, rows, threading.get_ident())
    matrix.clear()
    for points, joined in paths:
        if not len(points):
            continue
        signal = new_signal(len(points))
        append, connect = signal._append_point, signal._set_connected
        for index, (point, join) in enumerate(zip(points.tolist(), joined.tolist(), strict=True)):
            append((point.real + 0.5) / 2, rows - (point.imag + 0.5) / 4, marker)
            connect(index, join)
        signal._plot()
        matrix._insert_points(signal._get_points())
    cells = np.frombuffer(matrix.string(True).replace("\n", "").encode("utf-16-le"), np.uint16).reshape(rows, columns)
    return (cells * (cells >= 0x2800)).astype(np.uint8)
