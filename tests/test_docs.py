"""The manual's commands run, and it names what exists."""

import re
import shlex
from pathlib import Path

import pytest

from sirtui.charts.catalogue import VIEWS
from sirtui.tui.commands import COMMANDS, key_name
from tests.commands import sirtui

ROOT = Path(__file__).parent.parent
PAGES = {path.name: path for path in (ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md")))}


def blocks(page, language):
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```", PAGES[page].read_text(encoding="utf-8"))


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "sh")])
def test_the_commands_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for line in "".join(blocks(page, "sh")).replace("\\\n", " ").splitlines():
        program, *arguments = shlex.split(line, comments=True)
        ran = sirtui(*arguments)
        assert (program, ran.status) == ("sirtui", 0), f"{line}\n{ran.err}"


def test_the_python_example_runs():
    (example,) = blocks("commands.md", "python")
    scope = {}
    exec(example, scope)
    assert list(scope["columns"])[:4] == ["day", "S", "I", "R"]


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", PAGES[page].read_text(encoding="utf-8"))
    assert [target for target in targets if not (PAGES[page].parent / target).exists()] == []


def test_every_key_and_view_is_in_the_manual():
    manual = PAGES["keys.md"].read_text(encoding="utf-8")
    keys = [key_name(command.keys[0]) for group in COMMANDS.values() for command in group]
    assert [name for name in (*keys, *VIEWS) if f"`{name}`" not in manual] == []
    assert [view.title for view in VIEWS.values() if view.title not in manual] == []
