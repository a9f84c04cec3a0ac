"""Every command, as data. The keys, the footer, the palette and the help all come from this table."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from sirtui.solve.metric_labels import MEANINGS
from sirtui.tui.actions import adding, chart, files, fitting, looks, pins, rows, scenario, studies
from sirtui.tui.dialogs import Item, Menu, Reader
from sirtui.tui.session import Session


class Command(NamedTuple):
    keys: tuple[str, ...]
    name: str
    about: str
    action: Callable[[Session], object]


def palette(session: Session) -> None:
    listed = (command for group in COMMANDS.values() for command in group if command.action is not palette)
    items = [Item(c.name, partial(run_command, session, c), key_name(c.keys[0]), c.about) for c in listed]
    items += [Item(f"Add: {i.label}", i.action, "a", i.about) for i in adding.additions(session)]
    items += [Item(f"View: {i.label}", i.action, "V", i.about) for i in chart.view_items(session)]
    session.dialogs.append(Menu("Commands", items))


def show_help(session: Session) -> None:
    row = session.focus.row
    lines: list[str | tuple[tuple[str, str], ...] | list[str]] = [[row.label, row.help], ""] if row.help else []
    sections = {"Values": _EDITING} | {
        title: [(key_name(c.keys[0]), f"{c.name.rstrip('…')}. {c.about}".strip()) for c in group]
        for title, group in COMMANDS.items()
    }
    sections["What the numbers mean"] = [(meaning.label, meaning.about) for meaning in MEANINGS.values()]
    for title, entries in sections.items():
        lines += [((title, "bold"),), *map(list, entries), ""]
    session.dialogs.append(Reader("Help", lines[:-1]))


_EDITING = [
    ("↑↓", "Choose a row. Tab moves between the panels and the chart."),
    ("←→", "Nudge the value; with shift, by ten steps."),
    ("0-9", "Type a value: 0.3, 2M, 70%, 1/7. It is solved as you type."),
    ("2..3", "A range stands for an uncertain value, and draws bands."),
    ("enter", "Edit it in full: a date, or a condition such as I > 50."),
    ("esc", "Put the old value back."),
]
COMMANDS = {
    "What if": [
        Command(("a",), "Add…", "Measures, vaccines, capacity, groups, chance, data.", adding.choose),
        Command(("i",), "Add a lockdown", "It cuts transmission for a time.", adding.lockdown),
        Command(("e",), "Edit this intervention…", "Its name, timing, repeats and effects.", rows.edit_intervention),
        Command((" ",), "Switch this intervention on or off", "", rows.toggle),
        Command(("delete", "backspace"), "Remove this row or panel", "", rows.remove),
        Command(("d",), "Choose a disease or a lesson…", "Presets: measles, flu, COVID-19 and more.", scenario.presets),
        Command(("m",), "Switch model…", "SIR, SEIR and the rest, or your own file.", scenario.models),
        Command(("/",), "Halve or divide this value…", "Type the divisor; * multiplies.", partial(rows.scale, "/")),
        Command(("=",), "Set any value by name…", "As --set does.", scenario.set_by_name),
        Command(("u", "ctrl+z"), "Undo", "", scenario.undo),
        Command(("U", "ctrl+r", "ctrl+y"), "Redo", "", scenario.redo),
        Command(("r",), "Reset", "Back to the scenario as it was opened.", scenario.reset),
    ],
    "Look": [
        Command(("v",), "Next view", "", chart.next_view),
        Command(("V",), "Choose a view…", "", chart.choose_view),
        Command(("n",), "All numbers, checks and warnings", "", chart.numbers),
        Command(("t",), "Time cursor", "Read off any day. [ and ] move it from anywhere.", chart.toggle_cursor),
        Command(("z",), "Zoom to the outbreak", "Fit the days shown, and the curves, to it.", chart.zoom),
        Command(("h",), "Hide or show curves…", "", chart.choose_series),
        Command(("l",), "Log scale", "", chart.toggle_log),
        Command(("%",), "People or percent", "", chart.toggle_percent),
    ],
    "Compare": [
        Command(("p",), "Pin", "Keep this scenario as a ghost curve, with differences.", pins.pin),
        Command(("P",), "Pins…", "Compare in a table, rename, go back to or remove them.", pins.manage),
        Command(("b",), "Compare with no measures", "The baseline, and what is averted.", pins.toggle_baseline),
    ],
    "Explore": [
        Command(("g",), "Goal seek…", "What value of this row would it take?", studies.goal),
        Command(("w",), "Family of curves", "Sweep this row: a curve for each of several values.", studies.family),
        Command(("W",), "Play this row", "An animation through its range.", studies.play),
        Command(("H",), "Heatmap…", "This row against another.", studies.heatmap),
        Command(("k",), "Choose the number to map…", "For the heatmap and the sweep view.", studies.metric),
        Command(("S",), "Sensitivity", "Which inputs move which answer.", studies.sensitivity),
        Command(("f",), "Fit to a case file…", "Load data, and estimate R₀ and more from it.", fitting.fit),
    ],
    "Files": [
        Command(("x",), "Export or share…", "CSV for a spreadsheet, a picture, the scenario.", files.export),
        Command(("s", "ctrl+s"), "Save the scenario…", "", files.save),
        Command(("o", "ctrl+o"), "Open a scenario…", "", files.open_file),
        Command(("c",), "Show the command line", "The one that reproduces this screen.", files.show_command),
    ],
    "App": [
        Command(("T",), "Theme…", "", looks.theme),
        Command(("G",), "Braille, blocks or ASCII", "For fonts that show boxes in place of curves.", looks.glyphs),
        Command((":", "ctrl+p"), "Command palette…", "Find any command by name.", palette),
        Command(("?", "f1"), "Help", "", show_help),
        Command(("q",), "Quit", "sirtui --resume brings the scenario back.", lambda session: session.host.exit()),
    ],
}
_MULTIPLY = Command(("*",), "", "", partial(rows.scale, "*"))
_CURSOR_KEYS = [
    Command((key,), "", "", partial(chart.move_cursor, steps=steps))
    for key, steps in {"[": -1, "]": 1, "{": -10, "}": 10}.items()
]
_BY_KEY = {
    key: command
    for group in (*COMMANDS.values(), _CURSOR_KEYS, [_MULTIPLY])
    for command in group
    for key in command.keys
}


def key_name(key: str) -> str:
    return {" ": "space", "delete": "del"}.get(key, key)


def command_for(key: str) -> Command | None:
    return _BY_KEY.get(key)


def run_command(session: Session, command: Command) -> None:
    session.message = None
    command.action(session)
