"""Gives each compartment its role, from the contagion first and from its name only where that leaves a choice."""

from collections.abc import Sequence

from sirtui.model.contagion import Contagion, links_of, sources_of, targets_of
from sirtui.model.declaration import INFECTED_ROLES, Compartment, FlowKind
from sirtui.model.graph import reached_from
from sirtui.model.naming import evident_role, suggested_role


def susceptible_classes(compartments: Sequence[Compartment], contagion: Contagion) -> list[str]:
    """The compartments of those who can be infected and have never been, in any species."""
    at_risk = sources_of(flow for flow in contagion.flows if flow.infection)
    found = list(contagion.first_classes)
    for item in compartments:
        can_be_infected = item.name in at_risk and item.role not in ("immune", "vaccinated")
        if (
            item.name in contagion.healthy
            and item.name not in found
            and (can_be_infected or item.role == "susceptible")
        ):
            found.append(item.name)
    return found


def assign_roles(compartments: Sequence[Compartment], contagion: Contagion) -> dict[str, str]:
    classes = susceptible_classes(compartments, contagion)
    spreaders = contagion.transmitters | _shedders(contagion)
    dead = _dead(compartments, contagion)
    roles = {}
    for item in compartments:
        if item.species:
            roles[item.name] = "species"
        elif item.name in contagion.amounts:
            roles[item.name] = "reservoir"
        elif item.name in classes:
            roles[item.name] = "susceptible"
        elif item.name in contagion.infected:
            roles[item.name] = _role_while_infected(item, contagion, spreaders)
        elif item.name in dead:
            roles[item.name] = "dead"
        else:
            roles[item.name] = _role_while_well(item)
    return roles | _someone_infectious(compartments, roles) | _someone_immune(compartments, contagion, roles)


def _shedders(contagion: Contagion) -> set[str]:
    shedding = (flow for flow in contagion.flows if flow.kind is FlowKind.SHEDDING)
    return {name for flow in shedding for name in flow.rate.names} & contagion.carriers


def _role_while_infected(item: Compartment, contagion: Contagion, spreaders: set[str]) -> str:
    if item.role in (*INFECTED_ROLES, "dead"):
        return item.role
    if item.name in spreaders:
        return "infectious"
    if suggested_role(item) == "immune":  # It relapses, but `recovered` should still find it.
        return "immune"
    if item.name in contagion.carriers or evident_role(item) == "exposed":
        return "exposed"
    return "isolated"


def _role_while_well(item: Compartment) -> str:
    if item.role in ("susceptible", "vaccinated", "other"):
        return item.role
    return "immune" if suggested_role(item) == "immune" else "other"


def _dead(compartments: Sequence[Compartment], contagion: Contagion) -> set[str]:
    """The equations cannot tell death from any other end. A name is believed if nobody comes back from there."""
    links = links_of(contagion.flows)
    by_name = {item.name: item for item in compartments}
    dead = {item.name for item in compartments if item.role == "dead"}
    named = {item.name for item in compartments if suggested_role(item) == "dead"}
    for name in named:
        beyond = reached_from([name], links) - named
        entered_alive = any(target in beyond and source not in beyond | named for source, target in links)
        alive = beyond & (contagion.infected | contagion.healthy) or any(suggested_role(by_name[n]) for n in beyond)
        at_risk = name in sources_of(flow for flow in contagion.flows if flow.infection)
        if not (entered_alive or alive or at_risk):
            dead |= {name, *beyond}
    return dead


def _someone_infectious(compartments: Sequence[Compartment], roles: dict[str, str]) -> dict[str, str]:
    """Where only animals transmit, the peak is that of the people who are ill."""
    if "infectious" in roles.values():
        return {}
    ill = [item for item in compartments if roles[item.name] in INFECTED_ROLES]
    named = [item for item in ill if suggested_role(item) == "infectious"]
    return {item.name: "infectious" for item in named or ill}


def _someone_immune(compartments: Sequence[Compartment], contagion: Contagion, roles: dict[str, str]) -> dict[str, str]:
    """If nothing is called recovered, it is the first place where cases end up."""
    if "immune" in roles.values():
        return {}
    unclaimed = [item.name for item in compartments if roles[item.name] == "other" and not item.role]
    after_illness = targets_of(flow for flow in contagion.flows if flow.source in contagion.infected)
    return dict.fromkeys([name for name in unclaimed if name in after_illness][:1], "immune")
