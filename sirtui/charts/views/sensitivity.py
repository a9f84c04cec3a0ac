"""Tornadoes of what a tenth more or less of each input does, and Sobol indices where there are ranges."""

import math
from typing import TYPE_CHECKING

from sirtui.charts.chart import Axis, Bar, Bars, Chart, Page, Stack, cycle
from sirtui.charts.view import Scene, View, ViewOptions
from sirtui.charts.views.varying import WORKING, chosen_metric, metric_text, those_that_fit
from sirtui.numerals import percent
from sirtui.scenario.scenario import Scenario
from sirtui.solve.metric_labels import meaning
from sirtui.study.job import Job
from sirtui.study.sweep_inputs import input_name

if TYPE_CHECKING:
    from sirtui.study.sensitivity import Sensitivity

HEADLINE = (
    "peak_infected",
    "peak_day",
    "final_size",
    "infections_in_window",
    "deaths",
    "r0",
    "herd_immunity_threshold",
)


def _tornado(found: "Sensitivity", key: str, scenario: Scenario) -> Chart:
    label, form, _ = meaning(key, scenario)
    title = f"{label}: {metric_text(key, found.values.get(key, math.nan), scenario, False)}"
    if key not in found.values:
        return Page(("It does not apply.",), title=title)
    if not found.swings.get(key):
        return Page(("No input moves it by a small change.",), title=title)
    bars = []
    for swing in found.swings[key]:
        ends = (swing.at_lowered, swing.at_raised)
        bars.append(Bar(input_name(swing.field), ends, tuple(metric_text(key, end, scenario, False) for end in ends)))
    series = (("input −10%", cycle(0)), ("input +10%", cycle(1)))
    axis = Axis(percent=form == "share", from_zero=False)
    return Bars(tuple(bars), series, axis, found.values[key], two_sided=True, title=title)


def _sobol(found: "Sensitivity", key: str, scenario: Scenario) -> list[Chart]:
    if not found.shares or key not in found.shares:
        return []
    bars = []
    for field, *both in found.shares[key]:
        bars.append(Bar(input_name(field), tuple(both), tuple(f"{share:.0%}" for share in both)))
    series = (("alone", cycle(3)), ("with interactions", cycle(5)))
    title = f"{meaning(key, scenario).label}: share of variance (Sobol)"
    return [Bars(tuple(bars), series, Axis(low=0.0, high=1.0, percent=True), title=title)]


def _draw(scene: Scene) -> Chart:
    found: Sensitivity | None = scene.found
    if found is None or not found.values:
        return WORKING
    scenario = scene.scenario
    keys = [key for key in HEADLINE if key in found.values]
    room = len(keys) + 1 if scene.view_options.exact else _room(found, scene.view_options)
    charts = []
    for key in those_that_fit(keys, chosen_metric(scenario, scene.view_options), room):
        tornado = _tornado(found, key, scenario)
        indices = _sobol(found, key, scenario)
        charts.append(Stack((tornado, *indices)) if indices else tornado)
    caption = list(found.notes)
    if found.progress < 1:
        caption.insert(0, f"Sobol indices: {percent(found.progress, 0)} done")
    return Stack(tuple(charts), vertical=bool(found.shares), caption=tuple(caption))


def _room(found: "Sensitivity", options: ViewOptions) -> int:
    """How many numbers fit. With ranges, each has a row of its own: its tornado beside its indices."""
    tallest = min(max(map(len, found.swings.values())) + 4, 12)
    across = min(max(options.width // 52, 1), 3)
    down = min(max(options.height // (tallest + 1), 1), 4)
    return min(across, 2) * down // 2 if found.shares else across * down


def _job(scenario: Scenario, view_options: ViewOptions) -> Job:
    from sirtui.study.sensitivity import sensitivities

    return Job(sensitivities, (scenario,))


SENSITIVITY = View(
    "sensitivity", "Sensitivity", "Which inputs move which answer the most.", _draw, job=_job, shows_metric=True
)
