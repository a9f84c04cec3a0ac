"""Themes and glyphs. The choice is remembered."""

from dataclasses import replace
from functools import partial

from sirtui.charts.theme import GLYPHS, load_settings, load_theme, save_settings, theme_names, theme_or_default
from sirtui.tui.dialogs import Item, Menu
from sirtui.tui.session import Session


def theme(session: Session) -> None:
    host = session.host
    before = host.look
    names = theme_names()

    def preview(item: Item) -> None:
        host.set_look(replace(before, theme=theme_or_default(item.label)[0]))

    def keep(name: str) -> None:
        host.set_look(replace(before, theme=load_theme(name)))
        if problem := save_settings(replace(load_settings(), theme=name)):
            session.say(f"{problem} The theme holds until you quit.", "warning")

    items = [Item(name, partial(keep, name)) for name in names]
    now = names.index(before.theme.name) if before.theme.name in names else 0
    session.ask(Menu("Theme", items, now, on_move=preview, on_cancel=partial(host.set_look, before), beside_chart=True))


def glyphs(session: Session) -> None:
    look = session.host.look
    chosen = GLYPHS[(GLYPHS.index(look.glyphs) + 1) % len(GLYPHS)]
    session.host.set_look(replace(look, glyphs=chosen))
    problem = save_settings(replace(load_settings(), glyphs=chosen))
    session.say(f"Drawing with {chosen}. {problem or 'G again for the next.'}")
