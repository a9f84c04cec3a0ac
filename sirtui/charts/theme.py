"""Theme files, shipped and users' own, and the remembered choice of theme and glyphs."""

import re
import tomllib
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal, get_args

from sirtui.charts.colours import ANSI_NAMES, Colour
from sirtui.errors import InputError, printable, quoted, suggestion
from sirtui.storage import file_error, read_document, user_directory, whole_file

Glyphs = Literal["braille", "blocks", "ascii"]
GLYPHS: tuple[Glyphs, ...] = get_args(Glyphs)
DEFAULT_THEME = "dark"
HEAT_LEVELS = 16
_SECTIONS = {
    "interface": "background text muted border accent good warning error selection shade",
    "series": "susceptible exposed infectious immune dead vaccinated ghost data rule cycle heat",
}
_RAMPS = ("cycle", "heat")


@dataclass(frozen=True, eq=False)
class Theme:
    name: str
    dark: bool
    roles: dict[str, Colour]
    ramps: dict[str, tuple[Colour, ...]]

    def colour(self, role: str) -> Colour:
        """The colour of a named role, `seriesN` or `heatN`. An unknown role is drawn as text."""
        if numbered := re.fullmatch(r"series([0-9]+)", role):
            cycle = self.ramps["cycle"]
            return cycle[int(numbered[1]) % len(cycle)]
        if numbered := re.fullmatch(r"heat([0-9]+)", role):
            heat = self.ramps["heat"]
            return heat[round(min(int(numbered[1]) / (HEAT_LEVELS - 1), 1) * (len(heat) - 1))]
        return self.roles.get(role, self.roles["text"])


@dataclass(frozen=True)
class Settings:
    theme: str = DEFAULT_THEME
    glyphs: Glyphs | None = None  # None leaves the choice to the terminal.


def theme_names() -> list[str]:
    """The shipped themes and the user's, the default first. No file is opened."""
    return sorted(_files(_shipped_folder()) | _files(_user_folder()), key=lambda name: (name != DEFAULT_THEME, name))


def load_theme(name: str = DEFAULT_THEME) -> Theme:
    """Read one theme, and those it is based on. A user's file hides a shipped one of the same name."""
    return _load(name, ())


def theme_or_default(name: str) -> tuple[Theme, str | None]:
    """The theme, or else the shipped default and a message that says why."""
    try:
        return load_theme(name), None
    except InputError as error:
        return _load(DEFAULT_THEME, (_user_folder() / f"{DEFAULT_THEME}.toml",)), str(error)


def load_settings() -> Settings:
    """What was remembered. Whatever is missing or unreadable has its default."""
    try:
        document = _read_toml(_settings_file())
    except InputError:
        return Settings()
    settings = Settings()
    if isinstance(document.get("theme"), str):
        settings = replace(settings, theme=document["theme"])
    if document.get("glyphs") in GLYPHS:
        settings = replace(settings, glyphs=document["glyphs"])
    return settings


def save_settings(settings: Settings) -> str | None:
    """Remember the choice. If that cannot be done, the answer is a message that says why."""
    import tomli_w

    path = _settings_file()
    document = {"format": 1, "theme": printable(settings.theme), "glyphs": settings.glyphs}
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with whole_file(path) as file:
            file.write(tomli_w.dumps({key: value for key, value in document.items() if value}))
    except OSError as error:
        return str(file_error("write", path, error))
    except InputError as error:
        return str(error)
    return None


def _settings_file() -> Path:
    return user_directory("config") / "settings.toml"


def _user_folder() -> Path:
    return user_directory("config") / "themes"


def _shipped_folder() -> Path:
    package = Path(__file__).parent.parent
    if (installed := package / "_themes").is_dir():
        return installed
    return package.parent / "themes"


def _files(folder: Path) -> dict[str, Path]:
    try:
        return {path.stem: path for path in folder.glob("*.toml") if path.is_file()}
    except OSError:
        return {}


def _read_toml(path: Path) -> dict[str, Any]:
    text = read_document(path)
    try:
        document = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{printable(path)} is not valid TOML: {printable(error)}.") from None
    if document.get("format", 1) != 1:
        raise InputError(f"{printable(path)} has format {quoted(document['format'])}; this sirtui reads format 1.")
    return document


def _load(name: str, children: tuple[Path, ...]) -> Theme:
    shipped = _files(_shipped_folder())
    found = [path for path in (_files(_user_folder()).get(name), shipped.get(name)) if path]
    path = next((path for path in found if path not in children), None)
    if path is None:
        place = f"{printable(children[-1])}, base: " if children else ""
        if found:
            raise InputError(f"{place}the theme {quoted(name)} is based on itself.")
        raise InputError(f"{place}There is no theme {quoted(name)}. {suggestion(name, theme_names())}")
    document = _read_toml(path)
    place = printable(path)
    _check_keys(document, ["format", "base", "dark", *_SECTIONS], place)
    base = Theme(name, True, {}, {})
    if path != shipped.get(name):
        usual_base = name if name in shipped else DEFAULT_THEME
        base = _load(str(document.get("base", usual_base)), (*children, path))
    dark = document.get("dark", base.dark)
    roles = dict(base.roles)
    ramps = dict(base.ramps)
    if not isinstance(dark, bool):
        raise InputError(f"{place}: dark is {quoted(dark)}. Write true or false.")
    for section, keys in _SECTIONS.items():
        table = document.get(section, {})
        if not isinstance(table, dict):
            raise InputError(f"{place}: {section} must be a table, headed [{section}].")
        _check_keys(table, keys.split(), f"{place}, [{section}]")
        for key, value in table.items():
            where = f"{place}, {section}.{key}"
            if key not in _RAMPS:
                roles[key] = _parse_colour(value, where)
            elif isinstance(value, list) and len(value) >= 2:
                ramps[key] = tuple(_parse_colour(entry, where) for entry in value)
            else:
                raise InputError(f"{where}: {quoted(value)} is not a list of two or more colours.")
    return Theme(name, dark, roles, ramps)


def _check_keys(table: dict[str, Any], known: list[str], place: str) -> None:
    for key in table:
        if key not in known:
            raise InputError(f"{place}: unknown key {quoted(key)}. {suggestion(key, known)}")


def _parse_colour(value: object, place: str) -> Colour:
    if type(value) is int and 0 <= value <= 255:
        return value
    text = value.strip().lower() if isinstance(value, str) else ""
    if text == "default":
        return None
    if text in ANSI_NAMES:
        return ANSI_NAMES.index(text)
    if re.fullmatch(r"#[0-9a-f]{6}", text):
        red, green, blue = bytes.fromhex(text[1:])
        return red, green, blue
    raise InputError(
        f'{place}: {quoted(value)} is not a colour. Write 0 to 255, "#rrggbb", "default" or a name like "bright-red".'
    )
