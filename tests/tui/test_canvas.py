import asyncio
import random

import pyte
import pytest

from sirtui.charts.render.rows import fit
from sirtui.charts.render.terminal_style import TerminalStyle, to_ansi
from sirtui.charts.theme import load_theme
from sirtui.tui.pacer import FramePacer, Link
from sirtui.tui.screen_diff import repaint
from sirtui.tui.terminal import choose_look

LOOK = TerminalStyle(load_theme())


def seen(*outputs):
    screen = pyte.Screen(31, 5)
    pyte.Stream(screen).feed("".join(outputs))
    cells = [screen.buffer[y][x] for y in range(4) for x in range(30)]
    return [(cell.bg, cell.reverse) if cell.data == " " and not cell.reverse else cell for cell in cells]


def test_sending_the_changes_gives_the_same_screen_as_sending_everything():
    chance = random.Random(1)

    def run():
        text = chance.choice(["a", "⣀⡠", " ", "    ", "long words", "人", "b "])
        return text, chance.choice(["", "accent bold", "muted on selection", "good reverse"])

    def whole(rows):
        return to_ansi(rows, LOOK).replace("\n", "\r\n")

    for _ in range(100):
        runs = [[run() for _ in range(8)] for _ in range(4)]
        old = [fit(tuple(row), 30) for row in runs]
        new = [fit(tuple(run() if chance.random() < 0.2 else own for own in row), 30) for row in runs]
        assert seen(whole(old), repaint(old, new, 0, 0, LOOK)) == seen(whole(new))


def test_only_the_changed_cell_is_sent():
    look = TerminalStyle(load_theme(), colour=False)
    assert repaint([(("peak 301", ""),)], [(("peak 311", ""),)], 10, 2, look) == "\x1b[3;17H1\x1b[m"


def paced(gap, size, monkeypatch, keys=60):
    """The times of frames, and how long after the last key a 1 Mbit/s link has carried them, on a made-up clock."""
    now, timers, frames, carried = 0.0, [], [], 0.0

    class Timer:
        def __init__(self, wait, call):
            self.due, self.call = now + wait, call
            timers.append(self)

        def cancel(self):
            timers.remove(self)

    def draw():
        nonlocal carried
        link.count(size)
        frames.append(now)
        carried = max(carried, now) + size / 125_000

    monkeypatch.setattr(asyncio, "get_running_loop", lambda: type("Loop", (), {"call_later": Timer}))
    link = Link(lambda: now)
    pacer = FramePacer(draw, link)
    for moment in [*(key * gap for key in range(keys)), None]:
        if timers and (moment is None or timers[0].due <= moment):
            now = timers[0].due
            timers[0].call()
        if moment is not None:
            now = moment
            pacer.request()
    return frames, carried - (keys - 1) * gap


@pytest.mark.parametrize("size", [2_000, 6_000, 10_000])
def test_a_held_key_leaves_a_slow_link_current(size, monkeypatch):
    frames, behind = paced(1 / 30, size, monkeypatch)
    assert frames[0] == 0
    assert frames[-1] >= 59 * (1 / 30)
    assert len(frames) >= 20
    assert behind <= 0.2


def test_separate_keys_are_never_delayed(monkeypatch):
    assert paced(0.05, 30_000, monkeypatch)[0] == [key * 0.05 for key in range(60)]


@pytest.mark.parametrize(
    ("env", "expected"),
    [
        ({"LANG": "en_GB.UTF-8", "TERM": "tmux-256color"}, ("braille", True, 256)),
        ({"LANG": "en_GB.utf8", "LC_ALL": "C", "TERM": "xterm"}, ("ascii", True, 16)),
        ({"NO_COLOR": "1", "TERM": "linux"}, ("blocks", False, 16)),
        ({"LANG": "C.UTF-8", "TERM": "vt100"}, ("ascii", True, 16)),
        ({"LANG": "C.UTF-8", "TERM": "vte-256color"}, ("braille", True, 256)),
        ({"NO_COLOR": "", "COLORTERM": "truecolor"}, ("braille", True, 1 << 24)),
    ],
)
def test_the_look_follows_the_terminal(env, expected, monkeypatch):
    for name in ("LANG", "LC_ALL", "LC_CTYPE", "TERM", "NO_COLOR", "COLORTERM"):
        monkeypatch.setenv(name, env.get(name, ""))
    look, _ = choose_look()
    assert (look.glyphs, look.colour, look.depth) == expected
