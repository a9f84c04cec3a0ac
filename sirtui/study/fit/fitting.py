"""Fitting a scenario to its data: the best values, their intervals, and what to be wary of."""

import contextlib
import math
import time
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from sirtui.errors import InputError
from sirtui.scenario.editing import edit
from sirtui.scenario.scenario import Scenario
from sirtui.study.fit.diagnosis import about_data, about_unknowns
from sirtui.study.fit.observations import usual_free
from sirtui.study.fit.optimise import Landscape, Point, descend
from sirtui.study.fit.predictor import Predictor
from sirtui.study.fit.profiles import End, FoundBetter, cutoff, interval_end
from sirtui.study.fit.result import Caution, Estimate, Fit, Progress, SeriesFit
from sirtui.study.fit.scoring import Match
from sirtui.study.fit.search import FINAL_GAIN, search
from sirtui.study.fit.stepwise import stepwise
from sirtui.study.fit.targets import data_of

_SECONDS_BETWEEN_REPORTS = 0.1
_FRESH_STARTS = 5
_ROUNDING = 1e-8  # A slope this small is none.


def fitting(scenario: Scenario, posterior: bool = False, seed: int = 1) -> Iterator[Progress | Fit]:
    """`fit` as a job."""

    def work(report: Callable[[Progress], None]) -> Fit:
        return fit(scenario, posterior=posterior, seed=seed, report=report)

    yield Progress(0.0, "Searching", scenario)
    yield from stepwise(work)


def fit(
    scenario: Scenario, *, posterior: bool = False, seed: int = 1, report: Callable[[Progress], None] | None = None
) -> Fit:
    reporter = _Reporter(scenario, report)
    landscape = reporter.landscape = landscape_of(scenario, reporter.pulse)
    share = 0.1 if posterior else 1.0
    with np.errstate(all="ignore"):
        best, converged = search(landscape, reporter.stage("Searching", 0.0, 0.3 * share))
        best, converged, ends = _profiled(landscape, best, converged, reporter.stage("Intervals", 0.3 * share, share))
        result = _result(landscape, best, converged, ends)
        if not posterior:
            return result
        from sirtui.study.fit.posterior import sample

        drawn = sample(landscape, best, result, seed, reporter.stage("Sampling", share, 1.0))
    if drawn.converged:
        return replace(result, posterior=drawn)
    figures = f"R-hat {drawn.r_hat:.2f}, {drawn.effective_samples:,.0f} effective samples"
    doubt = Caution("posterior", f"The sampler did not settle ({figures}), so the posterior and its bands are rough.")
    return replace(result, posterior=drawn, warnings=(*result.warnings, doubt))


def landscape_of(scenario: Scenario, pulse: Callable[[], None] = lambda: None) -> Landscape:
    if not data_of(scenario).free:
        scenario = edit(scenario, {"data.free": list(usual_free(scenario))})
    predictor = Predictor(scenario, pulse)
    points, free = predictor.targets.count, len(predictor.unknowns)
    if points <= free:
        raise InputError(f"The data give {points} to fit, too few for {free} free. Free fewer numbers, or add rows.")
    if not any(target.values.any() for target in predictor.targets):
        raise InputError("Every count in the data is zero, so there is no outbreak to fit.")
    return Landscape(predictor)


class _Reporter:
    """Passes progress on now and then, however often it is told of some."""

    def __init__(self, scenario: Scenario, report: Callable[[Progress], None] | None) -> None:
        self.report, self.progress = report, Progress(0.0, "", scenario)
        self.landscape: Landscape | None = None
        self.shown: Point | None = None
        self.due = time.perf_counter() + _SECONDS_BETWEEN_REPORTS

    def stage(self, name: str, start: float, end: float) -> Callable[[float], None]:
        def advance(fraction: float) -> None:
            done = max(self.progress.fraction, start + (end - start) * fraction)
            self.progress = Progress(done, name, self.progress.scenario)
            self.pulse()

        return advance

    def pulse(self) -> None:
        if self.report is None or time.perf_counter() < self.due:
            return
        if self.landscape and (best := self.landscape.best) and best is not self.shown:
            self.shown = best
            with contextlib.suppress(InputError):  # Only the last point has to be a valid scenario.
                self.progress = replace(self.progress, scenario=self.landscape.predictor.scenario_at(best.position))
        self.report(self.progress)
        self.due = time.perf_counter() + _SECONDS_BETWEEN_REPORTS


def _profiled(
    landscape: Landscape, best: Point, converged: bool, report: Callable[[float], None]
) -> tuple[Point, bool, list[tuple[End, End]]]:
    """The ends for each unknown, then for R₀ if it follows from them. A better point met on the way takes over."""
    predictor = landscape.predictor
    size, noisy = len(predictor.unknowns), bool(best.matches[0].likelihood.noise_name)
    threshold = cutoff(predictor.targets.count, size, noise_fitted=noisy)
    for _ in range(_FRESH_STARTS):
        moves = abs(landscape.gradient(best, size)).max() > _ROUNDING
        follows = moves and all(u.field.path != "r0" for u in predictor.unknowns)
        ends, count = [], size + bool(follows)
        try:
            for reading in range(count):
                report(reading / count)
                low, high = (interval_end(landscape, best, reading, side, threshold) for side in (-1, 1))
                ends.append((low, high))
        except FoundBetter:
            best, converged = descend(landscape, (landscape.best or best).position, FINAL_GAIN)
        else:
            return best, converged, ends
    return best, False, []


def _result(landscape: Landscape, best: Point, converged: bool, ends: list[tuple[End, End]]) -> Fit:
    predictor = landscape.predictor
    unknowns, scenario = predictor.unknowns, predictor.scenario_at(best.position)

    def limits(index: int, value: Callable[[float], float]) -> tuple[float | None, float | None]:
        low, high = (end.reading for end in ends[index]) if ends else (None, None)
        return None if low is None else float(value(low)), None if high is None else float(value(high))

    estimates = {
        u.name: Estimate(float(u.value(best.position[index])), *limits(index, u.value), u.label, u.field.unit)
        for index, u in enumerate(unknowns)
    }
    r0 = (best.r0, best.r0) if len(ends) == len(unknowns) else limits(-1, math.exp)
    estimates.setdefault("r0", Estimate(best.r0, *((None, None) if math.isnan(best.r0) else r0), "R₀", "number"))
    warnings = [*about_data(scenario, best.matches, len(unknowns))]
    if ends:
        warnings += about_unknowns(landscape, best, ends[: len(unknowns)])
    if not converged:
        advice = "Free fewer numbers, or start from values nearer to the data."
        warnings.insert(0, Caution("not_converged", f"The fit did not converge. {advice}"))
    return Fit(scenario, estimates, best.log_likelihood, converged, tuple(warnings), tuple(map(_series, best.matches)))


def _series(match: Match) -> SeriesFit:
    target, name = match.target, match.likelihood.noise_name
    squares = float(np.square(target.values - match.mean).sum())
    noise = {name: match.noise} if name else {}
    observed = f"{target.name}:{target.form}" if target.running else target.name
    return SeriesFit(
        target.series.name, observed, target.description, len(target.days), match.explained, squares, noise
    )
