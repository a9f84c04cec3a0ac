"""One number over two inputs, such as a lockdown's start and strength."""

from typing import TYPE_CHECKING

from sirtui.charts.chart import Chart, Heatmap, Text
from sirtui.charts.view import Scene, View, ViewOptions
from sirtui.charts.views.varying import WORKING, as_share, chosen_metric, input_axis, metric_axis, metric_text
from sirtui.numerals import percent
from sirtui.scenario.scenario import Scenario
from sirtui.solve.metric_labels import meaning
from sirtui.study.job import Job
from sirtui.study.sweep_inputs import input_name, input_text

if TYPE_CHECKING:
    from sirtui.study.response import Map

_FRAME_ROWS, _FRAME_COLUMNS = 4, 5
_FEWEST, _MOST = 6, 201


def _draw(scene: Scene) -> Chart:
    found: Map | None = scene.found
    if found is None:
        return WORKING
    scenario, key, view_options = found.scenario, found.metric, scene.view_options
    share, label = as_share(key, scenario, view_options, found.across, found.up), meaning(key, scenario).label
    cell = found.within(view_options.cell or found.current_cell)
    at = found.values_at(cell)
    place = ", ".join(f"{input_name(field)} {input_text(field, at[field.path])}" for field in (found.across, found.up))
    value = "about " * (not found.solved[cell]) + metric_text(key, found.values[cell], scenario, share)
    caption: list[Text] = [((value, "text bold"), (f" at {place}", "muted")), *found.notes]
    progress = "" if found.solved.all() else f", {percent(found.solved.mean(), 0)} solved"
    return Heatmap(
        found.values / (scenario.population if share else 1.0),
        found.columns,
        found.rows,
        input_axis(scenario, found.across),
        input_axis(scenario, found.up),
        metric_axis(key, scenario, view_options, share),
        cell,
        label + progress,
        tuple(caption),
    )


def _job(scenario: Scenario, view_options: ViewOptions) -> Job:
    # A terminal cell shows two values, one above the other.
    room = 2 * (view_options.height - _FRAME_ROWS), view_options.width - _FRAME_COLUMNS
    most = tuple(min(max(cells, _FEWEST), _MOST) for cells in room)
    arguments = (
        scenario,
        (view_options.subject, view_options.second),
        view_options.extents,
        chosen_metric(scenario, view_options),
        most,
    )
    from sirtui.study.response import mapping

    return Job(mapping, arguments)


HEATMAP = View("heatmap", "Map", "One headline number over two inputs at once.", _draw, job=_job)
