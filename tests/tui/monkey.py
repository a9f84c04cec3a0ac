"""Seeded random keys, pastes, clicks and resizes: `python -m tests.tui.monkey EVENTS [FIRST_SEED]`."""

import contextlib
import os
import random
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

from sirtui.charts.render.rows import plain, row_width
from sirtui.scenario.library import presets
from sirtui.tui import keys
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
_EVENTS_A_SESSION = 250


def _write_samples():
    Path("cases.csv").write_text(
        "date,place,cases\n" + "".join(f"2020-03-{d:02},A,{d * (20 - d)}\n" for d in range(1, 20))
    )
    Path("matrix.csv").write_text("5,1,1\n1,4,1\n1,1,2\n")
    Path("sizes.csv").write_text("group,size\na,300\nb,300\nc,400\n")
    Path("edges.csv").write_text("".join(f"{a},{(a * 7 + b) % 40}\n" for a in range(40) for b in range(1, 6)))
    Path("model.toml").write_text(sirtui("models", "caution").out)


def _act(app, rng):
    session, chance = app.session, rng.random()
    dialog = session.dialogs[-1] if session.dialogs else None
    if dialog and getattr(dialog, "suffixes", None) and (not dialog.fresh or chance < 0.6):
        # Typed paths are only ever whole sample names, for the same reason.
        if dialog.fresh:
            keys.paste(session, rng.choice(_PASTES))
        else:
            keys.press(session, rng.choice(["enter", "enter", "escape", "tab"]))
    elif chance < 0.02:
        app.size = rng.choice([(80, 24), (80, 24), (160, 48), (rng.randint(1, 120), rng.randint(1, 40))])
    elif chance < 0.06:
        keys.paste(session, rng.choice(_PASTES))
    elif chance < 0.13:
        app.frame.point(session, rng.randrange(app.size[0]), rng.randrange(app.size[1]), rng.choice([0, 0, 1, -1]))
    elif dialog and getattr(dialog, "suffixes", None):
        keys.press(session, rng.choice(["enter", "escape", "down", "up"]))
    elif dialog:
        for _ in range(rng.randrange(12)):
            keys.press(session, "down")
        keys.press(session, rng.choice(["enter"] * 8 + ["escape", "backspace", "pageup", rng.choice("aeos1")]))
    else:
        keys.press(
            session,
            rng.choice(rng.choice([_COMMANDS, _COMMANDS, _MOVES, _MOVES, _TYPED, ["enter", "escape", "a", "v"]])),
        )


def run(seed, events=_EVENTS_A_SESSION):
    """One session. Gives the views and dialogs that it saw, and the longest that an event took."""
    rng, seen, slowest = random.Random(seed), Counter(), 0.0
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        _write_samples()
        app = Driver(rng.choice([None, *(each.key for each in presets())]))
        for _ in range(events):
            started = time.process_time()
            _act(app, rng)
            app.draw()
            slowest = max(slowest, time.process_time() - started)
            if rng.random() < 0.15:
                app.advance()
            width, height = app.size
            session = app.session
            for row in app.frame.rows:
                assert plain(row).isprintable(), plain(row)
                assert row_width(row) <= width or width < 50, plain(row)
                assert plain(row).isascii() or app.look.glyphs != "ascii", plain(row)
            assert len(app.frame.rows) == height or width < 50 or height < 14
            faults = (session.study.error, session.uncertainty.error, session.message.text if session.message else "")
            assert not any("unexpectedly" in fault for fault in faults), faults
            seen[session.view.key] += 1
            seen[type(session.dialogs[-1]).__name__ if session.dialogs else "no dialog"] += 1
        for lane in list(app.jobs):
            app.run_job(lane, None, None)
    return seen, slowest


def main(events, first_seed=0):
    total, slowest = Counter(), 0.0
    with tempfile.TemporaryDirectory() as home:
        os.environ["XDG_CONFIG_HOME"] = home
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
