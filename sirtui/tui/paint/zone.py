"""A part of the screen that answers the mouse."""

from collections.abc import Callable, Iterable
from typing import NamedTuple


class Zone(NamedTuple):
    """A click does `action` and then presses `key`. The wheel presses one of `wheel` instead: down, then up."""

    x: int
    y: int
    width: int
    height: int = 1
    action: Callable[[], object] | None = None
    key: str = ""
    wheel: tuple[str, str] | None = None


def moved(zones: Iterable[Zone], x: int, y: int) -> list[Zone]:
    return [Zone(zone.x + x, zone.y + y, *zone[2:]) for zone in zones]
