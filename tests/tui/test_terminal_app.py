"""The terminal foundations in a real pty. These also guard their use of Textual's private parts."""

import re
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from tests.terminal import Terminal

ROOT = Path(__file__).parents[2]
COMMAND = [sys.executable, "-m", "tests.tui.demo_app"]


@pytest.fixture
def saved(tmp_path):
    return tmp_path / "saved"


def opened(saved, *before, **env):
    return Terminal([*before, *COMMAND, saved], env=env, cwd=ROOT)


def test_a_key_is_one_frame_and_odd_bytes_and_resizes_are_survived(saved):
    with opened(saved) as terminal:
        terminal.wait_for("count 0")
        terminal.read(0.3)
        mark = len(terminal.received)
        terminal.press("right")
        terminal.wait_for("count 1")
        terminal.read(0.3)
        frame = bytes(terminal.received[mark:])
        assert frame.count(b"\x1b[m") == 2  # One for each canvas.
        assert b"count" not in frame
        assert terminal.text.splitlines()[2] == "│" + "1" * 78 + "│"
        terminal.send(b"\xff\xc3(\x1b[M q\xe9")
        terminal.press("right")
        terminal.wait_for("count 2")
        terminal.resize(100, 30)
        terminal.wait_for("│" + "2" * 98 + "│")
        terminal.press("t")
        terminal.read(0.5)
        assert {terminal.screen.buffer[y][5].bg for y in range(30)} == {"ffffff"}
        terminal.press("q")
        assert terminal.wait_for_exit() == 0
    assert saved.read_text() == "saved 2\n"


def test_a_canvas_does_not_paint_over_a_notice(saved):
    with opened(saved) as terminal:
        terminal.wait_for("count 0")
        terminal.press("n")
        terminal.wait_for("a notice")
        terminal.press("right")
        terminal.wait_for("count 1")
        terminal.read(0.2)
        assert "a notice" in terminal.text


def test_a_latin_1_terminal_gets_only_ascii_no_colour_and_nothing_while_idle(saved):
    with opened(saved, LANG="en_GB.ISO-8859-1", NO_COLOR="1") as terminal:
        terminal.wait_for("count 0 of R0")
        for key, text in (("d", "option 1"), ("ctrl+p", "Search for commands")):
            terminal.press(key)
            terminal.wait_for(text)
            terminal.read(0.6, 4)
            assert terminal.read(0.7, 0.7) == []
            terminal.press("escape")
            terminal.wait_for(text, gone=True)
        assert terminal.received.isascii()
        assert not re.search(
            rb"[\[;](?:[34]8;|[349][0-7][;m])", b"".join(re.findall(rb"\x1b\[[0-9;]*m", terminal.received))
        )


@pytest.mark.parametrize(("keys", "status"), [("", 143), ("s", 143), ("x", 1)], ids=["signal", "stuck", "crash"])
def test_every_ending_saves_and_restores_the_terminal(saved, keys, status):
    with opened(saved) as terminal:
        terminal.wait_for("count 0")
        assert not terminal.echoes
        terminal.press(*keys)
        terminal.read(0.2)
        if status > 128:
            terminal.signal(signal.SIGTERM)
        assert terminal.wait_for_exit() == status
        assert terminal.echoes
        for mode in (b"1049", b"1003"):
            assert terminal.received.rfind(b"?%sl" % mode) > terminal.received.rfind(b"?%sh" % mode)
    assert saved.read_text() == "saved 0\n"


@pytest.mark.parametrize(
    "before", [(), ("sh", "-c", 'trap "" HUP; "$@"; exit $?', "sh")], ids=["sighup", "end of input"]
)
def test_a_hang_up_saves_and_exits(saved, before):
    with opened(saved, *before) as terminal:
        terminal.wait_for("count 0")
        terminal.hang_up()
        assert terminal.wait_for_exit() == 129
    assert saved.read_text() == "saved 0\n"


def test_no_terminal_or_a_dumb_one_is_refused_before_textual_loads(saved):
    command = [sys.executable, "-X", "importtime", *COMMAND[1:]]
    piped = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, text=True, cwd=ROOT, timeout=30)
    assert "ssh -t" in piped.stderr
    assert not re.search("textual|numpy", piped.stderr)
    with opened(saved, TERM="dumb") as terminal:
        terminal.wait_for("TERM is 'dumb'")
