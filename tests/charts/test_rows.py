import pytest
from rich.cells import cell_len

from sirtui.charts.render.ascii import to_ascii, to_ascii_cells
from sirtui.charts.render.rows import fit, is_narrow, justify, plain, styled, wrap
from sirtui.charts.render.terminal_style import TerminalStyle
from sirtui.charts.theme import load_theme


@pytest.mark.parametrize(
    ("text", "spelled"),
    [
        ("β λ Ω R₀ Rₑ", "beta lambda Omega R0 Re"),
        ("S → I ≤ 10⁻¹²", "S -> I <= 10^-12"),
        ("╭─╮ Zoë", "+-+ Zoe"),
        ("β·S", "beta*S"),
        ("a · b", "a - b"),
    ],
)
def test_ascii_spelling(text, spelled):
    assert to_ascii(text) == spelled


def test_widths_agree_with_rich_for_every_character():
    for character in filter(str.isprintable, map(chr, range(0x3100))):
        assert is_narrow(character) == (cell_len(character) == 1), character
        assert to_ascii(character).isascii()
        assert len(to_ascii_cells(character).encode("ascii")) == cell_len(character)


def test_fitting_counts_cells():
    row = (("ab", "good"), ("人口", ""))
    assert [plain(fit(row, width)) for width in (0, 1, 4, 5, 7)] == ["", "a", "ab …", "ab人…", "ab人口 "]
    assert plain(justify((("left side", ""),), (("end", ""),), 10)) == "left … end"


def test_wrapping_keeps_styles_and_breaks_long_words():
    rows = wrap((("one two ", ""), ("three abcdefghij", "bold")), 8)
    assert rows == [(("one two ", ""),), (("three ", "bold"),), (("abcdefgh", "bold"),), (("ij", "bold"),)]


def test_text_is_ascii_when_asked_and_cannot_steer_the_terminal():
    look = TerminalStyle(load_theme(), "ascii")
    assert plain(styled("β \x1b[2J", look)) == "beta ?[2J"
