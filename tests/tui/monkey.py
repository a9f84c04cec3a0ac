"""Seeded random keys, pastes, clicks and resizes: `python -m tests.tui.monkey EVENTS [FIRST_SEED]`."""

import contextlib
import os
import random
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

from rich.cells import cell_len

from sirtui.scenario.library import presets
from sirtui.tui.commands import COMMANDS
from tests.commands import sirtui
from tests.tui.driving import Driver

_COMMANDS = [command.keys[0] for group in COMMANDS.values() for command in group]
_MOVES = ["up", "down", "down", "left", "right", "shift+left", "shift+right", "tab", "shift+tab", "home", "end", "]"]
_TYPED = [*"0123456789..,-e%kM/*", "backspace"]
# No slash or tilde stands before a name, so that files stay inside the scratch folder.
_PASTES = [
    "0",
    "1",
    "1e12",
    "1e-300",
    "nan",
    "2..3",
    "70%",
    "I > 5",
    "S<33%",
    "2026-09-01",
    "\x1b[2J[b]名前",
    "x" * 3000,
]
_PASTES += [
    "cases.csv",
    "matrix.csv",
    "sizes.csv",
    "edges.csv",
    "model.toml",
    "peak_day>=50",
    "days=36500",
    "gamma=1e4",
]
_MODEL_KEYS = ["up", "down", "down", "pagedown", "end", "left", "backspace", "delete", "enter", "ctrl+k", "ctrl+z"]
_MODEL_KEYS += [*'"[]=0.5I#', "ctrl+z", "ctrl+z", "tab", "escape"]
_MODEL_PASTES = [" * 2", "\n[parameters.q]\ndefault = 0.1\n", "\x1b[2J名前\t", "[" * 3000, "1e999"]
_EVENTS_A_SESSION = 250


def _write_samples():
    Path("cases.csv").write_text(
        "date,place,cases\n" + "".join(f"2020-03-{d:02},A,{d * (20 - d)}\n" for d in range(1, 20))
    )
    Path("matrix.csv").write_text("5,1,1\n1,4,1\n1,1,2\n")
    Path("sizes.csv").write_text("group,size\na,300\nb,300\nc,400\n")
    Path("edges.csv").write_text("".join(f"{a},{(a * 7 + b) % 40}\n" for a in range(40) for b in range(1, 6)))
    Path("model.toml").write_text(sirtui("models", "caution").out)


def _answer_with_a_file(app, rng):
    """Typed paths are only ever whole sample names, for the same reason."""
    screen = app.app.screen
    if screen.input.value == screen.dialog.text and screen.input.selected_text == screen.input.value:
        app.paste(rng.choice(_PASTES))
    app.burst(rng.choice(["enter", "enter", "down enter", "tab", "escape"]))


def _edit_the_model(app, rng):
    if rng.random() < 0.3:
        app.paste(rng.choice(_MODEL_PASTES))
    else:
        app.burst(" ".join(rng.choices(_MODEL_KEYS, k=rng.randint(1, 8))))


def _act(app, rng):
    session = app.session
    chance = rng.random()
    dialog = session.dialogs[-1] if session.dialogs else None
    width, height = app.app.size
    cell = rng.randrange(width), rng.randrange(height)
    if getattr(dialog, "suffixes", None):
        _answer_with_a_file(app, rng)
    elif chance < 0.02:
        app.resize(*rng.choice([(80, 24), (80, 24), (160, 48), (rng.randint(1, 120), rng.randint(1, 40))]))
    elif chance < 0.06:
        app.paste(rng.choice(_PASTES))
    elif chance < 0.11:
        app.click_at(*cell, rng.choice([0, 0, 1, -1]))
    elif chance < 0.14:
        app.drag(cell, (rng.randrange(width), cell[1]))
    elif len(app.app.screen_stack) > 1:
        last = rng.choice(["enter"] * 8 + ["escape", "backspace", "pageup", "space", rng.choice("aeos1")])
        app.burst("down " * rng.randrange(12) + last)
    elif session.focus.in_editor:
        _edit_the_model(app, rng)
    elif session.focus.typed is not None:
        app.burst(rng.choice([*_TYPED, *_MOVES[:8], "enter", "enter", "escape", "space", "w", "ctrl+w"]))
    else:
        app.burst(rng.choice(rng.choice([_COMMANDS, _COMMANDS, _MOVES, _MOVES, _TYPED, ["enter", "escape", *"avE"]])))


def _check(app):
    session = app.session
    width, height = app.app.size
    lines = app.text.split("\n")
    assert len(lines) == height
    for line in lines:
        assert line.isprintable(), line
        assert cell_len(line) == width, line
        assert line.isascii() or app.app.look.glyphs != "ascii", line
    shown = [screen.dialog for screen in app.app.screen_stack if hasattr(screen, "dialog")]
    assert shown == session.dialogs
    faults = (session.study.error, session.uncertainty.error, session.message.text if session.message else "")
    assert not any("unexpectedly" in fault for fault in faults), faults


def run(seed, events=_EVENTS_A_SESSION, opening=""):
    """One session. Gives the views and screens that it saw, and the longest that an event took."""
    rng = random.Random(seed)
    seen = Counter()
    slowest = 0.0
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        _write_samples()
        app = Driver(rng.choice([None, *(each.key for each in presets())])).press(opening)
        for _ in range(events):
            started = time.process_time()
            _act(app, rng)
            slowest = max(slowest, time.process_time() - started)
            if rng.random() < 0.15:
                app.advance()
            _check(app)
            seen[app.session.view.key] += 1
            seen["model editor" if app.session.focus.in_editor else type(app.app.screen).__name__] += 1
        for lane in list(app.jobs):
            app.app.run_job(lane, None, None)
        app.close()
    return seen, slowest


def main(events, first_seed=0):
    total, slowest = Counter(), 0.0
    with tempfile.TemporaryDirectory() as home:
        os.environ["XDG_CONFIG_HOME"] = os.environ["XDG_STATE_HOME"] = home
        for seed in range(first_seed, first_seed + events // _EVENTS_A_SESSION):
            try:
                seen, took = run(seed)
            except Exception as error:
                error.add_note(f"seed {seed}")
                raise
            total, slowest = total + seen, max(slowest, took)
    print(f"{events:,} events, none longer than {slowest:.2f} s: {dict(total.most_common())}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
