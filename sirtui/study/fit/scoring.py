"""How well the model's values match the data."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from sirtui.errors import InputError
from sirtui.scenario.degrees import Floats
from sirtui.solve.solution import Solution
from sirtui.study.fit.likelihoods import BY_NAME, Likelihood
from sirtui.study.fit.targets import Target, Targets, data_of, targets_of


@dataclass(frozen=True, eq=False)
class Match:
    """One series against the model, with the noise that suits it best."""

    target: Target
    likelihood: Likelihood
    mean: Floats
    noise: float
    residuals: Floats
    log_likelihood: float

    @property
    def explained(self) -> float:
        """The share of the variation that the model accounts for: R², of daily values where they are counts."""
        target = self.target
        weights = np.ones(len(self.mean)) if target.widths is None else target.widths
        values = target.daily(target.values)
        variation = float(weights @ np.square(values - weights @ values / weights.sum()))
        missed = float(weights @ np.square(values - target.daily(self.mean)))
        return max(0.0, 1 - missed / variation) if variation else 0.0

    @property
    def in_runs(self) -> bool:
        """Whether the residuals keep their sign for longer than chance would have it."""
        residuals = self.residuals
        alike = max(0.4, 2.5 / math.sqrt(len(residuals)))
        return bool(residuals[1:] @ residuals[:-1] > alike * (residuals @ residuals))


@lru_cache(maxsize=8)
def likelihoods_of(targets: Targets, name: str) -> list[Likelihood]:
    return [BY_NAME[name](target.values) for target in targets]


def matches(targets: Targets, name: str, expected: Floats) -> list[Match]:
    found = []
    for target, likelihood, part in zip(targets, likelihoods_of(targets, name), targets.parts, strict=True):
        mean = likelihood.mean(expected[part])
        noise = likelihood.best_noise(mean)
        residuals = likelihood.residuals(mean, noise)
        score = likelihood.perfect(noise) - float(residuals @ residuals) / 2
        found.append(Match(target, likelihood, mean, noise, residuals, score))
    return found


def matches_of(solution: Solution) -> list[Match]:
    """For a scenario as it stands."""
    data, targets, trajectory = data_of(solution.scenario), targets_of(solution.scenario), solution.trajectory
    days, last = targets.model_days(data.first_day), trajectory.nodes[-1].t
    if days[-1] > last and not trajectory.closed:
        raise InputError(f"The data run to day {math.ceil(days[-1]):,}, past the days shown.")
    days = np.minimum(days, last)
    levels = solution.problem.evaluate(targets.exprs, days, *trajectory.exact(days))
    if not np.isfinite(levels).all():
        raise InputError("The model has no value for some of the data.")
    with np.errstate(all="ignore"):
        return matches(targets, data.likelihood, targets.expected(levels, data.reporting))
