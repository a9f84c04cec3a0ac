"""What a fit gives back, on the way and at the end."""

import math
from dataclasses import dataclass, replace
from datetime import timedelta
from typing import Any, NamedTuple

from sirtui.numerals import percent, significant
from sirtui.scenario.paths import all_fields, canonical_path
from sirtui.scenario.scenario import Scenario
from sirtui.solve.hints import coded
from sirtui.study.envelope import LEVELS, Envelope


@dataclass(frozen=True)
class Progress:
    fraction: float
    stage: str
    scenario: Scenario  # The best so far.


class Estimate(NamedTuple):
    """A value with its 95% interval. An end is None where the data set no limit."""

    value: float
    low: float | None
    high: float | None
    label: str
    unit: str

    def shown(self, number: float, digits: int = 3) -> str:
        """With more digits where the interval is too narrow for these to show it."""
        if math.isnan(number):
            return "–"
        if self.low is not None and self.high is not None and self.high > self.low and self.value:
            digits = min(max(digits, 1 + math.ceil(math.log10(abs(self.value) / (self.high - self.low)))), 6)
        if self.unit == "share":
            return f"{significant(100 * number, digits)}%" if 1e-6 < number < 1 else percent(round(number, 9), 0)
        text = significant(number, digits)
        return f"{number:#.{digits}g}" if 1e-4 <= abs(number) < 10 ** (digits - 1) - 0.5 else text

    @property
    def interval(self) -> str:
        if self.low is None:
            return "any value" if self.high is None else f"up to {self.shown(self.high)}"
        if self.high is None:
            return f"{self.shown(self.low)} or more"
        return "held fixed" if self.low == self.high else f"{self.shown(self.low)} to {self.shown(self.high)}"


class Caution(NamedTuple):
    code: str
    message: str


class SeriesFit(NamedTuple):
    name: str
    observed: str
    description: str
    points: int
    explained: float
    sum_of_squares: float
    noise: dict[str, float]  # The dispersion or the standard deviation, by name.


@dataclass(frozen=True, eq=False)
class Posterior:
    estimates: dict[str, Estimate]  # Medians, with the central 95%.
    seed: int
    walkers: int
    steps: int
    acceptance: float
    autocorrelation_time: float  # This and the next two are the worst among the numbers sampled.
    effective_samples: float
    r_hat: float
    converged: bool
    envelope: Envelope

    def summary(self) -> dict[str, Any]:
        diagnostics = {key: value for key, value in vars(self).items() if key != "envelope"}
        return diagnostics | {"estimates": _plain(self.estimates)}


@dataclass(frozen=True, eq=False)
class Fit:
    scenario: Scenario
    estimates: dict[str, Estimate]  # The free numbers by the names that they were given, and always r0.
    log_likelihood: float
    converged: bool
    warnings: tuple[Caution, ...]
    series: tuple[SeriesFit, ...]
    posterior: Posterior | None = None

    @property
    def envelope(self) -> Envelope | None:
        return self.posterior.envelope if self.posterior else None

    @property
    def sentence(self) -> str:
        r0 = self.estimates["r0"]
        told = r0 if r0.low != r0.high or (r0.low is None and r0.value > 0) else next(iter(self.estimates.values()))
        value, low, high = (None if number is None else told.shown(number, 2) for number in told[:3])
        if not self.converged:
            return f"The fit did not converge, so {told.label} of {value} is not to be trusted."
        if low is None and high is None:
            return f"The data do not determine {told.label}: {value} fits best, but very different values do too."
        limits = f"between {low} and {high}" if low and high else f"{low} or more" if low else f"at most {high}"
        doubt = ", but the model misses the data" if any(code == "misfit" for code, _ in self.warnings) else ""
        return f"{told.label} is {value}, likely {limits}{doubt}."

    @property
    def assumption(self) -> str:
        """R₀ from a curve's growth is only as good as the durations that were held while it was fitted."""
        scenario, fields = self.scenario, all_fields(self.scenario)
        free = {scenario.model.linked.get(canonical_path(scenario, name)) for name in self.estimates if name != "r0"}
        held = [fields.get(p.duration) for p in scenario.model.parameters if p.duration and p not in free]
        listed = [f"{significant(field.value)} {field.label}" for field in held if field and math.isfinite(field.value)]
        return f"That assumes {' and '.join(listed)}." if listed else ""

    def gave(self, scenario: Scenario) -> bool:
        """Whether this is the fitted scenario, under any name."""
        return replace(self.scenario, name=scenario.name, about=scenario.about) == scenario

    def forecast(self) -> dict[str, list[Any]]:
        """The posterior's bands as columns, with none if no posterior was drawn."""
        if self.envelope is None:
            return {}
        days, start = self.envelope.days.tolist(), self.scenario.start_date
        columns = {"day": days} | ({"date": [start + timedelta(int(day)) for day in days]} if start else {})
        for key, rows in self.envelope.curves.items():
            columns |= {f"{key}_q{100 * level:02.0f}": row.tolist() for level, row in zip(LEVELS, rows, strict=True)}
        return columns

    def summary(self) -> dict[str, Any]:
        """Everything in `fit --json`."""
        data = self.scenario.data
        return {
            "estimates": _plain(self.estimates),
            "log_likelihood": self.log_likelihood,
            "converged": self.converged,
            "warnings": coded(self.warnings),
            "likelihood": data and data.likelihood,
            "first_day": data and data.first_day,
            "start_date": self.scenario.start_date,
            "series": [
                {key: value for key, value in item._asdict().items() if key not in ("noise", "description")}
                | item.noise
                for item in self.series
            ],
            "posterior": self.posterior and self.posterior.summary(),
        }


def _plain(estimates: dict[str, Estimate]) -> dict[str, dict[str, float | None]]:
    return {name: {"value": item.value, "low": item.low, "high": item.high} for name, item in estimates.items()}
