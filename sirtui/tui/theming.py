"""A look as a Textual theme, so that dialogs match the main screen."""

from textual.theme import Theme

from sirtui.charts.colours import ANSI_NAMES, Colour, hex_code
from sirtui.charts.render.terminal_style import TerminalStyle


def textual_theme(look: TerminalStyle) -> Theme:
    """Besides Textual's own variables, style sheets may use $muted, $frame and $selection.

    With NO_COLOR every colour is the terminal's default, and what is selected is shown reversed.
    """

    def colour(role: str) -> str:
        return _css(look.pen(role).ink)

    background, selected = _css(look.pen("").paper), look.pen("on selection")
    selection, highlight = _css(selected.paper), "reverse" if "reverse" in selected.attributes else "bold"
    variables = {
        "muted": colour("muted"),
        "frame": colour("border"),
        "selection": selection,
        "text": colour("text"),
        "text-muted": colour("muted"),
        "foreground-muted": colour("muted"),
        "border": colour("accent"),
        "border-blurred": colour("border"),
        "scrollbar": colour("muted"),
        "scrollbar-background": background,
        "ansi-background": "ansi_default",
        "ansi-foreground": "ansi_default",
        "input-cursor-text-style": "reverse",
        "input-cursor-foreground": colour("text"),
        "input-cursor-background": background,
        "input-selection-foreground": colour("text"),
        "input-selection-background": selection,
    }
    for cursor in ("block-cursor", "block-cursor-blurred"):
        variables |= {
            f"{cursor}-foreground": colour("text"),
            f"{cursor}-background": selection,
            f"{cursor}-text-style": highlight,
        }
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


def _css(colour: Colour) -> str:
    if colour is None:
        return "ansi_default"
    if isinstance(colour, int) and colour < 16:
        return f"ansi_{ANSI_NAMES[colour].replace('-', '_')}"
    return hex_code(colour)
