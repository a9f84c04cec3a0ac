"""Changing the scenario as a whole: presets, models, undo."""

from functools import partial

from sirtui.errors import InputError
from sirtui.model.reading import BUILTIN, EXAMPLES, shipped_model
from sirtui.scenario import library
from sirtui.scenario.flags import apply_flags
from sirtui.tui.dialogs import Item, Menu, Prompt, typed_path
from sirtui.tui.session import Session


def preset_items(session: Session) -> list[Item]:
    def choose(key: str) -> None:
        session.open(library.preset(key), key)

    kinds = {"diseases": "", "lessons": "lesson"}
    return [
        Item(each.name, partial(choose, each.key), kinds[each.kind], each.about, keywords=each.key)
        for each in library.presets()
    ]


def presets(session: Session) -> None:
    session.ask(Menu("Diseases and lessons", preset_items(session)))


def models(session: Session) -> None:
    def switch(model: str) -> None:
        before = session.scenario
        session.change({"model": model})
        after = session.scenario
        lost = [name for name in before.stated if name not in after.stated]
        lost += [item.name for item in before.interventions if item.name not in {i.name for i in after.interventions}]
        session.look_with(hidden=session.view_options.hidden - after.model.infected)
        dropped = f" It has no use for {', '.join(lost)}; u undoes." if lost else ""
        session.say(f"{after.model.title}: {after.model.about}{dropped}", "text")

    def own_file() -> None:
        about = "It is reloaded whenever you save it. `sirtui models sis` prints one to start from."
        accept = lambda text: switch(str(typed_path(text).absolute()))  # noqa: E731
        session.ask(Prompt("Your own model file", accept, about=about, suffixes=(".toml",)))

    names = BUILTIN + EXAMPLES
    items = [
        Item(
            shipped_model(name).title, partial(switch, name), "example" * (name in EXAMPLES), shipped_model(name).about
        )
        for name in names
    ]
    items.append(Item("Your own file…", own_file, about="Compartments, parameters and flows, written in TOML."))
    now = session.scenario.model
    session.ask(Menu("Model", items, names.index(now.name) if now.builtin else len(names)))


def reload_model(session: Session) -> None:
    """Read the model's file again. If it is broken, the last good model stays."""
    session.interrupt()
    before = session.scenario
    try:
        session.change({"model": str(before.model.path)})
    except InputError as error:
        session.broken_model, session.message = (before.model, str(error)), None
    else:
        session.broken_model = None, ""
        session.say(f"Reloaded {before.model.title}.")


def set_by_name(session: Session) -> None:
    about = "Such as gamma=0.2, lockdown.start=20, initial.E=100 or capacity=none."
    session.ask(
        Prompt("Set NAME=VALUE", lambda text: session.adopt(apply_flags(session.scenario, {}, [text])), about=about)
    )


def undo(session: Session) -> None:
    if not session.history.step(session.history.past, session.history.future):
        session.say("There is nothing to undo.")


def redo(session: Session) -> None:
    if not session.history.step(session.history.future, session.history.past):
        session.say("There is nothing to redo.")


def reset(session: Session) -> None:
    session.adopt(session.origin)
    session.family = ("", ())
    session.refit_axes()
    pins = " Pins stay; P removes them." if set(session.pins) - set(session.companions) else ""
    session.say(f"Back to {session.origin.title} as it was opened; u undoes this.{pins}")
