"""What a scenario can supply: a serial interval from its model, and counts from its data."""

import numpy as np

from sirtui.errors import InputError, quoted
from sirtui.scenario.equations.problem import problem_of
from sirtui.scenario.scenario import Observed, Scenario
from sirtui.study.counts.counts import Counts, Gaps, counts_of
from sirtui.study.counts.serial import SerialInterval
from sirtui.study.fit.targets import Target, data_of, targets_of
from sirtui.tables.series import Series

_NUDGE = 1e-4  # Of the slowest rate of leaving: small enough for a derivative, and large enough against rounding.


def serial_interval_of(scenario: Scenario) -> SerialInterval:
    """The mean and standard deviation of the model's generation interval, which stands in for the serial interval.

    With infections discounted by e^(-st), ln R(s) is the interval's cumulant generating function.
    """
    generations = problem_of(scenario).naive
    if not generations.reproduction_number()[0] > 0:
        raise InputError(f"{quoted(scenario.title)} has no R₀ above zero, so it gives no serial interval.")
    infections = generations.F[0]
    transitions = generations.V[0]

    def log_r(discount: float) -> float:
        residence = np.linalg.inv(transitions + discount * np.eye(len(transitions)))
        return float(np.log(np.linalg.eigvals(infections @ residence).real.max()))

    nudge = _NUDGE * float(np.linalg.eigvals(transitions).real.min())
    mean = (log_r(-nudge) - log_r(nudge)) / (2 * nudge)
    variance = (log_r(-nudge) - 2 * log_r(0.0) + log_r(nudge)) / nudge**2
    return SerialInterval(float(f"{mean:.6g}"), float(f"{np.sqrt(max(variance, 0.0)):.6g}"))


def counts_in(scenario: Scenario) -> Counts:
    """The scenario's first series, as new counts or as a level. Days count from the first row of the data."""
    return _counts(scenario, targets_of(scenario).items[0])


def new_counts_in(scenario: Scenario) -> Counts:
    """The first series that counts new cases or their running total, since a level says nothing exact of Rₜ."""
    targets = targets_of(scenario)
    for target in targets:
        if target.running:
            return _counts(scenario, target)
    name = quoted(targets.items[0].series.name)
    raise InputError(f"{name} counts people at one time. Rₜ from counts needs new cases, or their running total.")


def _counts(scenario: Scenario, target: Target) -> Counts:
    cumulative = target.running and target.form in ("cumulative", "level")
    series = _series(scenario, target.series, cumulative)
    if target.form == "new":
        return counts_of(series, Gaps.CARRIED)
    return counts_of(series)


def _series(scenario: Scenario, observed: Observed, cumulative: bool) -> Series:
    first_date = data_of(scenario).first_date
    return Series(observed.name, np.array(observed.days), np.array(observed.values), first_date, cumulative=cumulative)
