"""Whatever is typed gives a result or a `SirtuiError`."""

import contextlib
import math
import tomllib
from pathlib import Path
from random import Random

import pytest

from sirtui.errors import SirtuiError
from sirtui.model import reading as models
from sirtui.numerals import exact, parse_value
from sirtui.scenario.condition import parse_condition
from sirtui.scenario.editing import edit
from sirtui.scenario.flags import apply_flags
from sirtui.scenario.interventions import KEYS
from sirtui.scenario.library import preset
from sirtui.scenario.paths import all_fields
from sirtui.scenario.reading import parse_scenario, read_scenario
from sirtui.scenario.writing import to_toml
from tests.scenario.generators import JUNK, damaged, expression, scribble, with_junk

EVERYTHING = (Path(__file__).parent / "format-1.toml").read_text(encoding="utf-8")
COVID = (Path(models.__file__).parent / "builtin" / "covid.toml").read_text(encoding="utf-8")
BASES = [preset(name) for name in ("town", "on-off", "two-ages")] + [parse_scenario(EVERYTHING, "file")]
BASES.append(edit(BASES[0], {"network.degrees": "power-law"}))
OTHER_PATHS = ["model", "name", "start_date", "vaccine", "groups", "network", "chance", "data", "interventions"]
OTHER_PATHS += [
    "network.degrees",
    "network.edges",
    "data.series",
    "initial.S",
    "initial.I.adults",
    "r0.adults",
    "",
    ".",
]
OTHER_PATHS += [f"lockdown.{key}" for key in (*KEYS, "r0", "set.gamma", "start.level")]
OTHER_PATHS += ["coverage.adults", "gamma.adults", "infectious_days.adults", "efficacy.adults", "vaccine.adults"]
OTHER_PATHS += [
    "ages",
    "balance",
    "sizes",
    "contacts",
    "settings",
    "severity",
    "measures",
    "timetable",
    "stages",
    "focus",
]
OTHER_PATHS += ["stages.I", "doubling_time", "imports", "uptake", "uptake.adults", "vaccine_days", "dosing", "data.fit"]
OTHER_PATHS += ["infectiousness.adults", "contacts.sheet", "timetable.column", "lockdown.start.level2", "data.delay"]


def survives_saving(scenario):
    try:
        assert parse_scenario(to_toml(scenario), "saved") == scenario
    except SirtuiError as error:
        pytest.fail(f"What was saved cannot be read: {error}")
    all_fields(scenario)


def numbers(random):
    value = parse_value(scribble(random), whole=random.random() < 0.5)
    assert math.isfinite(value)
    assert parse_value(exact(value)) == parse_value(exact(value), whole=True) == value


def conditions(random):
    model = BASES[0].model
    sides = [random.choice([scribble(random), expression(random, ["S", "I", "t", "r0"], 2)]) for _ in range(2)]
    condition = parse_condition(random.choice(["<", ">=", "≤"]).join(sides), model)
    assert parse_condition(str(condition), model) == condition
    survives_saving(edit(BASES[0], {}, [{"start": str(condition), "reduce": 0.5}]))


def scenario_text(random):
    survives_saving(parse_scenario(damaged(random, EVERYTHING), "file"))


def scenario_tables(random):
    table = with_junk(random, {key: value for key, value in tomllib.loads(EVERYTHING).items() if key != "compare"})
    if isinstance(table, dict):
        survives_saving(read_scenario(table))


def model_text(random):
    all_fields(parse_scenario(damaged(random, COVID), "file"))


def model_tables(random):
    survives_saving(read_scenario({"model": with_junk(random, tomllib.loads(COVID))}))


def edits(random):
    base = random.choice(BASES)
    paths = [random.choice(random.choice([OTHER_PATHS, list(all_fields(base))])) for _ in range(random.randint(1, 2))]
    survives_saving(edit(base, {path: random.choice(JUNK) for path in paths}))


def flags(random):
    text = damaged(random, "name=a,start=I > 5%,end=60,reduce=0.7,set={beta=0.2},groups=children+adults")
    survives_saving(apply_flags(BASES[2], {}, [], [text]))


FUZZERS = [numbers, conditions, scenario_text, scenario_tables, model_text, model_tables, edits, flags]


@pytest.mark.parametrize("fuzzer", FUZZERS)
def test_a_result_or_a_clear_error(fuzzer):
    accepted = 0
    for seed in range(100):
        with contextlib.suppress(SirtuiError):
            fuzzer(Random(seed))
            accepted += 1
    assert 0 < accepted < 100
