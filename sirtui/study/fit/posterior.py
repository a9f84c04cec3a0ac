"""Samples from the posterior, by emcee, and the bands that they give the forecast."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from sirtui.errors import SirtuiError, SolveError
from sirtui.scenario.degrees import Floats
from sirtui.scenario.editing import edit
from sirtui.scenario.scenario import Scenario
from sirtui.solve.batch.engine import Results, joined
from sirtui.solve.solution import Solution
from sirtui.study.envelope import Envelope
from sirtui.study.fit.optimise import Landscape, Point
from sirtui.study.fit.predictor import Predictor
from sirtui.study.fit.profiles import CONFIDENCE, covariance
from sirtui.study.fit.result import Fit, Posterior
from sirtui.study.fit.targets import data_of
from sirtui.study.uncertainty import envelope_of

MOST_STEPS = 3000
_STEPS_BETWEEN_CHECKS = 100
_LENGTH_IN_TIMES = 40  # A shorter chain than this many autocorrelation times cannot measure that time.
_BURN_IN = 0.2
_GOOD_R_HAT = 1.05
_CURVES, _MOST_DAYS = 200, 2000


def sample(landscape: Landscape, best: Point, fit: Fit, seed: int, report: Callable[[float], None]) -> Posterior:
    """Priors are flat on the unknowns' own scales, within their limits."""
    import emcee

    predictor, random = landscape.predictor, np.random.default_rng(seed)
    density = _Density(predictor, best)
    start = density.scattered(covariance(landscape, best), random)
    sampler = emcee.EnsembleSampler(*start.shape, density, moves=emcee.moves.DEMove(), vectorize=True)
    sampler.log_prob_fn = density  # emcee's own wrapper prints a traceback on ctrl+c.
    state = emcee.State(start, random_state=np.random.RandomState(random.integers(2**32)).get_state())
    needed = MOST_STEPS / 3
    for _ in sampler.sample(state, iterations=MOST_STEPS, skip_initial_state_check=True):
        steps = sampler.iteration
        report(0.9 * min(steps / needed, 1.0))
        if steps % _STEPS_BETWEEN_CHECKS == 0:
            chain = sampler.get_chain(discard=int(_BURN_IN * steps))
            slowest, r_hat = float(emcee.autocorr.integrated_time(chain, tol=0).max()), split_r_hat(chain)
            converged = len(chain) >= _LENGTH_IN_TIMES * slowest and r_hat < _GOOD_R_HAT
            if converged:
                break
            needed = min(max(steps + _STEPS_BETWEEN_CHECKS, 1.5 * _LENGTH_IN_TIMES * slowest), MOST_STEPS)
    positions = chain.reshape(-1, start.shape[1])[:, : len(predictor.unknowns)]
    values = {u.name: u.value(column) for u, column in zip(predictor.unknowns, positions.T, strict=True)}
    values.setdefault("r0", sampler.get_blobs(discard=steps - len(chain)))
    estimates = {}
    for name, column in values.items():
        median, low, high = np.quantile(column, (0.5, (1 - CONFIDENCE) / 2, (1 + CONFIDENCE) / 2)).tolist()
        estimates[name] = fit.estimates[name]._replace(value=median, low=low, high=high)
    chosen = random.choice(positions, _CURVES, replace=False)
    envelope = _envelope(predictor, fit.scenario, chosen, lambda done: report(0.9 + 0.1 * done))
    acceptance, effective = float(sampler.acceptance_fraction.mean()), len(positions) / slowest
    return Posterior(estimates, seed, len(start), steps, acceptance, slowest, effective, r_hat, converged, envelope)


def split_r_hat(chain: Floats) -> float:
    """Gelman and Rubin's ratio over the two halves of each walker, for the worst number. Near 1 is good."""
    half = len(chain) // 2
    halves = np.concatenate((chain[:half], chain[half : 2 * half]), axis=1)
    within, between = halves.var(axis=0, ddof=1).mean(axis=0), halves.mean(axis=0).var(axis=0, ddof=1)
    return float(np.sqrt((half - 1) / half + between / within).max())


class _Density:
    """The log posterior, with R₀ beside it, of rows that hold the unknowns and then the log of each series' noise."""

    def __init__(self, predictor: Predictor, best: Point) -> None:
        self.predictor, self.size = predictor, len(best.position)
        self.likelihoods = [match.likelihood for match in best.matches]
        noisy = [match for match in best.matches if match.likelihood.noise_name]
        self.centre = np.append(best.position, np.log([match.noise for match in noisy]))
        limits = np.log([match.likelihood.noise_limits for match in noisy]).reshape(-1, 2)
        self.low, self.high = np.append(predictor.low, limits[:, 0]), np.append(predictor.high, limits[:, 1])

    def __call__(self, rows: Floats) -> list[tuple[float, float]]:
        found = [(-math.inf, math.nan)] * len(rows)
        inside = np.flatnonzero(((rows >= self.low) & (rows <= self.high)).all(axis=1))
        if not len(inside):
            return found
        for index, expected, r0 in zip(inside, *self.predictor.predict(rows[inside, : self.size]), strict=True):
            noises = rows[index, self.size :].tolist() or [0.0] * len(self.likelihoods)
            score = sum(
                item.log_likelihood(item.mean(expected[part]), math.exp(noise)) + item.noise_prior * noise
                for item, part, noise in zip(self.likelihoods, self.predictor.targets.parts, noises, strict=True)
            )
            found[index] = (score if math.isfinite(score) else -math.inf, r0)
        return found

    def scattered(self, spread: Floats, random: np.random.Generator) -> Floats:
        """Walkers about the best fit. One that lands somewhere hopeless is drawn again, nearer."""
        walkers, noises = max(16, 4 * len(self.centre)), len(self.centre) - self.size
        floor = self(np.clip(self.centre, self.low, self.high)[None])[0][0] - 10 * len(self.centre)
        rows, waiting = np.empty((walkers, len(self.centre))), np.arange(walkers)
        for attempt in range(40):
            shifts = random.multivariate_normal(np.zeros(self.size), spread, len(waiting), check_valid="ignore")
            drawn = self.centre + 0.6**attempt * np.hstack((shifts, random.normal(0, 0.3, (len(waiting), noises))))
            rows[waiting] = self.high - abs(self.high - (self.low + abs(drawn - self.low)))
            waiting = waiting[[score <= floor for score, _ in self(rows[waiting])]]
            if not len(waiting):
                return rows
        raise SolveError("The sampler found no room to start in around the best fit.")


def _envelope(predictor: Predictor, fitted: Scenario, positions: Floats, report: Callable[[float], None]) -> Envelope:
    """On the fitted scenario's days. A sample that starts earlier or later is lined up with it by the data."""
    days = np.append(np.arange(0.0, fitted.days, math.ceil(fitted.days / _MOST_DAYS)), fitted.days)
    solved, errors = [], {}
    for index, position in enumerate(positions):
        report(index / len(positions))
        try:
            solved.append(_lined_up(predictor.scenario_at(position), fitted, days))
        except SirtuiError as error:
            errors[index] = error
    if not solved:
        raise SolveError(f"None of the posterior's samples could be solved. The first: {errors[0]}")
    envelope = envelope_of(fitted, joined(solved), days, "posterior samples")
    return replace(envelope, notes=(f"{len(errors)} samples could not be solved and are left out.",) if errors else ())


def _lined_up(scenario: Scenario, fitted: Scenario, days: Floats) -> Results:
    lead = data_of(scenario).first_day - data_of(fitted).first_day
    solution = Solution(edit(scenario, {"days": fitted.days + lead}))
    course = solution.exact(np.maximum(days + lead, 0.0))
    curves = {"infected": course.prevalence, "incidence": course.incidence, "cumulative_infections": course.cumulative}
    numbers = {key: np.array([value], dtype=float) for key, value in solution.numbers.items()}
    for key in ("peak_day", "first_day_over_capacity"):
        numbers[key] -= lead
    return Results(numbers, {key: curve[None] for key, curve in (curves | course.columns).items()}, {})
