"""Curves made safe and cheap to draw: gaps cut out, clipped to the plot, and thinned."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sirtui.charts.render.scale import Floats

_MOST_POINTS = 2000


class Path(NamedTuple):
    """Finite points inside the plot, as x + iy. `joined` says which are joined to the point before."""

    points: NDArray[np.complex128]
    joined: NDArray[np.bool_]


def trace(x: Floats, y: Floats, width: float, height: float, tolerance: float = 0.3) -> Path:
    """The path through places (0 to 1, or NaN) on a plot of this size, true to about `tolerance`."""
    count = min(len(x), len(y))
    x, y = x[:count], y[:count]
    if count > _MOST_POINTS:
        x, y = _extremes(x, y)
    if count and min(x.min(), 1) >= -1e-6 and y.min() >= -1e-6 and x.max() <= 1 + 1e-6 and y.max() <= 1 + 1e-6:
        joined = np.ones(len(x), bool)
        joined[0] = False
    else:
        x, y, joined = _clip(x, y)
    points = np.minimum(np.maximum(x, 0), 1) * width + np.minimum(np.maximum(y, 0), 1) * (height * 1j)
    return _thin(Path(points, joined), tolerance) if len(points) > 8 else Path(points, joined)


def _extremes(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """The lowest and highest point of each short stretch, so that no spike is lost from a long series."""
    last, size = len(x) - 1, -(-2 * len(x) // _MOST_POINTS)
    stretches = np.minimum(np.arange(-(-len(x) // size) * size).reshape(-1, size), last)
    heights, starts = y[stretches], stretches[:, 0]
    lowest, highest = np.fmin(heights, np.inf).argmin(1), np.fmax(heights, -np.inf).argmax(1)
    kept = np.unique(np.concatenate([[0, last], starts + lowest, starts + highest]))
    return x[kept], y[kept]


def _clip(x: Floats, y: Floats) -> tuple[Floats, Floats, NDArray[np.bool_]]:
    """Cut each segment to the unit square. A point between two gaps is kept, as a segment of no length."""
    finite = np.isfinite(x + y)
    onward = finite & np.append(finite[1:], False)[: len(x)]
    firsts = np.flatnonzero(onward | finite & ~np.roll(onward, 1))
    start = np.stack([x[firsts], y[firsts]])
    step = np.stack([x[firsts + onward[firsts]], y[firsts + onward[firsts]]]) - start
    with np.errstate(all="ignore"):
        to_low, to_high = (-1e-6 - start) / step, (1 + 1e-6 - start) / step
    enter = np.minimum(to_low, to_high).max(0, initial=0)
    leave = np.maximum(to_low, to_high).min(0, initial=1)
    seen = enter <= leave
    start, step, enter, leave, firsts = start[:, seen], step[:, seen], enter[seen], leave[seen], firsts[seen]
    ends = np.stack([start + enter * step, start + leave * step], axis=2).reshape(2, -1)
    continues = np.zeros(ends.shape[1], bool)
    continues[2::2] = (np.diff(firsts) == 1) & (enter[1:] == 0) & (leave[:-1] == 1)
    return ends[0, ~continues], ends[1, ~continues], (np.arange(ends.shape[1]) % 2 == 1)[~continues]


def _thin(path: Path, tolerance: float) -> Path:
    points, joined = path
    steps = points[1:] - points[:-1]
    lengths = np.abs(steps)
    turns = steps[1:] * steps[:-1].conj()
    # A chord of length L across a turn of θ strays by Lθ/8, so points are spaced evenly in the sum of √(Lθ).
    bends = np.sqrt(np.abs(np.arctan2(turns.imag, turns.real)) * lengths[1:]).cumsum() // (5 * tolerance) ** 0.5
    kept = ~joined
    kept[:-1] |= ~joined[1:]
    kept[2:-1] |= bends[1:] != bends[:-1]
    kept[-1] = kept[points.imag.argmax()] = True
    along = np.zeros(len(points))
    lengths.cumsum(out=along[1:])
    while True:  # That estimate misses sharp corners, so the points that stray furthest are put back.
        error = np.abs(np.interp(along, along[kept], points[kept]) - points) * ~kept
        if error.max() <= tolerance:
            return Path(points[kept], joined[kept])
        kept[1:-1] |= (error[1:-1] > tolerance) & (error[1:-1] >= np.maximum(error[:-2], error[2:]))
