"""Whether a fit ends a wave by running out of susceptibles where a change in transmission would do as well."""

from collections.abc import Iterator

import numpy as np

from sirtui.errors import SirtuiError
from sirtui.numerals import people, percent
from sirtui.scenario.editing import edit
from sirtui.scenario.scenario import Scenario
from sirtui.solve.ode import integrate
from sirtui.solve.solution import Course
from sirtui.study.fit.cautions import Caution
from sirtui.study.fit.diagnosis import TRACK
from sirtui.study.fit.landscape import Point
from sirtui.study.fit.observations import tracked
from sirtui.study.fit.predictor import Predictor
from sirtui.study.fit.scoring import matches
from sirtui.study.fit.tracking.fit import trackable
from sirtui.study.fit.tracking.tracker import Tracker

# With any of these free, nothing but the wave's own shape says how many were infected.
_SCALES = {"data.reporting": 1.0, "reporting": 1.0, "population": None}
_AS_WELL = 2.0  # A loss of log-likelihood that the data cannot tell from none.
_FAR_MORE = 2.0


def about_depletion(scenario: Scenario, best: Point) -> Iterator[Caution]:
    free_scales = [path for path in best.predictor.paths if path in _SCALES]
    if not free_scales or not _ended_by_depletion(best):
        return
    try:
        as_well = _tracks_as_well(scenario, best, free_scales)
    except SirtuiError:
        return
    if as_well:
        infected = best.today.infected_so_far
        implied = (
            f"{people(float(f'{infected:.3g}'))} infections, {percent(infected / scenario.population, 0)} of everyone"
        )
        message = f"The fit ends the wave by running out of susceptibles, which takes {implied}."
        other = "A change in transmission, with far fewer infected, would explain the data as well."
        yield Caution("depletion", f"{message} {other} {TRACK}, or state the share of cases reported.")


def _ended_by_depletion(best: Point) -> bool:
    """Cases are falling on the last day, but would grow among the susceptibles of day 0."""
    predictor = best.predictor
    problem = predictor.problem_at(best.position)
    if problem is None or not best.today.effective_r < 1:
        return False
    day = np.array([predictor.counting_at(best.position).first_day + predictor.targets.last_day])
    _, inputs = integrate(problem, until=day.item()).exact(day)
    return bool(Course(problem, day, problem.initial_state()[:, None], inputs).effective_r > 1)


def _tracks_as_well(scenario: Scenario, best: Point, free_scales: list[str]) -> bool:
    """Tries transmission that follows the data, in a population so large that nobody runs short."""
    fitted = [best.predictor.unknowns[best.predictor.paths.index(path)] for path in free_scales]
    values = [float(u.value(best.position[best.predictor.unknowns.index(u)])) for u in fitted]
    if "population" not in free_scales and min(values) > 1 / _FAR_MORE:
        return False  # Most cases were counted, so the counts themselves show that few susceptibles are left.
    changes = {path: _SCALES[path] or 100 * scenario.population for path in free_scales}
    predictor = Predictor(trackable(tracked(edit(scenario, changes), True)), best.predictor.pulse)
    tracker = Tracker(predictor)
    tracker.run(lambda fraction: None)
    found = matches(predictor.targets, predictor.data.likelihood, tracker.rollout.expected)
    return sum(match.log_likelihood for match in found) > best.log_likelihood - _AS_WELL
