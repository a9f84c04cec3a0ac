"""Data against the model: as points on the views over time, and as a view of its own."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from sirtui.charts.chart import Axis, Chart, Line, Page, Plot, Rule, Stack, Table, Text, cycle
from sirtui.charts.view import Scene, View
from sirtui.charts.views.timeline import course_of, people_axis, scale_of, time_plot
from sirtui.errors import InputError
from sirtui.numerals import percent
from sirtui.scenario.degrees import Floats
from sirtui.study.fit.observations import goodness
from sirtui.study.fit.result import Fit
from sirtui.study.fit.scoring import Match, matches_of
from sirtui.study.fit.targets import Target, data_of, targets_of

_ROOMY_HEIGHT, _WIDE = 26, 76
_SHORT_CAPTION = 4


def _role(index: int) -> str:
    return cycle(5 + index) if index else "data"


def data_lines(scene: Scene, curve_key: str) -> tuple[Line, ...]:
    """The series that can stand beside "compartments", "incidence", "cumulative" or a quantity, as all cases."""
    try:
        data, targets = data_of(scene.scenario), targets_of(scene.scenario)
    except InputError:
        return ()
    lines = []
    for index, target in enumerate(targets):
        share = data.reporting if target.reported else 1.0
        if share and (points := _points(scene, target, curve_key)):
            label = target.series.name + (f" ÷ {percent(share)} reported" if share < 1 else "")
            values = points[1] / (share * scale_of(scene.solution, scene.view_options))
            lines.append(Line(points[0] + data.first_day, values, label, _role(index), stroke="points"))
    return tuple(lines)


def _points(scene: Scene, target: Target, curve_key: str) -> tuple[Floats, Floats] | None:
    days, values = np.array(target.series.days), np.array(target.series.values)
    published_as_level = target.form in ("level", "cumulative")
    if curve_key == "compartments":
        drawn = {"prevalence", "deaths", *(item.name for item in scene.scenario.model.compartments)}
        if target.name not in drawn or not (target.form == "level" or target.name == "deaths"):
            return None
    elif target.name not in (("incidence", "cumulative") if curve_key in ("incidence", "cumulative") else (curve_key,)):
        return None
    if curve_key != "incidence":
        return days, values if published_as_level else values.cumsum()
    if target.widths is None:
        return (days[1:] + days[:-1]) / 2, np.diff(values) / np.diff(days)
    return target.centres, target.daily(target.values)


def _last_day(scene: Scene) -> float:
    """A little past the data, however long the window is."""
    data = data_of(scene.scenario)
    return min(scene.scenario.days, 1.1 * (data.first_day + max(series.days[-1] for series in data.series)) + 1)


def _over_time(scene: Scene, y: Axis, lines: list[Line], rules: tuple[Rule, ...] = (), title: str = "") -> Plot:
    plot = time_plot(scene, y, lines, rules=rules, title=title)
    return replace(plot, x=replace(plot.x, high=_last_day(scene)))


def _series_plot(scene: Scene, listed: list[tuple[int, Match]], *, titled: bool) -> Plot:
    solution, data, scale = scene.solution, data_of(scene.scenario), scale_of(scene.solution, scene.view_options)
    curves, points = [], []
    for index, match in listed:
        target = match.target
        course = course_of(solution, scene.view_options, _last_day(scene))
        expr = target.expr if target.widths is None else solution.problem.system.slope(target.expr)
        values = course.of(expr)[0] * (data.reporting if target.reported else 1.0) / scale
        role = "dead" if target.kind == "deaths" else _role(index) if index else "infectious"
        curves.append(
            Line(
                course.days,
                values,
                "model" if len(listed) == 1 else f"model of {target.series.name}",
                role,
                in_legend=len(listed) == 1,
            )
        )
        label = target.series.name + " a day" * (target.widths is not None)
        shown = target.daily(target.values) / scale
        points.append(Line(target.centres + data.first_day, shown, label, _role(index), stroke="points"))
    title = f"{listed[0][1].target.series.name} as {listed[0][1].target.description}" if titled else ""
    return _over_time(scene, people_axis(scene), [*curves, *points], title=title)


def _residual_plot(scene: Scene, found: list[Match]) -> Plot:
    first_day = data_of(scene.scenario).first_day
    lines = [
        Line(
            m.target.centres + first_day, m.residuals, m.target.series.name, _role(index), "", "points", len(found) > 1
        )
        for index, m in enumerate(found)
    ]
    plot = _over_time(scene, Axis("in a good fit, mostly within ±2"), lines, (Rule(0.0),), "Residuals")
    reach = float(np.ceil(max(2.5, *(abs(match.residuals).max() for match in found))))
    return replace(plot, y=replace(plot.y, low=-reach, high=reach))


def _residual_signs(match: Match, width: int) -> Text:
    """The residuals on one line, averaged to fit. Long runs of one sign show a misfit."""
    parts = np.array_split(match.residuals, max(min(len(match.residuals), width - 12), 1))
    means, gap = (float(part.mean()) for part in parts if len(part)), " " * (2 * len(parts) <= width - 12)
    return (("residuals ", "muted"), *(("−+"[m > 0] + gap, "warning" if abs(m) > 2 else "text") for m in means))


def _reproduction_plot(scene: Scene) -> Plot:
    course = course_of(scene.solution, scene.view_options, _last_day(scene), 80)
    line = Line(course.days, course.effective_r, "Rₑ", "accent", in_legend=False)
    return _over_time(scene, Axis("people that one case infects"), [line], (Rule(1.0, "Rₑ = 1"),), "Rₑ")


def _fit_of(scene: Scene) -> Fit | None:
    """The latest fit, unless it was of other data or another model."""
    fit, scenario = scene.found, scene.scenario
    if not isinstance(fit, Fit) or fit.scenario.model != scenario.model:
        return None
    return fit if data_of(fit.scenario).series == data_of(scenario).series else None


def _verdict(scene: Scene, fit: Fit | None) -> Text:
    status = "fit for intervals" if fit is None else "" if fit.gave(scene.scenario) else "changed since the fit"
    return (goodness(scene.solution).text, "text"), (f" · {status}" if status else "", "muted")


def _warnings(scene: Scene, fit: Fit | None) -> list[Text]:
    found = fit.warnings if fit else [warning for target in targets_of(scene.scenario) for warning in target.warnings]
    return [((message, "warning"),) for _, message in found]


def _packed(fit: Fit, width: int) -> Iterator[Text]:
    """The estimates, R₀ first, as many to a line as fit."""
    line: list[tuple[str, str]] = []
    for _, item in sorted(fit.estimates.items(), key=lambda entry: entry[0] != "r0"):
        parts = [(f"{item.label} {item.shown(item.value)}", "text bold"), (f" ({item.interval})  ", "muted")]
        if line and sum(len(text) for text, _ in line + parts) > width + 1:
            yield tuple(line)
            line = []
        line += parts
    yield tuple(line)


def _table(fit: Fit) -> Table:
    header: tuple[Text, ...] = ("", "best fit", "95% interval")
    rows: list[tuple[Text, ...]] = [(e.label, e.shown(e.value), e.interval) for e in fit.estimates.values()]
    if fit.posterior:
        header += ("posterior 95%",)
        rows = [(*row, item.interval) for row, item in zip(rows, fit.posterior.estimates.values(), strict=True)]
    return Table(header, tuple(rows))


def _draw(scene: Scene) -> Chart:
    try:
        found = matches_of(scene.solution)
    except InputError as error:
        return Page((str(error),), centred=True)
    view_options, fit, listed = scene.view_options, _fit_of(scene), list(enumerate(found))
    verdict, warnings = _verdict(scene, fit), _warnings(scene, fit)
    if view_options.exact:
        return _series_plot(scene, listed, titled=False)
    if view_options.height < _ROOMY_HEIGHT or view_options.width < _WIDE:
        estimates = list(_packed(fit, view_options.width)) if fit else []
        room = max(_SHORT_CAPTION, view_options.height // 4) - len(warnings[:1])
        alone = view_options.height < _ROOMY_HEIGHT and view_options.width < _WIDE
        caption = (
            *[*estimates, verdict, *[_residual_signs(found[0], view_options.width)] * alone][:room],
            *warnings[:1],
        )
        main = _series_plot(scene, listed, titled=False)
        if alone:
            return replace(main, caption=caption)
        return Stack((main, _residual_plot(scene, found)), caption=caption)
    apart = len(found) <= view_options.width // 38
    plots = [_series_plot(scene, part, titled=apart) for part in ([[item] for item in listed] if apart else [listed])]
    words = Page((*([((fit.sentence, "text bold"),)] if fit else []), verdict, *warnings))
    rows = (Stack(tuple(plots)), Stack((_residual_plot(scene, found), _reproduction_plot(scene))))
    return Stack((*rows, *([_table(fit)] if fit else []), words), vertical=True)


FIT = View(
    "fit",
    "Fit",
    "The data against the model, with residuals, Rₑ and the fitted values.",
    _draw,
    lambda scenario: "" if scenario.data else "There is no data to fit. Load a case file, or try boarding-school.",
)
