"""Every kind of chart, as a picture and in the terminal. After a change, `pytest --snapshot-update`, and look."""

from dataclasses import replace

import pytest
from syrupy.extensions.single_file import SingleFileSnapshotExtension, WriteMode

from sirtui.charts.render.draw import printed
from sirtui.charts.render.svg import to_svg
from sirtui.charts.render.terminal_style import TerminalStyle
from sirtui.charts.theme import load_theme
from tests.charts.samples import samples

SAMPLES = samples()
THEME = load_theme("light")


class SvgFile(SingleFileSnapshotExtension):
    file_extension = "svg"
    _file_extension = "svg"  # As syrupy 4 names it.
    _write_mode = WriteMode.TEXT


@pytest.mark.parametrize("name", SAMPLES)
def test_picture(name, snapshot):
    assert to_svg(SAMPLES[name], THEME, name, ["An assumption."]) == snapshot.use_extension(SvgFile)


@pytest.mark.parametrize("glyphs", ["braille", "ascii"])
@pytest.mark.parametrize("name", SAMPLES)
def test_terminal(name, glyphs, snapshot):
    look = replace(TerminalStyle(THEME, colour=False), glyphs=glyphs)
    assert printed(SAMPLES[name], 72, 20, look) == snapshot
