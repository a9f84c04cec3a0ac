"""Pins: scenarios kept to compare with."""

from dataclasses import replace
from functools import partial

from sirtui.errors import InputError, printable
from sirtui.scenario.scenario import Scenario
from sirtui.tui.dialogs import Item, Menu, Prompt
from sirtui.tui.session import Session

_MOST = 6


def pin(session: Session) -> None:
    """Pinning what is already pinned takes the pin away."""
    scenario = session.scenario
    if same := [each for each in session.pins if replace(each, name=scenario.name) == scenario]:
        session.pins.remove(same[0])
        session.say(f"Removed the pin {same[0].title}.")
        return
    if session.failure or len(session.pins) >= _MOST:
        raise InputError(session.failure or f"There are {_MOST} pins already. Press P to remove one.")
    taken = {each.name for each in session.pins}
    name = next(name for n in range(1, _MOST + 2) if (name := "pinned" if n == 1 else f"pin {n}") not in taken)
    session.pins.append(replace(scenario, name=name))
    session.say("Pinned. Change anything to see the difference; P names pins and shows them in a table.")


def manage(session: Session) -> None:
    if not session.pins:
        raise InputError("Nothing is pinned. Press p to pin this scenario.")

    def rename(old: Scenario, name: str) -> None:
        if not name:
            raise InputError("A pin needs a name.")
        session.pins = [replace(each, name=printable(name)[:40]) if each is old else each for each in session.pins]

    def options(each: Scenario) -> None:
        items = [
            Item("Rename…", lambda: session.ask(Prompt("Name", partial(rename, each), each.title))),
            Item("Go back to it", lambda: session.adopt(replace(each, name=session.scenario.name))),
            Item("Remove", lambda: session.pins.remove(each)),
        ]
        session.ask(Menu(each.title, items))

    items = [Item("Compare in a table", partial(session.show, "compare"))]
    items += [
        Item(f"{each.title}…", partial(options, each), about="Rename, go back to or remove it.")
        for each in session.pins
    ]
    session.ask(Menu("Pins", [*items, Item("Remove all", session.pins.clear)]))


def toggle_baseline(session: Session) -> None:
    if not session.scenario.has_measures and not session.shows_baseline:
        raise InputError("There are no measures to leave out. Press i to add a lockdown, or a for more.")
    session.shows_baseline = not session.shows_baseline
