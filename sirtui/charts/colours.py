"""Terminal colours, and the nearest that a poorer terminal has."""

import colorsys
from collections.abc import Iterable
from typing import NamedTuple

Rgb = tuple[int, int, int]
Colour = int | Rgb | None  # A place in the 256-colour palette, an exact colour, or the terminal's default.

_HUES = ("black", "red", "green", "yellow", "blue", "magenta", "cyan", "white")
ANSI_NAMES = (*_HUES, *(f"bright-{name}" for name in _HUES))
_ANSI_RGB = bytes.fromhex(
    "000000 cd3131 0dbc79 c9b400 2472c8 bc3fbc 11a8cd e5e5e5 767676 f14c4c 23d18b f5f543 3b8eea d670d6 29b8db ffffff"
)
_CUBE = (0, 95, 135, 175, 215, 255)  # The levels of red, green and blue among the 256 colours.
_FIRST_OF_CUBE = 16
_FIRST_GREY = 232
_GREYISH = 0.2  # The saturation under which a colour has no hue to speak of.
_GREYS_UP_TO_VALUE = {0.25: "black", 0.7: "bright-black", 0.9: "white", 1.1: "bright-white"}
_HUES_UP_TO_DEGREES = {25: "red", 75: "yellow", 155: "green", 195: "cyan", 265: "blue", 340: "magenta", 361: "red"}


class Tint(NamedTuple):
    share: float  # Of the colour, in an exact blend.
    on_dark: tuple[int, int]  # Otherwise the lowest and highest level of red, green and blue.
    on_light: tuple[int, int]


TINTS = {"tinted": Tint(0.36, (0, 135), (175, 255)), "washed": Tint(0.17, (0, 95), (215, 255))}


def _as_rgb(parts: Iterable[float]) -> Rgb:
    red, green, blue = map(round, parts)
    return red, green, blue


def rgb(colour: int | Rgb) -> Rgb:
    if isinstance(colour, tuple):
        return colour
    if colour < _FIRST_OF_CUBE:
        return _as_rgb(_ANSI_RGB[3 * colour : 3 * colour + 3])
    if colour >= _FIRST_GREY:
        grey = 8 + 10 * (colour - _FIRST_GREY)
        return grey, grey, grey
    place = colour - _FIRST_OF_CUBE
    return _CUBE[place // 36], _CUBE[place // 6 % 6], _CUBE[place % 6]


def hex_code(colour: int | Rgb) -> str:
    return "#" + bytes(rgb(colour)).hex()


def lightness(colour: int | Rgb) -> float:
    red, green, blue = rgb(colour)
    return (0.299 * red + 0.587 * green + 0.114 * blue) / 255


def _hsv(colour: int | Rgb) -> tuple[float, float, float]:
    return colorsys.rgb_to_hsv(*(part / 255 for part in rgb(colour)))


def blend(colour: int | Rgb, other: int | Rgb, share: float) -> Rgb:
    return _as_rgb(a * share + b * (1 - share) for a, b in zip(rgb(colour), rgb(other), strict=True))


def tint(colour: int | Rgb, paper: int | Rgb, strength: Tint, *, exact: bool) -> Rgb:
    """A background with some of a colour in it.

    The nearest of the 256 colours to such a blend is grey. Unless it may be `exact`, the tint is therefore the
    darkest or palest that has the colour's hue.
    """
    hue, saturation, _ = _hsv(colour)
    if exact or saturation < _GREYISH:
        return blend(colour, paper, strength.share)
    low, high = strength.on_dark if lightness(paper) < 0.5 else strength.on_light
    pure = colorsys.hsv_to_rgb(hue, 1, 1)
    return _as_rgb(_CUBE[_cube_step(low + part * (high - low))] for part in pure)


def _cube_step(level: float) -> int:
    return min(range(len(_CUBE)), key=lambda step: abs(_CUBE[step] - level))


def nearest_of_256(colour: Rgb) -> int:
    red, green, blue = map(_cube_step, colour)
    in_cube = _FIRST_OF_CUBE + 36 * red + 6 * green + blue
    grey = _FIRST_GREY + min(23, max(0, round((sum(colour) / 3 - 8) / 10)))
    return min(in_cube, grey, key=lambda place: sum((a - b) ** 2 for a, b in zip(rgb(place), colour, strict=True)))


def nearest_of_16(colour: int | Rgb) -> int:
    """Matched by hue: the nearest by distance is grey for most soft colours, which would make all series alike."""
    if isinstance(colour, int) and colour < _FIRST_OF_CUBE:
        return colour
    hue, saturation, value = _hsv(colour)
    if saturation < _GREYISH:
        return ANSI_NAMES.index(next(name for end, name in _GREYS_UP_TO_VALUE.items() if value < end))
    name = next(name for end, name in _HUES_UP_TO_DEGREES.items() if hue * 360 < end)
    if value > 0.85 or 0.3 < saturation < 0.6:
        name = f"bright-{name}"
    return ANSI_NAMES.index(name)
