"""Rewrites a scenario file's text in place, so that its comments, order and spellings stay."""

import re
import tomllib
from collections.abc import MutableMapping
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import AoT, Array, InlineTable

from sirtui.errors import InputError
from sirtui.model.document import TomlTable, parse_toml
from sirtui.numerals import exact, parse_value

Written = MutableMapping[str, Any]
_MARK = "bare:"  # Stands before a number such as 1/7 or 70%, which TOML only takes in quotes.
_ASSIGNMENT = re.compile(r"([ \t]*[\w.-]+[ \t]*=[ \t]*)([0-9.][^#]*?)([ \t]*(?:#.*)?)")


def rewritten(old_text: str, old_meaning: TomlTable, fresh_text: str) -> str | None:
    """`old_text`, changed to say what `fresh_text` does. `old_meaning` is the table that it would be saved as."""
    try:
        document = tomlkit.parse("\n".join(map(_quoted_if_bare, old_text.replace("\u00a0", " ").split("\n"))))
        _update(document, old_meaning, tomlkit.parse(fresh_text))
        text = tomlkit.dumps(document)
    except (TOMLKitError, ValueError):
        return None
    return re.sub(f'"{_MARK}([^"]*)"', r"\1", text)


def _quoted_if_bare(line: str) -> str:
    match = _ASSIGNMENT.fullmatch(line)
    try:
        if match and not _is_toml(line) and parse_toml(line, ""):
            return f'{match[1]}"{_MARK}{match[2]}"{match[3]}'
    except InputError:
        pass
    return line


def _is_toml(text: str) -> bool:
    try:
        tomllib.loads(text)
    except ValueError:
        return False
    return True


def _update(written: Written, old: TomlTable, new: Written) -> None:
    """`written` is a table of the file, `old` is what it meant, and `new` is what it is to mean."""
    gone = [key for key in written if key not in new]
    for key, value in new.items():
        if key in written:
            _update_value(written, key, old.get(key), value)
        elif gone or key not in old or old[key] != _plain(value) or key == "groups":
            # A default that the file left out stays out. A country's groups are always written out.
            _add(written, key, value)
    for key in gone:
        _remove(written, key)


def _update_value(written: Written, key: str, old: Any, new: Any) -> None:
    value = written[key]
    is_bare_country = key == "groups" and "country" in new and "sizes" not in value
    if (old == _plain(new) and not is_bare_country) or _same_value(value, _plain(new)):
        return
    if isinstance(value, MutableMapping) and isinstance(new, MutableMapping):
        _update(value, old if isinstance(old, dict) and not is_bare_country else {}, new)
    elif _holds_tables(value) and _holds_tables(new):
        _update_tables(value, old or [], new)
    elif isinstance(new, MutableMapping) or _holds_tables(new):
        _remove(written, key)
        _add(written, key, new)
    else:
        written[key] = _plain(new) if not isinstance(new, Array) else new


def _update_tables(written: Any, old: list[TomlTable], new: Any) -> None:
    """Measures and comparisons go by name, so that removing one takes its comments with it and no other's."""
    meanings = old if len(old) == len(written) else [{} for _ in written]
    names = [meaning.get("name", table.get("name")) for table, meaning in zip(written, meanings, strict=True)]
    wanted = [table.get("name") for table in new]
    kept = [index for index, name in enumerate(names) if name in wanted or name is None]
    for index in reversed(range(len(names))):
        if index not in kept[: len(new)]:
            del written[index]
    for position, table in enumerate(new):
        if position < len(kept):
            _update(written[position], meanings[kept[position]] if len(kept) == len(names) else {}, table)
        else:
            written.append(_as_block(table) if isinstance(written, AoT) else _inline(_plain(table)))


def _add(written: Written, key: str, value: Any) -> None:
    if isinstance(written, InlineTable):
        written[key] = _inline(_plain(value))
    elif _holds_tables(value):
        written[key] = AoT([_as_block(table) for table in value])
    else:
        written[key] = value


def _remove(written: Written, key: str) -> None:
    """A comment on its line is the user's, and stays."""
    comment = getattr(getattr(written[key], "trivia", None), "comment", "")
    del written[key]
    if comment and hasattr(written, "add") and not isinstance(written, InlineTable):
        written.add(tomlkit.comment(f"{key}: {comment.lstrip('# ')}"))


def _as_block(table: Any) -> Any:
    return tomlkit.item(_plain(table)) if isinstance(table, InlineTable) else table


def _inline(value: Any) -> Any:
    if not isinstance(value, dict):
        return value
    table = tomlkit.inline_table()
    table.update({key: _inline(item) for key, item in value.items()})
    return table


def _holds_tables(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(item, MutableMapping) for item in value)


def _plain(value: Any) -> Any:
    return value.unwrap() if hasattr(value, "unwrap") else value


def _same_value(written: Any, new: Any) -> bool:
    """Whether the file already says this, perhaps as 67M or 1/7."""
    if not isinstance(written, str) or isinstance(new, bool) or not isinstance(new, int | float):
        return bool(_plain(written) == new)
    try:
        return exact(parse_value(written.removeprefix(_MARK))) == exact(new)
    except InputError:
        return False
