"""The scenario as it last stood, kept on disk for `--resume`. Each running copy has a file of its own."""

import contextlib
import json
import os
import time
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from sirtui.errors import InputError, printable
from sirtui.scenario.reading import parse_scenario
from sirtui.scenario.scenario import Scenario
from sirtui.scenario.writing import to_toml
from sirtui.storage import file_error, user_directory, whole_file

_KEPT = 20


@dataclass(frozen=True)
class Snapshot:
    scenario: Scenario
    pins: tuple[Scenario, ...] = ()
    view: str = ""


def _newest_first() -> Iterator[Path]:
    dated = []
    for path in (user_directory("state") / "sessions").glob("*.json"):
        with contextlib.suppress(OSError):  # Another copy may just have removed it.
            dated.append((path.stat().st_mtime_ns, path))
    return (path for _, path in sorted(dated, reverse=True))


def _stored(scenario: Scenario) -> list[str]:
    """With a model file, a second form holds the model itself, in case the file is gone or broken by then."""
    return [to_toml(scenario), *([to_toml(scenario, inline_model=True)] if scenario.model.path else [])]


def _restored(forms: list[str], place: str) -> Scenario:
    for form in forms[:-1]:
        with contextlib.suppress(InputError):
            return parse_scenario(form, place)
    return parse_scenario(forms[-1], place)


class SessionSaver:
    def __init__(self, saved: Snapshot | None) -> None:
        """`saved` needs no saving: opening the town and leaving must not bury the last real session."""
        self.saved = saved
        self._path = user_directory("state") / "sessions" / f"{time.time_ns()}-{os.getpid()}.json"
        self._written = False

    def keep(self, snapshot: Snapshot) -> None:
        """Raises `InputError` if the disk refuses."""
        only_looking = self.saved and replace(snapshot, view=self.saved.view) == self.saved
        if snapshot == self.saved or (only_looking and not self._written):
            return
        self.saved = snapshot
        pins = [_stored(pin) for pin in snapshot.pins]
        try:
            self._path.parent.mkdir(parents=True, exist_ok=True, mode=0o700)
            with whole_file(self._path) as file:
                json.dump(
                    {"format": 1, "scenario": _stored(snapshot.scenario), "pins": pins, "view": snapshot.view}, file
                )
            for old in [] if self._written else list(_newest_first())[_KEPT:]:
                old.unlink(missing_ok=True)
        except OSError as error:
            raise file_error("write", self._path.parent, error) from None
        self._written = True


def last_snapshot() -> Snapshot:
    for path in _newest_first():
        try:
            state: Any = json.loads(path.read_bytes())
            if state["format"] == 1:
                forms, pins, view = state["scenario"], state["pins"], str(state["view"])
                break
        except (OSError, ValueError, LookupError, TypeError):
            continue  # Damaged from outside, so the one before it is the best that there is.
    else:
        raise InputError("There is nothing to resume yet. Run `sirtui` and change something first.")
    kept = []
    for pin in pins:
        with contextlib.suppress(InputError):
            kept.append(_restored(pin, printable(path)))
    return Snapshot(_restored(forms, printable(path)), tuple(kept), view)
