"""A theme file as a Textual theme, and the filter that holds every widget to what the terminal can show."""

from functools import lru_cache

from rich.color import Color
from rich.segment import Segment
from rich.style import Style
from textual.color import Color as TextualColor
from textual.filter import LineFilter
from textual.theme import Theme

from sirtui.charts.colours import ANSI_NAMES, Colour, hex_code, nearest_of_16, nearest_of_256
from sirtui.charts.render.ascii import to_ascii_cells
from sirtui.charts.render.terminal_style import Pen, TerminalStyle


def textual_theme(look: TerminalStyle) -> Theme:
    """Besides Textual's own variables, app.tcss may use $muted, $frame, $selection and their text styles.

    Where a colour is the terminal's default, as with NO_COLOR, muted text is dim and a selection is reversed.
    """

    def colour(role: str) -> str:
        return css_colour(look.pen(role).ink)

    background = css_colour(look.pen("").paper)
    selected = look.pen("on selection")
    selection = css_colour(selected.paper)
    selection_style = "reverse" if "reverse" in selected.attributes else "none"
    variables = {
        "muted": colour("muted"),
        "muted-style": "dim" if "faint" in look.pen("muted").attributes else "none",
        "frame": colour("border"),
        "selection": selection,
        "selection-style": selection_style,
        "highlight-style": "bold underline" if selection_style == "reverse" else "none",
        "active-style": "bold" if look.colour else "bold underline",
        # A colour of the terminal's own cannot be blended, so nothing is dimmed behind a dialog then.
        "veil": "transparent" if background.startswith("ansi_") else f"{background} 65%",
        "text": colour("text"),
        "text-muted": colour("muted"),
        "foreground-muted": colour("muted"),
        "border": colour("accent"),
        "border-blurred": colour("border"),
        "ansi-background": "ansi_default",
        "ansi-foreground": "ansi_default",
    }
    for state in ("", "-hover", "-active"):
        variables[f"scrollbar{state}"] = colour("muted")
        variables[f"scrollbar-background{state}"] = background
    return Theme(
        name=f"sirtui-{look.theme.name}",
        primary=colour("accent"),
        secondary=colour("accent"),
        accent=colour("accent"),
        warning=colour("warning"),
        error=colour("error"),
        success=colour("good"),
        foreground=colour("text"),
        background=background,
        surface=background,
        panel=selection,
        boost=background,
        dark=look.theme.dark,
        ansi=any(value.startswith("ansi_") for value in (background, colour("text"), colour("accent"))),
        variables=variables,
    )


def css_colour(colour: Colour) -> str:
    if colour is None:
        return "ansi_default"
    if isinstance(colour, int) and colour < 16:
        return f"ansi_{ANSI_NAMES[colour].replace('-', '_')}"
    return hex_code(colour)


def rich_colour(colour: Colour) -> Color:
    if colour is None:
        return Color.default()
    if isinstance(colour, tuple):
        return Color.from_rgb(*colour)
    return Color.from_ansi(colour)


@lru_cache(maxsize=1024)
def rich_ink(pen: Pen) -> Style:
    """A pen's colour and weight, on whatever background is there."""
    has = pen.attributes
    return Style(
        color=rich_colour(pen.ink),
        bold="bold" in has or None,
        dim="faint" in has or None,
        underline="underline" in has or None,
        reverse="reverse" in has or None,
    )


class TerminalFilter(LineFilter):
    """Gives widgets the chart's own rules for fewer colours and for ASCII, so that the two always match."""

    def __init__(self, look: TerminalStyle) -> None:
        super().__init__()
        self._ascii = look.glyphs == "ascii"
        self._depth = look.depth if look.colour else 0

    def apply(self, segments: list[Segment], background: TextualColor) -> list[Segment]:
        if self._ascii:
            segments = [segment._replace(text=to_ascii_cells(segment.text)) for segment in segments]
        return [Segment(text, style and _style_at(style, self._depth)) for text, style, _ in segments]


@lru_cache(maxsize=1024)
def _style_at(style: Style, depth: int) -> Style:
    return style + Style.from_color(_colour_at(style.color, depth), _colour_at(style.bgcolor, depth))


def _colour_at(colour: Color | None, depth: int) -> Color | None:
    if not depth:
        return Color.default()
    if colour is None or colour.triplet is None or depth > 256:
        return colour
    nearest = nearest_of_16 if depth <= 16 else nearest_of_256
    return Color.from_ansi(nearest(colour.triplet))
