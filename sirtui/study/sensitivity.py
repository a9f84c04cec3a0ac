"""Which inputs move which answer: each alone by a tenth, and together over their ranges."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from sirtui.scenario.degrees import Floats
from sirtui.scenario.fields import Field, stated_fields
from sirtui.scenario.scenario import Scenario
from sirtui.solve.batch.engine import Results, joined
from sirtui.solve.batch.validate_variants import Columns, count_of
from sirtui.solve.hints import coded
from sirtui.study.sweep_inputs import is_setting, metric_keys
from sirtui.study.uncertainty import uncertain, unit_samples, within_ranges
from sirtui.study.variants import failures, in_slices

CHANGE, SOBOL_SAMPLES = 0.1, 1024
_MOST_GROUPS_BY_CONTACT = 4
_NOISE = 1e-6  # A relative change below the solver's accuracy is none.


class Swing(NamedTuple):
    """A number with one input lowered and raised. It is NaN where that is not a valid scenario."""

    field: Field
    lowered: float
    raised: float
    at_lowered: float
    at_raised: float


class Share(NamedTuple):
    """Sobol indices: the part of a number's variance that an input causes alone, and with the others."""

    field: Field
    first_order: float
    total_order: float


@dataclass(frozen=True, eq=False)
class Sensitivity:
    """By summary key, with the strongest input first. Inputs that change nothing are left out of the swings."""

    values: dict[str, float]
    swings: dict[str, list[Swing]]
    shares: dict[str, list[Share]] | None = None
    notes: tuple[str, ...] = ()
    progress: float = 1.0

    def as_json(self) -> dict[str, Any]:
        def listed(entries: list[Any]) -> list[dict[str, Any]]:
            return [{"input": e.field.path} | {k: v for k, v in e._asdict().items() if k != "field"} for e in entries]

        return {
            "change": CHANGE,
            "values": self.values,
            "tornado": {key: listed(swings) for key, swings in self.swings.items()},
            "sobol": None if self.shares is None else {key: listed(shares) for key, shares in self.shares.items()},
            "warnings": coded(("samples_left_out", note) for note in self.notes),
        }


def _nudged(field: Field) -> tuple[float, float]:
    values = np.clip(field.value + np.array([-CHANGE, CHANGE]) * abs(field.value), field.low, field.high)
    lowered, raised = (float(f"{value:.12g}") for value in (values.round() if field.unit == "whole" else values))
    return lowered, raised


def _inputs(scenario: Scenario) -> list[Field]:
    idle = [item.name for item in scenario.interventions if not item.enabled]
    fixed = ["days", *["population"] * bool(scenario.network and scenario.network.edges), *idle]
    many_groups = scenario.groups and len(scenario.groups.names) > _MOST_GROUPS_BY_CONTACT
    return [
        field
        for field in stated_fields(scenario)
        if not is_setting(field) and field.path.partition(".")[0] not in fixed
        if len(set(_nudged(field))) > 1 and not (many_groups and field.path.startswith("contacts."))
    ]


def tornado_design(scenario: Scenario) -> Columns:
    """The scenario as it is, and then each input lowered and raised."""
    fields = _inputs(scenario)
    columns = {field.path: np.full(1 + 2 * len(fields), float(field.value)) for field in fields}
    for index, field in enumerate(fields):
        columns[field.path][1 + 2 * index : 3 + 2 * index] = _nudged(field)
    return columns


def tornado(scenario: Scenario, results: Results, keys: Sequence[str] = ()) -> Sensitivity:
    if 0 in results.errors:
        raise results.errors[0]
    fields, values, swings = _inputs(scenario), {}, {}
    for key in (key for key in keys or metric_keys(scenario) if np.isfinite(results.numbers[key][0])):
        values[key], pairs = results.numbers[key][0].item(), results.numbers[key][1:].reshape(-1, 2)
        sizes = np.nan_to_num(abs(pairs - values[key])).sum(axis=1)
        order = [i for i in np.argsort(-sizes, kind="stable").tolist() if sizes[i] > _NOISE * abs(values[key])]
        swings[key] = [Swing(fields[i], *_nudged(fields[i]), *pairs[i].tolist()) for i in order]
    return Sensitivity(values, swings, notes=tuple(failures(results, "changes")))


def sobol_design(scenario: Scenario) -> Columns:
    """Saltelli's: two sets of samples A and B, then A with each input in turn taken from B. Empty without ranges."""
    if not (fields := uncertain(scenario)):
        return {}
    a, b = np.split(unit_samples(2 * len(fields), SOBOL_SAMPLES), 2)
    mixed = [np.where(np.arange(len(fields))[:, None] == index, b, a) for index in range(len(fields))]
    return within_ranges(fields, np.hstack([a, b, *mixed]))


def with_sobol(found: Sensitivity, scenario: Scenario, results: Results) -> Sensitivity:
    """A number has indices only if it varies, and applies in every sample."""
    from scipy.stats import sobol_indices

    fields, shares = uncertain(scenario), {}
    for key in found.values:
        # It is given twice over, because scipy fails on one output of one input.
        values: Floats = results.numbers[key].reshape(-1, 1, SOBOL_SAMPLES).repeat(2, axis=1)
        through_infinity = key == "doubling_time" and values.min() < 0 < values.max()
        if np.isfinite(values).all() and values.std() > _NOISE * abs(values.mean()) and not through_infinity:
            samples: Any = {"f_A": values[0], "f_B": values[1], "f_AB": values[2:]}
            indices = sobol_indices(func=samples, n=SOBOL_SAMPLES)
            both = (
                np.clip(np.reshape(each, (2, -1))[0], 0, 1).tolist()
                for each in (indices.first_order, indices.total_order)
            )
            shares[key] = sorted(map(Share, fields, *both), key=lambda share: -share.total_order)
    return replace(found, shares=shares, notes=(*found.notes, *failures(results, "samples")), progress=1.0)


def _gathered(scenario: Scenario, columns: Columns, meanwhile: Sensitivity) -> Any:
    parts = []
    for part in in_slices(scenario, columns):
        parts.append(part)
        if (progress := sum(map(len, parts)) / count_of(columns)) < 1:
            yield replace(meanwhile, progress=progress)
    return joined(parts)


def sensitivities(scenario: Scenario) -> Iterator[Sensitivity]:
    """A job: the tornado first, and then the Sobol indices if there are ranges."""
    found = tornado(scenario, (yield from _gathered(scenario, tornado_design(scenario), Sensitivity({}, {}))))
    if uncertain(scenario):
        yield replace(found, progress=0.0)
        found = with_sobol(found, scenario, (yield from _gathered(scenario, sobol_design(scenario), found)))
    yield found
