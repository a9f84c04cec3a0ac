"""Settings that are valid but change nothing, since what they act on is not there."""

from collections.abc import Iterator

from sirtui.scenario.scenario import DOSING, VACCINES, Scenario


def idle_notes(scenario: Scenario) -> Iterator[str]:
    has_campaign = any(item.vaccinate is not None for item in scenario.interventions)
    if not has_campaign and not scenario.vaccinates:
        idle = [name for name in ("efficacy", "vaccine_days") if scenario.added(name) is not None]
        if scenario.vaccine != VACCINES[0]:
            idle.append("vaccine")
        for name in idle:
            yield f"{name} changes nothing, since nobody is vaccinated. Give a coverage or a campaign."
    if not has_campaign and scenario.added("uptake") is not None:
        yield "uptake changes nothing, since it is for a campaign and there is none."
    if not has_campaign and scenario.dosing != DOSING[0]:
        yield "dosing changes nothing, since it is for a campaign and there is none."
    if scenario.added("newborn_coverage") is not None and (rate := _zero_birth_rate(scenario)):
        yield f"newborn_coverage changes nothing, since {rate} is 0 and nobody is born."


def _zero_birth_rate(scenario: Scenario) -> str:
    """The parameter that is 0, where births depend on that one alone."""
    model = scenario.model
    names = {name for flow in model.flows if flow.source is None for name in flow.rate.names}
    used = [parameter for parameter in model.parameters if parameter.name in names]
    if len(used) != 1 or used[0].duration in scenario.stated:
        return ""
    return used[0].name if scenario.stated.get(used[0].name, used[0].default) == 0 else ""
