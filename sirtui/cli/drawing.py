"""What the commands that draw share: the flags that say how to look, and printing a chart."""

from dataclasses import dataclass, replace
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated, TextIO, cast

import typer

from sirtui.cli.messages import warn
from sirtui.errors import InputError, quoted, suggestion

if TYPE_CHECKING:
    from sirtui.charts.chart import Chart
    from sirtui.charts.render.terminal_style import TerminalStyle
    from sirtui.charts.view import ViewOptions
    from sirtui.scenario.scenario import Scenario
    from sirtui.solve.solution import Solution


class GlyphSet(StrEnum):
    braille = "braille"
    blocks = "blocks"
    ascii = "ascii"


_VIEWS = "curves, incidence, cumulative, re, phase, response, model, compare, heatmap, sensitivity, fit, chance, "
_VIEWS += "quantities, groups, contacts, network, threshold, forecast or rt."
ViewName = Annotated[str | None, typer.Option("--view", metavar="VIEW", help=_VIEWS)]
Log = Annotated[bool, typer.Option("--log", help="Use a log scale.")]
Percent = Annotated[bool, typer.Option("--percent", help="Show shares of the population, not people.")]
Hide = Annotated[str | None, typer.Option("--hide", metavar="S,R", help="The curves to leave out, or none.")]
Pins = Annotated[list[str] | None, typer.Option("--pin", metavar="SCENARIO", help="Draw this one behind. Repeats.")]
Baseline = Annotated[bool, typer.Option("--baseline", help="Draw the same scenario with no measures behind.")]
Family = Annotated[
    str | None, typer.Option("--family", metavar="NAME[=A,B,C]", help="Draw a curve for each of several values.")
]
Vary = Annotated[
    list[str] | None,
    typer.Option("--vary", metavar="NAME[=LOW:HIGH]", help="What the response view varies; twice for a heatmap."),
]
Metric = Annotated[str, typer.Option("--metric", metavar="KEY", help="The summary number that a heatmap shows.")]
Theme = Annotated[
    str | None, typer.Option("--theme", metavar="NAME", help="dark, light, high-contrast, colour-blind, ansi.")
]
Glyphs = Annotated[GlyphSet | None, typer.Option("--glyphs", help="What curves are drawn with.")]


@dataclass(frozen=True)
class Viewing:
    view: str | None
    log: bool
    percent: bool
    hide: str | None
    pin_names: list[str] | None
    baseline: bool
    family_text: str | None
    vary: list[str] | None
    metric: str

    def view_key(self, scenario: "Scenario") -> str:
        from sirtui.charts.catalogue import VIEWS, opening_view

        if self.view is None:
            return ("response", "heatmap")[len(self.vary) > 1] if self.vary else opening_view(scenario)
        known = {view.title.lower(): view for view in VIEWS.values()} | VIEWS
        if (view := known.get(self.view.lower())) is None:
            raise InputError(f"There is no view {quoted(self.view)}. {suggestion(self.view, VIEWS)}")
        if why := view.lacks(scenario):
            raise InputError(why)
        return view.key

    def pins(self) -> "list[Scenario]":
        from sirtui.scenario.library import find_scenario

        return [find_scenario(name) for name in self.pin_names or ()]

    def family(self, scenario: "Scenario") -> tuple[str, tuple[float, ...]]:
        from sirtui.numerals import parse_number
        from sirtui.scenario.editing import edit
        from sirtui.scenario.paths import find_field
        from sirtui.study.sweep import family_values

        name, _, listed = (self.family_text or "").partition("=")
        if not name:
            return "", ()
        path = find_field(scenario, name).path
        values = tuple(map(parse_number, listed.split(","))) if listed else tuple(family_values(scenario, path))
        if len(values) > 12:
            raise InputError("--family draws 12 curves at most. For more, use `sirtui sweep`.")
        for value in values:
            edit(scenario, {path: value})
        return path, values

    def view_options(self, solution: "Solution") -> "ViewOptions":
        from sirtui.charts.view import ViewOptions
        from sirtui.charts.views.curves import crowded_out, series_of
        from sirtui.model.document import as_choice
        from sirtui.numerals import parse_number
        from sirtui.scenario.paths import find_field

        view_options = ViewOptions(
            self.log, self.percent, crowded_out(solution), metric=as_choice(self.metric, "--metric", solution.numbers)
        )
        if self.hide is not None:
            known = ["none", *(series.name for series in series_of(solution)), *solution.problem.system.columns]
            view_options = replace(
                view_options,
                hidden=frozenset(as_choice(n.strip(), "--hide", known) for n in self.hide.split(",")) - {"none"},
            )
        if len(self.vary or ()) > 2:
            raise InputError("A chart varies two numbers at most. For more, use `sirtui sweep`.")
        for key, text in zip(("subject", "second"), self.vary or (), strict=False):
            name, _, extent = text.partition("=")
            path = find_field(solution.scenario, name).path
            ends = [parse_number(end) for end in extent.split(":")] if extent else []
            if len(ends) not in (0, 2) or (ends and ends[0] >= ends[1]):
                raise InputError(f"--vary takes NAME or NAME=LOW:HIGH, with the lower end first, not {quoted(text)}.")
            extents = (*view_options.extents, (path, ends[0], ends[1])) if ends else view_options.extents
            view_options = (
                replace(view_options, extents=extents, subject=path)
                if key == "subject"
                else replace(view_options, extents=extents, second=path)
            )
        return view_options


def look_for(out: TextIO | None, theme: str | None = None, glyphs: GlyphSet | None = None) -> "TerminalStyle":
    """`out` is where it is printed, or None for the app."""
    from sirtui.charts.theme import Glyphs as Name
    from sirtui.tui.terminal import choose_look

    look, warning = choose_look(theme, cast(Name | None, glyphs and glyphs.value), piped=bool(out and not out.isatty()))
    warn([warning] if warning else [])
    return look


def print_chart(out: TextIO, chart: "Chart", width: int, height: int, look: "TerminalStyle | None" = None) -> None:
    from sirtui.charts.render.draw import render
    from sirtui.charts.render.rows import plain
    from sirtui.charts.render.terminal_style import to_ansi

    look = look or look_for(out)
    rows = render(chart, width, height, look)
    while rows and not plain(rows[-1]).strip():
        rows.pop()
    out.write(to_ansi(rows, look))
