import shutil
from pathlib import Path

import pytest

from sirtui.errors import InputError
from sirtui.scenario.editing import edit
from sirtui.scenario.library import preset
from sirtui.storage import user_directory
from sirtui.tui.resume import SessionSaver, Snapshot, last_snapshot
from tests.commands import sirtui


def test_with_nothing_kept_there_is_a_clear_refusal():
    with pytest.raises(InputError, match="nothing to resume"):
        last_snapshot()


def test_a_format_1_session_opens_whole():
    (user_directory("state") / "sessions").mkdir(parents=True)
    shutil.copy(Path(__file__).with_name("session-format-1.json"), user_directory("state") / "sessions")
    last = last_snapshot()
    assert (last.scenario.stated, last.scenario.interventions[0].reduce) == ({"r0": 2.5}, 0.5)
    assert ([pin.name for pin in last.pins], last.view) == (["before"], "phase")


def test_a_model_whose_file_has_gone_still_comes_back(tmp_path):
    path = tmp_path / "mine.toml"
    path.write_text(sirtui("models", "caution").out)
    SessionSaver(None).keep(Snapshot(edit(preset("town"), {"model": str(path), "alarm": 0.02})))
    assert last_snapshot().scenario.model.path == path
    path.unlink()
    assert last_snapshot().scenario.stated["alarm"] == 0.02


def test_a_damaged_file_is_passed_over():
    SessionSaver(None).keep(Snapshot(preset("measles")))
    (user_directory("state") / "sessions" / "later.json").write_text('{"format": 1, "scen')
    assert last_snapshot().scenario == preset("measles")
