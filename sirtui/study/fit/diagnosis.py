"""What is wrong with a fit, in plain words."""

import math
from collections.abc import Iterator, Sequence

import numpy as np
from scipy.special import chdtrc, fdtrc

from sirtui.errors import quoted
from sirtui.numerals import people, percent, significant
from sirtui.scenario.scenario import Scenario
from sirtui.study.fit.likelihoods import Normal, Poisson
from sirtui.study.fit.optimise import Landscape, Point
from sirtui.study.fit.profiles import End
from sirtui.study.fit.result import Caution
from sirtui.study.fit.scoring import Match
from sirtui.study.fit.unknowns import Unknown

_FLAT = 0.02  # A loss of log-likelihood that is as good as none.
_LOOSE, _WIDE = math.log(20), math.log(3)
_NOTABLE = 0.15
_TIED = (40.0, 10.0)  # In standard errors: a correlation of 0.999 with a narrow number, or of 0.98 with a wide one.
_UNEVEN = 10.0  # A ratio of variances.
_PERFECT, _POOR, _HOPELESS = 0.9999, 0.5, 0.05


def about_data(scenario: Scenario, found: Sequence[Match], unknowns: int) -> Iterator[Caution]:
    for match in found:
        target, title = match.target, quoted(match.target.series.name)
        yield from (Caution(*warning) for warning in target.warnings)
        highest = max(target.series.values)
        counted = float(target.values.sum()) if target.form in ("new", "regular") else highest
        once_each = not scenario.model.replenishing or not target.running
        if counted > scenario.population and once_each:
            sizes = f"counts {people(counted)} people, but the population is {people(scenario.population)}"
            yield Caution("population", f"{title} {sizes}. Set the population, or free it.")
        if 0 < highest < 1 and not isinstance(match.likelihood, Normal):
            yield Caution("not_counts", f"{title} holds shares, not counts. The normal likelihood suits those.")
        if _scatters_unevenly(match):
            cause = "scatters more where it is high, which the normal likelihood does not allow for"
            yield Caution("uneven_scatter", f"{title} {cause}, so the intervals are too narrow. Use negbin for counts.")
        yield from _misfit(match, title, unknowns)


def _scatters_unevenly(match: Match) -> bool:
    half = len(match.mean) // 2
    if not isinstance(match.likelihood, Normal) or half < 3 or match.explained >= _PERFECT:
        return False
    squares = np.square(match.residuals[np.argsort(match.mean)])
    ratio = squares[-half:].sum() / squares[:half].sum()
    return bool(ratio > _UNEVEN and fdtrc(half, half, ratio) < 1e-2)


def _misfit(match: Match, title: str, unknowns: int) -> Iterator[Caution]:
    count, explained, in_runs = len(match.residuals), match.explained, match.in_runs
    if isinstance(match.likelihood, Normal):
        beyond_chance = explained < _PERFECT
    else:  # Counts scatter at least as Poisson's do, and a model is not to blame for that much.
        deviance, spare = float(Poisson(match.target.values).deviances(match.mean, 1.0).sum()), max(count - unknowns, 1)
        beyond_chance = deviance > 1.5 * spare and float(chdtrc(spare, deviance)) < 1e-3
        if beyond_chance and not match.likelihood.noise_name:
            scatter = f"varies {significant(deviance / spare, 2)} times as much about the model as Poisson counts do"
            yield Caution("overdispersed", f"{title} {scatter}, so the intervals are too narrow. Use negbin.")
    if not beyond_chance:
        return
    explains = f"explains {percent(explained, 0)} of the variation in {title}"
    if explained < (_POOR if in_runs else _HOPELESS):
        advice = "Check the population and the first day, or free more numbers."
        yield Caution("misfit", f"The model misses the data: it {explains}. {advice}")
    elif explained < _POOR:
        yield Caution("noisy", f"The model {explains}. The rest looks like noise.")
    elif in_runs and not (match.target.running and match.target.form == "level"):
        message = f"The model misses some of the shape of {title}: it runs above, then below, for stretches."
        yield Caution("runs", f"{message} The intervals are likely too narrow.")


def about_unknowns(landscape: Landscape, best: Point, ends: Sequence[tuple[End, End]]) -> Iterator[Caution]:
    unknowns = landscape.predictor.unknowns
    effects = np.linalg.norm(landscape.slopes(best)[:-1], axis=0)  # 1 over each standard error, were the rest known.
    widths, bounded = {}, set()
    for index, (unknown, pair) in enumerate(zip(unknowns, ends, strict=True)):
        if not effects[index] and all(end.reading is None for end in pair):
            yield Caution("no_effect", f"{unknown.label} has no effect on these data, so its value means nothing.")
            continue
        widths[index] = _width(unknown, *pair)
        if bound := _bound(unknown, float(best.position[index]), pair):
            bounded.add(index)
            yield Caution("on_bound", f"{unknown.label} sits on its {bound}. The model may not suit these data.")
    loose = {index for index, width in widths.items() if width > _LOOSE}
    # Least squares can be sure of a bend that is only luck, so there a tie counts even if the intervals are narrow.
    understated = isinstance(best.matches[0].likelihood, Normal)
    for index in (index for index, width in widths.items() if width > _WIDE or understated):
        # Another number is tied to this one if it has to move far to make up for it.
        shifts = np.max([abs(end.position - best.position) for end in ends[index]], axis=0)
        for other in widths.keys() - {index}:
            if shifts[other] > _NOTABLE and shifts[other] * effects[other] > _TIED[widths[other] > _WIDE]:
                loose |= {index, other}
    if bounded.issuperset(loose):
        return
    *others, last = (unknowns[index].label for index in sorted(loose))
    doubt = f"tell {', '.join(others)} and {last} apart" if others else f"determine {last}"
    advice = f"Fix {'one' if others else 'it'} from other knowledge, or add data."
    yield Caution("unidentifiable", f"The data cannot {doubt}: very different values fit about as well. {advice}")


def _width(unknown: Unknown, low: End, high: End) -> float:
    """About the log of an interval's ratio; infinite if it takes in nearly all that is allowed."""
    lowest, highest = map(unknown.position, unknown.limits)
    bottom = lowest if low.reading is None else low.reading
    top = highest if high.reading is None else high.reading
    if unknown.step is None:
        return top - bottom
    open_ended = high.reading is None and unknown.field.unit != "share" and top - bottom > _LOOSE
    if open_ended or top - bottom > 0.8 * (highest - lowest):
        return math.inf
    return math.log1p((top - bottom) / (1 + abs(bottom)))


def _bound(unknown: Unknown, position: float, ends: tuple[End, End]) -> str:
    """The limit that it rests on. On a log scale a far limit is never reached, but nothing is lost on the way to it."""
    for side, limit, end, other in zip(("lower", "upper"), unknown.limits, ends, reversed(ends), strict=True):
        drifting = unknown.step is None and end.reading is None and end.loss < _FLAT and other.reading is not None
        if drifting or abs(position - unknown.position(limit)) < 1e-3:
            return f"{side} bound, {significant(limit if limit > 1e-5 else unknown.field.low)}"
    return ""
