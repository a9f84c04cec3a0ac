"""Charts as vector pictures."""

from sirtui.charts.render.svg.picture import to_svg

__all__ = ["to_svg"]
