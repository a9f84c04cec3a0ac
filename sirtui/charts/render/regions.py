"""What lies where in a rendered chart, for clicks and drags. Cells count from the chart's top left."""

import math
from dataclasses import dataclass, replace
from enum import Enum, auto

import numpy as np

from sirtui.charts.render.ruler import Ruler
from sirtui.charts.render.terminal_style import Row


@dataclass(frozen=True)
class ColumnScale:
    """How a plot's x axis lies across the columns."""

    left: int
    ruler: Ruler

    def value_at(self, column: int) -> float:
        """A column off either end of the axis gives that end."""
        return self.ruler.value_at(column - self.left)

    def column_of(self, value: float) -> int:
        if value == math.inf:
            return self.left + self.ruler.cell(1.0)
        place = np.nan_to_num(self.ruler.scale.places([value])).clip(0, 1).item()
        return self.left + self.ruler.cell(place)


class Grip(Enum):
    """The part of a measure's bar that is under the pointer."""

    START = auto()
    END = auto()
    WHOLE = auto()


@dataclass(frozen=True)
class PlotTarget:
    """The area between a plot's axes."""

    x: ColumnScale
    over_time: bool  # x counts the scenario's days.


@dataclass(frozen=True)
class MeasureTarget:
    """One spell in which a measure is in force. Its end may be infinite."""

    name: str
    start: float
    end: float
    grip: Grip
    x: ColumnScale


@dataclass(frozen=True)
class LegendTarget:
    series: str  # Its name in `ViewOptions.hidden`.


@dataclass(frozen=True)
class CellTarget:
    """A cell of a heatmap, as `Heatmap.cursor` counts them."""

    row: int
    column: int


@dataclass(frozen=True)
class CellGrid:
    """The heatmap's row on each line of a region, and its column in each of the region's columns."""

    rows: tuple[int, ...]
    columns: tuple[int, ...]


Target = PlotTarget | MeasureTarget | LegendTarget | CellTarget


@dataclass(frozen=True)
class Region:
    left: int
    top: int
    width: int
    height: int
    target: Target | CellGrid

    def moved(self, right: int, down: int) -> "Region":
        target = self.target
        if isinstance(target, PlotTarget | MeasureTarget):
            target = replace(target, x=ColumnScale(target.x.left + right, target.x.ruler))
        return Region(self.left + right, self.top + down, self.width, self.height, target)

    def at(self, column: int, row: int) -> Target | None:
        across = column - self.left
        down = row - self.top
        if not (0 <= across < self.width and 0 <= down < self.height):
            return None
        if isinstance(self.target, CellGrid):
            return CellTarget(self.target.rows[down], self.target.columns[across])
        return self.target


@dataclass(frozen=True)
class Rendered:
    rows: list[Row]
    regions: tuple[Region, ...] = ()

    def at(self, column: int, row: int) -> Target | None:
        """What a cell shows. Later regions lie over earlier ones."""
        return next((target for region in reversed(self.regions) if (target := region.at(column, row))), None)

    def regions_moved(self, right: int, down: int) -> tuple[Region, ...]:
        if not right and not down:
            return self.regions
        return tuple(region.moved(right, down) for region in self.regions)
