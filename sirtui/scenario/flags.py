"""Command-line flags as changes to a scenario, and a scenario as the flags that make it."""

import contextlib
import shlex
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from sirtui.errors import InputError, quoted
from sirtui.numerals import exact
from sirtui.scenario.editing import edit
from sirtui.scenario.fields import ALIASES, stated_fields
from sirtui.scenario.interventions import intervention_table
from sirtui.scenario.library import preset
from sirtui.scenario.paths import canonical_path
from sirtui.scenario.scenario import Intervention, Scenario
from sirtui.scenario.tabulating import as_document

_NAMED = ("model", "population", "days", "beta", "gamma", "r0", "infectious_days", "latent_days")
_NAMED_TOO = ("coverage", "efficacy", "capacity", *ALIASES)


def apply_flags(
    base: Scenario, named: Mapping[str, Any], settings: Iterable[str] = (), interventions: Sequence[str] = ()
) -> Scenario:
    """`settings` are the texts of `--set`, where an empty value or `none` removes what is optional."""
    changes = {path: value for path, value in named.items() if value is not None}
    for setting in settings:
        path, equals, value = (part.strip() for part in setting.partition("="))
        if not equals or not path:
            raise InputError(f"--set takes NAME=VALUE, like --set gamma=0.2, not {quoted(setting)}.")
        if changes.get(path, value) != value and named.get(path) is not None:
            raise InputError(f"{quoted(path)} is given by its own flag and by --set. Give it once.")
        changes[path] = None if value.lower() in ("", "none") else value
    if not changes and not interventions:
        return base
    return edit(base, changes, interventions)


def command_line(scenario: Scenario, origins: Mapping[str, Scenario]) -> list[str] | None:
    """The shortest arguments that make `scenario` from the town or from a named origin. None if none can."""
    found = []
    for name, base in {"": preset("town"), **origins}.items():
        with contextlib.suppress(InputError):
            changes = dict(_differences(base, scenario))
            same_measures = base.interventions == scenario.interventions
            added = [] if same_measures else [_intervention_text(item) for item in scenario.interventions]
            settings = [f"{path}={value}" for path, value in changes.items()]
            if _question(apply_flags(base, {}, settings, added)) == _question(scenario):
                words = [word for path, value in changes.items() for word in _flag(scenario, path, value)]
                words += [word for text in added for word in ("--intervention", text)]
                found.append([name, *words] if name else words)
    return min(found, key=lambda words: len(shlex.join(words)), default=None)


def _question(scenario: Scenario) -> dict[str, Any]:
    document = as_document(scenario) | {"name": "", "about": "", "parameters": 0, "initial": 0, "groups": 0}
    numbers = {
        field.path: field.value for field in stated_fields(scenario) if field.value or "initial" not in field.path
    }
    return document | {"numbers": numbers, "vaccine": scenario.vaccine}


def _texts(scenario: Scenario) -> dict[str, str]:
    """Each setting outside the interventions, as `--set` would take it."""
    model, network = scenario.model, scenario.network
    texts = {"model": str(model.path) if model.path else model.name, "vaccine": scenario.vaccine}
    if network:
        texts |= {"network.edges": str(network.edges)} if network.edges else {"network.degrees": network.degrees}
        texts["network.vaccinate"] = network.vaccinate
    skipped = {item.name for item in scenario.interventions} | ({"coverage", "efficacy"} - scenario.stated.keys())
    texts |= {f.path: exact(f.value) for f in stated_fields(scenario) if f.path.partition(".")[0] not in skipped}
    if scenario.chance:
        texts["chance.method"] = scenario.chance.method
    return texts | ({"start_date": scenario.start_date.isoformat()} if scenario.start_date else {})


def _differences(base: Scenario, scenario: Scenario) -> Iterator[tuple[str, str]]:
    wanted = _texts(scenario)
    if base.model != scenario.model:
        yield "model", wanted["model"]
        base = edit(base, {"model": scenario.model})
    had = _texts(base)
    if base.interventions and base.interventions != scenario.interventions:
        yield "interventions", "none"
    yield from (
        (section, "none")
        for section in ("network", "chance")
        if getattr(base, section) and not getattr(scenario, section)
    )
    optional = [
        path
        for path in had
        if path in ("capacity", "start_date", "coverage", "efficacy") or path.startswith("initial.")
    ]
    yield from ((path, "0" if path.startswith("initial.") else "none") for path in optional if path not in wanted)
    yield from ((path, text) for path, text in wanted.items() if had.get(path) != text)


def _flag(scenario: Scenario, path: str, value: str) -> list[str]:
    name = next((alias for alias in ALIASES if canonical_path(scenario, alias) == path), path)
    if name in _NAMED + _NAMED_TOO and value != "none":
        return [f"--{name.replace('_', '-')}", value]
    return ["--set", f"{path}={value}"]


def _intervention_text(item: Intervention) -> str:
    def text(value: Any) -> str:
        if isinstance(value, tuple):
            return ";".join(value)
        return exact(value) if isinstance(value, float) else str(value).lower() if isinstance(value, bool) else value

    table = intervention_table(item)
    sets = table.pop("set", {})
    return ",".join(f"{key}={text(value)}" for key, value in (table | sets).items())
