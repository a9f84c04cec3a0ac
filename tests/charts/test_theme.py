import pytest

from sirtui.charts.colours import rgb
from sirtui.charts.render.terminal_style import TerminalStyle, on_blank
from sirtui.charts.theme import Settings, load_settings, load_theme, save_settings, theme_names, theme_or_default

SHIPPED = ["dark", "ansi", "colour-blind", "high-contrast", "light"]
COMPARTMENTS = ["susceptible", "exposed", "infectious", "immune", "dead"]


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path))
    (tmp_path / "sirtui/themes").mkdir(parents=True)
    return tmp_path / "sirtui/themes"


def luminance(colour):
    linear = [p / 12.92 if p <= 0.04045 else ((p + 0.055) / 1.055) ** 2.4 for p in (part / 255 for part in rgb(colour))]
    return 0.2126 * linear[0] + 0.7152 * linear[1] + 0.0722 * linear[2]


@pytest.mark.parametrize("name", SHIPPED)
def test_shipped_themes_are_complete_and_legible_at_256_and_16_colours(name):
    theme = load_theme(name)
    assert theme.roles.keys() == load_theme().roles.keys()
    assert len(set(theme.ramps["cycle"])) >= 8
    for depth in (256, 16):
        look = TerminalStyle(theme, depth=depth)
        assert len({look.pen(role).ink for role in COMPARTMENTS}) == len(COMPARTMENTS)
        assert on_blank(look.pen("on selection")) != on_blank(look.pen(""))
        for role in theme.roles.keys() - {"background", "selection", "shade"}:
            assert look.pen(role).ink is None or look.pen(role).ink != look.pen(role).paper, role
    for role in [*COMPARTMENTS, "text", "muted", "accent", "good", "warning", "error"] if name != "ansi" else []:
        darker, lighter = sorted(luminance(theme.colour(part)) + 0.05 for part in (role, "background"))
        assert lighter / darker >= (3 if role in COMPARTMENTS else 4.5), role


def test_a_users_theme_inherits_and_a_broken_neighbour_is_not_read(folder):
    (folder / "mine.toml").write_text('format = 1\nbase = "light"\n[series]\ninfectious = "#102030"\n')
    (folder / "light.toml").write_text('[interface]\naccent = "bright-red"\n')
    (folder / "broken.toml").write_text("[")
    theme = load_theme("mine")
    assert (theme.colour("infectious"), theme.colour("accent"), theme.colour("background")) == ((16, 32, 48), 9, 231)
    assert theme_names() == ["dark", "ansi", "broken", "colour-blind", "high-contrast", "light", "mine"]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("[", "not valid TOML"),
        ("format = 2", "reads format 1"),
        ("[series]\ninfectous = 1", "Did you mean 'infectious'"),
        ("[interface]\ntext = 256", "interface.text: '256' is not a colour"),
        ("[series]\nheat = []", "two or more"),
        ("series = 3", "must be a table"),
        ('base = "nowhere"', "no theme 'nowhere'"),
        ('base = "loop"', "based on itself"),
    ],
)
def test_a_broken_theme_gives_the_default_and_says_why(folder, text, said):
    (folder / "dark.toml").write_text(text)
    (folder / "loop.toml").write_text('base = "loop"')
    theme, warning = theme_or_default("dark")
    assert said in warning
    assert theme.colour("background") == 233


def test_settings_are_remembered_and_failure_is_only_a_message(folder, monkeypatch):
    assert save_settings(Settings("light", "blocks")) is None
    assert load_settings() == Settings("light", "blocks")
    path = folder.parent / "settings.toml"
    path.write_text("theme = 3\nglyphs = []")
    assert load_settings() == Settings()
    monkeypatch.setenv("XDG_CONFIG_HOME", str(path))
    assert "Cannot write" in save_settings(Settings())
    assert load_settings() == Settings()
