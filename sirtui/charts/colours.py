"""Terminal colours, and the nearest that a poorer terminal has."""

import colorsys

Rgb = tuple[int, int, int]
Colour = int | Rgb | None  # A place in the 256-colour palette, an exact colour, or the terminal's default.

_HUES = ("black", "red", "green", "yellow", "blue", "magenta", "cyan", "white")
ANSI_NAMES = (*_HUES, *(f"bright-{name}" for name in _HUES))
_ANSI_RGB = bytes.fromhex(
    "000000 cd3131 0dbc79 c9b400 2472c8 bc3fbc 11a8cd e5e5e5 767676 f14c4c 23d18b f5f543 3b8eea d670d6 29b8db ffffff"
)
_CUBE = (0, 95, 135, 175, 215, 255)


def rgb(colour: int | Rgb) -> Rgb:
    if isinstance(colour, tuple):
        return colour
    if colour < 16:
        red, green, blue = _ANSI_RGB[3 * colour : 3 * colour + 3]
        return red, green, blue
    if colour >= 232:
        grey = 8 + 10 * (colour - 232)
        return grey, grey, grey
    place = colour - 16
    return _CUBE[place // 36], _CUBE[place // 6 % 6], _CUBE[place % 6]


def hex_code(colour: int | Rgb) -> str:
    return "#" + bytes(rgb(colour)).hex()


def lightness(colour: int | Rgb) -> float:
    red, green, blue = rgb(colour)
    return (0.299 * red + 0.587 * green + 0.114 * blue) / 255


def blend(colour: int | Rgb, other: int | Rgb, share: float) -> Rgb:
    red, green, blue = (round(a * share + b * (1 - share)) for a, b in zip(rgb(colour), rgb(other), strict=True))
    return red, green, blue


def tint(colour: int | Rgb, paper: int | Rgb, *, strong: bool, exact: bool) -> Rgb:
    """A background with some of a colour in it. The 256 colours have few such, so there the weak one is grey."""
    if exact:
        return blend(colour, paper, 0.36 if strong else 0.17)
    dark = lightness(paper) < 0.5
    if not strong:
        return blend((255, 255, 255) if dark else (0, 0, 0), paper, 0.17 if dark else 0.13)
    low, high = (0, 95) if dark else (175, 255)
    red, green, blue = (high if part > 0.7 * max(rgb(colour)) else low for part in rgb(colour))
    return red, green, blue


def nearest_of_256(colour: Rgb) -> int:
    red, green, blue = (min(range(6), key=lambda step: abs(_CUBE[step] - part)) for part in colour)
    grey = 232 + min(23, max(0, round((sum(colour) / 3 - 8) / 10)))
    candidates = (16 + 36 * red + 6 * green + blue, grey)
    return min(candidates, key=lambda place: sum((a - b) ** 2 for a, b in zip(rgb(place), colour, strict=True)))


def nearest_of_16(colour: int | Rgb) -> int:
    """Matched by hue: the nearest by distance is grey for most soft colours, which would make all series alike."""
    if isinstance(colour, int) and colour < 16:
        return colour
    hue, saturation, value = colorsys.rgb_to_hsv(*(part / 255 for part in rgb(colour)))
    if saturation < 0.2:
        return 0 if value < 0.25 else 8 if value < 0.7 else 7 if value < 0.9 else 15
    sectors = ((25, 1), (75, 3), (155, 2), (195, 6), (265, 4), (340, 5), (361, 1))
    return next(code for end, code in sectors if hue * 360 < end) + (8 if value > 0.85 or 0.3 < saturation < 0.6 else 0)
