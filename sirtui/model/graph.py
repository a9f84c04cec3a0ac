"""Walking along the arrows between compartments."""

from collections.abc import Collection, Iterable

Link = tuple[str, str]


def reached_from(start: Iterable[str], links: Collection[Link], blocked: Collection[str] = ()) -> set[str]:
    """`start` and all that the links lead to from it, never entering a `blocked` compartment."""
    reached = {name for name in start if name not in blocked}
    while further := {end for begin, end in links if begin in reached and end not in blocked} - reached:
        reached |= further
    return reached


def leading_to(goal: Iterable[str], links: Collection[Link], blocked: Collection[str] = ()) -> set[str]:
    """`goal` and all from which the links lead to it."""
    return reached_from(goal, {(end, begin) for begin, end in links}, blocked)


def connected_parts(names: Iterable[str], links: Collection[Link]) -> list[set[str]]:
    """The sets of compartments that exchange nobody with each other, in the order of `names`."""
    both_ways = {*links, *((end, begin) for begin, end in links)}
    parts: list[set[str]] = []
    for name in names:
        if not any(name in part for part in parts):
            parts.append(reached_from([name], both_ways))
    return parts


def nearest_upstream(name: str, wanted: Collection[str], links: Collection[Link]) -> set[str]:
    """Those of the `wanted` from which the fewest links lead to `name`. Empty if none does."""
    seen = {name}
    ring = {name}
    while ring and ring.isdisjoint(wanted):
        ring = {begin for begin, end in links if end in ring} - seen
        seen |= ring
    return ring.intersection(wanted)
